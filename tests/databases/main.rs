//! Finished queries mean what was confirmed, on every engine: their rows, as the engine's own
//! client reads them, and their warnings. A module that is named after an engine is for it alone.
#![cfg(unix)]

mod changes;
mod differential;
mod extensions;
mod harness;
mod keys;
mod mysql;
mod postgresql;
mod spark;
mod sqlite;
mod terms;
#[path = "../engine/user.rs"]
#[expect(dead_code, reason = "only the judge of questions is needed here")]
mod user;

use icicle::{Cancel, Claim, Engine, Session, Settings, Source, Step, Warning};

use harness::postgresql::Server;
use harness::{Backend, Loaded, on_every_engine};

/// A database, with an engine on it and a client that shares no code with that.
struct Fixture {
    engine: Engine,
    client: Loaded,
}

impl Fixture {
    fn on(backend: Backend, script: &str) -> Self {
        Self::new(backend.load(script))
    }

    fn sqlite(script: &str) -> Self {
        Self::on(Backend::Sqlite, script)
    }

    fn postgres(url: &str) -> Self {
        Self::new(Loaded::Postgres(url.into(), None))
    }

    fn new(client: Loaded) -> Self {
        let source = Source::parse(client.source());
        let mut settings = Settings::default();
        if let Loaded::Spark(database) = &client {
            settings.links.clone_from(&database.links);
        }
        Self { engine: Engine::open(&source, settings, &Cancel::new()).unwrap(), client }
    }

    /// A query's rows in order, with `|` between cells.
    fn rows(&self, sql: &str) -> Vec<String> {
        self.try_rows(sql).unwrap_or_else(|error| panic!("{error:?} in {sql}"))
    }

    fn try_rows(&self, sql: &str) -> Result<Vec<String>, Box<dyn std::error::Error>> {
        Ok(self.client.rows(sql)?.iter().map(|row| row.join("|")).collect())
    }

    /// The same for a query of the test's own, in standard SQL.
    fn standard_rows(&self, sql: &str) -> Vec<String> {
        let rows = self.client.standard_rows(sql).unwrap_or_else(|it| panic!("{it:?} in {sql}"));
        rows.iter().map(|row| row.join("|")).collect()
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
