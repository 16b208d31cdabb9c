//! Every engine as the tests use it: loaded from a script, and read by a client that shares no code
//! with Icicle. The unit tests of `db/` use this too.
#![allow(dead_code, reason = "each of the two test crates uses a part")]

pub mod duckdb;
pub mod mysql;
pub mod postgresql;
pub mod spark;

use std::io::Write;
use std::net::TcpListener;
use std::path::PathBuf;

use rusqlite::types::Value;

/// Makes a test of each of these functions for each engine, in a module named after the engine.
macro_rules! on_every_engine {
    ($($test:ident),+ $(,)?) => {
        on_every_engine!(on_sqlite, Sqlite: $($test)+);
        on_every_engine!(on_postgresql, Postgres: $($test)+);
        on_every_engine!(on_mariadb, Mariadb: $($test)+);
        on_every_engine!(on_duckdb, Duckdb: $($test)+);
        on_every_engine!(on_mysql, Mysql: $($test)+);
        on_every_engine!(on_spark, Spark: $($test)+);
    };
    ($module:ident, $backend:ident: $($test:ident)+) => {
        mod $module {
            $(#[test]
            fn $test() {
                if super::Backend::$backend.is_installed() {
                    super::$test(super::Backend::$backend);
                }
            })+
        }
    };
}
pub(crate) use on_every_engine;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Backend {
    Sqlite,
    Postgres,
    Mariadb,
    Mysql,
    Duckdb,
    Spark,
}

impl Backend {
    pub fn is_installed(self) -> bool {
        match self {
            Self::Sqlite => true,
            Self::Postgres => find("postgres").is_some(),
            Self::Mariadb => find("mariadbd").is_some(),
            Self::Duckdb => duckdb::library().is_some(),
            Self::Spark => spark::python().is_some(),
            Self::Mysql => find("mysqld").is_some(),
        }
    }

    pub fn is_mysql(self) -> bool {
        matches!(self, Self::Mariadb | Self::Mysql)
    }

    /// A new database, made by a script in standard SQL.
    pub fn load(self, script: &str) -> Loaded {
        match self {
            Self::Sqlite => {
                let file = tempfile::NamedTempFile::new().unwrap();
                let script =
                    format!("PRAGMA synchronous = off; PRAGMA foreign_keys = on; {script}");
                rusqlite::Connection::open(&file).unwrap().execute_batch(&script).unwrap();
                Loaded::Sqlite(file)
            }
            Self::Postgres => {
                let server = postgresql::Server::start(script).unwrap();
                Loaded::Postgres(server.url("postgres"), Some(server))
            }
            Self::Duckdb => {
                let folder = tempfile::tempdir().unwrap();
                let [given, own] = ["given.db", "own.db"].map(|it| folder.path().join(it));
                duckdb::run(Some(&given), &format!("{script}; CHECKPOINT")).unwrap();
                // One process cannot open a file twice with different settings.
                std::fs::copy(&given, &own).unwrap();
                Loaded::Duckdb { given, own, _folder: folder }
            }
            Self::Spark => Loaded::Spark(spark::Cluster::shared().load(script)),
            Self::Mariadb | Self::Mysql => Loaded::Mysql(mysql::Server::shared(self).load(script)),
        }
    }
}

/// A database, with whatever keeps it alive.
pub enum Loaded {
    Sqlite(tempfile::NamedTempFile),
    Postgres(String, Option<postgresql::Server>),
    Mysql(String),
    Spark(spark::Database),
    Duckdb { given: PathBuf, own: PathBuf, _folder: tempfile::TempDir },
}

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

impl Loaded {
    /// Its path or URL.
    pub fn source(&self) -> &str {
        match self {
            Self::Sqlite(file) => file.path().to_str().unwrap(),
            Self::Postgres(url, _) | Self::Mysql(url) => url,
            Self::Spark(database) => &database.url,
            Self::Duckdb { given, .. } => given.to_str().unwrap(),
        }
    }

    /// The rows of a query in standard SQL, which some engines read only when told to.
    pub fn standard_rows(&self, sql: &str) -> Outcome<Vec<Vec<String>>> {
        match self {
            Self::Mysql(url) => Ok(mysql::rows(url, &format!("{}; {sql}", mysql::STANDARD))?),
            Self::Spark(_) => self.rows(&sql.replace('"', "`")),
            _ => self.rows(sql),
        }
    }

    /// The rows of a query in the engine's own SQL, with `NULL` as the empty text.
    pub fn rows(&self, sql: &str) -> Outcome<Vec<Vec<String>>> {
        Ok(match self {
            Self::Sqlite(file) => {
                let connection = rusqlite::Connection::open(file)?;
                let mut statement = connection.prepare(sql)?;
                let columns = 0..statement.column_count();
                let cell = |value| match value {
                    Value::Text(text) => text,
                    Value::Integer(number) => number.to_string(),
                    Value::Real(number) => number.to_string(),
                    _ => String::new(),
                };
                let cells =
                    |row: &rusqlite::Row| columns.clone().map(|at| row.get(at).map(cell)).collect();
                statement.query_map([], cells)?.collect::<Result<_, _>>()?
            }
            Self::Postgres(url, _) => {
                let messages =
                    postgres::Client::connect(url, postgres::NoTls)?.simple_query(sql)?;
                let cells = |message| {
                    let postgres::SimpleQueryMessage::Row(row) = message else { return None };
                    Some((0..row.len()).map(|at| row.get(at).unwrap_or_default().into()).collect())
                };
                messages.into_iter().filter_map(cells).collect()
            }
            Self::Mysql(url) => mysql::rows(url, sql)?,
            Self::Spark(database) => database.rows(sql)?,
            Self::Duckdb { own, .. } => {
                duckdb::run(Some(own), &format!("SELECT COLUMNS(*)::VARCHAR FROM ({sql}\n)"))?
            }
        })
    }
}

/// Where a program is installed. Debian's `mysqld` is MariaDB, and does not count.
fn find(program: &str) -> Option<PathBuf> {
    let packaged = std::fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = packaged.map(|version| version.path().join("bin"));
    let folders = folders.chain(std::env::split_paths(&path)).chain(["/usr/sbin".into()]);
    let mut files = folders.filter_map(|folder| folder.join(program).canonicalize().ok());
    unless_missing(program, files.find(|file| file.is_file() && file.ends_with(program)))
}

/// Says that a test is skipped, in a way that the test runner does not swallow. It fails instead if
/// `ICICLE_REQUIRE` lists what is missing.
fn unless_missing<T>(name: &str, found: Option<T>) -> Option<T> {
    if found.is_none() {
        let required = std::env::var("ICICLE_REQUIRE").unwrap_or_default();
        assert!(!required.split(' ').any(|it| it == name), "{name} is not installed");
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        drop(writeln!(std::io::stderr(), "skipped {test}: {name} is not installed"));
    }
    found
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// Waits for something that another process does.
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..12_000 {
        if holds() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("it never happened that {what}");
}
