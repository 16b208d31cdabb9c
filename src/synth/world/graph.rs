//! The join graph: which tables can be joined, on which keys.

use std::collections::HashMap;

use crate::db::{ColumnId, ForeignKey, Origin, Schema, TableId, Value};
use crate::profile::Profile;

/// The confidence of a key that somebody has joined on.
const JOINED_BEFORE: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct KeyId(pub usize);

/// A foreign key, with its columns in the order of the parent's.
#[derive(Debug)]
pub struct Key {
    pub child_table: TableId,
    pub parent_table: TableId,
    pub child: Vec<ColumnId>,
    pub parent: Vec<ColumnId>,
    /// Keys of one family refer to the same columns, so they can be joined to each other.
    pub family: usize,
    /// 1 unless the key is inferred.
    pub confidence: f64,
    /// The evidence for an inferred key.
    pub inferred: Option<String>,
    pub one_to_one: bool,
    /// It is no key, but two columns whose values meet, and the parent's may repeat too.
    last_resort: bool,
    pub parent_repeats: bool,
    /// The share of the child's rows that refer to anything.
    pub filled: f64,
    /// Which sampled rows those are, a bit each.
    filled_rows: Vec<u64>,
}

#[derive(Debug)]
pub struct Graph {
    keys: Vec<Key>,
    /// By table: the keys that it holds, and the keys that refer to it.
    up: Vec<Vec<KeyId>>,
    down: Vec<Vec<KeyId>>,
    families: Vec<Vec<KeyId>>,
    /// By the columns that they refer to.
    family_numbers: HashMap<Vec<ColumnId>, usize>,
    /// By column: the columns that it refers to, with the key's confidence.
    targets: Vec<Vec<(ColumnId, f64)>>,
}

impl Graph {
    /// `joins` are those of earlier queries, each with where it was seen.
    pub fn new<'a>(
        profile: &Profile,
        joins: impl Iterator<Item = (&'a [[ColumnId; 2]], &'a str)>,
    ) -> Self {
        let schema = &profile.schema;
        let mut graph = Self {
            keys: Vec::new(),
            up: vec![Vec::new(); schema.tables.len()],
            down: vec![Vec::new(); schema.tables.len()],
            families: Vec::new(),
            family_numbers: HashMap::new(),
            targets: vec![Vec::new(); schema.columns.len()],
        };
        schema.keys.iter().for_each(|key| graph.admit(profile, key, false));
        joins.for_each(|(pairs, origin)| graph.learn(profile, pairs, origin));
        profile.overlaps.iter().for_each(|key| graph.admit(profile, key, true));
        for key in graph.keys.iter().filter(|key| !key.last_resort) {
            for (child, &parent) in key.child.iter().zip(&key.parent) {
                graph.targets[child.0].push((parent, key.confidence));
            }
        }
        graph
    }

    /// Trusts the key that a join was made on, or adds one if there is none.
    fn learn(&mut self, profile: &Profile, pairs: &[[ColumnId; 2]], origin: &str) {
        let schema = &profile.schema;
        if let Some(keys) = self.way_of(schema, pairs) {
            for key in keys.into_iter().flatten() {
                self.keys[key.0].confidence = self.keys[key.0].confidence.max(JOINED_BEFORE);
            }
            return;
        }
        let is_unique = |side: &[ColumnId]| {
            let sets = &schema.table(schema.column(side[0]).table).unique;
            sets.iter().any(|set| set.iter().all(|column| side.contains(column)))
        };
        let mut sides = [0, 1].map(|end| pairs.iter().map(|pair| pair[end]).collect::<Vec<_>>());
        sides.sort_by_key(|side| (is_unique(side), profile.summary(side[0]).all_distinct()));
        let ([child, parent], evidence) = (sides, format!("joined as in {origin}"));
        let origin = Origin::Inferred { confidence: JOINED_BEFORE, evidence };
        let is_no_key = !is_unique(&parent);
        self.admit(profile, &ForeignKey { child, parent, origin }, is_no_key);
    }

    /// Adds a key, unless it is there already.
    fn admit(&mut self, profile: &Profile, key: &ForeignKey, last_resort: bool) {
        let schema = &profile.schema;
        let mut pairs: Vec<_> = key.parent.iter().copied().zip(key.child.iter().copied()).collect();
        pairs.sort_unstable();
        let (parent, child): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
        let child_table = schema.column(child[0]).table;
        let known = |&id: &KeyId| self.key(id).child == child && self.key(id).parent == parent;
        if child == parent || self.up(child_table).iter().any(known) {
            return;
        }
        let (confidence, inferred) = match &key.origin {
            Origin::Inferred { confidence, evidence } => (*confidence, Some(evidence.clone())),
            Origin::Declared | Origin::Configured => (1.0, None),
        };
        let family = match (last_resort, self.families.len()) {
            (true, next) => next,
            (false, next) => *self.family_numbers.entry(parent.clone()).or_insert(next),
        };
        let (summary, unique) = (profile.summary(child[0]), &schema.table(child_table).unique);
        let bits = |values: &[Value]| {
            values.iter().fold(0, |bits, value| bits << 1 | u64::from(*value != Value::Null))
        };
        self.add(Key {
            child_table,
            parent_table: schema.column(parent[0]).table,
            family,
            last_resort,
            parent_repeats: last_resort && !profile.summary(parent[0]).all_distinct(),
            confidence,
            inferred,
            one_to_one: unique.iter().any(|set| set.iter().all(|column| child.contains(column))),
            filled_rows: profile.values(child[0]).chunks(64).map(bits).collect(),
            filled: (summary.present() + 1) as f64 / (summary.rows + 1) as f64,
            child,
            parent,
        });
    }

    fn add(&mut self, key: Key) {
        let id = KeyId(self.keys.len());
        self.up[key.child_table.0].push(id);
        self.down[key.parent_table.0].push(id);
        self.families.resize(self.families.len().max(key.family + 1), Vec::new());
        self.families[key.family].push(id);
        self.keys.push(key);
    }

    pub fn key(&self, id: KeyId) -> &Key {
        &self.keys[id.0]
    }

    pub fn keys(&self) -> impl Iterator<Item = (KeyId, &Key)> {
        self.keys.iter().enumerate().map(|(at, key)| (KeyId(at), key))
    }

    pub fn up(&self, table: TableId) -> &[KeyId] {
        &self.up[table.0]
    }

    pub fn down(&self, table: TableId) -> &[KeyId] {
        &self.down[table.0]
    }

    /// The keys that refer to the same columns as this one, itself included.
    pub fn siblings(&self, key: KeyId) -> &[KeyId] {
        &self.families[self.key(key).family]
    }

    /// Whether two keys of one table are each filled in some sampled rows, but never in the same.
    pub fn never_both(&self, left: KeyId, right: KeyId) -> bool {
        let (left, right) = (&self.key(left).filled_rows, &self.key(right).filled_rows);
        left.iter().zip(right).all(|(left, right)| left & right == 0)
            && [left, right].iter().all(|rows| rows.iter().any(|&bits| bits != 0))
    }

    /// Whether one or two likely keys lead from a table to another.
    pub fn belongs_to(&self, table: TableId, owner: TableId) -> bool {
        let parents = |table| {
            let keys = self.up(table).iter().map(|&key| self.key(key));
            keys.filter(|key| key.confidence >= super::LIKELY).map(|key| key.parent_table)
        };
        table != owner && parents(table).any(|it| it == owner || parents(it).any(|it| it == owner))
    }

    /// Whether an inferred key leads where its column's other keys lead by way of further tables.
    pub fn is_shortcut(&self, key: KeyId) -> bool {
        let Key { child, parent, inferred, .. } = self.key(key);
        let mut front = vec![child[0]];
        let is_reached = |step: usize| {
            let onward = front.iter().flat_map(|&column| self.targets(column));
            front = onward.filter(|it| it.1 >= super::LIKELY).map(|it| it.0).collect();
            step > 0 && front.contains(&parent[0])
        };
        inferred.is_some() && (0..4).any(is_reached)
    }

    /// The columns that a column refers to, each with the key's confidence.
    pub fn targets(&self, column: ColumnId) -> &[(ColumnId, f64)] {
        &self.targets[column.0]
    }

    /// The ways to join two tables by keys, as the key that each holds. Doubtful ones come last.
    pub fn ways(&self, left: TableId, right: TableId) -> impl Iterator<Item = [Option<KeyId>; 2]> {
        let held = |keys: [Option<KeyId>; 2]| keys.into_iter().flatten().map(|key| self.key(key));
        let by_keys = |&keys: &_| held(keys).all(|key| !key.last_resort);
        let mut ways: Vec<_> = self.all_ways(left, right).filter(by_keys).collect();
        ways.sort_by_key(|&keys| held(keys).any(|key| key.confidence < super::LIKELY));
        ways.into_iter()
    }

    fn all_ways(&self, left: TableId, right: TableId) -> impl Iterator<Item = [Option<KeyId>; 2]> {
        let to = |from, to| {
            self.up(from).iter().copied().filter(move |&key| self.key(key).parent_table == to)
        };
        let siblings = self.up(left).iter().flat_map(move |&own| {
            let held = self
                .siblings(own)
                .iter()
                .filter(move |&&other| self.key(other).child_table == right);
            held.map(move |&other| [Some(own), Some(other)])
        });
        let direct = to(left, right)
            .map(|key| [Some(key), None])
            .chain(to(right, left).map(|key| [None, Some(key)]));
        direct.chain(siblings)
    }

    /// The first way to join two tables that makes exactly these pairs of columns equal.
    pub fn way(
        &self,
        [left, right]: [TableId; 2],
        pairs: &[(ColumnId, ColumnId)],
    ) -> Option<[Option<KeyId>; 2]> {
        self.all_ways(left, right).find(|&keys| {
            self.pairs(keys).count() == pairs.len()
                && self.pairs(keys).all(|pair| pairs.contains(&pair))
        })
    }

    /// The same, for pairs that are all of two tables, in one order.
    pub fn way_of(&self, schema: &Schema, pairs: &[[ColumnId; 2]]) -> Option<[Option<KeyId>; 2]> {
        let tables = pairs.first()?.map(|column| schema.column(column).table);
        self.way(tables, &pairs.iter().map(|&pair| pair.into()).collect::<Vec<_>>())
    }

    /// How surely one of two columns refers to the other, and how surely both refer to a third.
    pub fn linked(&self, left: ColumnId, right: ColumnId) -> (f64, f64) {
        let refers = |from, to| {
            let keys = self.targets(from).iter().filter(|(target, _)| *target == to);
            keys.map(|(_, confidence)| *confidence).fold(0.0, f64::max)
        };
        let shared = self.targets(left).iter().map(|&(to, sure)| sure * refers(right, to));
        (refers(left, right).max(refers(right, left)), shared.fold(0.0, f64::max))
    }

    /// The pairs of equal columns when two tables holding these keys are joined.
    pub fn pairs(&self, keys: [Option<KeyId>; 2]) -> impl Iterator<Item = (ColumnId, ColumnId)> {
        let side = |own: Option<KeyId>, other: Option<KeyId>| match (own, other) {
            (Some(own), _) => self.key(own).child.as_slice(),
            (None, Some(other)) => self.key(other).parent.as_slice(),
            (None, None) => &[],
        };
        side(keys[0], keys[1]).iter().copied().zip(side(keys[1], keys[0]).iter().copied())
    }

    /// The evidence for such a join, if it rests on a key that is not declared.
    pub fn inferred(&self, keys: [Option<KeyId>; 2]) -> Option<&str> {
        keys.into_iter().flatten().find_map(|key| self.key(key).inferred.as_deref())
    }

    /// For each side of such a join, whether several of its rows can match one of the other's.
    pub fn many(&self, keys: [Option<KeyId>; 2]) -> [bool; 2] {
        let repeats = keys.into_iter().flatten().any(|key| self.key(key).parent_repeats);
        keys.map(|key| key.map_or(repeats, |key| !self.key(key).one_to_one))
    }
}
