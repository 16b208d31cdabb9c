//! Lends each call a connection of its own, which obeys that call's budget and cancel flag.
//! Connections are opened as they are needed, and again when the file has changed.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rusqlite::Connection;
use rusqlite::config::DbConfig;
use tempfile::TempDir;

use super::file::{DatabaseFile, Stamp};
use super::{failure, functions, guard, illegible};
use crate::db::{Cancel, Error, Result};

/// How many connections are kept, and how many calls a scratch database can serve at once.
pub const MOST_CONNECTIONS: usize = 16;
/// Instructions between two looks at the cancel flag and the budget.
const STEPS_PER_CHECK: u16 = 1000;
const PAUSE: Duration = Duration::from_millis(10);
/// How many pauses a call waits for another program's write to end.
const PAUSES_WHEN_LOCKED: i32 = 200;

pub enum Store {
    File(DatabaseFile),
    /// A serialized database, of which each connection gets a copy.
    Image(Vec<u8>),
    Scratch(Readers),
}

/// Connections to a scratch database, made while its file still had a name.
pub struct Readers {
    pub unused: Mutex<Vec<Connection>>,
    /// Where an open file cannot be removed, this removes it after the connections have closed.
    pub _folder: Option<TempDir>,
}

pub struct Pool {
    /// Before `store`, so that the connections close before a temporary file is removed.
    idle: Mutex<Vec<(Connection, Option<Stamp>)>>,
    store: Store,
    label: String,
}

impl Pool {
    /// Also runs `first` on a connection that may still use `PRAGMA`.
    pub fn open<T>(
        store: Store,
        label: &str,
        cancel: &Cancel,
        first: impl Fn(&Connection) -> rusqlite::Result<T>,
    ) -> Result<(Self, T)> {
        let pool = Self { store, label: label.into(), idle: Mutex::default() };
        loop {
            let stamp = pool.stamp()?;
            let read = pool.connect(stamp, cancel).and_then(|mut connection| {
                let found = first(&connection)
                    .and_then(|found| guard::restrict(&mut connection).map(|()| found))
                    .map_err(|error| pool.explain(&error, cancel))?;
                pool.idle().push((connection, stamp));
                Ok(found)
            });
            // This goes round twice at most, since a disturbed file is never at rest again.
            if !pool.was_disturbed(stamp)? {
                return Ok((pool, read?));
            }
        }
    }

    /// Runs `work`, which is interrupted after about `steps` instructions.
    pub fn with<T>(
        &self,
        steps: Option<u64>,
        cancel: &Cancel,
        work: impl FnOnce(&Connection, Option<Stamp>) -> rusqlite::Result<T>,
    ) -> Result<T> {
        cancel.check()?;
        let stamp = self.stamp()?;
        let mut connection = self.take(stamp, cancel)?;
        let outcome = watch(&mut connection, steps, cancel).and_then(|()| work(&connection, stamp));
        // Closing a connection is the sure way to end a transaction that an error left open.
        if connection.is_autocommit() && self.idle().len() < MOST_CONNECTIONS {
            self.idle().push((connection, stamp));
        }
        if self.was_disturbed(stamp)? {
            let label = &self.label;
            return Err(Error::Source(format!("{label} changed while it was read; try again")));
        }
        outcome.map_err(|error| self.explain(&error, cancel))
    }

    /// Makes a call again, with locks, if it was the one to find that the file has a writer.
    pub fn retrying<T>(&self, mut call: impl FnMut() -> Result<T>) -> Result<T> {
        let is_busy = || matches!(&self.store, Store::File(file) if file.is_busy());
        match (is_busy(), call()) {
            (false, Err(Error::Source(_))) if is_busy() => call(),
            (_, outcome) => outcome,
        }
    }

    pub fn was_disturbed(&self, before: Option<Stamp>) -> Result<bool> {
        match (&self.store, before) {
            (Store::File(file), Some(before)) => file.was_disturbed(before),
            _ => Ok(false),
        }
    }

    fn take(&self, stamp: Option<Stamp>, cancel: &Cancel) -> Result<Connection> {
        let mut idle = self.idle();
        idle.retain(|(_, opened)| *opened == stamp);
        if let Some((connection, _)) = idle.pop() {
            return Ok(connection);
        }
        drop(idle);
        let mut connection = self.connect(stamp, cancel)?;
        guard::restrict(&mut connection).map_err(|error| self.explain(&error, cancel))?;
        Ok(connection)
    }

    fn connect(&self, stamp: Option<Stamp>, cancel: &Cancel) -> Result<Connection> {
        let connect = || {
            let mut connection = match &self.store {
                Store::File(file) => file.connect(stamp.is_some_and(|stamp| stamp.at_rest))?,
                Store::Scratch(readers) => {
                    let unused = readers.unused.lock().ok().and_then(|mut unused| unused.pop());
                    unused
                        .ok_or_else(|| failure::refusal("too many queries are running at once"))?
                }
                Store::Image(image) => {
                    let mut connection = Connection::open_in_memory()?;
                    let main = rusqlite::MAIN_DB;
                    connection.deserialize_read_exact(main, &image[..], image.len(), true)?;
                    connection
                }
            };
            watch(&mut connection, None, cancel)?;
            functions::register(&connection)?;
            load_schema(&connection)?;
            functions::replace_unknown_collations(&connection)?;
            illegible::hide(&connection)?;
            Ok(connection)
        };
        connect().map_err(|error| self.explain(&error, cancel))
    }

    fn stamp(&self) -> Result<Option<Stamp>> {
        match &self.store {
            Store::File(file) => file.stamp().map(Some),
            Store::Image(_) | Store::Scratch(_) => Ok(None),
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Connection, Option<Stamp>)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn explain(&self, error: &rusqlite::Error, cancel: &Cancel) -> Error {
        cancel.check().err().unwrap_or_else(|| failure::explain(error, &self.label))
    }
}

/// Parses the schema, passing over definitions that this SQLite cannot parse.
fn load_schema(connection: &Connection) -> rusqlite::Result<()> {
    let load = || connection.prepare("SELECT 1 FROM sqlite_schema").map(drop);
    match load() {
        Err(error) if failure::message(&error).starts_with("malformed database schema") => {
            // On a read-only connection, this setting's one effect is to tolerate them.
            connection.set_db_config(DbConfig::SQLITE_DBCONFIG_WRITABLE_SCHEMA, true)?;
            load()
        }
        loaded => loaded,
    }
}

fn watch(connection: &mut Connection, steps: Option<u64>, cancel: &Cancel) -> rusqlite::Result<()> {
    let mut checks_left = steps.map_or(u64::MAX, |steps| steps.div_ceil(STEPS_PER_CHECK.into()));
    let flag = cancel.clone();
    let must_stop = move || {
        checks_left = checks_left.saturating_sub(1);
        checks_left == 0 || flag.is_cancelled()
    };
    connection.progress_handler(STEPS_PER_CHECK.into(), Some(must_stop))?;
    let flag = cancel.clone();
    connection.busy_handler(Some(move |pauses| {
        std::thread::sleep(PAUSE);
        pauses < PAUSES_WHEN_LOCKED && !flag.is_cancelled()
    }))
}
