//! A relation that holds both ways but is stored one way only, as borders or friendships often are.

use std::collections::HashSet;

use super::query::{Proposal, Query};
use crate::db::{TableId, Value};
use crate::synth::query::ChangeKind;

const MUTUAL: [&str; 12] = [
    "border",
    "friend",
    "friendship",
    "neighbor",
    "neighbour",
    "sibling",
    "spouse",
    "adjacent",
    "adjacency",
    "partner",
    "similar",
    "twin",
];
/// What tells the two sides of a pair apart without giving them different parts to play.
const SIDES: [&str; 8] = ["1", "2", "a", "b", "one", "two", "first", "second"];

impl Query<'_> {
    /// The chance that a table is such a relation.
    fn symmetric(&self, table: TableId) -> Option<f64> {
        let (world, pairs) = (&self.model.world, self.model.twin_keys(table)?);
        let columns = &world.schema().table(table).columns;
        let side = |end: usize, row: usize| -> Vec<String> {
            pairs
                .iter()
                .map(|pair| Value::to_string(&world.profile.values(columns[pair[end]])[row]))
                .collect()
        };
        let rows = 0..world.profile.values(columns[0]).len();
        let stored: HashSet<_> = rows.map(|row| [side(0, row), side(1, row)]).collect();
        if stored.iter().any(|[one, other]| stored.contains(&[other.clone(), one.clone()])) {
            return None;
        }
        let [one, other] = pairs[0].map(|at| self.words(columns[at]));
        let bare = |words: &[String]| {
            words.iter().filter(|it| !SIDES.contains(&it.as_str())).cloned().collect::<Vec<_>>()
        };
        let is_mutual = world.table_words[table]
            .iter()
            .chain(one)
            .chain(other)
            .any(|it| MUTUAL.contains(&it.as_str()));
        match (is_mutual, bare(one) == bare(other)) {
            (true, _) => Some(0.8),
            (false, true) => Some(if world.is_link(table) { 0.55 } else { 0.2 }),
            (false, false) => None,
        }
    }
}

pub fn propose(query: &Query) -> Vec<Proposal> {
    let mut found = Vec::new();
    for (hole, source, tree) in query.joins() {
        for (node, &table) in tree.tables.iter().enumerate() {
            let Some(chance) = query.symmetric(table) else { continue };
            // A list of the pairs themselves would only have each twice.
            let picks_side = query
                .places_in(source)
                .any(|(it, _)| query.model.roles[it].sought || query.model.roles[it].grouped);
            let detail = query.change(ChangeKind::BothDirections, hole, source, &[node], None);
            let reason = format!("{} has each pair one way round only", query.name(table));
            found.push(Proposal::new(detail, if picks_side { chance } else { 0.1 }, reason));
        }
    }
    found
}
