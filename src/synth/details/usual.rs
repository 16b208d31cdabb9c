//! Conditions that most earlier queries of a table have, such as one that leaves out deleted rows.

use super::query::{Proposal, Query};
use crate::synth::query::ChangeKind;

/// The least chance of a condition that is worth offering.
const LEAST: f64 = 0.15;

pub fn propose(query: &Query) -> Vec<Proposal> {
    let (world, mut found) = (&query.model.world, Vec::new());
    for (hole, source, tree) in query.joins() {
        for (table, sql, seen) in &world.habits.conditions {
            let reads = world.habits.tables.get(table).map_or(0, |it| *it).max(seen.times);
            // Two queries out of two make an offer, three a question, and five a part of the last one.
            let chance = (f64::from(seen.times) / f64::from(reads + 2)).powi(2).min(0.9);
            let Some(node) = tree.nodes_of(*table).next().filter(|_| chance >= LEAST) else {
                continue;
            };
            // A query that reads the condition's columns has its own plans for them.
            let columns = world.columns_in(sql);
            let mut read = query.places_in(source).map(|it| query.model.terms.column(it.1.term));
            if columns.is_empty() || read.any(|column| columns.contains(&column)) {
                continue;
            }
            let (name, times, origin) = (query.name(*table), seen.times, &seen.origin);
            let reason = format!("{times} of {reads} queries of {name} do, as in {origin}");
            let change =
                query.change(ChangeKind::Condition, hole, source, &[node], Some(sql.clone()));
            found.push(Proposal::new(change, chance, reason));
        }
    }
    found
}
