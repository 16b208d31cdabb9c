//! A claim as the engine handles it, by id, and what accepting it does to a refinement.

use crate::sketch::{HoleId, Literal, Operand, SourceId};
use crate::synth::query::{Aliased, Context, Detail, Edge, Fill, MOST_USES, Part, Refinement};
use crate::synth::world::KeyId;

/// Each variant is explained at its like in `Claim`.
#[derive(Clone, Debug, PartialEq)]
pub enum Assertion {
    Table(SourceId, Aliased),
    Join(SourceId, [Aliased; 2], [Option<KeyId>; 2]),
    Size { source: SourceId, tables: usize, complete: bool },
    Fill { hole: HoleId, fill: Fill, alias: Option<String> },
    Value(HoleId, Literal),
    Detail(Detail),
}

impl Assertion {
    /// The source whose tables or joins it names.
    fn join(&self) -> Option<SourceId> {
        if let Self::Table(source, _) | Self::Join(source, ..) = self {
            Some(*source)
        } else {
            None
        }
    }
}

/// One of a question's assertions, after the earlier ones that give it its meaning. "No more
/// tables" needs the tables, and so does an alias where `next` uses a table twice.
pub fn with_premises(assertions: &[Assertion], line: usize, next: &Refinement) -> Vec<Assertion> {
    let Some(assertion) = assertions.get(line) else { return Vec::new() };
    // A detail is about the query as the other lines leave it.
    if let Assertion::Detail(_) = assertion {
        let premises = assertions.iter().filter(|other| !matches!(other, Assertion::Detail(_)));
        return premises.chain([assertion]).cloned().collect();
    }
    let repeats = |source: &SourceId| next.parts[*source].tree.repeats() > 0;
    let join = match assertion {
        Assertion::Size { source, .. } => Some(*source),
        Assertion::Fill { fill, alias: Some(_), .. } => Some(fill.source()).filter(repeats),
        other => other.join().filter(repeats),
    };
    let premises = assertions[..line].iter().filter(|other| join.is_some() && other.join() == join);
    premises.chain([assertion]).cloned().collect()
}

impl Refinement {
    /// The assertion of a fill whose node, if it has one, is among this refinement's.
    pub fn assert_fill(&self, hole: HoleId, fill: Fill) -> Assertion {
        let alias = fill.place().map(|place| self.parts[fill.source()].aliases[place.node].clone());
        Assertion::Fill { hole, fill: fill.unplaced(), alias }
    }

    /// The refinement with more assertions; those that contradict it are left out.
    pub fn with(&self, assertions: &[Assertion], context: &Context) -> Self {
        let add = |so_far: Self, assertion| so_far.and(assertion, context).unwrap_or(so_far);
        assertions.iter().fold(self.clone(), add)
    }

    /// The refinement with one more assertion, unless that contradicts it.
    pub(super) fn and(&self, assertion: &Assertion, context: &Context) -> Option<Self> {
        let mut next = self.clone();
        match assertion {
            Assertion::Table(source, table) => drop(next.parts[*source].node(table)?),
            Assertion::Join(source, [left, right], keys) => {
                let (part, graph) = (&mut next.parts[*source], context.graph());
                let edge = Edge { ends: [part.node(left)?, part.node(right)?], keys: *keys };
                let allowed = !part.complete || part.tree.implies(edge, graph);
                (allowed && edge.ends[0] != edge.ends[1]).then(|| part.tree.join(edge, graph))?;
            }
            Assertion::Size { source, tables, complete } => {
                next.parts[*source].set_size(*tables, *complete)?;
            }
            Assertion::Fill { hole, fill: Fill::Term { source, term, .. }, alias } => {
                let (part, table) = (&mut next.parts[*source], context.terms.table(*term));
                let node = match alias.clone() {
                    Some(alias) => Some(part.node(&Aliased { table, alias })?),
                    None if part.complete && part.tree.uses(table) == 0 => return None,
                    None => None,
                };
                (!part.complete || context.can_read(*term, &part.tree)).then_some(())?;
                next.fill(*hole, Fill::Term { source: *source, node, term: *term })?;
            }
            Assertion::Fill { hole, fill, .. } => next.fill(*hole, *fill)?,
            Assertion::Value(hole, literal) => {
                // A value was chosen for one term, so it goes when that term does.
                context.value_term(*hole, self)?;
                (next.values[*hole].get_or_insert_with(|| literal.clone()) == literal)
                    .then_some(())?;
            }
            Assertion::Detail(detail) if self.details.contains(detail) => {}
            Assertion::Detail(detail) => {
                self.admits(detail, context).then(|| next.details.push(detail.clone()))?;
            }
        }
        Some(next)
    }

    /// Whether the term and the tables that a detail is about are there, so that it goes when they do.
    fn admits(&self, detail: &Detail, context: &Context) -> bool {
        let fills = context.placed_fills(self);
        match detail {
            Detail::Spelling { hole, written, .. } => {
                context.term_of(Operand::Hole(*hole), &fills).is_some()
                    && self.details.iter().all(|other| other.respelling(*hole, written).is_none())
            }
            Detail::Change(change) => {
                let source =
                    context.sketch.source_of(change.hole).or(fills[change.hole].map(Fill::source));
                source.is_some_and(|source| {
                    change.tables.iter().all(|it| self.parts[source].node_called(it).is_some())
                })
            }
        }
    }

    /// Fills a hole. One that is filled can only be told which use of its table is meant.
    fn fill(&mut self, hole: HoleId, fill: Fill) -> Option<()> {
        let old = self.fills[hole].get_or_insert(fill);
        if *old == fill.unplaced() {
            *old = fill;
        }
        (*old == fill || old.unplaced() == fill).then_some(())
    }
}

impl Part {
    /// The node with this alias, which is added if it is new and there is room.
    fn node(&mut self, Aliased { table, alias }: &Aliased) -> Option<usize> {
        match self.aliases.iter().position(|known| known.eq_ignore_ascii_case(alias)) {
            Some(node) => (self.tree.tables[node] == *table).then_some(node),
            None if self.complete || self.tree.uses(*table) >= MOST_USES => None,
            None => {
                self.aliases.push(alias.clone());
                Some(self.tree.add(*table))
            }
        }
    }

    fn set_size(&mut self, tables: usize, complete: bool) -> Option<()> {
        if self.tree.len() != tables || tables == 0 {
            None
        } else if complete {
            (self.more_than < tables && self.tree.is_connected()).then(|| self.complete = true)
        } else {
            (!self.complete).then(|| self.more_than = tables)
        }
    }
}
