//! The words of names, and how alike two of them are.

mod likeness;
mod split;

pub use likeness::{Kinship, kinship};
pub use split::words;
