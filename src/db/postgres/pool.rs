//! Lends each call a connection inside a read-only transaction with a time-out, and cancels the
//! statement on the server when the call is cancelled. A connection that fails is not reused.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use postgres::error::{Severity, SqlState};
use postgres::{Client, SimpleQueryMessage};

use super::connect::{Dialer, describe};
use super::settings::Settings;
use crate::db::cancel::GLANCE;
use crate::db::server::{Row, field};
use crate::db::{Cancel, Error, Result};
use crate::dialect::{self, Dialect};

const MOST_IDLE: usize = 4;
/// How long a statement with a budget waits for a table that another session has locked.
const LOCK_WAIT: Duration = Duration::from_millis(100);
/// Compiling Icicle's own queries would take longer than running them, and a scan that joins
/// another in the middle of a table would give other rows each time.
pub const TUNING: &str = "SET LOCAL jit = off; SET LOCAL synchronize_seqscans = off";
/// The transaction's process and start, and whether its session holds an advisory lock.
const TRANSACTION: &str = "SELECT pg_backend_pid(), extract(epoch FROM now()), EXISTS (
    SELECT FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())";
/// Has the server end a query whose client has gone, where it can tell.
const WATCH_CLIENT: &str = "SELECT set_config('client_connection_check_interval', '500', true)
    WHERE current_setting('server_version_num')::int >= 140000 AND version() ~ 'linux'";
/// How many requests to cancel may go unheeded before one is made in SQL.
const REQUESTS_BEFORE_SQL: u32 = 5;

pub type Outcome<T> = std::result::Result<T, postgres::Error>;

pub struct Pool {
    dialer: Arc<Dialer>,
    /// The longest that any statement may take.
    timeout: Option<Duration>,
    idle: Mutex<Vec<Client>>,
}

impl Pool {
    pub fn new(settings: Settings, timeout: Option<Duration>) -> Result<Self> {
        Ok(Self { dialer: Arc::new(Dialer::new(settings)?), timeout, idle: Mutex::default() })
    }

    /// Runs statements of Icicle's own in a single round trip, and returns the rows of each.
    pub fn ask<const N: usize>(
        &self,
        statements: [&str; N],
        time: Option<Duration>,
        cancel: &Cancel,
    ) -> Result<[Vec<Row>; N]> {
        let batch = format!("{}; {TUNING}; {}; ROLLBACK", self.begin(time), statements.join("; "));
        let (client, messages) = self.start(&batch, cancel)?;
        self.give_back(client, cancel);
        let mut answers = answers(messages).into_iter();
        Ok(std::array::from_fn(|_| answers.next().unwrap_or_default()))
    }

    /// Runs `work` in a transaction.
    pub fn with<T>(
        &self,
        time: Option<Duration>,
        cancel: &Cancel,
        work: impl FnOnce(&mut Client) -> Outcome<T>,
    ) -> Result<T> {
        let begin = format!("{}; {WATCH_CLIENT}; {TRANSACTION}", self.begin(time));
        let (mut client, found) = self.start(&begin, cancel)?;
        let about = answers(found).pop().and_then(|mut rows| rows.pop()).unwrap_or_default();
        let transaction = field(&about, 0).zip(field(&about, 1));
        let outcome = self.watched(&mut client, transaction, cancel, work);
        // A rollback leaves held any advisory lock that the query took. Locks that were there
        // before are those of a pooler's other clients, and must stay.
        let end = match field(&about, 2) {
            Some("f") => "ROLLBACK; SELECT pg_catalog.pg_advisory_unlock_all()",
            _ => "ROLLBACK",
        };
        self.end(client, end, cancel);
        outcome
    }

    /// What the user should know of how the connections were made.
    pub fn note(&self) -> Option<String> {
        self.dialer.unencrypted.get().cloned()
    }

    /// Every setting is local to the transaction, since the connection may be a pooler's.
    fn begin(&self, budget: Option<Duration>) -> String {
        let time = budget.into_iter().chain(self.timeout).min().unwrap_or_default();
        let wait = budget.map(|_| format!("; SET LOCAL lock_timeout = {}", LOCK_WAIT.as_millis()));
        format!(
            "BEGIN READ ONLY; SET LOCAL statement_timeout = {}; {}SET LOCAL DateStyle = ISO;
             SET LOCAL bytea_output = hex; SET LOCAL extra_float_digits = 1{}",
            time.as_millis().min(i32::MAX as u128),
            self.dialer.preamble,
            wait.unwrap_or_default()
        )
    }

    /// Sends a call's first statements. A connection that died while idle is replaced unnoticed.
    fn start(&self, batch: &str, cancel: &Cancel) -> Result<(Client, Vec<SimpleQueryMessage>)> {
        loop {
            cancel.check()?;
            let idle = self.idle().pop();
            let reused = idle.is_some();
            let mut client = idle.map_or_else(|| self.connect(cancel), Ok)?;
            match self.watched(&mut client, None, cancel, |client| client.simple_query(batch)) {
                Ok(messages) => return Ok((client, messages)),
                Err(Error::Disconnected(_)) if reused => self.idle().clear(),
                Err(error) => {
                    self.end(client, "ROLLBACK", cancel);
                    return Err(error);
                }
            }
        }
    }

    fn end(&self, mut client: Client, sql: &str, cancel: &Cancel) {
        if !cancel.is_cancelled() && client.batch_execute(sql).is_ok() {
            self.give_back(client, cancel);
        }
    }

    /// A request to cancel may still be on its way, and would hit the connection's next user.
    fn give_back(&self, client: Client, cancel: &Cancel) {
        if !cancel.is_cancelled() && self.idle().len() < MOST_IDLE {
            self.idle().push(client);
        }
    }

    /// Connects on another thread, which is left to finish alone if the caller stops waiting.
    fn connect(&self, cancel: &Cancel) -> Result<Client> {
        let (sender, receiver) = mpsc::channel();
        let dialer = Arc::clone(&self.dialer);
        thread::spawn(move || drop(sender.send(dialer.connect())));
        let started = Instant::now();
        while started.elapsed() < self.dialer.patience() {
            match receiver.recv_timeout(GLANCE) {
                Ok(connected) => return connected,
                Err(RecvTimeoutError::Timeout) => cancel.check()?,
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        Err(self.dialer.unreachable("the server does not answer"))
    }

    fn watched<T>(
        &self,
        client: &mut Client,
        transaction: Option<(&str, &str)>,
        cancel: &Cancel,
        work: impl FnOnce(&mut Client) -> Outcome<T>,
    ) -> Result<T> {
        let (token, tls) = (client.cancel_token(), &self.dialer.tls.connector);
        let requests = AtomicU32::new(0);
        let interrupt = || {
            drop(token.cancel_query(tls.clone()));
            if requests.fetch_add(1, Ordering::Relaxed) == REQUESTS_BEFORE_SQL {
                transaction.into_iter().for_each(|transaction| self.cancel_in_sql(transaction));
            }
        };
        let outcome = cancel.interrupting(interrupt, || work(client));
        cancel.check()?;
        outcome.map_err(|error| explain(&error, client.is_closed()))
    }

    /// PgBouncer drops a request to cancel if its sender hangs up first, as the client library does.
    /// This has its own thread, since a full pool keeps it waiting.
    fn cancel_in_sql(&self, (process, start): (&str, &str)) {
        let [process, start] = [process, start].map(|it| dialect::Postgres.text(it));
        let sql = format!(
            "SELECT pg_cancel_backend(pid) FROM pg_catalog.pg_stat_activity
             WHERE pid = {process} AND extract(epoch FROM xact_start) = {start}"
        );
        let dialer = Arc::clone(&self.dialer);
        thread::spawn(move || drop(dialer.connect().map(|mut it| it.batch_execute(&sql))));
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Client>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn explain(error: &postgres::Error, closed: bool) -> Error {
    let said = describe(error);
    let severity = error.as_db_error().map(|error| error.parsed_severity());
    let broken = std::error::Error::source(error).is_some_and(|cause| cause.is::<std::io::Error>());
    let fatal = matches!(severity, Some(Some(Severity::Fatal | Severity::Panic)));
    if closed || broken || fatal || error.is_closed() {
        Error::Disconnected(format!("the connection was lost ({said}); try again to reconnect"))
    } else if matches!(
        error.code(),
        Some(&(SqlState::QUERY_CANCELED | SqlState::LOCK_NOT_AVAILABLE))
    ) {
        Error::OverBudget
    } else {
        Error::Sql(said)
    }
}

/// The rows of each statement that has columns.
pub fn answers(messages: Vec<SimpleQueryMessage>) -> Vec<Vec<Row>> {
    let mut answers: Vec<Vec<Row>> = Vec::new();
    for message in messages {
        match (message, answers.last_mut()) {
            (SimpleQueryMessage::RowDescription(_), _) => answers.push(Vec::new()),
            (SimpleQueryMessage::Row(row), Some(answer)) => {
                answer.push((0..row.len()).map(|at| Some(row.try_get(at).ok()??.into())).collect());
            }
            _ => {}
        }
    }
    answers
}
