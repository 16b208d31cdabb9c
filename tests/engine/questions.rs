//! Bounds the number of questions, so that a change of weights or search cannot quietly raise it.

use icicle::Strategy;

use crate::experiment::{LIMIT, engine, queries};

fn mean_questions(hinted: bool) -> f64 {
    let (engine, queries) = (engine(Strategy::Default).unwrap(), queries().unwrap());
    let counts = queries.iter().map(|query| {
        let asked = query.questions(&engine, hinted).unwrap();
        assert!(asked < LIMIT, "gave up on: {}", query.ask);
        asked
    });
    counts.sum::<usize>() as f64 / queries.len() as f64
}

#[test]
fn the_demo_queries_take_few_questions_with_hints() {
    let mean = mean_questions(true);
    assert!(mean <= 2.3, "{mean}");
}

#[test]
fn the_demo_queries_take_few_questions_without_hints() {
    let mean = mean_questions(false);
    assert!(mean <= 4.0, "{mean}");
}
