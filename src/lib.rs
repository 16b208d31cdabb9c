//! Icicle turns a SQL query with holes into the query meant, through a few yes/no questions.

pub mod atomic;
pub mod cli;
pub mod db;
pub mod examples;
pub mod export;
pub mod profile;
pub mod sketch;
pub mod store;
pub mod synth;
pub mod text;
pub mod tui;
pub mod worker;

pub use db::{Cancel, Error as DatabaseError, Rows, Source, Value};
pub use sketch::{Diagnostic, HoleKind, Span};
pub use synth::{
    Alternative, Answer, Claim, DeadEnd, EdgeView, Engine, Error, Finished, HintScore, HoleView,
    JoinView, Line, Mark, Marked, Question, Review, Session, Settings, Step, Strategy, TableRef,
    Warning,
};
