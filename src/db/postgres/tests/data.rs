//! What a server's schemas, types and large or sharded tables look like through the trait.

use std::collections::HashSet;

use super::first_row;
use super::server::Server;
use crate::db::postgres::Postgres;
use crate::db::{
    Cancel, Comparison, Database, Probe, Probed, RowCount, Sample, TableKind, Test, Value,
};

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

fn sample(database: &Postgres, table: &str) -> Sample {
    database.sample(database.schema().table_named(table).unwrap(), 600, &Cancel::new()).unwrap()
}

fn probe(database: &Postgres, table: &str, column: &str, test: Test, max_rows: u64) -> Probed {
    let table = database.schema().table_named(table).unwrap();
    let probes = [Probe { column: database.schema().column_named(table, column).unwrap(), test }];
    database.probe(table, &probes, max_rows, &Cancel::new()).unwrap().remove(0)
}

#[test]
fn schemas_cases_partitions_and_types_are_all_read() {
    let script = r#"
        CREATE TYPE mood AS ENUM ('calm'); CREATE DOMAIN amount AS numeric;
        CREATE TABLE "Item"(id int PRIMARY KEY, "ID" int); CREATE SCHEMA shop;
        CREATE TABLE shop.item(a int, b int, UNIQUE (b, a)); CREATE TABLE "shop.item"(a int);
        CREATE TABLE sale(item int REFERENCES "Item", a int, b int) PARTITION BY RANGE (item);
        CREATE TABLE sale_1 PARTITION OF sale DEFAULT;
        ALTER TABLE sale_1 ADD FOREIGN KEY (b, a) REFERENCES shop.item (b, a);
        CREATE VIEW slow AS SELECT pg_sleep(600)::text; CREATE TABLE nothing();
        CREATE MATERIALIZED VIEW unfilled AS SELECT 1 WITH NO DATA;
        CREATE TABLE item AS SELECT 'calm'::mood m, ARRAY[1, 2] l, '{"a": 1}'::json j, true t,
            '00000000-0000-0000-0000-000000000001'::uuid u, 2.50::amount n, 7::numeric w,
            12345678901234567890.5 AS long, 0.1::real r, '\x00ff'::bytea b, date '2024-01-31' d,
            NULL::point p;
        ALTER DATABASE postgres SET DateStyle = German"#;
    let Some(server) = Server::start(script) else { return };
    let database = server.open();
    let schema = database.schema();
    let names: Vec<_> = schema.tables.iter().map(|table| table.name.as_str()).collect();
    assert_eq!(names, ["Item", "item", "sale", "shop.item", "slow", r#""shop"."item""#]);
    assert_eq!(schema.tables[5].namespace.as_deref(), Some("shop"));
    assert_eq!(schema.tables[5].unique.len(), 1);
    assert_eq!(schema.keys.iter().map(|key| key.child.len()).collect::<Vec<_>>(), [2, 1]);
    assert!(schema.notes[0].starts_with("unfilled was skipped"));
    assert!(schema.tables[4].kind == TableKind::View && !sample(&database, "slow").whole);

    let mut expected = ["calm", "{1,2}", r#"{"a": 1}"#, "true"].map(text).to_vec();
    expected.extend([text("00000000-0000-0000-0000-000000000001"), Value::Real(2.5)]);
    expected.extend([Value::Integer(7), text("12345678901234567890.5"), Value::Real(0.1)]);
    expected.extend([Value::Blob(vec![0, 255]), text("2024-01-31"), Value::Null]);
    assert_eq!(first_row(&database, "SELECT * FROM item").unwrap(), expected);
    assert_eq!(sample(&database, "item").columns.concat(), expected);
    assert_eq!(
        first_row(&database, "SELECT 10 / 3.0").unwrap(),
        [Value::Decimal("3.3333333333333333".into())]
    );
}

#[test]
fn nan_and_bytes_pass_no_test_of_numbers() {
    let script = "CREATE TABLE t AS SELECT 'NaN'::real AS a, 'NaN'::numeric AS b, '7'::bytea AS c";
    let Some(server) = Server::start(script) else { return };
    let database = server.open();
    for column in ["a", "b", "c"] {
        let test = Test::Compare(Comparison::AtLeast, Value::Integer(0));
        let found = probe(&database, "t", column, test, 100);
        assert_eq!((found.hits, found.seen), (0, 1), "{column}");
    }
}

#[test]
fn a_table_is_sampled_whatever_the_planner_believes() {
    let script = "CREATE TABLE shrunk AS SELECT generate_series(1, 100000) AS i; ANALYZE;
        CREATE TABLE fresh AS TABLE shrunk; DELETE FROM shrunk WHERE i > 9";
    let Some(server) = Server::start(script) else { return };
    let database = server.open();
    let found = sample(&database, "fresh");
    let fifth = |value: &Value| (value.as_number().unwrap() as u64 - 1) / 20_000;
    assert_eq!(found.columns[0].iter().map(fifth).collect::<HashSet<_>>().len(), 5);
    assert!(found.columns[0].len() == 600 && (50_000..200_000).contains(&found.total.get()));
    assert_eq!(sample(&database, "shrunk").total, RowCount::Exact(9));
}

#[test]
fn a_table_sharded_over_two_servers_is_one_table() {
    let shard = |from: u32| {
        let rows = format!("generate_series({from}, {from} + 19999)");
        Server::start(&format!(
            "CREATE TABLE sale AS SELECT id, 'from {from}' AS note FROM {rows} id"
        ))
    };
    let (Some(first), Some(second)) = (shard(0), shard(20_000)) else { return };
    let mut script = "CREATE EXTENSION postgres_fdw;
        CREATE TABLE sale(id int, note text) PARTITION BY RANGE (id);"
        .to_owned();
    for (name, port, range) in
        [("a", first.port, "(0) TO (20000)"), ("b", second.port, "(20000) TO (40000)")]
    {
        script += &format!(
            "CREATE SERVER {name} FOREIGN DATA WRAPPER postgres_fdw
                OPTIONS (host '127.0.0.1', port '{port}', dbname 'postgres');
             CREATE USER MAPPING FOR postgres SERVER {name} OPTIONS (user 'postgres');
             CREATE FOREIGN TABLE sale_{name} PARTITION OF sale FOR VALUES FROM {range}
                SERVER {name} OPTIONS (table_name 'sale');"
        );
    }
    script += "CREATE FOREIGN TABLE far(id int, note text) SERVER a OPTIONS (table_name 'sale'); ANALYZE far";
    let Some(hub) = Server::start(&script) else { return };
    let database = hub.open();
    assert_eq!(database.schema().tables.len(), 2);
    let notes = &sample(&database, "sale").columns[1];
    assert!(notes.contains(&text("from 0")) && notes.contains(&text("from 20000")));
    let found = probe(&database, "sale", "note", Test::Equals(text("from 20000")), 1000);
    assert_eq!((found.hits, found.seen, found.whole), (500, 1000, false));
    assert_eq!(
        first_row(&database, "SELECT count(*) FROM sale").unwrap(),
        [Value::Integer(40_000)]
    );
    // Only the statistics know of the last row.
    assert_eq!(probe(&database, "far", "id", Test::Equals(Value::Integer(19_999)), 100).hits, 1);

    second.control("stop");
    assert!(!sample(&database, "sale").whole);
    assert!(first_row(&database, "SELECT count(*) FROM sale").is_err());
}

#[test]
fn comments_and_the_queries_of_views_are_read() {
    let script = r"
        CREATE TABLE t(gone int, a int, b int); ALTER TABLE t DROP gone;
        CREATE VIEW v AS SELECT a FROM t; COMMENT ON VIEW v IS 'some ships';
        COMMENT ON TABLE t IS E' all\n  ships '; COMMENT ON COLUMN t.b IS 'tons';
        COMMENT ON COLUMN v.a IS ' '";
    let Some(server) = Server::start(script) else { return };
    let database = server.open();
    let schema = database.schema();
    let tables: Vec<_> = schema.tables.iter().map(|it| it.comment.as_deref()).collect();
    assert_eq!(tables, [Some("all ships"), Some("some ships")]);
    let columns: Vec<_> = schema.columns.iter().map(|it| it.comment.as_deref()).collect();
    assert_eq!(columns, [None, Some("tons"), None]);
    let definitions: Vec<_> = schema.tables.iter().map(|it| it.definition.as_deref()).collect();
    assert!(
        matches!(definitions[..], [None, Some(sql)] if sql.contains("FROM t")),
        "{definitions:?}"
    );
}
