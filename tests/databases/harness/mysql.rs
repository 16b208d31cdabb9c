//! A MariaDB or MySQL server on loopback, which stops when it is dropped or the tests end.

use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use mysql::prelude::Queryable;
use regex::Regex;

use super::{Backend, find, free_port, wait_until};

/// Has a session read standard SQL.
pub const STANDARD: &str = "SET sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES'";
/// Runs the server until its own input is closed, which also happens if the tests are killed.
const KEEPER: &str = r#""$@" & read -r _; kill -9 $!; wait; rm -rf "$0""#;

pub struct Server {
    keeper: Child,
    pub folder: PathBuf,
    pub port: u16,
}

impl Server {
    /// The server that all tests share, each with a database of its own.
    pub fn shared(backend: Backend) -> &'static Self {
        static SERVERS: [OnceLock<Server>; 2] = [OnceLock::new(), OnceLock::new()];
        SERVERS[usize::from(backend == Backend::Mysql)].get_or_init(|| Self::start(backend, &[]))
    }

    pub fn start(backend: Backend, options: &[String]) -> Self {
        // A socket's path must be short, so this is not under TMPDIR.
        let folder = tempfile::tempdir_in("/tmp").unwrap().keep();
        let own = |option: &str, name: &str| format!("--{option}={}", folder.join(name).display());
        let user = format!("--user={}", whoami::username().unwrap());
        let common = ["--no-defaults".into(), own("datadir", "data"), own("tmpdir", ""), user];
        let is_mysql = backend == Backend::Mysql;
        let program = find(if is_mysql { "mysqld" } else { "mariadbd" }).unwrap();
        let (installer, install, lean) = match is_mysql {
            true => (
                program.clone(),
                "--initialize-insecure",
                "--character-set-server=utf8mb4 --mysqlx=0 --skip-log-bin --skip-performance-schema",
            ),
            false => (
                find("mariadb-install-db").unwrap(),
                "--auth-root-authentication-method=normal --skip-test-db",
                "--character-set-server=utf8mb4 --innodb-log-file-size=16M",
            ),
        };
        let installed =
            Command::new(installer).args(&common).args(install.split(' ')).output().unwrap();
        assert!(installed.status.success(), "{installed:?}");
        let port = free_port();
        let keeper = Command::new("sh")
            .args(["-c", KEEPER])
            .args([&folder, &program])
            .args(common.into_iter().chain([own("socket", "socket"), own("log-error", "log.err")]))
            .args([own("secure-file-priv", ""), format!("--port={port}")])
            .args(["--bind-address=127.0.0.1", "--innodb-flush-log-at-trx-commit=0"])
            .args(["--innodb-file-per-table=0", "--innodb-use-native-aio=0"])
            .args(lean.split(' '))
            .args(options)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn();
        let server = Self { keeper: keeper.unwrap(), folder, port };
        wait_until("the server answers", || {
            let log = std::fs::read_to_string(server.folder.join("log.err")).unwrap_or_default();
            assert!(!log.contains("Aborting"), "{log}");
            rows(&server.url("root", ""), "DO 1").is_ok()
        });
        server
    }

    pub fn url(&self, user: &str, database: &str) -> String {
        format!("mysql://{user}@127.0.0.1:{}/{database}", self.port)
    }

    /// Runs statements in the server's own SQL.
    pub fn run(&self, sql: &str) -> Vec<Vec<String>> {
        rows(&self.url("root", ""), sql).unwrap()
    }

    /// Makes a database by a script in standard SQL, and returns its URL.
    pub fn load(&self, script: &str) -> String {
        static MADE: AtomicU32 = AtomicU32::new(0);
        let name = format!("d{}", MADE.fetch_add(1, Ordering::Relaxed));
        // MySQL 8 ignores a key that is declared within its column.
        let inline = Regex::new(r"(\w+) (INT|INTEGER) REFERENCES (\w+)").unwrap();
        let script = inline.replace_all(script, "$1 $2, FOREIGN KEY ($1) REFERENCES $3 (id)");
        let script = script.replace(" TIMESTAMP", " DATETIME").replace(" uuid", " char(36)");
        self.run(&format!("CREATE DATABASE {name}; USE {name}; {STANDARD}; {script}"));
        self.url("root", &name)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Waiting closes its input first.
        drop(self.keeper.wait());
    }
}

pub fn connect(url: &str) -> mysql::Result<mysql::Conn> {
    mysql::Conn::new(
        mysql::OptsBuilder::from_opts(mysql::Opts::from_url(url)?).prefer_socket(false),
    )
}

/// The rows of all the statements together.
pub fn rows(url: &str, sql: &str) -> mysql::Result<Vec<Vec<String>>> {
    let (mut connection, mut rows) = (connect(url)?, Vec::new());
    let mut result = connection.query_iter(sql)?;
    let cell = |value| match value {
        mysql::Value::Bytes(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
        _ => String::new(),
    };
    while let Some(answer) = result.iter() {
        for row in answer {
            rows.push(row?.unwrap().into_iter().map(cell).collect());
        }
    }
    Ok(rows)
}
