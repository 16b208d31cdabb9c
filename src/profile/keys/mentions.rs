//! The tables that a column's comment names, as "staff number, see T02" does.

use std::collections::HashMap;

use super::weights::WEIGHTS;
use crate::db::{Schema, TableId};
use crate::words::{among, words};

/// Words that point at the table named soon after them.
const CUES: &str = "see cf ref refer reference referencing fk foreign link join lookup";
/// How many words may follow a cue, as in "foreign key to the".
const REACH: usize = 4;
/// The most words in a table's name, or in a comment that serves as a second name.
const LONGEST_NAME: usize = 4;

/// For each column, the tables that its comment names, each with the weight of that.
pub(super) fn find(schema: &Schema) -> Vec<Vec<(TableId, f64)>> {
    let mut named: HashMap<Vec<String>, Vec<TableId>> = HashMap::new();
    for (id, table) in schema.table_ids().zip(&schema.tables) {
        for name in [&table.bare_name].into_iter().chain(&table.comment) {
            named.entry(words(name)).or_default().push(id);
        }
    }
    let in_comment = |comment: &str| {
        let words = words(&comment.replace("->", " see ").replace('→', " see "));
        let (mut found, mut at) = (Vec::new(), 0);
        while at < words.len() {
            let name = |length| Some((length, named.get(words.get(at..at + length)?)?));
            let Some((length, tables)) = (1..=LONGEST_NAME).rev().find_map(name) else {
                at += 1;
                continue;
            };
            let cued = words[at.saturating_sub(REACH)..at].iter().any(|word| among(CUES, word));
            let weight = if cued { WEIGHTS.comment_points } else { WEIGHTS.comment_mentions };
            found.extend(tables.iter().map(|&table| (table, weight)));
            at += length;
        }
        found
    };
    schema.columns.iter().map(|it| it.comment.as_deref().map_or(Vec::new(), in_comment)).collect()
}
