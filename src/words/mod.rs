//! The words of names and constants, and how alike two of them are.

mod likeness;
mod spelling;
mod split;

pub use likeness::{Kinship, abbreviates, kinship, share_root};
pub use spelling::{Spelling, month, truth, weekday};
pub use split::{name_words, words};
