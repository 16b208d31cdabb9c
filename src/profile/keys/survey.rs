//! What inference knows about each table and column before it compares any two.
//! It also holds the only reads that inference makes beyond the samples.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::names::Name;
use super::values::{Values, code};
use crate::db::{self, Budget, Cancel, ColumnId, RowSink, Schema, TableId, TableKind, Value};
use crate::profile::{Kind, Profile};

/// Text longer than this on average is prose, not a key.
const LONGEST_KEY: f64 = 48.0;
/// The most rows read from one table, and about the most from all of them together.
const TABLE_ROWS: u64 = 25_000;
const ALL_ROWS: u64 = 400_000;

pub(super) struct Survey<'a> {
    pub profile: &'a Profile,
    pub schema: &'a Schema,
    cancel: &'a Cancel,
    tables: Vec<Name>,
    columns: Vec<Name>,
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
        let large = schema.table_ids().filter(|&id| !profile.sample(id).whole).count() as u64;
        Self {
            profile,
            schema,
            cancel,
            tables: schema.tables.iter().map(Name::of_table).collect(),
            columns: schema.tables.iter().flat_map(|it| Name::of_columns(schema, it)).collect(),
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

    /// The share of a table that so many of its rows make up, given that they are not all of it.
    fn share(&self, table: TableId, rows: usize) -> f64 {
        (rows as f64 / self.profile.sample(table).total.get().max(1) as f64).min(0.99)
    }

    pub fn sample(&self, columns: &[ColumnId]) -> Scan {
        let codes = |&id: &ColumnId| self.profile.values(id).iter().map(code).collect();
        let read = columns.first().map_or(1.0, |&first| match self.table_of(first) {
            table if self.profile.sample(table).whole => 1.0,
            table => self.share(table, self.profile.values(first).len()),
        });
        Scan { columns: columns.iter().map(codes).collect(), read }
    }

    pub fn sampled(&self, column: ColumnId) -> &Values {
        self.values[column.0].get_or_init(|| {
            let Scan { columns, read } = self.sample(&[column]);
            Values::new(columns.into_iter().flatten(), read)
        })
    }

    /// Reads more of a table than its sample, where that has rows left out. With `while_unique`
    /// it stops early once every column has shown many repeats. None if the sample must do.
    pub fn scan(
        &self,
        table: TableId,
        columns: &[ColumnId],
        while_unique: bool,
    ) -> db::Result<Option<Scan>> {
        if columns.is_empty() || self.profile.sample(table).whole || self.is_linked(table) {
            return Ok(None);
        }
        let (about, dialect) = (self.schema.table(table), self.profile.db.dialect());
        let from: Vec<_> = about
            .namespace
            .iter()
            .chain([&about.bare_name])
            .map(|name| dialect.quote(name))
            .collect();
        let list: Vec<_> =
            columns.iter().map(|&id| dialect.quote(&self.schema.column(id).name)).collect();
        let limit = self.row_limit;
        let sql = format!("SELECT {} FROM {} LIMIT {limit}", list.join(", "), from.join("."));
        let columns = vec![Vec::new(); columns.len()];
        let mut sink = Collector { columns, rows: 0, while_unique, stopped: false };
        let read = self.profile.db.stream(&sql, Budget::Rows(limit * 20), self.cancel, &mut sink);
        let Some(()) = db::if_readable(read)? else { return Ok(None) };
        let whole = !sink.stopped && (sink.rows as u64) < limit;
        let read = if whole { 1.0 } else { self.share(table, sink.rows) };
        Ok(Some(Scan { columns: sink.columns, read }))
    }
}

struct Collector {
    columns: Vec<Vec<Option<i64>>>,
    rows: usize,
    while_unique: bool,
    stopped: bool,
}

impl RowSink for Collector {
    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        // A sample spread over a sorted table misses the repeats that its first rows show at once.
        const FIRST_ROWS: usize = 256;
        self.columns.iter_mut().zip(row).for_each(|(codes, value)| codes.push(code(value)));
        self.rows += 1;
        let repeats = |codes: &Vec<_>| {
            Values::new(codes.iter().copied(), 0.0).distinct() * 10 < FIRST_ROWS * 9
        };
        self.stopped =
            self.while_unique && self.rows == FIRST_ROWS && self.columns.iter().all(repeats);
        if self.stopped { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
