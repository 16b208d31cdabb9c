//! Reads DuckDB's lists of tables, columns, keys and comments.

use std::collections::HashMap;

use super::instance::Instance;
use super::views::{Spread, Viewed};
use crate::db::schema::tidy_comment;
use crate::db::server::{Catalog, Class, Row, Storage, count, groups, text};
use crate::db::{Cancel, ColumnId, Equality, Result, Schema, TableId, TableKind};
use crate::dialect::{Dialect, Duckdb, enclose};

const OWN: &str = "database_name = current_database()";
const TABLES: &str = "SELECT * FROM (
    SELECT schema_name, table_name, comment, sql, estimated_size, 'table' FROM duckdb_tables() WHERE {own}
    UNION ALL SELECT schema_name, view_name, comment, sql, 0, 'view' FROM duckdb_views()
    WHERE {own} AND NOT internal) ORDER BY schema_name <> 'main', 1, 2";
const COLUMNS: &str = "SELECT schema_name, table_name, column_name, data_type, comment
    FROM duckdb_columns() WHERE {own} AND NOT internal ORDER BY column_index";
const CONSTRAINTS: &str = "SELECT id, schema_name, table_name, unnest(constraint_column_names),
        referenced_table, unnest(referenced_column_names)
    FROM (SELECT row_number() OVER (ORDER BY constraint_type <> 'PRIMARY KEY', constraint_index) AS id, *
        FROM duckdb_constraints()
        WHERE {own} AND constraint_type IN ('PRIMARY KEY', 'UNIQUE', 'FOREIGN KEY') ORDER BY id)";
/// The runs of rows that a sample is taken from.
const RUNS: u64 = 8;
/// In a table up to this size, looking for a value in one column is as quick as with an index.
const SEARCHED_WHOLE: u64 = 2_000_000;

/// `views` are those of files, by name, which count as tables.
pub fn read(
    instance: &Instance,
    views: &HashMap<String, Viewed>,
    cancel: &Cancel,
) -> Result<Catalog> {
    let ask = |sql: &str| instance.ask(&sql.replace("{own}", OWN), None, cancel);
    let (tables, columns, constraints) = (ask(TABLES)?, ask(COLUMNS)?, ask(CONSTRAINTS)?);
    let mut by_table = HashMap::<_, Vec<_>>::new();
    for row in &columns {
        by_table.entry([text(row, 0), text(row, 1)]).or_default().push(row);
    }
    let (mut catalog, mut ids) = (Catalog::default(), HashMap::new());
    for row in &tables {
        let key = [text(row, 0), text(row, 1)];
        if let Some(columns) = by_table.get(&key) {
            ids.insert(key, add_table(&mut catalog, row, columns, views.get(key[1])));
        }
    }
    let schema = &mut catalog.schema;
    let mut keys = Vec::new();
    for constraint in groups(&constraints) {
        let side = |schema: &Schema, table: usize| -> Option<Vec<ColumnId>> {
            let table_id = *ids.get(&[text(&constraint[0], 1), text(&constraint[0], table)])?;
            constraint
                .iter()
                .map(|row| schema.column_named(table_id, text(row, table + 1)))
                .collect()
        };
        match (side(schema, 2), side(schema, 4)) {
            (Some(child), Some(parent)) => keys.push((child, parent)),
            (Some(own), None) if text(&constraint[0], 4).is_empty() => {
                schema.add_unique(schema.column(own[0]).table, own);
            }
            _ => {}
        }
    }
    schema.declare_keys(keys);
    Ok(catalog)
}

fn add_table(catalog: &mut Catalog, row: &Row, columns: &[&Row], file: Option<&Viewed>) -> TableId {
    let (home, name, definition) = (text(row, 0), text(row, 1), text(row, 3));
    let is_view = text(row, 5) == "view" && file.is_none();
    let kind = if is_view { TableKind::View } else { TableKind::Table };
    let named = columns.iter().map(|row| (text(row, 2).into(), text(row, 3).into()));
    let id = catalog.schema.add_table(home, home == "main", name.into(), kind, named);
    let table = &mut catalog.schema.tables[id.0];
    table.comment = tidy_comment(text(row, 2));
    table.definition = is_view.then(|| definition.into());
    for (&column, row) in table.columns.iter().zip(columns) {
        let column = &mut catalog.schema.columns[column.0];
        column.comment = tidy_comment(text(row, 4));
        column.collation = collation(definition, &column.name).filter(|_| !is_view);
        column.equality = equality(&column.declared, column.collation.as_deref());
        catalog.classes.push(class(&column.declared));
    }
    let sql = [home, name].map(|it| enclose(it, '"')).join(".");
    let size = file.map_or(count(row, 4), |file| file.size);
    let partitions = match file.map(|file| &file.spread) {
        Some(Spread::Parquet(scan, sizes)) => parquet_runs(scan, sizes),
        Some(Spread::Excerpt(name)) => {
            vec![Storage { sql: name.clone(), readable: true, ..Storage::default() }]
        }
        None if !is_view => {
            (0..RUNS).map(|at| run(&format!("{sql} WHERE"), "rowid", size, at, RUNS)).collect()
        }
        _ => Vec::new(),
    };
    let is_columnar = file.is_none_or(|file| matches!(file.spread, Spread::Parquet(..)));
    if is_columnar && !is_view && size <= SEARCHED_WHOLE {
        catalog.indexed.extend(&table.columns);
    }
    catalog.storage.push(Storage { sql, size, readable: true, partitions, ..Storage::default() });
    id
}

/// One of so many equal runs of rows, which DuckDB goes to without reading those before it.
fn run(filtered: &str, number: &str, size: u64, at: u64, runs: u64) -> Storage {
    let end = if at + 1 < runs {
        format!(" AND {number} < {}", size / runs * (at + 1))
    } else {
        String::new()
    };
    let sql = format!("{filtered} {number} >= {}{end}", size / runs * at);
    Storage { sql, size: size / runs, readable: true, ..Storage::default() }
}

fn parquet_runs(scan: &str, sizes: &[u64]) -> Vec<Storage> {
    let files = sizes.iter().enumerate().step_by(sizes.len().div_ceil(RUNS as usize).max(1));
    let each = (RUNS / files.len().max(1) as u64).max(1);
    let of_file = |(index, &size): (usize, &u64)| {
        let filtered = format!("{scan} WHERE file_index = {index} AND");
        (0..each).map(move |at| run(&filtered, "file_row_number", size, at, each))
    };
    files.flat_map(of_file).collect()
}

/// A column's collation, which only its table's definition tells.
fn collation(definition: &str, column: &str) -> Option<String> {
    let spellings = [Duckdb.quote(column), enclose(column, '"')];
    let starts = spellings
        .iter()
        .flat_map(|name| ["(", ", "].map(|it| format!("{it}{name} VARCHAR COLLATE ")));
    let rest = starts.into_iter().find_map(|start| Some(definition.split_once(&start)?.1))?;
    rest.split([' ', ',', ')']).next().map(String::from)
}

fn equality(declared: &str, collation: Option<&str>) -> Equality {
    match (declared, collation) {
        (_, Some(name)) if name.eq_ignore_ascii_case("nocase") => Equality::IgnoringAsciiCase,
        (_, Some(_)) | ("UUID" | "BOOLEAN" | "DATE", _) => Equality::ByEngine,
        _ if declared.starts_with("TIME") && !declared.ends_with(']') => Equality::ByEngine,
        _ => Equality::Exact,
    }
}

pub fn class(declared: &str) -> Class {
    match declared {
        _ if declared.ends_with(']') => Class::Text,
        _ if declared.starts_with("STRUCT(") || declared.starts_with("MAP(") => Class::Nested,
        "FLOAT" | "DOUBLE" => Class::Float,
        "BOOLEAN" => Class::Boolean,
        "BLOB" => Class::Bytes,
        "HUGEINT" | "UHUGEINT" | "UBIGINT" | "BIGNUM" => Class::Numeric,
        _ if declared.starts_with("DECIMAL") => Class::Numeric,
        _ if declared.ends_with("INT") || declared.ends_with("INTEGER") => Class::Integer,
        _ => Class::Text,
    }
}
