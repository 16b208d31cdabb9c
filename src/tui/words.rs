//! Counts, chances and answers as the screen words them.

use crate::synth::Answer;
use crate::text::grouped;
use crate::worker::is_filling;

/// Such as "1 row" or "4,120 rows".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// What an answer was about, with the columns first as in its question.
pub fn subject(answer: &Answer) -> String {
    let mut answer = answer.clone();
    answer.claims.sort_by_key(|claim| !is_filling(claim));
    answer.to_string()
}
