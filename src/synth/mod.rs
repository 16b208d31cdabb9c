//! From a sketch to its query: the join graph, refinements, scoring, completions, the choice of
//! questions, and the `Session` that holds the answers.

mod alternatives;
mod ask;
mod claim;
mod completion;
mod engine;
mod filling;
mod graph;
mod ledger;
mod model;
mod present;
mod refinement;
mod review;
mod revise;
mod search;
mod session;
mod settings;
mod solver;
mod step;
mod tree;
mod trouble;
mod values;
mod world;

pub use claim::{Answer, Claim, TableRef};
pub use engine::{Engine, Error};
pub use session::Session;
pub use settings::{Settings, Strategy};
pub use step::*;
