//! Works out where a list of answers leads, and remembers it. Nothing here depends on the order in
//! which lists are asked about.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use super::ask::next_claims;
use super::claim::{Answer, Claim};
use super::refinement::Refinement;
use super::trouble::{check_early, check_finished, dead_end, no_value};

use super::engine::Error;
use super::ledger::Ledger;
use super::model::Model;
use super::present::Presenter;
use super::search::{Posterior, explore};
use super::step::{Alternative, Line, Step};
use super::values::{distinct_values, offers, value_column};
use super::world::World;
use crate::db::{self, Cancel, ColumnId};
use crate::profile::DEEPEST;
use crate::sketch::{Hole, HoleKind, Literal, Sketch};

/// States remembered; an undo beyond them works the question out again.
const REMEMBERED: usize = 64;

/// All that follows from one list of answers.
pub struct State {
    pub model: Arc<Model>,
    pub ledger: Ledger,
    pub posterior: Posterior,
    pub step: Step,
}

impl State {
    pub fn presenter(&self) -> Presenter<'_> {
        Presenter { model: &self.model, ledger: &self.ledger }
    }
}

pub struct Solver {
    pub world: Arc<World>,
    pub sketch: Arc<Sketch>,
    /// By the depth of their scans.
    models: Vec<Arc<Model>>,
    /// Most recently used first.
    states: VecDeque<(Vec<Answer>, Arc<State>)>,
    values: HashMap<ColumnId, Vec<(Literal, u64)>>,
}

impl Solver {
    pub fn new(world: Arc<World>, sketch: Sketch) -> Self {
        Self {
            world,
            sketch: Arc::new(sketch),
            models: Vec::new(),
            states: VecDeque::new(),
            values: HashMap::new(),
        }
    }

    pub fn known(&self, answers: &[Answer]) -> Option<&Arc<State>> {
        self.states.iter().find(|(known, _)| known == answers).map(|(_, state)| state)
    }

    pub fn ledger(&self, answers: &[Answer]) -> Ledger {
        Ledger::replay(&self.world, &self.sketch, answers).0
    }

    /// Each refusal hints that the evidence missed something, so more of the data is read.
    fn model(&mut self, refusals: usize, cancel: &Cancel) -> db::Result<Arc<Model>> {
        let depth = refusals.min(DEEPEST as usize);
        while self.models.len() <= depth {
            let next = match self.models.last() {
                Some(last) if !last.is_partial() => last.clone(),
                _ => Arc::new(Model::new(
                    self.world.clone(),
                    self.sketch.clone(),
                    self.models.len() as u32,
                    cancel,
                )?),
            };
            self.models.push(next);
        }
        Ok(self.models[depth].clone())
    }

    pub fn state(&mut self, answers: &[Answer], cancel: &Cancel) -> Result<Arc<State>, Error> {
        let known = self.states.iter().position(|(known, _)| known == answers);
        if let Some((known, state)) = known.and_then(|at| self.states.remove(at)) {
            self.states.push_front((known, state.clone()));
            return Ok(state);
        }
        let ledger = self.ledger(answers);
        let model = self.model(ledger.refused.len(), cancel)?;
        let (posterior, space) = explore(&model, &ledger, cancel)?;
        let presenter = Presenter { model: &model, ledger: &ledger };
        let claims = next_claims(&model, &ledger, &posterior, &space);
        let step = match posterior.completions.first() {
            None => Step::Exhausted(dead_end(&model, answers, cancel)?),
            Some(_) if claims.is_empty() => self.value_step(&presenter, answers, cancel)?,
            Some(likeliest) => {
                if answers.is_empty() {
                    check_early(&presenter, likeliest)?;
                }
                Step::Question(presenter.question(
                    &claims,
                    &posterior,
                    self.finishes(&presenter, &claims),
                ))
            }
        };
        let state = Arc::new(State { model, ledger, posterior, step });
        self.states.push_front((answers.to_vec(), state.clone()));
        self.states.truncate(REMEMBERED);
        Ok(state)
    }

    /// Whether a yes to these claims leaves nothing to ask.
    fn finishes(&self, presenter: &Presenter, claims: &[Claim]) -> bool {
        let next = presenter.with(claims);
        let pointed = super::filling::pointed_fills(&self.world, &self.sketch, &next);
        let settled = |(at, hole): (usize, &Hole)| match hole.kind {
            HoleKind::Column => {
                pointed[at].is_some_and(|fill| fill.place().is_some() || fill.column().is_none())
            }
            HoleKind::Value => next.values[at].is_some(),
            HoleKind::Table => true,
        };
        next.parts.iter().all(|part| part.complete)
            && self.sketch.holes.iter().enumerate().all(settled)
    }

    /// With every table and column accepted: a question about a value, or else the end.
    fn value_step(
        &mut self,
        presenter: &Presenter,
        answers: &[Answer],
        cancel: &Cancel,
    ) -> Result<Step, Error> {
        let accepted = &presenter.ledger.accepted;
        let Some(hole) = self.open_value(accepted) else {
            let finished = presenter.finished(accepted);
            check_finished(presenter.model, &finished.sql)?;
            return Ok(Step::Done(finished));
        };
        let Some(Alternative { mut claims, reason, chance, .. }) =
            self.offers(presenter.ledger, hole, cancel)?.into_iter().next()
        else {
            return Ok(Step::Exhausted(no_value(&self.sketch.holes[hole], answers)));
        };
        let last = self.finishes(presenter, &claims);
        let lines = claims.drain(..).map(|claim| Line {
            text: claim.to_string(),
            claim,
            reason: reason.clone(),
            chance,
        });
        Ok(Step::Question(presenter.around(lines.collect(), chance, last)))
    }

    /// The values still on offer for a value hole; none until its column is settled.
    pub fn offers(
        &mut self,
        ledger: &Ledger,
        hole: usize,
        cancel: &Cancel,
    ) -> db::Result<Vec<Alternative>> {
        let about = &self.sketch.holes[hole];
        let Some(column) = value_column(&self.world, &self.sketch, &ledger.accepted, about) else {
            return Ok(Vec::new());
        };
        if !self.values.contains_key(&column) {
            self.values.insert(column, distinct_values(&self.world, column, cancel)?);
        }
        Ok(offers(about, &self.values[&column], &ledger.accepted.values, |value| {
            ledger.refused.iter().any(|refusal| refusal.values[hole].as_ref() == Some(value))
        }))
    }

    /// The likeliest query in which `assumed` holds, as if all of it had been accepted.
    pub fn likeliest(
        &mut self,
        state: &State,
        assumed: &[Claim],
        cancel: &Cancel,
    ) -> db::Result<Option<Refinement>> {
        let (presenter, graph) = (state.presenter(), &state.model.world.graph);
        let assumed = presenter.with(assumed);
        let Some(completion) = state
            .posterior
            .completions
            .iter()
            .find(|completion| completion.satisfies(&assumed, graph))
        else {
            return Ok(None);
        };
        let mut ledger = Ledger { accepted: presenter.whole(completion), ..state.ledger.clone() };
        while let Some(hole) = self.open_value(&ledger.accepted) {
            let Some(offer) = self.offers(&ledger, hole, cancel)?.into_iter().next() else {
                return Ok(None);
            };
            ledger.accepted = ledger.with(&offer.claims, &self.world, &self.sketch);
        }
        Ok(Some(ledger.accepted))
    }

    fn open_value(&self, refinement: &Refinement) -> Option<usize> {
        (0..self.sketch.holes.len()).find(|&hole| {
            self.sketch.holes[hole].kind == HoleKind::Value && refinement.values[hole].is_none()
        })
    }
}
