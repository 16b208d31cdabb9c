//! SQLite through the `Database` trait, on databases that the tests make.

mod comments;
mod files;
mod queries;
mod scans;
mod schemas;

use std::path::Path;
use std::sync::Arc;

use rusqlite::Connection;

use crate::db::{self, Budget, Cancel, Database, Options, Source};

fn script(script: &str) -> Arc<dyn Database> {
    db::from_script("test", script).unwrap()
}

/// Makes a file, and returns the connection that made it.
fn write(path: &Path, script: &str) -> Connection {
    let connection = Connection::open(path).unwrap();
    connection.execute_batch("PRAGMA synchronous = OFF").unwrap();
    connection.execute_batch(script).unwrap();
    connection
}

fn open(path: &Path) -> db::Result<Arc<dyn Database>> {
    db::open(&Source::parse(path), &Options::default(), &Cancel::new(), &|_| {})
}

/// The first column of a query's rows.
fn column(database: &dyn Database, sql: &str) -> db::Result<Vec<String>> {
    let page = database.page(sql, 0, 1000, Budget::Unlimited, &Cancel::new())?;
    Ok(page.rows.iter().map(|row| row[0].to_string()).collect())
}

/// The start of a statement that has `n(i)`, from 1 to `last`.
fn counting(last: u64) -> String {
    format!("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {last})")
}

fn table_names(database: &dyn Database) -> Vec<&str> {
    database.schema().tables.iter().map(|table| table.name.as_str()).collect()
}
