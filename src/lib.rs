//! Icicle turns a SQL query with holes into the query meant, through a few yes/no questions.
//!
//! Open an [`Engine`] on a database, start a [`Session`] from a sketch, and answer each [`Step`]
//! until the query is done. Nothing is ever written to the database.
//!
//! ```
//! use icicle::{Cancel, Engine, Settings, Source, Step};
//!
//! let cancel = Cancel::new();
//! let engine = Engine::open(&Source::Demo, Settings::default(), &cancel)?;
//! let mut session = engine.start("SELECT ??title WHERE ??year = 1948")?;
//! while let Step::Question(question) = session.step(&cancel)? {
//!     question.lines.iter().for_each(|line| println!("{} ({})", line.text, line.reason));
//!     session.answer(true); // A real program asks its user.
//! }
//! let Step::Done(query) = session.step(&cancel)? else { panic!("nothing fits") };
//! assert_eq!(query.sql, "SELECT title FROM publication WHERE year = 1948");
//! assert!(!engine.rows(&query.sql, 10, &cancel)?.rows.is_empty());
//! # Ok::<(), icicle::Error>(())
//! ```

#![warn(missing_docs)]

mod atomic;
mod cli;
mod db;
mod dialect;
mod examples;
mod export;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzz;
mod learn;
mod parallel;
mod paths;
mod profile;
mod sketch;
mod store;
mod synth;
mod text;
mod tui;
mod words;
mod worker;

/// The `icicle` binary's `main`, which is not part of the library's interface.
#[doc(hidden)]
pub use cli::main as command_line;
pub use db::{Cancel, Error as DatabaseError, Rows, Source, Value};
pub use sketch::{Diagnostic, HoleKind, Span};
/// The `main` of the `fit` example, which is not part of it either.
#[doc(hidden)]
pub use synth::fit::main as fit_weights;
pub use synth::{
    Alternative, Answer, Certainty, ChangeKind, Claim, DeadEnd, EdgeView, Engine, Error, Finished,
    HintScore, HoleView, JoinView, Line, Mark, Marked, Question, Review, Session, Settings, Step,
    Strategy, TableRef, Warning,
};
