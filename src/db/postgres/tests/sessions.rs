//! Icicle among a server's other users: behind a pooler, beside their locks, and on the server that
//! the settings ask for.

use postgres::{Client, NoTls};

use super::server::Server;
use super::{first_row, open};
use crate::db::{Budget, Cancel, Database, Error, Probe, Test, Value};

const TICKETS: &str = "CREATE TYPE mood AS ENUM ('calm'); CREATE DOMAIN amount AS int;
    CREATE TABLE ticket AS SELECT 'calm'::mood AS mood, 3::amount AS amount;";

#[test]
fn behind_pgbouncer_the_shared_connection_is_left_as_it_was() {
    let script = format!("{TICKETS} CREATE VIEW open AS TABLE ticket");
    let Some(server) = Server::start(&script) else { return };
    let Some(pooler) = server.pooler(1) else { return };
    let mut neighbour = Client::connect(&pooler.url, NoTls).unwrap();
    neighbour.batch_execute("SELECT pg_advisory_lock(7)").unwrap();
    let mut state = || {
        let sql =
            "SELECT concat_ws(' ', pg_backend_pid(), (SELECT count(*) FROM pg_prepared_statements),
            (SELECT array_agg(objid) FROM pg_locks WHERE locktype = 'advisory'),
            (SELECT array_agg(setting ORDER BY name) FROM pg_settings
                WHERE name <> 'application_name'))";
        neighbour.query_typed_one(sql, &[]).unwrap().get::<_, String>(0)
    };
    let (before, cancel) = (state(), Cancel::new());
    assert!(before.contains(" 0 {7} "));
    for _ in 0..3 {
        let database = open(&pooler.url, &[("PGTZ", "Asia/Tokyo")]).unwrap();
        let row = first_row(&database, "SELECT mood, amount FROM ticket").unwrap();
        assert_eq!(row, [Value::Text("calm".into()), Value::Integer(3)]);
        assert!(database.check("SELECT mood + 1 FROM ticket").is_err());
        for table in database.schema().table_ids() {
            assert_eq!(database.sample(table, 5, &cancel).unwrap().columns.concat(), row);
            let column = database.schema().table(table).columns[0];
            let probes = [Probe { column, test: Test::Equals(row[0].clone()) }];
            assert_eq!(database.probe(table, &probes, 5, &cancel).unwrap()[0].hits, 1);
        }
        assert_eq!(state(), before);
    }
}

#[test]
fn behind_pgbouncer_a_query_is_cancelled() {
    let Some(server) = Server::start(TICKETS) else { return };
    let Some(pooler) = server.pooler(2) else { return };
    let (database, cancel) = (open(&pooler.url, &[]).unwrap(), Cancel::new());
    std::thread::scope(|scope| {
        let sleep = || database.page("SELECT pg_sleep(600)", 0, 1, Budget::Unlimited, &cancel);
        let sleeper = scope.spawn(sleep);
        server.wait_for_sleepers(1);
        cancel.cancel();
        assert!(matches!(sleeper.join().unwrap(), Err(Error::Cancelled)));
    });
    server.wait_for_sleepers(0);
}

#[test]
fn another_sessions_lock_does_not_hold_up_opening() {
    let script = "CREATE TABLE busy(a int PRIMARY KEY); CREATE VIEW over_busy AS TABLE busy;
        CREATE TABLE parted(a int REFERENCES busy) PARTITION BY LIST (a);
        CREATE TABLE part PARTITION OF parted DEFAULT; CREATE MATERIALIZED VIEW kept AS SELECT 1";
    let Some(server) = Server::start(&format!("{TICKETS} {script}")) else { return };
    let mut other = server.admin();
    other.batch_execute("BEGIN; TRUNCATE busy, parted; REFRESH MATERIALIZED VIEW kept").unwrap();
    // The locks are never released, so any wait for one would end in an error.
    let database = server.open();
    for table in database.schema().table_ids() {
        let sample = database.sample(table, 5, &Cancel::new()).unwrap();
        assert_eq!(sample.whole, database.schema().table(table).name == "ticket");
    }
}

#[test]
fn target_session_attrs_picks_the_server() {
    let (Some(primary), Some(standby)) = (Server::start(TICKETS), Server::start(TICKETS)) else {
        return;
    };
    standby.run("touch", "standby.signal");
    standby.control("restart");
    let chosen = |servers: &[&Server], wanted: &str| {
        let hosts: Vec<_> = servers.iter().map(|it| format!("127.0.0.1:{}", it.port)).collect();
        let url = format!("postgres://postgres@{}/postgres", hosts.join(","));
        let database = open(&url, &[("PGTARGETSESSIONATTRS", wanted)]).ok()?;
        first_row(&database, "SELECT inet_server_port()").unwrap()[0].as_number()
    };
    let port = |server: &Server| Some(f64::from(server.port));
    for wanted in ["primary", "read-write"] {
        assert_eq!(chosen(&[&standby, &primary], wanted), port(&primary), "{wanted}");
    }
    for wanted in ["standby", "read-only", "prefer-standby"] {
        assert_eq!(chosen(&[&primary, &standby], wanted), port(&standby), "{wanted}");
    }
    assert_eq!(chosen(&[&primary], "prefer-standby"), port(&primary));
    assert_eq!(chosen(&[&primary], "standby"), None);
}
