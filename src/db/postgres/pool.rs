//! Lends each call a connection inside a read-only transaction with a time-out, and cancels the
//! statement on the server when the call is cancelled. A connection that fails is not reused.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use postgres::error::{Severity, SqlState};
use postgres::{Client, SimpleQueryMessage};

use super::connect::{Dialer, describe};
use super::settings::Settings;
use crate::db::cancel::GLANCE;
use crate::db::server::Row;
use crate::db::{Cancel, Error, Result};

const MOST_IDLE: usize = 4;
/// Advisory locks are the one kind that a rollback leaves held.
const END: &str = "ROLLBACK; SELECT pg_catalog.pg_advisory_unlock_all()";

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
        // Compiling these queries would take longer than running them, and a scan that joins
        // another in the middle of a table would give other rows each time.
        let tuning = "SET LOCAL jit = off; SET LOCAL synchronize_seqscans = off";
        let batch = format!("{}; {tuning}; {}; {END}", self.begin(time), statements.join("; "));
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
        let (mut client, _) = self.start(&self.begin(time), cancel)?;
        let outcome = self.watched(&mut client, cancel, work);
        self.end(client, cancel);
        outcome
    }

    fn begin(&self, time: Option<Duration>) -> String {
        let time = time.into_iter().chain(self.timeout).min().unwrap_or_default();
        format!(
            "BEGIN READ ONLY; SET LOCAL statement_timeout = {}; SET LOCAL DateStyle = ISO;
             SET LOCAL bytea_output = hex",
            time.as_millis().min(i32::MAX as u128)
        )
    }

    /// Sends a call's first statements. A connection that died while idle is replaced unnoticed.
    fn start(&self, batch: &str, cancel: &Cancel) -> Result<(Client, Vec<SimpleQueryMessage>)> {
        loop {
            cancel.check()?;
            let idle = self.idle().pop();
            let reused = idle.is_some();
            let mut client = idle.map_or_else(|| self.connect(cancel), Ok)?;
            match self.watched(&mut client, cancel, |client| client.simple_query(batch)) {
                Ok(messages) => return Ok((client, messages)),
                Err(Error::Disconnected(_)) if reused => self.idle().clear(),
                Err(error) => {
                    self.end(client, cancel);
                    return Err(error);
                }
            }
        }
    }

    fn end(&self, mut client: Client, cancel: &Cancel) {
        if !cancel.is_cancelled() && client.batch_execute(END).is_ok() {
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
        cancel: &Cancel,
        work: impl FnOnce(&mut Client) -> Outcome<T>,
    ) -> Result<T> {
        let (token, tls) = (client.cancel_token(), &self.dialer.tls.connector);
        let outcome =
            cancel.interrupting(|| drop(token.cancel_query(tls.clone())), || work(client));
        cancel.check()?;
        outcome.map_err(|error| explain(&error, client.is_closed()))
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
    } else if error.code() == Some(&SqlState::QUERY_CANCELED) {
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
