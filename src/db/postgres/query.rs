//! Runs the user's SQL through a cursor. The server allows only a query there, and only one
//! statement in the extended protocol; rows then come in batches, so memory stays bounded.

use std::ops::Range;
use std::time::Instant;

use tokio_postgres::SimpleQueryMessage;

use super::catalog::class_of;
use super::client::{Messages, Reply};
use super::pool::{Transaction, answers};
use super::{Postgres, guard};
use crate::db::server::{Class, Row, field, time_for};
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
    let send = |transaction: &Transaction| {
        let declared = declare(transaction, sql);
        transaction.end();
        declared
    };
    match database.pool.with(time, &Cancel::new(), send, |it, reply| it.client.wait(reply)) {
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
    let first = FIRST_BATCH.min(rows.end - rows.start);
    let send = |transaction: &Transaction| {
        let skip = match rows.start.min(i32::MAX as u64) {
            0 => String::new(),
            rows => format!("MOVE {rows} FROM icicle; "),
        };
        let declared = declare(transaction, sql);
        (
            declared,
            transaction.client.send(format!("{skip}FETCH {first} FROM icicle")),
            Instant::now(),
        )
    };
    database.pool.with(time, cancel, send, |transaction, (declared, fetched, started)| {
        let client = transaction.client;
        client.wait(declared)?;
        let fetched = client.wait(fetched)?;
        let (names, mut batch) = (names(&fetched), answers(fetched).concat());
        let mut cursor = Cursor { left: rows.end - rows.start, wanted: first };
        let has_values = !names.is_empty() && !batch.is_empty();
        let types = has_values.then(|| client.send_alone(types_of(sql, names.len())));
        if cursor.ends_with(&batch) {
            transaction.end();
        }
        let mut classes = Vec::new();
        for row in types.map(|reply| client.wait(reply)).transpose()?.unwrap_or_default() {
            classes.extend(row.try_get::<_, Vec<u32>>(0)?.into_iter().map(class_of));
        }
        if sink.columns(&names).is_break() {
            return Ok(Ok(()));
        }
        while cursor.hand_on(&batch, &classes, sink) && !cancel.is_cancelled() {
            // The server's time-out starts anew with each batch.
            if time.is_some_and(|time| started.elapsed() > time) {
                return Ok(Err(Error::OverBudget));
            }
            let fetched = client.run(format!("FETCH {} FROM icicle", cursor.wanted))?;
            batch = answers(fetched).pop().unwrap_or_default();
        }
        Ok(Ok(()))
    })?
}

fn declare(transaction: &Transaction, sql: &str) -> Reply<Vec<tokio_postgres::Row>> {
    transaction.client.send_alone(format!("DECLARE icicle NO SCROLL CURSOR FOR {sql}"))
}

fn names(fetched: &Messages) -> Vec<String> {
    let described = fetched.iter().find_map(|message| match message {
        SimpleQueryMessage::RowDescription(columns) => Some(columns.iter()),
        _ => None,
    });
    described.into_iter().flatten().map(|column| column.name().to_owned()).collect()
}

/// A query for the types of another's columns, which does not run it. The client library would look
/// an enum or a domain up by a prepared statement that it never closes.
fn types_of(sql: &str, width: usize) -> String {
    let mut stretches = highlight(sql, &dialect::Postgres).into_iter();
    let last =
        stretches.rfind(|(span, kind)| *kind != Highlight::Comment && &sql[span.clone()] != ";");
    let sql = &sql[..last.map_or(0, |(span, _)| span.end)];
    let names: Vec<_> = (0..width).map(|position| format!("c{position}")).collect();
    // Beside a NULL, a domain turns into the type that it is made from.
    let types: Vec<_> =
        names.iter().map(|name| format!("pg_typeof(coalesce({name}, NULL))")).collect();
    let (names, types) = (names.join(", "), types.join(", "));
    format!("SELECT ARRAY[{types}]::oid[] FROM (SELECT) one LEFT JOIN ({sql}) q({names}) ON false")
}

struct Cursor {
    /// The rows yet to be handed on, and how many of them the current batch asks for.
    left: u64,
    wanted: u64,
}

impl Cursor {
    fn ends_with(&self, batch: &[Row]) -> bool {
        (batch.len() as u64) < self.wanted || self.wanted == self.left
    }

    /// Hands one batch to the sink, and says whether to go on.
    fn hand_on(&mut self, batch: &[Row], classes: &[Class], sink: &mut dyn RowSink) -> bool {
        let mut bytes = 1;
        for row in batch {
            let values = classes.iter().enumerate().map(|(position, class)| {
                let text = field(row, position);
                bytes += (size_of::<Value>() + text.map_or(0, str::len)) as u64;
                class.value(text)
            });
            if sink.row(&values.collect::<Vec<_>>()).is_break() {
                return false;
            }
        }
        let (goes_on, read) = (!self.ends_with(batch), batch.len() as u64);
        self.left -= read;
        self.wanted = (read * BATCH_BYTES / bytes).clamp(1, LARGEST_BATCH).min(self.left);
        goes_on
    }
}
