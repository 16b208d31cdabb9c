//! Counts, chances and answers as the screen words them.

use crate::db::{RowCount, TableId, TableKind};
use crate::profile::Profile;
use crate::synth::Answer;
use crate::text::grouped;
use crate::worker::is_filling;

/// Such as "1 row" or "4,120 rows".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Such as "view, about 4,120 rows".
pub fn extent(profile: &Profile, table: TableId) -> String {
    let kind = if profile.schema.table(table).kind == TableKind::View { "view" } else { "table" };
    match profile.size(table) {
        None => format!("{kind}, not sampled yet"),
        Some(RowCount::Exact(rows)) => format!("{kind}, {}", counted(rows, "row")),
        Some(RowCount::About(rows)) => format!("{kind}, about {}", counted(rows, "row")),
    }
}

/// The sign of an answer's verdict.
pub fn sign(answer: &Answer) -> &'static str {
    match (answer.yes, answer.refuses()) {
        (true, _) => "✓",
        (_, true) => "✗",
        _ => "?",
    }
}

/// What an answer was about, with the columns first as in its question.
pub fn subject(answer: &Answer) -> String {
    let mut answer = answer.clone();
    answer.claims.sort_by_key(|claim| !is_filling(claim));
    answer.to_string()
}
