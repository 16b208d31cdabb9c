//! What a server's schemas, types and large or sharded tables look like through the trait.

use std::collections::HashSet;

use regex::Regex;

use super::first_row;
use super::server::Server;
use crate::db::postgres::Postgres;
use crate::db::{
    Budget, Cancel, Comparison, Database, Probe, Probed, RowCount, Sample, TableKind, Test, Value,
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

    let sql = "SELECT generate_series(0, 999)";
    let page = |offset| database.page(sql, offset, 500, Budget::Unlimited, &Cancel::new()).unwrap();
    assert_eq!(page(499).rows[499], [Value::Integer(998)]);
    assert!(page(499).more && !page(500).more && page(2000).rows.is_empty());
}

#[test]
fn the_server_answers_probes_as_they_are_answered_in_memory() {
    let script = r"CREATE TABLE t(words text, whole int, ratio real, exact numeric, bytes bytea, day date);
        INSERT INTO t VALUES ('it''s a\b', 2010, 0.1, 2.5, 'a', '2010-05-01'), (E'two\nlines', -3, 'NaN', 7, '', NULL),
            (' ÉCOLE ', NULL, 7.5, 'NaN', NULL, '1999-12-31'), ('2010', 7, NULL, NULL, NULL, NULL),
            ('', 0, -2.5, 0.1, NULL, NULL)";
    let Some(server) = Server::start(script) else { return };
    let database = server.open();
    let patterns = [
        r"^it's a\\b$",
        "^two.lines$",
        "(?s)^two.lines$",
        r"(?i)école",
        r"^\d{4}$",
        r"\blines\b",
        r"^[^a-z]+$",
        r"(?m)^lines",
        r"^[a-z0-9]{1,300}$",
        r"^\w+$",
        r"^(?:|x|\s\p{Lu}+.)$",
        r"[\]\-^]",
        "\0",
    ];
    let mut tests: Vec<_> =
        patterns.map(|pattern| Test::Matches(Regex::new(pattern).unwrap())).into();
    tests.push(Test::Resembles("école".into()));
    let values = [Value::Integer(2010), Value::Real(0.1), text("7"), text(r"it's a\b"), text("\0")];
    for value in values.into_iter().chain([Value::Null, Value::Blob(b"a".into())]) {
        tests.push(Test::Compare(Comparison::AtMost, value.clone()));
        tests.push(Test::Equals(value));
    }
    let (schema, sample) = (database.schema(), sample(&database, "t"));
    for (column, values) in schema.column_ids().zip(&sample.columns) {
        let probes: Vec<_> =
            tests.iter().map(|test| Probe { column, test: test.clone() }).collect();
        let found =
            database.probe(schema.column(column).table, &probes, 100, &Cancel::new()).unwrap();
        for (test, found) in tests.iter().zip(found) {
            // NaN arrives as text, but the server does not order it among words.
            let numbers = values
                .iter()
                .filter(|value| matches!(test, Test::Matches(_)) || **value != text("NaN"));
            let hits = numbers.filter(|value| test.passes(value)).count() as u64;
            let about = format!("{test:?} on {}", schema.label(column));
            assert_eq!(found.hits, hits, "{about}");
            assert_eq!((found.seen, found.whole), (5, true), "{about}");
            assert!(found.example.is_none_or(|example| test.passes(&example)), "{about}");
        }
    }
}

#[test]
fn a_large_table_is_sampled_and_searched_without_being_read_through() {
    let script = "CREATE TABLE t AS SELECT i, 'V-' || i AS code FROM generate_series(1, 100000) i;
        CREATE TABLE shrunk AS TABLE t; CREATE INDEX ON t(code); ANALYZE; DELETE FROM shrunk WHERE i > 9;
        CREATE TABLE fresh AS TABLE t";
    let Some(server) = Server::start(script) else { return };
    let database = server.open();
    for table in ["t", "fresh"] {
        let found = sample(&database, table);
        let fifth = |value: &Value| (value.as_number().unwrap() as u64 - 1) / 20_000;
        assert_eq!(found.columns[0].iter().map(fifth).collect::<HashSet<_>>().len(), 5, "{table}");
        assert!(found.columns[0].len() == 600 && (50_000..200_000).contains(&found.total.get()));
        assert_eq!(found.columns, sample(&database, table).columns);
    }
    assert_eq!(sample(&database, "shrunk").total, RowCount::Exact(9));
    let found = probe(&database, "t", "code", Test::Equals(text("V-77777")), 100);
    assert_eq!((found.hits, found.whole), (1, true));
    let sevens = || Test::Matches(Regex::new("7$").unwrap());
    let found = probe(&database, "t", "code", sevens(), 5000);
    assert!(found.seen <= 5000 && found.hits > 100 && !found.whole);
    assert_eq!(probe(&database, "t", "code", sevens(), u64::MAX).hits, 10_000);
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
