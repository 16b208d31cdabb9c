//! Running the user's SQL: what it may do, what it may not, and how it is stopped.

use super::*;
use crate::db::{CELL_BYTES, Error, Value};

const ENDLESS: &str =
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n";

#[test]
fn no_statement_writes_attaches_or_changes_a_setting() {
    let folder = tempfile::tempdir().unwrap();
    let (path, other) = (folder.path().join("x.db"), folder.path().join("other.db"));
    write(&path, "CREATE TABLE t(a); INSERT INTO t VALUES (1)");
    let (database, before) = (open(&path).unwrap(), std::fs::read(&path).unwrap());
    for sql in [
        "DELETE FROM t RETURNING a",
        "WITH x AS (SELECT 2) INSERT INTO t SELECT * FROM x",
        "SELECT 1; DROP TABLE t",
        "SELECT 1; PRAGMA case_sensitive_like = ON",
        "CREATE TEMP TABLE u AS SELECT 1",
        "PRAGMA query_only = OFF",
        "PRAGMA journal_mode = WAL",
        "SELECT * FROM pragma_optimize",
        "BEGIN",
        "ANALYZE",
        "",
        &format!("ATTACH '{}' AS other", other.display()),
        &format!("VACUUM INTO '{}'", other.display()),
        &format!("SELECT load_extension('{}')", other.display()),
    ] {
        assert!(matches!(column(&*database, sql), Err(Error::Sql(_))), "{sql}");
    }
    assert_eq!(column(&*database, "SELECT 'a' LIKE 'A' FROM t; -- fine").unwrap(), ["1"]);
    assert_eq!(std::fs::read(&path).unwrap(), before);
    assert!(!other.exists());
}

#[test]
fn a_misspelt_name_is_an_error_but_an_old_view_still_works() {
    let database = script(
        r#"CREATE TABLE t(a); INSERT INTO t VALUES ('x'), ('y');
           CREATE VIEW old AS SELECT a FROM t WHERE a = "x""#,
    );
    assert_eq!(table_names(&*database), ["t", "old"]);
    assert_eq!(column(&*database, "SELECT a FROM old").unwrap(), ["x"]);
    assert!(database.check(r#"SELECT "b" FROM t"#).is_err());
    assert!(database.check("SELECT a FROM t WHERE a = ?").is_err());
}

#[test]
fn regexp_and_maths_behave_as_in_the_shell() {
    let database = script("");
    for (expression, expected) in [
        ("'abc' REGEXP '^a.c$'", "1"),
        ("2010 REGEXP '^20'", "1"),
        ("NULL REGEXP 'a'", "NULL"),
        ("sqrt('9')", "3.0"),
        ("sqrt(-1)", "NULL"),
        ("ln(0)", "NULL"),
        ("log(100)", "2.0"),
        ("log(2, 8)", "3.0"),
        ("ceil(3)", "3"),
        ("floor(-2.5)", "-3.0"),
        ("mod(7, 0)", "NULL"),
        ("pow('x', 0)", "NULL"),
        ("pow(2, 10)", "1024.0"),
    ] {
        let found = column(&*database, &format!("SELECT {expression}")).unwrap();
        assert_eq!(found, [expected], "{expression}");
    }
    assert!(column(&*database, "SELECT 'a' REGEXP '('").is_err());
}

#[test]
fn an_endless_query_is_stopped_by_its_budget_or_by_cancelling() {
    let (database, cancel) = (script(""), Cancel::new());
    let run = |budget| database.page(ENDLESS, 0, 1, budget, &cancel);
    assert!(matches!(run(Budget::Rows(1000)), Err(Error::OverBudget)));
    std::thread::scope(|scope| {
        let running = scope.spawn(|| run(Budget::Unlimited));
        assert_eq!(column(&*database, "SELECT 1").unwrap(), ["1"]);
        std::thread::sleep(std::time::Duration::from_millis(20));
        cancel.cancel();
        assert!(matches!(running.join().unwrap(), Err(Error::Cancelled)));
    });
}

#[test]
fn pages_are_bounded_in_rows_and_cells() {
    let database = script("");
    let sql = format!("{} SELECT i, format('%.9000c', 'é') AS long FROM n", counting(5));
    let page = |offset| database.page(&sql, offset, 2, Budget::Unlimited, &Cancel::new()).unwrap();
    assert_eq!(page(2).columns, ["i", "long"]);
    assert_eq!(page(2).rows[0], [Value::Integer(3), Value::Text("é".repeat(CELL_BYTES / 2))]);
    assert!(page(2).more && !page(3).more);
    let huge = column(&*database, "SELECT zeroblob(900000000)").unwrap_err();
    assert!(huge.to_string().contains("256 MB"));
    assert_eq!(column(&*database, "SELECT CAST(x'61ff' AS TEXT)").unwrap(), ["a\u{fffd}"]);
}

#[test]
fn a_blob_that_is_cut_short_shows_its_whole_length() {
    let database = script("CREATE TABLE t(a); INSERT INTO t VALUES (zeroblob(10151))");
    assert_eq!(column(&*database, "SELECT a FROM t").unwrap(), ["<10,151 bytes>"]);
    let sample = database.sample(db::TableId(0), 5, &Cancel::new()).unwrap();
    assert_eq!(sample.columns[0][0].to_string(), "<10,151 bytes>");
    let rows = db::first_rows(&*database, "SELECT a FROM t", 1, &Cancel::new()).unwrap();
    assert_eq!(rows.rows, [[db::Value::Blob(vec![0; 10_151])]]);
}
