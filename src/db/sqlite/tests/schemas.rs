//! Every kind of name, key and table that SQLite accepts.

use super::*;
use crate::db::{ColumnId, TableKind};

fn labels(database: &dyn Database, columns: &[ColumnId]) -> String {
    columns.iter().map(|&id| database.schema().label(id)).collect::<Vec<_>>().join(",")
}

fn keys(database: &dyn Database) -> Vec<String> {
    let keys = database.schema().keys.iter();
    keys.map(|key| labels(database, &key.child) + ">" + &labels(database, &key.parent)).collect()
}

/// Opens a file whose schema was edited as other programs' SQLite could have left it.
fn edited(script: &str, edit: &str, check: impl FnOnce(&dyn Database)) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.db");
    write(&path, &format!("{script}; PRAGMA writable_schema = ON; {edit}"));
    check(&*open(&path).unwrap());
}

#[test]
fn keys_are_resolved_however_they_are_written() {
    let database = script(
        r#"CREATE TABLE room(n, site, PRIMARY KEY (site, n));
           CREATE TABLE "a ""b"".c"(id INTEGER PRIMARY KEY REFERENCES "a ""b"".c");
           CREATE TABLE t(x REFERENCES "A ""B"".C"(ID), s, d, lost REFERENCES gone(id),
               short REFERENCES room, wrong REFERENCES room(nope),
               FOREIGN KEY (s, d) REFERENCES room, FOREIGN KEY (d, s) REFERENCES room(n, site))"#,
    );
    assert_eq!(keys(&*database), [r#"t.x>a "b".c.id"#, "t.s,t.d>room.site,room.n"]);
    assert_eq!(database.schema().notes.len(), 3);
    for table in database.schema().table_ids() {
        assert!(database.sample(table, 5, &Cancel::new()).unwrap().whole);
    }
}

#[test]
fn only_whole_indexes_on_columns_make_them_unique() {
    let database = script(
        "CREATE TABLE t(a UNIQUE, b, c, id TEXT PRIMARY KEY, UNIQUE (b, c));
         CREATE UNIQUE INDEX partial ON t(b) WHERE c; CREATE UNIQUE INDEX made ON t(c, lower(b))",
    );
    let unique = database.schema().tables[0].unique.iter().map(|set| labels(&*database, set));
    assert_eq!(unique.collect::<Vec<_>>(), ["t.id", "t.a", "t.b,t.c"]);
}

#[test]
fn virtual_tables_are_listed_without_their_insides() {
    let database = script(
        "CREATE VIRTUAL TABLE five USING fts5(body); INSERT INTO five VALUES ('red fox');
         CREATE VIRTUAL TABLE four USING fts4(body); INSERT INTO four VALUES ('red fox');
         CREATE VIRTUAL TABLE box USING rtree(id, low, high); INSERT INTO box VALUES (1, 2, 3);
         CREATE TABLE sums(a INTEGER PRIMARY KEY AUTOINCREMENT, b AS (sqrt(a)));
         INSERT INTO sums VALUES (4); CREATE VIEW v AS SELECT b, b FROM sums; ANALYZE",
    );
    assert_eq!(table_names(&*database), ["five", "four", "box", "sums", "v"]);
    assert_eq!(database.schema().tables[4].kind, TableKind::View);
    std::thread::scope(|scope| {
        for (table, width) in database.schema().table_ids().zip([1, 1, 3, 2, 2]) {
            let database = &database;
            scope.spawn(move || {
                let sample = database.sample(table, 5, &Cancel::new()).unwrap();
                assert!(sample.whole && sample.total.get() == 1 && sample.columns.len() == width);
            });
        }
    });
    let sql = "SELECT body FROM five WHERE five MATCH 'fox'";
    assert_eq!(column(&*database, sql).unwrap(), ["red fox"]);
}

#[test]
fn what_cannot_be_read_is_skipped_with_a_note() {
    let script = "CREATE TABLE t(a, b AS (abs(a)), latin); INSERT INTO t VALUES (1, 2);
                  CREATE VIEW stale AS SELECT a FROM gone; CREATE TABLE future(a);
                  CREATE VIEW whole AS SELECT * FROM t";
    let edit = "UPDATE sqlite_schema SET sql = replace(sql, 'abs', 'own');
        UPDATE sqlite_schema SET sql = replace(sql, 'latin', CAST(x'e9' AS TEXT));
        UPDATE sqlite_schema SET sql = replace(sql, '(', ' WITH WINGS (') WHERE name = 'future';
        INSERT INTO sqlite_schema VALUES ('table', 'm', 'm', 0, 'CREATE VIRTUAL TABLE m USING own')";
    edited(script, edit, |database| {
        assert_eq!(labels(database, &database.schema().column_ids().collect::<Vec<_>>()), "t.a");
        assert_eq!(column(database, "SELECT * FROM t").unwrap(), ["1"]);
        assert!(database.sample(db::TableId(0), 5, &Cancel::new()).unwrap().whole);
        let notes = database.schema().notes.join("\n");
        for skipped in ["t.b", "t.\u{fffd}", "stale", "future", "whole", "m"] {
            assert!(notes.contains(&format!("{skipped} was skipped")), "{notes}");
        }
    });
}

#[test]
fn an_unknown_collation_loses_no_rows() {
    let script = "CREATE TABLE t(a COLLATE NOCASE); CREATE INDEX by_a ON t(a);
                  INSERT INTO t VALUES ('a'), ('B'), ('c'), ('D'), ('e');
                  CREATE TABLE w(a COLLATE NOCASE PRIMARY KEY) WITHOUT ROWID;
                  INSERT INTO w SELECT a FROM t";
    let edit = "UPDATE sqlite_schema SET sql = replace(sql, 'NOCASE', 'LOCALIZED')";
    edited(script, edit, |database| {
        for letter in ["a", "B", "c", "D", "e"] {
            let sql = format!("SELECT a FROM t WHERE a = '{letter}'");
            assert_eq!(column(database, &sql).unwrap(), [letter]);
        }
        let notes = database.schema().notes.join("\n");
        assert!(
            notes.contains("Collation LOCALIZED")
                && notes.contains("w is stored in an unknown order"),
            "{notes}"
        );
    });
}
