//! One `Database` trait and the `Schema`, with every kind of source behind them.
//! This is the only code that talks to a database engine.

mod cancel;
#[cfg(all(test, unix))]
mod conformance;
mod csv;
mod demo;
mod duckdb;
mod files;
#[cfg(all(test, unix))]
#[path = "../../tests/databases/harness/mod.rs"]
mod harness;
mod mysql;
mod options;
mod page;
mod postgres;
mod probe;
mod schema;
mod server;
mod source;
#[cfg(feature = "spark")]
mod spark;
mod sqlite;
mod truth;
mod value;

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

pub use cancel::Cancel;
#[cfg(any(test, fuzzing))]
pub use csv::fuzz::import_text;
pub use options::{FileEngine, Options};
pub use page::{first_rows, page_of_some};
pub use probe::{Comparison, Probe, Probed, Test};
pub use schema::{ColumnId, Equality, ForeignKey, Origin, Schema, Table, TableId, TableKind};
pub use source::Source;
pub use value::{CELL_BYTES, Value};

use self::source::Scheme;
use crate::dialect::{self, Dialect};
use crate::parallel::in_parallel;

/// Why a database could not be opened or read. The message names the cause and the way out.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The work was stopped through its [`Cancel`].
    #[error("cancelled")]
    Cancelled,
    /// The statement used up its [`Budget`] or the server's time-out.
    #[error("the query took too long and was stopped")]
    OverBudget,
    /// The source cannot be opened, or can no longer be read.
    #[error("{0}")]
    Source(String),
    /// The connection dropped. The next call connects again.
    #[error("{0}")]
    Disconnected(String),
    /// The engine refused the statement.
    #[error("{0}")]
    Sql(String),
}

impl Error {
    /// Only this statement failed, refused or over its budget, so work can go on without it.
    fn is_statements_own(&self) -> bool {
        matches!(self, Self::Sql(_) | Self::OverBudget)
    }
}

pub type Result<T> = std::result::Result<T, Error>;

/// The outcome of each of several reads, of which some may be refused or over their budgets.
pub type Each<T> = Result<Vec<Result<T>>>;

/// Fails as a whole at a fault that is not one statement's own.
fn each<T>(outcomes: impl IntoIterator<Item = Result<T>>) -> Each<T> {
    let sorted = |outcome: Result<T>| match outcome {
        Err(error) if !error.is_statements_own() => Err(error),
        outcome => Ok(outcome),
    };
    outcomes.into_iter().map(sorted).collect()
}

/// None if the fault is the statement's own.
pub(crate) fn if_readable<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.is_statements_own() => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// How much work a statement may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Budget {
    /// Until it ends or is cancelled.
    Unlimited,
    /// About this many rows visited. SQLite counts steps, so the outcome is repeatable; a server
    /// gets a time-out in proportion.
    Rows(u64),
}

/// The size of a table, which is estimated where counting would mean reading it through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowCount {
    Exact(u64),
    About(u64),
}

impl RowCount {
    pub fn get(self) -> u64 {
        match self {
            Self::Exact(rows) | Self::About(rows) => rows,
        }
    }
}

/// Rows spread over a table, the same ones every time. Long cells are cut short.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The values of each of the table's columns, all of one length.
    pub columns: Vec<Vec<Value>>,
    pub total: RowCount,
    /// The sample is the whole table.
    pub whole: bool,
}

/// The first rows of a result. Long texts are cut short.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rows {
    /// The result's column names.
    pub columns: Vec<String>,
    /// Each has a value for each column.
    pub rows: Vec<Vec<Value>>,
    /// The result goes on after these rows.
    pub more: bool,
}

/// Takes a result as it streams by, with its cells whole.
pub trait RowSink {
    /// Called once, before any row, even if there is none.
    fn columns(&mut self, _names: &[String]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
    fn row(&mut self, row: &[Value]) -> ControlFlow<()>;
}

/// Takes a row, after the number of the read that it belongs to.
pub type TakeRow<'a> = &'a (dyn Fn(usize, &[Value]) -> ControlFlow<()> + Sync);

impl RowSink for (usize, TakeRow<'_>) {
    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        self.1(self.0, row)
    }
}

/// A read-only database. Calls may come from several threads at once, each on a connection of its
/// own, and no lock or transaction outlives a call.
pub trait Database: Send + Sync {
    /// A short name for the screen, with no password in it.
    fn label(&self) -> String;
    /// The same text whenever the same database is opened, with no password in it.
    fn identity(&self) -> String;
    fn dialect(&self) -> &'static dyn Dialect;
    /// Tables, columns and declared keys, as they were when the database was opened.
    fn schema(&self) -> &Schema;
    /// Whether the engine accepts the query, without running it.
    fn check(&self, sql: &str) -> Result<()>;
    /// Runs one query to its end, or until the sink breaks off.
    fn stream(
        &self,
        sql: &str,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()>;
    /// Up to `limit` rows of a query, after the first `offset`.
    fn page(
        &self,
        sql: &str,
        offset: u64,
        limit: usize,
        budget: Budget,
        cancel: &Cancel,
    ) -> Result<Rows> {
        let mut page = page::Page::new(offset, limit);
        self.stream(sql, budget, cancel, &mut page)?;
        Ok(page.rows)
    }
    /// Up to `rows` rows spread over the table, in time that does not grow with its size.
    fn sample(&self, table: TableId, rows: usize, cancel: &Cancel) -> Result<Sample>;
    /// Counts the rows that pass each probe, in one pass over at most `max_rows` rows of the
    /// table. An index answers for the whole table where there is one.
    fn probe(
        &self,
        table: TableId,
        probes: &[Probe],
        max_rows: u64,
        cancel: &Cancel,
    ) -> Result<Vec<Probed>>;

    /// Whether a table's sample costs little just now. On a cluster that is so once it has been
    /// taken, and until then `probe_all` and `read_heads` pass the table over.
    fn is_at_hand(&self, _table: TableId) -> bool {
        true
    }

    /// The comments on a table's columns, in order, if they came only with its sample.
    fn late_comments(&self, _table: TableId) -> &[Option<String>] {
        &[]
    }

    fn sample_all(&self, tables: &[TableId], rows: usize, cancel: &Cancel) -> Each<Sample> {
        each(in_parallel(tables, |&table| self.sample(table, rows, cancel)))
    }

    /// Each set has probes of one table.
    fn probe_all(&self, sets: &[Vec<Probe>], max_rows: u64, cancel: &Cancel) -> Each<Vec<Probed>> {
        let table = |set: &[Probe]| self.schema().column(set[0].column).table;
        each(in_parallel(sets, |set| self.probe(table(set), set, max_rows, cancel)))
    }

    /// Hands on the first `rows` rows of each set of one table's columns. Gives the limit that each
    /// read had, which may be lower.
    fn read_heads(
        &self,
        sets: &[&[ColumnId]],
        rows: u64,
        take: TakeRow,
        cancel: &Cancel,
    ) -> Each<u64> {
        let (schema, dialect) = (self.schema(), self.dialect());
        each(in_parallel(&sets.iter().enumerate().collect::<Vec<_>>(), |&(at, set)| {
            let list: Vec<_> =
                set.iter().map(|&id| dialect.quote(&schema.column(id).name)).collect();
            let table = schema.table(schema.column(set[0]).table).sql(dialect);
            let sql = format!("SELECT {} FROM {table} LIMIT {rows}", list.join(", "));
            self.stream(&sql, Budget::Rows(rows * 20), cancel, &mut (at, take)).map(|()| rows)
        }))
    }
}

/// How far a slow opening has come.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    pub doing: String,
    /// From 0 to 1, where known.
    pub share: Option<f64>,
}

/// Opens a source for reading. Nothing is ever created or changed there.
pub fn open(
    source: &Source,
    options: &Options,
    cancel: &Cancel,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Arc<dyn Database>> {
    match source {
        Source::Demo => demo::open(),
        Source::Path(path) if is_for_duckdb(path, options) => {
            Ok(Arc::new(duckdb::Duckdb::open(path, cancel, progress)?))
        }
        Source::Path(path) if csv::claims(path) => {
            Ok(Arc::new(csv::open(path, options, cancel, progress)?))
        }
        Source::Path(path) => Ok(Arc::new(sqlite::Sqlite::open(path, false, cancel)?)),
        Source::Copy(path) => {
            progress(Progress { doing: "Copying the file".into(), share: None });
            Ok(Arc::new(sqlite::Sqlite::open(path, true, cancel)?))
        }
        Source::Url(url) => {
            progress(Progress { doing: "Connecting".into(), share: None });
            match source::scheme(url) {
                Some(Scheme::Mysql) => Ok(Arc::new(mysql::Mysql::open(url, options, cancel)?)),
                #[cfg(feature = "spark")]
                Some(Scheme::Spark) => Ok(Arc::new(spark::Spark::open(url, options, cancel)?)),
                #[cfg(not(feature = "spark"))]
                Some(Scheme::Spark) => Err(Error::Source(
                    "this Icicle was built without Spark; install it with `--features spark`"
                        .into(),
                )),
                _ => Ok(Arc::new(postgres::Postgres::open(url, options, cancel)?)),
            }
        }
    }
}

/// A folder that has anything to import is imported, unless the user has chosen otherwise.
fn is_for_duckdb(path: &Path, options: &Options) -> bool {
    let in_place = options.engine == FileEngine::Duckdb;
    (in_place || !path.is_dir() || !csv::has_files(path)) && duckdb::claims(path, in_place)
}

/// A SQLite database in memory, made by a script of SQL statements and read-only from then on.
pub fn from_script(label: &str, script: &str) -> Result<Arc<dyn Database>> {
    in_memory(label, |connection| connection.execute_batch(script))
}

/// A SQLite database in memory, made by `fill` and read-only from then on.
fn in_memory(
    label: &str,
    fill: impl FnOnce(&mut rusqlite::Connection) -> rusqlite::Result<()>,
) -> Result<Arc<dyn Database>> {
    Ok(Arc::new(sqlite::Sqlite::in_memory(label, fill)?))
}

/// A name in the standard's double quotes, for a connector whose engine reads those.
fn quote(name: &str) -> String {
    dialect::enclose(name, '"')
}

/// Whether a file's extension is one of these, in any case.
pub(crate) fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|own| known.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_statements_own_failure_is_passed_over() {
        assert_eq!(if_readable(Ok(1)).unwrap(), Some(1));
        for error in [Error::OverBudget, Error::Sql(String::new())] {
            assert_eq!(if_readable::<u8>(Err(error)).unwrap(), None);
        }
        for error in [Error::Cancelled, Error::Disconnected(String::new())] {
            assert!(if_readable::<u8>(Err(error)).is_err());
        }
    }
}
