//! A question in the making: some of the things that are true of one completion and not yet accepted.

use super::fact::Fact;
use crate::db::TableId;
use crate::sketch::{HoleId, HoleKind, SourceId};
use crate::synth::query::{Completion, Context, Edge, Fill, Refinement};

/// One thing to say about the completion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    Node(SourceId, usize),
    Edge(SourceId, Edge),
    Fill(HoleId),
    /// The completion's value at this position.
    Value(usize),
    /// There are no more tables.
    Complete(SourceId),
    /// There is at least one more.
    More(SourceId),
}

impl Item {
    pub fn edge_in(self, source: SourceId) -> Option<Edge> {
        match self {
            Self::Edge(own, edge) if own == source => Some(edge),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub struct Draft<'a> {
    pub context: &'a Context,
    pub accepted: &'a Refinement,
    pub completion: &'a Completion,
    pub items: Vec<Item>,
    pub facts: Vec<Fact>,
    /// The new tables and columns that the user would have to read.
    pub reading: usize,
    /// By source and node: accepted, or claimed here.
    claimed: Vec<Vec<bool>>,
}

impl<'a> Draft<'a> {
    pub fn new(context: &'a Context, accepted: &'a Refinement, completion: &'a Completion) -> Self {
        let claimed = completion.trees.iter().zip(&accepted.parts);
        let claimed =
            claimed.map(|(tree, part)| (0..tree.len()).map(|it| it < part.tree.len()).collect());
        let (items, facts, claimed) = (Vec::new(), Vec::new(), claimed.collect());
        Self { context, accepted, completion, items, facts, reading: 0, claimed }
    }

    pub fn is_claimed(&self, source: SourceId, node: usize) -> bool {
        self.claimed[source][node]
    }

    pub fn tables_claimed(&self, source: SourceId) -> usize {
        self.claimed[source].iter().filter(|&&claimed| claimed).count()
    }

    pub fn uses_claimed(&self, source: SourceId, table: TableId) -> usize {
        let uses = self.completion.trees[source].nodes_of(table);
        uses.filter(|&node| self.is_claimed(source, node)).count()
    }

    /// Whether it claims a table, and says neither how that is joined nor what is taken from it.
    pub fn has_bare_table(&self) -> bool {
        let explains = |item: &Item, source, node: usize| match *item {
            Item::Edge(own, edge) => own == source && edge.ends.contains(&node),
            Item::Fill(hole) => {
                self.completion.fills[hole].and_then(Fill::term).is_some_and(|it| {
                    let (terms, table) =
                        (&self.context.terms, self.completion.trees[source].tables[node]);
                    terms.table(it) == table || terms.others(it).contains(&table)
                })
            }
            _ => false,
        };
        self.items.iter().any(|item| match *item {
            Item::Node(source, node) => !self.items.iter().any(|it| explains(it, source, node)),
            _ => false,
        })
    }

    /// The items that could be added next. None is left once all of the completion is said.
    pub fn open(&self) -> Vec<Item> {
        let joins = self.accepted.sources().flat_map(|source| self.open_in(source));
        let fills =
            self.context.sketch.hole_ids().filter(|&it| self.needs_fill(it)).map(Item::Fill);
        let values = (0..self.completion.values.len()).map(Item::Value);
        joins.chain(fills).chain(values).filter(|item| !self.items.contains(item)).collect()
    }

    pub fn open_in(&self, source: SourceId) -> Vec<Item> {
        let (part, tree) = (&self.accepted.parts[source], &self.completion.trees[source]);
        if part.complete
            || self.items.contains(&Item::More(source))
            || self.items.contains(&Item::Complete(source))
        {
            return Vec::new();
        }
        let new_edges =
            tree.edges.iter().filter(|&&edge| !part.tree.implies(edge, self.context.graph()));
        let new_edges = new_edges.map(|&edge| Item::Edge(source, edge));
        let new_nodes = (0..tree.len()).filter(|&node| !self.is_claimed(source, node));
        let new_nodes = new_nodes.map(|node| Item::Node(source, node));
        let mut open: Vec<Item> =
            new_edges.filter(|item| !self.items.contains(item)).chain(new_nodes).collect();
        let count = self.tables_claimed(source);
        if open.is_empty() {
            open.push(Item::Complete(source));
        } else if count > part.more_than && count < tree.len() {
            open.push(Item::More(source));
        }
        open
    }

    /// A hole needs a claim until it has one. It, or a column that the user named, needs one with
    /// an alias when the join has several that it could mean.
    fn needs_fill(&self, hole: HoleId) -> bool {
        let (about, accepted) = (&self.context.sketch.holes[hole], self.accepted.fills[hole]);
        let Some(fill) = self.completion.fills[hole].filter(|_| about.kind == HoleKind::Column)
        else {
            return false;
        };
        if accepted.is_none() && about.named.is_none() {
            // A table cannot be added once the number of tables has been spoken of.
            return !self.must_point(hole) || !self.items.contains(&Item::More(fill.source()));
        }
        // The user can only be asked which is meant once they have all been put before them.
        let readings =
            self.context.readings(hole, accepted, |source| &self.completion.trees[source]);
        let is_shown = |reading: &Fill| {
            reading.place().is_some_and(|place| self.is_claimed(reading.source(), place.node))
        };
        readings.len() > 1 && readings.iter().all(is_shown)
    }

    /// Where a hole can see several sources, "some use of this table" would not say which is meant.
    /// An expression is written over aliases, so it points too.
    pub fn must_point(&self, hole: HoleId) -> bool {
        let term = self.completion.fills[hole].and_then(Fill::term);
        self.context.sketch.holes[hole].sources.len() > 1
            || term.is_some_and(|it| self.context.terms.expression(it).is_some())
    }

    pub fn with(mut self, item: Item) -> Self {
        if let Item::Fill(hole) = item
            && let Some(Fill::Term { source, node: Some(node), term }) = self.completion.fills[hole]
            && self.must_point(hole)
        {
            let tree = &self.completion.trees[source];
            let others =
                self.context.terms.others(term).iter().flat_map(|&table| tree.nodes_of(table));
            for node in [node].into_iter().chain(others) {
                if !self.is_claimed(source, node) {
                    self = self.with(Item::Node(source, node));
                }
            }
        }
        self.items.push(item);
        match item {
            Item::Node(source, node) => self.claim_node(source, node),
            Item::Edge(source, edge) => {
                edge.ends.into_iter().for_each(|node| self.claim_node(source, node));
                let mut ends = [0, 1].map(|end| {
                    (self.completion.trees[source].tables[edge.ends[end]], edge.keys[end])
                });
                ends.sort_unstable();
                self.facts.push(Fact::Joins(source, ends));
            }
            Item::Fill(hole) => {
                self.reading += usize::from(self.accepted.fills[hole].is_none());
                let fill = self.completion.fills[hole];
                self.facts.extend(fill.map(|fill| Fact::Fills(hole, fill.unplaced())));
            }
            Item::Value(_) => {
                self.reading += 1;
            }
            Item::Complete(source) => {
                self.facts.push(Fact::Exactly(source, self.tables_claimed(source)))
            }
            Item::More(source) => {
                self.facts.push(Fact::MoreThan(source, self.tables_claimed(source)))
            }
        }
        self
    }

    fn claim_node(&mut self, source: SourceId, node: usize) {
        if !std::mem::replace(&mut self.claimed[source][node], true) {
            let tree = &self.completion.trees[source];
            let table = tree.tables[node];
            self.facts.push(Fact::Uses(source, table, self.uses_claimed(source, table)));
            self.reading += 1;
        }
    }

    /// With all that is left to say about one source's tables.
    pub fn with_join(mut self, source: SourceId) -> Self {
        // Joins that go on from a table already mentioned read best.
        let goes_on = |draft: &Self, item: Item| {
            let mut ends = item.edge_in(source).into_iter().flat_map(|edge| edge.ends);
            ends.any(|node| draft.is_claimed(source, node))
        };
        while let Some(item) =
            self.open_in(source).into_iter().min_by_key(|&item| !goes_on(&self, item))
        {
            self = self.with(item);
        }
        self
    }

    /// With all that is left to say.
    pub fn whole(self) -> Self {
        let joined = self.accepted.sources().fold(self, Self::with_join);
        joined.open().into_iter().fold(joined, Self::with)
    }
}
