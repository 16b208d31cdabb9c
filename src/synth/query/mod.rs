//! Queries as the engine sees them: join trees, refinements of a sketch, and completions.

mod alias;
mod change;
mod completion;
mod context;
mod filling;
mod refinement;
mod rewriting;
mod tree;

pub use alias::names_a_role;
pub use change::{Aliased, Change, ChangeKind, Detail};
pub use completion::{Completion, Offer};
pub use context::Context;
pub use refinement::{Fill, Part, Refinement, filled};
pub use tree::{Edge, MOST_USES, Place, Tree};
