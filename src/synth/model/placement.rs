//! Where the holes sit in a join as evidence: ends that no hole uses, and holes that go together.

use super::Model;
use super::signal::{Group, Signal, Tally, signals};
use super::ties::JOIN_WITHIN;
use crate::db::{ColumnId, TableId};
use crate::profile::Kind;
use crate::sketch::{HoleId, SourceId};
use crate::synth::query::{Edge, Fill, Place, Tree, filled};
use crate::synth::terms::TermId;
use crate::synth::world::Graph;

signals! { Placement:
    /// A parent at the end of the join that no hole uses.
    IDLE_PARENT = -3.8;
    /// A child at the end of the join that no hole uses: "customers with an order".
    IDLE_CHILD = -4.4;
    /// Such a child where rows are counted.
    IDLE_COUNTED = 2.6;
    /// Such a child in a query that only filters another, or that drops duplicates.
    IDLE_FILTERING = 1.7;
    /// A parent at the end of the join of which only the key is used, which its child has too.
    IDLE_BUT_KEY = -2.5;
    /// The same in a query that aggregates, where such a parent is often what is grouped by.
    IDLE_BUT_GROUPS = -0.8;
    /// Either of those, where the hole has a name, which would draw in the table that it speaks of.
    IDLE_BUT_NAME = -2.5;
    /// How well the table hole's name fits an end that no hole uses, as in `COUNT(*) FROM ??rentals`.
    IDLE_NAMED = 1.5;
    /// How well it fits the table of a hole's term.
    IN_NAMED_TABLE = 2.0;
    /// The column is joined on, so another column is equal to it.
    JOINED = 0.4;
    /// A grouped column has another value in each joined row, so every group is one row.
    GROUP_OF_ONE = -3.0;
    /// The join repeats the rows of a summed or averaged column.
    REPEATED_SUM = -1.5;
    /// The table that names an attribute is not in the join.
    NAME_CUT_OFF = -6.0;
    /// The share of a hole's name that only the key to its table explains: `??manager` by `reports_to`.
    ROLE_NAMED = 7.7;
    /// Two holes are terms of one column, as a year and a month are of one date.
    SAME_BASIS = 1.7;
    /// One hole is a person's full name, and another a part of it.
    NAME_TWICE = -5.0;
    /// Two holes are one column of one use of a table.
    SAME_COLUMN = -6.1;
    /// Two holes are one column of two uses of a table.
    TWIN_COLUMN = 1.1;
    /// Two holes are columns of one use of a table.
    SAME_TABLE = 0.3;
    /// Both are grouped, too.
    GROUPED_TOGETHER = 3.1;
    /// Neighbours in the select list are neighbours in their table.
    IN_ORDER = 1.1;
    /// A label is followed in the select list by another column of its row.
    AFTER_LABEL = 0.8;
    /// An aggregated column has only one value for each value of a grouped or sought one.
    AGGREGATE_OF_ONE = -1.5;
    /// A part of a date tells when the summed rows happened, as the year of a sale does.
    DATES_THE_SUM = 3.5;
}

/// A tree, with how its rows multiply.
pub struct Shape<'a> {
    pub tree: &'a Tree,
    /// For each node, the nodes of which each of its rows meets at most one row.
    determines: Vec<Vec<bool>>,
}

/// A hole at a place, with what every pair that it is in would look up.
#[derive(Clone, Copy)]
pub struct Seat {
    hole: HoleId,
    place: Place,
    class: Option<usize>,
    column: ColumnId,
    /// Its term is more than a column.
    is_made: bool,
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
    /// The nodes at the ends of a tree that need a hole to explain why they are there.
    pub fn leaves(&self, source: SourceId, tree: &Tree) -> Vec<usize> {
        (self.sketch.sources[source].pinned.len()..tree.len())
            .filter(|&node| tree.edges_from(node).count() == 1)
            .collect()
    }

    /// The score of a leaf that no hole uses.
    pub fn idle_score(&self, source: SourceId, tree: &Tree, leaf: usize) -> f64 {
        self.weights.score(|tally| self.idle_signals(source, tree, leaf, tally))
    }

    fn idle_signals(&self, source: SourceId, tree: &Tree, leaf: usize, tally: &mut Tally) {
        let query = &self.sketch.sources[source];
        tally.add(IDLE_NAMED, self.table_fits[source][tree.tables[leaf]].whole);
        if tree.edges_from(leaf).all(|edge| edge.keys[0].is_none()) {
            return tally.add(IDLE_PARENT, 1.0);
        }
        tally.add(IDLE_CHILD, 1.0);
        tally.flag(IDLE_COUNTED, query.counts_rows);
        tally.flag(IDLE_FILTERING, !query.counts_rows && (query.filters || query.distinct));
    }

    /// The node that a hole at this place accounts for. A joined column would be there without the
    /// child that refers to it, so it accounts for the parent.
    pub fn anchor(&self, tree: &Tree, place: Place) -> usize {
        let is_parent = |equal: &Place| {
            let mut held = tree.edges_from(equal.node).filter_map(|edge| edge.keys[0]);
            !held.any(|key| self.graph().key(key).child.contains(&self.terms.column(equal.term)))
        };
        tree.equals(place).find(is_parent).unwrap_or(place).node
    }

    /// Whether a hole explains a node beside its own: its term reads that table too, or the hole is
    /// named after it, as `??customer` is where the customer's name is a person's.
    pub fn also_explains(&self, tree: &Tree, hole: HoleId, place: Place, node: usize) -> bool {
        let is_named_kind = |edge: Edge| {
            let is_it = |key| self.role_keys[hole].contains(&key) && self.world.is_kind_of(key);
            edge.ends[1] == node && edge.keys[0].is_none() && edge.keys[1].is_some_and(is_it)
        };
        self.also_reads(hole, place.term).contains(&tree.tables[node])
            || !self.role_keys[hole].is_empty()
                && self.terms.traits(place.term).label
                && tree.edges_from(place.node).any(is_named_kind)
    }

    /// The tables that a hole's term reads beside its own.
    fn also_reads(&self, hole: HoleId, term: TermId) -> &[TableId] {
        self.terms.others(self.terms.scored_as(hole, term))
    }

    /// How well a hole sits at a place, beyond what its term alone says.
    pub fn place_signals(
        &self,
        source: SourceId,
        shape: &Shape,
        hole: HoleId,
        place: Place,
        tally: &mut Tally,
    ) {
        let role = self.roles[hole];
        let joined = shape.tree.class(place).is_some();
        tally.flag(JOINED, joined);
        tally.add(IN_NAMED_TABLE, self.table_fits[source][shape.tree.tables[place.node]].whole);
        tally.flag(
            NAME_CUT_OFF,
            self.also_reads(hole, place.term).iter().any(|&it| shape.tree.uses(it) == 0),
        );
        tally.add(ROLE_NAMED, self.role_gain(shape.tree, hole, place));
        if role.grouped && self.aggregates[source] {
            let one_row =
                |place: Place| self.terms.traits(place.term).unique && shape.is_grain(place.node);
            tally.flag(
                GROUP_OF_ONE,
                if joined { shape.tree.equals(place).any(one_row) } else { one_row(place) },
            );
        }
        tally.flag(REPEATED_SUM, role.summed && !shape.is_grain(place.node));
    }

    /// How much of a hole's name is the role in which other tables of the join refer to its table.
    fn role_gain(&self, tree: &Tree, hole: HoleId, place: Place) -> f64 {
        let (name, traits) = (&self.names[hole], self.terms.traits(place.term));
        if self.role_keys[hole].is_empty() || traits.key() > 0.0 {
            return 0.0;
        }
        let own = [&traits.words[..], &self.world.table_words[tree.tables[place.node]]];
        // A role alone asks for what the row is called. Any other column must be named beside it.
        if !traits.label && name.fit(own[0]) == 0.0 {
            return 0.0;
        }
        let keys = tree.edges_from(place.node).filter(|it| it.keys[0].is_none());
        let named = keys.filter_map(|it| it.keys[1]).filter(|it| self.role_keys[hole].contains(it));
        let gain = |id| {
            let key = self.graph().key(id);
            let as_kind = name.role_gain(&self.world.table_words[key.child_table], own);
            let as_kind = if traits.label && self.world.is_kind_of(id) { as_kind } else { 0.0 };
            name.role_gain(&self.world.traits[key.child[0]].words, own).max(as_kind)
        };
        named.map(gain).fold(0.0, f64::max)
    }

    pub fn seat(&self, shape: &Shape, hole: HoleId, place: Place) -> Seat {
        let (column, is_made) =
            (self.terms.column(place.term), self.terms.plain(place.term).is_none());
        Seat { hole, place, class: shape.tree.class(place), column, is_made }
    }

    /// How well a hole goes with those that come before it in the sketch.
    pub fn company_signals(&self, shape: &Shape, before: &[Seat], own: &Seat, tally: &mut Tally) {
        let role = &self.roles[own.hole];
        let has_role = role.aggregated || role.grouped || role.sought || role.joins;
        for other in before {
            // Most pairs are plain outputs of different tables, and say nothing.
            let is_apart = other.place.node != own.place.node
                && other.place.term != own.place.term
                && other.class.or(own.class).is_none();
            if !is_apart || has_role {
                self.pair_signals(shape, [other, own], tally);
            }
        }
    }

    fn pair_signals(&self, shape: &Shape, [first, second]: [&Seat; 2], tally: &mut Tally) {
        let ((earlier, left), (later, right)) =
            ((first.hole, first.place), (second.hole, second.place));
        tally.flag(JOIN_WITHIN, self.roles[earlier].partner == Some(later));
        let classes = [first.class, second.class];
        if left == right || (classes[0].is_some() && classes[0] == classes[1]) {
            // A name that the user wrote, or a column joined on, may well be the hole's column.
            let is_free =
                |hole: HoleId| self.sketch.holes[hole].named.is_none() && !self.roles[hole].joins;
            let both_holes = is_free(earlier) && is_free(later);
            return tally.flag(SAME_COLUMN, both_holes);
        }
        tally.flag(TWIN_COLUMN, left.term == right.term);
        let meet = || {
            let tree = shape.tree;
            tree.equals(left).any(|left| tree.equals(right).any(|right| left.node == right.node))
        };
        if left.node == right.node || (classes != [None; 2] && meet()) {
            tally.add(SAME_TABLE, 1.0);
            let (one, other) = (first.column, second.column);
            if left.node == right.node && (first.is_made || second.is_made) {
                tally.flag(SAME_BASIS, one == other && first.is_made && second.is_made);
                tally.flag(
                    NAME_TWICE,
                    [left, right].iter().all(|it| self.terms.traits(it.term).label),
                );
            }
            tally.flag(
                GROUPED_TOGETHER,
                self.roles[earlier].grouped
                    && self.roles[later].grouped
                    && self.anchor(shape.tree, left) == self.anchor(shape.tree, right),
            );
            let positions = self.roles[earlier].selected.zip(self.roles[later].selected);
            if positions.is_some_and(|(left, right)| left + 1 == right) {
                tally.flag(IN_ORDER, one.0 + 1 == other.0);
                tally.flag(AFTER_LABEL, self.terms.traits(left.term).label);
            }
        }
        let fixes = |by: &Seat, aggregated: &Seat| {
            let role = &self.roles[by.hole];
            (role.grouped || role.sought)
                && self.roles[aggregated.hole].aggregated
                && self.terms.traits(by.place.term).unique
                && shape.determines[by.place.node][aggregated.place.node]
        };
        tally.flag(AGGREGATE_OF_ONE, fixes(first, second) || fixes(second, first));
        let dates = |when: &Seat, summed: &Seat| {
            when.is_made
                && self.roles[summed.hole].summed
                && !self.roles[when.hole].aggregated
                && self.world.profile.summary(when.column).kind == Kind::Date
                && shape.determines[summed.place.node][when.place.node]
        };
        tally.flag(DATES_THE_SUM, dates(first, second) || dates(second, first));
    }

    /// All that a source's fills say in its tree, beyond their single terms.
    pub fn placement_signals(
        &self,
        source: SourceId,
        shape: &Shape,
        fills: &[Option<Fill>],
        tally: &mut Tally,
    ) {
        let own = filled(fills).filter(|(_, fill)| fill.source() == source);
        let seat = |(hole, fill): (_, Fill)| Some(self.seat(shape, hole, fill.place()?));
        let seats: Vec<_> = own.filter_map(seat).collect();
        for (at, seat) in seats.iter().enumerate() {
            self.place_signals(source, shape, seat.hole, seat.place, tally);
            self.company_signals(shape, &seats[..at], seat, tally);
        }
        for leaf in self.leaves(source, shape.tree) {
            let mut users = seats
                .iter()
                .filter(|&&Seat { hole, place, .. }| {
                    self.anchor(shape.tree, place) == leaf
                        || self.also_explains(shape.tree, hole, place, leaf)
                })
                .peekable();
            if users.peek().is_none() {
                self.idle_signals(source, shape.tree, leaf, tally);
            } else if users.clone().all(|seat| seat.class.is_some()) {
                tally.flag(IDLE_BUT_NAME, users.any(|seat| !self.names[seat.hole].is_blank()));
                tally
                    .add(if self.aggregates[source] { IDLE_BUT_GROUPS } else { IDLE_BUT_KEY }, 1.0);
            }
        }
    }
}
