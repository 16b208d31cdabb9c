//! A completion: every table hole and column hole filled, with its weight.

use std::sync::Arc;

use super::graph::Graph;
use super::refinement::{Fill, Refinement};
use super::tree::{Place, Tree};
use crate::db::{ColumnId, Schema, TableId};
use crate::sketch::{Operand, Sketch};

/// Each tree begins with the accepted refinement's nodes, in their order.
#[derive(Clone, Debug)]
pub struct Completion {
    pub trees: Vec<Arc<Tree>>,
    pub fills: Vec<Option<Fill>>,
    /// The log of its weight, on a scale that the whole session shares.
    pub score: f64,
    /// The share of the probability that it stands for: its own, and that of any lighter ones for
    /// which it was sampled.
    pub share: f64,
}

impl Completion {
    /// Whether the refinement's tables, joins and columns are all true of this completion.
    pub fn satisfies(&self, refinement: &Refinement, graph: &Graph) -> bool {
        refinement
            .sources()
            .all(|source| refinement.holds_in(source, &self.trees[source.0], &self.fills, graph))
    }
}

/// The table column that an operand comes to, through any derived tables; none while a hole on
/// the way is open, or if it is computed.
pub fn resolve(
    operand: Operand,
    fill_of: impl Fn(usize) -> Option<Fill>,
    sketch: &Sketch,
    schema: &Schema,
) -> Option<Fill> {
    let mut operand = operand;
    // A recursive CTE can pass a column on to itself, so the walk is bounded.
    for _ in 0..=sketch.sources.len() {
        match operand {
            Operand::Column { source, pinned, column } => {
                let table = TableId(sketch.sources[source.0].pinned[pinned].table);
                return Some(Fill::at(
                    source,
                    Place { node: pinned, column: schema.table(table).columns[column] },
                ));
            }
            Operand::Hole(hole) => match fill_of(hole.0)? {
                Fill::Output { source, index } => {
                    operand = sketch.sources[source.0].outputs[index].column?
                }
                fill => return Some(fill),
            },
        }
    }
    None
}

/// The column behind an operand, given fills for the holes.
pub fn column_of(
    operand: Operand,
    fills: &[Option<Fill>],
    sketch: &Sketch,
    schema: &Schema,
) -> Option<ColumnId> {
    resolve(operand, |hole| fills[hole], sketch, schema)?.column()
}
