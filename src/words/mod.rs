//! The words of names, and how alike two of them are.

mod likeness;
mod split;

pub use likeness::{Kinship, abbreviates, kinship, share_root};
pub use split::words;
