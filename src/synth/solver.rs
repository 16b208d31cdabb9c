//! Works out where a list of answers leads, and remembers it. Nothing here depends on the order in
//! which lists are asked about.

use std::collections::HashMap;
use std::sync::Arc;

use super::ask::{Draft, next_claims};
use super::claim::{Answer, Claim};
use super::completion::Completion;
use super::engine::Error;
use super::ledger::Ledger;
use super::model::Model;
use super::present::Presenter;
use super::search::{Posterior, explore};
use super::step::{Alternative, DeadEnd, Line, Step};
use super::values::{distinct_values, offers, value_column};
use super::world::World;
use crate::db::{self, Cancel, ColumnId};
use crate::profile::DEEPEST;
use crate::sketch::{Diagnostic, Hole, HoleKind, Literal, Sketch};

/// States remembered before the memory is cleared.
const REMEMBERED: usize = 64;
/// At a dead end, the latest answers that are each tried as the mistaken one.
const SUSPECTS: usize = 12;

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
    states: HashMap<Vec<Answer>, Arc<State>>,
    values: HashMap<ColumnId, Vec<(Literal, u64)>>,
}

impl Solver {
    pub fn new(world: Arc<World>, sketch: Sketch) -> Self {
        Self {
            world,
            sketch: Arc::new(sketch),
            models: Vec::new(),
            states: HashMap::new(),
            values: HashMap::new(),
        }
    }

    pub fn known(&self, answers: &[Answer]) -> Option<&Arc<State>> {
        self.states.get(answers)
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
        if let Some(state) = self.known(answers) {
            return Ok(state.clone());
        }
        let ledger = self.ledger(answers);
        let model = self.model(ledger.refused.len(), cancel)?;
        let (posterior, space) = explore(&model, &ledger, cancel)?;
        let presenter = Presenter { model: &model, ledger: &ledger };
        let claims = next_claims(&model, &ledger, &posterior, &space);
        let step = match posterior.completions.first() {
            None => Step::Exhausted(self.dead_end(&model, answers, cancel)?),
            Some(_) if claims.is_empty() => self.value_step(&presenter, answers, cancel)?,
            Some(likeliest) => {
                if answers.is_empty() {
                    self.check_early(&presenter, likeliest)?;
                }
                Step::Question(presenter.question(
                    &claims,
                    &posterior,
                    self.finishes(&presenter, &claims),
                ))
            }
        };
        if self.states.len() >= REMEMBERED {
            self.states
                .retain(|known, _| known.len().abs_diff(answers.len()) <= 1 && known.len() > 1);
        }
        let state = Arc::new(State { model, ledger, posterior, step });
        self.states.insert(answers.to_vec(), state.clone());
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
        let (sketch, accepted) = (self.sketch.clone(), &presenter.ledger.accepted);
        let Some(hole) = (0..sketch.holes.len()).find(|&hole| {
            sketch.holes[hole].kind == HoleKind::Value && accepted.values[hole].is_none()
        }) else {
            let finished = presenter.finished(accepted);
            self.check(&finished.sql, |_| true)?;
            return Ok(Step::Done(finished));
        };
        let Some(Alternative { mut claims, reason, chance, .. }) =
            self.offers(presenter.ledger, hole, cancel)?.into_iter().next()
        else {
            let hole = &sketch.holes[hole];
            let answer = answers
                .iter()
                .position(|answer| answer.claims.iter().any(|claim| claim.hole() == hole.name));
            let message = format!(
                "No value is left to offer for ??{}. Write the constant in its place, or undo an answer.",
                hole.name
            );
            return Ok(Step::Exhausted(DeadEnd {
                message,
                answer,
                span: hole.spans.first().cloned(),
            }));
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
        Ok(offers(about, &self.values[&column], |value| {
            ledger.refused.iter().any(|refusal| refusal.values[hole].as_ref() == Some(value))
        }))
    }

    /// The SQL of a completion, with `value` for each value hole that is still open.
    pub fn sql_of(
        presenter: &Presenter,
        completion: &Completion,
        mut value: impl FnMut(&Ledger, usize) -> db::Result<Option<Literal>>,
    ) -> db::Result<Option<String>> {
        let claims =
            Draft::new(presenter.model, &presenter.ledger.accepted, completion).whole().claims();
        let mut ledger = Ledger { accepted: presenter.with(&claims), ..presenter.ledger.clone() };
        for (at, hole) in presenter.model.sketch.holes.iter().enumerate() {
            if hole.kind == HoleKind::Value && ledger.accepted.values[at].is_none() {
                let Some(literal) = value(&ledger, at)? else { return Ok(None) };
                ledger.accepted.values[at] = Some(literal);
            }
        }
        Ok(Some(presenter.finished(&ledger.accepted).sql))
    }

    /// A misspelt function should not cost the user a whole dialogue. PostgreSQL also checks types,
    /// which depend on the filling, so there only its syntax errors count this early.
    fn check_early(&self, presenter: &Presenter, completion: &Completion) -> Result<(), Error> {
        let typed = self.world.profile.db.dialect() == db::Dialect::Postgres;
        let sql = Self::sql_of(presenter, completion, |_, _| Ok(Some(Literal::Integer(0))))?;
        sql.map_or(Ok(()), |sql| {
            self.check(&sql, |message| {
                if typed {
                    message.contains("syntax error")
                } else {
                    !message.contains("collation")
                }
            })
        })
    }

    fn check(&self, sql: &str, counts: impl Fn(&str) -> bool) -> Result<(), Error> {
        match self.world.profile.db.check(sql) {
            Err(db::Error::Sql(message)) if counts(&message) => {
                Err(refused_by_database(&self.sketch.text, &message).into())
            }
            Ok(()) | Err(db::Error::Sql(_)) => Ok(()),
            Err(error) => Err(error.into()),
        }
    }

    /// Blames the answer whose opposite would leave the likeliest completions, or else the sketch.
    fn dead_end(&self, model: &Model, answers: &[Answer], cancel: &Cancel) -> db::Result<DeadEnd> {
        let mut suspect: Option<(usize, f64)> = None;
        let first_and_latest = (0..answers.len())
            .filter(|at| *at < SUSPECTS / 3 || at + SUSPECTS * 2 / 3 >= answers.len());
        for at in first_and_latest {
            let others: Vec<Answer> =
                answers[..at].iter().chain(&answers[at + 1..]).cloned().collect();
            let posterior = explore(model, &self.ledger(&others), cancel)?.0;
            if !posterior.completions.is_empty()
                && suspect.is_none_or(|(_, best)| posterior.total > best)
            {
                suspect = Some((at, posterior.total));
            }
        }
        let hint = self.sketch.holes.iter().enumerate().find_map(|(hole, _)| {
            self.world.schema().column_ids().find_map(|column| model.mistyped(hole, column))
        });
        let named = self
            .sketch
            .holes
            .iter()
            .find(|hole| hole.named.is_some())
            .or(self.sketch.holes.first());
        let span = hint.map(|hint| hint.span.clone());
        Ok(match suspect {
            Some((at, _)) => {
                let said = if answers[at].yes { "yes" } else { "no" };
                DeadEnd {
                    message: format!(
                        "No query fits all the answers. The likeliest mistake is answer {}: {said} to \"{}\".",
                        at + 1,
                        answers[at]
                    ),
                    answer: Some(at),
                    span,
                }
            }
            None if span.is_some() => DeadEnd {
                message:
                    "No column has the type that this hint asks for. Change or remove the hint."
                        .to_owned(),
                answer: None,
                span,
            },
            None => {
                let message = "No query fits: no keys connect the tables and columns that it needs. Write that join yourself, or declare the link in the configuration.";
                DeadEnd {
                    message: message.to_owned(),
                    answer: answers.len().checked_sub(1),
                    span: named.and_then(|hole| hole.spans.first().cloned()),
                }
            }
        })
    }
}

/// The database's own complaint, placed at the first thing that it quotes from the sketch.
fn refused_by_database(sketch: &str, complaint: &str) -> Diagnostic {
    let quoted = complaint
        .split('"')
        .nth(1)
        .or_else(|| complaint.split(": ").nth(1)?.split_whitespace().next())
        .filter(|quoted| !quoted.is_empty());
    let span = quoted
        .and_then(|quoted| sketch.find(quoted).map(|start| start..start + quoted.len()))
        .unwrap_or(0..sketch.len());
    Diagnostic {
        message: format!("the database refuses this query: {complaint}"),
        span,
        hint: Some("change the sketch; your answers are kept".to_owned()),
    }
}
