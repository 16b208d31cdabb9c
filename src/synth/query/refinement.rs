//! A set of claims about a sketch's holes, in which order plays no part, and what it means for
//! one such set to follow from another.

use super::change::{Aliased, Detail};
use super::tree::{Edge, Place, Tree};
use crate::db::TableId;
use crate::sketch::{HoleId, Literal, Relation, Sketch, SourceId};
use crate::synth::terms::TermId;
use crate::synth::world::Graph;

/// What fills a column hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fill {
    /// A term of the use `node` of its table, or with no `node` of some use.
    Term { source: SourceId, node: Option<usize>, term: TermId },
    /// A column of a derived table.
    Output { source: SourceId, index: usize },
}

impl Fill {
    pub fn at(source: SourceId, place: Place) -> Self {
        Self::Term { source, node: Some(place.node), term: place.term }
    }

    /// A term of some use of its table.
    pub fn anywhere(source: SourceId, term: TermId) -> Self {
        Self::Term { source, node: None, term }
    }

    /// The same fill, without saying which use of its table is meant.
    pub fn unplaced(self) -> Self {
        self.term().map_or(self, |term| Self::anywhere(self.source(), term))
    }

    pub fn source(self) -> SourceId {
        let (Self::Term { source, .. } | Self::Output { source, .. }) = self;
        source
    }

    pub fn term(self) -> Option<TermId> {
        if let Self::Term { term, .. } = self { Some(term) } else { None }
    }

    pub fn place(self) -> Option<Place> {
        let Self::Term { node, term, .. } = self else { return None };
        Some(Place { node: node?, term })
    }

    /// Whether this claim holds when the hole is `actual`, in `tree`. `nodes` says where the
    /// claim's nodes are in that tree.
    pub fn holds(self, actual: Fill, tree: &Tree, nodes: &[usize]) -> bool {
        match (self, actual.place()) {
            _ if self.source() != actual.source() => false,
            (Self::Term { node: Some(node), term, .. }, Some(place)) => {
                tree.same(Place { node: nodes[node], term }, place)
            }
            (Self::Term { node: None, term, .. }, Some(place)) => {
                tree.equals(place).any(|equal| equal.term == term)
            }
            (Self::Term { node: Some(_), .. }, None) => false,
            _ => self == actual,
        }
    }
}

/// The holes that are filled, each with its fill.
pub fn filled(fills: &[Option<Fill>]) -> impl Iterator<Item = (HoleId, Fill)> + Clone {
    fills.iter().enumerate().filter_map(|(hole, fill)| Some((HoleId(hole), (*fill)?)))
}

/// The claims about one source's tables.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part {
    pub tree: Tree,
    pub aliases: Vec<String>,
    /// How many of the first nodes the user wrote.
    pub pinned: usize,
    /// There are no more tables.
    pub complete: bool,
    /// There are more tables than this.
    pub more_than: usize,
}

impl Part {
    fn new(source: &Relation, graph: &Graph) -> Self {
        let mut part = Self {
            pinned: source.pinned.len(),
            complete: source.hole.is_none(),
            ..Self::default()
        };
        for (node, pinned) in source.pinned.iter().enumerate() {
            part.tree.add(TableId(pinned.table));
            part.aliases.push(pinned.alias.clone());
            if let Some(other) =
                source.pinned[..node].iter().rposition(|other| other.cluster == pinned.cluster)
            {
                part.tree.join(Edge { ends: [other, node], keys: [None, None] }, graph);
            }
        }
        part
    }

    pub fn aliased(&self, node: usize) -> Aliased {
        Aliased { table: self.tree.tables[node], alias: self.aliases[node].clone() }
    }

    pub fn node_called(&self, Aliased { table, alias }: &Aliased) -> Option<usize> {
        self.tree.nodes_of(*table).find(|&node| self.aliases[node].eq_ignore_ascii_case(alias))
    }

    /// What the part says of further tables: none, at least one, or nothing.
    pub fn completeness(&self) -> Option<bool> {
        (self.complete || self.more_than >= self.tree.len().max(1)).then_some(self.complete)
    }

    /// Whether a finished join of this tree has the size that the part claims.
    pub fn allows_size(&self, tree: &Tree) -> bool {
        match self.complete {
            true => tree.len() == self.tree.len() && tree.equalities() == self.tree.equalities(),
            false => self.more_than == 0 || tree.len() > self.more_than,
        }
    }

    /// Tries each way of finding the part's tables and joins in `tree`, until `accept` takes one.
    pub fn embeds(
        &self,
        tree: &Tree,
        graph: &Graph,
        accept: &mut impl FnMut(&[usize]) -> bool,
    ) -> bool {
        self.tree.tables.iter().all(|table| tree.tables.contains(table))
            && self.extend(&mut Vec::with_capacity(self.tree.len()), tree, graph, accept)
    }

    fn extend(
        &self,
        nodes: &mut Vec<usize>,
        tree: &Tree,
        graph: &Graph,
        accept: &mut impl FnMut(&[usize]) -> bool,
    ) -> bool {
        let next = nodes.len();
        let Some(&table) = self.tree.tables.get(next) else {
            return accept(nodes);
        };
        tree.nodes_of(table).any(|node| {
            if nodes.contains(&node) || (next < self.pinned && node != next) {
                return false;
            }
            nodes.push(node);
            let mut placed = self.tree.edges_from(next).filter(|edge| edge.ends[1] < next);
            let joined = placed.all(|edge| {
                tree.implies(Edge { ends: edge.ends.map(|end| nodes[end]), ..edge }, graph)
            });
            let found = joined && self.extend(nodes, tree, graph, accept);
            nodes.pop();
            found
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Refinement {
    /// One for each of the sketch's sources.
    pub parts: Vec<Part>,
    /// One for each of the sketch's holes, as is `values`.
    pub fills: Vec<Option<Fill>>,
    pub values: Vec<Option<Literal>>,
    pub details: Vec<Detail>,
}

impl Refinement {
    /// What the sketch states outright.
    pub fn new(sketch: &Sketch, graph: &Graph) -> Self {
        Self {
            parts: sketch.sources.iter().map(|source| Part::new(source, graph)).collect(),
            fills: vec![None; sketch.holes.len()],
            values: vec![None; sketch.holes.len()],
            details: Vec::new(),
        }
    }

    /// The holes that are claimed to be filled from one source.
    pub fn fills_in(&self, source: SourceId) -> impl Iterator<Item = (HoleId, Fill)> {
        filled(&self.fills).filter(move |(_, fill)| fill.source() == source)
    }

    /// Whether these fills in this tree bear out the claims about one source, its size aside.
    pub fn found_in(
        &self,
        source: SourceId,
        tree: &Tree,
        fills: &[Option<Fill>],
        graph: &Graph,
    ) -> bool {
        self.parts[source].embeds(tree, graph, &mut |nodes| {
            self.fills_in(source).all(|(hole, claim)| {
                fills[hole].is_some_and(|actual| claim.holds(actual, tree, nodes))
            })
        })
    }

    /// Whether a finished join with these fills bears out the claims about one source.
    pub fn holds_in(
        &self,
        source: SourceId,
        tree: &Tree,
        fills: &[Option<Fill>],
        graph: &Graph,
    ) -> bool {
        self.parts[source].allows_size(tree) && self.found_in(source, tree, fills, graph)
    }

    /// Whether `other`'s claims about one source hold in every completion of this refinement.
    pub fn implies_in(&self, source: SourceId, other: &Self, graph: &Graph) -> bool {
        let (own, claimed) = (&self.parts[source], &other.parts[source]);
        let size = match own.complete {
            true => claimed.allows_size(&own.tree),
            false => {
                !claimed.complete
                    && (claimed.more_than <= own.more_than || claimed.more_than < own.tree.len())
            }
        };
        size && other.found_in(source, &own.tree, &self.fills, graph)
    }

    pub fn implies(&self, other: &Self, graph: &Graph) -> bool {
        self.sources().all(|source| self.implies_in(source, other, graph))
            && self.implies_values(other)
    }

    /// Whether every value and detail that `other` claims is claimed here too.
    pub fn implies_values(&self, other: &Self) -> bool {
        other.values.iter().zip(&self.values).all(|(claim, own)| claim.is_none() || claim == own)
            && self.implies_details(other)
    }

    pub fn implies_details(&self, other: &Self) -> bool {
        other.details.iter().all(|detail| self.details.contains(detail))
    }

    pub fn sources(&self) -> impl Iterator<Item = SourceId> + use<> {
        (0..self.parts.len()).map(SourceId)
    }
}
