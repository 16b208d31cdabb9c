//! A question in the making: some of the things that are true of one completion and not yet
//! accepted, and how to put them as claims.

use crate::db::{ColumnId, TableId};
use crate::sketch::{HoleKind, SourceId};
use crate::synth::claim::{Claim, TableRef};
use crate::synth::completion::Completion;
use crate::synth::filling::{fresh_alias, readings};
use crate::synth::graph::{Graph, KeyId};
use crate::synth::model::Model;
use crate::synth::refinement::{Fill, Refinement};
use crate::synth::tree::{Edge, Place};

/// One thing to say about the completion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Item {
    Node(SourceId, usize),
    Edge(SourceId, Edge),
    Fill(usize),
    /// There are no more tables.
    Complete(SourceId),
    /// There is at least one more.
    More(SourceId),
}

impl Item {
    fn edge_in(self, source: SourceId) -> Option<Edge> {
        match self {
            Self::Edge(own, edge) if own == source => Some(edge),
            _ => None,
        }
    }
}

/// An item without its aliases, which can be tested on any completion by itself. A question holds
/// when all its facts do, except that a table used twice can meet them with different uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Uses(SourceId, TableId, usize),
    Joins(SourceId, [(TableId, Option<KeyId>); 2]),
    Fills(usize, Fill),
    Exactly(SourceId, usize),
    MoreThan(SourceId, usize),
}

impl Fact {
    pub fn holds(self, completion: &Completion, graph: &Graph) -> bool {
        match self {
            Self::Uses(source, table, times) => completion.trees[source.0].uses(table) >= times,
            Self::Joins(source, [(left, left_key), (right, right_key)]) => {
                let tree = &completion.trees[source.0];
                tree.nodes_of(left).any(|from| {
                    tree.nodes_of(right).any(|to| {
                        from != to
                            && tree.implies(
                                Edge { ends: [from, to], keys: [left_key, right_key] },
                                graph,
                            )
                    })
                })
            }
            Self::Fills(hole, claim) => completion.fills[hole].is_some_and(|actual| {
                claim.holds(actual, &completion.trees[actual.source().0], &[])
            }),
            Self::Exactly(source, tables) => completion.trees[source.0].len() == tables,
            Self::MoreThan(source, tables) => completion.trees[source.0].len() > tables,
        }
    }
}

#[derive(Clone)]
pub struct Draft<'a> {
    model: &'a Model,
    accepted: &'a Refinement,
    pub completion: &'a Completion,
    pub items: Vec<Item>,
    pub facts: Vec<Fact>,
    /// The new tables and columns that the user would have to read.
    pub reading: usize,
    /// By source and node: accepted, or claimed here.
    claimed: Vec<Vec<bool>>,
}

impl<'a> Draft<'a> {
    pub fn new(model: &'a Model, accepted: &'a Refinement, completion: &'a Completion) -> Self {
        let claimed = completion
            .trees
            .iter()
            .zip(&accepted.parts)
            .map(|(tree, part)| (0..tree.len()).map(|node| node < part.tree.len()).collect());
        Self {
            model,
            accepted,
            completion,
            items: Vec::new(),
            facts: Vec::new(),
            reading: 0,
            claimed: claimed.collect(),
        }
    }

    pub fn is_claimed(&self, source: SourceId, node: usize) -> bool {
        self.claimed[source.0][node]
    }

    pub fn tables_claimed(&self, source: SourceId) -> usize {
        self.claimed[source.0].iter().filter(|&&claimed| claimed).count()
    }

    /// The items that could be added next. None is left once all of the completion is said.
    pub fn open(&self) -> Vec<Item> {
        let fills =
            (0..self.completion.fills.len()).filter(|&hole| self.needs_fill(hole)).map(Item::Fill);
        self.accepted
            .sources()
            .flat_map(|source| self.open_in(source))
            .chain(fills)
            .filter(|item| !self.items.contains(item))
            .collect()
    }

    pub fn open_in(&self, source: SourceId) -> Vec<Item> {
        let (part, tree) = (&self.accepted.parts[source.0], &self.completion.trees[source.0]);
        if part.complete
            || self.items.contains(&Item::More(source))
            || self.items.contains(&Item::Complete(source))
        {
            return Vec::new();
        }
        let new_edges = tree
            .edges
            .iter()
            .filter(|&&edge| !part.tree.implies(edge, &self.model.world.graph))
            .map(|&edge| Item::Edge(source, edge));
        let new_nodes = (0..tree.len())
            .filter(|&node| !self.is_claimed(source, node))
            .map(|node| Item::Node(source, node));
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
    fn needs_fill(&self, hole: usize) -> bool {
        let (about, accepted) = (&self.model.sketch.holes[hole], self.accepted.fills[hole]);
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
            readings(&self.model.world, about, accepted, |source| &self.completion.trees[source.0]);
        let is_shown = |reading: &Fill| {
            reading.place().is_some_and(|place| self.is_claimed(reading.source(), place.node))
        };
        readings.len() > 1 && readings.iter().all(is_shown)
    }

    /// Where a hole can see several sources, "some use of this table" would not say which is meant.
    fn must_point(&self, hole: usize) -> bool {
        self.model.sketch.holes[hole].sources.len() > 1
    }

    pub fn with(mut self, item: Item) -> Self {
        if let Item::Fill(hole) = item
            && let Some(Fill::Column { source, node: Some(node), .. }) = self.completion.fills[hole]
            && self.must_point(hole)
            && !self.is_claimed(source, node)
        {
            self = self.with(Item::Node(source, node));
        }
        self.items.push(item);
        match item {
            Item::Node(source, node) => self.claim_node(source, node),
            Item::Edge(source, edge) => {
                edge.ends.into_iter().for_each(|node| self.claim_node(source, node));
                let mut ends = [0, 1].map(|end| {
                    (self.completion.trees[source.0].tables[edge.ends[end]], edge.keys[end])
                });
                ends.sort_unstable();
                self.facts.push(Fact::Joins(source, ends));
            }
            Item::Fill(hole) => {
                self.reading += usize::from(self.accepted.fills[hole].is_none());
                let unbound = |fill| match fill {
                    Fill::Column { source, column, .. } => {
                        Fill::Column { source, node: None, column }
                    }
                    output => output,
                };
                self.facts.extend(
                    self.completion.fills[hole].map(|fill| Fact::Fills(hole, unbound(fill))),
                );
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
        if !std::mem::replace(&mut self.claimed[source.0][node], true) {
            let tree = &self.completion.trees[source.0];
            let times = tree
                .nodes_of(tree.tables[node])
                .filter(|&other| self.is_claimed(source, other))
                .count();
            self.facts.push(Fact::Uses(source, tree.tables[node], times));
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

    /// The items as claims: tables and joins, then sizes, then columns.
    pub fn claims(&self) -> Vec<Claim> {
        let mut writer = Writer {
            draft: self,
            aliases: self
                .accepted
                .parts
                .iter()
                .map(|part| part.aliases.iter().cloned().enumerate().collect())
                .collect(),
        };
        let rank = |item: &Item| match item {
            Item::Node(source, _) | Item::Edge(source, _) => (source.0, 0),
            Item::Complete(source) | Item::More(source) => (source.0, 1),
            Item::Fill(hole) => (usize::MAX, *hole),
        };
        let mut items = self.items.clone();
        items.sort_by_key(rank);
        items.into_iter().filter_map(|item| writer.claim(item)).collect()
    }
}

struct Writer<'a> {
    draft: &'a Draft<'a>,
    /// By source: the nodes that have an alias so far.
    aliases: Vec<Vec<(usize, String)>>,
}

impl Writer<'_> {
    fn alias(&self, source: SourceId, node: usize) -> Option<String> {
        self.aliases[source.0].iter().find(|(own, _)| *own == node).map(|(_, alias)| alias.clone())
    }

    fn table(&mut self, source: SourceId, node: usize) -> TableRef {
        let (model, table) = (self.draft.model, self.draft.completion.trees[source.0].tables[node]);
        let alias = self.alias(source, node).unwrap_or_else(|| {
            let sources = self.aliases.iter().zip(&self.draft.completion.trees);
            let taken = sources.flat_map(|(aliases, tree)| {
                aliases.iter().map(|(node, alias)| (tree.tables[*node], alias))
            });
            let alias = fresh_alias(&model.world, &model.sketch, table, taken);
            self.aliases[source.0].push((node, alias.clone()));
            alias
        });
        TableRef { table: model.world.schema().table(table).name.clone(), alias }
    }

    fn claim(&mut self, item: Item) -> Option<Claim> {
        let draft = self.draft;
        match item {
            Item::Node(source, node) => {
                let joins_it = |item: &Item| {
                    item.edge_in(source).is_some_and(|edge| edge.ends.contains(&node))
                };
                let hole = self.hole(source).filter(|_| !draft.items.iter().any(joins_it))?;
                Some(Claim::Table { hole, table: self.table(source, node) })
            }
            Item::Edge(source, edge) => self.join(source, edge),
            Item::Complete(source) | Item::More(source) => Some(Claim::Size {
                hole: self.hole(source)?,
                tables: draft.tables_claimed(source),
                complete: item == Item::Complete(source),
            }),
            Item::Fill(hole) => self.fill(hole),
        }
    }

    fn hole(&self, source: SourceId) -> Option<String> {
        let sketch = &self.draft.model.sketch;
        sketch.sources[source.0].hole.map(|hole| sketch.holes[hole.0].name.clone())
    }

    /// The table that has been mentioned already comes first.
    fn join(&mut self, source: SourceId, edge: Edge) -> Option<Claim> {
        let world = &self.draft.model.world;
        let is_known = edge.ends.map(|node| self.alias(source, node).is_some());
        let edge = if is_known == [false, true] { edge.flipped() } else { edge };
        let name = |column: ColumnId| world.schema().column(column).name.clone();
        let on =
            world.graph.pairs(edge.keys).map(|(left, right)| (name(left), name(right))).collect();
        let [left, right] = edge.ends.map(|node| self.table(source, node));
        Some(Claim::Join { hole: self.hole(source)?, left, right, on })
    }

    /// A column is tied to one use of its table only where the user has several to tell apart.
    fn fill(&self, hole: usize) -> Option<Claim> {
        let (draft, fill) = (self.draft, self.draft.completion.fills[hole]?);
        let (source, tree) = (fill.source(), &draft.completion.trees[fill.source().0]);
        let points = |place: &Place| {
            let uses = tree.nodes_of(tree.tables[place.node]);
            let shown = uses.filter(|&node| draft.is_claimed(source, node)).count();
            shown > 1 || draft.must_point(hole) || self.hole(source).is_none()
        };
        let alias = fill.place().filter(points).and_then(|place| self.alias(source, place.node));
        Some(fill_claim(draft.model, hole, fill, alias))
    }
}

pub fn fill_claim(model: &Model, hole: usize, fill: Fill, alias: Option<String>) -> Claim {
    let (sketch, schema) = (&model.sketch, model.world.schema());
    let (hole, source) = (sketch.holes[hole].name.clone(), &sketch.sources[fill.source().0]);
    match fill {
        Fill::Column { column, .. } => Claim::Column {
            hole,
            table: schema.table(model.world.table_of(column)).name.clone(),
            column: schema.column(column).name.clone(),
            alias,
            within: source.hole.map(|hole| sketch.holes[hole.0].name.clone()),
        },
        Fill::Output { index, .. } => Claim::Output {
            hole,
            table: source.label.clone(),
            column: source.outputs[index].name.clone(),
        },
    }
}
