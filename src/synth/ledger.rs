//! Replays answers: the claims accepted, as one refinement, and each set of claims refused.

use super::claim::{Answer, Claim, Sorted, TableRef};
use super::refinement::{Fill, Part, Refinement};
use super::tree::{Edge, MOST_USES};
use super::values::value_column;
use super::world::World;
use crate::db::TableId;
use crate::sketch::{HoleId, HoleKind, Literal, Sketch, SourceId};

#[derive(Clone, Debug)]
pub struct Ledger {
    pub accepted: Refinement,
    /// Each holds what was accepted at the time, and the claims that were refused beside it.
    pub refused: Vec<Refinement>,
    /// Refusals since the last yes.
    pub streak: usize,
}

impl Ledger {
    pub fn replay(world: &World, sketch: &Sketch, answers: &[Answer]) -> (Self, Sorted) {
        let mut ledger = Self {
            accepted: Refinement::new(sketch, &world.graph),
            refused: Vec::new(),
            streak: 0,
        };
        let mut sorted = Sorted::default();
        for answer in answers {
            let mut next = ledger.accepted.clone();
            let (fit, misfit) = answer
                .claims
                .iter()
                .cloned()
                .partition(|claim| apply(&mut next, claim, world, sketch));
            let contradicts = !answer.yes && ledger.accepted.implies(&next, &world.graph);
            let stands = if contradicts {
                sorted.file(answer, Vec::new(), answer.claims.clone())
            } else {
                sorted.file(answer, fit, misfit)
            };
            if stands && answer.yes {
                (ledger.accepted, ledger.streak) = (next, 0);
            } else if stands {
                ledger.refused.push(next);
                ledger.streak += 1;
            }
        }
        (ledger, sorted)
    }

    /// The accepted refinement with more claims; those that do not fit it are left out.
    pub fn with(&self, claims: &[Claim], world: &World, sketch: &Sketch) -> Refinement {
        let mut next = self.accepted.clone();
        for claim in claims {
            apply(&mut next, claim, world, sketch);
        }
        next
    }

    /// The refusals that can rule out a choice of tables or columns, and not just of a value.
    pub fn structural(&self) -> impl Iterator<Item = &Refinement> {
        let values = &self.accepted.values;
        self.refused.iter().filter(move |refusal| {
            refusal
                .values
                .iter()
                .zip(values)
                .all(|(claimed, own)| claimed.is_none() || claimed == own)
        })
    }
}

pub fn hole_named(sketch: &Sketch, name: &str, kind: HoleKind) -> Option<usize> {
    sketch.holes.iter().position(|hole| hole.name == name && hole.kind == kind)
}

pub fn source_of(sketch: &Sketch, hole: usize) -> Option<SourceId> {
    sketch.sources.iter().position(|source| source.hole == Some(HoleId(hole))).map(SourceId)
}

pub fn source_named(sketch: &Sketch, name: &str) -> Option<SourceId> {
    source_of(sketch, hole_named(sketch, name, HoleKind::Table)?)
}

/// Adds a claim, unless it names what is not there or contradicts the refinement.
fn apply(refinement: &mut Refinement, claim: &Claim, world: &World, sketch: &Sketch) -> bool {
    let mut next = refinement.clone();
    let applied = Applier { refinement: &mut next, world, sketch }.claim(claim).is_some();
    if applied {
        *refinement = next;
    }
    applied
}

struct Applier<'a> {
    refinement: &'a mut Refinement,
    world: &'a World,
    sketch: &'a Sketch,
}

impl Applier<'_> {
    fn claim(&mut self, claim: &Claim) -> Option<()> {
        match claim {
            Claim::Table { hole, table } => {
                self.node(source_named(self.sketch, hole)?, table).map(drop)
            }
            Claim::Join { hole, left, right, on } => {
                self.join(source_named(self.sketch, hole)?, [left, right], on)
            }
            Claim::Size { hole, tables, complete } => size(
                &mut self.refinement.parts[source_named(self.sketch, hole)?.0],
                *tables,
                *complete,
            ),
            Claim::Column { hole, table, column, alias, within } => {
                let hole = hole_named(self.sketch, hole, HoleKind::Column)?;
                let id = self.world.schema().table_named(table)?;
                let column = self.world.schema().column_named(id, column)?;
                let source = self.source_for(hole, id, alias.as_deref(), within.as_deref())?;
                let node =
                    match alias {
                        Some(alias) => Some(self.node(
                            source,
                            &TableRef { table: table.clone(), alias: alias.clone() },
                        )?),
                        None => None,
                    };
                let part = &self.refinement.parts[source.0];
                (!part.complete || part.tree.uses(id) > 0).then_some(())?;
                self.fill(hole, Fill::Column { source, node, column })
            }
            Claim::Output { hole, table, column } => {
                let hole = hole_named(self.sketch, hole, HoleKind::Column)?;
                let output = |&source: &SourceId| {
                    let about = &self.sketch.sources[source.0];
                    let index = about
                        .outputs
                        .iter()
                        .position(|output| output.name == *column && about.label == *table)?;
                    Some(Fill::Output { source, index })
                };
                self.fill(hole, self.sketch.holes[hole].sources.iter().find_map(output)?)
            }
            Claim::Value { hole, value, text } => {
                let number = || {
                    value.parse().map(Literal::Integer).ok().or_else(|| {
                        value.parse().ok().filter(|real: &f64| real.is_finite()).map(Literal::Real)
                    })
                };
                let literal = if *text { Literal::Text(value.clone()) } else { number()? };
                let hole = hole_named(self.sketch, hole, HoleKind::Value)?;
                // A value was chosen for one column, so it goes when that column does.
                value_column(self.world, self.sketch, self.refinement, &self.sketch.holes[hole])?;
                let slot = &mut self.refinement.values[hole];
                (*slot.get_or_insert_with(|| literal.clone()) == literal).then_some(())
            }
        }
    }

    /// The source that a column claim speaks of, if the hole can see it.
    fn source_for(
        &self,
        hole: usize,
        table: TableId,
        alias: Option<&str>,
        within: Option<&str>,
    ) -> Option<SourceId> {
        let mut visible = self.sketch.holes[hole].sources.iter().copied();
        let written = |source: &SourceId| {
            let mut pinned = self.sketch.sources[source.0].pinned.iter();
            pinned.any(|pinned| {
                pinned.table == table.0 && alias.is_none_or(|alias| alias == pinned.alias)
            })
        };
        // An edit may have written the table out, or put a hole in its place.
        let named = within.and_then(|within| source_named(self.sketch, within));
        visible.clone().find(|&source| Some(source) == named).or_else(|| visible.find(written))
    }

    fn node(&mut self, source: SourceId, table: &TableRef) -> Option<usize> {
        let id = self.world.schema().table_named(&table.table)?;
        let part = &mut self.refinement.parts[source.0];
        match part.aliases.iter().position(|alias| alias.eq_ignore_ascii_case(&table.alias)) {
            Some(node) => (part.tree.tables[node] == id).then_some(node),
            None if part.complete || part.tree.uses(id) >= MOST_USES => None,
            None => {
                part.aliases.push(table.alias.clone());
                Some(part.tree.add(id))
            }
        }
    }

    fn join(
        &mut self,
        source: SourceId,
        [left, right]: [&TableRef; 2],
        on: &[(String, String)],
    ) -> Option<()> {
        let ends = [self.node(source, left)?, self.node(source, right)?];
        let (schema, graph) = (self.world.schema(), &self.world.graph);
        let part = &mut self.refinement.parts[source.0];
        let [from, to] = ends.map(|node| part.tree.tables[node]);
        let pairs: Vec<_> = on
            .iter()
            .map(|(left, right)| {
                schema.column_named(from, left).zip(schema.column_named(to, right))
            })
            .collect::<Option<_>>()?;
        let keys = graph.ways(from, to).find(|&keys| {
            graph.pairs(keys).count() == pairs.len()
                && graph.pairs(keys).all(|pair| pairs.contains(&pair))
        })?;
        let edge = Edge { ends, keys };
        (ends[0] != ends[1] && (!part.complete || part.tree.implies(edge, graph)))
            .then(|| part.tree.join(edge, graph))
    }

    fn fill(&mut self, hole: usize, fill: Fill) -> Option<()> {
        let slot = &mut self.refinement.fills[hole];
        match *slot {
            None => *slot = Some(fill),
            Some(old) if old.source() != fill.source() || old.column() != fill.column() => {
                return None;
            }
            Some(Fill::Column { node: None, .. }) => *slot = Some(fill),
            Some(old) => {
                (old == fill || (fill.column().is_some() && fill.place().is_none())).then_some(())?
            }
        }
        Some(())
    }
}

fn size(part: &mut Part, tables: usize, complete: bool) -> Option<()> {
    if part.tree.len() != tables || tables == 0 {
        return None;
    }
    if complete {
        (part.more_than < tables && part.tree.component(0).iter().all(|&joined| joined))
            .then(|| part.complete = true)
    } else {
        (!part.complete).then(|| part.more_than = tables)
    }
}
