//! Reads the server's catalogue in one round trip: what the role may read, its keys, and the
//! planner's idea of each table's size. A partitioned table appears once, under its own name.

use std::collections::{HashMap, HashSet};

use tokio_postgres::types::Type;

use super::guard::FUNCTIONS_WITH_EFFECTS;
use super::pool::Pool;
use crate::db::schema::tidy_comment;
use crate::db::server::{Catalog, Class, Row, Storage, count, field, groups, listing, text};
use crate::db::{Cancel, ColumnId, Equality, Result, Schema, TableId, TableKind, quote};
use crate::sketch::CatalogTable;

/// Measuring a table would wait for a session that has locked it, or is waiting to.
const RELATIONS: &str = r"
    WITH locked AS MATERIALIZED (
        SELECT relation AS oid FROM pg_catalog.pg_locks WHERE mode = 'AccessExclusiveLock'),
    relation AS (
        SELECT c.oid, n.nspname, c.relname, c.relkind, c.relispartition,
            has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT')
                AS readable,
            CASE WHEN c.reltuples > 0 THEN c.reltuples::int8
                 WHEN c.oid IN (SELECT oid FROM locked) THEN 0
                 WHEN c.relkind IN ('r', 'm') THEN pg_relation_size(c.oid) / (24 + 12 * c.relnatts)
            END AS size,
            c.relispopulated
        FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f')
          AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema')";
/// So would printing a view that reads such a table.
const TABLES: &str = "
    SELECT oid, nspname, relname, relkind, readable, size, pg_table_is_visible(oid), relispopulated,
        description,
        CASE WHEN relkind IN ('v', 'm') AND NOT EXISTS (
            SELECT FROM pg_catalog.pg_rewrite w JOIN pg_catalog.pg_depend d ON d.objid = w.oid
            WHERE w.ev_class = relation.oid AND d.refobjid IN (SELECT oid FROM locked))
        THEN pg_get_viewdef(oid, true) END
    FROM relation LEFT JOIN pg_catalog.pg_description
        ON (objoid, classoid, objsubid) = (oid, 'pg_catalog.pg_class'::regclass, 0)
    WHERE NOT relispartition ORDER BY NOT pg_table_is_visible(oid), nspname, relname";
const PARTS: &str = "
    SELECT pg_partition_root(oid)::oid, nspname, relname, relkind, readable, size
    FROM relation WHERE relispartition AND relkind <> 'p' ORDER BY nspname, relname";
const COLUMNS: &str = "
    SELECT r.oid, a.attname, format_type(a.atttypid, a.atttypmod),
        coalesce(d.base, a.atttypid), has_column_privilege(r.oid, a.attnum, 'SELECT'),
        nullif(a.attcollation, 0)::regcollation, l.collisdeterministic, d.base::regtype,
        e.description
    FROM relation r JOIN pg_catalog.pg_attribute a ON a.attrelid = r.oid
        LEFT JOIN (
            WITH RECURSIVE made(oid, base) AS (
                SELECT oid, typbasetype FROM pg_catalog.pg_type WHERE typtype = 'd'
                UNION ALL SELECT m.oid, t.typbasetype
                FROM made m JOIN pg_catalog.pg_type t ON t.oid = m.base AND t.typtype = 'd')
            SELECT m.* FROM made m JOIN pg_catalog.pg_type t ON t.oid = m.base AND t.typtype <> 'd'
        ) d ON d.oid = a.atttypid
        LEFT JOIN pg_catalog.pg_collation l ON l.oid = a.attcollation
        LEFT JOIN pg_catalog.pg_description e
            ON (e.objoid, e.classoid, e.objsubid) = (r.oid, 'pg_catalog.pg_class'::regclass, a.attnum)
    WHERE NOT r.relispartition AND a.attnum > 0 AND NOT a.attisdropped ORDER BY r.oid, a.attnum";
const INDEXES: &str = "
    SELECT i.indexrelid, i.indrelid, a.attname, i.indisunique
    FROM pg_catalog.pg_index i JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid
        JOIN pg_catalog.pg_am m ON m.oid = c.relam AND m.amname IN ('btree', 'hash')
        CROSS JOIN generate_series(0, i.indnkeyatts - 1) AS place
        LEFT JOIN pg_catalog.pg_attribute a ON (a.attrelid, a.attnum) = (i.indrelid, i.indkey[place])
    WHERE i.indisvalid AND i.indpred IS NULL AND c.relnamespace
        NOT IN ('pg_catalog'::regnamespace, 'pg_toast'::regnamespace)
    ORDER BY NOT i.indisprimary, c.relname, i.indexrelid, place";
/// A key that is declared on a partition counts for the whole table.
const KEYS: &str = "
    SELECT k.oid, coalesce(pg_partition_root(k.conrelid)::oid, k.conrelid), own.attname,
        coalesce(pg_partition_root(k.confrelid)::oid, k.confrelid), other.attname
    FROM pg_catalog.pg_constraint k CROSS JOIN generate_subscripts(k.conkey, 1) AS place
        JOIN pg_catalog.pg_attribute own
            ON (own.attrelid, own.attnum) = (k.conrelid, k.conkey[place])
        JOIN pg_catalog.pg_attribute other
            ON (other.attrelid, other.attnum) = (k.confrelid, k.confkey[place])
    WHERE k.contype = 'f' AND k.conparentid = 0 ORDER BY k.conname, k.oid, place";
/// The system's tables with their columns, and partitions without, since there may be thousands.
const UNLISTED: &str = "
    SELECT c.oid, n.nspname, c.relname, pg_table_is_visible(c.oid), a.attname
    FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
        LEFT JOIN pg_catalog.pg_attribute a
            ON a.attrelid = c.oid AND a.attnum > 0 AND NOT c.relispartition
    WHERE c.relkind IN ('r', 'p', 'v', 'f')
      AND (c.relispartition OR n.nspname IN ('pg_catalog', 'information_schema'))
    ORDER BY c.oid, a.attnum";

/// What the connector must know besides the catalog.
pub struct Extras {
    /// Functions that the user's SQL may not name.
    pub refused: HashSet<String>,
    pub is_utf8: bool,
}

pub fn class_of(oid: u32) -> Class {
    match Type::from_oid(oid) {
        Some(Type::INT2 | Type::INT4 | Type::INT8 | Type::OID) => Class::Integer,
        Some(Type::FLOAT4 | Type::FLOAT8) => Class::Float,
        Some(Type::NUMERIC) => Class::Numeric,
        Some(Type::BOOL) => Class::Boolean,
        Some(Type::BYTEA) => Class::Bytes,
        _ => Class::Text,
    }
}

/// How a column, as a row of `COLUMNS` describes it, compares with a constant.
fn equality(row: &Row) -> Equality {
    match Type::from_oid(count(row, 3) as u32) {
        Some(Type::FLOAT4) => Equality::Float32("real"),
        Some(Type::TEXT | Type::VARCHAR | Type::NAME) if flag(row, 6) => Equality::Exact,
        _ => Equality::ByEngine,
    }
}

fn storage(row: &Row) -> Storage {
    Storage {
        sql: format!("{}.{}", quote(text(row, 1)), quote(text(row, 2))),
        size: count(row, 5),
        local: !matches!(text(row, 3), "v" | "f"),
        readable: flag(row, 4),
        ..Storage::default()
    }
}

fn flag(row: &Row, position: usize) -> bool {
    text(row, position) == "t"
}

pub fn read(pool: &Pool, cancel: &Cancel) -> Result<(Catalog, Extras)> {
    let [tables, parts, columns] = [TABLES, PARTS, COLUMNS].map(|sql| format!("{RELATIONS} {sql}"));
    let statements = [
        &tables,
        &parts,
        &columns,
        INDEXES,
        KEYS,
        FUNCTIONS_WITH_EFFECTS,
        UNLISTED,
        "SELECT current_database(), current_setting('server_encoding')",
    ];
    let [tables, parts, columns, indexes, keys, functions, unlisted, database] =
        pool.ask(statements, cancel)?;
    let mut catalog = Catalog::default();
    let ids = add_tables(&mut catalog, &tables, &columns);
    for part in &parts {
        if let Some(table) = ids.get(text(part, 0)) {
            let (whole, part) = (&mut catalog.storage[table.0], storage(part));
            whole.size = part.size + if whole.partitions.is_empty() { 0 } else { whole.size };
            whole.local &= part.local;
            whole.partitions.push(part);
        }
    }
    let find = |schema: &Schema, rows: &[Row], at: usize| -> Vec<Option<ColumnId>> {
        let column = |row| schema.column_named(*ids.get(text(row, at))?, field(row, at + 1)?);
        rows.iter().map(column).collect()
    };
    for index in groups(&indexes) {
        let columns = find(&catalog.schema, index, 1);
        catalog.indexed.extend(columns[0]);
        let unique = columns.into_iter().collect::<Option<Vec<_>>>().filter(|_| flag(&index[0], 3));
        if let Some(columns) = unique {
            catalog.schema.add_unique(catalog.schema.column(columns[0]).table, columns);
        }
    }
    let side = |key, at| find(&catalog.schema, key, at).into_iter().collect::<Option<Vec<_>>>();
    let keys = groups(&keys).filter_map(|key| side(key, 1).zip(side(key, 3))).collect();
    catalog.schema.declare_keys(keys);
    let mut refused: HashSet<_> =
        functions.iter().map(|row| text(row, 0).to_ascii_lowercase()).collect();
    let schema = &catalog.schema;
    let tables = schema.tables.iter().map(|table| &table.bare_name);
    for name in tables.chain(schema.columns.iter().map(|column| &column.name)) {
        refused.remove(&name.to_ascii_lowercase());
    }
    let unlisted = groups(&unlisted).map(|rows| CatalogTable {
        schema: text(&rows[0], 1).into(),
        name: text(&rows[0], 2).into(),
        on_path: flag(&rows[0], 3),
        columns: rows.iter().filter_map(|row| Some(field(row, 4)?.into())).collect(),
    });
    catalog.schema.unlisted = unlisted.collect();
    catalog.schema.database = database.first().map(|row| text(row, 0).into());
    let is_utf8 = database.iter().any(|row| text(row, 1) == "UTF8");
    Ok((catalog, Extras { refused, is_utf8 }))
}

/// Returns the id of each table by its OID.
fn add_tables<'a>(
    catalog: &mut Catalog,
    tables: &'a [Row],
    columns: &[Row],
) -> HashMap<&'a str, TableId> {
    let columns: HashMap<_, _> = groups(columns).map(|rows| (text(&rows[0], 0), rows)).collect();
    let (mut ids, mut names, mut forbidden) = (HashMap::new(), HashSet::new(), Vec::new());
    for row in tables {
        let (oid, bare_name, storage) = (text(row, 0), text(row, 2), storage(row));
        let namespace = Some(text(row, 1)).filter(|_| !flag(row, 6));
        let name = namespace.map_or(bare_name.into(), |space| format!("{space}.{bare_name}"));
        let Some(&columns) = columns.get(oid) else { continue };
        let (columns, hidden): (Vec<_>, Vec<_>) = columns.iter().partition(|row| flag(row, 4));
        if !storage.readable || columns.is_empty() {
            forbidden.push(name);
            continue;
        }
        if !flag(row, 7) {
            catalog.schema.notes.push(format!("{name} was skipped: it has not been refreshed."));
            continue;
        }
        forbidden.extend(hidden.iter().map(|column| format!("{name}.{}", text(column, 1))));
        let kind =
            if matches!(text(row, 3), "v" | "m") { TableKind::View } else { TableKind::Table };
        let named = columns.iter().map(|row| (text(row, 1).into(), text(row, 2).into()));
        let id =
            catalog.schema.add_table(text(row, 1), flag(row, 6), bare_name.into(), kind, named);
        catalog.schema.tables[id.0].comment = tidy_comment(text(row, 8));
        catalog.schema.tables[id.0].definition = field(row, 9).map(String::from);
        // A table may be called "a.b" while the schema a has a table b.
        if !names.insert(name) {
            catalog.schema.tables[id.0].name.clone_from(&storage.sql);
        }
        for (column, row) in catalog.schema.columns.iter_mut().rev().zip(columns.iter().rev()) {
            column.collation =
                field(row, 5).filter(|&name| name != "\"default\"").map(String::from);
            column.base = field(row, 7).map(String::from);
            column.equality = equality(row);
            column.comment = tidy_comment(text(row, 8));
        }
        catalog.classes.extend(columns.iter().map(|row| class_of(count(row, 3) as u32)));
        catalog.storage.push(storage);
        ids.insert(oid, id);
    }
    catalog.schema.notes.extend(listing("Skipped, as this role may not read them", &forbidden));
    ids
}
