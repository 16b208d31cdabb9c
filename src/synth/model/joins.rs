//! The shape of a join as evidence, whatever fills the column holes.

use super::Model;
use super::signal::{Group, Signal, Tally, signals};
use crate::db::{ColumnId, TableId, TableKind};
use crate::sketch::SourceId;
use crate::synth::query::{Edge, Tree};
use crate::synth::world::KeyId;

signals! { Joins:
    /// Each table of a join.
    TABLE = -1.8;
    /// The join is one table alone, with no other beside it in its query.
    ALONE = -0.9;
    /// It is alone although its rows are grouped and counted.
    ALONE_COUNTED = -0.9;
    /// Each table of a hole that the user has written a join to.
    BESIDE = -2.0;
    /// A table that is mostly there to link others.
    LINK_TABLE = 0.5;
    /// A table with no rows, in a database that has some.
    EMPTY_TABLE = -3.0;
    /// A view.
    VIEW = -4.8;
    /// A further use of a table.
    REPEAT = -1.1;
    /// How well a table hole's name fits the best of its tables, from 0 to 1.
    TABLE_NAMED = 2.7;
    /// The share of that name which the name of one of its tables has, whatever else that has.
    TABLE_MENTIONED = 4.2;
    /// A join of two foreign keys without their parent.
    SIBLINGS = -6.4;
    /// A further child of one parent, which pairs every row of one with every row of the other.
    FORK = -1.9;
    /// A table joined to two uses of one child that is no link: "others of the same kind".
    PEERS = -3.4;
    /// Two keys of one table that no sampled row has both of, so the join would be empty.
    NEVER_BOTH = -3.1;
    /// One column joined to two different parents.
    KEY_REUSED = -3.0;
    /// The log of an inferred key's confidence.
    CONFIDENCE = 1.3;
    /// A key is named for a role, as `capital` is, and not for the table that it refers to.
    ROLE_KEY = -0.8;
    /// Such a key picks one of the rows that belong to its own, as a country's capital is one of its cities.
    PICKS_ONE = -3.0;
    /// A table that only hands a key on, from its child to its parent.
    HANDS_ON = 0.9;
    /// The log of the share of rows in which a key is filled.
    KEY_FILLED = 0.3;
    /// The log of the most that the share of a key's parents with a child can be, by the tables' sizes.
    KEY_COVERS = 0.1;
}

impl Model {
    pub fn table_signals(&self, source: SourceId, table: TableId, tally: &mut Tally) {
        tally.add(TABLE, 1.0);
        tally.flag(LINK_TABLE, self.world.is_link(table));
        tally.flag(EMPTY_TABLE, self.has_rows && self.world.is_empty(table));
        tally.flag(VIEW, self.world.schema().table(table).kind == TableKind::View);
        tally.flag(BESIDE, self.has_neighbour(source));
    }

    pub fn has_neighbour(&self, source: SourceId) -> bool {
        self.neighbours.iter().any(|pair| pair.contains(&source))
    }

    pub fn key_signals(&self, key: KeyId, tally: &mut Tally) {
        self.key_habit_signals(key, tally);
        let key = self.world.graph.key(key);
        let names_parent = |(&child, &parent): (&ColumnId, &ColumnId)| {
            let own = &self.world.traits[child].words;
            *own == self.world.traits[parent].words
                || self.world.table_words[key.parent_table].iter().any(|word| own.contains(word))
        };
        if !key.child.iter().zip(&key.parent).all(names_parent) {
            tally.add(ROLE_KEY, 1.0);
            tally.flag(PICKS_ONE, self.graph().belongs_to(key.parent_table, key.child_table));
        }
        tally.add(CONFIDENCE, key.confidence.ln());
        let [children, parents] = [key.child_table, key.parent_table]
            .map(|it| self.world.profile.sample(it).total.get() as f64);
        tally.add(KEY_COVERS, (children / parents).ln().min(0.0));
        tally.add(KEY_FILLED, key.filled.ln());
    }

    /// What a tree's form says, beyond its single tables and keys.
    pub fn form_signals(&self, source: SourceId, tree: &Tree, tally: &mut Tally) {
        let graph = self.graph();
        let alone = tree.len() == 1 && !self.has_neighbour(source);
        tally.flag(ALONE, alone);
        self.tree_habit_signals(source, tree, tally);
        let fits = || tree.tables.iter().map(|&table| self.table_fits[source][table]);
        tally.add(TABLE_NAMED, fits().map(|it| it.whole).fold(0.0, f64::max));
        tally.add(TABLE_MENTIONED, fits().map(|it| it.mentioned).fold(0.0, f64::max));
        let query = &self.sketch.sources[source];
        tally.flag(ALONE_COUNTED, alone && query.grouped && query.counts_rows);
        tally.add(REPEAT, tree.repeats() as f64);
        tally.add(SIBLINGS, tree.edges.iter().filter(|edge| edge.joins_siblings()).count() as f64);
        for node in 0..tree.len() {
            let children =
                || tree.edges_from(node).filter(|edge| graph.many(edge.keys) == [false, true]);
            tally.add(FORK, children().count().saturating_sub(1) as f64);
            let has_peer = |edge: Edge| {
                !self.world.is_link(tree.tables[edge.ends[1]])
                    && children().any(|other| other != edge && other.keys == edge.keys)
            };
            tally.flag(PEERS, children().any(has_peer));
            let held = || tree.edges_from(node).filter_map(|edge| edge.keys[0]);
            let reused = held().any(|key| {
                held().any(|other| key != other && graph.key(key).child == graph.key(other).child)
            });
            tally.flag(KEY_REUSED, reused);
            let hands_on = |edge: Edge| {
                let ([None, Some(down)], true) = (edge.keys, tree.edges_from(node).count() == 2)
                else {
                    return false;
                };
                held().any(|up| {
                    graph.key(up).child.iter().all(|it| graph.key(down).parent.contains(it))
                })
            };
            tally.flag(HANDS_ON, tree.edges_from(node).any(hands_on));
            tally.flag(
                NEVER_BOTH,
                held().any(|key| held().any(|other| key < other && graph.never_both(key, other))),
            );
        }
    }

    /// The prior of a tree, whatever fills the column holes.
    pub fn prior(&self, source: SourceId, tree: &Tree) -> f64 {
        let tables: f64 = tree.tables.iter().map(|&table| self.table_scores[source][table]).sum();
        let keys: f64 = tree.keys().map(|key| self.key_scores[key]).sum();
        tables + keys + self.weights.score(|tally| self.form_signals(source, tree, tally))
    }
}
