//! What is particular to Spark: tokens and TLS, what a query may not call, and many tables.

use std::process::Command;

use icicle::{Cancel, Engine, Settings, Source, Step};

use crate::harness::spark::{Cluster, TOKEN};
use crate::{Backend, Fixture};

const ONE: &str = "CREATE TABLE t(word TEXT); INSERT INTO t VALUES ('${env:HOME}');";

fn fixture(script: &str) -> Option<Fixture> {
    Backend::Spark.is_installed().then(|| Fixture::on(Backend::Spark, script))
}

#[test]
fn a_token_is_checked_and_never_shown_and_tls_needs_a_trusted_certificate() {
    let Some(fixture) = fixture(ONE) else { return };
    let (cluster, url) = (Cluster::shared(), fixture.client.source());
    let solve = |url: &str, trusted: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_icicle"));
        command.args(["solve", url, "SELECT ??word", "--best"]).env_clear();
        command.env("HOME", &cluster.folder).env("SSL_CERT_FILE", cluster.folder.join(trusted));
        let output = command.output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!said.contains(TOKEN), "{said}");
        said
    };
    let plain = format!("127.0.0.1:{}", cluster.port);
    let secure = url.replace(&plain, &format!("localhost:{}", cluster.tls_port)) + ";use_ssl=true";
    for (url, trusted, expected) in [
        (&secure, "server.crt", "SELECT word FROM t"),
        (&secure, "log", "SSL_CERT_FILE"),
        (&secure.replace("localhost", "127.0.0.1"), "server.crt", "not valid for name"),
        (&format!("{url}x"), "log", "refused the login"),
        (&url.replace("/d", "/nosuch"), "log", "check the database's name"),
    ] {
        let said = solve(url, trusted);
        assert!(said.contains(expected), "{expected} is not in {said}");
    }
}

#[test]
fn a_query_runs_no_java_or_script_and_its_text_stays_text() {
    let Some(fixture) = fixture(ONE) else { return };
    let rows = |sql| fixture.engine.rows(sql, 9, &Cancel::new());
    for sql in [
        "SELECT `reflect` /**/ ('java.lang.Math', 'random')",
        "SELECT identifier('ref' || 'lect')('java.lang.Math', 'random')",
        "SELECT TRANSFORM (word) USING 'cat' AS copy FROM t",
    ] {
        assert!(rows(sql).unwrap_err().to_string().contains("only reads"), "{sql}");
    }
    assert!(rows("FROM t INSERT INTO t SELECT word").is_err());
    assert_eq!(rows("SELECT 1 FROM t WHERE word = '${env:HOME}'; -- one").unwrap().rows.len(), 1);
}

#[test]
fn of_many_tables_the_likely_ones_are_sampled_and_saved_joins_are_found_again() {
    let filler = |n| format!("CREATE TABLE filler{n}(x{n} INT);");
    let script = format!(
        "{} CREATE TABLE port(code TEXT, harbour TEXT); CREATE TABLE ship(vessel TEXT, home TEXT);
         INSERT INTO port VALUES ('ELY', 'Ely'), ('RYE', 'Rye'), ('AYR', 'Ayr');
         INSERT INTO ship VALUES ('Ash', 'RYE'), ('Elm', 'ELY'), ('Oak', 'ELY'), ('Yew', 'AYR');",
        (0..25).map(filler).collect::<String>()
    );
    let Some(fixture) = fixture(&script) else { return };
    let (sketch, cancel) = ("SELECT ??vessel WHERE ??harbour = 'Rye'", Cancel::new());
    let mut session = fixture.engine.start(sketch).unwrap();
    let sql = crate::converse(&mut session, |_| true).unwrap();
    assert_eq!(fixture.rows(&sql), ["Ash"]);

    let source = Source::parse(fixture.client.source());
    let mut again =
        Engine::open(&source, Settings::default(), &cancel).unwrap().start(sketch).unwrap();
    again.prepare(session.answers(), &cancel).unwrap();
    assert_eq!(again.restore(session.answers()), []);
    assert!(matches!(again.step(&cancel).unwrap(), Step::Done(done) if done.sql == sql));
}
