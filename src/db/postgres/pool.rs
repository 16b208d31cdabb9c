//! Lends each call a connection inside a read-only transaction with a time-out, and cancels the
//! statement on the server when the call is cancelled. A connection that fails is not reused.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use tokio_postgres::SimpleQueryMessage;
use tokio_postgres::error::{Severity, SqlState};

use super::client::{Client, Messages, Outcome, Reply};
use super::connect::{Dialer, describe};
use super::settings::Settings;
use crate::db::server::{Idle, Row, Statement, text};
use crate::db::{Cancel, Each, Error, Result, each};
use crate::dialect::{self, Dialect};

/// How long a statement with a budget waits for a table that another session has locked.
const LOCK_WAIT: Duration = Duration::from_millis(100);
/// Compiling Icicle's own queries would take longer than running them, and a scan that joins
/// another in the middle of a table would give other rows each time.
const TUNING: &str = "SET LOCAL jit = off; SET LOCAL synchronize_seqscans = off";
/// Gives the transaction's process and start, and notes whether its session holds an advisory lock.
const TRANSACTION: &str = "SELECT pg_backend_pid(), extract(epoch FROM now()),
    set_config('icicle.had_locks', EXISTS (SELECT FROM pg_catalog.pg_locks
        WHERE locktype = 'advisory' AND pid = pg_backend_pid())::text, true)";
/// A rollback leaves held any advisory lock that a query took. Locks that were there before are
/// those of a pooler's other clients, and must stay.
const END: &str = "ROLLBACK TO icicle; SELECT pg_catalog.pg_advisory_unlock_all()
    WHERE current_setting('icicle.had_locks') = 'false'; ROLLBACK";
/// Has the server end a query whose client has gone, where it can tell.
const WATCH_CLIENT: &str = "SELECT set_config('client_connection_check_interval', '500', true)
    WHERE current_setting('server_version_num')::int >= 140000 AND version() ~ 'linux'";
/// How many requests to cancel may go unheeded before one is made in SQL.
const REQUESTS_BEFORE_SQL: u32 = 5;

pub struct Transaction<'a> {
    pub client: &'a Client,
    ending: RefCell<Option<Reply<Messages>>>,
}

impl Transaction<'_> {
    /// Sends its end behind the statements that are under way, which saves a round trip.
    pub fn end(&self) {
        self.ending.borrow_mut().get_or_insert_with(|| self.client.send(END));
    }
}

pub struct Pool {
    dialer: Arc<Dialer>,
    /// The longest that any statement may take.
    timeout: Option<Duration>,
    idle: Idle<Client>,
}

impl Pool {
    pub fn new(settings: Settings, timeout: Option<Duration>) -> Result<Self> {
        Ok(Self { dialer: Arc::new(Dialer::new(settings)?), timeout, idle: Idle::default() })
    }

    /// Runs statements of Icicle's own in a single round trip, and returns the rows of each.
    pub fn ask<const N: usize>(
        &self,
        statements: [&str; N],
        cancel: &Cancel,
    ) -> Result<[Vec<Row>; N]> {
        let send = |transaction: &Transaction| {
            let reply = transaction.client.send(format!("{TUNING}; {}", statements.join("; ")));
            transaction.end();
            reply
        };
        let messages = self.with(None, cancel, send, |it, reply| it.client.wait(reply))?;
        let mut answers = answers(messages).into_iter();
        Ok(std::array::from_fn(|_| answers.next().unwrap_or_default()))
    }

    /// The same for statements that may fail singly. Each lets go of its locks as it ends.
    pub fn ask_each(&self, statements: &[Statement], cancel: &Cancel) -> Each<Vec<Row>> {
        let send = |transaction: &Transaction| {
            let send_one = |Statement { sql, time }: &Statement| {
                let reply =
                    transaction.client.send(format!("{}; {TUNING}; {sql}", self.limits(*time)));
                drop(transaction.client.send("ROLLBACK TO icicle"));
                reply
            };
            let replies: Vec<_> = statements.iter().map(send_one).collect();
            transaction.end();
            replies
        };
        self.with(None, cancel, send, |Transaction { client, .. }, replies| {
            Ok(each(replies.into_iter().map(|reply| {
                cancel.check()?;
                let messages = client.wait(reply).map_err(|it| explain(&it, client.is_closed()))?;
                Ok(answers(messages).pop().unwrap_or_default())
            })))
        })?
    }

    /// Runs a transaction. What `send` sends travels with its start, and `work` goes on from there.
    /// A connection that died while idle is replaced unnoticed.
    pub fn with<S, T>(
        &self,
        time: Option<Duration>,
        cancel: &Cancel,
        send: impl Fn(&Transaction) -> S,
        mut work: impl FnMut(&Transaction, S) -> Outcome<T>,
    ) -> Result<T> {
        loop {
            cancel.check()?;
            let idle = self.idle.take();
            let mut may_be_stale = idle.is_some();
            let client = idle.map_or_else(|| self.connect(cancel), Ok)?;
            let transaction = Transaction { client: &client, ending: RefCell::default() };
            let (begun, sent) = (client.send(self.begin(time)), send(&transaction));
            let about = OnceLock::new();
            let outcome = self.watched(&client, &about, cancel, || {
                let found = answers(client.wait(begun)?).pop();
                about.get_or_init(|| found.unwrap_or_default().concat());
                may_be_stale = false;
                work(&transaction, sent)
            });
            if may_be_stale && matches!(outcome, Err(Error::Disconnected(_))) {
                self.idle.clear();
                continue;
            }
            transaction.end();
            // A request to cancel may still be on its way, and would hit the connection's next user.
            if let Some(ending) = transaction.ending.into_inner()
                && !cancel.is_cancelled()
                && client.wait(ending).is_ok()
            {
                self.idle.keep(client);
            }
            return outcome;
        }
    }

    /// What the user should know of how the connections were made.
    pub fn note(&self) -> Option<String> {
        self.dialer.unencrypted.get().cloned()
    }

    /// Every setting is local to the transaction, since the connection may be a pooler's.
    fn begin(&self, budget: Option<Duration>) -> String {
        format!(
            "BEGIN READ ONLY; {}; {}SET LOCAL DateStyle = ISO; SET LOCAL bytea_output = hex;
             SET LOCAL extra_float_digits = 1; {WATCH_CLIENT}; {TRANSACTION}; SAVEPOINT icicle",
            self.limits(budget),
            self.dialer.preamble
        )
    }

    fn limits(&self, budget: Option<Duration>) -> String {
        let time = budget.into_iter().chain(self.timeout).min().unwrap_or_default();
        let wait = budget.map(|_| format!("; SET LOCAL lock_timeout = {}", LOCK_WAIT.as_millis()));
        let time = time.as_millis().min(i32::MAX as u128);
        format!("SET LOCAL statement_timeout = {time}{}", wait.unwrap_or_default())
    }

    fn connect(&self, cancel: &Cancel) -> Result<Client> {
        let dialer = Arc::clone(&self.dialer);
        let connected = cancel.awaiting(self.dialer.patience(), move || dialer.connect())?;
        connected.unwrap_or_else(|| Err(self.dialer.unreachable("the server does not answer")))
    }

    /// `about` comes to hold the row of [`TRANSACTION`].
    fn watched<T>(
        &self,
        client: &Client,
        about: &OnceLock<Row>,
        cancel: &Cancel,
        work: impl FnOnce() -> Outcome<T>,
    ) -> Result<T> {
        let requests = AtomicU32::new(0);
        let interrupt = || {
            client.interrupt(self.dialer.tls.connector.clone());
            if requests.fetch_add(1, Ordering::Relaxed) == REQUESTS_BEFORE_SQL {
                about.get().into_iter().for_each(|about| self.cancel_in_sql(about));
            }
        };
        let outcome = cancel.interrupting(interrupt, work);
        cancel.check()?;
        outcome.map_err(|error| explain(&error, client.is_closed()))
    }

    /// PgBouncer drops a request to cancel if its sender hangs up first, as the client library does.
    /// This has its own thread, since a full pool keeps it waiting.
    fn cancel_in_sql(&self, about: &Row) {
        let [process, start] = [0, 1].map(|at| dialect::Postgres.text(text(about, at)));
        let sql = format!(
            "SELECT pg_cancel_backend(pid) FROM pg_catalog.pg_stat_activity
             WHERE pid = {process} AND extract(epoch FROM xact_start) = {start}"
        );
        let dialer = Arc::clone(&self.dialer);
        thread::spawn(move || drop(dialer.connect().map(|it| it.run(sql))));
    }
}

fn explain(error: &tokio_postgres::Error, closed: bool) -> Error {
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
pub fn answers(messages: Messages) -> Vec<Vec<Row>> {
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
