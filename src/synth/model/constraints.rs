//! The paper's semantics of soft constraints: a score for the values of a term or of a query.

use super::Model;
use super::clues::{Want, value_of};
use crate::db::{Comparison, Test, Value};
use crate::sketch::{Constraint, Expectation, Operator};
use crate::synth::terms::TermId;

/// The tests whose scores add up to a soft constraint's, and whether one passing row is enough.
pub fn tests_of(expectation: &Expectation) -> (Vec<Test>, bool) {
    let bound = |comparison, literal| Test::Compare(comparison, value_of(literal));
    match expectation {
        Expectation::Holds(literal) => (vec![Test::Equals(value_of(literal))], true),
        Expectation::Contains(regex) => (vec![Test::Matches(regex.clone())], true),
        Expectation::Matches(regex) => (vec![Test::Matches(regex.clone())], false),
        Expectation::Share(Operator::AtMost, literal) => {
            (vec![bound(Comparison::AtMost, literal)], false)
        }
        Expectation::Share(Operator::AtLeast, literal) => {
            (vec![bound(Comparison::AtLeast, literal)], false)
        }
        Expectation::Share(_, literal) => (vec![Test::Equals(value_of(literal))], false),
        Expectation::Between(low, high) => {
            (vec![bound(Comparison::AtLeast, low), bound(Comparison::AtMost, high)], false)
        }
    }
}

/// Scores one soft constraint over values as they go by.
pub struct Scorer {
    tests: Vec<Test>,
    one_is_enough: bool,
    passes: u64,
    rows: u64,
}

impl Scorer {
    pub fn new(expectation: &Expectation) -> Self {
        let (tests, one_is_enough) = tests_of(expectation);
        Self { tests, one_is_enough, passes: 0, rows: 0 }
    }

    pub fn take(&mut self, value: &Value) {
        self.rows += 1;
        self.passes += self.tests.iter().filter(|test| test.passes(value)).count() as u64;
    }

    pub fn has_rows(&self) -> bool {
        self.rows > 0
    }

    /// No further value can change the score.
    pub fn is_settled(&self) -> bool {
        self.one_is_enough && self.passes > 0
    }

    pub fn score(&self) -> f64 {
        if self.one_is_enough {
            f64::from(self.passes > 0)
        } else {
            self.passes as f64 / self.rows.max(1) as f64
        }
    }

    /// Whether the constraint plainly does not hold: nothing matches, or most rows are out of bounds.
    pub fn fails(&self) -> bool {
        match self.tests[..] {
            [Test::Compare(..), ..] => self.score() < self.out_of() - 0.5,
            _ => self.passes == 0,
        }
    }

    pub fn out_of(&self) -> f64 {
        self.tests.len() as f64
    }
}

impl Model {
    /// A soft constraint's score on a term as its table has it: on the sample, or by the scan
    /// where one has gone beyond that.
    pub fn precomputed(&self, constraint: &Constraint, term: TermId) -> f64 {
        let mut hints = self.clues.iter().flatten().filter(|clue| clue.hint);
        let clue = hints.find(|clue| clue.span.as_ref() == Some(&constraint.span));
        let mut scorer = Scorer::new(&constraint.expectation);
        if let (Some(Want::Present(search)), true) = (clue.map(|it| &it.want), scorer.one_is_enough)
        {
            return f64::from(search.exact[term].hits > 0);
        }
        self.terms.values(term).iter().for_each(|value| scorer.take(value));
        scorer.score()
    }
}
