//! The paper's semantics of soft constraints, and its type constraints.

use super::Model;
use super::clues::{Want, tests_of};
use crate::db::{ColumnId, Test, Value};
use crate::profile::Profile;
use crate::sketch::{Constraint, Expectation, HoleId, Operand};
use crate::synth::Strategy;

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

/// A soft constraint's score on a column's sample.
fn precomputed(profile: &Profile, expectation: &Expectation, column: ColumnId) -> f64 {
    let mut scorer = Scorer::new(expectation);
    profile.values(column).iter().for_each(|value| scorer.take(value));
    scorer.score()
}

impl Model {
    fn constraints_on(&self, hole: usize) -> impl Iterator<Item = &Constraint> {
        self.sketch
            .constraints
            .iter()
            .filter(move |constraint| constraint.subject == Operand::Hole(HoleId(hole)))
    }

    /// A soft constraint's score on a column as its table has it, using the scans where they
    /// have gone beyond the sample.
    pub fn precomputed(&self, constraint: &Constraint, column: ColumnId) -> f64 {
        let clue = self
            .clues
            .iter()
            .flatten()
            .find(|clue| clue.hint && clue.span.as_ref() == Some(&constraint.span));
        match (clue.map(|clue| &clue.want), &constraint.expectation) {
            (Some(Want::Present(search)), Expectation::Holds(_) | Expectation::Contains(_)) => {
                f64::from(search.exact[column.0].hits > 0)
            }
            _ => precomputed(&self.world.profile, &constraint.expectation, column),
        }
    }

    pub(super) fn precomputed_total(&self, hole: usize, column: ColumnId) -> f64 {
        self.constraints_on(hole).map(|constraint| self.precomputed(constraint, column)).sum()
    }

    /// In the paper's strategy, a soft constraint that rules a column out because the column has
    /// values and none is of its type.
    pub fn mistyped(&self, hole: usize, column: ColumnId) -> Option<&Constraint> {
        let present =
            self.world.profile.values(column).iter().filter(|value| **value != Value::Null);
        let fits = |test: &Test| match test {
            Test::Equals(Value::Integer(_) | Value::Real(_))
            | Test::Compare(_, Value::Integer(_) | Value::Real(_)) => {
                present.clone().any(|value| matches!(value, Value::Integer(_) | Value::Real(_)))
            }
            _ => present.clone().any(|value| value.as_text().is_some()),
        };
        let applies =
            self.world.settings.strategy == Strategy::Paper && present.clone().next().is_some();
        self.constraints_on(hole)
            .filter(|_| applies)
            .find(|constraint| !tests_of(&constraint.expectation).0.iter().all(fits))
    }
}
