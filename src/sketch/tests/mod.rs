//! A small database, and a short way to write fillings for it.

mod diagnostics;
mod model;
mod properties;
mod random;
mod rendering;

use std::sync::{Arc, LazyLock};

use super::*;
use crate::db::{self, Budget, Cancel, Database};
use crate::dialect::{Dialect, Postgres, Sqlite};

const SCRIPT: &str = r#"
    CREATE TABLE author (aid, name, age);
    CREATE TABLE writes (aid, pid);
    CREATE TABLE publication (pid, title, year, jid, total);
    CREATE TABLE journal (jid, name);
    CREATE TABLE "order" (aid, "Unit Price", "group");
    INSERT INTO author VALUES (1, 'Church', 92), (2, 'Turing', 41), (3, 'Idle', 20);
    INSERT INTO writes VALUES (1, 1), (1, 2), (2, 3);
    INSERT INTO publication VALUES (1, 'Calculi', 1941, 1, 0), (2, 'Note', 1936, 1, 0),
        (3, 'Machinery', 1948, 2, 0);
    INSERT INTO journal VALUES (1, 'JSL'), (2, 'Mind');
"#;

static DATABASE: LazyLock<Arc<dyn Database>> =
    LazyLock::new(|| db::from_script("test", SCRIPT).unwrap());

fn catalog_of(database: &dyn Database, dialect: &'static dyn Dialect) -> Catalog {
    database.schema().catalog(dialect)
}

fn catalog(dialect: &'static dyn Dialect) -> Catalog {
    catalog_of(&**DATABASE, dialect)
}

fn parse_in(dialect: &'static dyn Dialect, text: &str) -> Sketch {
    Sketch::parse(text, &catalog(dialect)).unwrap_or_else(|error| panic!("{}", error.render(text)))
}

fn parse(text: &str) -> Sketch {
    parse_in(&Sqlite, text)
}

/// The rows of a query, as `a,b c,d`.
fn run(sql: &str) -> String {
    let rows = DATABASE.page(sql, 0, 100, Budget::Unlimited, &Cancel::new());
    let rows = rows.unwrap_or_else(|error| panic!("{error}\n{sql}")).rows;
    let row =
        |row: &Vec<db::Value>| row.iter().map(|v| v.to_string()).collect::<Vec<_>>().join(",");
    rows.iter().map(row).collect::<Vec<_>>().join(" ")
}

/// Reads `t: author a, writes w, ...; c: a.name; d: journal.name; v: 7`. Each table is joined to
/// the first that it shares an id with and is not yet connected to; `...` leaves the join open.
fn fill(sketch: &Sketch, claims: &str) -> Filling {
    let catalog = catalog(&Sqlite);
    let pinned = |source: &Relation| JoinFill {
        tables: (source.pinned.iter())
            .map(|pinned| TableUse { table: pinned.table, alias: pinned.alias.clone() })
            .collect(),
        equal: Vec::new(),
        complete: source.hole.is_none(),
    };
    let mut filling = Filling {
        joins: sketch.sources.iter().map(pinned).collect(),
        columns: vec![None; sketch.holes.len()],
        values: vec![None; sketch.holes.len()],
        ..Filling::default()
    };
    for (name, claim) in claims.split("; ").filter_map(|claim| claim.split_once(':')) {
        let id = sketch.holes.iter().position(|hole| hole.name == name).expect(name);
        let (hole, claim) = (&sketch.holes[id], claim.trim());
        match hole.kind {
            HoleKind::Table => {
                let source =
                    sketch.sources.iter().position(|s| s.hole == Some(HoleId(id))).unwrap();
                add_tables(&mut filling.joins[source], &sketch.sources[source], claim, &catalog);
            }
            HoleKind::Column => filling.columns[id] = Some(column(sketch, hole, &filling, claim)),
            HoleKind::Value => filling.values[id] = Some(Literal::Text(claim.to_owned())),
        }
    }
    filling
}

fn add_tables(join: &mut JoinFill, source: &Relation, claim: &str, catalog: &Catalog) {
    join.complete = !claim.ends_with("...");
    for (table, alias) in claim.split(", ").filter_map(|table| table.split_once(' ')) {
        let table = catalog.table_named(None, table).unwrap();
        join.tables.push(TableUse { table, alias: alias.to_owned() });
    }
    let cluster = |of: usize| source.pinned.get(of).map_or(of, |pinned| pinned.cluster);
    let mut clusters: Vec<_> = (0..join.tables.len()).map(cluster).collect();
    for (b, a) in (0..join.tables.len()).flat_map(|b| (0..b).map(move |a| (b, a))) {
        let key = |of: usize, name| catalog.column_named(join.tables[of].table, name);
        let shared = ["aid", "pid", "jid"].into_iter().find_map(|id| key(a, id).zip(key(b, id)));
        let (from, to) = (clusters[b], clusters[a]);
        if let Some((left, right)) = shared.filter(|_| from != to) {
            join.equal.push([(a, left), (b, right)]);
            clusters.iter_mut().filter(|cluster| **cluster == from).for_each(|c| *c = to);
        }
    }
}

fn column(sketch: &Sketch, hole: &Hole, filling: &Filling, claim: &str) -> ColumnFill {
    let catalog = catalog(&Sqlite);
    let (qualifier, name) = claim.split_once('.').unwrap();
    let found = hole.sources.iter().find_map(|&source| {
        let outputs = &sketch.sources[source.0].outputs;
        if sketch.sources[source.0].label == qualifier {
            let index = outputs.iter().position(|output| output.name == name)?;
            return Some(ColumnFill::Output { source, index });
        }
        let tables = &filling.joins[source.0].tables;
        let of = tables.iter().position(|table| table.alias == qualifier);
        let table = of.map(|of| tables[of].table).or(catalog.table_named(None, qualifier))?;
        Some(ColumnFill::Column { source, of, table, column: catalog.column_named(table, name)? })
    });
    found.unwrap_or_else(|| panic!("??{} cannot be {claim}", hole.name))
}
