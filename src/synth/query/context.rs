//! A sketch set against a database, and what its holes and names come to under some fills.

use std::sync::Arc;

use super::refinement::{Fill, Refinement};
use super::tree::{Place, Tree};
use crate::db::{Schema, TableId};
use crate::sketch::{HoleId, HoleKind, Operand, Sketch, SourceId};
use crate::synth::terms::{Claimed, TermId, Terms};
use crate::synth::world::{Graph, World};

/// What stays the same throughout a dialogue.
pub struct Context {
    pub world: Arc<World>,
    pub sketch: Sketch,
    pub terms: Terms,
}

impl Context {
    pub fn new(world: Arc<World>, sketch: Sketch, claimed: &[Claimed]) -> Self {
        Self { terms: Terms::new(world.clone(), &sketch, claimed), world, sketch }
    }

    pub fn schema(&self) -> &Schema {
        self.world.schema()
    }

    pub fn graph(&self) -> &Graph {
        &self.world.graph
    }

    /// The columns of a source that is a derived table.
    pub fn outputs(&self, source: SourceId) -> impl Iterator<Item = Fill> + use<> {
        (0..self.sketch.sources[source].outputs.len())
            .map(move |index| Fill::Output { source, index })
    }

    /// The term for a column as the sketch's catalog numbers it.
    fn catalogued(&self, table: usize, column: usize) -> TermId {
        self.schema().table(TableId(table)).columns[column].into()
    }

    /// The term that an operand comes to, through any derived tables. There is none while a hole
    /// on the way is open, or if a derived table computes the column.
    pub fn resolve(
        &self,
        mut operand: Operand,
        fill_of: impl Fn(HoleId) -> Option<Fill>,
    ) -> Option<Fill> {
        let sources = &self.sketch.sources;
        // A recursive CTE can pass a column on to itself, so the walk is bounded.
        for _ in 0..=sources.len() {
            operand = match operand {
                Operand::Column { source, pinned, column } => {
                    let term = self.catalogued(sources[source].pinned[pinned].table, column);
                    return Some(Fill::at(source, Place { node: pinned, term }));
                }
                Operand::Hole(hole) => match fill_of(hole)? {
                    Fill::Output { source, index } => sources[source].outputs[index].column?,
                    fill => return Some(fill),
                },
            }
        }
        None
    }

    pub fn term_of(&self, operand: Operand, fills: &[Option<Fill>]) -> Option<TermId> {
        self.resolve(operand, |hole| fills[hole])?.term()
    }

    /// Whether a tree has the other tables that a term reads, each just once.
    pub fn can_read(&self, term: TermId, tree: &Tree) -> bool {
        self.terms.others(term).iter().all(|&table| tree.uses(table) == 1)
    }

    /// The refinement with a hole filled, and with the tables that an expression there would bring.
    pub fn supposing(&self, accepted: &Refinement, hole: HoleId, mut fill: Fill) -> Refinement {
        let mut trial = accepted.clone();
        if let Fill::Term { source, node, term } = &mut fill
            && self.terms.expression(*term).is_some()
        {
            let (tree, own) = (&mut trial.parts[*source].tree, self.terms.table(*term));
            for &table in [own].iter().chain(self.terms.others(*term)) {
                let added = (tree.uses(table) == 0).then(|| tree.add(table));
                *node = node.or(added.filter(|_| table == own));
            }
        }
        trial.fills[hole] = Some(fill);
        trial
    }

    /// The term that a value hole takes its values from, once that is settled.
    pub fn value_term(&self, hole: HoleId, refinement: &Refinement) -> Option<TermId> {
        self.term_of(self.sketch.holes[hole].compared_with?, &self.placed_fills(refinement))
    }

    /// The different things that a hole's accepted term, or the name that the user wrote, could
    /// mean in these trees.
    pub fn readings<'a>(
        &self,
        hole: HoleId,
        accepted: Option<Fill>,
        tree_of: impl Fn(SourceId) -> &'a Tree,
    ) -> Vec<Fill> {
        let hole = &self.sketch.holes[hole];
        let named = hole.named.iter().flatten().map(|&(table, at)| self.catalogued(table, at));
        let (sources, terms): (Vec<SourceId>, Vec<TermId>) = match accepted {
            Some(Fill::Term { source, node: None, term }) => (vec![source], vec![term]),
            Some(fill) => return vec![fill],
            None => (hole.sources.clone(), named.collect()),
        };
        let mut readings = Vec::new();
        for source in sources {
            let (tree, mut places) = (tree_of(source), Vec::new());
            let uses = |&term| tree.nodes_of(self.terms.table(term)).map(move |node| (node, term));
            for place in terms.iter().flat_map(uses).map(|(node, term)| Place { node, term }) {
                if hole.pinned.is_none_or(|node| node == place.node)
                    && !places.iter().any(|&known| tree.same(known, place))
                {
                    places.push(place);
                }
            }
            readings.extend(places.into_iter().map(|place| Fill::at(source, place)));
        }
        readings
    }

    /// Whether a refinement leaves nothing to ask.
    pub fn is_finished(&self, refinement: &Refinement) -> bool {
        let placed = self.placed_fills(refinement);
        let is_settled = |hole: HoleId| match self.sketch.holes[hole].kind {
            HoleKind::Column => !matches!(placed[hole], None | Some(Fill::Term { node: None, .. })),
            HoleKind::Value => refinement.values[hole].is_some(),
            HoleKind::Table => true,
        };
        refinement.parts.iter().all(|part| part.complete) && self.sketch.hole_ids().all(is_settled)
    }

    /// Each hole's fill, tied to a use of its table wherever the tables so far leave only one.
    pub fn placed_fills(&self, refinement: &Refinement) -> Vec<Option<Fill>> {
        let place = |hole: HoleId| {
            let accepted = refinement.fills[hole];
            match self.readings(hole, accepted, |source| &refinement.parts[source].tree)[..] {
                [only] => Some(only),
                _ => accepted,
            }
        };
        self.sketch.hole_ids().map(place).collect()
    }
}
