//! Single things that can be true of a completion, which are quick to test on many.

use crate::db::TableId;
use crate::sketch::{HoleId, SourceId};
use crate::synth::query::{Completion, Edge, Fill};
use crate::synth::world::{Graph, KeyId};

/// Part of a question, without its aliases. A question holds when all its facts do, except that a
/// table used twice can meet them with different uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Uses(SourceId, TableId, usize),
    Joins(SourceId, [(TableId, Option<KeyId>); 2]),
    Fills(HoleId, Fill),
    Exactly(SourceId, usize),
    MoreThan(SourceId, usize),
}

impl Fact {
    pub fn holds(self, completion: &Completion, graph: &Graph) -> bool {
        match self {
            Self::Uses(source, table, times) => completion.trees[source].uses(table) >= times,
            Self::Joins(source, [(left, left_key), (right, right_key)]) => {
                let tree = &completion.trees[source];
                let keys = [left_key, right_key];
                let joined =
                    |from, to| from != to && tree.implies(Edge { ends: [from, to], keys }, graph);
                tree.nodes_of(left).any(|from| tree.nodes_of(right).any(|to| joined(from, to)))
            }
            Self::Fills(hole, claim) => completion.fills[hole]
                .is_some_and(|actual| claim.holds(actual, &completion.trees[actual.source()], &[])),
            Self::Exactly(source, tables) => completion.trees[source].len() == tables,
            Self::MoreThan(source, tables) => completion.trees[source].len() > tables,
        }
    }
}
