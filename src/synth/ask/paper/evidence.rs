//! The paper's score: the precomputed scores of the soft constraints, and a cost for each table.

use crate::db::{Test, Value};
use crate::sketch::{Constraint, HoleId};
use crate::synth::model::signal::{Group, Signal, Tally, Weights, signals};
use crate::synth::model::{Evidence, Model, joins, role, tests_of, ties, values};
use crate::synth::terms::TermId;

signals! { Paper:
    /// The precomputed score of a soft constraint.
    PRECOMPUTED = 8.0;
}

pub struct Hints(Weights);

impl Default for Hints {
    /// The paper gives no constants; these come close to its published figures.
    fn default() -> Self {
        let size = [(joins::TABLE, -2.5), (joins::VIEW, -1.0), (joins::CONFIDENCE, 1.0)];
        // The paper's joins are on keys, so a join that the user wrote is all but held to that.
        let written_joins = [
            (role::JOIN_KEY, 8.0),
            (ties::JOIN_CONNECTS, 16.0),
            (ties::JOIN_ON_KEY, 16.0),
            (ties::JOIN_ON_SIBLINGS, 16.0),
            (ties::JOIN_MIRRORED, -32.0),
            (ties::JOIN_WITHIN, -32.0),
        ];
        let as_declared = SIGNALS.iter().chain(values::SIGNALS).map(|&it| (it, it.weight));
        Self(Weights::new(as_declared.chain(size).chain(written_joins)))
    }
}

fn constraints_on(model: &Model, hole: HoleId) -> impl Iterator<Item = &Constraint> {
    model.sketch.constraints.iter().filter(move |it| it.subject.hole() == Some(hole))
}

impl Evidence for Hints {
    fn weights(&self) -> &Weights {
        &self.0
    }

    fn signals(&self, model: &Model, hole: HoleId, term: TermId, tally: &mut Tally) {
        let scores = constraints_on(model, hole).map(|it| model.precomputed(it, term));
        tally.add(
            role::JOIN_KEY,
            f64::from(model.roles[hole].joins) * model.terms.traits(term).key(),
        );
        tally.add(PRECOMPUTED, scores.sum());
    }

    /// The paper's type constraints: a term is ruled out if it has values and none of a hint's type.
    fn veto<'a>(&self, model: &'a Model, hole: HoleId, term: TermId) -> Option<&'a Constraint> {
        let is_number = |value: &Value| matches!(value, Value::Integer(_) | Value::Real(_));
        let values = model.terms.values(term);
        let fits = |test: &Test| match test {
            Test::Equals(it) | Test::Compare(_, it) if is_number(it) => {
                values.iter().any(is_number)
            }
            _ => values.iter().any(|value| value.as_text().is_some()),
        };
        let mut hints =
            constraints_on(model, hole).filter(|_| model.terms.summary(term).present() > 0);
        hints.find(|hint| !tests_of(&hint.expectation).0.iter().all(fits))
    }

    fn reasons(&self, model: &Model, hole: HoleId, term: TermId, tie: Vec<String>) -> Vec<String> {
        let hints = model.clues[hole].iter().filter(|clue| clue.hint);
        let found =
            self.0.notes(|tally| hints.for_each(|it| it.signals(&model.terms, term, tally)));
        [found.reasons, tie].concat()
    }
}
