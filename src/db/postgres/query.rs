//! Runs the user's SQL through a cursor. The server allows only a query there, and only one
//! statement in the extended protocol; rows then come in batches, so memory stays bounded.

use std::ops::Range;
use std::time::Instant;

use postgres::{Client, SimpleQueryMessage};

use super::catalog::class_of;
use super::pool::{Outcome, answers};
use super::{Postgres, guard};
use crate::db::server::{Class, field, time_for};
use crate::db::{Budget, Cancel, Error, Result, RowSink, Value};
use crate::dialect;
use crate::sketch::{Highlight, highlight};

const FIRST_BATCH: u64 = 128;
const LARGEST_BATCH: u64 = 20_000;
/// Later batches are sized to about this.
const BATCH_BYTES: u64 = 4 << 20;

pub fn check(database: &Postgres, sql: &str) -> Result<()> {
    guard::check(sql, &database.extras.refused)?;
    let time = time_for(Budget::Rows(1_000_000));
    match database.pool.with(time, &Cancel::new(), |client| declare(client, sql)) {
        // One of its tables is locked just now, which is no fault of the query.
        Ok(_) | Err(Error::OverBudget) => Ok(()),
        Err(error) => Err(error),
    }
}

pub fn stream(
    database: &Postgres,
    sql: &str,
    rows: Range<u64>,
    budget: Budget,
    cancel: &Cancel,
    sink: &mut dyn RowSink,
) -> Result<()> {
    guard::check(sql, &database.extras.refused)?;
    let time = time_for(budget);
    database.pool.with(time, cancel, |client| {
        let started = Instant::now();
        declare(client, sql)?;
        let names = names(client)?;
        let classes = classes(client, sql, names.len())?;
        if sink.columns(&names).is_break() {
            return Ok(Ok(()));
        }
        if rows.start > 0 {
            client
                .batch_execute(&format!("MOVE {} FROM icicle", rows.start.min(i32::MAX as u64)))?;
        }
        let mut cursor = Cursor { classes, left: rows.end - rows.start, batch: FIRST_BATCH };
        while cursor.fetch(client, sink)? && !cancel.is_cancelled() {
            // The server's time-out starts anew with each batch.
            if time.is_some_and(|time| started.elapsed() > time) {
                return Ok(Err(Error::OverBudget));
            }
        }
        Ok(Ok(()))
    })?
}

/// Nothing here prepares a statement by name, since behind a pooler other clients would meet it.
fn declare(client: &mut Client, sql: &str) -> Outcome<u64> {
    client.execute_typed(&format!("DECLARE icicle NO SCROLL CURSOR FOR {sql}"), &[])
}

/// The names of the cursor's columns.
fn names(client: &mut Client) -> Outcome<Vec<String>> {
    let mut messages = client.simple_query("FETCH 0 FROM icicle")?.into_iter();
    let Some(SimpleQueryMessage::RowDescription(columns)) = messages.next() else {
        return Ok(Vec::new());
    };
    Ok(columns.iter().map(|column| column.name().to_owned()).collect())
}

/// The classes of a query's columns, found without running it. The client library would look an
/// enum or a domain up by a prepared statement that it never closes.
fn classes(client: &mut Client, sql: &str, width: usize) -> Outcome<Vec<Class>> {
    if width == 0 {
        return Ok(Vec::new());
    }
    let mut stretches = highlight(sql, &dialect::Postgres).into_iter();
    let last =
        stretches.rfind(|(span, kind)| *kind != Highlight::Comment && &sql[span.clone()] != ";");
    let sql = &sql[..last.map_or(0, |(span, _)| span.end)];
    let names: Vec<_> = (0..width).map(|position| format!("c{position}")).collect();
    // Beside a NULL, a domain turns into the type that it is made from.
    let types: Vec<_> =
        names.iter().map(|name| format!("pg_typeof(coalesce({name}, NULL))")).collect();
    let (names, types) = (names.join(", "), types.join(", "));
    let sql = format!(
        "SELECT ARRAY[{types}]::oid[] FROM (SELECT) one LEFT JOIN ({sql}) q({names}) ON false"
    );
    let types: Vec<u32> = client.query_typed_one(&sql, &[])?.try_get(0)?;
    Ok(types.into_iter().map(class_of).collect())
}

struct Cursor {
    classes: Vec<Class>,
    left: u64,
    batch: u64,
}

impl Cursor {
    /// Hands one batch to the sink, and says whether to go on.
    fn fetch(&mut self, client: &mut Client, sink: &mut dyn RowSink) -> Outcome<bool> {
        let wanted = self.batch.min(self.left);
        let rows = answers(client.simple_query(&format!("FETCH {wanted} FROM icicle"))?);
        let (mut read, mut bytes) = (0, 1);
        for row in rows.iter().flatten() {
            let values = self.classes.iter().enumerate().map(|(position, class)| {
                let text = field(row, position);
                bytes += (size_of::<Value>() + text.map_or(0, str::len)) as u64;
                class.value(text)
            });
            if sink.row(&values.collect::<Vec<_>>()).is_break() {
                return Ok(false);
            }
            read += 1;
        }
        self.left -= read;
        self.batch = (read * BATCH_BYTES / bytes).clamp(1, LARGEST_BATCH);
        Ok(read == wanted && self.left > 0)
    }
}
