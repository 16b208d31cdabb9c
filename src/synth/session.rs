//! A sketch and its answers. Everything else follows from those two, so undo, redo, saving and
//! keeping answers across an edit are all a replay.

use std::sync::Arc;

use super::answers::{self, Answer, Assertion, Claim, Ledger, Sorted, with_premises};
use super::check::{Review, review};
use super::details::{constants, respellings};
use super::model::expectations;
use super::query::{Context, Refinement};
use super::search::offers;
use super::solver::{Error, Solver, State};
use super::step::{Alternative, HoleView, Step};
use super::terms::Claimed;
use super::view::{typed, value_alternative};
use crate::db::{Cancel, ColumnId, Test};
use crate::sketch::{Diagnostic, HoleId, HoleKind, Sketch};

/// One dialogue, from a sketch to its query.
///
/// Call [`step`](Self::step) for the next question and [`answer`](Self::answer) it, until the step
/// is [`Step::Done`]. The methods that take a [`Cancel`] may be slow; the others never are.
pub struct Session {
    solver: Solver,
    answers: Vec<Answer>,
    undone: Vec<Answer>,
    /// The expressions that answers have named and that were not on offer.
    claimed: Vec<Claimed>,
}

impl Session {
    pub(super) fn new(context: Context) -> Self {
        let evidence = context.world.settings.strategy.evidence();
        let solver = Solver::new(Arc::new(context), evidence);
        Self { solver, answers: Vec::new(), undone: Vec::new(), claimed: Vec::new() }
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
            self.solver = Self::new(context).solver;
        }
    }

    fn context(&self) -> &Context {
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
        Ok(self.state(cancel)?.step.clone())
    }

    fn state(&mut self, cancel: &Cancel) -> Result<Arc<State>, Error> {
        self.solver.state(&self.answers, cancel)
    }

    /// An answer to the question that `step` last gave, if that is still open.
    fn reply(&self, yes: bool) -> Option<Answer> {
        let state = self.solver.known(&self.answers).filter(|state| !state.asked.is_empty())?;
        Some(Answer { yes, claims: self.context().claims(&state.asked) })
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
        let Some(state) = self.solver.known(&self.answers) else { return false };
        let next = state.ledger.accepted.with(&state.asked, self.context());
        let claims = self.context().claims(&with_premises(&state.asked, line, &next));
        self.record(Some(Answer { yes: false, claims }))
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
            let answers =
                [before, &[Answer { yes: true, claims: alternative.claims.clone() }]].concat();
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
        self.answers = answers;
        self.record(chosen)
    }

    /// The answers from which a hole's alternatives are listed: if it is settled, those without it.
    fn reopened(&self, hole: &str) -> Vec<Answer> {
        let source = self.sketch().source_named(hole);
        let is_open = source.is_some_and(|source| !self.accepted().parts[source].complete);
        if is_open { self.answers.clone() } else { answers::reopen(&self.answers, hole) }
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

    /// The likeliest query as things stand. Nobody has confirmed it.
    pub fn best(&mut self, cancel: &Cancel) -> Result<Option<String>, Error> {
        self.sql_of_likeliest(&[], cancel)
    }

    /// The likeliest query if the answer to the current question is yes.
    pub fn best_if_accepted(&mut self, cancel: &Cancel) -> Result<Option<String>, Error> {
        let state = self.state(cancel)?;
        self.sql_of_likeliest(&state.asked, cancel)
    }

    fn sql_of_likeliest(
        &mut self,
        assumed: &[Assertion],
        cancel: &Cancel,
    ) -> Result<Option<String>, Error> {
        let likeliest = self.state(cancel)?.likeliest(assumed, cancel)?;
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
        Ok(review(&state.proposer(cancel), &state.ledger.accepted)?)
    }

    /// Like [`review`](Self::review), for the query that [`best`](Self::best) gives.
    pub fn review_best(&mut self, cancel: &Cancel) -> Result<Review, Error> {
        let state = self.state(cancel)?;
        let Some(query) = state.likeliest(&[], cancel)? else { return Ok(Review::default()) };
        Ok(review(&state.proposer(cancel), &query)?)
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
