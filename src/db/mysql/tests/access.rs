//! Getting in and staying safe: TLS, passwords, read-only SQL, locks and lost connections.

use std::process::Command;

use mysql::prelude::Queryable;

use super::*;
use crate::db::harness::mysql::{Server, connect};
use crate::db::harness::wait_until;
use crate::db::{Error, TableId};

const ONE: &str = "CREATE TABLE t(a INT, b INT); INSERT INTO t VALUES (1, 2);";

/// The ids of the sessions on a database that meet a condition.
fn sessions(server: &Server, url: &str, condition: &str) -> Vec<String> {
    let name = url.rsplit('/').next().unwrap();
    let sql = format!(
        "SELECT id FROM information_schema.processlist WHERE db = '{name}' AND {condition}"
    );
    server.run(&sql).concat()
}

#[test]
fn each_ssl_mode_checks_what_it_promises() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name).display().to_string();
    let leaf = "-CA root.crt -CAkey root.key -addext basicConstraints=CA:FALSE";
    let named = format!("{leaf} -addext subjectAltName=IP:127.0.0.1");
    for backend in backends() {
        for (name, extra) in [("root", ""), ("other", ""), ("server", &named), ("client", leaf)] {
            let request = format!(
                "req -x509 -nodes -days 2 -newkey rsa:2048 -subj /CN={name} -keyout {name}.key -out {name}.crt {extra}"
            );
            let made = Command::new("openssl")
                .args(request.split_whitespace())
                .current_dir(&folder)
                .output();
            assert!(made.unwrap().status.success());
        }
        let files = [("ca", "root.crt"), ("cert", "server.crt"), ("key", "server.key")];
        let server =
            Server::start(backend, &files.map(|(key, name)| format!("--ssl-{key}={}", file(name))));
        let url =
            server.load(&format!("{ONE} CREATE USER bo REQUIRE X509; GRANT SELECT ON t TO bo"));
        let checked = |mode: &str, root: &str| format!("?ssl-mode={mode}&ssl-ca={}", file(root));
        for (query, is_encrypted) in [
            ("?ssl-mode=disabled".into(), false),
            (format!("?socket={}/socket", server.folder.display()), false),
            (String::new(), true),
            (checked("REQUIRED", "other.crt"), true),
            (checked("VERIFY_CA", "root.crt"), true),
            (checked("VERIFY_IDENTITY", "root.crt"), true),
        ] {
            let pool = open(&format!("{url}{query}")).unwrap().pool;
            let status = pool.ask("SHOW STATUS LIKE 'Ssl_cipher'", None, &Cancel::new()).unwrap();
            assert_eq!(status[0][0][1] != Some(String::new()), is_encrypted, "{query}");
        }
        for url in [
            url.clone() + &checked("VERIFY_CA", "other.crt"),
            format!("{url}?ssl-ca={}", file("other.crt")),
            url.replace("127.0.0.1", "localhost") + &checked("VERIFY_IDENTITY", "root.crt"),
        ] {
            let message = refusal(&url);
            assert!(
                message.contains("certificate") && message.contains("check ssl-ca"),
                "{message}"
            );
        }
        let url = url.replace("root@", "bo@");
        assert!(refusal(&url).contains("Access denied"));
        open(&format!("{url}?ssl-cert={}&ssl-key={}", file("client.crt"), file("client.key")))
            .unwrap();
    }
}

#[test]
fn a_user_sees_what_is_granted_and_the_password_is_never_shown() {
    for backend in backends() {
        let url = Server::shared(backend).load(&format!(
            "{ONE} CREATE TABLE hidden(a INT); CREATE TABLE inbox(a INT);
             CREATE USER cy IDENTIFIED BY 's3:cret'; GRANT SELECT (b), INSERT (a) ON t TO cy; GRANT INSERT ON inbox TO cy"
        ));
        let message = refusal(&url.replace("root@", "cy:wrong-secret@"));
        assert!(message.contains("~/.my.cnf") && !message.contains("secret"), "{message}");
        let database = open(&url.replace("root@", "cy:s3:cret@")).unwrap();
        assert!(!format!("{} {}", database.label(), database.identity()).contains("cret"));
        assert_eq!(
            database.schema().notes,
            ["Skipped, as this user may not read them: inbox, t.a."]
        );
        let sample = database.sample(TableId(0), 5, &Cancel::new()).unwrap();
        assert_eq!(sample.columns, [[Value::Integer(2)]]);
        assert!(refusal(&format!("{url}x")).contains("Unknown database"));
    }
}

#[test]
fn a_query_changes_nothing_and_leaves_nothing_held() {
    for backend in backends() {
        let server = Server::shared(backend);
        let url = server.load(&format!(
            "{ONE} CREATE TABLE log(a INT) ENGINE = MyISAM; CREATE VIEW locking AS SELECT GET_LOCK('icicle', 0) AS a;
             CREATE FUNCTION logged() RETURNS INT BEGIN INSERT INTO log VALUES (1); RETURN 1; END"
        ));
        let (database, file) = (open(&url).unwrap(), server.folder.join("written"));
        for sql in [
            "SELECT logged()",
            "SELECT GET_LOCK/**/('a', 0)",
            "SELECT `load_file` ('a')",
            "SET GLOBAL max_connections = 150",
            "(SELECT 1) /*! FOR UPDATE */",
            &format!("SELECT 1.0INTO\nDUMPFILE'{}'", file.display()),
        ] {
            assert!(matches!(first_row(&database, sql), Err(Error::Sql(_))), "{sql}");
        }
        assert!(!file.exists());
        assert_eq!(
            first_row(&database, "SELECT count(*) AS upload_file FROM log").unwrap(),
            [Value::Integer(0)]
        );
        assert_eq!(
            first_row(&database, "SELECT t.a FROM locking, t").unwrap(),
            [Value::Integer(1)]
        );
        let mut other = connect(&url).unwrap();
        assert_eq!(other.query_first("SELECT IS_FREE_LOCK('icicle')").unwrap(), Some(1));
        // This would wait for any transaction that had read the table.
        other.query_drop("SET lock_wait_timeout = 5; ").unwrap();
        other.query_drop("LOCK TABLES t WRITE").unwrap();
        let database = open(&url).unwrap();
        let locked = database.schema().table_named("t").unwrap();
        assert!(!database.sample(locked, 5, &Cancel::new()).unwrap().whole);
        assert!(database.check("SELECT a FROM t").is_ok());
    }
}

#[test]
fn a_cancelled_query_ends_on_the_server_and_a_lost_connection_is_replaced() {
    for backend in backends() {
        let server = Server::shared(backend);
        let url = server.load(ONE);
        let database = open(&url).unwrap();
        let sleepers = || sessions(server, &url, "state = 'User sleep'");
        let interrupted = |interrupt: &dyn Fn(&Cancel)| {
            let cancel = Cancel::new();
            std::thread::scope(|scope| {
                let sleep = || database.page("SELECT SLEEP(600)", 0, 1, Budget::Unlimited, &cancel);
                let sleeper = scope.spawn(sleep);
                wait_until("the query runs", || sleepers().len() == 1);
                interrupt(&cancel);
                sleeper.join().unwrap().unwrap_err()
            })
        };
        assert!(matches!(interrupted(&Cancel::cancel), Error::Cancelled));
        wait_until("the query ends", || sleepers().is_empty());
        let lost = interrupted(&|_| _ = server.run(&format!("KILL {}", sleepers()[0])));
        assert!(matches!(&lost, Error::Disconnected(it) if it.contains("try again")), "{lost:?}");
        for _ in 0..2 {
            let own = first_row(&database, "SELECT CONNECTION_ID()").unwrap().remove(0);
            server.run(&format!("KILL {own}"));
            wait_until("the session ends", || {
                sessions(server, &url, &format!("id = {own}")).is_empty()
            });
        }
    }
}
