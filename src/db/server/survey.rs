//! Picks a bounded number of a table's rows on the server, for a sample or for probes.
//! A table that is too slow or that fails gives no evidence, and the session goes on.

use std::time::Duration;

use super::rounds::{Answers, Statement, Step};
use super::{Class, Connector, Row, Storage, count, field, time_for};
use crate::db::{Budget, CELL_BYTES, ColumnId, RowCount, Sample, TableId, TableKind, Value};

/// A sample is picked from about this many rows, since `TABLESAMPLE` takes whole pages.
pub const POOL: u64 = 8000;
/// All that a view gets, so that a heavy one does not hold up the first question.
const VIEW_TIME: Duration = Duration::from_millis(100);
/// What a table gets beyond its budget, for a cold disk or a distant shard.
const TABLE_TIME: Duration = Duration::from_secs(2);
const MOST_SHARDS: usize = 64;

pub struct Survey<'a> {
    pub(super) server: &'a dyn Connector,
    table: TableId,
    pub(super) storage: &'a Storage,
    answers: &'a Answers,
}

impl<'a> Survey<'a> {
    pub fn new(server: &'a dyn Connector, table: TableId, answers: &'a Answers) -> Self {
        let counted = server.heads().and_then(|heads| heads.storage(table));
        Self {
            server,
            table,
            storage: counted.unwrap_or(&server.catalog().storage[table.0]),
            answers,
        }
    }

    pub fn sample(&self, rows: u64) -> Step<Sample> {
        self.sample_of(&self.server.catalog().schema.table(self.table).columns, rows)
    }

    pub fn sample_of(&self, columns: &[ColumnId], rows: u64) -> Step<Sample> {
        let shown: Vec<_> = columns.iter().map(|&column| shown(self.server, column)).collect();
        let (shown, pool) = (shown.join(", "), if self.is_view() { rows } else { POOL.max(rows) });
        // Names in the inner query are the table's, so the added columns need unlikely ones.
        let [total, number] =
            ["icicle rows", "icicle row"].map(|it| self.server.dialect().quote(it));
        let shuffled = self.server.hash(&number);
        let (answer, whole) = self.over_rows(columns, pool, |source| {
            let sql = format!(
                "SELECT {total}, {shown} FROM (
                    SELECT *, count(*) OVER () AS {total} FROM ({}) s ORDER BY {shuffled} LIMIT {rows}
                ) s ORDER BY {number}", self.server.numbered(source, &number)
            );
            self.ask(&sql, pool)
        })?;
        let answer = answer.unwrap_or_default();
        let read = answer.first().map_or(0, |row| count(row, 0));
        let values = |(&column, position)| {
            answer.iter().map(|row| self.value(column, field(row, position))).collect()
        };
        Ok(Sample {
            columns: columns.iter().zip(1..).map(values).collect(),
            total: if whole {
                RowCount::Exact(read)
            } else {
                RowCount::About(self.storage.size.max(read))
            },
            whole: whole && read <= rows,
        })
    }

    /// The first rows of these columns. `None` if they cannot be read.
    pub fn head(
        &self,
        columns: &[ColumnId],
        rows: u64,
    ) -> Step<Option<impl Iterator<Item = Vec<Value>>>> {
        let shown: Vec<_> = columns.iter().map(|&column| shown(self.server, column)).collect();
        let sql = format!("SELECT {} FROM {} LIMIT {rows}", shown.join(", "), self.storage.sql);
        let values = move |row: &Row| {
            columns.iter().zip(row).map(|(&id, text)| self.value(id, text.as_deref())).collect()
        };
        Ok(self.ask(&sql, rows)?.map(|answer| answer.iter().map(values)))
    }

    /// Runs a query over about `limit` rows of these columns, and says whether that was all of
    /// them. The query's first field must be the number of rows it was given.
    pub fn over_rows(
        &self,
        columns: &[ColumnId],
        limit: u64,
        query: impl Fn(&str) -> Step<Option<&'a [Row]>>,
    ) -> Step<(Option<&'a [Row]>, bool)> {
        let names: Vec<_> =
            distinct(columns.iter().copied()).into_iter().map(|id| self.column(id).0).collect();
        let select = format!("SELECT {} FROM", names.join(", "));
        let read = |answer: &[Row]| answer.first().map_or(0, |row| count(row, 0));
        let spread = spread(self.server, self.storage, &select, limit);
        // The estimate may be stale either way, so each reading is checked against what it finds.
        if self.storage.size > limit
            && let Some(source) = &spread
        {
            let answer = query(source)?;
            if answer.is_none_or(|answer| read(answer) > limit / 4) {
                return Ok((answer, false));
            }
        }
        let answer = query(&format!("{select} {} LIMIT {}", self.storage.sql, limit + 1))?;
        let whole = answer.is_some_and(|answer| read(answer) <= limit);
        match spread.filter(|_| answer.is_some() && !whole && !self.storage.local) {
            Some(source) => Ok((query(&source)?, false)),
            None => Ok((answer, whole)),
        }
    }

    /// `None` if the server refuses the query or takes too long over it.
    pub fn ask(&self, sql: &str, rows: u64) -> Step<Option<&'a [Row]>> {
        let time = time_for(Budget::Rows(rows)).map(|time| time + TABLE_TIME);
        let time = if self.is_view() { Some(VIEW_TIME) } else { time };
        self.answers.get(Statement { sql: sql.into(), time })
    }

    pub fn is_view(&self) -> bool {
        !self.storage.local
            && self.server.catalog().schema.table(self.table).kind == TableKind::View
    }

    pub fn column(&self, id: ColumnId) -> (String, Class) {
        let name = self.server.dialect().quote(&self.server.catalog().schema.column(id).name);
        (name, self.server.catalog().classes[id.0])
    }

    pub fn value(&self, column: ColumnId, text: Option<&str>) -> Value {
        self.server.catalog().classes[column.0].value(text).shortened()
    }
}

/// SQL for the start of a column's text.
pub fn shown(server: &dyn Connector, id: ColumnId) -> String {
    let (catalog, dialect) = (server.catalog(), server.dialect());
    let name = dialect.quote(&catalog.schema.column(id).name);
    match catalog.classes[id.0] {
        Class::Bytes => {
            let start = server.as_hex(&name, CELL_BYTES);
            dialect.concat(&[&format!("octet_length({name})"), &dialect.text(r"\x"), &start])
        }
        class => format!("left({}, {CELL_BYTES})", server.as_text(&name, class)),
    }
}

pub fn distinct(columns: impl Iterator<Item = ColumnId>) -> Vec<ColumnId> {
    columns.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// A query for up to `limit` rows from all over the table, if it offers a way to that.
fn spread(server: &dyn Connector, storage: &Storage, select: &str, limit: u64) -> Option<String> {
    if storage.local {
        return server.spread(storage, select, limit);
    }
    // A foreign server ignores TABLESAMPLE but is sent a LIMIT, so each shard gives its share.
    let all = &storage.partitions;
    if all.is_empty() || !all.iter().all(|partition| partition.readable) {
        return None;
    }
    let shards = all.iter().step_by(all.len().div_ceil(MOST_SHARDS));
    let share = (limit / shards.len() as u64).max(1);
    let parts = shards.map(|shard| {
        let head = || format!("{select} {} LIMIT {share}", shard.sql);
        format!(
            "({})",
            spread(server, shard, select, share)
                .filter(|_| shard.size > share)
                .unwrap_or_else(head)
        )
    });
    Some(parts.collect::<Vec<_>>().join(" UNION ALL "))
}
