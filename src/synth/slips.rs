//! Finds an earlier answer that is likelier to be a slip than the later refusals are to be true.
//!
//! Each answer had a stated chance, so all answers from some point on have the product of theirs.
//! That is set against the chance of a slip at that point, times the share of the queries listed
//! there that go against the answer and agree with the later ones. No search is repeated.

use std::sync::Arc;

use super::answers::{Answer, Certainty};
use super::query::Completion;
use super::solver::{Error, Solver, State};
use super::step::{Question, Step};
use crate::db::Cancel;

/// The chance that an answer is a slip, and what is left of that after each check that found none.
const SLIP: f64 = 0.03;
const AFTER_CHECK: f64 = 0.1;
/// How much likelier a check must be to get somewhere than the next question is.
const RELUCTANCE: f64 = 1.7;
/// No true answer counts as less likely than this, since the evidence can be far off.
const LEAST_CHANCE: f64 = 0.1;
/// The same for the queries that go against a yes, of which none may have been listed.
const LEAST_DOUBT: f64 = 0.05;
/// The refusals after an answer before it is doubted, unless no query is left.
const REFUSALS: usize = 2;
/// How many of the latest answers may be doubted.
const SUSPECTS: usize = 10;
/// What a yes to more of a query does to the chance that an earlier part was not meant.
const VOUCHED: f64 = 0.2;

/// An earlier question, to be put again.
pub struct Check {
    /// The position of its answer.
    pub at: usize,
    pub state: Arc<State>,
    pub question: Question,
}

impl State {
    /// Its question, if that is what an answer was given to.
    fn question_for(&self, answer: &Answer) -> Option<&Question> {
        let Step::Question(question) = &self.step else { return None };
        question.lines.iter().map(|line| &line.claim).eq(&answer.claims).then_some(question)
    }

    /// The share of its queries that would have been given the other answer, and then the `later` ones.
    fn against(&self, answer: &Answer, question: &Question, later: &[Answer], now: &State) -> f64 {
        if answer.yes {
            let vouched = VOUCHED.powi(later.iter().filter(|it| it.yes).count() as i32);
            return (1.0 - question.chance).max(LEAST_DOUBT) * vouched;
        }
        let (graph, asked) =
            (self.model.graph(), self.ledger.accepted.with(&self.asked, &self.model));
        let refused = now.ledger.refused.iter().skip(self.ledger.refused.len() + 1);
        let agrees = |it: &&Completion| {
            it.satisfies(&now.ledger.accepted, graph)
                && !refused.clone().any(|no| asked.implies_details(no) && it.satisfies(no, graph))
        };
        let refuted = self.posterior.completions.iter().filter(|it| it.satisfies(&asked, graph));
        let [all, left] = [
            refuted.clone().map(|it| it.share).sum::<f64>(),
            refuted.filter(agrees).map(|it| it.share).sum(),
        ];
        question.chance * left / all.max(f64::MIN_POSITIVE)
    }
}

impl Solver {
    /// The question to put again after these answers, if there is one.
    pub fn check(&mut self, answers: &[Answer], cancel: &Cancel) -> Result<Option<Check>, Error> {
        let now = self.state(answers, cancel)?;
        let is_stuck = matches!(now.step, Step::Exhausted(_));
        let is_open = is_stuck
            || matches!(now.step, Step::Question(_)) && answers.last().is_some_and(Answer::refuses);
        if !is_open || !self.context.world.settings.goes_beyond_columns() {
            return Ok(None);
        }
        let checks = answers.iter().filter(|it| it.certainty == Certainty::Checked).count();
        let (slip, mut truth) = (SLIP * AFTER_CHECK.powi(checks as i32), 1.0);
        let rival =
            if let Step::Question(next) = &now.step { next.chance * RELUCTANCE } else { 0.0 };
        let (mut odds, mut check) = (rival, None);
        for (at, answer) in answers.iter().enumerate().rev().take(SUSPECTS) {
            let state = match self.state(&answers[..at], cancel) {
                Err(Error::Sketch(_)) => break,
                state => state?,
            };
            let Some(question) =
                state.question_for(answer).filter(|_| answer.certainty != Certainty::Unsure)
            else {
                continue;
            };
            truth *=
                if answer.yes { question.chance } else { 1.0 - question.chance }.max(LEAST_CHANCE);
            let later = &answers[at + 1..];
            let refusals = later.iter().filter(|it| it.refuses()).count();
            if !answer.certainty.is_usual() || refusals < if is_stuck { 1 } else { REFUSALS } {
                continue;
            }
            let own = slip * state.against(answer, question, later, &now) / truth;
            if own > odds && (checks == 0 || own > AFTER_CHECK) {
                let question = asked_again(question, at, answer, is_stuck);
                (odds, check) = (own, Some(Check { at, state: state.clone(), question }));
            }
        }
        Ok(check)
    }
}

fn asked_again(question: &Question, at: usize, answer: &Answer, is_stuck: bool) -> Question {
    let why = match (is_stuck, answer.yes) {
        (true, _) => "no query fits all your answers",
        (false, true) => "you have refused what follows from it",
        (false, false) => "it still fits better than anything that is left",
    };
    let note = format!("You said {} to this as question {}, but {why}.", answer.verdict(), at + 1);
    Question {
        title: format!("Once more: {}", question.title),
        note: Some(note),
        again: Some(at),
        doubt: None,
        ..question.clone()
    }
}
