//! Counts, chances and answers as the screen words them.

use crate::synth::Answer;
use crate::text::grouped;
use crate::worker::is_filling;

/// Such as "1 row" or "4,120 rows".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Only a whole is shown as 100%, and only nothing as 0%.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        ..1.0 => "<1%".into(),
        100.0.. => "100%".into(),
        between => format!("{:.0}%", between.min(99.0)),
    }
}

/// Nothing is certain until the user says so.
pub fn chance(chance: f64) -> String {
    percent(chance.min(0.99))
}

/// What an answer was about, with the columns first as in its question.
pub fn subject(answer: &Answer) -> String {
    let mut answer = answer.clone();
    answer.claims.sort_by_key(|claim| !is_filling(claim));
    answer.to_string()
}
