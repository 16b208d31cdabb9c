//! The words of names and constants, and how alike two of them are.

mod compound;
mod likeness;
mod meaning;
mod spelling;
mod split;

pub use compound::{apart, parts};
pub use likeness::{Kinship, abbreviates, kinship, kinship_given, share_root, share_stem};
pub use meaning::{is_word, similarity};
pub use spelling::{Spelling, month, truth, weekday};
pub use split::{among, as_written, name_words, words};
