//! PostgreSQL's types, schemas and encodings, and `solve` on a server.

use std::process::{Command, Stdio};

use icicle::{Cancel, Step};

use crate::{Fixture, Server};

const TWO_SCHEMAS: &str = "CREATE SCHEMA app; ALTER DATABASE postgres SET search_path = app, public;
    CREATE TABLE app.orders(id int, total int); INSERT INTO app.orders VALUES (1, 9), (2, 100), (3, 20);
    CREATE TABLE public.orders(id int, total int); INSERT INTO public.orders VALUES (1, -1);";

fn start(script: &str) -> Option<(Server, Fixture)> {
    let server = Server::start(script)?;
    let fixture = Fixture::postgres(&server.url("postgres"));
    Some((server, fixture))
}

fn solve(url: &str, sketch: &str, format: &str, home: &tempfile::TempDir) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_icicle"));
    command.args(["solve", url, sketch, "--best", "--rows", format]);
    command.env("ICICLE_CONFIG_DIR", home.path()).env("ICICLE_STATE_DIR", home.path());
    command
}

fn stdout(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_value_from_a_real_column_equals_itself() {
    let script = "CREATE DOMAIN score AS real; CREATE DOMAIN stars AS score;
        CREATE TABLE film(rating real, mark stars);
        INSERT INTO film VALUES (4.7, 4.7), (4.9, 4.9), (3.1, 3.1);
        ALTER DATABASE postgres SET extra_float_digits = 0";
    let Some((_server, fixture)) = start(script) else { return };
    for column in ["a=film.rating", "a=film.mark"] {
        for (sketch, count) in [
            ("SELECT count(*) WHERE ??a >= ??r:value", "2"),
            ("SELECT count(*) WHERE ??r:value = ??a", "1"),
            ("SELECT count(*) FROM (SELECT ??a AS b) s WHERE b IN (??r:value)", "1"),
        ] {
            assert_eq!(fixture.rows_of(sketch, &[column, "r=4.7"]), [count], "{sketch}");
        }
        assert_eq!(fixture.mended("SELECT count(*) WHERE ??a >= 4.7", &[column]), ["2"]);
    }
}

#[test]
fn a_cte_does_not_hide_a_table_on_the_search_path() {
    let Some((_server, fixture)) = start(TWO_SCHEMAS) else { return };
    let sketch = "WITH orders AS (SELECT ??total FROM ??orders) SELECT count(*) FROM orders";
    assert_eq!(fixture.rows_of(sketch, &["total=orders.total"]), ["3"]);
    assert_eq!(fixture.rows_of(sketch, &["total=public.orders.total"]), ["1"]);
}

#[test]
fn a_schema_that_is_named_is_the_one_that_is_read() {
    let Some((_server, fixture)) = start(TWO_SCHEMAS) else { return };
    for sketch in [
        "SELECT nosuch.orders.total WHERE ??id = 1",
        "SELECT ??total FROM nosuch.orders",
        "SELECT nosuch.orders.* WHERE ??id = 1",
        "SELECT nosuch.app.orders.total WHERE ??id = 1",
        "SELECT nosuch.orders.??total FROM orders",
    ] {
        assert!(fixture.engine.start(sketch).is_err(), "{sketch}");
    }
    let other = fixture.engine.start("SELECT app.orders.total FROM public.orders").err().unwrap();
    assert_eq!(other.message, "`app.orders` is no table or alias of this query");
    for (schema, total) in [("app", "9"), ("postgres.app", "9"), ("public", "-1")] {
        let mut session =
            fixture.engine.start(&format!("SELECT {schema}.orders.total WHERE ??id = 1")).unwrap();
        assert_eq!(fixture.rows(&session.best(&Cancel::new()).unwrap().unwrap()), [total]);
    }
}

#[test]
fn an_outputs_implicit_name_does_not_capture_a_hole() {
    let Some((_server, fixture)) = start(TWO_SCHEMAS) else { return };
    for sketch in [
        "SELECT ??total::text ORDER BY ??total",
        "SELECT CAST(??total AS text) ORDER BY (??total)",
        "SELECT ??total::text FROM orders ORDER BY total",
        "SELECT CASE WHEN false THEN '' ELSE ??total::text END ORDER BY ??total",
        "SELECT DISTINCT ON (??total) ??total::text ORDER BY ??total",
        "SELECT ??total::text COLLATE \"C\" ORDER BY ??total",
    ] {
        assert_eq!(
            fixture.rows_of(sketch, &["total=orders.total"]),
            ["9", "20", "100"],
            "{sketch}"
        );
    }
}

#[test]
fn system_tables_and_partitions_can_be_named() {
    let script = "CREATE TABLE sale(a int) PARTITION BY LIST (a);
        CREATE TABLE sale_1 PARTITION OF sale DEFAULT; INSERT INTO sale VALUES (1)";
    let Some((_server, fixture)) = start(script) else { return };
    for (sketch, row) in [
        ("SELECT relkind FROM pg_class WHERE relname = 'sale'", "p"),
        ("SELECT pg_catalog.pg_class.relkind FROM pg_catalog.pg_class WHERE oid = 1259", "r"),
        ("SELECT count(*) FROM information_schema.columns c WHERE c.table_name = 'sale'", "1"),
        ("SELECT a FROM sale_1", "1"),
    ] {
        assert_eq!(fixture.rows_of(sketch, &[]), [row], "{sketch}");
    }
}

#[test]
fn a_latin1_database_offers_a_spelling() {
    let script = "CREATE DATABASE old TEMPLATE template0 ENCODING 'LATIN1'";
    let Some(server) = Server::start(script) else { return };
    let url = server.url("postgres") + "?dbname=old";
    let rows = "CREATE TABLE author AS SELECT 'No. ' || i AS name FROM generate_series(1, 5000) i;
        INSERT INTO author VALUES ('Quillfeather'), ('Åsk')";
    postgres::Client::connect(&url, postgres::NoTls).unwrap().batch_execute(rows).unwrap();
    let fixture = Fixture::postgres(&url);
    for (wrong, right) in [("'quillfeather'", "'Quillfeather'"), ("'åSK'", "'Åsk'")] {
        let found = fixture.warnings(&format!("SELECT 1 WHERE ??a = {wrong}"), &["a=author.name"]);
        assert_eq!(found[0], format!("author.name has no {wrong}, but it has {right}."));
    }
}

#[test]
fn a_numeric_keeps_every_digit() {
    let script = "CREATE TABLE account(balance numeric(38, 18));
        INSERT INTO account VALUES (1234.567890123456789012), (0.5)";
    let Some((server, fixture)) = start(script) else { return };
    let home = tempfile::tempdir().unwrap();
    let export = |format| {
        stdout(&mut solve(&server.url("postgres"), "SELECT MAX(??balance) AS m", format, &home))
    };
    assert_eq!(export("csv"), "m\n1234.567890123456789012\n");
    assert_eq!(export("json"), "[\n  {\"m\": 1234.567890123456789012}\n]\n");
    let meant = ["balance=account.balance", "b=1234.567890123456789012"];
    assert_eq!(fixture.rows_of("SELECT count(*) WHERE ??balance = ??b:value", &meant), ["1"]);
}

#[test]
fn the_time_zone_and_date_style_are_those_of_psql() {
    let script = "CREATE TABLE visit AS SELECT timestamptz '2024-01-03 02:00Z' AS at;
        ALTER DATABASE postgres SET TimeZone = 'Asia/Tokyo'";
    let Some(server) = Server::start(script) else { return };
    let home = tempfile::tempdir().unwrap();
    for (variables, day, expected) in [
        (&[][..], "2024-01-03", "2024-01-03 11:00:00+09"),
        (&[("PGTZ", "America/New_York")], "2024-01-02", "2024-01-02 21:00:00-05"),
        (&[("PGTZ", "UTC"), ("PGDATESTYLE", "SQL, DMY")], "03/01/2024", "2024-01-03 02:00:00+00"),
    ] {
        let sketch = format!("SELECT ??at WHERE ??at::date = '{day}'");
        let mut command = solve(&server.url("postgres"), &sketch, "csv", &home);
        command.env_remove("PGTZ").envs(variables.iter().copied());
        assert_eq!(stdout(&mut command), format!("at\n{expected}\n"));
    }
}

#[test]
fn a_signal_to_solve_cancels_its_query() {
    use std::os::unix::process::ExitStatusExt;
    let Some(server) = Server::start("CREATE TABLE t AS SELECT 1 AS a") else { return };
    let Some(pooler) = server.pooler(1) else { return };
    let home = tempfile::tempdir().unwrap();
    for (url, signal) in [(&server.url("postgres"), 2), (&pooler.url, 15)] {
        let mut command = solve(url, "SELECT pg_sleep(600), ??a", "csv", &home);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        server.wait_for_sleepers(1);
        let kill = format!("kill -{signal} {}", child.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        server.wait_for_sleepers(0);
    }
}

const TYPES: &str = "CREATE TYPE mood AS ENUM ('calm', 'cross');
    CREATE TABLE event(id int PRIMARY KEY, data_version int, title text, payload jsonb, raw json,
        token uuid, active bool, at timestamptz, price money, took interval, mood mood, code char(5),
        host inet, tags text[]);
    INSERT INTO event SELECT i, 1, 'Launch', '{\"coupon\": 1}', '{}',
        'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', true, '2024-01-01', 12.5, '1 day', 'calm', 'ab',
        '10.0.0.1', '{a,b}' FROM generate_series(1, 3) i";

#[test]
fn no_question_is_about_a_query_that_cannot_run() {
    let Some((_server, fixture)) = start(TYPES) else { return };
    let cancel = Cancel::new();
    for sketch in [
        "SELECT ??title WHERE ??data ? 'coupon'",
        "SELECT ??data ->> 'coupon' WHERE ??n BETWEEN 1 AND 2 OR NOT (??flag AND ??t = ??v:value)",
        "SELECT sum(??title), max(lower(??id))",
        "SELECT 1 WHERE 'a' = ANY (??title)",
        "SELECT 1 WHERE ??title = ??id",
        "SELECT DISTINCT ??raw",
    ] {
        for (yes, questions) in [(false, 5), (true, 9)] {
            let mut session = fixture.engine.start(sketch).unwrap();
            for _ in 0..questions {
                let Step::Question(_) = session.step(&cancel).unwrap() else { break };
                let shown = [session.best(&cancel), session.best_if_accepted(&cancel)];
                for sql in shown.into_iter().filter_map(Result::unwrap) {
                    assert!(fixture.try_rows(&sql).is_ok(), "{sql} after {:?}", session.answers());
                }
                session.answer(yes);
            }
        }
    }
    let first = |sketch| fixture.engine.start(sketch).unwrap().step(&cancel);
    assert!(first("SELECT lenght(??title)").unwrap_err().to_string().contains("lenght"));
    assert!(first("SELECT ??title, count(*)").unwrap_err().to_string().contains("GROUP BY"));
    let failing = fixture.warnings("SELECT 1 / (??id - 1)", &["id=event.id"]);
    assert_eq!(failing, ["The query fails: division by zero."]);
    let mut session = fixture.engine.start("SELECT 1 WHERE ??mood = 'Calm'").unwrap();
    assert!(session.best(&cancel).unwrap().unwrap().contains("mood = 'calm'"));
}

#[test]
fn a_value_is_found_as_the_server_compares_it() {
    let Some((_server, fixture)) = start(TYPES) else { return };
    for (column, condition) in [
        ("token", "= 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'"),
        ("active", "= 't'"),
        ("active", "IN ('yes', '1')"),
        ("at", "= '2024-01-01'"),
        ("at", "< 'today'"),
        ("price", "= '12.50'"),
        ("took", "= '24 hours'"),
        ("code", "= 'ab '"),
        ("host", "= '10.0.0.1/32'"),
        ("payload", "= '{\"coupon\":1}'"),
        ("tags", "= '{a, b}'"),
        ("id", "= '02'"),
    ] {
        let (sketch, meant) =
            (format!("SELECT 1 WHERE ??a {condition}"), format!("a=event.{column}"));
        assert_eq!(fixture.warnings(&sketch, &[&meant]), [""; 0], "{sketch}");
    }
    for meant in ["a=event.price", "a=event.took"] {
        assert_eq!(fixture.warnings("SELECT SUM(??a)", &[meant]), [""; 0]);
    }
    let missing = fixture.warnings("SELECT 1 WHERE ??a = 'f'", &["a=event.active"]);
    assert_eq!(missing[0], "event.active has no 'f'.");
}
