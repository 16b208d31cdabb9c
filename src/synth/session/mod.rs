//! A sketch and its answers. Everything else follows from those two, so undo, redo, saving and
//! keeping answers across an edit are all a replay.

mod choices;
mod focus;

use std::sync::Arc;

use super::answers::{self, Answer, Assertion, Certainty, Claim, Ledger, Sorted, with_premises};
use super::check::{Extent, Review, review};
use super::model::expectations;
use super::query::{Context, Refinement};
use super::slips::Check;
use super::solver::{Error, Solver, State};
use super::step::{Alternative, Question, Step};
use super::terms::Claimed;
use crate::db::{Cancel, ColumnId, Test};
use crate::sketch::{HoleKind, Sketch};

/// One dialogue, from a sketch to its query.
///
/// Call [`step`](Self::step) for the next question and [`answer`](Self::answer) it, until the step
/// is [`Step::Done`]. The methods that take a [`Cancel`] may be slow; the others never are.
pub struct Session {
    solver: Solver,
    answers: Vec<Answer>,
    undone: Vec<Answer>,
    /// The earlier question that `step` last put again, with the answers that led to it.
    check: Option<(Vec<Answer>, Check)>,
    /// The answers that may come next, each with the earlier question that it would bring back.
    foreseen: Vec<(Vec<Answer>, Option<Check>)>,
    /// The answers before and after each reply that did more than add one, so that it is undone whole.
    jumps: Vec<[Vec<Answer>; 2]>,
    /// The expressions that answers have named and that were not on offer.
    claimed: Vec<Claimed>,
    /// On a cluster, the answers for which tables were last sampled.
    focused: Option<Vec<Answer>>,
}

impl Session {
    pub(super) fn new(context: Context) -> Self {
        let evidence = context.world.settings.strategy.evidence();
        let solver = Solver::new(Arc::new(context), evidence);
        let (answers, undone, check, foreseen, jumps, claimed, focused) = Default::default();
        Self { solver, answers, undone, check, foreseen, jumps, claimed, focused }
    }

    /// Keeps the answers, and forgets all that was worked out from them.
    fn move_to(&mut self, context: Context) {
        (self.solver, self.check, self.foreseen) = (Self::new(context).solver, None, Vec::new());
    }

    /// Makes terms of the expressions that claims name, where they are not terms already.
    fn admit<'a>(&mut self, claims: impl IntoIterator<Item = &'a Claim>) {
        let (context, known) = (self.solver.context.clone(), self.claimed.len());
        for claimed in claims.into_iter().filter_map(|claim| context.claimed(claim)) {
            if context.terms.offered(&claimed).is_none() && !self.claimed.contains(&claimed) {
                self.claimed.push(claimed);
            }
        }
        if self.claimed.len() > known {
            let context =
                Context::new(context.world.clone(), context.sketch.clone(), &self.claimed);
            self.move_to(context);
        }
    }

    pub(super) fn context(&self) -> &Context {
        &self.solver.context
    }

    pub(crate) fn sketch(&self) -> &Sketch {
        &self.context().sketch
    }

    fn accepted(&self) -> Refinement {
        Ledger::replay(self.context(), &self.answers).0.accepted
    }

    /// The next question, or the end. It is remembered, so asking again or after an undo is free.
    /// A sketch that the database itself refuses gives [`Error::Sketch`].
    pub fn step(&mut self, cancel: &Cancel) -> Result<Step, Error> {
        self.focus(cancel)?;
        let foreseen = self.foreseen.extract_if(.., |it| it.0 == self.answers).next();
        let check = match foreseen {
            Some((_, check)) => check,
            None => self.solver.check(&self.answers, cancel)?,
        };
        self.check = check.map(|check| (self.answers.clone(), check));
        match self.open_check() {
            Some(check) => Ok(Step::Question(check.question.clone())),
            None => Ok(self.state(cancel)?.step.clone()),
        }
    }

    fn open_check(&self) -> Option<&Check> {
        self.check.as_ref().filter(|(answers, _)| *answers == self.answers).map(|it| &it.1)
    }

    /// The state whose question `step` last gave, if that is still open.
    fn asking(&self) -> Option<&Arc<State>> {
        let state = self.open_check().map(|check| &check.state);
        state.or(self.solver.known(&self.answers)).filter(|state| !state.asked.is_empty())
    }

    fn state(&mut self, cancel: &Cancel) -> Result<Arc<State>, Error> {
        self.focus(cancel)?;
        self.solver.state(&self.answers, cancel)
    }

    fn reply(&self, yes: bool) -> Option<Answer> {
        Some(Answer::new(yes, self.context().claims(&self.asking()?.asked)))
    }

    /// The answers after one more to the open question.
    fn after(&self, answer: Answer) -> Vec<Answer> {
        let Some(&Check { at, .. }) = self.open_check() else {
            return [&self.answers[..], &[answer]].concat();
        };
        // Whoever no longer knows leaves their first answer standing.
        let again = if answer.certainty.is_usual() { answer } else { self.answers[at].clone() };
        Ledger::replay(self.context(), &answers::correct(&self.answers, at, again)).1.kept
    }

    /// Works out the step after a yes and after a no, so that either comes at once.
    pub fn look_ahead(&mut self, cancel: &Cancel) -> Result<(), Error> {
        self.step(cancel)?;
        self.foreseen.clear();
        for answer in [self.reply(true), self.reply(false)].into_iter().flatten() {
            let after = self.after(answer);
            match self.solver.check(&after, cancel) {
                Ok(check) => self.foreseen.push((after, check)),
                // That one is for the user to see if they do go there.
                Err(Error::Sketch(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn record(&mut self, answer: Option<Answer>) -> bool {
        let Some(answer) = answer.filter(|answer| !answer.claims.is_empty()) else { return false };
        let is_check = self.open_check().is_some();
        if self.undone.pop().as_ref() != Some(&answer) || is_check {
            self.undone.clear();
        }
        let after = self.after(answer);
        let before = std::mem::replace(&mut self.answers, after);
        self.jumps.extend(is_check.then(|| [before, self.answers.clone()]));
        true
    }

    /// Answers the question that [`step`](Self::step) last gave. False if there is none.
    pub fn answer(&mut self, yes: bool) -> bool {
        self.record(self.reply(yes))
    }

    /// Sets the current question aside, for a user who does not know. It rules nothing out.
    pub fn pass(&mut self) -> bool {
        self.record(self.reply(false).map(|no| Answer { certainty: Certainty::Unsure, ..no }))
    }

    /// Puts all of the likeliest query in place of the current question.
    pub(crate) fn ask_whole(&mut self, cancel: &Cancel) -> Result<(), Error> {
        self.solver.ask_whole(&self.answers, cancel)
    }

    /// Rejects one line of the current question and says nothing of the others.
    pub fn reject_line(&mut self, line: usize) -> bool {
        let Some(state) = self.asking() else { return false };
        let next = state.ledger.accepted.with(&state.asked, self.context());
        let claims = self.context().claims(&with_premises(&state.asked, line, &next));
        self.record(Some(Answer::new(false, claims)))
    }

    /// Rejects all the candidates that the current question shows for a hole in doubt.
    pub(crate) fn reject_candidates(&mut self) -> bool {
        let step = self.asking().filter(|_| self.open_check().is_none()).map(|state| &state.step);
        let Some(Step::Question(Question { doubt: Some(doubt), .. })) = step else { return false };
        let refusals = doubt.candidates.iter().map(|it| it.alternative.claims.clone());
        let refusals = refusals.map(|claims| Answer::new(false, claims));
        let after: Vec<_> = self.answers.iter().cloned().chain(refusals).collect();
        let before = self.answers.clone();
        self.restore(&after);
        self.jumps.push([before, self.answers.clone()]);
        true
    }

    /// What differs in the rows if the current question's join is made in its next likeliest way.
    pub(crate) fn contrast(&self, cancel: &Cancel) -> Result<Option<String>, Error> {
        Ok(self.asking().map(|state| state.contrast(cancel)).transpose()?.flatten())
    }

    /// Settles a hole outright, in place of whatever it was settled as before, or takes an offer.
    pub fn choose(&mut self, alternative: &Alternative) -> bool {
        let Some(first) = alternative.claims.first() else { return false };
        self.admit(&alternative.claims);
        let mut before = match first.is_detail() {
            true => answers::make_way(&self.answers, first),
            false => self.reopened(first.hole()),
        };
        let fits = |before: &[Answer]| {
            let answers = [before, &[Answer::new(true, alternative.claims.clone())]].concat();
            let sorted = Ledger::replay(self.context(), &answers).1;
            (sorted.kept.last() == answers.last()).then_some(sorted.kept)
        };
        // A column from outside a finished join opens the join again.
        if let (
            None,
            Claim::Column { within: Some(join), .. } | Claim::Term { within: Some(join), .. },
        ) = (fits(&before), first)
        {
            before = answers::unfinish(&before, join);
        }
        let Some(mut answers) = fits(&before) else { return false };
        let chosen = answers.pop();
        (self.answers, self.check) = (answers, None);
        self.record(chosen)
    }

    /// Takes back the last answer. False if there is none.
    pub fn undo(&mut self) -> bool {
        if let Some([before, _]) = self.jumps.pop_if(|[_, after]| *after == self.answers) {
            (self.answers, self.undone) = (before, Vec::new());
            return true;
        }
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
        self.adopt(answers::withdraw(&self.answers, answer))
    }

    fn adopt(&mut self, sorted: Sorted) -> Vec<Answer> {
        [sorted.dropped, self.restore(&sorted.kept)].concat()
    }

    /// Replaces the answers with those of an earlier session on the same sketch. Returns the
    /// answers, or the parts of them, that do not apply, as after a change of schema.
    pub fn restore(&mut self, answers: &[Answer]) -> Vec<Answer> {
        self.admit(answers.iter().flat_map(|answer| &answer.claims));
        let sorted = Ledger::replay(self.context(), answers).1;
        (self.answers, self.undone) = (sorted.kept, Vec::new());
        sorted.dropped
    }

    /// Like [`restore`](Self::restore), for answers to `before`, of which this sketch is an edit.
    pub fn carry_over(&mut self, before: &str, answers: &[Answer]) -> Vec<Answer> {
        match Sketch::parse(before, &self.context().world.catalog) {
            Ok(old) => self.adopt(answers::carry_over(answers, &old, self.context())),
            Err(_) => self.restore(answers),
        }
    }

    /// The likeliest query as things stand. Nobody has confirmed it.
    pub fn best(&mut self, cancel: &Cancel) -> Result<Option<String>, Error> {
        let state = self.state(cancel)?;
        self.sql_of_likeliest(&state, &[], cancel)
    }

    /// The likeliest query if the answer to the current question is yes.
    pub fn best_if_accepted(&mut self, cancel: &Cancel) -> Result<Option<String>, Error> {
        let state = self.asking().cloned().map_or_else(|| self.state(cancel), Ok)?;
        self.sql_of_likeliest(&state, &state.asked, cancel)
    }

    fn sql_of_likeliest(
        &self,
        state: &State,
        assumed: &[Assertion],
        cancel: &Cancel,
    ) -> Result<Option<String>, Error> {
        let likeliest = state.likeliest(assumed, cancel)?;
        Ok(likeliest.map(|query| self.context().sql(&query).text))
    }

    /// The sketch with everything accepted written into it.
    pub fn refined_sketch(&self) -> String {
        self.context().refined(&self.accepted()).text
    }

    /// Runs the finished query, within a budget, for warnings and the exact scores of its hints.
    /// Empty until the query is finished.
    pub fn review(&mut self, cancel: &Cancel) -> Result<Review, Error> {
        let state = self.state(cancel)?;
        let Step::Done(_) = &state.step else { return Ok(Review::default()) };
        Ok(review(&state.proposer(cancel), &state.ledger.accepted, Extent::Whole)?)
    }

    /// Like [`review`](Self::review), for the query that [`best`](Self::best) gives.
    pub fn review_best(&mut self, cancel: &Cancel) -> Result<Review, Error> {
        self.review_likeliest(Extent::Whole, cancel)
    }

    pub(crate) fn review_likeliest(
        &mut self,
        extent: Extent,
        cancel: &Cancel,
    ) -> Result<Review, Error> {
        let state = self.state(cancel)?;
        let Some(query) = state.likeliest(&[], cancel)? else { return Ok(Review::default()) };
        Ok(review(&state.proposer(cancel), &query, extent)?)
    }

    /// What the sketch's constants and hints expect of a hole's values, to mark rows that match.
    pub(crate) fn expectations(&self, hole: &str) -> Vec<Test> {
        let hole = self.sketch().hole_named(hole, HoleKind::Column);
        hole.map_or_else(Vec::new, |hole| expectations(self.sketch(), hole))
    }

    /// The column that a value hole's values come from, once that is settled.
    pub(crate) fn value_column(&self, hole: &str) -> Option<ColumnId> {
        let (context, hole) = (self.context(), self.sketch().hole_named(hole, HoleKind::Value)?);
        Some(context.terms.column(context.value_term(hole, &self.accepted())?))
    }
}
