//! What DuckDB and Spark add to SQL: `GROUP BY ALL`, `QUALIFY` and structs.

use icicle::{Cancel, Step};

use crate::{Backend, Fixture};

const SALES: &str = "CREATE TABLE sale(id INT, city TEXT, amount INT);
    INSERT INTO sale VALUES (1, 'Ely', 5), (2, 'Ely', 7), (3, 'Rye', 4);";
const MEANT: [&str; 2] = ["city=sale.city", "amount=sale.amount"];

fn check(backend: Backend, nested: &str) {
    if !backend.is_installed() {
        return;
    }
    let fixture = Fixture::on(backend, &format!("{SALES} {nested}"));
    let sketch = "SELECT ??city, SUM(??amount) GROUP BY ALL ORDER BY ALL DESC";
    assert_eq!(fixture.rows_of(sketch, &MEANT), ["Rye|4", "Ely|12"]);
    let sketch = "SELECT ??city, ??amount
        QUALIFY row_number() OVER (PARTITION BY ??city ORDER BY ??amount DESC) = 1 ORDER BY 1";
    assert_eq!(fixture.rows_of(sketch, &MEANT), ["Ely|7", "Rye|4"]);
    let mut session = fixture.engine.start("SELECT ??colour").unwrap();
    let Step::Question(question) = session.step(&Cancel::new()).unwrap() else { panic!() };
    assert_eq!(fixture.rows(&question.sql.unwrap()), ["red"]);
}

#[test]
fn on_duckdb() {
    check(Backend::Duckdb, "CREATE TABLE part AS SELECT {'paint': {'colour': 'red'}} AS about");
}

#[test]
fn on_spark() {
    let about = "named_struct('paint', named_struct('colour', 'red')) AS about";
    check(Backend::Spark, &format!("-- Spark CREATE TABLE part USING parquet AS SELECT {about}"));
}
