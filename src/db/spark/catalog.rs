//! Reads Spark's lists of tables and columns, with one statement for each database. Comments on
//! columns are not among them, and come with a table's sample.

use std::sync::LazyLock;

use regex::Regex;

use super::client::{Client, dotted};
use crate::db::schema::tidy_comment;
use crate::db::server::{Catalog, Class, Storage, listing, text};
use crate::db::{Cancel, Equality, Result, TableKind, each, if_readable};
use crate::dialect::{Dialect, Spark};
use crate::parallel::on_threads;

/// The statements that are under way together, so that their waits overlap.
pub const AT_ONCE: usize = 8;

/// A column in the tree that a table's description ends with.
static COLUMN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?m)^ \|-- (.*): ([^:]*) \(nullable = \w+\)$").expect("the pattern is valid")
});

struct Listed {
    database: String,
    name: String,
    /// What `SHOW TABLE EXTENDED` says of it, if anything.
    about: String,
}

impl Listed {
    fn sql(&self) -> String {
        format!("{}.{}", dotted(&self.database), Spark.quote(&self.name))
    }

    fn fact(&self, label: &str) -> Option<&str> {
        self.about.lines().find_map(|line| line.strip_prefix(label)?.strip_prefix(": "))
    }

    /// A view's query, which may run over several lines.
    fn definition(&self) -> Option<String> {
        let rest = self.about.split_once("\nView Text: ")?.1;
        rest.split("\nView ").next().map(String::from)
    }

    /// Each column's name and type. Some formats keep them outside the catalog, and so must be asked.
    fn columns(&self, client: &Client, cancel: &Cancel) -> Result<Vec<(String, String)>> {
        let tree = self.about.rsplit_once("Schema: root\n").map_or("", |(_, tree)| tree);
        let spelled = |declared: &str| match declared {
            "long" => "bigint".into(),
            "integer" => "int".into(),
            "short" => "smallint".into(),
            "byte" => "tinyint".into(),
            other => other.to_owned(),
        };
        let columns: Vec<_> =
            COLUMN.captures_iter(tree).map(|it| (it[1].to_owned(), spelled(&it[2]))).collect();
        // Hive's catalog has one column `col` in place of a schema that it cannot hold.
        if columns.len() > 1 || columns.first().is_some_and(|it| it.0 != "col") {
            return Ok(columns);
        }
        let fields = client.describe(&format!("SELECT * FROM {}", self.sql()), cancel)?;
        Ok(fields.iter().map(|field| (field.name.clone(), field.declared())).collect())
    }
}

fn list(client: &Client, database: &str, cancel: &Cancel) -> Result<Vec<Listed>> {
    let ask = |sql: String| client.ask(&sql, None, cancel);
    // One table that cannot be described spoils the longer list.
    let rows = if_readable(ask(format!("SHOW TABLE EXTENDED IN {} LIKE '*'", dotted(database))))?;
    let rows = rows.map_or_else(|| ask(format!("SHOW TABLES IN {}", dotted(database))), Ok)?;
    let own = rows.iter().filter(|row| !text(row, 0).is_empty());
    Ok(own
        .map(|row| Listed {
            database: database.into(),
            name: text(row, 1).into(),
            about: text(row, 3).into(),
        })
        .collect())
}

pub fn read(client: &Client, named: &[String], cancel: &Cancel) -> Result<Catalog> {
    let names = |sql| -> Result<Vec<String>> {
        Ok(client.ask(sql, None, cancel)?.iter().map(|row| text(row, 0).replace('`', "")).collect())
    };
    let (databases, current) = match named.first() {
        Some(first) => (named.to_vec(), first.clone()),
        None => (names("SHOW SCHEMAS")?, names("SELECT current_schema()")?.concat()),
    };
    let (mut tables, mut skipped) = (Vec::new(), Vec::new());
    let lists = each(on_threads(AT_ONCE, &databases, |it| list(client, it, cancel)))?;
    for (database, listed) in databases.iter().zip(lists) {
        match listed {
            Err(_) if named.is_empty() => skipped.push(database.clone()),
            listed => tables.extend(listed?),
        }
    }
    tables.sort_by_key(|table| table.database != current);
    let columns = each(on_threads(AT_ONCE, &tables, |table| table.columns(client, cancel)))?;
    let mut catalog = Catalog::default();
    for (table, columns) in tables.iter().zip(columns) {
        match columns {
            Ok(columns) if !columns.is_empty() => {
                add_table(&mut catalog, table, table.database == current, columns)
            }
            _ => skipped.push(table.sql()),
        }
    }
    catalog.schema.database = current.rsplit_once('.').map(|(catalog, _)| catalog.into());
    catalog.schema.notes.extend(listing("These cannot be read, and were skipped", &skipped));
    Ok(catalog)
}

fn add_table(
    catalog: &mut Catalog,
    listed: &Listed,
    is_current: bool,
    columns: Vec<(String, String)>,
) {
    let is_view = listed.fact("Type") == Some("VIEW");
    let kind = if is_view { TableKind::View } else { TableKind::Table };
    let home = listed.database.rsplit('.').next().unwrap_or_default();
    let id = catalog.schema.add_table(home, is_current, listed.name.clone(), kind, columns);
    let table = &mut catalog.schema.tables[id.0];
    (table.comment, table.definition) =
        (listed.fact("Comment").and_then(tidy_comment), listed.definition());
    for column in &table.columns {
        let column = &mut catalog.schema.columns[column.0];
        column.collation = column.declared.split_once(" collate ").map(|(_, name)| name.into());
        column.equality = match column.declared.as_str() {
            "float" => Equality::Float32("FLOAT"),
            "boolean" | "date" | "timestamp" | "timestamp_ntz" => Equality::ByEngine,
            own if own.starts_with("char(") => Equality::IgnoringTrailingSpaces,
            _ if column.collation.is_some() => Equality::ByEngine,
            _ => Equality::Exact,
        };
        catalog.classes.push(class(&column.declared));
    }
    // As in "2048 bytes, 70 rows", once the table has been analysed.
    let rows =
        listed.fact("Statistics").and_then(|it| it.strip_suffix(" rows")?.rsplit(' ').next());
    let size = rows.and_then(|rows| rows.parse().ok()).unwrap_or(0);
    catalog.storage.push(Storage {
        sql: listed.sql(),
        size,
        local: !is_view,
        readable: true,
        ..Storage::default()
    });
}

pub fn class(declared: &str) -> Class {
    match declared {
        "tinyint" | "smallint" | "int" | "bigint" => Class::Integer,
        "float" | "double" => Class::Float,
        "boolean" => Class::Boolean,
        "binary" => Class::Bytes,
        "struct" | "map" | "array" => Class::Nested,
        _ if declared.starts_with("decimal") => Class::Numeric,
        _ => Class::Text,
    }
}
