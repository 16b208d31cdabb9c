//! DuckDB, from the library that `ICICLE_DUCKDB` names.

use std::path::{Path, PathBuf};

use adbc_core::options::{AdbcVersion, OptionDatabase};
use adbc_core::{Connection, Database, Driver, Statement};
use adbc_driver_manager::ManagedDriver;
use arrow_array::Array;
use arrow_array::cast::AsArray;

use super::{Outcome, unless_missing};

pub fn library() -> Option<PathBuf> {
    unless_missing("libduckdb", std::env::var_os("ICICLE_DUCKDB").map(PathBuf::from))
}

/// Runs statements on a file, or in memory, and gives the last one's columns of text.
pub fn run(file: Option<&Path>, sql: &str) -> Outcome<Vec<Vec<String>>> {
    let entry = Some(&b"duckdb_adbc_init"[..]);
    let mut driver =
        ManagedDriver::load_dynamic_from_filename(library().unwrap(), entry, AdbcVersion::V110)?;
    let path =
        file.map(|file| (OptionDatabase::Other("path".into()), file.to_str().unwrap().into()));
    let mut statement = driver.new_database_with_opts(path)?.new_connection()?.new_statement()?;
    statement.set_sql_query(sql)?;
    let mut rows = Vec::new();
    for batch in statement.execute()? {
        let batch = batch?;
        let columns: Vec<_> =
            batch.columns().iter().filter_map(|it| it.as_string_opt::<i32>()).collect();
        for at in 0..batch.num_rows() {
            let cells = columns.iter().map(|it| if it.is_null(at) { "" } else { it.value(at) });
            // Other engines' clients print a whole float without its point.
            rows.push(cells.map(|it| it.strip_suffix(".0").unwrap_or(it).to_owned()).collect());
        }
    }
    Ok(rows)
}
