//! The demo database and its examples: each sketch leads to the rows of the query it records.

use std::collections::HashMap;

use icicle::{Cancel, Claim, Engine, Session, Settings, Source, Step, Value};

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

fn rows(engine: &Engine, sql: &str) -> Vec<Vec<Value>> {
    let mut rows = engine.rows(sql, 1000, &Cancel::new()).unwrap().rows;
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
            Claim::Term { hole, sql, .. } => sql.contains(&self.holes[hole]),
            Claim::Constant { written, value, .. } => self.holes.get(written) == Some(value),
            // The rows tell whether a change was right.
            _ => true,
        }
    }

    /// Whether so many questions lead to the right rows. A yes that does not is taken back.
    fn reached(&self, engine: &Engine, session: &mut Session, questions: usize) -> bool {
        match session.step(&Cancel::new()).unwrap() {
            Step::Done(finished) => rows(engine, &finished.sql) == rows(engine, &self.sql),
            Step::Question(question) if questions > 0 => {
                let allowed = question.lines.iter().all(|line| self.allows(&line.claim));
                [true, false].into_iter().filter(|&yes| allowed || !yes).any(|yes| {
                    session.step(&Cancel::new()).unwrap();
                    assert!(session.answer(yes));
                    let reached = self.reached(engine, session, questions - 1);
                    assert!(reached || session.undo(), "an answer could not be undone");
                    reached
                })
            }
            _ => false,
        }
    }
}

#[test]
fn every_example_reaches_its_rows_in_a_few_questions() {
    let engine = Engine::open(&Source::Demo, Settings::default(), &Cancel::new()).unwrap();
    for example in examples() {
        assert!(!rows(&engine, &example.sql).is_empty(), "{} has no rows", example.title);
        let mut session = engine.start(&example.sketch).unwrap();
        assert!(example.reached(&engine, &mut session, 12), "{} was not reached", example.title);
        println!("{}: {} questions", example.title, session.answers().len());
    }
}

#[test]
fn every_key_holds_and_no_table_is_empty() {
    let db = rusqlite::Connection::open_in_memory().unwrap();
    db.execute_batch(include_str!("../assets/demo.sql")).unwrap();
    let count = |from: &str| -> i64 {
        db.query_row(&format!("SELECT count(*) FROM {from}"), [], |row| row.get(0)).unwrap()
    };
    let mut tables = db
        .prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
        .unwrap();
    let tables: Vec<String> =
        tables.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect();
    let keys: i64 =
        tables.iter().map(|table| count(&format!("pragma_foreign_key_list('{table}')"))).sum();
    assert_eq!((tables.len(), keys, count("pragma_foreign_key_check")), (18, 20, 0));
    assert!(tables.iter().all(|table| count(table) > 0));
}

#[test]
fn a_sketch_with_many_unnamed_holes_still_gets_a_question() {
    let engine = Engine::open(&Source::Demo, Settings::default(), &Cancel::new()).unwrap();
    let mut session = engine.start(&format!("SELECT {}", ["??"; 24].join(", "))).unwrap();
    assert!(matches!(session.step(&Cancel::new()).unwrap(), Step::Question(_)));
}

#[test]
fn the_first_example_takes_one_yes_as_the_tutorial_says() {
    let engine = Engine::open(&Source::Demo, Settings::default(), &Cancel::new()).unwrap();
    let first = &examples()[0];
    assert!(first.reached(&engine, &mut engine.start(&first.sketch).unwrap(), 1));
}
