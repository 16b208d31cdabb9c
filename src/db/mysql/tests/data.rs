//! What a server's databases, types and modes look like through the trait.

use std::collections::HashSet;

use super::*;
use crate::db::harness::mysql::Server;
use crate::db::{ColumnId, Probe, TableId, Test};

#[test]
fn every_type_reads_alike_in_a_query_and_in_a_sample() {
    let script = r#"CREATE TABLE t(a BIT(9), b BIGINT UNSIGNED, c INT(4) ZEROFILL, d YEAR, e FLOAT,
            f DECIMAL(30, 20), g ENUM('calm'), h SET('x', 'y'), i JSON, j TIME, k DATE, l BINARY(2),
            m VARCHAR(9) CHARSET latin1, n BOOLEAN, o BIT(8));
        INSERT INTO t VALUES (257, 18446744073709551615, 7, 2024, 4.7, 0.12345678901234567891, 'calm',
            'x,y', '{"a": 1}', '-30:00:01', '0000-00-00', x'00ff', 'Åsk', TRUE, 49)"#;
    for backend in backends() {
        let database = open(&Server::shared(backend).load(script)).unwrap();
        let mut expected =
            vec![Value::Integer(257), text("18446744073709551615"), Value::Integer(7)];
        expected.extend([
            Value::Integer(2024),
            Value::Real(4.7),
            Value::Decimal("0.12345678901234567891".into()),
        ]);
        expected.extend(["calm", "x,y", r#"{"a": 1}"#, "-30:00:01", "0000-00-00"].map(text));
        expected.extend([
            Value::Blob(vec![0, 255]),
            text("Åsk"),
            Value::Integer(1),
            Value::Integer(49),
        ]);
        assert_eq!(first_row(&database, "SELECT * FROM t").unwrap(), expected);
        assert_eq!(
            database.sample(TableId(0), 5, &Cancel::new()).unwrap().columns.concat(),
            expected
        );
        for sql in [
            "SELECT MAX(o) FROM t",
            "SELECT o FROM (SELECT o FROM t UNION SELECT o FROM t) u",
            "SELECT IFNULL(o, o) FROM t",
        ]
        .into_iter()
        .skip(usize::from(backend == Backend::Mysql))
        {
            assert_eq!(first_row(&database, sql).unwrap(), [Value::Integer(49)], "{sql}");
        }
        for (column, wanted, hits) in
            [(12, "åSK ", 1), (12, "Ж", 0), (10, "soon", 0), (6, "CALM", 1)]
        {
            let probes = [Probe { column: ColumnId(column), test: Test::Equals(text(wanted)) }];
            assert_eq!(
                database.probe(TableId(0), &probes, 9, &Cancel::new()).unwrap()[0].hits,
                hits,
                "{wanted}"
            );
        }
    }
}

#[test]
fn several_databases_are_read_with_the_keys_between_them() {
    for backend in backends() {
        let server = Server::shared(backend);
        let url = server.load(
            "CREATE DATABASE crm; CREATE TABLE crm.client(id INT PRIMARY KEY);
             CREATE TABLE sale(client INT, FOREIGN KEY (client) REFERENCES crm.client (id));
             CREATE TABLE gone(a INT); CREATE VIEW broken AS SELECT a FROM gone; DROP TABLE gone",
        );
        let alone = open(&url).unwrap().catalog.schema;
        assert!(
            alone.notes.iter().any(|it| it.ends_with("after a comma: crm.")),
            "{:?}",
            alone.notes
        );
        assert!(alone.unlisted.iter().any(|it| it.schema == "crm" && it.name == "client"));
        let both = open(&format!("{url},crm,nosuch")).unwrap().catalog.schema;
        let key = &both.keys[0];
        assert_eq!(
            [key.child[0], key.parent[0]].map(|id| both.label(id)),
            ["sale.client", "crm.client.id"]
        );
        assert!(both.notes.contains(&"This user sees no tables in: nosuch.".into()));
        server.run("CREATE USER di; GRANT SELECT ON crm.* TO di");
        assert_eq!(open(&server.url("di", "")).unwrap().schema().tables[0].name, "crm.client");
    }
}

#[test]
fn a_table_with_a_text_key_is_sampled_at_both_ends() {
    let script = "CREATE TABLE t(code CHAR(6) PRIMARY KEY);
        INSERT INTO t WITH RECURSIVE n(i) AS (SELECT 100 UNION ALL SELECT i + 1 FROM n WHERE i < 299)
            SELECT a.i || b.i FROM n a, n b;
        ANALYZE TABLE t";
    for backend in backends() {
        let database = open(&Server::shared(backend).load(script)).unwrap();
        let codes = database.sample(TableId(0), 600, &Cancel::new()).unwrap().columns.concat();
        let starts: HashSet<_> = codes.iter().map(|code| &code.as_text().unwrap()[..2]).collect();
        assert_eq!(starts, ["10", "11", "28", "29"].into());
    }
}

#[test]
fn the_servers_sql_mode_decides_the_dialect() {
    for backend in backends() {
        let server = Server::start(
            backend,
            &["--sql-mode=ANSI,NO_BACKSLASH_ESCAPES,HIGH_NOT_PRECEDENCE".into()],
        );
        let database =
            open(&server.load(r"CREATE TABLE t(a TEXT); INSERT INTO t VALUES ('\')")).unwrap();
        let rules = database.dialect().rules();
        assert!(
            rules.has_extension("||") && !rules.backslash_escapes && rules.name_quotes.len() == 2
        );
        assert!(database.schema().notes[0].contains("without the sql_mode HIGH_NOT_PRECEDENCE"));
        // A change on the server does not reach the connections that are made later.
        server.run("SET GLOBAL sql_mode = ''");
        let own = first_row(&database, "SELECT CONNECTION_ID()").unwrap().remove(0);
        server.run(&format!("KILL {own}"));
        assert_eq!(
            first_row(&database, r#"SELECT "a" || '\' FROM t WHERE NOT 1 = 2"#).unwrap(),
            [text(r"\\")]
        );
        assert_eq!(database.sample(TableId(0), 5, &Cancel::new()).unwrap().columns, [[text(r"\")]]);
    }
}
