//! Finished queries mean what was confirmed, on SQLite and on PostgreSQL: their rows, as the
//! engine's own client reads them, and their warnings.
#![cfg(unix)]

mod changes;
mod differential;
mod keys;
mod postgresql;
mod server;
mod sqlite;
mod terms;
#[path = "../engine/user.rs"]
#[expect(dead_code, reason = "only the judge of questions is needed here")]
mod user;

use icicle::{Cancel, Claim, Engine, Session, Settings, Source, Step, Warning};
use rusqlite::types::Value;

use server::Server;

/// A database, with an engine on it and a client that shares no code with that.
struct Fixture {
    engine: Engine,
    client: Client,
}

enum Client {
    Sqlite(tempfile::NamedTempFile),
    Postgres(String),
}

impl Fixture {
    fn sqlite(script: &str) -> Self {
        let file = tempfile::NamedTempFile::new().unwrap();
        let connection = rusqlite::Connection::open(&file).unwrap();
        let script = format!("PRAGMA synchronous = off; PRAGMA foreign_keys = on; {script}");
        connection.execute_batch(&script).unwrap();
        Self::new(Source::Path(file.path().into()), Client::Sqlite(file))
    }

    fn postgres(url: &str) -> Self {
        Self::new(Source::Url(url.into()), Client::Postgres(url.into()))
    }

    fn new(source: Source, client: Client) -> Self {
        Self { engine: Engine::open(&source, Settings::default(), &Cancel::new()).unwrap(), client }
    }

    /// A query's rows in order, with `|` between cells.
    fn rows(&self, sql: &str) -> Vec<String> {
        self.try_rows(sql).unwrap_or_else(|error| panic!("{error:?} in {sql}"))
    }

    fn try_rows(&self, sql: &str) -> Result<Vec<String>, Box<dyn std::error::Error>> {
        let rows: Vec<Vec<String>> = match &self.client {
            Client::Sqlite(file) => {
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
            Client::Postgres(url) => {
                let messages =
                    postgres::Client::connect(url, postgres::NoTls)?.simple_query(sql)?;
                let cells = |message| {
                    let postgres::SimpleQueryMessage::Row(row) = message else { return None };
                    Some((0..row.len()).map(|at| row.get(at).unwrap_or_default().into()).collect())
                };
                messages.into_iter().filter_map(cells).collect()
            }
        };
        Ok(rows.iter().map(|row| row.join("|")).collect())
    }

    /// Answers as a user who means these fillings (`hole=table.column`, `hole=value`) and no
    /// change, over as few tables as they need. Gives the SQL and its warnings.
    fn settle(&self, sketch: &str, meant: &[&str]) -> (String, Vec<Warning>) {
        let mut session = self.engine.start(sketch).unwrap();
        let is_meant = |claim: &Claim| match claim {
            Claim::Column { hole, table, column, .. } => {
                meant.contains(&&*format!("{hole}={table}.{column}"))
            }
            Claim::Value { hole, value, .. } => meant.contains(&&*format!("{hole}={value}")),
            _ => false,
        };
        let sql = converse(&mut session, |question| question.fillings.iter().all(is_meant));
        let sql = sql.unwrap_or_else(|| panic!("{sketch} does not come to {meant:?}"));
        (sql, session.review(&Cancel::new()).unwrap().warnings)
    }

    fn rows_of(&self, sketch: &str, meant: &[&str]) -> Vec<String> {
        self.rows(&self.settle(sketch, meant).0)
    }

    /// The rows after the first warning's fix.
    fn mended(&self, sketch: &str, meant: &[&str]) -> Vec<String> {
        let warnings = self.settle(sketch, meant).1;
        let (span, text) = warnings.into_iter().find_map(|warning| warning.fix).unwrap();
        let mut sketch = sketch.to_owned();
        sketch.replace_range(span, &text);
        assert_eq!(self.warnings(&sketch, meant), [""; 0], "{sketch}");
        self.rows_of(&sketch, meant)
    }

    fn warnings(&self, sketch: &str, meant: &[&str]) -> Vec<String> {
        self.settle(sketch, meant).1.into_iter().map(|warning| warning.message).collect()
    }
}

/// The SQL that these answers lead to, if any.
fn converse(session: &mut Session, accepts: impl Fn(&icicle::Question) -> bool) -> Option<String> {
    for _ in 0..200 {
        match session.step(&Cancel::new()).unwrap() {
            Step::Question(question) => session.answer(accepts(&question)),
            Step::Done(finished) => return Some(finished.sql),
            _ => return None,
        };
    }
    None
}
