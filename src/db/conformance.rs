//! What every engine must do behind the `Database` trait. `tests/databases` has the other half of
//! the suite, on finished queries.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use regex::Regex;

use super::harness::{Backend, Loaded, on_every_engine};
use super::*;

on_every_engine!(
    the_schema_has_keys_views_and_comments,
    values_and_pages_arrive_whole,
    any_text_and_any_keyword_can_be_written,
    probes_are_answered_as_they_are_in_memory,
    a_large_table_is_sampled_and_searched_without_being_read_through,
    tables_that_are_read_together_fail_singly,
    nothing_but_a_query_runs,
    a_slow_query_is_stopped_and_the_next_one_runs,
);

/// A table `digit` with the numbers `d` from 0 to 9.
const DIGITS: &str = "CREATE TABLE digit(d INT);
    INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9);";

fn start(backend: Backend, script: &str) -> (Arc<dyn Database>, Loaded) {
    let loaded = backend.load(script);
    let source = Source::parse(loaded.source());
    (open(&source, &Options::default(), &Cancel::new(), &|_| ()).unwrap(), loaded)
}

/// A query that calls a function on more rows than can ever be read. Spark cannot stop a task in the
/// middle of a cross join.
fn endless(backend: Backend, call: &str) -> String {
    let tables: Vec<_> = (0..14).map(|number| format!("digit d{number}")).collect();
    let digits: Vec<_> = (0..14).map(|number| format!("d{number}.d")).collect();
    match backend {
        Backend::Spark => format!("SELECT {call}(id) AS a FROM range(0, 100000000000000, 1, 1)"),
        _ => format!("SELECT {call}({}) AS a FROM {}", digits.join(" + "), tables.join(", ")),
    }
}

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

fn rows(database: &dyn Database, sql: &str) -> Result<Vec<Vec<Value>>> {
    Ok(database.page(sql, 0, 100, Budget::Unlimited, &Cancel::new())?.rows)
}

fn sample(database: &dyn Database, table: &str) -> Sample {
    database.sample(database.schema().table_named(table).unwrap(), 600, &Cancel::new()).unwrap()
}

fn the_schema_has_keys_views_and_comments(backend: Backend) {
    let [own, other, after] = match backend {
        Backend::Sqlite => ["/* in tons */", "/* all ships */", ""],
        Backend::Mariadb | Backend::Mysql => {
            ["COMMENT 'in tons'", "", "ALTER TABLE ship COMMENT 'all ships'"]
        }
        Backend::Spark => [
            "",
            "",
            "-- Spark COMMENT ON TABLE ship IS 'all ships'; ALTER TABLE ship ALTER weight COMMENT 'in tons'",
        ],
        _ => [
            "",
            "",
            "COMMENT ON TABLE ship IS 'all ships'; COMMENT ON COLUMN ship.weight IS 'in tons'",
        ],
    };
    let script = format!(
        "CREATE TABLE port(land INT, code INT, name VARCHAR(9) UNIQUE, PRIMARY KEY (code, land));
         CREATE TABLE ship {other} (id INT PRIMARY KEY, a INT, b INT, weight INT {own},
            FOREIGN KEY (b, a) REFERENCES port (code, land));
         CREATE VIEW heavy AS SELECT id FROM ship WHERE weight > 5;
         INSERT INTO ship VALUES (1, NULL, NULL, 9), (2, NULL, NULL, 1); {after}"
    );
    let (database, _loaded) = start(backend, &script);
    let schema = database.schema();
    let table = |name| schema.table(schema.table_named(name).unwrap());
    let labels =
        |ids: &Vec<ColumnId>| ids.iter().map(|&id| schema.label(id)).collect::<Vec<_>>().join(" ");
    assert_eq!((schema.tables.len(), table("heavy").kind), (3, TableKind::View));
    let keys: Vec<_> =
        schema.keys.iter().map(|key| [&key.child, &key.parent].map(labels)).collect();
    // Spark declares no keys.
    if backend != Backend::Spark {
        let unique: Vec<_> = table("port").unique.iter().map(labels).collect();
        assert_eq!(unique, ["port.code port.land", "port.name"]);
        assert_eq!(keys, [["ship.b ship.a", "port.code port.land"]]);
    }
    sample(&*database, "ship");
    let late = database.late_comments(schema.table_named("ship").unwrap()).get(3);
    let comments = [
        &table("ship").comment,
        late.unwrap_or(&schema.column(table("ship").columns[3]).comment),
        &table("heavy").comment,
    ];
    assert_eq!(comments.map(Option::as_deref), [Some("all ships"), Some("in tons"), None]);
    assert_eq!(schema.notes, [""; 0]);
    let empty = sample(&*database, "port");
    assert_eq!((empty.total, empty.whole), (RowCount::Exact(0), true));
}

fn values_and_pages_arrive_whole(backend: Backend) {
    let (blob, bytes) = match backend {
        Backend::Postgres => ("bytea", r"'\x00ff'"),
        Backend::Duckdb => ("BLOB", "unhex('00ff')"),
        _ => ("BLOB", "x'00ff'"),
    };
    let long = "é".repeat(CELL_BYTES);
    let script = format!(
        "{DIGITS} CREATE TABLE t(a BIGINT, b DOUBLE PRECISION, c NUMERIC(9, 2), d DATE, e TIMESTAMP,
            f {blob}, g TEXT, h INT, i TEXT);
         INSERT INTO t VALUES (9007199254740993, 0.1, 2.5, '2024-02-29', '2024-02-29 23:59:58',
            {bytes}, '𝄞 ', NULL, '{long}')"
    );
    let (database, _loaded) = start(backend, &script);
    let mut expected =
        vec![Value::Integer(9_007_199_254_740_993), Value::Real(0.1), Value::Real(2.5)];
    expected.extend([text("2024-02-29"), text("2024-02-29 23:59:58"), Value::Blob(vec![0, 255])]);
    expected.extend([text("𝄞 "), Value::Null, text(&long[..CELL_BYTES])]);
    assert_eq!(rows(&*database, "SELECT * FROM t; ").unwrap().concat(), expected);
    assert_eq!(sample(&*database, "t").columns.concat(), expected);

    let numbers = "SELECT a.d * 10 + b.d AS n, 1 AS n FROM digit a, digit b ORDER BY 1 -- all";
    for sql in [numbers.to_owned(), format!("{numbers}\nLIMIT 100")] {
        let page =
            |offset| database.page(&sql, offset, 50, Budget::Unlimited, &Cancel::new()).unwrap();
        assert_eq!(
            (page(49).rows[49][0].clone(), page(200).columns),
            (Value::Integer(98), vec!["n".into(); 2])
        );
        assert!(page(49).more && !page(50).more && page(200).rows.is_empty());
    }
    assert!(database.check(numbers).is_ok());
    assert!(
        matches!(database.check("SELECT nosuch FROM t"), Err(Error::Sql(it)) if it.contains("nosuch"))
    );
}

fn any_text_and_any_keyword_can_be_written(backend: Backend) {
    let (database, loaded) = start(backend, DIGITS);
    let dialect = database.dialect();
    for wanted in [r"a\", r"\'; --", "\"'`", "two\nlines", "%_ ? :a $1 @b ${c} 𝄞"] {
        let sql = format!("SELECT {}", dialect.concat(&[&dialect.text(wanted), "''"]));
        assert_eq!(rows(&*database, &sql).unwrap(), [[text(wanted)]]);
    }
    let keywords = match backend {
        Backend::Sqlite => "VALUES ('order'), ('current_date')",
        Backend::Duckdb => "SELECT keyword_name FROM duckdb_keywords()",
        Backend::Spark => "SELECT lower(keyword) FROM sql_keywords()",
        Backend::Postgres => "SELECT word FROM pg_get_keywords()",
        Backend::Mariadb | Backend::Mysql => "SELECT lower(word) FROM information_schema.keywords",
    };
    let mut names = loaded.rows(keywords).unwrap().concat();
    names.extend(["a`b\"c", "1e5", "Größe"].map(String::from));
    let query = |name: &String| {
        let name = dialect.quote(name);
        format!("SELECT {name} FROM (SELECT 7 AS {name}) AS {name} ORDER BY {name}")
    };
    // A statement for each would take a cluster minutes.
    let together = if backend == Backend::Spark { 25 } else { 1 };
    let fails = |names: &&[String]| {
        let each = names.iter().map(|name| format!("({})", query(name))).collect::<Vec<_>>();
        let sql =
            if together > 1 { format!("SELECT {}", each.join(", ")) } else { query(&names[0]) };
        rows(&*database, &sql).ok() != Some(vec![vec![Value::Integer(7); names.len()]])
    };
    let names = names.chunks(together).filter(fails).collect::<Vec<_>>().concat();
    assert_eq!(names, [""; 0]);
}

fn probes_are_answered_as_they_are_in_memory(backend: Backend) {
    let script = "CREATE TABLE t(words TEXT, whole INT, ratio DOUBLE PRECISION, exact NUMERIC(9, 1), day DATE);
        INSERT INTO t VALUES ('it''s a\\b', 2010, 0.1, 2.5, '2010-05-01'), ('two\nlines\n', -3, NULL, 7.5, NULL),
            (' ÉCOLE ', NULL, 7.5, NULL, '1999-12-31'), ('2010', 7, NULL, NULL, NULL), ('no', 0, -2.5, 0.1, NULL)";
    let (database, _loaded) = start(backend, script);
    let patterns = r"^it's.a\\b$ ^two.lines (?s)^two.lines lines$ (?i)école école ^\d{4}$ \blines\b
        ^[^a-z]+$ (?m)^lines ^[a-z0-9]{1,300}$ ^\w+$ ^(?:|x|\s\p{Lu}+.)$ [\]\-^] \x00 [a&&b]";
    let mut tests: Vec<_> =
        patterns.split_whitespace().map(|it| Test::Matches(Regex::new(it).unwrap())).collect();
    tests.push(Test::Resembles("école".into()));
    let values =
        [Value::Integer(2010), Value::Integer(0), Value::Real(0.1), text("7"), text(r"it's a\b")];
    for value in values.into_iter().chain([text("2010-05-01"), text("\0"), Value::Null]) {
        tests.extend([Test::Compare(Comparison::AtMost, value.clone()), Test::Equals(value)]);
    }
    let (schema, sample) = (database.schema(), sample(&*database, "t"));
    for (column, values) in schema.column_ids().zip(&sample.columns) {
        let probes: Vec<_> =
            tests.iter().map(|test| Probe { column, test: test.clone() }).collect();
        let found = database.probe(TableId(0), &probes, 100, &Cancel::new()).unwrap();
        for (test, found) in tests.iter().zip(found) {
            let hits = values.iter().filter(|value| test.passes(value)).count() as u64;
            let about = format!("{test:?} on {}", schema.label(column));
            assert_eq!((found.hits, found.seen, found.whole), (hits, 5, true), "{about}");
            assert!(found.example.is_none_or(|example| test.passes(&example)), "{about}");
        }
    }
}

fn a_large_table_is_sampled_and_searched_without_being_read_through(backend: Backend) {
    let analyze = if backend.is_mysql() { "ANALYZE TABLE t" } else { "ANALYZE" };
    let script = format!(
        "{DIGITS} CREATE TABLE t(i INT PRIMARY KEY, code VARCHAR(9));
         INSERT INTO t SELECT i, 'V-' || i FROM (SELECT a.d + 10 * b.d + 100 * c.d + 1000 * e.d + 10000 * f.d
            AS i FROM digit a, digit b, digit c, digit e, digit f) n ORDER BY i;
         CREATE INDEX by_code ON t(code); {analyze}"
    );
    let (database, _loaded) = start(backend, &script);
    let found = sample(&*database, "t");
    let fifth = |value: &Value| value.as_number().unwrap() as u64 / 20_000;
    assert_eq!(found.columns[0].iter().map(fifth).collect::<HashSet<_>>().len(), 5);
    assert!((500..=600).contains(&found.columns[0].len()) && !found.whole);
    assert!((50_000..200_000).contains(&found.total.get()));
    assert_eq!(found.columns, sample(&*database, "t").columns);
    let table = database.schema().table_named("t").unwrap();
    let probe = |test, most| {
        let probes = [Probe { column: database.schema().table(table).columns[1], test }];
        database.probe(table, &probes, most, &Cancel::new()).unwrap().remove(0)
    };
    let found = probe(Test::Equals(text("V-77777")), 100);
    assert_eq!((found.hits, found.whole), (1, true));
    let sevens = || Test::Matches(Regex::new("7$").unwrap());
    let found = probe(sevens(), 5000);
    // A cluster reads two million rows as readily as a few.
    assert!(found.hits > 100 && (found.seen <= 5000 && !found.whole || backend == Backend::Spark));
    assert_eq!(probe(sevens(), u64::MAX).hits, 10_000);
}

fn tables_that_are_read_together_fail_singly(backend: Backend) {
    let table = |n| format!("CREATE TABLE t{n}(a INT); INSERT INTO t{n} VALUES ({n}), (20);");
    let script = format!(
        "{DIGITS} {} CREATE VIEW t4_endless AS {}",
        (0..10).map(table).collect::<String>(),
        endless(backend, "max")
    );
    let (database, _loaded) = start(backend, &script);
    let (schema, cancel) = (database.schema(), Cancel::new());
    let names = ["t0", "t1", "t4_endless", "t2", "t3", "t4", "t5"];
    let tables = names.map(|name| schema.table_named(name).unwrap());
    let firsts = database.sample_all(&tables, 600, &cancel).unwrap().into_iter();
    let firsts: Vec<_> = firsts.map(|it| it.ok()?.columns[0].first()?.as_number()).collect();
    assert_eq!(firsts, [Some(0.0), Some(1.0), None, Some(2.0), Some(3.0), Some(4.0), Some(5.0)]);
    let columns = [0, 3, 6].map(|at| &schema.table(tables[at]).columns[..]);
    let probes =
        columns.map(|it| vec![Probe { column: it[0], test: Test::Equals(Value::Integer(2)) }]);
    let found = database.probe_all(&probes, 100, &cancel).unwrap().into_iter();
    assert_eq!(found.map(|it| it.unwrap()[0].hits).collect::<Vec<_>>(), [0, 1, 0]);
    let read = std::sync::Mutex::new(Vec::new());
    let take = |at, row: &[Value]| {
        read.lock().unwrap().push(format!("{at}:{}", row[0]));
        ControlFlow::Continue(())
    };
    database.read_heads(&columns, 1, &take, &cancel).unwrap();
    let mut read = read.into_inner().unwrap();
    read.sort();
    assert_eq!(read, ["0:0", "1:2", "2:5"]);
}

fn nothing_but_a_query_runs(backend: Backend) {
    let (database, loaded) = start(backend, DIGITS);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("written").display().to_string();
    for sql in [
        "DELETE FROM digit",
        "/* SELECT */ DROP TABLE digit",
        "SELECT 1; DELETE FROM digit",
        "SELECT 1; COMMIT; SELECT 2",
        "WITH one AS (SELECT 1) DELETE FROM digit",
        "CREATE TEMPORARY TABLE other(a INT)",
        "SELECT * INTO other FROM digit",
        "SET TRANSACTION READ WRITE",
        &format!("SELECT * FROM digit INTO OUTFILE '{file}'"),
        &format!("COPY digit TO '{file}'"),
        &format!("ATTACH '{file}' AS other"),
    ] {
        assert!(matches!(rows(&*database, sql), Err(Error::Sql(_))), "{sql}");
        drop(database.check(sql));
    }
    assert_eq!(loaded.rows("SELECT count(*) FROM digit").unwrap(), [["10"]]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

/// Cancels its flag at the first row.
struct Impatient(Cancel);

impl RowSink for Impatient {
    fn row(&mut self, _: &[Value]) -> ControlFlow<()> {
        self.0.cancel();
        ControlFlow::Continue(())
    }
}

fn a_slow_query_is_stopped_and_the_next_one_runs(backend: Backend) {
    let (database, _loaded) = start(backend, DIGITS);
    let endless = |call| endless(backend, call);
    let page = |sql: &str, budget, cancel: &Cancel| database.page(sql, 0, 3, budget, cancel);
    let cancel = Cancel::new();
    assert!(matches!(page(&endless("max"), Budget::Rows(100), &cancel), Err(Error::OverBudget)));
    let limited = format!("{} LIMIT 1000000000", endless("abs"));
    assert!(page(&limited, Budget::Unlimited, &cancel).unwrap().more);
    // These two work through a cross join before they send any of it.
    let long = match backend {
        Backend::Spark | Backend::Mysql => {
            "SELECT a.d FROM digit a, digit b, digit c, digit e".into()
        }
        _ => endless("abs"),
    };
    let stream = database.stream(&long, Budget::Unlimited, &cancel, &mut Impatient(cancel.clone()));
    assert!(matches!(stream, Err(Error::Cancelled)));
    let cancel = Cancel::new();
    std::thread::scope(|scope| {
        let running = scope.spawn(|| page(&endless("max"), Budget::Unlimited, &cancel));
        // Other calls go on meanwhile.
        for _ in 0..20 {
            assert_eq!(
                rows(&*database, "SELECT max(d) FROM digit").unwrap(),
                [[Value::Integer(9)]]
            );
        }
        cancel.cancel();
        assert!(matches!(running.join().unwrap(), Err(Error::Cancelled)));
    });
    assert_eq!(sample(&*database, "digit").total, RowCount::Exact(10));
}
