//! A session's holes, and the ways to settle one outright.

use super::Session;
use crate::db::Cancel;
use crate::sketch::{Diagnostic, HoleId, HoleKind};
use crate::synth::answers::{self, Answer, Claim};
use crate::synth::details::{constants, respellings};
use crate::synth::search::offers;
use crate::synth::solver::Error;
use crate::synth::step::{Alternative, HoleView};
use crate::synth::view::{typed, value_alternative};

impl Session {
    /// The answers from which a hole's alternatives are listed: if it is settled, those without it.
    pub(super) fn reopened(&self, hole: &str) -> Vec<Answer> {
        let source = self.sketch().source_named(hole);
        let is_open = source.is_some_and(|source| !self.accepted().parts[source].complete);
        if is_open { self.answers.clone() } else { answers::reopen(&self.answers, hole) }
    }

    /// The user's holes, in the sketch's order.
    pub fn holes(&mut self, cancel: &Cancel) -> Result<Vec<HoleView>, Error> {
        let state = self.state(cancel)?;
        let view = |hole: HoleId| {
            let is_open = state.ledger.accepted.values[hole].is_none();
            let offers = is_open.then(|| offers(&state.model, &state.ledger, hole, cancel));
            Ok(state.presenter().hole(hole, &offers.transpose()?.unwrap_or_default()))
        };
        let sketch = self.sketch();
        sketch.hole_ids().filter(|&hole| sketch.holes[hole].named.is_none()).map(view).collect()
    }

    /// The ways to settle a hole, likeliest first. For a table hole each is a whole join.
    /// For a constant, named as it is written in the sketch, they are its column's values.
    pub fn alternatives(&mut self, hole: &str, cancel: &Cancel) -> Result<Vec<Alternative>, Error> {
        let state = self.solver.state(&self.reopened(hole), cancel)?;
        let (model, sketch) = (&state.model, self.sketch());
        Ok(if let Some(source) = sketch.source_named(hole) {
            state.presenter().join_alternatives(source)
        } else if let Some(hole) = sketch.hole_named(hole, HoleKind::Column) {
            state.presenter().term_alternatives(hole)
        } else if let Some(hole) = sketch.hole_named(hole, HoleKind::Value) {
            let offers = offers(model, &state.ledger, hole, cancel)?.into_iter();
            offers.map(|offer| value_alternative(model, offer)).collect()
        } else {
            // The constant may be in the open question, with its column.
            let mut query = state.ledger.accepted.with(&state.asked, model);
            query.details.clear();
            let constant = constants(model, &query).into_iter().find(|it| it.written == hole);
            let spellings = constant.map(|it| respellings(model, &it, true, cancel)).transpose()?;
            let premises = model.claims(&state.asked);
            let with_column = |mut it: Alternative| {
                let is_premise =
                    |claim: &&Claim| !claim.is_detail() && claim.hole() == it.claims[0].hole();
                it.claims = premises.iter().filter(is_premise).chain(&it.claims).cloned().collect();
                it
            };
            spellings.into_iter().flatten().map(|it| with_column(it.alternative(model))).collect()
        })
    }

    /// Checks an expression over the database's columns as a way to settle a column hole, for
    /// [`choose`](Self::choose). A mistake in it gives [`Error::Sketch`], with its place in `text`.
    pub fn expression(&self, hole: &str, text: &str) -> Result<Alternative, Error> {
        let context = self.context();
        let id = self
            .sketch()
            .hole_named(hole, HoleKind::Column)
            .filter(|_| context.world.settings.goes_beyond_columns());
        let id = id.ok_or_else(|| {
            Diagnostic::new(format!("??{hole} takes no expression here"), 0..text.len())
        })?;
        Ok(typed(context, &self.accepted(), id, text)??)
    }
}
