//! A running DuckDB, with a connection for each statement. Results cross over as text.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use adbc_core::options::{OptionDatabase, OptionValue};
use adbc_core::{Connection, Database, Driver, Statement};
use adbc_driver_manager::ManagedDatabase;
use tempfile::TempDir;

use super::library;
use crate::db::server::Row;
use crate::db::server::batch::{TakeTexts, gathered, hand_on_batch};
use crate::db::sqlite::private_folder;
use crate::db::{Cancel, Error, Result};
use crate::dialect::{Dialect, Duckdb};

pub struct Instance {
    database: Mutex<ManagedDatabase>,
    /// Where large sorts and joins spill, which would else be beside the user's file.
    _spill: TempDir,
}

/// A list of texts, as SQL.
pub fn list<'a>(texts: impl IntoIterator<Item = &'a String>) -> String {
    format!("[{}]", texts.into_iter().map(|it| Duckdb.text(it)).collect::<Vec<_>>().join(", "))
}

impl Instance {
    /// Opens a database file for reading, or else an empty database in memory.
    pub fn open(file: Option<&str>) -> Result<Self> {
        let mut driver = library::load(std::env::var_os(library::VARIABLE))?;
        let spill = private_folder()?;
        let folder = spill.path().to_string_lossy();
        let mut options = vec![
            ("temp_directory", &*folder),
            ("autoinstall_known_extensions", "false"),
            ("autoload_known_extensions", "false"),
        ];
        options
            .extend(file.into_iter().flat_map(|it| [("path", it), ("access_mode", "READ_ONLY")]));
        let option = |(key, value): (&str, &str)| {
            (OptionDatabase::Other(key.into()), OptionValue::String(value.into()))
        };
        let opened = driver.new_database_with_opts(options.into_iter().map(option));
        let database = opened.map_err(|error| Error::Sql(tidy(&error.message)))?;
        Ok(Self { database: Mutex::new(database), _spill: spill })
    }

    /// From now on no other file can be reached, and no setting changed.
    pub fn confine(&self, files: &[String], cancel: &Cancel) -> Result<()> {
        self.execute(&format!("SET allowed_paths = {}", list(files)), cancel)?;
        self.execute("SET enable_external_access = false", cancel)?;
        self.execute("SET lock_configuration = true", cancel)
    }

    pub fn execute(&self, sql: &str, cancel: &Cancel) -> Result<()> {
        self.run(sql, None, cancel, &mut |_| ControlFlow::Continue(()))
    }

    /// The rows of one of Icicle's own queries.
    pub fn ask(&self, sql: &str, time: Option<Duration>, cancel: &Cancel) -> Result<Vec<Row>> {
        gathered(|take| self.run(&as_text(sql), time, cancel, take))
    }

    /// Runs a statement until `take` breaks off.
    pub fn run(
        &self,
        sql: &str,
        time: Option<Duration>,
        cancel: &Cancel,
        take: TakeTexts,
    ) -> Result<()> {
        cancel.check()?;
        let refused = |error: adbc_core::error::Error| Error::Sql(tidy(&error.message));
        let database = self.database.lock().unwrap_or_else(PoisonError::into_inner);
        let mut connection = database.new_connection().map_err(refused)?;
        drop(database);
        let (handle, stop) = (connection.get_cancel_handle(), cancel.within(time));
        let outcome = stop.interrupting(
            move || drop(handle.try_cancel()),
            || {
                let mut statement = connection.new_statement().map_err(refused)?;
                statement.set_sql_query(sql).map_err(refused)?;
                for batch in statement.execute().map_err(refused)? {
                    let batch = batch.map_err(|error| Error::Sql(tidy(&error.to_string())))?;
                    if hand_on_batch(&batch, take).is_break() {
                        return Ok(());
                    }
                    stop.check()?;
                }
                // An interrupted result may just seem to end.
                stop.check()
            },
        );
        cancel.check()?;
        outcome.map_err(|error| if stop.is_cancelled() { Error::OverBudget } else { error })
    }
}

/// The same query with every column as text.
pub fn as_text(sql: &str) -> String {
    format!("SELECT CAST(COLUMNS(*) AS VARCHAR) FROM ({sql})")
}

/// A message without its kind before it, or the excerpt and the lists after it.
fn tidy(message: &str) -> String {
    let message = message.split_once(" Error: ").map_or(message, |(_, rest)| rest);
    let is_wanted = |line: &&str| !line.trim().is_empty() && !line.starts_with('\t');
    message.lines().take_while(is_wanted).take(3).collect::<Vec<_>>().join(" ")
}
