//! For a cluster, where every statement is slow: each table's first rows are fetched once, when the
//! table is first wanted, and kept. They give its sample, the rows that key inference reads, and for
//! a small table the answers to probes.

use std::sync::OnceLock;
use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::survey::shown;
use super::{Connector, Row, Statement, Storage, count, rounds};
use crate::db::{
    Cancel, ColumnId, Each, Equality, Error, Probe, Probed, Result, RowCount, Sample, Schema,
    TableId, TableKind, TakeRow, Test, Value, each, if_readable,
};

/// So many tables are all fetched at the start. Of more, so many get a long head.
const FEW_TABLES: usize = 20;
/// The rows of a short head, and the most rows and cells of a long one.
const SHORT: u64 = 1000;
const LONG: u64 = 25_000;
const LONG_CELLS: u64 = 200_000;
/// How long fetching a table's head may take. A view's, a count or a spread sample gets less.
const HEAD_TIME: Duration = Duration::from_secs(20);
const GLANCE_TIME: Duration = Duration::from_secs(2);
/// A spread sample is taken from at most so many of a table's first rows.
const SPREAD_OVER: u64 = 5_000_000;
/// A cluster looks through so many rows about as quickly as through a few.
const LEAST_PROBED: u64 = 2_000_000;
/// A `LIMIT` has 32 bits there.
const MOST_PROBED: u64 = 2_000_000_000;

pub struct Heads(Vec<OnceLock<Result<Head>>>);

struct Head {
    /// The values of each column, from at most `limit` rows.
    columns: Vec<Vec<Value>>,
    limit: u64,
    /// The same from all over a table that has more rows.
    spread: Option<Vec<Vec<Value>>>,
    total: RowCount,
    storage: Storage,
    comments: Vec<Option<String>>,
}

impl Head {
    fn rows(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    fn is_whole(&self) -> bool {
        (self.rows() as u64) < self.limit
    }

    fn sample(&self, rows: usize) -> Sample {
        let columns = self.spread.as_ref().unwrap_or(&self.columns);
        let (held, rng) = (columns.first().map_or(0, Vec::len), &mut ChaCha8Rng::seed_from_u64(0));
        let mut picked = rand::seq::index::sample(rng, held, rows.min(held)).into_vec();
        picked.sort_unstable();
        let pick = |values: &Vec<Value>| picked.iter().map(|&row| values[row].clone()).collect();
        let whole = self.is_whole() && held <= rows;
        Sample { columns: columns.iter().map(pick).collect(), total: self.total, whole }
    }

    fn values(&self, schema: &Schema, column: ColumnId) -> &[Value] {
        &self.columns[schema.position(column).1]
    }

    /// None unless the head is the whole table, and the engine has no say in any of the tests.
    fn probe(&self, server: &dyn Connector, probes: &[Probe]) -> Option<Vec<Probed>> {
        let schema = &server.catalog().schema;
        let answer = |Probe { column, test }: &Probe| {
            let (about, values) = (schema.column(*column), self.values(schema, *column));
            let mut found = Probed { seen: values.len() as u64, whole: true, ..Probed::default() };
            values.iter().filter(|it| test.passes(it)).for_each(|it| found.hit(it.cell()));
            let is_for_engine = about.equality == Equality::ByEngine
                && matches!(test, Test::Equals(Value::Text(text))
                    if server.comparison(&about.declared, text).is_some());
            (found.hits > 0 || !is_for_engine).then_some(found)
        };
        self.is_whole().then(|| probes.iter().map(answer).collect())?
    }
}

/// Splits rows of text into the values of a table's columns.
fn columns(server: &dyn Connector, table: TableId, rows: &[Row]) -> Vec<Vec<Value>> {
    let catalog = server.catalog();
    let values = |(at, id): (usize, &ColumnId)| {
        let value = |row| catalog.classes[id.0].value(super::field(row, at)).shortened();
        rows.iter().map(value).collect()
    };
    catalog.schema.table(table).columns.iter().enumerate().map(values).collect()
}

/// The start of a query for a table's columns as text, up to the table's name.
fn select(server: &dyn Connector, table: TableId) -> String {
    let ids = server.catalog().schema.table(table).columns.iter();
    format!("SELECT {} FROM", ids.map(|&id| shown(server, id)).collect::<Vec<_>>().join(", "))
}

/// Counts the tables that are longer than their heads, and samples them all over, where that is quick.
fn look_further(
    server: &dyn Connector,
    mut long: Vec<(TableId, &mut Head)>,
    cancel: &Cancel,
) -> Result<()> {
    let glance = |sql| Statement { sql, time: Some(GLANCE_TIME) };
    let counts = long.iter().map(|it| glance(format!("SELECT count(*) FROM {}", it.1.storage.sql)));
    let counts = server.ask(&counts.collect::<Vec<_>>(), cancel)?;
    let (mut samples, mut sampled) = (Vec::new(), Vec::new());
    for ((table, head), counted) in long.iter_mut().zip(counts) {
        if let Ok([row]) = counted.as_deref() {
            (head.storage.size, head.total) = (count(row, 0), RowCount::Exact(count(row, 0)));
            let first =
                Storage { size: head.storage.size.min(SPREAD_OVER), ..head.storage.clone() };
            if let Some(sql) = server.spread(&first, &select(server, *table), SHORT) {
                samples.push(glance(sql));
                sampled.push((*table, head));
            }
        }
    }
    for ((table, head), rows) in sampled.into_iter().zip(server.ask(&samples, cancel)?) {
        head.spread = rows.ok().map(|rows| columns(server, table, &rows));
    }
    Ok(())
}

impl Heads {
    #[cfg_attr(not(feature = "spark"), expect(dead_code))]
    pub fn new(tables: usize) -> Self {
        Self(std::iter::repeat_with(OnceLock::new).take(tables).collect())
    }

    fn head(&self, table: TableId) -> Result<&Head> {
        self.0[table.0].get().ok_or(Error::OverBudget)?.as_ref().map_err(Error::clone)
    }

    /// A view may set the whole cluster to work, so it waits until a question needs it.
    pub fn is_at_hand(&self, schema: &Schema, table: TableId) -> bool {
        self.0[table.0].get().is_some()
            || self.0.len() <= FEW_TABLES && schema.table(table).kind == TableKind::Table
    }

    /// A fetched table's storage, with its size.
    pub fn storage(&self, table: TableId) -> Option<&Storage> {
        self.head(table).ok().map(|head| &head.storage)
    }

    pub fn comments(&self, table: TableId) -> &[Option<String>] {
        self.head(table).map_or(&[], |head| &head.comments)
    }

    /// Fetches the heads that are not here yet. One that cannot be read is not tried again.
    pub fn fetch(&self, server: &dyn Connector, tables: &[TableId], cancel: &Cancel) -> Result<()> {
        let (catalog, held) = (server.catalog(), self.0.iter().filter_map(OnceLock::get).count());
        let is_view = |table| catalog.schema.table(table).kind == TableKind::View;
        let limit = |(&table, number): (&TableId, usize)| {
            let rows = LONG_CELLS / catalog.schema.table(table).columns.len().max(1) as u64;
            let is_long = number < FEW_TABLES && !is_view(table);
            (table, if is_long { rows.clamp(SHORT, LONG) } else { SHORT })
        };
        let missing = tables.iter().filter(|table| self.0[table.0].get().is_none());
        let wanted: Vec<_> = missing.zip(held..).map(limit).collect();
        let statement = |&(table, limit): &(TableId, u64)| Statement {
            sql: format!(
                "{} {} LIMIT {limit}",
                select(server, table),
                catalog.storage[table.0].sql
            ),
            time: Some(if is_view(table) { GLANCE_TIME } else { HEAD_TIME }),
        };
        let answers = server.ask(&wanted.iter().map(statement).collect::<Vec<_>>(), cancel)?;
        let head = |(&(table, limit), rows): (&(TableId, u64), Result<Vec<Row>>)| {
            let (rows, listed) = (rows?, &catalog.storage[table.0]);
            let read = rows.len() as u64;
            let total = match read < limit {
                true => RowCount::Exact(read),
                false => RowCount::About(listed.size.max(read)),
            };
            Ok(Head {
                columns: columns(server, table, &rows),
                limit,
                spread: None,
                total,
                storage: Storage { size: total.get(), ..listed.clone() },
                comments: if_readable(server.comments(table, cancel))?.unwrap_or_default(),
            })
        };
        let mut heads = each(wanted.iter().zip(answers).map(head))?;
        let read = wanted
            .iter()
            .zip(&mut heads)
            .filter_map(|(it, head)| Some((it.0, head.as_mut().ok()?)));
        let long = read.filter(|(table, head)| !head.is_whole() && !is_view(*table));
        look_further(server, long.collect(), cancel)?;
        wanted.iter().zip(heads).for_each(|((table, _), head)| drop(self.0[table.0].set(head)));
        Ok(())
    }

    pub fn sample_all(
        &self,
        server: &dyn Connector,
        tables: &[TableId],
        rows: usize,
        cancel: &Cancel,
    ) -> Each<Sample> {
        self.fetch(server, tables, cancel)?;
        Ok(tables.iter().map(|&table| Ok(self.head(table)?.sample(rows))).collect())
    }

    /// What a head cannot answer is looked for on the cluster.
    pub fn probe_all(
        &self,
        server: &dyn Connector,
        sets: &[Vec<Probe>],
        max_rows: u64,
        cancel: &Cancel,
    ) -> Each<Vec<Probed>> {
        let head = |set: &[Probe]| self.head(server.catalog().schema.column(set[0].column).table);
        let here: Vec<Result<_>> =
            sets.iter().map(|set| Ok(head(set)?.probe(server, set))).collect();
        let open = sets.iter().zip(&here).filter(|(_, found)| matches!(found, Ok(None)));
        let open: Vec<_> = open.map(|(set, _)| set.clone()).collect();
        let mut there =
            rounds::probe_all(server, &open, max_rows.clamp(LEAST_PROBED, MOST_PROBED), cancel)?
                .into_iter();
        let either = |found: Result<Option<_>>| {
            found.transpose().or_else(|| there.next()).unwrap_or(Err(Error::OverBudget))
        };
        Ok(here.into_iter().map(either).collect())
    }

    pub fn read(
        &self,
        schema: &Schema,
        sets: &[&[ColumnId]],
        rows: u64,
        take: TakeRow,
    ) -> Vec<Result<u64>> {
        let read = |(at, set): (usize, &&[ColumnId])| {
            let head = self.head(schema.column(set[0]).table)?;
            let _ = (0..head.rows().min(rows as usize)).try_for_each(|row| {
                take(
                    at,
                    &set.iter().map(|&id| head.values(schema, id)[row].clone()).collect::<Vec<_>>(),
                )
            });
            Ok(head.limit.min(rows))
        };
        sets.iter().enumerate().map(read).collect()
    }
}
