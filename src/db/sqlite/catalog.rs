//! Reads a SQLite database's tables, columns and keys into a `Schema`.
//! Whatever cannot be read is left out with a note, and the rest opens.

use std::collections::{BTreeMap, HashMap};

use rusqlite::{Connection, Row};

use super::{comments, failure, functions, guard};
use crate::db::schema::tidy_comment;
use crate::db::{ColumnId, Equality, Schema, TableId, TableKind, quote, truth};
use crate::dialect::{self, Dialect};
use crate::sketch::CatalogTable;

/// How a table is stored, which decides how it can be sampled and searched.
#[derive(Default)]
pub struct Layout {
    /// SQL for what the rows are sorted by: the rowid, or the first column of the primary key.
    pub order: Option<String>,
    /// The columns that lead an index, each with the index's collation.
    pub indexed: Vec<(ColumnId, String)>,
}

struct Listed {
    name: String,
    /// `table`, `view`, `virtual` or `shadow`.
    kind: String,
    without_rowid: bool,
    definition: String,
}

struct Declared {
    name: String,
    declared: String,
    /// Its place in the primary key from 1, or 0.
    key_place: u32,
    generated: bool,
}

pub fn read(connection: &Connection) -> rusqlite::Result<(Schema, Vec<Layout>)> {
    let snapshot = connection.unchecked_transaction()?;
    let mut schema = Schema::default();
    let mut layouts = Vec::new();
    for listed in list(connection, &mut schema)? {
        match columns(connection, &listed, &mut schema.notes) {
            Ok(columns) => layouts.push(add_table(connection, &mut schema, listed, columns)?),
            Err(error) if failure::is_local(&error) => {
                let cause = failure::message(&error);
                schema.notes.push(format!("{} was skipped: {cause}.", listed.name));
            }
            Err(error) => return Err(error),
        }
    }
    add_keys(connection, &mut schema)?;
    for name in functions::unknown_collations(connection)? {
        schema.notes.push(format!("Collation {name} is unknown; its text compares by code point."));
    }
    snapshot.finish()?;
    Ok((schema, layouts))
}

fn rows<T>(
    connection: &Connection,
    sql: &str,
    read: impl FnMut(&Row) -> rusqlite::Result<T>,
) -> rusqlite::Result<Vec<T>> {
    connection.prepare(sql)?.query_map([], read)?.collect()
}

fn text(row: &Row, position: usize) -> rusqlite::Result<String> {
    Ok(String::from_utf8_lossy(row.get_ref(position)?.as_bytes().unwrap_or_default()).into())
}

fn is_utf8(row: &Row, position: usize) -> bool {
    row.get_ref(position).is_ok_and(|name| name.as_str().is_ok())
}

/// The user's tables and views, in the order of their creation. SQLite's own tables, and those in
/// which a virtual table keeps its data, go to the schema's unlisted tables.
fn list(connection: &Connection, schema: &mut Schema) -> rusqlite::Result<Vec<Listed>> {
    let parsed = rows(connection, "PRAGMA main.table_list", |row| {
        Ok((text(row, 1)?, (text(row, 2)?, row.get(4)?)))
    })?;
    let mut parsed: HashMap<_, _> = parsed.into_iter().collect();
    let sql = "SELECT name, sql FROM sqlite_schema WHERE type IN ('table', 'view')";
    let (mut listed, mut internal) =
        (Vec::new(), vec!["sqlite_schema".into(), "sqlite_master".into()]);
    let notes = &mut schema.notes;
    let stored = rows(connection, sql, |row| Ok((text(row, 0)?, is_utf8(row, 0), text(row, 1)?)))?;
    for (name, legible, definition) in stored {
        match parsed.remove(&name) {
            _ if !legible => notes.push(format!("{name} was skipped: its name is not UTF-8.")),
            _ if name.to_ascii_lowercase().starts_with("sqlite_") => internal.push(name),
            Some((kind, _)) if kind == "shadow" && !is_external_content(connection, &name)? => {
                internal.push(name)
            }
            Some((kind, without_rowid)) => {
                let kind = kind.replace("shadow", "table");
                listed.push(Listed { name, kind, without_rowid, definition });
            }
            None => notes.push(format!("{name} was skipped: its definition cannot be parsed.")),
        }
    }
    for name in internal {
        let sql = format!("PRAGMA main.table_info({})", quote(&name));
        let columns = rows(connection, &sql, |row| text(row, 1))?;
        schema.unlisted.push(CatalogTable { schema: "main".into(), on_path: true, name, columns });
    }
    Ok(listed)
}

/// SQLite takes any `post_content` for a part of the full-text table `post`. If that was made
/// with a `content` option it has no such part, and the table is the user's.
fn is_external_content(connection: &Connection, name: &str) -> rusqlite::Result<bool> {
    let sql = "SELECT sql FROM sqlite_schema WHERE name || '_content' = ?1 COLLATE NOCASE
               AND sql REGEXP '(?i)\\bcontent\\s*='";
    connection.prepare(sql)?.exists([name])
}

/// The columns that can be read, of which there is at least one.
fn columns(
    connection: &Connection,
    table: &Listed,
    notes: &mut Vec<String>,
) -> rusqlite::Result<Vec<Declared>> {
    const HIDDEN: u8 = 1;
    let name = quote(&table.name);
    // This also leaves double-quoted strings allowed, if this is a view that needs them.
    let mut first_row = guard::prepare(connection, &format!("SELECT 1 FROM {name} LIMIT 1"))?;
    if table.kind != "view" {
        first_row.exists([])?;
    }
    let all = rows(connection, &format!("PRAGMA main.table_xinfo({name})"), |row| {
        let (name, declared, role) = (text(row, 1)?, text(row, 2)?, row.get::<_, u8>(6)?);
        let column = Declared { name, declared, key_place: row.get(5)?, generated: role > HIDDEN };
        Ok((role != HIDDEN).then(|| (column, is_utf8(row, 1))))
    })?;
    let mut readable = Vec::new();
    for (column, legible) in all.into_iter().flatten() {
        let fault = if !legible {
            Some("its name is not UTF-8".into())
        } else if column.generated {
            let sql = format!("SELECT {} FROM {name}", quote(&column.name));
            guard::prepare(connection, &sql).err().map(|error| failure::message(&error))
        } else {
            None
        };
        match fault {
            Some(why) => notes.push(format!("{}.{} was skipped: {why}.", table.name, column.name)),
            None => readable.push(column),
        }
    }
    if readable.is_empty() {
        return Err(failure::refusal("none of its columns can be read"));
    }
    Ok(readable)
}

fn add_table(
    connection: &Connection,
    schema: &mut Schema,
    listed: Listed,
    columns: Vec<Declared>,
) -> rusqlite::Result<Layout> {
    let kind = if listed.kind == "view" { TableKind::View } else { TableKind::Table };
    let named = columns.iter().map(|column| (column.name.clone(), column.declared.clone()));
    let table = schema.add_table("main", true, listed.name, kind, named);
    if listed.kind != "table" {
        schema.tables[table.0].definition = (kind == TableKind::View).then_some(listed.definition);
        return Ok(Layout::default());
    }
    add_collations(connection, schema, table);
    add_comments(schema, table, &listed.definition);
    let places = columns.iter().map(|column| column.key_place);
    let primary: BTreeMap<_, _> = places.zip(schema.table(table).columns.clone()).collect();
    let primary: Vec<ColumnId> = primary.range(1..).map(|(_, &column)| column).collect();
    schema.add_unique(table, primary.clone());
    let mut indexed = add_indexes(connection, schema, table)?;
    let order = if listed.without_rowid {
        let first =
            primary.first().filter(|&first| indexed.iter().any(|(column, _)| column == first));
        if first.is_none() {
            let name = &schema.table(table).name;
            schema.notes.push(format!(
                "{name} is stored in an unknown order, so a search by its key may miss rows."
            ));
        }
        first.map(|&column| quote(&schema.column(column).name))
    } else {
        // A lone primary key with no index of its own is the rowid.
        if let [only] = primary[..]
            && schema.column(only).declared.eq_ignore_ascii_case("INTEGER")
        {
            indexed.push((only, "BINARY".into()));
        }
        let free = |name: &&str| find_column(schema, table, name).is_none();
        ["rowid", "_rowid_", "oid"].into_iter().find(free).map(String::from)
    };
    Ok(Layout { order, indexed })
}

fn add_comments(schema: &mut Schema, table: TableId, definition: &str) {
    let (table, comments) = (&mut schema.tables[table.0], comments::read(definition));
    table.comment = tidy_comment(&comments.table);
    for id in &table.columns {
        let column = &mut schema.columns[id.0];
        column.comment = comments.columns.get(&column.name).and_then(|text| tidy_comment(text));
    }
}

fn add_collations(connection: &Connection, schema: &mut Schema, table: TableId) {
    let table = &schema.tables[table.0];
    for id in &table.columns {
        let column = &mut schema.columns[id.0];
        let about = connection.column_metadata(Some("main"), &*table.name, &*column.name);
        let Ok((_, Some(name), ..)) = about else { continue };
        let name = name.to_string_lossy().to_ascii_uppercase();
        column.equality = match name.as_str() {
            "NOCASE" => Equality::IgnoringAsciiCase,
            "RTRIM" => Equality::IgnoringTrailingSpaces,
            truth::COLLATION => Equality::Truth,
            _ => Equality::Exact,
        };
        column.collation = (name != "BINARY").then(|| dialect::Sqlite.quote(&name));
    }
}

/// Records the table's unique indexes, and returns the columns that can be looked up.
fn add_indexes(
    connection: &Connection,
    schema: &mut Schema,
    table: TableId,
) -> rusqlite::Result<Vec<(ColumnId, String)>> {
    let sql = format!("PRAGMA main.index_list({})", quote(&schema.table(table).name));
    let indexes: Vec<(String, bool, bool)> =
        rows(connection, &sql, |row| Ok((text(row, 1)?, row.get(2)?, row.get(4)?)))?;
    let mut indexed = Vec::new();
    for (index, unique, _) in indexes.into_iter().rev().filter(|(_, _, partial)| !partial) {
        let parts =
            rows(connection, &format!("PRAGMA main.index_xinfo({})", quote(&index)), |row| {
                // An expression has no name.
                let column = find_column(schema, table, &text(row, 2)?).filter(|_| is_utf8(row, 2));
                Ok(row.get::<_, bool>(5)?.then_some((column, text(row, 4)?)))
            })?;
        let (columns, collations): (Vec<_>, Vec<_>) = parts.into_iter().flatten().unzip();
        if let (Some(&Some(column)), Some(collation)) = (columns.first(), collations.first())
            && collations.iter().all(|collation| functions::is_built_in(collation))
        {
            indexed.push((column, collation.clone()));
        }
        if unique && let Some(columns) = columns.into_iter().collect() {
            schema.add_unique(table, columns);
        }
    }
    Ok(indexed)
}

/// SQLite's names ignore the case of ASCII letters only.
fn find_column(schema: &Schema, table: TableId, name: &str) -> Option<ColumnId> {
    let mut columns = schema.table(table).columns.iter().copied();
    columns.find(|&column| schema.column(column).name.eq_ignore_ascii_case(name))
}

/// A foreign key as it was written, which SQLite does not check against the parent.
#[derive(Default)]
struct Reference {
    parent: String,
    own: Vec<String>,
    /// Empty for the parent's primary key.
    other: Vec<String>,
}

fn add_keys(connection: &Connection, schema: &mut Schema) -> rusqlite::Result<()> {
    let tables: HashMap<String, TableId> =
        schema.table_ids().map(|id| (schema.table(id).name.to_ascii_lowercase(), id)).collect();
    let mut keys = Vec::new();
    for child in schema.table_ids() {
        let name = schema.table(child).name.clone();
        let mut references = BTreeMap::<i64, Reference>::new();
        rows(connection, &format!("PRAGMA main.foreign_key_list({})", quote(&name)), |row| {
            let reference = references.entry(row.get(0)?).or_default();
            reference.parent = text(row, 2)?;
            reference.own.push(text(row, 3)?);
            reference.other.extend(is_utf8(row, 4).then_some(text(row, 4)?));
            Ok(())
        })?;
        // SQLite numbers a table's keys from the last one declared.
        for reference in references.into_values().rev() {
            let parent = tables.get(&reference.parent.to_ascii_lowercase());
            match parent.and_then(|&parent| resolve(schema, child, parent, &reference)) {
                Some(key) => keys.push(key),
                None => schema.notes.push(format!(
                    "The key from {name} ({}) to {} was skipped: there is no such {}.",
                    reference.own.join(", "),
                    reference.parent,
                    if parent.is_some() { "key in that table" } else { "table" },
                )),
            }
        }
    }
    schema.declare_keys(keys);
    Ok(())
}

fn resolve(
    schema: &Schema,
    child: TableId,
    parent: TableId,
    reference: &Reference,
) -> Option<(Vec<ColumnId>, Vec<ColumnId>)> {
    let find = |table, names: &[String]| -> Option<Vec<_>> {
        names.iter().map(|name| find_column(schema, table, name)).collect()
    };
    let own = find(child, &reference.own)?;
    let other = match &reference.other[..] {
        [] => schema.table(parent).unique.first()?.clone(),
        names => find(parent, names)?,
    };
    (own.len() == other.len()).then_some((own, other))
}
