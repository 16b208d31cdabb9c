//! From a sketch to its query. The modules are layers, each of which uses only those before it:
//! `world`, `terms`, `query`, `answers`, `step`, `model`, `search`, `ask`, `details`, `check`, `view`,
//! `solver`, `slips`, `contrast`, `session`, `engine`, `fit`.

/// Lets ids index the vectors that hold one item for each.
macro_rules! index_by {
    ($($id:ty),+) => {$(
        index_by!(@ $id: Vec<T>);
        index_by!(@ $id: [T]);
    )+};
    (@ $id:ty: $list:ty) => {
        impl<T> std::ops::Index<$id> for $list {
            type Output = T;
            fn index(&self, id: $id) -> &T {
                &self[id.0]
            }
        }
        impl<T> std::ops::IndexMut<$id> for $list {
            fn index_mut(&mut self, id: $id) -> &mut T {
                &mut self[id.0]
            }
        }
    };
}

mod answers;
mod ask;
mod check;
mod contrast;
mod details;
mod engine;
pub mod fit;
mod model;
mod query;
mod search;
mod session;
mod slips;
mod solver;
mod step;
mod terms;
mod view;
mod world;

pub use answers::{Answer, Certainty, Claim, TableRef};
pub(crate) use check::{Extent, Filled};
pub use check::{HintScore, Review, Warning};
pub use engine::Engine;
pub use query::ChangeKind;
pub use session::Session;
pub use solver::Error;
pub use step::*;
pub use world::{Lessons, Seen, Settings, Strategy};
