//! A `Database` from any engine that samples and probes in SQL. The engine's connector runs the
//! statements, and spells the parts of them that are not standard.

pub mod batch;
mod class;
mod condition;
mod database;
mod heads;
mod idle;
mod probes;
pub mod regex;
mod rounds;
mod survey;
pub mod url;

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Mutex;
use std::time::Duration;

pub use class::Class;
pub use database::Skipping;
pub use heads::Heads;
pub use idle::Idle;
pub use rounds::Statement;
pub use survey::POOL;

use super::{Budget, Cancel, ColumnId, Each, Error, Result, RowSink, Schema, TableId};
use crate::dialect::Dialect;

/// What a budget of rows comes to in time: a start that covers planning, and a share for each.
const TIME_TO_START: Duration = Duration::from_millis(500);
const MICROSECONDS_PER_ROW: u64 = 2;

/// A row as the server prints it, with `NULL` as none.
pub type Row = Vec<Option<String>>;

/// In these methods a `column` is a quoted name, and every string that is returned is SQL.
pub trait Connector: Send + Sync {
    fn catalog(&self) -> &Catalog;
    fn dialect(&self) -> &'static dyn Dialect;
    /// Whether the engine accepts a query of the user's, without running it.
    fn prepare(&self, sql: &str) -> Result<()>;
    /// Runs a query of the user's for these of its rows.
    fn run(
        &self,
        sql: &str,
        rows: Range<u64>,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()>;
    /// Runs queries in as few round trips as it can. One that fails does not stop the others.
    fn ask(&self, statements: &[Statement], cancel: &Cancel) -> Each<Vec<Row>>;
    /// A query that the server accepts if a column of this declared type can be compared with this
    /// string. `None` if it is known that it cannot.
    fn comparison(&self, declared: &str, text: &str) -> Option<String>;
    /// The column as text that compares by code point.
    fn as_text(&self, column: &str, class: Class) -> String;
    /// The hexadecimal digits of a column's first bytes.
    fn as_hex(&self, column: &str, bytes: usize) -> String;
    /// The column as the number that it is or spells, or else `NULL`.
    fn as_number(&self, column: &str, class: Class) -> String;
    /// Whether the text matches a Rust regex. `None` if the server cannot test that.
    fn matches(&self, text: &str, pattern: &str) -> Option<String>;
    /// A query's rows, with their numbers in a further column.
    fn numbered(&self, query: &str, column: &str) -> String {
        format!("SELECT *, row_number() OVER () AS {column} FROM ({query}) s")
    }
    /// A hash of an integer, to shuffle rows by.
    fn hash(&self, number: &str) -> String;
    /// A query in a form that the planner does not merge into the query around it.
    fn fence(&self, query: &str) -> String;
    /// A query for up to `limit` rows from all over a local table, the same ones each time, if
    /// there is a way to that. `select` is its start, up to the table's name.
    fn spread(&self, table: &Storage, select: &str, limit: u64) -> Option<String>;
    /// A query for the values that the planner keeps of these columns, each after its column's name.
    fn statistics(&self, _table: &Storage, _names: &[&str]) -> Option<String> {
        None
    }
    /// Where the first rows of tables are kept, if every statement is slow.
    fn heads(&self) -> Option<&Heads> {
        None
    }
    /// The comments on a table's columns, if the catalog lacks them.
    fn comments(&self, _table: TableId, _cancel: &Cancel) -> Result<Vec<Option<String>>> {
        Ok(Vec::new())
    }
}

#[derive(Default)]
pub struct Catalog {
    pub label: String,
    pub identity: String,
    pub schema: Schema,
    /// The storage of each table.
    pub storage: Vec<Storage>,
    /// The class of each column.
    pub classes: Vec<Class>,
    /// The columns that lead an index.
    pub indexed: HashSet<ColumnId>,
    /// Whether the server accepts each [`Connector::comparison`] that has been tried.
    pub comparable: Mutex<HashMap<String, bool>>,
}

/// Where a table's rows are.
#[derive(Clone, Default)]
pub struct Storage {
    /// Its name in SQL, with its schema.
    pub sql: String,
    /// The planner's estimate of its rows, or 0.
    pub size: u64,
    /// All its rows are in this server's own pages, so the server can sample them.
    pub local: bool,
    pub readable: bool,
    pub partitions: Vec<Storage>,
    /// The column in whose order the rows are kept, if that is known.
    pub order: Option<ColumnId>,
}

/// A fault in reading the catalog, as one of the source. `check` says what the user should check.
pub fn unopened(error: Error, label: &str, check: &str) -> Error {
    match error {
        Error::Disconnected(message) => Error::Source(message),
        Error::OverBudget => Error::Source(format!(
            "listing the tables of {label} took too long; try again, or raise timeout_seconds"
        )),
        Error::Sql(message) => {
            Error::Source(format!("cannot list the tables of {label}: {message}; check {check}"))
        }
        other => other,
    }
}

pub fn time_for(budget: Budget) -> Option<Duration> {
    let Budget::Rows(rows) = budget else { return None };
    Some(TIME_TO_START + Duration::from_micros(rows.saturating_mul(MICROSECONDS_PER_ROW)))
}

pub fn field(row: &Row, position: usize) -> Option<&str> {
    row.get(position)?.as_deref()
}

pub fn text(row: &Row, position: usize) -> &str {
    field(row, position).unwrap_or_default()
}

/// The runs of rows that share their first field.
pub fn groups(answer: &[Row]) -> impl Iterator<Item = &[Row]> {
    answer.chunk_by(|a, b| text(a, 0) == text(b, 0))
}

/// A note that lists the first of these names, if there are any.
pub fn listing(start: &str, names: &[String]) -> Option<String> {
    const MOST_NAMED: usize = 8;
    let (named, rest) = names.split_at(MOST_NAMED.min(names.len()));
    let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
    (!names.is_empty()).then(|| format!("{start}: {}{more}.", named.join(", ")))
}

/// A field that holds a count.
pub fn count(row: &Row, position: usize) -> u64 {
    field(row, position).and_then(|count| count.parse().ok()).unwrap_or(0)
}
