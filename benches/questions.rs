//! The paper's experiment on the demo database: how many questions a truthful user answers to reach
//! each query of `questions.toml`.

#[path = "../tests/engine/experiment.rs"]
mod experiment;
#[path = "../tests/engine/user.rs"]
mod user;

use std::error::Error;

use experiment::{LIMIT, engine, queries};
use icicle::Strategy;

fn print_row(cells: impl Iterator<Item = String>, label: &str) {
    println!("{}  {label}", cells.map(|cell| format!("{cell:>9}")).collect::<String>());
}

fn main() -> Result<(), Box<dyn Error>> {
    let queries = queries()?;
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
    for query in &queries {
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
        &format!("of {} in under 20 questions", queries.len()),
    );
    print_row(
        columns.iter().map(|column| count(column, |asked| asked >= LIMIT)),
        &format!("given up at {LIMIT}"),
    );
    Ok(())
}
