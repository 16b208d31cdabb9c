//! The engine, through the library's public interface.

mod answers;
mod details;
mod experiment;
mod learning;
mod names;
mod paper;
mod queries;
mod questions;
mod slips;
mod theorems;
mod user;
mod warnings;
mod wording;

use icicle::{Cancel, Claim, Engine, Question, Session, Settings, Source, Step, Strategy};

/// A small shop, with two keys between the same tables and a key from a table to itself.
const SHOP: &str = "
    CREATE TABLE country(id INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE customer(id INTEGER PRIMARY KEY, name TEXT, credit REAL, country_id INT REFERENCES country, referrer INT REFERENCES customer);
    CREATE TABLE product(id INTEGER PRIMARY KEY, title TEXT, price REAL, colour TEXT);
    CREATE TABLE purchase(id INTEGER PRIMARY KEY, customer_id INT REFERENCES customer, placed TEXT, status TEXT);
    CREATE TABLE line(purchase_id INT REFERENCES purchase, product_id INT REFERENCES product, quantity INT, PRIMARY KEY(purchase_id, product_id));
    INSERT INTO country VALUES (1, 'USA'), (2, 'Portugal');
    INSERT INTO customer VALUES (1, 'Ada', 100.5, 1, NULL), (2, 'Bo', 20, 2, 1), (3, 'Cy', 70, 2, 1);
    INSERT INTO product VALUES (1, 'Kettle', 30.5, 'red'), (2, 'Teapot', 12.5, 'red'), (3, 'Mug', 4.5, 'it''s blue');
    INSERT INTO purchase VALUES (1, 1, '2024-01-05', 'sent'), (2, 1, '2024-02-07', 'open'), (3, 2, '2024-03-09', 'sent');
    INSERT INTO line VALUES (1, 1, 1), (1, 2, 2), (2, 3, 6), (3, 2, 1);";

/// An engine on a database file that lasts as long as this does.
struct Fixture {
    engine: Engine,
    file: tempfile::NamedTempFile,
}

impl Fixture {
    fn new(script: &str, strategy: Strategy) -> Self {
        let file = tempfile::NamedTempFile::new().unwrap();
        let connection = rusqlite::Connection::open(file.path()).unwrap();
        connection
            .execute_batch(&format!(
                "PRAGMA foreign_keys = off; PRAGMA synchronous = off; {script}"
            ))
            .unwrap();
        let mut settings = Settings::default();
        settings.strategy = strategy;
        Self {
            engine: Engine::open(&Source::Path(file.path().into()), settings, &Cancel::new())
                .unwrap(),
            file,
        }
    }

    fn shop() -> Self {
        Self::new(SHOP, Strategy::Default)
    }

    fn start(&self, sketch: &str) -> Session {
        self.engine.start(sketch).unwrap()
    }

    /// The rows of the likeliest query.
    fn best_rows(&self, sketch: &str) -> Vec<String> {
        self.rows(&self.start(sketch).best(&Cancel::new()).unwrap().unwrap())
    }

    /// The query's rows as SQLite itself gives them, sorted, with `|` between cells.
    fn rows(&self, sql: &str) -> Vec<String> {
        use rusqlite::types::Value;
        let connection = rusqlite::Connection::open(self.file.path()).unwrap();
        let mut statement =
            connection.prepare(sql).unwrap_or_else(|error| panic!("{error} in {sql}"));
        let width = statement.column_count();
        let cell = |value| match value {
            Value::Text(text) => text,
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => number.to_string(),
            _ => "-".to_owned(),
        };
        let rows = statement.query_map([], |row| {
            Ok((0..width).map(|at| cell(row.get_unwrap(at))).collect::<Vec<_>>().join("|"))
        });
        let mut rows: Vec<String> = rows.unwrap().map(Result::unwrap).collect();
        rows.sort();
        rows
    }
}

fn step(session: &mut Session) -> Step {
    session.step(&Cancel::new()).unwrap()
}

fn question(session: &mut Session) -> Question {
    match step(session) {
        Step::Question(question) => question,
        other => panic!("expected a question, got {other:?}"),
    }
}

/// Plays a user who wants these fillings (`hole=table.column`, `hole=value`) and, for table holes,
/// these tables (`hole=a,b`), joined in any way, and no term or change. Returns the SQL.
fn settle(session: &mut Session, meant: &[&str]) -> String {
    let wanted = |hole: &str| {
        meant
            .iter()
            .find_map(|pair| pair.strip_prefix(hole)?.strip_prefix('='))
            .unwrap_or_else(|| panic!("nothing meant for {hole}"))
    };
    for _ in 0..80 {
        let question = match step(session) {
            Step::Question(question) => question,
            Step::Done(finished) => return finished.sql,
            other => panic!("{other:?}"),
        };
        let joins_fit = question.joins.iter().all(|join| {
            let tables: Vec<&str> = wanted(&join.hole).split(',').collect();
            let uses =
                |name: &str| join.tables.iter().filter(|(table, _)| table.table == name).count();
            let within = join.tables.iter().all(|(table, _)| {
                uses(&table.table) <= tables.iter().filter(|name| **name == table.table).count()
            });
            within
                && join
                    .complete
                    .is_none_or(|complete| complete == (join.tables.len() == tables.len()))
        });
        let fillings_fit = question.fillings.iter().all(|claim| match claim {
            Claim::Column { hole, table, column, .. }
            | Claim::Output { hole, table, column, .. } => {
                wanted(hole) == format!("{table}.{column}")
            }
            Claim::Value { hole, value, .. } => wanted(hole) == value,
            _ => false,
        });
        session.answer(joins_fit && fillings_fit);
    }
    panic!("no end after 80 questions");
}
