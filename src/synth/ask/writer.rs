//! Puts a draft's items as assertions, giving an alias to each new use of a table.

use super::draft::{Draft, Item};
use crate::sketch::{HoleId, SourceId};
use crate::synth::answers::Assertion;
use crate::synth::query::{Aliased, Edge, Place, names_a_role};

impl Draft<'_> {
    /// Tables and joins come first, then sizes, then terms and values.
    pub fn assertions(&self) -> Vec<Assertion> {
        let parts = self.accepted.parts.iter();
        let aliases =
            parts.map(|part| part.aliases.iter().cloned().enumerate().collect()).collect();
        let mut writer = Writer { draft: self, aliases };
        let mut items = self.items.clone();
        items.sort_by_key(|item| match item {
            Item::Node(source, _) | Item::Edge(source, _) => (source.0, 0),
            Item::Complete(source) | Item::More(source) => (source.0, 1),
            Item::Fill(hole) => (usize::MAX, hole.0),
            Item::Value(_) => (usize::MAX, usize::MAX),
        });
        items.into_iter().filter_map(|item| writer.assertion(item)).collect()
    }
}

struct Writer<'a> {
    draft: &'a Draft<'a>,
    /// By source: the nodes that have an alias so far.
    aliases: Vec<Vec<(usize, String)>>,
}

impl Writer<'_> {
    fn alias(&self, source: SourceId, node: usize) -> Option<String> {
        self.aliases[source].iter().find(|(own, _)| *own == node).map(|(_, alias)| alias.clone())
    }

    fn table(&mut self, source: SourceId, node: usize) -> Aliased {
        let trees = &self.draft.completion.trees;
        let table = trees[source].tables[node];
        let alias = self.alias(source, node).unwrap_or_else(|| {
            let taken = self.aliases.iter().zip(trees).flat_map(|(aliases, tree)| {
                aliases.iter().map(|(node, alias)| (tree.tables[*node], alias))
            });
            let Draft { context, completion, .. } = self.draft;
            let mut named = self.aliases[source].iter();
            let is_first = named
                .all(|(other, alias)| trees[source].tables[*other] != table || names_a_role(alias));
            let roles = context.role_aliases(completion, source, node, is_first);
            let alias = context.fresh_alias(table, roles, taken);
            self.aliases[source].push((node, alias.clone()));
            alias
        });
        Aliased { table, alias }
    }

    fn assertion(&mut self, item: Item) -> Option<Assertion> {
        let draft = self.draft;
        match item {
            // A join that names the table says enough.
            Item::Node(source, node) => {
                let mut edges = draft.items.iter().filter_map(|item| item.edge_in(source));
                let is_alone = !edges.any(|edge| edge.ends.contains(&node));
                is_alone.then(|| Assertion::Table(source, self.table(source, node)))
            }
            Item::Edge(source, edge) => self.join(source, edge),
            Item::Complete(source) | Item::More(source) => {
                let (tables, complete) =
                    (draft.tables_claimed(source), item == Item::Complete(source));
                Some(Assertion::Size { source, tables, complete })
            }
            Item::Fill(hole) => self.fill(hole),
            Item::Value(at) => {
                let offer = &draft.completion.values[at];
                Some(Assertion::Value(offer.hole, offer.literal.clone()))
            }
        }
    }

    /// The table that has been mentioned already comes first. Where two keys make the same columns
    /// equal, it takes the one that a replay of the answer will find.
    fn join(&mut self, source: SourceId, edge: Edge) -> Option<Assertion> {
        let graph = self.draft.context.graph();
        let is_known = edge.ends.map(|node| self.alias(source, node).is_some());
        let edge = if is_known == [false, true] { edge.flipped() } else { edge };
        let ends = edge.ends.map(|node| self.table(source, node));
        let pairs: Vec<_> = graph.pairs(edge.keys).collect();
        let keys = graph.way([ends[0].table, ends[1].table], &pairs)?;
        Some(Assertion::Join(source, ends, keys))
    }

    /// A term is tied to one use of its table only where the user has several to tell apart.
    fn fill(&self, hole: HoleId) -> Option<Assertion> {
        let (draft, fill) = (self.draft, self.draft.completion.fills[hole]?);
        let source = fill.source();
        let points = |place: &Place| {
            draft.uses_claimed(source, draft.context.terms.table(place.term)) > 1
                || draft.must_point(hole)
                || draft.context.sketch.sources[source].hole.is_none()
        };
        let alias = fill.place().filter(points).and_then(|place| self.alias(source, place.node));
        Some(Assertion::Fill { hole, fill: fill.unplaced(), alias })
    }
}
