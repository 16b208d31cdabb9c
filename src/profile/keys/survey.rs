//! What inference knows about each table and column before it compares any two.
//! It also holds the only reads that inference makes beyond the samples.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::mentions;
use super::names::Name;
use super::values::{Form, Values};
use crate::db::{self, Cancel, ColumnId, Schema, TableId, TableKind, Value};
use crate::profile::{Kind, Profile};

/// Text longer than this on average is prose, not a key.
const LONGEST_KEY: f64 = 48.0;
/// The most rows read from one table, and about the most from all of them together.
const TABLE_ROWS: u64 = 25_000;
const ALL_ROWS: u64 = 400_000;

pub(super) struct Survey<'a> {
    pub profile: &'a Profile,
    pub schema: &'a Schema,
    pub cancel: &'a Cancel,
    tables: Vec<Name>,
    columns: Vec<Name>,
    mentions: Vec<Vec<(TableId, f64)>>,
    values: Vec<OnceLock<Values>>,
    /// Whether each table is at either end of a key that was given.
    linked: Vec<bool>,
    /// The columns that refer by a key that was given.
    referring: HashSet<ColumnId>,
    row_limit: u64,
}

/// The codes in some columns of a table's first rows.
pub(super) struct Scan {
    pub columns: Vec<Vec<Option<i64>>>,
    /// The share of the table that was read.
    pub read: f64,
}

impl<'a> Survey<'a> {
    pub fn new(profile: &'a Profile, cancel: &'a Cancel) -> Self {
        let schema = &profile.schema;
        let mut linked = vec![false; schema.tables.len()];
        for &column in schema.keys.iter().flat_map(|key| key.child.iter().chain(&key.parent)) {
            linked[schema.column(column).table.0] = true;
        }
        let is_large = |&id: &TableId| profile.is_sampled(id) && !profile.sample(id).whole;
        let large = schema.table_ids().filter(is_large).count() as u64;
        let prefixes = &profile.prefixes;
        let tables: Vec<_> = schema.tables.iter().map(|it| Name::of_table(it, prefixes)).collect();
        let of_table = |(table, name)| Name::of_columns(schema, table, name, prefixes);
        Self {
            profile,
            schema,
            cancel,
            columns: schema.tables.iter().zip(&tables).flat_map(of_table).collect(),
            tables,
            mentions: mentions::find(schema),
            values: vec![OnceLock::new(); schema.columns.len()],
            linked,
            referring: schema.keys.iter().flat_map(|key| key.child.iter().copied()).collect(),
            row_limit: (ALL_ROWS / large.max(1)).clamp(1000, TABLE_ROWS),
        }
    }

    pub fn table_of(&self, column: ColumnId) -> TableId {
        self.schema.column(column).table
    }

    pub fn name(&self, column: ColumnId) -> &Name {
        &self.columns[column.0]
    }

    pub fn table_name(&self, table: TableId) -> &Name {
        &self.tables[table.0]
    }

    /// The weight of the column's comment naming the table, or 0.
    pub fn mention(&self, column: ColumnId, table: TableId) -> f64 {
        self.mentions[column.0].iter().filter(|it| it.0 == table).map(|it| it.1).fold(0.0, f64::max)
    }

    pub fn table_sql(&self, table: TableId) -> String {
        self.schema.table(table).sql(self.profile.db.dialect())
    }

    pub fn column_sql(&self, column: ColumnId) -> String {
        self.profile.db.dialect().quote(&self.schema.column(column).name)
    }

    pub fn is_view(&self, table: TableId) -> bool {
        self.schema.table(table).kind == TableKind::View
    }

    pub fn is_linked(&self, table: TableId) -> bool {
        self.linked[table.0]
    }

    pub fn refers_already(&self, column: ColumnId) -> bool {
        self.referring.contains(&column)
    }

    pub fn base_tables(&self) -> Vec<TableId> {
        self.schema.table_ids().filter(|&id| !self.is_view(id)).collect()
    }

    /// Whether the column holds the kind of value that keys are made of.
    pub fn is_key_like(&self, column: ColumnId) -> bool {
        let summary = self.profile.summary(column);
        let whole = |value: &Value| value.as_number().is_none_or(|number| number.fract() == 0.0);
        match summary.kind {
            Kind::Real => self.profile.values(column).iter().all(whole),
            Kind::Blob => self.name(column).marker.is_some(),
            _ => summary.length <= LONGEST_KEY,
        }
    }

    /// Whether the column holds times of day, which seldom link tables.
    pub fn is_timestamp(&self, column: ColumnId) -> bool {
        let summary = self.profile.summary(column);
        summary.kind == Kind::Date && summary.length > "2000-01-01".len() as f64
    }

    /// The share of a table that so many of its rows make up, given that they are not all of it.
    fn share(&self, table: TableId, rows: usize) -> f64 {
        (rows as f64 / self.profile.sample(table).total.get().max(1) as f64).min(0.99)
    }

    pub fn sample(&self, columns: &[ColumnId]) -> Scan {
        self.sample_as(columns, Form::Exact)
    }

    fn sample_as(&self, columns: &[ColumnId], form: Form) -> Scan {
        let codes =
            |&id: &ColumnId| self.profile.values(id).iter().map(|it| form.code(it)).collect();
        let read = columns.first().map_or(1.0, |&first| match self.table_of(first) {
            table if self.profile.sample(table).whole => 1.0,
            table => self.share(table, self.profile.values(first).len()),
        });
        Scan { columns: columns.iter().map(codes).collect(), read }
    }

    pub fn sampled(&self, column: ColumnId) -> &Values {
        self.values[column.0].get_or_init(|| self.sampled_as(column, Form::Exact))
    }

    pub fn sampled_as(&self, column: ColumnId, form: Form) -> Values {
        let Scan { columns, read } = self.sample_as(&[column], form);
        Values::new(columns.into_iter().flatten(), read)
    }

    /// A column's values in its sample and in the first rows of its table.
    pub fn read_as(&self, column: ColumnId, form: Form) -> db::Result<Values> {
        let sampled = self.sampled_as(column, form);
        Ok(match self.read(&[&[column]], false, form)?.pop().flatten() {
            Some(scan) => Values::new(scan.columns.into_iter().flatten(), scan.read).with(&sampled),
            None => sampled,
        })
    }

    /// For each set of one table's columns, reads more rows than the sample has. With
    /// `while_unique` it stops early once every column has shown many repeats. None where the
    /// sample must do.
    pub fn scan(&self, sets: &[&[ColumnId]], while_unique: bool) -> db::Result<Vec<Option<Scan>>> {
        let is_linked = |set: &[ColumnId]| set.iter().any(|&id| self.is_linked(self.table_of(id)));
        let sets: Vec<_> = sets.iter().map(|&set| if is_linked(set) { &[] } else { set }).collect();
        self.read(&sets, while_unique, Form::Exact)
    }

    fn read(
        &self,
        sets: &[&[ColumnId]],
        while_unique: bool,
        form: Form,
    ) -> db::Result<Vec<Option<Scan>>> {
        let has_more = |set: &[ColumnId]| {
            set.first().is_some_and(|&first| !self.profile.sample(self.table_of(first)).whole)
        };
        let wanted: Vec<_> = sets.iter().copied().filter(|set| has_more(set)).collect();
        let collector = |set: &&[ColumnId]| {
            let columns = vec![Vec::new(); set.len()];
            Mutex::new(Collector { columns, form, rows: 0, while_unique, stopped: false })
        };
        let collectors: Vec<_> = wanted.iter().map(collector).collect();
        let take = |at: usize, row: &[Value]| {
            collectors[at].lock().unwrap_or_else(PoisonError::into_inner).row(row)
        };
        let outcomes = self.profile.db.read_heads(&wanted, self.row_limit, &take, self.cancel)?;
        let mut read = collectors.into_iter().zip(outcomes);
        let scan = |set: &&[ColumnId]| {
            let (collector, outcome) = has_more(set).then(|| read.next())??;
            let limit = outcome.ok()?;
            let Collector { columns, rows, stopped, .. } = collector.into_inner().ok()?;
            let whole = !stopped && (rows as u64) < limit;
            let read = if whole { 1.0 } else { self.share(self.table_of(set[0]), rows) };
            Some(Scan { columns, read })
        };
        Ok(sets.iter().map(scan).collect())
    }
}

struct Collector {
    columns: Vec<Vec<Option<i64>>>,
    form: Form,
    rows: usize,
    while_unique: bool,
    stopped: bool,
}

impl Collector {
    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        // A sample spread over a sorted table misses the repeats that its first rows show at once.
        const FIRST_ROWS: usize = 256;
        for (codes, value) in self.columns.iter_mut().zip(row) {
            codes.push(self.form.code(value));
        }
        self.rows += 1;
        let repeats = |codes: &Vec<_>| {
            Values::new(codes.iter().copied(), 0.0).distinct() * 10 < FIRST_ROWS * 9
        };
        self.stopped =
            self.while_unique && self.rows == FIRST_ROWS && self.columns.iter().all(repeats);
        if self.stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
