//! Visits a bounded number of a table's rows, spread from its start to its end.
//! It seeks by key, so the time does not grow with the table, and it reads the same rows each time.

use std::collections::BinaryHeap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Params, Row, Statement};

use super::guard;
use crate::db::RowCount;

/// In how many places a large table is read.
const RUNS: usize = 128;
/// Keys that have no gap at this many places are taken to have none, which saves page reads.
const SOUNDINGS: usize = 16;
/// Up to this many rows, a table is counted.
const COUNTED: u64 = 20_000;
/// How many rows are stepped over in a table that offers no integer key to seek by.
const WALKED: u64 = 100_000;
/// A scan of more rows than this lets go of its lock between runs, so that others can write.
const HELD: u64 = 100_000;

pub type Visit<'a> = dyn FnMut(&Row) -> rusqlite::Result<()> + 'a;

pub struct Scan<'a> {
    pub connection: &'a Connection,
    /// SQL for the table, for the columns to read, and for what the rows are stored by.
    pub table: &'a str,
    pub columns: &'a str,
    pub order: Option<&'a str>,
}

/// A range of keys. Ranges are ordered by width, so that a heap gives the widest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Span {
    width: u64,
    low: i64,
    high: i64,
}

impl Span {
    fn new(low: i64, high: i64) -> Self {
        Self { width: high.abs_diff(low).saturating_add(1), low, high }
    }
}

/// Rows still to be read in a span, and how many of its keys have been passed.
struct Run {
    wanted: u64,
    covered: u64,
}

impl Run {
    fn read(
        &mut self,
        between: &mut Statement,
        keys: Span,
        backward: bool,
        visit: &mut Visit,
    ) -> rusqlite::Result<()> {
        let key = between.column_count() - 1;
        let mut passed = if self.wanted == 0 { 0 } else { keys.width };
        take(between, [keys.low, keys.high], self.wanted, &mut |row| {
            self.wanted -= 1;
            if self.wanted == 0
                && let Ok(reached) = row.get(key)
            {
                passed = Span::new(reached, if backward { keys.high } else { keys.low }).width;
            }
            visit(row)
        })?;
        self.covered = self.covered.saturating_add(passed);
        Ok(())
    }
}

impl Scan<'_> {
    /// Visits at most `limit` rows. Returns `None` if that was all of them, and otherwise an
    /// estimate of how many there are.
    pub fn run(&self, limit: u64, visit: &mut Visit) -> rusqlite::Result<Option<u64>> {
        let Some(order) = self.order else { return self.head(limit, visit) };
        // One transaction saves taking the file's lock for each of many short statements.
        let _lock = (limit <= HELD).then(|| self.connection.unchecked_transaction()).transpose()?;
        let range = self.range(order)?;
        if range.is_none() && self.has_rowid() {
            return Ok(None);
        }
        let fits = self.fits(range, limit)?;
        if fits && range.is_none_or(|range| range.width.min(limit) <= HELD) {
            return self.head(limit, visit);
        }
        match range.map(|range| self.split(order, range)).transpose()?.flatten() {
            Some(spans) if fits => self.all(order, &spans, visit).map(|()| None),
            Some(spans) => self.runs(order, &spans, limit, visit).map(Some),
            None if fits => self.head(limit, visit),
            None => self.ends(order, limit, visit).map(Some),
        }
    }

    /// Whether the table has at most `limit` rows.
    pub fn is_within(&self, limit: u64) -> rusqlite::Result<bool> {
        let range = self.order.map(|order| self.range(order)).transpose()?;
        self.fits(range.flatten(), limit)
    }

    /// The exact size of a table that is thought to be small.
    pub fn count(&self, estimate: u64) -> rusqlite::Result<RowCount> {
        if self.order.is_none() || estimate > COUNTED || !self.is_within(2 * COUNTED)? {
            return Ok(RowCount::About(estimate));
        }
        self.count_all().map(RowCount::Exact)
    }

    fn count_all(&self) -> rusqlite::Result<u64> {
        let sql = format!("SELECT count(*) FROM {}", self.table);
        let rows: i64 = self.prepare(&sql)?.query_row([], |row| row.get(0))?;
        Ok(rows.unsigned_abs())
    }

    fn prepare(&self, sql: &str) -> rusqlite::Result<Statement<'_>> {
        guard::prepare(self.connection, sql)
    }

    /// A rowid is a unique integer. Any other order is a column, whose name is quoted.
    fn has_rowid(&self) -> bool {
        self.order.is_some_and(|order| !order.starts_with('"'))
    }

    fn fits(&self, range: Option<Span>, limit: u64) -> rusqlite::Result<bool> {
        if self.has_rowid() && range.is_none_or(|range| range.width <= limit) {
            return Ok(true);
        }
        let sql = format!("SELECT 1 FROM {} LIMIT 1 OFFSET ?1", self.table);
        Ok(!self.prepare(&sql)?.exists([signed(limit)])?)
    }

    /// The least and greatest key, if they are integers.
    fn range(&self, order: &str) -> rusqlite::Result<Option<Span>> {
        let table = self.table;
        let sql = format!(
            "SELECT (SELECT min({order}) FROM {table}), (SELECT max({order}) FROM {table})"
        );
        let ends = self.prepare(&sql)?.query_row([], integers)?;
        Ok(ends.map(|(low, high)| Span::new(low, high)))
    }

    /// Halves the widest span again and again. Each half shrinks to the keys it really holds, so
    /// gaps and outliers among the keys cost little.
    fn split(&self, order: &str, range: Span) -> rusqlite::Result<Option<Vec<Span>>> {
        let table = self.table;
        let mut neighbours = self.prepare(&format!(
            "SELECT (SELECT max({order}) FROM {table} WHERE {order} <= ?1),
                    (SELECT min({order}) FROM {table} WHERE {order} > ?1)"
        ))?;
        let (mut spans, mut has_gaps) = (BinaryHeap::from([range]), false);
        while let Some(&Span { width: 2.., low, high }) = spans.peek()
            && spans.len() < RUNS
        {
            let middle = low.saturating_add_unsigned(high.abs_diff(low) / 2);
            let (mut before, mut after) = (middle, middle + 1);
            if has_gaps || spans.len() < SOUNDINGS {
                let Some(found) = neighbours.query_row([middle], integers)? else {
                    return Ok(None);
                };
                has_gaps |= found != (before, after);
                (before, after) = found;
            }
            spans.pop();
            spans.extend([Span::new(low, before), Span::new(after, high)]);
        }
        let mut spans = spans.into_vec();
        spans.sort_by_key(|span| span.low);
        Ok(Some(spans))
    }

    fn between(&self, order: &str, direction: &str) -> rusqlite::Result<Statement<'_>> {
        let Self { table, columns, .. } = self;
        self.prepare(&format!(
            "SELECT {columns}, {order} FROM {table} WHERE {order} BETWEEN ?1 AND ?2
             ORDER BY {order} {direction}"
        ))
    }

    fn all(&self, order: &str, spans: &[Span], visit: &mut Visit) -> rusqlite::Result<()> {
        let mut between = self.between(order, "ASC")?;
        for span in spans {
            take(&mut between, [span.low, span.high], u64::MAX, visit)?;
        }
        Ok(())
    }

    /// Reads a short run in each span, and estimates the table's size from the keys they cover.
    fn runs(
        &self,
        order: &str,
        spans: &[Span],
        limit: u64,
        visit: &mut Visit,
    ) -> rusqlite::Result<u64> {
        let (mut forward, mut backward) =
            (self.between(order, "ASC")?, self.between(order, "DESC")?);
        // Runs start at random, since even steps would see one phase of periodic data.
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let (mut left, mut estimate) = (limit, 0.0);
        for (index, span) in spans.iter().enumerate() {
            let quota = left.div_ceil((spans.len() - index) as u64);
            let is_last = index + 1 == spans.len();
            let slack = if index == 0 || is_last { 0 } else { span.width.saturating_sub(quota) };
            let start = span.low.saturating_add_unsigned(random.random_range(0..=slack));
            let statement = if is_last { &mut backward } else { &mut forward };
            let mut run = Run { wanted: quota, covered: 0 };
            run.read(statement, Span::new(start, span.high), is_last, visit)?;
            if start > span.low {
                run.read(statement, Span::new(span.low, start - 1), false, visit)?;
            }
            let read = quota - run.wanted;
            estimate += span.width as f64 * read as f64 / run.covered.max(1) as f64;
            left -= read;
        }
        Ok((estimate as u64).max(limit.saturating_add(1)))
    }

    /// For keys that are not integers: rows picked evenly from a stretch at each end, which in a
    /// table of up to `WALKED` rows meet in the middle.
    fn ends(&self, order: &str, limit: u64, visit: &mut Visit) -> rusqlite::Result<u64> {
        let Self { table, columns, .. } = self;
        let size = self.is_within(WALKED)?.then(|| self.count_all()).transpose()?;
        let reach = size.unwrap_or(WALKED.max(limit));
        let mut random = ChaCha8Rng::seed_from_u64(0);
        for (direction, round) in [("ASC", 0), ("DESC", 1)] {
            let sql = format!("SELECT {columns} FROM {table} ORDER BY {order} {direction}");
            let (mut wanted, mut ahead) = ((limit + round) / 2, (reach + round) / 2);
            take(&mut self.prepare(&sql)?, [], ahead, &mut |row| {
                let picked = random.random_range(0..ahead) < wanted;
                ahead -= 1;
                wanted -= u64::from(picked);
                if picked { visit(row) } else { Ok(()) }
            })?;
        }
        Ok(size.unwrap_or(reach + 1))
    }

    fn head(&self, limit: u64, visit: &mut Visit) -> rusqlite::Result<Option<u64>> {
        let mut statement =
            self.prepare(&format!("SELECT {} FROM {}", self.columns, self.table))?;
        let mut read = 0;
        take(&mut statement, [], limit.saturating_add(1), &mut |row| {
            read += 1;
            if read <= limit { visit(row) } else { Ok(()) }
        })?;
        Ok((read > limit).then_some(read))
    }
}

/// Visits the first `limit` rows of a statement.
pub fn take(
    statement: &mut Statement,
    parameters: impl Params,
    limit: u64,
    visit: &mut Visit,
) -> rusqlite::Result<()> {
    let mut rows = statement.query(parameters)?;
    for _ in 0..limit {
        let Some(row) = rows.next()? else { break };
        visit(row)?;
    }
    Ok(())
}

fn integers(row: &Row) -> rusqlite::Result<Option<(i64, i64)>> {
    Ok(match (row.get_ref(0)?, row.get_ref(1)?) {
        (ValueRef::Integer(first), ValueRef::Integer(second)) => Some((first, second)),
        _ => None,
    })
}

fn signed(count: u64) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}
