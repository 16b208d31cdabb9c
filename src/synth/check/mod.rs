//! Checks of a query against the database: whether it runs, what in its rows may surprise, and what
//! to blame when no query fits.

mod aggregates;
mod comparisons;
mod constants;
mod dead_end;
mod report;
mod reviewer;
mod runnable;
mod validity;

pub use dead_end::{dead_end, no_value};
pub use report::{DeadEnd, HintScore, Review, Warning};
pub use runnable::{Failure, rule_out_types};
pub use validity::{early_mistake, mistake};

use crate::db::{self, Cancel};
use crate::synth::model::Model;
use crate::synth::query::Refinement;

/// Runs a finished query, within a budget, for what its user may not expect.
pub fn review(model: &Model, accepted: &Refinement, cancel: &Cancel) -> db::Result<Review> {
    let (fills, review) = (model.placed_fills(accepted), Review::default());
    let mut reviewer = reviewer::Reviewer { model, accepted, fills, cancel, review };
    reviewer.constants()?;
    reviewer.rows()?;
    reviewer.types();
    reviewer.numbers()?;
    reviewer.spellings()?;
    reviewer.groups();
    reviewer.repeats();
    reviewer.hints()?;
    Ok(reviewer.review)
}
