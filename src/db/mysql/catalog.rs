//! Reads `information_schema` in one round trip: the tables that the user may read, their keys and
//! comments, and the engine's idea of their sizes.

use std::collections::{BTreeSet, HashMap};

use super::pool::Pool;
use crate::db::schema::tidy_comment;
use crate::db::server::{Catalog, Class, Row, Storage, count, field, groups, listing, text};
use crate::db::{Cancel, ColumnId, Equality, Error, Result, Schema, TableId, TableKind};
use crate::dialect::enclose;
use crate::sketch::CatalogTable;

const SYSTEM: &str = "'information_schema', 'mysql', 'performance_schema', 'sys'";
/// In these, `{chosen}` is a condition on `table_schema`. The views are never joined, since MariaDB
/// would then open every table for each row.
const QUERIES: &str = "
    SELECT DATABASE(), @@lower_case_table_names;
    SELECT table_schema, table_name, table_type, table_rows, table_comment
    FROM information_schema.tables WHERE {chosen} AND table_type NOT IN ('SEQUENCE', 'TEMPORARY');
    SELECT table_schema, table_name, column_name, column_type, data_type, collation_name,
        column_comment, privileges
    FROM information_schema.columns WHERE {chosen} ORDER BY ordinal_position;
    SELECT HEX(CONCAT(table_schema, '/', table_name, '/', index_name)) AS id,
        table_schema, table_name, column_name, non_unique, index_name
    FROM information_schema.statistics WHERE {chosen} AND index_type IN ('BTREE', 'HASH')
    ORDER BY index_name <> 'PRIMARY', id, seq_in_index;
    SELECT HEX(CONCAT(table_schema, '/', table_name, '/', constraint_name)) AS id,
        table_schema, table_name, column_name,
        referenced_table_schema, referenced_table_name, referenced_column_name
    FROM information_schema.key_column_usage WHERE {chosen} AND referenced_table_name IS NOT NULL
    ORDER BY id, ordinal_position;
    SELECT table_schema, table_name FROM information_schema.tables WHERE NOT {chosen};
    SELECT table_schema, table_name, view_definition FROM information_schema.views WHERE {chosen}";

/// Each table by its database and its name.
type Tables<'a> = HashMap<[&'a str; 2], TableId>;

pub fn read(pool: &Pool, databases: &[String], cancel: &Cancel) -> Result<Catalog> {
    let names: Vec<_> = databases.iter().map(|name| pool.dialect().text(name)).collect();
    let chosen = match names.is_empty() {
        true => format!("(table_schema NOT IN ({SYSTEM}))"),
        false => format!("(table_schema IN ({}))", names.join(", ")),
    };
    let answers = pool.ask(&QUERIES.replace("{chosen}", &chosen), None, cancel)?;
    let [session, mut tables, columns, indexes, keys, others, views] =
        answers.try_into().map_err(|_| Error::Sql("its answer is incomplete".into()))?;
    let session = session.concat();
    let same = |a: &str, b: &str| a == b || count(&session, 1) > 0 && a.eq_ignore_ascii_case(b);
    let on_path = |row: &Row| same(text(row, 0), text(&session, 0));
    tables.retain(|row| databases.is_empty() || databases.iter().any(|it| same(it, text(row, 0))));
    tables.sort_by_cached_key(|row| (!on_path(row), row[..2].to_vec()));

    let mut catalog = Catalog::default();
    let ids = add_tables(&mut catalog, &tables, &columns, on_path);
    add_indexes(&mut catalog, &ids, &indexes);
    let schema = &mut catalog.schema;
    for view in views.iter().filter(|view| !text(view, 2).is_empty()) {
        if let Some(id) = ids.get(&[text(view, 0), text(view, 1)]) {
            schema.tables[id.0].definition = Some(text(view, 2).into());
        }
    }
    let side = |key: &[Row], at| {
        key.iter().map(|row| column(schema, &ids, row, at)).collect::<Option<Vec<_>>>()
    };
    schema.declare_keys(groups(&keys).filter_map(|key| side(key, 1).zip(side(key, 4))).collect());

    let is_read = |name: &str| tables.iter().any(|row| same(text(row, 0), name));
    let parents: BTreeSet<_> = keys.iter().map(|row| text(row, 4)).collect();
    let unread = |names: Vec<&str>| {
        names.into_iter().filter(|it| !is_read(it)).map(String::from).collect::<Vec<_>>()
    };
    let lead = "Keys lead to other databases, which the URL can name after a comma";
    schema.notes.extend(listing(lead, &unread(parents.into_iter().collect())));
    let empty = unread(databases.iter().map(String::as_str).collect());
    schema.notes.extend(listing("This user sees no tables in", &empty));
    let unlisted = others.iter().map(|row| CatalogTable {
        schema: text(row, 0).into(),
        name: text(row, 1).into(),
        on_path: false,
        columns: Vec::new(),
    });
    schema.unlisted = unlisted.collect();
    Ok(catalog)
}

fn add_tables<'a>(
    catalog: &mut Catalog,
    tables: &'a [Row],
    columns: &[Row],
    on_path: impl Fn(&Row) -> bool,
) -> Tables<'a> {
    let mut by_table = HashMap::<_, Vec<_>>::new();
    for row in columns {
        by_table.entry([text(row, 0), text(row, 1)]).or_default().push(row);
    }
    let (mut ids, mut forbidden, mut broken) = (Tables::new(), Vec::new(), Vec::new());
    for row in tables {
        let key @ [home, bare_name] = [text(row, 0), text(row, 1)];
        let name = if on_path(row) { bare_name.into() } else { key.join(".") };
        let Some(columns) = by_table.get(&key) else {
            broken.push(name);
            continue;
        };
        let (columns, hidden): (Vec<&Row>, Vec<_>) =
            columns.iter().partition(|row| text(row, 7).contains("select"));
        if columns.is_empty() {
            forbidden.push(name);
            continue;
        }
        forbidden.extend(hidden.iter().map(|column| format!("{name}.{}", text(column, 2))));
        let is_view = text(row, 2).ends_with("VIEW");
        let kind = if is_view { TableKind::View } else { TableKind::Table };
        let named = columns.iter().map(|row| (text(row, 2).into(), text(row, 3).into()));
        let id = catalog.schema.add_table(home, on_path(row), bare_name.into(), kind, named);
        // A view's comment is always the word VIEW.
        catalog.schema.tables[id.0].comment = tidy_comment(text(row, 4)).filter(|_| !is_view);
        for (column, row) in catalog.schema.columns.iter_mut().rev().zip(columns.iter().rev()) {
            column.collation = field(row, 5).map(String::from);
            column.equality = equality(text(row, 4), field(row, 5));
            column.comment = tidy_comment(text(row, 6));
        }
        catalog.classes.extend(columns.iter().map(|row| class(text(row, 4))));
        catalog.storage.push(Storage {
            sql: key.map(|name| enclose(name, '`')).join("."),
            size: count(row, 3),
            local: !is_view,
            readable: true,
            ..Storage::default()
        });
        ids.insert(key, id);
    }
    catalog.schema.notes.extend(listing("Skipped, as this user may not read them", &forbidden));
    catalog.schema.notes.extend(listing("Skipped, as the server cannot open them", &broken));
    ids
}

fn add_indexes(catalog: &mut Catalog, ids: &Tables, indexes: &[Row]) {
    for index in groups(indexes) {
        let columns: Vec<_> =
            index.iter().map(|row| column(&catalog.schema, ids, row, 1)).collect();
        let Some(first) = columns[0] else { continue };
        let table = catalog.schema.column(first).table;
        catalog.indexed.insert(first);
        if text(&index[0], 5) == "PRIMARY" {
            catalog.storage[table.0].order = Some(first);
        }
        if let (0, Some(columns)) = (count(&index[0], 4), columns.into_iter().collect()) {
            catalog.schema.add_unique(table, columns);
        }
    }
}

/// The column whose database, table and name stand at this position of a row.
fn column(schema: &Schema, ids: &Tables, row: &Row, at: usize) -> Option<ColumnId> {
    let table = schema.table(*ids.get(&[text(row, at), text(row, at + 1)])?);
    let is_it = |id: &ColumnId| schema.column(*id).name.eq_ignore_ascii_case(text(row, at + 2));
    table.columns.iter().copied().find(is_it)
}

fn class(data_type: &str) -> Class {
    const SHAPES: [&str; 5] = ["geom", "point", "linestring", "polygon", "vector"];
    match data_type {
        _ if SHAPES.iter().any(|shape| data_type.contains(shape)) => Class::Bytes,
        _ if data_type.ends_with("blob") || data_type.ends_with("binary") => Class::Bytes,
        _ if data_type.ends_with("int") => Class::Integer,
        "bit" | "year" => Class::Integer,
        "float" | "double" => Class::Float,
        "decimal" => Class::Numeric,
        _ => Class::Text,
    }
}

/// A collation may ignore more than this, such as accents. Probes leave that to the server.
fn equality(data_type: &str, collation: Option<&str>) -> Equality {
    match (data_type, collation) {
        ("float", _) => Equality::Float32("float"),
        ("date" | "datetime" | "timestamp", _) => Equality::ByEngine,
        (_, Some(name)) if name.ends_with("_ci") => Equality::IgnoringAsciiCase,
        (_, Some(name)) if !name.contains("_0900_") && !name.contains("nopad") => {
            Equality::IgnoringTrailingSpaces
        }
        _ => Equality::Exact,
    }
}
