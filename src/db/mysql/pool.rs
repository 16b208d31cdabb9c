//! Sends each call's statements in one round trip, after those that make the session read-only and
//! limit its time. A call that is cancelled has its statement killed on the server.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use mysql::prelude::Queryable;
use mysql::{Column, Conn};

use super::connect::{Dialer, describe};
use super::settings::Settings;
use crate::db::server::{Idle, Row, Statement, text};
use crate::db::{Cancel, Each, Error, Result};
use crate::dialect::{self, Dialect};

/// The parts of `sql_mode` under which the SQL that Icicle writes would mean something else.
const FOREIGN_MODES: [&str; 4] = ["ORACLE", "MSSQL", "HIGH_NOT_PRECEDENCE", "EMPTY_STRING_IS_NULL"];
/// A stored function may take a named lock, which would outlive its statement.
const END: &str = "DO RELEASE_ALL_LOCKS()";
/// Well within the size of packet that servers allow.
const BATCH_BYTES: usize = 1 << 20;

/// What arrives for each statement that has columns: those, and then its rows.
pub enum Part<'a> {
    Columns(&'a [Column]),
    Row(Vec<Option<mysql::Value>>),
}

pub struct Pool {
    dialer: Arc<Dialer>,
    /// The longest that any statement may take.
    timeout: Option<Duration>,
    idle: Idle<Conn>,
    pub is_mariadb: bool,
    /// The server's `sql_mode` at opening, which every call restores, and the parts left out of it.
    mode: String,
    left_out: String,
}

impl Pool {
    pub fn open(settings: &Settings, timeout: Option<Duration>, cancel: &Cancel) -> Result<Self> {
        let (dialer, (idle, mode, left_out)) =
            (Arc::new(Dialer::new(settings)?), Default::default());
        let pool = Self { dialer, timeout, idle, is_mariadb: false, mode, left_out };
        let about = pool.rows("SELECT VERSION(), @@sql_mode", cancel)?.concat().concat();
        let (left_out, kept): (Vec<_>, Vec<_>) =
            text(&about, 1).split(',').partition(|mode| FOREIGN_MODES.contains(mode));
        let is_mariadb = text(&about, 0).contains("MariaDB");
        Ok(Self { is_mariadb, mode: kept.join(","), left_out: left_out.join(", "), ..pool })
    }

    pub fn dialect(&self) -> &'static dyn Dialect {
        dialect::Mysql::of(self.is_mariadb, &self.mode)
    }

    /// What the user should know of how the connections are made.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let modes = (!self.left_out.is_empty()).then(|| {
            format!(
                "Queries run without the sql_mode {}; run the SQL without it too.",
                self.left_out
            )
        });
        self.dialer.unencrypted.get().cloned().flatten().into_iter().chain(modes)
    }

    /// The statements that come before a query, whatever an earlier one did to the session.
    /// A query with a budget hardly waits for a table that another session has locked.
    pub fn preamble(&self, budget: Option<Duration>, most_rows: u64) -> String {
        let time = budget.into_iter().chain(self.timeout).min().unwrap_or_default();
        let (limit, least_wait) = match self.is_mariadb {
            true => (format!("max_statement_time = {}", time.as_secs_f64().min(31e6)), "0"),
            false => (format!("max_execution_time = {}", time.as_millis().min(1 << 31)), "1"),
        };
        format!(
            "SET SESSION TRANSACTION READ ONLY; SET autocommit = 1, sql_mode = '{}', {limit},
                character_set_client = utf8mb4, character_set_results = utf8mb4,
                lock_wait_timeout = {}, sql_select_limit = {most_rows}",
            self.mode,
            if budget.is_some() { least_wait } else { "DEFAULT" }
        )
    }

    /// Runs queries of Icicle's own, and returns the rows of each.
    pub fn ask(&self, sql: &str, time: Option<Duration>, cancel: &Cancel) -> Result<Vec<Vec<Row>>> {
        self.rows(&format!("{}; {sql}", self.preamble(time, u64::MAX)), cancel)
    }

    /// The server drops what follows a statement that fails, so that is sent again.
    pub fn ask_each(&self, statements: &[Statement], cancel: &Cancel) -> Each<Vec<Row>> {
        let mut all = Vec::new();
        while all.len() < statements.len() {
            let (mut batch, mut answers) = (Vec::new(), Vec::new());
            let mut bytes = 0;
            for Statement { sql, time } in &statements[all.len()..] {
                // The empty result after each shows that it ran to its end.
                batch.push(format!("{}; {sql}; SELECT 1 LIMIT 0", self.preamble(*time, u64::MAX)));
                bytes += batch.last().map_or(0, String::len);
                if bytes > BATCH_BYTES {
                    break;
                }
            }
            let outcome = self.gather(&batch.join("; "), cancel, &mut answers);
            all.extend(answers.chunks_exact_mut(2).map(|pair| Ok(std::mem::take(&mut pair[0]))));
            match outcome {
                Err(error) if error.is_statements_own() => all.push(Err(error)),
                outcome => outcome?,
            }
        }
        all.truncate(statements.len());
        Ok(all)
    }

    fn rows(&self, sql: &str, cancel: &Cancel) -> Result<Vec<Vec<Row>>> {
        let mut answers = Vec::new();
        self.gather(sql, cancel, &mut answers).map(|()| answers)
    }

    fn gather(&self, sql: &str, cancel: &Cancel, answers: &mut Vec<Vec<Row>>) -> Result<()> {
        let field = |value| match value {
            Some(mysql::Value::Bytes(bytes)) => Some(String::from_utf8_lossy(&bytes).into_owned()),
            _ => None,
        };
        self.run(sql, cancel, &mut |part| {
            match (part, answers.last_mut()) {
                (Part::Row(row), Some(rows)) => rows.push(row.into_iter().map(field).collect()),
                _ => answers.push(Vec::new()),
            }
            ControlFlow::Continue(())
        })
    }

    /// Runs statements until one fails or `take` breaks off. A connection that died while idle is
    /// replaced unnoticed.
    pub fn run(
        &self,
        sql: &str,
        cancel: &Cancel,
        take: &mut dyn FnMut(Part) -> ControlFlow<()>,
    ) -> Result<()> {
        let sql = format!("{sql}; {END}");
        loop {
            cancel.check()?;
            let idle = self.idle.take();
            let mut may_be_stale = idle.is_some();
            let mut connection = idle.map_or_else(|| self.connect(cancel), Ok)?;
            let (kill, was_killed) =
                (format!("KILL QUERY {}", connection.connection_id()), AtomicBool::new(false));
            // The rest of a result must be read even if it is not wanted, so that is cut short too.
            let stop = cancel.child();
            let interrupt = || {
                was_killed.store(true, Ordering::Relaxed);
                drop(self.connect(&Cancel::new()).map(|mut other| other.query_drop(&kill)));
            };
            let outcome = stop.interrupting(interrupt, || {
                let mut result = connection.query_iter(&sql)?;
                may_be_stale = false;
                read(&mut result, take, &stop)
            });
            cancel.check()?;
            let outcome = outcome.map_err(|error| explain(&error));
            match outcome {
                Err(Error::Disconnected(_)) if may_be_stale => {
                    self.idle.clear();
                    continue;
                }
                // A kill that came late would hit the connection's next user.
                _ if was_killed.into_inner() => {}
                Ok(true) => self.idle.keep(connection),
                _ => _ = connection.query_drop(END).map(|()| self.idle.keep(connection)),
            }
            return outcome.map(drop);
        }
    }

    fn connect(&self, cancel: &Cancel) -> Result<Conn> {
        let dialer = Arc::clone(&self.dialer);
        let connected = cancel.awaiting(self.dialer.patience, move || dialer.connect())?;
        connected.unwrap_or_else(|| Err(self.dialer.unreachable("the server does not answer")))
    }
}

/// Hands on all that arrives, and says whether it was all taken.
fn read(
    result: &mut mysql::QueryResult<mysql::Text>,
    take: &mut dyn FnMut(Part) -> ControlFlow<()>,
    stop: &Cancel,
) -> mysql::Result<bool> {
    while let Some(mut rows) = result.iter() {
        let columns = rows.columns();
        let mut goes_on =
            columns.as_ref().is_empty() || take(Part::Columns(columns.as_ref())).is_continue();
        while goes_on && let Some(row) = rows.next() {
            goes_on = take(Part::Row(row?.unwrap_raw())).is_continue();
        }
        if !goes_on {
            stop.cancel();
            return Ok(false);
        }
    }
    Ok(true)
}

fn explain(error: &mysql::Error) -> Error {
    const TIMED_OUT: [u16; 3] = [1205, 1969, 3024];
    const SHUT_OUT: [u16; 3] = [1053, 1927, 4031];
    match (error, describe(error)) {
        (mysql::Error::MySqlError(it), _) if TIMED_OUT.contains(&it.code) => Error::OverBudget,
        (mysql::Error::MySqlError(it), said) if !SHUT_OUT.contains(&it.code) => Error::Sql(said),
        (_, said) => {
            Error::Disconnected(format!("the connection was lost ({said}); try again to reconnect"))
        }
    }
}
