//! Keeps queries away from names that are not UTF-8, as a Latin-1 console writes them.
//! No SQL of ours can spell such a name, and rusqlite panics when `*` or a view reaches one.

use rusqlite::config::DbConfig;
use rusqlite::{Connection, Row};

use crate::db::quote;

fn legible(row: &Row, position: usize) -> rusqlite::Result<Option<String>> {
    Ok(row.get_ref(position)?.as_str().ok().map(String::from))
}

/// Puts a temporary view of its other columns in front of each table that has such a name, and
/// turns the file's own views off, since they would look past it.
pub fn hide(connection: &Connection) -> rusqlite::Result<()> {
    let sql = "SELECT name, sql, type = 'table' FROM sqlite_schema WHERE type IN ('table', 'view')";
    let mut suspects = Vec::new();
    let mut statement = connection.prepare(sql)?;
    let mut rows = statement.raw_query();
    while let Some(row) = rows.next()? {
        if row.get_ref(1)?.as_str().is_err() {
            suspects.push((legible(row, 0)?, row.get::<_, bool>(2)?));
        }
    }
    for (name, is_table) in suspects {
        if let Some(name) = name.as_deref().map(quote) {
            let Ok(columns) = columns(connection, &name) else { continue };
            if columns.iter().all(Option::is_some) {
                continue;
            }
            if is_table {
                shadow(connection, &name, columns.iter().flatten())?;
            }
        }
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    }
    Ok(())
}

fn columns(connection: &Connection, table: &str) -> rusqlite::Result<Vec<Option<String>>> {
    let mut statement = connection.prepare(&format!("PRAGMA main.table_xinfo({table})"))?;
    statement.query_map([], |row| legible(row, 1))?.collect()
}

fn shadow<'a>(
    connection: &Connection,
    table: &str,
    columns: impl Iterator<Item = &'a String>,
) -> rusqlite::Result<()> {
    let select = |list: &str| format!("SELECT {list} FROM main.{table}");
    let readable = |column: &String| connection.prepare(&select(column)).is_ok();
    let list = columns.map(|column| quote(column)).filter(readable).collect::<Vec<_>>().join(", ");
    let select = select(if list.is_empty() { "NULL" } else { &list });
    connection.execute_batch(&format!("CREATE TEMP VIEW {table} AS {select}"))
}
