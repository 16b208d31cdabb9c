//! SQLite's collations, affinities and internal tables.

use crate::Fixture;

const NONE: [&str; 0] = [];
const CASE_BLIND: &str = "
    CREATE TABLE users(email TEXT PRIMARY KEY COLLATE NOCASE, name TEXT);
    CREATE TABLE orders(email TEXT REFERENCES users, total INT);
    INSERT INTO users VALUES ('ada@x', 'Ada');
    INSERT INTO orders VALUES ('ada@x', 10), ('Ada@x', 20);";

#[test]
fn a_key_compares_by_its_parents_collation() {
    let fixture = Fixture::sqlite(CASE_BLIND);
    for from in ["", "FROM orders JOIN ??t", "FROM users JOIN ??t"] {
        let sketch = format!("SELECT SUM(??total), ??name {from} GROUP BY ??name");
        assert_eq!(
            fixture.rows_of(&sketch, &["total=orders.total", "name=users.name"]),
            ["30|Ada"]
        );
    }
}

#[test]
fn a_constant_is_found_by_its_columns_collation() {
    let fixture = Fixture::sqlite(
        "CREATE TABLE t(blind TEXT COLLATE NOCASE, padded TEXT COLLATE RTRIM);
         CREATE INDEX exact ON t(blind COLLATE BINARY); CREATE VIEW v AS SELECT blind FROM t;
         INSERT INTO t VALUES ('Oslo', 'Bergen  ')",
    );
    assert_eq!(fixture.warnings("SELECT 1 WHERE ??a = 'OSLO'", &["a=t.blind"]), NONE);
    assert_eq!(fixture.warnings("SELECT 1 WHERE ??a = 'OSLO'", &["a=v.blind"]), NONE);
    assert_eq!(fixture.warnings("SELECT 1 WHERE ??a = 'Bergen'", &["a=t.padded"]), NONE);
}

#[test]
fn internal_tables_and_external_content_can_be_queried() {
    let fixture = Fixture::sqlite(
        "CREATE TABLE post_content(id INTEGER PRIMARY KEY AUTOINCREMENT, body TEXT);
         INSERT INTO post_content(body) VALUES ('hello');
         CREATE VIRTUAL TABLE post USING fts5(body, content = 'post_content', content_rowid = 'id');
         CREATE VIRTUAL TABLE memo USING fts5(words); INSERT INTO memo VALUES ('kept')",
    );
    assert_eq!(fixture.rows_of("SELECT ??body", &["body=post_content.body"]), ["hello"]);
    for (sketch, row) in [
        ("SELECT name FROM sqlite_master WHERE name LIKE 'post_cont%'", "post_content"),
        ("SELECT s.type FROM main.SQLITE_SCHEMA s WHERE s.name = 'memo'", "table"),
        ("SELECT seq FROM sqlite_sequence", "1"),
        ("SELECT c0 FROM memo_content", "kept"),
    ] {
        let (sql, _) = fixture.settle(sketch, &[]);
        let rows = fixture.engine.rows(&sql, 5, &icicle::Cancel::new()).unwrap().rows;
        assert_eq!(rows.concat().iter().map(ToString::to_string).collect::<Vec<_>>(), [row]);
    }
}

#[test]
fn numbers_that_compare_as_text_get_a_warning() {
    let fixture = Fixture::sqlite(
        "CREATE TABLE t(state TEXT, loose, gappy INT, bare, zip TEXT, plain INT);
         INSERT INTO t VALUES ('9', '9', 9, 9, '0150', 9), ('21', '21', 21, 21, '5003', 21),
            ('8', '8', '', 8, '7010', 8)",
    );
    for (sketch, column, warning) in [
        ("SELECT 1 WHERE ??a > 20", "state", "t.state holds text, so '9' passes > 20."),
        ("SELECT 1 WHERE ??a = 21", "loose", "t.loose holds text, so '21' fails = 21."),
        ("SELECT 1 WHERE 20 <= ??a", "gappy", "t.gappy holds text, so '' passes >= 20."),
        ("SELECT MAX(??a)", "state", "t.state holds text, so '9' counts as greater than '21'."),
        ("SELECT MAX(??a)", "gappy", "t.gappy holds text, so '' counts as greater than 9."),
        (
            "SELECT 1 WHERE ??a < '20'",
            "bare",
            "t.bare holds numbers, which text does not compare with, so 21 passes < '20'.",
        ),
    ] {
        let found = fixture.warnings(sketch, &[&format!("a=t.{column}")]);
        assert_eq!(found.last().map(String::as_str), Some(warning));
    }
    for (sketch, column) in [
        ("SELECT 1 WHERE ??a = 21", "a=t.state"),
        ("SELECT ??a WHERE ??a > 5000 ORDER BY ??a", "a=t.zip"),
        ("SELECT MAX(??a) WHERE ??a > '20'", "a=t.plain"),
    ] {
        assert_eq!(fixture.warnings(sketch, &[column]), NONE, "{sketch}");
    }
    assert_eq!(fixture.mended("SELECT ??a WHERE ??a > 20", &["a=t.state"]), ["21"]);
}

#[test]
fn a_key_that_is_spelled_in_two_ways_gets_a_warning() {
    let fixture = Fixture::sqlite(CASE_BLIND);
    let warning = "orders.email has 'Ada@x' for 'ada@x' in users.email. The key takes them for the \
                   same, but grouping or comparing orders.email does not.";
    let meant = ["a=orders.email", "b=users.email"];
    for sketch in [
        "SELECT count(*) FROM orders GROUP BY ??a",
        "SELECT total FROM orders o JOIN users u ON o.??a = u.??b",
    ] {
        assert_eq!(fixture.warnings(sketch, &meant), [warning], "{sketch}");
    }
    assert_eq!(
        fixture.warnings("SELECT 1 FROM orders o JOIN users u ON u.??b = o.??a", &meant),
        NONE
    );
}
