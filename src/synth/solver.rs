//! Works out where a list of answers leads, and remembers it. Nothing here depends on the order in
//! which lists are asked about.

use std::collections::VecDeque;
use std::sync::Arc;

use super::answers::{Answer, Assertion, Ledger};
use super::ask::{self, Draft};
use super::check::{self, Failure};
use super::details::{Memory, Proposal, Proposer};
use super::model::{Evidence, Model};
use super::query::{Completion, Context, Refinement};
use super::search::{Posterior, Space, explore, offers, open_value};
use super::step::Step;
use super::view::Presenter;
use crate::db::{self, Cancel};
use crate::profile::DEEPEST;
use crate::sketch::Diagnostic;

/// States remembered; an undo beyond them works the question out again.
const REMEMBERED: usize = 64;
/// The refused queries that are passed over, and the further searches made, in looking for a question.
const MOST_REFUSED: usize = 200;
const SEARCHES: usize = 8;

/// Why a session could not start or go on.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sketch has a mistake, or the database refuses the query that it makes.
    #[error(transparent)]
    Sketch(#[from] Diagnostic),
    /// The database could not be read, or the work was cancelled.
    #[error(transparent)]
    Database(#[from] db::Error),
}

/// All that follows from one list of answers.
pub struct State {
    pub model: Arc<Model>,
    pub ledger: Ledger,
    pub posterior: Posterior,
    /// The lines of the step, if it is a question.
    pub asked: Vec<Assertion>,
    pub step: Step,
    memory: Arc<Memory>,
}

/// What would stand if all of a completion were accepted.
fn accepting(context: &Context, accepted: &Refinement, completion: &Completion) -> Refinement {
    accepted.with(&Draft::new(context, accepted, completion).whole().assertions(), context)
}

/// The next question, with the completions that the database refuses taken out of the posterior.
/// If none is found to run they all stay, so that the dialogue ends in the database's complaint.
fn ask_what_runs(
    model: &Model,
    ledger: &Ledger,
    posterior: &mut Posterior,
    space: &Space,
    cancel: &Cancel,
) -> db::Result<Vec<Assertion>> {
    let accepted = &ledger.accepted;
    let failure = |completion: Option<&Completion>| match completion {
        Some(it) => Failure::of(model, accepting(model, accepted, it)),
        None => Ok(None),
    };
    let (mut thinned, mut narrowed, mut searches) =
        (None::<Posterior>, ledger.clone(), 0..SEARCHES);
    for _ in 0..MOST_REFUSED {
        cancel.check()?;
        let current = thinned.as_ref().unwrap_or(posterior);
        let all = &current.completions;
        let failure = match failure(all.first())? {
            Some(failure) => failure,
            None if all.is_empty() => break,
            None => {
                let asked = ask::next(model, ledger, current, space);
                let assumed = accepted.with(&asked, model);
                let previewed = all.iter().position(|it| it.satisfies(&assumed, model.graph()));
                let previewed = previewed.filter(|&at| at > 0).map(|at| &all[at]);
                let Some(failure) = failure(previewed)? else {
                    thinned.into_iter().for_each(|thinned| *posterior = thinned);
                    return Ok(asked);
                };
                failure
            }
        };
        let mut completions = Vec::new();
        for completion in all {
            match failure.shared_by(model, completion) {
                Some(refusal) if narrowed.refused.contains(&refusal) => {}
                Some(refusal) => narrowed.refused.push(refusal),
                None => completions.push(completion.clone()),
            }
        }
        let left: f64 = completions.iter().map(|it| it.share).sum();
        thinned = Some(match completions.len() {
            // Light completions are only sampled, so more come to light once the heavy ones are gone.
            0 if searches.next().is_some() => explore(model, &narrowed, cancel)?.0,
            kept if kept == 0 || kept == all.len() => break,
            _ => {
                completions.iter_mut().for_each(|it| it.share /= left);
                Posterior { completions, total: current.total + left.ln() }
            }
        });
    }
    Ok(ask::next(model, ledger, posterior, space))
}

fn assertions(proposed: &[Proposal]) -> Vec<Assertion> {
    proposed.iter().map(|proposal| Assertion::Detail(proposal.detail.clone())).collect()
}

impl State {
    fn new(
        model: Arc<Model>,
        ledger: Ledger,
        answers: &[Answer],
        memory: Arc<Memory>,
        cancel: &Cancel,
    ) -> Result<Self, Error> {
        let (accepted, (mut posterior, space)) =
            (&ledger.accepted, explore(&model, &ledger, cancel)?);
        let mut asked = ask_what_runs(&model, &ledger, &mut posterior, &space, cancel)?;
        // With every table and term accepted, the value holes come next.
        let value = open_value(&model, accepted).zip(posterior.completions.first());
        let value = value.filter(|_| asked.is_empty()).map(|(hole, it)| (hole, it.clone()));
        if let Some((hole, settled)) = &value {
            posterior = Posterior::of_values(settled, &offers(&model, &ledger, *hole, cancel)?);
            asked = ask::next(&model, &ledger, &posterior, &space);
        }
        let proposer = Proposer { model: &model, ledger: &ledger, memory: &memory, cancel };
        let is_stuck = posterior.completions.is_empty();
        let proposed = if is_stuck {
            Vec::new()
        } else {
            proposer.to_ask(&accepted.with(&asked, &model), !asked.is_empty())?
        };
        asked.extend(assertions(&proposed));
        let last = proposer.is_settled(&accepted.with(&asked, &model))?;
        let presenter = Presenter { model: &model, ledger: &ledger, posterior: &posterior };
        let (step, mistake) = match (posterior.completions.first(), value) {
            (None, Some((hole, _))) => {
                (Step::Exhausted(check::no_value(&model.sketch.holes[hole], answers)), None)
            }
            (None, None) => (Step::Exhausted(check::dead_end(&model, answers, cancel)?), None),
            _ if asked.is_empty() => {
                (Step::Done(presenter.finished()), check::mistake(&model, accepted)?)
            }
            (Some(likeliest), _) if answers.is_empty() => {
                let mistake = check::early_mistake(&model, accepting(&model, accepted, likeliest))?;
                (Step::Question(presenter.question(&asked, &proposed, last)), mistake)
            }
            _ => (Step::Question(presenter.question(&asked, &proposed, last)), None),
        };
        mistake
            .map_or(Ok(Self { model, ledger, posterior, asked, step, memory }), |it| Err(it.into()))
    }

    pub fn presenter(&self) -> Presenter<'_> {
        Presenter { model: &self.model, ledger: &self.ledger, posterior: &self.posterior }
    }

    pub fn proposer<'a>(&'a self, cancel: &'a Cancel) -> Proposer<'a> {
        Proposer { model: &self.model, ledger: &self.ledger, memory: &self.memory, cancel }
    }

    /// The likeliest query in which `assumed` holds, as if all of it had been accepted.
    pub fn likeliest(
        &self,
        assumed: &[Assertion],
        cancel: &Cancel,
    ) -> db::Result<Option<Refinement>> {
        let (model, accepted) = (&self.model, &self.ledger.accepted);
        let details: Vec<_> =
            assumed.iter().filter(|it| matches!(it, Assertion::Detail(_))).cloned().collect();
        let assumed = accepted.with(assumed, model);
        let found =
            self.posterior.completions.iter().find(|it| it.satisfies(&assumed, model.graph()));
        let Some(completion) = found else { return Ok(None) };
        let mut ledger =
            Ledger { accepted: accepting(model, accepted, completion), ..self.ledger.clone() };
        while let Some(hole) = open_value(model, &ledger.accepted) {
            let Some(offer) = offers(model, &ledger, hole, cancel)?.into_iter().next() else {
                return Ok(None);
            };
            ledger.accepted.values[hole] = Some(offer.literal);
        }
        let query = ledger.accepted.with(&details, model);
        Ok(Some(query.with(&assertions(&self.proposer(cancel).likely(&query)?), model)))
    }
}

/// Whether two lists of answers are the same, but for which of them have been checked.
fn lead_alike(one: &[Answer], other: &[Answer]) -> bool {
    let is_same = |(one, other): (&Answer, &Answer)| {
        (one.yes, one.refuses(), &one.claims) == (other.yes, other.refuses(), &other.claims)
    };
    one.len() == other.len() && one.iter().zip(other).all(is_same)
}

pub struct Solver {
    pub context: Arc<Context>,
    evidence: Arc<dyn Evidence>,
    /// By the depth of their scans.
    models: Vec<Arc<Model>>,
    memory: Arc<Memory>,
    /// Most recently used first.
    states: VecDeque<(Vec<Answer>, Arc<State>)>,
}

impl Solver {
    pub fn new(context: Arc<Context>, evidence: Arc<dyn Evidence>) -> Self {
        Self {
            context,
            evidence,
            models: Vec::new(),
            memory: Arc::default(),
            states: VecDeque::new(),
        }
    }

    pub fn known(&self, answers: &[Answer]) -> Option<&Arc<State>> {
        self.states.iter().find(|(known, _)| lead_alike(known, answers)).map(|(_, state)| state)
    }

    /// Each refusal hints that the evidence missed something, so more of the data is read.
    fn model(&mut self, refusals: usize, cancel: &Cancel) -> Result<Arc<Model>, Error> {
        let depth = refusals.min(DEEPEST as usize);
        for depth in self.models.len() as u32..=depth as u32 {
            self.models.push(match self.models.last() {
                Some(last) if !last.is_partial() => last.clone(),
                _ => {
                    let mut model =
                        Model::new(&self.context, self.evidence.clone(), depth, cancel)?;
                    check::rule_out_types(&mut model, cancel)?.map_or(Ok(Arc::new(model)), Err)?
                }
            });
        }
        Ok(self.models[depth].clone())
    }

    pub fn state(&mut self, answers: &[Answer], cancel: &Cancel) -> Result<Arc<State>, Error> {
        let known = self.states.iter().position(|(known, _)| lead_alike(known, answers));
        let state = match known.and_then(|at| self.states.remove(at)) {
            Some((_, state)) => state,
            None => {
                let ledger = Ledger::replay(&self.context, answers).0;
                let model = self.model(ledger.refused.len(), cancel)?;
                Arc::new(State::new(model, ledger, answers, self.memory.clone(), cancel)?)
            }
        };
        self.states.push_front((answers.to_vec(), state.clone()));
        self.states.truncate(REMEMBERED);
        Ok(state)
    }

    /// Has these answers lead to a question about all of the likeliest query.
    pub fn ask_whole(&mut self, answers: &[Answer], cancel: &Cancel) -> Result<(), Error> {
        let known = self.state(answers, cancel)?;
        let ledger = Ledger { wants_whole: true, ..known.ledger.clone() };
        let state = State::new(known.model.clone(), ledger, answers, self.memory.clone(), cancel)?;
        self.states[0].1 = Arc::new(state);
        Ok(())
    }
}
