//! The paper's experiment on the demo database: how many questions a truthful user answers to reach
//! each query of `questions.toml`.

#[path = "../tests/engine/user.rs"]
mod user;

use std::collections::BTreeMap;
use std::error::Error;

use icicle::{Cancel, Engine, Settings, Source, Strategy};
use serde::Deserialize;
use user::Truth;

/// As in the paper, a dialogue is given up after this many questions, and counts as that many.
const LIMIT: usize = 50;

#[derive(Deserialize)]
struct File {
    query: Vec<Query>,
}

#[derive(Deserialize)]
struct Query {
    ask: String,
    sketch: String,
    hints: String,
    tables: BTreeMap<String, String>,
    joins: Vec<String>,
    columns: BTreeMap<String, String>,
}

impl Query {
    fn truth(&self) -> Truth {
        Truth {
            tables: self.tables.clone(),
            joins: self.joins.iter().map(|join| user::pair(join)).collect(),
            columns: self
                .columns
                .iter()
                .map(|(hole, place)| (hole.clone(), user::place(place)))
                .collect(),
        }
    }

    fn questions(&self, engine: &Engine, hinted: bool) -> Result<usize, Box<dyn Error>> {
        let hints = if hinted { format!("{{{}}}", self.hints) } else { String::new() };
        let mut session = engine.start(&self.sketch.replace("{hints}", &hints))?;
        let (asked, sql) = self.truth().converse(&mut session, LIMIT);
        Ok(sql.map_or(LIMIT, |_| asked.len()))
    }
}

fn engine(strategy: Strategy) -> Result<Engine, icicle::Error> {
    let mut settings = Settings::default();
    settings.strategy = strategy;
    Engine::open(&Source::Demo, settings, &Cancel::new())
}

fn print_row(cells: impl Iterator<Item = String>, label: &str) {
    println!("{}  {label}", cells.map(|cell| format!("{cell:>9}")).collect::<String>());
}

fn main() -> Result<(), Box<dyn Error>> {
    let file: File = toml::from_str(include_str!("questions.toml"))?;
    let (default, paper) = (engine(Strategy::Default)?, engine(Strategy::Paper)?);
    print_row(
        ["default", "default", "paper", "paper", "paper's"].map(String::from).into_iter(),
        "",
    );
    print_row(
        ["hints", "no hints", "hints", "no hints", "oracle"].map(String::from).into_iter(),
        "",
    );
    let mut columns: [Vec<usize>; 5] = Default::default();
    for query in &file.query {
        // The oracle asks only what is true, one hole a question: each table, then each column.
        let oracle = query.tables.len() + query.columns.len();
        let row = [
            query.questions(&default, true)?,
            query.questions(&default, false)?,
            query.questions(&paper, true)?,
            query.questions(&paper, false)?,
            oracle,
        ];
        print_row(row.iter().map(usize::to_string), &query.ask);
        columns.iter_mut().zip(row).for_each(|(column, count)| column.push(count));
    }
    println!();
    let count = |column: &Vec<usize>, test: fn(usize) -> bool| {
        column.iter().filter(|&&asked| test(asked)).count().to_string()
    };
    print_row(
        columns.iter().map(|column| {
            format!("{:.1}", column.iter().sum::<usize>() as f64 / column.len() as f64)
        }),
        "mean",
    );
    print_row(
        columns.iter().map(|column| count(column, |asked| asked < 20)),
        &format!("of {} in under 20 questions", file.query.len()),
    );
    print_row(
        columns.iter().map(|column| count(column, |asked| asked >= LIMIT)),
        &format!("given up at {LIMIT}"),
    );
    Ok(())
}
