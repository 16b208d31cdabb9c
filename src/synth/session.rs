//! A sketch and its answers. Everything else follows from those two, so undo, redo, saving and
//! keeping answers across an edit are all a replay.

use super::{Alternative, Answer, Error, HoleView, Review, Step};
use crate::db::{Cancel, ColumnId, Test};
use crate::sketch::Sketch;

/// One dialogue, from a sketch to its query.
pub struct Session {}

#[allow(unused_variables)]
impl Session {
    pub fn sketch(&self) -> &Sketch {
        todo!()
    }
    /// The next question, or the end. It is remembered, so asking again or after an undo is free.
    /// A sketch that the database refuses however it is filled gives `Error::Sketch`.
    pub fn step(&mut self, cancel: &Cancel) -> Result<Step, Error> {
        todo!()
    }
    /// Works out the step after a yes and after a no, so that either comes at once.
    pub fn look_ahead(&mut self, cancel: &Cancel) -> Result<(), Error> {
        todo!()
    }
    /// Answers the question that `step` last gave. False if there is none.
    pub fn answer(&mut self, yes: bool) -> bool {
        todo!()
    }
    /// Rejects one line of the current question and says nothing of the others.
    pub fn reject_line(&mut self, line: usize) -> bool {
        todo!()
    }
    /// Settles a hole outright.
    pub fn choose(&mut self, alternative: &Alternative) -> bool {
        todo!()
    }
    pub fn undo(&mut self) -> bool {
        todo!()
    }
    pub fn redo(&mut self) -> bool {
        todo!()
    }
    pub fn can_redo(&self) -> bool {
        todo!()
    }
    pub fn answers(&self) -> &[Answer] {
        todo!()
    }
    /// Takes back one answer and keeps the later ones. Returns what no longer applies without it.
    pub fn withdraw(&mut self, answer: usize) -> Vec<Answer> {
        todo!()
    }
    /// Replaces the answers with those of an earlier session, on this or another sketch. Returns
    /// the answers, or the parts of them, that do not apply here.
    pub fn restore(&mut self, answers: &[Answer]) -> Vec<Answer> {
        todo!()
    }
    /// The user's holes, in the sketch's order.
    pub fn holes(&mut self, cancel: &Cancel) -> Result<Vec<HoleView>, Error> {
        todo!()
    }
    /// The ways to settle a hole, likeliest first.
    pub fn alternatives(&mut self, hole: &str, cancel: &Cancel) -> Result<Vec<Alternative>, Error> {
        todo!()
    }
    /// The likeliest query as things stand. Nobody has confirmed it.
    pub fn best(&mut self, cancel: &Cancel) -> Result<Option<String>, Error> {
        todo!()
    }
    /// The sketch with everything accepted written into it.
    pub fn refined_sketch(&self) -> String {
        todo!()
    }
    /// Runs the finished query, within a budget, for warnings and the exact scores of its hints.
    pub fn review(&mut self, cancel: &Cancel) -> Result<Review, Error> {
        todo!()
    }
    /// What the sketch's constants and hints expect of a hole's values, to mark rows that match.
    pub fn expectations(&self, hole: &str) -> Vec<Test> {
        todo!()
    }
    /// The column that a value hole's values come from, once that is settled.
    pub fn value_column(&self, hole: &str) -> Option<ColumnId> {
        todo!()
    }
}
