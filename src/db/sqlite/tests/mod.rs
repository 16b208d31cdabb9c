//! SQLite through the `Database` trait, on databases that the tests make.

use crate::db::{self, Budget, Cancel, Database};

fn column(database: &dyn Database, sql: &str) -> db::Result<Vec<String>> {
    let page = database.page(sql, 0, 1000, Budget::Unlimited, &Cancel::new())?;
    Ok(page.rows.iter().map(|row| row[0].to_string()).collect())
}

#[test]
fn a_script_makes_a_database_that_can_be_queried_and_sampled() {
    let script = "CREATE TABLE t(a INTEGER PRIMARY KEY, b REFERENCES t);
        WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
        INSERT INTO t SELECT i, i FROM n";
    let database = db::from_script("t", script).unwrap();
    assert_eq!(column(&*database, "SELECT sqrt(a) FROM t WHERE a = 9").unwrap(), ["3.0"]);
    assert_eq!(database.schema().keys.len(), 1);
    let sample = database.sample(db::TableId(0), 600, &Cancel::new()).unwrap();
    assert_eq!((sample.columns[0].len(), sample.total), (600, db::RowCount::Exact(5000)));
}
