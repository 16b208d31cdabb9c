//! Samples and probes in SQL, for any database that is a server. An engine's connector runs the
//! statements, and spells the parts of them that are not standard.

mod class;
mod condition;
mod probes;
mod survey;

use std::collections::HashSet;
use std::time::Duration;

pub use class::Class;
pub use survey::{POOL, Survey};

use super::{Budget, Cancel, ColumnId, Database, Result, Schema};

/// What a budget of rows comes to in time: a start that covers planning, and a share for each.
const TIME_TO_START: Duration = Duration::from_millis(500);
const MICROSECONDS_PER_ROW: u64 = 2;

/// A row as the server prints it, with `NULL` as none.
pub type Row = Vec<Option<String>>;

/// In these methods a `column` is a quoted name, and every string that is returned is SQL.
pub trait Connector: Database {
    fn catalog(&self) -> &Catalog;
    /// Runs one of Icicle's own queries, for at most this long. A view may run anyone's functions.
    fn ask(
        &self,
        sql: &str,
        on_view: bool,
        time: Option<Duration>,
        cancel: &Cancel,
    ) -> Result<Vec<Row>>;
    /// Whether a column of this declared type can be compared with this string.
    fn is_comparable(&self, declared: &str, text: &str, cancel: &Cancel) -> Result<bool>;
    /// The column as text that compares by code point.
    fn as_text(&self, column: &str) -> String;
    /// The column as the number that it is or spells, or else `NULL`.
    fn as_number(&self, column: &str, class: Class) -> String;
    /// Whether the text matches a Rust regex. `None` if the server cannot test that.
    fn matches(&self, text: &str, pattern: &str) -> Option<String>;
    /// A hash of an integer, to shuffle rows by.
    fn hash(&self, number: &str) -> String;
    /// A query in a form that the planner does not merge into the query around it.
    fn fence(&self, query: &str) -> String;
    /// A local table, cut down to about this percentage of its rows, the same ones each time.
    fn table_sample(&self, table: &Storage, percent: f64, limit: u64) -> String;
    /// A query for the values that the planner keeps of these columns, each after its column's name.
    fn statistics(&self, table: &Storage, names: &[&str]) -> Option<String>;
}

#[derive(Default)]
pub struct Catalog {
    pub schema: Schema,
    /// The storage of each table.
    pub storage: Vec<Storage>,
    /// The class of each column.
    pub classes: Vec<Class>,
    /// The columns that lead an index.
    pub indexed: HashSet<ColumnId>,
}

/// Where a table's rows are.
pub struct Storage {
    /// Its name in SQL, with its schema.
    pub sql: String,
    /// The planner's estimate of its rows, or 0.
    pub size: u64,
    /// All its rows are in this server's own pages, so the server can sample them.
    pub local: bool,
    pub readable: bool,
    pub partitions: Vec<Storage>,
}

pub fn time_for(budget: Budget) -> Option<Duration> {
    let Budget::Rows(rows) = budget else { return None };
    Some(TIME_TO_START + Duration::from_micros(rows.saturating_mul(MICROSECONDS_PER_ROW)))
}

pub fn field(row: &Row, position: usize) -> Option<&str> {
    row.get(position)?.as_deref()
}

/// A field that holds a count.
pub fn count(row: &Row, position: usize) -> u64 {
    field(row, position).and_then(|count| count.parse().ok()).unwrap_or(0)
}
