//! What the worker sends back to the app.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::db::{self, ColumnId, Progress, Rows, Test, Value};
use crate::export;
use crate::sketch::Diagnostic;
use crate::store::{self, History, Resumed};
use crate::synth::{self, Alternative, Answer, Engine, HoleView, Review, Step};

pub enum Reply {
    Doing(Option<Progress>),
    Opened(Box<Opened>),
    /// The engine, with what it has learned since.
    Taught(Engine),
    /// The engine, which may have sampled more of a cluster's tables since.
    Sampled(Engine),
    Answered(Answered),
    Stepped(Box<Stepped>),
    Holes(Vec<HoleView>),
    Best(Option<String>),
    /// How the rows would differ if the question's join were made another way.
    Contrast(String),
    Review(Review),
    Alternatives(Vec<Alternative>),
    /// The text typed for a hole is no expression that the database takes.
    Mistyped {
        hole: String,
        text: String,
        mistake: Diagnostic,
    },
    Page(Page),
    /// How many rows the query being paged has in all.
    Count(u64),
    Hit(Hit),
    History(History),
    File(store::Opened),
    Exported {
        rows: u64,
        path: PathBuf,
    },
    /// Something to tell the user.
    Note(String),
    /// The last reply to every request.
    End(Result<(), Failure>),
}

pub struct Opened {
    pub engine: Engine,
    /// None if the request named no store, or did not ask to resume.
    pub resumed: Option<Resumed>,
    /// What could not be learned from, a sentence each.
    pub notes: Vec<String>,
    /// The sources that were opened last, as `Source::parse` reads them.
    pub recent: Vec<String>,
}

/// The session after an act.
pub struct Answered {
    pub answers: Vec<Answer>,
    /// The earlier answers that no longer apply.
    pub dropped: Vec<Answer>,
    pub can_redo: bool,
    /// The sketch with everything accepted written into it.
    pub refined: String,
}

/// A step, with what it takes to show its evidence.
pub struct Stepped {
    pub step: Step,
    /// For each hole, what the sketch expects of its values.
    pub expectations: HashMap<String, Vec<Test>>,
    pub value_columns: HashMap<String, ColumnId>,
}

pub struct Page {
    /// With the first page, some rows that pass the query's `wanted`.
    pub matching: Vec<Vec<Value>>,
    pub rows: Rows,
}

/// A column that holds the value. A later hit for the same column replaces an earlier one.
pub struct Hit {
    pub column: ColumnId,
    /// The value itself is there, and not only text that contains it.
    pub exact: bool,
    pub rows: u64,
    /// The whole table was read.
    pub whole: bool,
    pub example: Option<Value>,
    pub test: Test,
}

/// Why a request did not finish.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Database(#[from] db::Error),
    #[error(transparent)]
    Sketch(#[from] Diagnostic),
    #[error(transparent)]
    Store(#[from] store::Error),
    #[error(transparent)]
    Export(#[from] export::Error),
    #[error("Icicle hit a bug: {0}")]
    Bug(String),
    #[error("{0}")]
    Other(String),
}

impl From<synth::Error> for Failure {
    fn from(error: synth::Error) -> Self {
        match error {
            synth::Error::Sketch(mistake) => mistake.into(),
            synth::Error::Database(error) => error.into(),
        }
    }
}

pub(super) type Replies<'a> = &'a (dyn Fn(Reply) + Sync);

pub(super) fn doing(what: impl Into<String>, share: Option<f64>) -> Reply {
    Reply::Doing(Some(Progress { doing: what.into(), share }))
}
