//! Runs the user's SQL through `query()`, in which DuckDB allows only a single `SELECT`.

use std::sync::LazyLock;

use regex::Regex;

use super::catalog::class;
use super::instance::{Instance, as_text};
use crate::db::server::batch::typed;
use crate::db::server::{Class, text, time_for};
use crate::db::{Budget, Cancel, Error, Result, RowSink};
use crate::dialect::{Dialect, Duckdb};

/// Functions that change something, or that run SQL which this cannot see. They are looked for even
/// in strings and comments, so that no way of quoting can hide one.
static REFUSED: LazyLock<Regex> = LazyLock::new(|| {
    let names = r"(?:en|dis)able_\w+|\w*checkpoint|query|json_execute_\w+|\w+_(?:logs?|external_resource\w*|grammar_extension)";
    Regex::new(&format!(r#"(?i)\b({names})[\s"]*(?:\(|/\*|--)"#)).expect("the pattern is valid")
});

/// The query as a table, and the name and class of each of its columns.
pub fn describe(
    instance: &Instance,
    sql: &str,
    cancel: &Cancel,
) -> Result<(String, Vec<(String, Class)>)> {
    if let Some(found) = REFUSED.captures(sql) {
        return Err(Error::Sql(format!("Icicle only reads, and {} may do more", &found[1])));
    }
    let table = format!("query({})", Duckdb.text(sql));
    let described = instance.ask(&format!("DESCRIBE FROM {table}"), None, cancel)?;
    let mut columns: Vec<_> =
        described.iter().map(|it| (text(it, 0).to_owned(), class(text(it, 1)))).collect();
    // As a table, the query has numbered the names that repeat. It is now known to be a query.
    if columns.iter().any(|(name, _)| name.ends_with("_1")) {
        let mut names = columns.iter_mut().map(|(name, _)| name);
        instance.run(&format!("DESCRIBE {sql}"), None, cancel, &mut |row| {
            names.next().into_iter().zip(row[0]).for_each(|(name, own)| *name = own.into());
            std::ops::ControlFlow::Continue(())
        })?;
    }
    Ok((table, columns))
}

pub fn stream(
    instance: &Instance,
    sql: &str,
    most_rows: u64,
    budget: Budget,
    cancel: &Cancel,
    sink: &mut dyn RowSink,
) -> Result<()> {
    let (table, columns) = describe(instance, sql, cancel)?;
    let (names, classes): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    if sink.columns(&names).is_break() {
        return Ok(());
    }
    let shown = classes.iter().zip(1..).map(|(class, at)| match class {
        Class::Bytes => format!(r"'\x' || hex(#{at}) AS c{at}"),
        Class::Nested => format!("to_json(#{at}) AS c{at}"),
        _ => format!("#{at} AS c{at}"),
    });
    let limit = if most_rows < 1 << 60 { format!("LIMIT {most_rows}") } else { String::new() };
    let sql =
        as_text(&format!("SELECT {} FROM {table} {limit}", shown.collect::<Vec<_>>().join(", ")));
    instance.run(&sql, time_for(budget), cancel, &mut |row| typed(&classes, row, sink))
}
