//! Gathers one page of a result, within fixed bounds on memory.
//! Every engine fills its pages through it, so that they cut cells alike.

use std::ops::ControlFlow;

use super::{Budget, Cancel, Database, Result, RowSink, Rows, Value};

/// A page ends early, with `more` set, once its cells hold this much.
const PAGE_BYTES: usize = 64 << 20;

pub(super) struct Page {
    pub rows: Rows,
    to_skip: u64,
    limit: usize,
    bytes: usize,
    whole_blobs: bool,
}

impl Page {
    pub fn new(offset: u64, limit: usize) -> Self {
        Self { rows: Rows::default(), to_skip: offset, limit, bytes: 0, whole_blobs: false }
    }

    /// One row past the page tells whether there are more.
    pub fn rows_needed(&self) -> u64 {
        self.to_skip.saturating_add(self.limit as u64).saturating_add(1)
    }
}

/// The first rows of a query for the library's callers, who get each blob whole.
pub fn first_rows(
    database: &dyn Database,
    sql: &str,
    limit: usize,
    cancel: &Cancel,
) -> Result<Rows> {
    let mut page = Page { whole_blobs: true, ..Page::new(0, limit) };
    database.stream(sql, Budget::Unlimited, cancel, &mut page)?;
    Ok(page.rows)
}

/// Like [`Database::page`], among the rows that pass a test.
pub fn page_of_some(
    database: &dyn Database,
    (sql, budget): (&str, Budget),
    (offset, limit): (u64, usize),
    passes: impl Fn(&[Value]) -> bool,
    cancel: &Cancel,
) -> Result<Rows> {
    let mut sieve = Sieve { page: Page::new(offset, limit), passes };
    database.stream(sql, budget, cancel, &mut sieve)?;
    Ok(sieve.page.rows)
}

struct Sieve<F> {
    page: Page,
    passes: F,
}

impl<F: Fn(&[Value]) -> bool> RowSink for Sieve<F> {
    fn columns(&mut self, names: &[String]) -> ControlFlow<()> {
        self.page.columns(names)
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        if (self.passes)(row) { self.page.row(row) } else { ControlFlow::Continue(()) }
    }
}

impl RowSink for Page {
    fn columns(&mut self, names: &[String]) -> ControlFlow<()> {
        self.rows.columns = names.to_vec();
        ControlFlow::Continue(())
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        if self.to_skip > 0 {
            self.to_skip -= 1;
        } else if self.rows.rows.len() == self.limit || self.bytes > PAGE_BYTES {
            self.rows.more = true;
            return ControlFlow::Break(());
        } else {
            let keep = |value: &Value| match value {
                Value::Blob(_) if self.whole_blobs => value.clone(),
                _ => value.shortened(),
            };
            let row: Vec<_> = row.iter().map(keep).collect();
            self.bytes += row.iter().map(weight).sum::<usize>();
            self.rows.rows.push(row);
        }
        ControlFlow::Continue(())
    }
}

fn weight(value: &Value) -> usize {
    size_of::<Value>()
        + match value {
            Value::Text(text) => text.len(),
            other => other.as_bytes().map_or(0, <[u8]>::len),
        }
}
