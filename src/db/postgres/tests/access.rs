//! Getting in and staying safe: TLS, passwords, read-only SQL, time-outs and lost connections.

use std::fs;

use super::server::Server;
use super::{environment, first_row, open};
use crate::db::postgres::Postgres;
use crate::db::{Budget, Cancel, Database, Error, Options, TableId, Value};

const ONE: &str = "CREATE TABLE t(a serial); INSERT INTO t VALUES (1);";
const ENCRYPTED: &str = "SELECT ssl::int FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
const SLEEP: &str = "SELECT pg_sleep(600)";

fn refusal(url: &str) -> String {
    open(url, &[]).err().unwrap().to_string()
}

/// Waits until the server is running `SLEEP`, and then evaluates `action` on that session.
fn when_asleep(server: &Server, action: &str) {
    let sql = format!("SELECT {action} FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
    server.wait_for_sleepers(1);
    server.admin().execute(&sql, &[]).unwrap();
}

#[test]
fn each_sslmode_checks_what_it_promises() {
    let Some(server) = Server::start(ONE) else { return };
    let url = |host: &str, query: &str| {
        format!("postgres://postgres@{host}:{}/postgres?hostaddr=127.0.0.1&{query}", server.port)
    };
    assert!(refusal(&url("db.test", "sslmode=require")).contains("does not support TLS"));
    let request = "req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256";
    let leaf = "-CA root.crt -CAkey root.key -addext basicConstraints=CA:FALSE";
    let named = "-addext subjectAltName=DNS:db.test";
    for (name, extra) in
        [("root", ""), ("own", named), ("server", &format!("{leaf} {named}")), ("postgres", leaf)]
    {
        let files = format!("-subj /CN={name} -keyout {name}.key -out {name}.crt");
        server.run("openssl", &format!("{request} {files} {extra}"));
    }
    server.configure("ssl = on\nssl_ca_file = 'root.crt'");
    server.control("restart");
    let file = |name: &str| server.folder().join(name).display().to_string();
    let checked = |mode: &str, root: &str| format!("sslmode={mode}&sslrootcert={}", file(root));
    for (host, query, encrypted) in [
        ("db.test", "sslmode=disable".into(), 0),
        ("db.test", "sslmode=allow".into(), 0),
        ("db.test", String::new(), 1),
        ("other.test", "sslmode=require".into(), 1),
        ("other.test", checked("verify-ca", "root.crt"), 1),
        ("db.test", checked("verify-full", "root.crt"), 1),
    ] {
        let database = open(&url(host, &query), &[]).unwrap();
        assert_eq!(
            first_row(&database, ENCRYPTED).unwrap(),
            [Value::Integer(encrypted)],
            "{query}"
        );
    }
    assert!(refusal(&url("other.test", &checked("verify-full", "root.crt"))).contains("name"));
    for mode in ["require", "verify-ca", "verify-full"] {
        assert!(refusal(&url("db.test", &checked(mode, "own.crt"))).contains("certificate"));
    }

    let authority = "[ca]\ndefault_ca = own\n[own]\ndatabase = issued\ndefault_md = sha256\n\
                     certificate = root.crt\nprivate_key = root.key\ncrlnumber = number";
    for (name, content) in [("ca.cnf", authority), ("issued", ""), ("number", "01\n")] {
        fs::write(file(name), content).unwrap();
    }
    let listed = checked("verify-ca", "root.crt") + "&sslcrl=" + &file("root.crl");
    for (revoked, opens) in [("postgres", true), ("server", false)] {
        server.run("openssl", &format!("ca -config ca.cnf -revoke {revoked}.crt"));
        server.run("openssl", "ca -config ca.cnf -gencrl -crldays 1 -out root.crl");
        assert_eq!(open(&url("db.test", &listed), &[]).is_ok(), opens, "{revoked}");
    }

    server.configure("ssl_cert_file = 'own.crt'\nssl_key_file = 'own.key'");
    fs::write(file("pg_hba.conf"), "hostssl all all 127.0.0.1/32 cert").unwrap();
    server.control("restart");
    let client = format!("&sslcert={}&sslkey={}", file("postgres.crt"), file("postgres.key"));
    assert!(
        refusal(&url("db.test", &(checked("verify-full", "root.crt") + &client)))
            .contains("certificate")
    );
    open(&url("db.test", &format!("sslmode=allow{client}")), &[]).unwrap();
    let database =
        open(&url("db.test", &(checked("verify-full", "own.crt") + &client)), &[]).unwrap();
    let cancel = Cancel::new();
    std::thread::scope(|scope| {
        let sleeper = scope.spawn(|| database.page(SLEEP, 0, 1, Budget::Unlimited, &cancel));
        let asleep = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
        while first_row(&database, asleep).unwrap() == [Value::Integer(0)] {}
        cancel.cancel();
        assert!(matches!(sleeper.join().unwrap(), Err(Error::Cancelled)));
        assert_eq!(first_row(&database, asleep).unwrap(), [Value::Integer(0)]);
    });
}

#[test]
fn a_password_comes_from_the_url_a_variable_or_the_file_and_is_never_shown() {
    let script = "CREATE ROLE bo LOGIN PASSWORD 's3:cret'; CREATE TABLE secret(a int);
        CREATE TABLE part(a int, b int REFERENCES t); GRANT SELECT ON t TO bo; GRANT SELECT (b) ON part TO bo";
    let Some(server) = Server::start(&format!("{ONE} ALTER TABLE t ADD PRIMARY KEY (a); {script}"))
    else {
        return;
    };
    let rules = "host all bo 127.0.0.1/32 scram-sha-256\nlocal all all trust";
    fs::write(server.folder().join("pg_hba.conf"), rules).unwrap();
    server.control("restart");
    assert!(refusal(&server.url("bo")).contains("~/.pgpass"));
    let wrong = refusal(&server.url("bo:wr0ng"));
    assert!(wrong.contains("authentication failed") && !wrong.contains("wr0ng"), "{wrong}");

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, format!("127.0.0.1:{}:*:bo:s3\\:cret", server.port)).unwrap();
    open(&server.url("bo"), &[("PGPASSFILE", file.path().to_str().unwrap())]).unwrap();
    open(&server.url("bo"), &[("PGPASSWORD", "s3:cret")]).unwrap();
    let socket =
        [("PGHOST", server.folder().to_str().unwrap()), ("PGPORT", &server.port.to_string())];
    open("postgres://bo@/postgres", &socket).unwrap();

    let database = open(&server.url("bo:s3%3Acret"), &[]).unwrap();
    assert!(!(database.label() + &database.identity()).contains("cret"));
    let schema = database.schema();
    assert_eq!(
        schema.column_ids().map(|id| schema.label(id)).collect::<Vec<_>>(),
        ["part.b", "t.a"]
    );
    assert_eq!(schema.notes, ["Skipped, as this role may not read them: part.a, secret."]);
    assert!(database.sample(TableId(0), 5, &Cancel::new()).unwrap().whole);
}

#[test]
fn no_sql_writes_and_nothing_is_held_between_calls() {
    let script = "CREATE FUNCTION wipe() RETURNS int LANGUAGE sql AS 'DELETE FROM t RETURNING a';
        CREATE FUNCTION hold() RETURNS void LANGUAGE sql AS 'SELECT pg_advisory_lock(1)'";
    let Some(server) = Server::start(&format!("{ONE} {script}")) else { return };
    let (database, made) = (server.open(), server.folder().join("made"));
    for sql in [
        "DELETE FROM t RETURNING a",
        "WITH gone AS (DELETE FROM t RETURNING a) SELECT * FROM gone",
        "SELECT 1; COMMIT; DELETE FROM t",
        "SELECT * INTO u FROM t",
        "SELECT * FROM t FOR UPDATE",
        "SELECT wipe()",
        "SELECT nextval('t_a_seq')",
        "SELECT set_config('transaction_read_only', 'off', true)",
        "SET default_transaction_read_only = off",
        "LOAD 'auto_explain'",
        "SELECT $1",
        "",
        &format!("COPY t TO '{}'", made.display()),
        &format!("SELECT \"lo_export\" /**/ (LO_CREATE(0), '{}')", made.display()),
    ] {
        assert!(matches!(first_row(&database, sql), Err(Error::Sql(_))), "{sql}");
    }
    database.check("SELECT random(), wipe(), 'nextval' FROM t -- not run").unwrap();
    first_row(&database, "SELECT hold(), a FROM t;").unwrap();
    let left =
        "SELECT (SELECT count(*) FROM t), count(*) FROM pg_locks WHERE pid <> pg_backend_pid()";
    let left = server.admin().query_one(left, &[]).unwrap();
    assert_eq!((left.get::<_, i64>(0), left.get::<_, i64>(1), made.exists()), (1, 0, false));
}

#[test]
fn slow_queries_time_out_and_a_lost_connection_is_made_again() {
    let Some(server) = Server::start(ONE) else { return };
    let sleep = |database: &Postgres, budget| database.page(SLEEP, 0, 1, budget, &Cancel::new());
    let options = Options { timeout_seconds: 1, ..Options::default() };
    let hasty =
        Postgres::open_in(&server.url("postgres"), &environment(&[]), &options, &Cancel::new());
    assert!(matches!(sleep(&hasty.unwrap(), Budget::Unlimited), Err(Error::OverBudget)));
    let database = server.open();
    assert!(matches!(sleep(&database, Budget::Rows(1)), Err(Error::OverBudget)));

    std::thread::scope(|scope| {
        scope.spawn(|| when_asleep(&server, "pg_terminate_backend(pid)"));
        assert!(matches!(sleep(&database, Budget::Unlimited), Err(Error::Disconnected(_))));
    });
    database.check("SELECT a FROM t").unwrap();
    server.control("restart");
    database.check("SELECT a FROM t").unwrap();
    server.control("stop");
    let sample = || database.sample(TableId(0), 5, &Cancel::new());
    assert!(matches!(sample(), Err(Error::Disconnected(_))));
    server.control("start");
    assert_eq!(sample().unwrap().columns, [[Value::Integer(1)]]);
}

#[test]
fn a_version_1_certificate_still_encrypts_and_a_failure_to_is_noted() {
    let script = format!("{ONE} ALTER ROLE postgres PASSWORD 'secret'");
    let Some(server) = Server::start(&script) else { return };
    server.run("openssl", "req -new -nodes -subj /CN=db.test -keyout server.key -out server.csr");
    server.run("openssl", "x509 -req -in server.csr -signkey server.key -out server.crt");
    let rules = "host all all 127.0.0.1/32 scram-sha-256";
    fs::write(server.folder().join("pg_hba.conf"), rules).unwrap();
    server.configure("ssl = on");
    server.control("restart");
    let url = |query: &str| format!("{}?{query}", server.url("postgres:secret"));
    let version = "SELECT version FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
    for (query, expected) in [
        ("", "TLSv1.3"),
        ("sslmode=require&channel_binding=require", "TLSv1.3"),
        ("ssl_max_protocol_version=TLSv1.2", "TLSv1.2"),
        ("ssl_min_protocol_version=TLSv1.3&sslcert=/no/such.crt", "TLSv1.3"),
    ] {
        let database = open(&url(query), &[]).unwrap();
        assert_eq!(first_row(&database, version).unwrap(), [Value::Text(expected.into())]);
        assert!(database.schema().notes.is_empty(), "{query}");
    }

    server.configure("ssl_max_protocol_version = 'TLSv1.2'");
    server.control("restart");
    let database = open(&url("ssl_min_protocol_version=TLSv1.3"), &[]).unwrap();
    assert!(database.schema().notes[0].starts_with("The connection is not encrypted"));
}

#[test]
fn a_demand_for_safety_is_met_or_refused() {
    let Some(server) = Server::start(ONE) else { return };
    for (query, variable, value, cause) in [
        ("", "PGREQUIRESSL", "1", "does not support TLS"),
        ("sslmode=prefer", "PGREQUIRESSL", "1", "does not support TLS"),
        ("sslmode=disable", "PGREQUIRESSL", "1", "contradicts"),
        ("requiressl=1", "PGAPPNAME", "", "does not support TLS"),
        ("", "PGREQUIREAUTH", "scram-sha-256", "require_auth"),
        ("", "PGCHANNELBINDING", "require", "channel binding"),
        ("", "PGGSSENCMODE", "require", "gssencmode"),
        ("", "PGREQUIREPEER", "postgres", "requirepeer"),
        ("", "PGSSLCERTMODE", "require", "sslcertmode"),
    ] {
        let opened = open(&format!("{}?{query}", server.url("postgres")), &[(variable, value)]);
        let message = opened.err().unwrap().to_string();
        assert!(message.contains(cause), "{variable}: {message}");
    }
    open(&server.url("postgres"), &[("PGREQUIRESSL", "0")]).unwrap();
}
