//! Runs the user's SQL as a subquery, where Spark allows nothing but a query.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::catalog::class;
use super::client::Client;
use crate::db::server::batch::typed;
use crate::db::server::{Class, time_for};
use crate::db::{Budget, Cancel, Error, Result, RowSink};

/// What runs Java or a script, or could name such a thing indirectly. They are looked for even in
/// strings and comments, so that no way of quoting can hide one.
static REFUSED: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r#"(?isx) \b( (?:try_)?reflect | java_method | identifier ) [\s`"]* (?: \( | /\* | -- )
        | \b( transform | map | reduce )\b .* \busing \s* (?: r?['"] | /\* | -- )"#;
    Regex::new(pattern).expect("the pattern is valid")
});
/// The semicolon that may end a statement, with any comments after it.
static END: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#";(?:[\s;]|--[^\n'"`]*|/\*[^*'"`]*\*/)*$"#).expect("the pattern is valid")
});

/// A column as text.
pub fn as_text(column: &str, class: Class) -> String {
    match class {
        Class::Nested => format!("to_json({column})"),
        _ => format!("CAST({column} AS STRING)"),
    }
}

/// The query as a table, and the name and class of each of its columns.
pub fn describe(
    client: &Client,
    sql: &str,
    cancel: &Cancel,
) -> Result<(String, Vec<(String, Class)>)> {
    if let Some(word) = REFUSED.captures(sql).and_then(|found| found.iter().flatten().last()) {
        return Err(Error::Sql(format!("Icicle only reads, and {} may do more", word.as_str())));
    }
    let table = format!("({}\n)", END.replace(sql, ""));
    let fields = client.describe(&format!("SELECT * FROM {table}"), cancel)?;
    Ok((table, fields.iter().map(|it| (it.name.clone(), class(&it.declared()))).collect()))
}

pub fn stream(
    client: &Client,
    sql: &str,
    rows: Range<u64>,
    budget: Budget,
    cancel: &Cancel,
    sink: &mut dyn RowSink,
) -> Result<()> {
    let (table, columns) = describe(client, sql, cancel)?;
    let (names, classes): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
    if sink.columns(&names).is_break() {
        return Ok(());
    }
    let names: Vec<_> = (0..names.len()).map(|at| format!("c{at}")).collect();
    let shown = names.iter().zip(&classes).map(|(name, &class)| match class {
        Class::Bytes => format!(r"'\\x' || hex({name})"),
        _ => as_text(name, class),
    });
    let (shown, names) = (shown.collect::<Vec<_>>().join(", "), names.join(", "));
    // Spark gathers a result before it sends any, so a budget must also limit the rows.
    let most = if let Budget::Rows(most) = budget { most } else { u64::MAX };
    let end = rows.end.min(rows.start.saturating_add(most));
    let limit = i32::try_from(end).map(|rows| format!("LIMIT {rows}")).unwrap_or_default();
    let sql = format!("SELECT {shown} FROM {table} AS q({names}) {limit}");
    let mut read = 0;
    client.run(&sql, time_for(budget), cancel, &mut |row| {
        read += 1;
        if read <= rows.start {
            std::ops::ControlFlow::Continue(())
        } else {
            typed(&classes, row, sink)
        }
    })?;
    if read == end && end < rows.end { Err(Error::OverBudget) } else { Ok(()) }
}
