//! Finds the hole that is most in doubt, and its best few candidates.

use super::question::Presenter;
use crate::db::Value;
use crate::sketch::{HoleId, HoleKind};
use crate::synth::answers::Assertion;
use crate::synth::model::expectations;
use crate::synth::query::Fill;
use crate::synth::step::{Candidate, Doubt};
use crate::synth::terms::TermId;

const CANDIDATES: usize = 4;
const VALUES: usize = 4;
/// A hole is in doubt if its second candidate has this chance. Further ones are shown from a lesser.
const RIVAL: f64 = 0.06;
const SHOWN: f64 = 0.02;
/// After so many refusals in a row, a hole with no candidate of this chance has nothing likely left.
const REFUSALS: usize = 3;
const LIKELY: f64 = 0.6;

impl Presenter<'_> {
    /// A hole that the question is about comes before one that it is not.
    pub(super) fn doubt(&self, asked: &[Assertion]) -> Option<Doubt> {
        let (model, ledger) = (self.model, self.ledger);
        let is_open = |&hole: &HoleId| {
            model.world.settings.goes_beyond_columns()
                && model.sketch.holes[hole].named.is_none()
                && ledger.accepted.fills[hole].is_none()
                && !model.is_unread(hole)
        };
        let is_asked = |own: HoleId| {
            asked.iter().any(|it| matches!(it, Assertion::Fill { hole, .. } if *hole == own))
        };
        let doubts = model.sketch.holes_of(HoleKind::Column).filter(is_open).filter_map(|hole| {
            let mut ranked = self.fill_groups(hole);
            ranked.truncate(CANDIDATES);
            let is_spent = self.is_spent(hole, &ranked);
            let has_rival = ranked.get(1).is_some_and(|it| it.0 >= RIVAL);
            (has_rival || is_spent).then_some(((!is_spent, !is_asked(hole)), hole, ranked))
        });
        let best = |ranked: &[(f64, Fill)]| ranked.first().map_or(0.0, |it| it.0);
        let ((has_hope, _), hole, ranked) =
            doubts.min_by(|a, b| a.0.cmp(&b.0).then(best(&a.2).total_cmp(&best(&b.2))))?;
        let candidate = |(chance, fill): (f64, Fill)| {
            let column = fill.term().and_then(|term| model.terms.plain(term));
            Candidate {
                alternative: self.fill_alternative(hole, chance, fill),
                values: fill.term().map_or_else(Vec::new, |term| self.values(hole, term)),
                comment: column.and_then(|it| model.schema().column(it).comment.clone()),
            }
        };
        Some(Doubt {
            hole: model.sketch.holes[hole].name.clone(),
            candidates: ranked.into_iter().filter(|it| it.0 >= SHOWN).map(candidate).collect(),
            is_spent: !has_hope,
        })
    }

    fn is_spent(&self, hole: HoleId, ranked: &[(f64, Fill)]) -> bool {
        let is_plausible = |(_, fill): &(f64, Fill)| {
            fill.term().is_none_or(|it| self.model.is_plausible(hole, it))
        };
        let tried = self.ledger.refused.iter().filter(|it| it.fills[hole].is_some()).count();
        match tried {
            REFUSALS.. if ranked.iter().all(|it| it.0 < LIKELY) => true,
            _ => !ranked.iter().any(is_plausible),
        }
    }

    fn values(&self, hole: HoleId, term: TermId) -> Vec<Value> {
        let (tests, all) = (expectations(&self.model.sketch, hole), self.model.terms.values(term));
        let expected = all.iter().filter(|value| tests.iter().any(|test| test.passes(value)));
        let mut values = Vec::new();
        for value in expected.take(VALUES).chain(all).filter(|it| **it != Value::Null) {
            if values.len() < VALUES && !values.contains(value) {
                values.push(value.clone());
            }
        }
        values
    }
}
