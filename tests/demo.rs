//! The demo database and its examples: each sketch leads to the rows of the query it records.

use std::collections::HashMap;
use std::sync::Arc;

use icicle::db::{self, Budget, Cancel, Database, Source, Value};
use icicle::synth::{Claim, Engine, Session, Settings, Step};

#[derive(serde::Deserialize)]
struct Example {
    title: String,
    sketch: String,
    holes: HashMap<String, String>,
    sql: String,
}

fn examples() -> Vec<Example> {
    let text = include_str!("../assets/examples.toml");
    toml::from_str::<HashMap<String, _>>(text).unwrap().remove("example").unwrap()
}

fn demo() -> Arc<dyn Database> {
    db::open(&Source::Demo, &db::Options::default(), &Cancel::new(), &|_| {}).unwrap()
}

fn rows(db: &dyn Database, sql: &str) -> Vec<Vec<Value>> {
    let mut rows = db.page(sql, 0, 1000, Budget::Unlimited, &Cancel::new()).unwrap().rows;
    rows.sort_by_cached_key(|row| format!("{row:?}"));
    rows
}

impl Example {
    /// False for a claim that the recorded query plainly denies. Aliases are not compared.
    fn allows(&self, claim: &Claim) -> bool {
        let words = || self.sql.split(|it: char| !it.is_alphanumeric() && it != '_');
        let uses = |name: &str| words().any(|word| word == name);
        let size = words().filter(|&word| word == "JOIN").count() + 1;
        match claim {
            Claim::Table { table, .. } => uses(&table.table),
            Claim::Join { left, right, on, .. } => {
                uses(&left.table)
                    && uses(&right.table)
                    && on.iter().all(|(a, b)| uses(a) && uses(b))
            }
            Claim::Size { tables, complete: true, .. } => *tables == size,
            Claim::Size { tables, .. } => *tables < size,
            Claim::Column { hole, table, column, .. } => {
                self.holes[hole] == format!("{table}.{column}")
            }
            Claim::Value { hole, value, .. } => self.holes[hole] == *value,
            _ => false,
        }
    }

    /// Whether so many questions lead to the right rows. A yes that does not is taken back.
    fn reached(&self, db: &dyn Database, session: &mut Session, questions: usize) -> bool {
        match session.step(&Cancel::new()).unwrap() {
            Step::Done(finished) => rows(db, &finished.sql) == rows(db, &self.sql),
            Step::Question(question) if questions > 0 => {
                let allowed = question.lines.iter().all(|line| self.allows(&line.claim));
                [true, false].into_iter().filter(|&yes| allowed || !yes).any(|yes| {
                    session.step(&Cancel::new()).unwrap();
                    assert!(session.answer(yes));
                    self.reached(db, session, questions - 1) || !session.undo()
                })
            }
            _ => false,
        }
    }
}

#[test]
fn every_example_reaches_its_rows_in_a_few_questions() {
    let db = demo();
    let engine = Engine::new(db.clone(), Settings::default(), &Cancel::new()).unwrap();
    for example in examples() {
        assert!(!rows(&*db, &example.sql).is_empty(), "{} has no rows", example.title);
        let mut session = engine.start(&example.sketch).unwrap();
        assert!(example.reached(&*db, &mut session, 12), "{} was not reached", example.title);
        println!("{}: {} questions", example.title, session.answers().len());
    }
}

#[test]
fn every_key_holds_and_no_table_is_empty() {
    let db = demo();
    let schema = db.schema();
    assert_eq!((schema.tables.len(), schema.keys.len()), (15, 17));
    for key in &schema.keys {
        let (child, parent) = (schema.column(key.child[0]), schema.column(key.parent[0]));
        let sql = format!(
            "SELECT min({} IN (SELECT {} FROM {})) FROM {}",
            child.name,
            parent.name,
            schema.table(parent.table).name,
            schema.table(child.table).name
        );
        assert_eq!(rows(&*db, &sql), [[Value::Integer(1)]], "{sql}");
    }
}
