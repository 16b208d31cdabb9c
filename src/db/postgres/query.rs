//! Runs the user's SQL through a cursor. The server allows only a query there, and only one
//! statement in the extended protocol; rows then come in batches, so memory stays bounded.

use std::ops::Range;
use std::time::Instant;

use postgres::{Client, Statement};

use super::catalog::class_of;
use super::pool::{Outcome, answers};
use super::{Postgres, guard};
use crate::db::server::{field, time_for};
use crate::db::{Budget, Cancel, Error, Result, RowSink, Value};

const FIRST_BATCH: u64 = 128;
const LARGEST_BATCH: u64 = 20_000;
/// Later batches are sized to about this.
const BATCH_BYTES: u64 = 4 << 20;

pub fn check(database: &Postgres, sql: &str) -> Result<()> {
    guard::check(sql, &database.refused)?;
    let time = time_for(Budget::Rows(1_000_000));
    database.pool.with(time, &Cancel::new(), |client| declare(client, sql).map(drop))
}

pub fn stream(
    database: &Postgres,
    sql: &str,
    rows: Range<u64>,
    budget: Budget,
    cancel: &Cancel,
    sink: &mut dyn RowSink,
) -> Result<()> {
    guard::check(sql, &database.refused)?;
    let time = time_for(budget);
    database.pool.with(time, cancel, |client| {
        let (started, statement) = (Instant::now(), declare(client, sql)?);
        let names: Vec<_> = statement.columns().iter().map(|it| it.name().to_owned()).collect();
        if sink.columns(&names).is_break() {
            return Ok(Ok(()));
        }
        if rows.start > 0 {
            client
                .batch_execute(&format!("MOVE {} FROM icicle", rows.start.min(i32::MAX as u64)))?;
        }
        let mut cursor = Cursor { statement, left: rows.end - rows.start, batch: FIRST_BATCH };
        while cursor.fetch(client, sink)? && !cancel.is_cancelled() {
            // The server's time-out starts anew with each batch.
            if time.is_some_and(|time| started.elapsed() > time) {
                return Ok(Err(Error::OverBudget));
            }
        }
        Ok(Ok(()))
    })?
}

/// Opens the cursor, and returns the description of its columns.
fn declare(client: &mut Client, sql: &str) -> Outcome<Statement> {
    let statement = client.prepare(sql)?;
    client.execute_typed(&format!("DECLARE icicle NO SCROLL CURSOR FOR {sql}"), &[])?;
    Ok(statement)
}

struct Cursor {
    statement: Statement,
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
            let values = self.statement.columns().iter().enumerate().map(|(position, column)| {
                let (class, text) = (class_of(column.type_().oid()), field(row, position));
                bytes += (size_of::<Value>() + text.map_or(0, str::len)) as u64;
                if column.table_oid().is_some() { class.value(text) } else { class.computed(text) }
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
