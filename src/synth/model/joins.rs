//! Evidence from the shape of a join: priors on trees, and how well holes sit in one.

use super::Model;
use super::weights::{Signal, Tally};
use crate::db::{ColumnId, TableId, TableKind};
use crate::sketch::SourceId;
use crate::synth::graph::{Graph, KeyId};
use crate::synth::refinement::Fill;
use crate::synth::tree::{Edge, Place, Tree};

/// A tree, with how its rows multiply.
pub struct Shape<'a> {
    pub tree: &'a Tree,
    /// For each node, the nodes of which each of its rows meets at most one row.
    determines: Vec<Vec<bool>>,
}

impl<'a> Shape<'a> {
    pub fn new(tree: &'a Tree, graph: &Graph) -> Self {
        Self {
            tree,
            determines: (0..tree.len()).map(|node| tree.determined_by(node, graph)).collect(),
        }
    }

    /// Whether the join has just one row for each row of this node.
    pub fn is_grain(&self, node: usize) -> bool {
        self.determines[node].iter().all(|&determined| determined)
    }
}

impl Model {
    pub fn table_signals(&self, source: SourceId, table: TableId, tally: &mut impl Tally) {
        tally.add(Signal::Table, 1.0);
        tally.flag(Signal::LinkTable, self.world.is_link(table));
        tally.flag(Signal::EmptyTable, self.has_rows && self.world.is_empty(table));
        tally.flag(Signal::View, self.world.schema().table(table).kind == TableKind::View);
        tally.flag(Signal::Beside, self.has_neighbour(source));
    }

    pub fn has_neighbour(&self, source: SourceId) -> bool {
        self.neighbours.iter().any(|pair| pair.contains(&source))
    }

    pub fn key_signals(&self, key: KeyId, tally: &mut impl Tally) {
        let key = self.world.graph.key(key);
        let names_parent = |(&child, &parent): (&ColumnId, &ColumnId)| {
            let own = &self.world.traits(child).words;
            *own == self.world.traits(parent).words
                || self.world.table_words(key.parent_table).iter().any(|word| own.contains(word))
        };
        tally.flag(Signal::RoleKey, !key.child.iter().zip(&key.parent).all(names_parent));
        tally.add(Signal::Confidence, key.confidence.ln());
        tally.add(Signal::KeyFilled, key.filled.ln());
    }

    /// What a tree's form says, beyond its single tables and keys.
    pub fn form_signals(&self, source: SourceId, tree: &Tree, tally: &mut impl Tally) {
        let graph = &self.world.graph;
        let alone = tree.len() == 1 && !self.has_neighbour(source);
        tally.flag(Signal::Alone, alone);
        tally.add(
            Signal::TableNamed,
            tree.tables.iter().map(|table| self.table_fits[source.0][table.0]).fold(0.0, f64::max),
        );
        let query = &self.sketch.sources[source.0];
        tally.flag(Signal::AloneCounted, alone && query.grouped && query.counts_rows);
        tally.add(Signal::Repeat, tree.repeats() as f64);
        tally.add(
            Signal::Siblings,
            tree.edges.iter().filter(|edge| edge.joins_siblings()).count() as f64,
        );
        for node in 0..tree.len() {
            let children =
                || tree.edges_from(node).filter(|edge| graph.many(edge.keys) == [false, true]);
            tally.add(Signal::Fork, children().count().saturating_sub(1) as f64);
            let has_peer = |edge: Edge| {
                !self.world.is_link(tree.tables[edge.ends[1]])
                    && children().any(|other| other != edge && other.keys == edge.keys)
            };
            tally.flag(Signal::Peers, children().any(has_peer));
            let held = || tree.edges_from(node).filter_map(|edge| edge.keys[0]);
            let reused = held().any(|key| {
                held().any(|other| key != other && graph.key(key).child == graph.key(other).child)
            });
            tally.flag(Signal::KeyReused, reused);
            tally.flag(
                Signal::NeverBoth,
                held().any(|key| held().any(|other| key < other && graph.never_both(key, other))),
            );
        }
    }

    /// The prior of a tree, whatever fills the column holes.
    pub fn prior(&self, source: SourceId, tree: &Tree) -> f64 {
        let tables: f64 =
            tree.tables.iter().map(|table| self.table_scores[source.0][table.0]).sum();
        let keys: f64 = tree
            .edges
            .iter()
            .flat_map(|edge| edge.keys)
            .flatten()
            .map(|key| self.key_scores[key.0])
            .sum();
        tables + keys + self.weights.score(|tally| self.form_signals(source, tree, tally))
    }

    /// The nodes at the ends of a tree that need a hole to explain why they are there.
    pub fn leaves(&self, source: SourceId, tree: &Tree) -> Vec<usize> {
        (self.sketch.sources[source.0].pinned.len()..tree.len())
            .filter(|&node| tree.edges_from(node).count() == 1)
            .collect()
    }

    pub fn idle_signals(&self, source: SourceId, tree: &Tree, leaf: usize, tally: &mut impl Tally) {
        let query = &self.sketch.sources[source.0];
        if tree.edges_from(leaf).all(|edge| edge.keys[0].is_none()) {
            return tally.add(Signal::IdleParent, 1.0);
        }
        tally.add(Signal::IdleChild, 1.0);
        tally.flag(Signal::IdleCounted, query.counts_rows);
        tally.flag(Signal::IdleFiltering, !query.counts_rows && (query.filters || query.distinct));
    }

    /// The node that a hole at this place accounts for. A joined column would be there without the
    /// child that refers to it, so it accounts for the parent.
    pub fn anchor(&self, tree: &Tree, place: Place) -> usize {
        let is_parent = |equal: &Place| {
            !tree
                .edges_from(equal.node)
                .filter_map(|edge| edge.keys[0])
                .any(|key| self.world.graph.key(key).child.contains(&equal.column))
        };
        tree.equals(place).find(is_parent).unwrap_or(place).node
    }

    /// How well a hole sits at a place, beyond what its column alone says.
    pub fn place_signals(
        &self,
        source: SourceId,
        shape: &Shape,
        hole: usize,
        place: Place,
        tally: &mut impl Tally,
    ) {
        let role = self.roles[hole];
        let joined = shape.tree.class(place).is_some();
        tally.flag(Signal::Joined, joined);
        if role.grouped && self.aggregates[source.0] {
            let one_row =
                |place: Place| self.world.traits(place.column).unique && shape.is_grain(place.node);
            tally.flag(
                Signal::GroupOfOne,
                if joined { shape.tree.equals(place).any(one_row) } else { one_row(place) },
            );
        }
        tally.flag(Signal::RepeatedSum, role.summed && !shape.is_grain(place.node));
    }

    /// How well two holes go together in one tree. The first is the earlier in the sketch.
    pub fn pair_signals(
        &self,
        shape: &Shape,
        [first, second]: [(usize, Place); 2],
        tally: &mut impl Tally,
    ) {
        let ((earlier, left), (later, right)) = (first, second);
        tally.flag(Signal::JoinWithin, self.roles[earlier].partner == Some(later));
        let classes = [left, right].map(|place| shape.tree.class(place));
        if left == right || (classes[0].is_some() && classes[0] == classes[1]) {
            // A name that the user wrote, or a column joined on, may well be the hole's column.
            let is_free =
                |hole: usize| self.sketch.holes[hole].named.is_none() && !self.roles[hole].joins;
            let both_holes = is_free(earlier) && is_free(later);
            return tally.flag(Signal::SameColumn, both_holes);
        }
        tally.flag(Signal::TwinColumn, left.column == right.column);
        let meet = || {
            shape
                .tree
                .equals(left)
                .any(|left| shape.tree.equals(right).any(|right| left.node == right.node))
        };
        if left.node == right.node || (classes != [None; 2] && meet()) {
            tally.add(Signal::SameTable, 1.0);
            tally.flag(
                Signal::GroupedTogether,
                self.roles[earlier].grouped
                    && self.roles[later].grouped
                    && self.anchor(shape.tree, left) == self.anchor(shape.tree, right),
            );
            let positions = self.roles[earlier].selected.zip(self.roles[later].selected);
            tally.flag(
                Signal::InOrder,
                positions.is_some_and(|(left, right)| left + 1 == right)
                    && left.column.0 + 1 == right.column.0,
            );
        }
        let fixes = |(hole, by): (usize, Place), (aggregated, place): (usize, Place)| {
            let role = self.roles[hole];
            (role.grouped || role.sought)
                && self.roles[aggregated].aggregated
                && self.world.traits(by.column).unique
                && shape.determines[by.node][place.node]
        };
        tally.flag(Signal::AggregateOfOne, fixes(first, second) || fixes(second, first));
    }

    /// All that a source's fills say in its tree, beyond their single columns.
    pub fn setting_signals(
        &self,
        source: SourceId,
        shape: &Shape,
        fills: &[Option<Fill>],
        tally: &mut impl Tally,
    ) {
        let own = fills.iter().enumerate().filter_map(|(hole, fill)| {
            Some((hole, fill.filter(|fill| fill.source() == source)?.place()?))
        });
        let placed: Vec<(usize, Place)> = own.collect();
        for (at, &(hole, place)) in placed.iter().enumerate() {
            self.place_signals(source, shape, hole, place, tally);
            placed[..at]
                .iter()
                .for_each(|&earlier| self.pair_signals(shape, [earlier, (hole, place)], tally));
        }
        for leaf in self.leaves(source, shape.tree) {
            let mut users = placed
                .iter()
                .filter(|&&(_, place)| self.anchor(shape.tree, place) == leaf)
                .peekable();
            if users.peek().is_none() {
                self.idle_signals(source, shape.tree, leaf, tally);
            } else if !self.aggregates[source.0] {
                tally.flag(
                    Signal::IdleButKey,
                    users.all(|&(_, place)| shape.tree.class(place).is_some()),
                );
            }
        }
    }
}
