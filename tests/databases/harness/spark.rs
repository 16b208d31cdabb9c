//! A Spark cluster on loopback, from the `pyspark` of the Python that `ICICLE_PYSPARK` names. It stops
//! when the tests end.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use base64::prelude::{BASE64_STANDARD, Engine};
use rusqlite::Connection;
use rusqlite::types::Value;

use super::{Outcome, free_port, unless_missing};

pub const TOKEN: &str = "s3cret";
/// Makes a certificate for `localhost`, runs the cluster, and clears up after it.
const KEEPER: &str = r#"openssl req -x509 -newkey rsa:2048 -nodes -keyout server.key -out server.crt \
    -subj /CN=localhost -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE
    "$@"; rm -rf "$0""#;

pub fn python() -> Option<PathBuf> {
    let python = std::env::var_os("ICICLE_PYSPARK").map(PathBuf::from);
    let name = if cfg!(feature = "spark") { "pyspark" } else { "the feature `spark`" };
    unless_missing(name, python.filter(|_| cfg!(feature = "spark")))
}

pub struct Cluster {
    driver: Mutex<(Child, BufReader<ChildStdout>)>,
    pub folder: PathBuf,
    pub port: u16,
    pub tls_port: u16,
}

/// A database on the cluster. Tests take turns, since one's endless query would starve another.
pub struct Database {
    pub name: String,
    pub url: String,
    /// The script's keys, which Spark cannot declare, as Icicle's `links`.
    pub links: Vec<String>,
    _turn: MutexGuard<'static, ()>,
}

impl Database {
    pub fn rows(&self, sql: &str) -> Outcome<Vec<Vec<String>>> {
        Ok(Cluster::shared().run(&[&format!("USE {}", self.name), sql])?)
    }
}

fn quote(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

fn texts(copy: &Connection, sql: &str, argument: &str) -> Vec<[String; 2]> {
    let mut statement = copy.prepare(sql).unwrap();
    let rows = statement.query_map([argument], |row| Ok([row.get(0)?, row.get(1)?]));
    rows.unwrap().map(Result::unwrap).collect()
}

/// A table's rows as JSON Lines.
fn json(copy: &Connection, table: &str, columns: &[[String; 2]]) -> String {
    let cell = |value| match value {
        Value::Null => serde_json::Value::Null,
        Value::Integer(number) => number.into(),
        Value::Real(number) => number.into(),
        Value::Text(text) => text.into(),
        Value::Blob(bytes) => BASE64_STANDARD.encode(bytes).into(),
    };
    let line = |row: &rusqlite::Row| {
        let cells =
            columns.iter().zip(0..).map(|(it, at)| (it[0].clone(), cell(row.get_unwrap(at))));
        Ok(format!("{}\n", serde_json::Value::Object(cells.collect())))
    };
    let mut statement = copy.prepare(&format!("SELECT * FROM {}", quote(table))).unwrap();
    statement.query_map([], line).unwrap().map(Result::unwrap).collect()
}

impl Cluster {
    pub fn shared() -> &'static Self {
        static CLUSTER: OnceLock<Cluster> = OnceLock::new();
        CLUSTER.get_or_init(|| {
            let (folder, port, tls_port) =
                (tempfile::tempdir().unwrap().keep(), free_port(), free_port());
            let mut driver = Command::new("sh")
                .args(["-c", KEEPER])
                .args([&folder, &python().unwrap()])
                .args([
                    "-c",
                    include_str!("spark.py"),
                    &port.to_string(),
                    TOKEN,
                    &tls_port.to_string(),
                ])
                .current_dir(&folder)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(std::fs::File::create(folder.join("log")).unwrap())
                .spawn()
                .unwrap();
            let answers = BufReader::new(driver.stdout.take().unwrap());
            let cluster = Self { driver: Mutex::new((driver, answers)), folder, port, tls_port };
            cluster.run(&["SELECT count(*) FROM range(9)"]).unwrap();
            cluster
        })
    }

    /// Runs statements on the driver, and gives the last one's rows.
    pub fn run(&self, statements: &[&str]) -> Result<Vec<Vec<String>>, String> {
        let (driver, answers) = &mut *self.driver.lock().unwrap();
        writeln!(driver.stdin.as_ref().unwrap(), "{}", serde_json::json!(statements)).unwrap();
        let answer = answers.lines().next().and_then(Result::ok);
        let log = || std::fs::read_to_string(self.folder.join("log")).unwrap_or_default();
        serde_json::from_str(&answer.unwrap_or_else(|| panic!("Spark has stopped: {}", log())))
            .unwrap()
    }

    /// Runs a script in SQLite, and copies its tables and views to a new database. What follows
    /// `-- Spark` is then run there.
    pub fn load(&self, script: &str) -> Database {
        static MADE: AtomicU32 = AtomicU32::new(0);
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let name = format!("d{}", MADE.fetch_add(1, Ordering::Relaxed));
        let (script, own) = script.split_once("-- Spark").unwrap_or((script, ""));
        let copy = Connection::open_in_memory().unwrap();
        copy.execute_batch(script).unwrap();
        let mut statements = vec![format!("CREATE DATABASE {name}"), format!("USE {name}")];
        let (listed, mut links) = (
            "SELECT name, sql FROM sqlite_schema WHERE type = ? AND name <> 'sqlite_stat1' AND name <> 'sqlite_stat4'",
            Vec::new(),
        );
        for [table, _] in texts(&copy, listed, "table") {
            let columns =
                texts(&copy, "SELECT name, upper(type) FROM pragma_table_info(?)", &table);
            let file = self.folder.join(format!("{name}-{}.json", statements.len()));
            std::fs::write(&file, json(&copy, &table, &columns)).unwrap();
            let typed = |[name, declared]: &[String; 2]| match declared.as_str() {
                "TEXT" | "UUID" => format!("{} STRING", quote(name)),
                "BLOB" => format!("{} BINARY", quote(name)),
                other => format!("{} {}", quote(name), other.trim_end_matches(" PRECISION")),
            };
            let columns = columns.iter().map(typed).collect::<Vec<_>>().join(", ");
            statements.push(format!(
                "CREATE TABLE {} ({columns}) USING json LOCATION '{}'",
                quote(&table),
                file.display()
            ));
            let keys = r#"SELECT group_concat(?1 || '.' || "from", ', '),
                group_concat("table" || '.' || coalesce("to", 'id'), ', ') FROM pragma_foreign_key_list(?1) GROUP BY id"#;
            links.extend(texts(&copy, keys, &table).iter().map(|ends| ends.join(" -> ")));
        }
        statements.extend(texts(&copy, listed, "view").into_iter().map(|[_, sql]| sql));
        statements.extend(own.split(';').filter(|it| !it.trim().is_empty()).map(String::from));
        self.run(&statements.iter().map(String::as_str).collect::<Vec<_>>()).unwrap();
        let url = format!("sc://127.0.0.1:{}/{name};token={TOKEN}", self.port);
        Database { name, url, links, _turn }
    }
}
