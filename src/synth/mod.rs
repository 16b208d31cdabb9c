//! From a sketch to its query: the join graph, refinements, scoring, completions, the choice of
//! questions, and the `Session` that holds the answers.

mod claim;
mod engine;
mod session;
mod settings;
mod step;

pub use claim::{Answer, Claim, TableRef};
pub use engine::{Engine, Error};
pub use session::Session;
pub use settings::{Settings, Strategy};
pub use step::*;
