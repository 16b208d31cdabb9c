//! A sketch and its answers. Everything else follows from those two, so undo, redo, saving and
//! keeping answers across an edit are all a replay.

use std::sync::Arc;

use super::claim::Sorted;
use super::filling::filling;
use super::ledger::{Ledger, hole_named, source_named};
use super::model::expectations;
use super::review::review;
use super::solver::{Solver, State};
use super::values::value_column;
use super::world::World;
use super::{Alternative, Answer, Claim, Error, HoleView, Question, Review, Step, revise};
use crate::db::{Cancel, ColumnId, Test};
use crate::sketch::{HoleId, HoleKind, Sketch};

/// One dialogue, from a sketch to its query.
///
/// Call [`step`](Self::step) for the next question and [`answer`](Self::answer) it, until the step
/// is [`Step::Done`]. The methods that take a [`Cancel`] may be slow; the others never are.
pub struct Session {
    solver: Solver,
    answers: Vec<Answer>,
    undone: Vec<Answer>,
}

impl Session {
    pub(super) fn new(world: Arc<World>, sketch: Sketch) -> Self {
        Self { solver: Solver::new(world, sketch), answers: Vec::new(), undone: Vec::new() }
    }

    pub(crate) fn sketch(&self) -> &Sketch {
        &self.solver.sketch
    }

    /// The next question, or the end. It is remembered, so asking again or after an undo is free.
    /// A sketch that the database itself refuses gives [`Error::Sketch`].
    pub fn step(&mut self, cancel: &Cancel) -> Result<Step, Error> {
        Ok(self.state(cancel)?.step.clone())
    }

    fn state(&mut self, cancel: &Cancel) -> Result<Arc<State>, Error> {
        self.solver.state(&self.answers, cancel)
    }

    /// The question that `step` last gave, if it is still open.
    fn asked(&self) -> Option<(&State, &Question)> {
        let state = self.solver.known(&self.answers)?;
        if let Step::Question(question) = &state.step { Some((state, question)) } else { None }
    }

    fn reply(&self, yes: bool) -> Option<Answer> {
        self.asked().map(|(_, question)| Answer { yes, claims: question.claims() })
    }

    /// Works out the step after a yes and after a no, so that either comes at once.
    pub fn look_ahead(&mut self, cancel: &Cancel) -> Result<(), Error> {
        self.state(cancel)?;
        for answer in [self.reply(true), self.reply(false)].into_iter().flatten() {
            match self.solver.state(&[&self.answers[..], &[answer]].concat(), cancel) {
                // That one is for the user to see if they do go there.
                Ok(_) | Err(Error::Sketch(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn record(&mut self, answer: Option<Answer>) -> bool {
        let Some(answer) = answer.filter(|answer| !answer.claims.is_empty()) else { return false };
        if self.undone.pop().as_ref() != Some(&answer) {
            self.undone.clear();
        }
        self.answers.push(answer);
        true
    }

    /// Answers the question that [`step`](Self::step) last gave. False if there is none.
    pub fn answer(&mut self, yes: bool) -> bool {
        self.record(self.reply(yes))
    }

    /// Rejects one line of the current question and says nothing of the others.
    pub fn reject_line(&mut self, line: usize) -> bool {
        self.record(self.asked().map(|(state, question)| Answer {
            yes: false,
            claims: state.presenter().in_context(&question.claims(), line),
        }))
    }

    /// Settles a hole outright, in place of whatever it was settled as before.
    pub fn choose(&mut self, alternative: &Alternative) -> bool {
        let Some(first) = alternative.claims.first() else { return false };
        let mut before = self.reopened(first.hole());
        let fits = |before: &[Answer]| {
            let answers =
                [before, &[Answer { yes: true, claims: alternative.claims.clone() }]].concat();
            let sorted = Ledger::replay(&self.solver.world, &self.solver.sketch, &answers).1;
            (sorted.kept.last() == answers.last()).then_some(sorted.kept)
        };
        // A column from outside a finished join opens the join again.
        if let (None, Claim::Column { within: Some(join), .. }) = (fits(&before), first) {
            before = revise::unfinish(&before, join);
        }
        let Some(mut answers) = fits(&before) else { return false };
        let chosen = answers.pop();
        self.answers = answers;
        self.record(chosen)
    }

    /// The answers from which a hole's alternatives are listed: if it is settled, those without it.
    fn reopened(&self, hole: &str) -> Vec<Answer> {
        let (sketch, accepted) = (self.sketch(), self.solver.ledger(&self.answers).accepted);
        let is_open =
            source_named(sketch, hole).is_some_and(|source| !accepted.parts[source.0].complete);
        if is_open { self.answers.clone() } else { revise::reopen(&self.answers, hole) }
    }

    /// Takes back the last answer. False if there is none.
    pub fn undo(&mut self) -> bool {
        self.answers.pop().map(|answer| self.undone.push(answer)).is_some()
    }

    /// Gives the last undone answer again. False if there is none.
    pub fn redo(&mut self) -> bool {
        self.undone.pop().map(|answer| self.answers.push(answer)).is_some()
    }

    /// Whether there is an undone answer to give again.
    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// The answers so far, oldest first.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// Takes back one answer and keeps the later ones. Returns what no longer applies without it.
    pub fn withdraw(&mut self, answer: usize) -> Vec<Answer> {
        self.adopt(revise::withdraw(&self.answers, answer))
    }

    fn adopt(&mut self, sorted: Sorted) -> Vec<Answer> {
        [sorted.dropped, self.restore(&sorted.kept)].concat()
    }

    /// Replaces the answers with those of an earlier session on the same sketch. Returns the
    /// answers, or the parts of them, that do not apply, as after a change of schema.
    pub fn restore(&mut self, answers: &[Answer]) -> Vec<Answer> {
        let sorted = Ledger::replay(&self.solver.world, &self.solver.sketch, answers).1;
        (self.answers, self.undone) = (sorted.kept, Vec::new());
        sorted.dropped
    }

    /// Like [`restore`](Self::restore), for answers to `before`, of which this sketch is an edit.
    pub fn carry_over(&mut self, before: &str, answers: &[Answer]) -> Vec<Answer> {
        let world = &self.solver.world;
        match Sketch::parse(before, &world.catalog) {
            Ok(old) => self.adopt(revise::carry_over(answers, &old, self.sketch(), world)),
            Err(_) => self.restore(answers),
        }
    }

    /// The user's holes, in the sketch's order.
    pub fn holes(&mut self, cancel: &Cancel) -> Result<Vec<HoleView>, Error> {
        let state = self.state(cancel)?;
        let mut views = state.presenter().holes(&state.posterior);
        for view in views.iter_mut().filter(|view| !view.settled) {
            if let Some(hole) = hole_named(self.sketch(), &view.name, HoleKind::Value) {
                view.candidates = self
                    .solver
                    .offers(&state.ledger, hole, cancel)?
                    .into_iter()
                    .take(3)
                    .map(|offer| (offer.label, offer.chance))
                    .collect();
            }
        }
        Ok(views)
    }

    /// The ways to settle a hole, likeliest first. For a table hole each is a whole join.
    pub fn alternatives(&mut self, hole: &str, cancel: &Cancel) -> Result<Vec<Alternative>, Error> {
        let state = self.solver.state(&self.reopened(hole), cancel)?;
        let (sketch, presenter) = (&state.model.sketch, state.presenter());
        Ok(
            match (
                source_named(sketch, hole),
                hole_named(sketch, hole, HoleKind::Column),
                hole_named(sketch, hole, HoleKind::Value),
            ) {
                (Some(source), ..) => presenter.join_alternatives(source, &state.posterior),
                (_, Some(hole), _) => presenter.column_alternatives(hole, &state.posterior),
                (.., Some(hole)) => self.solver.offers(&state.ledger, hole, cancel)?,
                _ => Vec::new(),
            },
        )
    }

    /// The likeliest query as things stand. Nobody has confirmed it.
    pub fn best(&mut self, cancel: &Cancel) -> Result<Option<String>, Error> {
        self.sql_of_likeliest(&[], cancel)
    }

    /// The likeliest query if the answer to the current question is yes.
    pub fn best_if_accepted(&mut self, cancel: &Cancel) -> Result<Option<String>, Error> {
        self.state(cancel)?;
        self.sql_of_likeliest(
            &self.reply(true).map_or_else(Vec::new, |answer| answer.claims),
            cancel,
        )
    }

    fn sql_of_likeliest(
        &mut self,
        assumed: &[Claim],
        cancel: &Cancel,
    ) -> Result<Option<String>, Error> {
        let state = self.state(cancel)?;
        Ok(self
            .solver
            .likeliest(&state, assumed, cancel)?
            .map(|whole| state.presenter().finished(&whole).sql))
    }

    /// The sketch with everything accepted written into it.
    pub fn refined_sketch(&self) -> String {
        let (world, accepted) = (&self.solver.world, self.solver.ledger(&self.answers).accepted);
        self.sketch().to_sketch(&filling(world, self.sketch(), &accepted), &world.catalog).text
    }

    /// Runs the finished query, within a budget, for warnings and the exact scores of its hints.
    /// Empty until the query is finished.
    pub fn review(&mut self, cancel: &Cancel) -> Result<Review, Error> {
        let state = self.state(cancel)?;
        let Step::Done(finished) = &state.step else { return Ok(Review::default()) };
        Ok(review(&state.model, &state.ledger.accepted, &finished.sql, cancel)?)
    }

    /// Like [`review`](Self::review), for the query that [`best`](Self::best) gives.
    pub fn review_best(&mut self, cancel: &Cancel) -> Result<Review, Error> {
        let state = self.state(cancel)?;
        let Some(whole) = self.solver.likeliest(&state, &[], cancel)? else {
            return Ok(Review::default());
        };
        Ok(review(&state.model, &whole, &state.presenter().finished(&whole).sql, cancel)?)
    }

    /// What the sketch's constants and hints expect of a hole's values, to mark rows that match.
    pub(crate) fn expectations(&self, hole: &str) -> Vec<Test> {
        hole_named(self.sketch(), hole, HoleKind::Column)
            .map_or_else(Vec::new, |hole| expectations(self.sketch(), HoleId(hole)))
    }

    /// The column that a value hole's values come from, once that is settled.
    pub(crate) fn value_column(&self, hole: &str) -> Option<ColumnId> {
        let hole = &self.sketch().holes[hole_named(self.sketch(), hole, HoleKind::Value)?];
        value_column(
            &self.solver.world,
            self.sketch(),
            &self.solver.ledger(&self.answers).accepted,
            hole,
        )
    }
}
