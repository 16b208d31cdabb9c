//! Checks of a query against the database: whether it runs, what in its rows may surprise, and what
//! to blame when no query fits.

mod aggregates;
mod changes;
mod comparisons;
mod constants;
mod dead_end;
mod report;
mod reviewer;
mod runnable;
mod validity;

pub use dead_end::{dead_end, no_value};
pub use report::{HintScore, Review, Warning};
pub use runnable::{Failure, rule_out_types};
pub use validity::{early_mistake, mistake, refusal};

use crate::db;
use crate::synth::details::{Proposal, Proposer};
use crate::synth::query::{ChangeKind, Refinement};

/// Runs a finished query, within a budget, for what its user may not expect.
pub fn review(proposer: &Proposer, accepted: &Refinement) -> db::Result<Review> {
    let &Proposer { model, cancel, .. } = proposer;
    let (fills, review) = (model.placed_fills(accepted), Review::default());
    let goes_beyond = model.world.settings.goes_beyond_columns();
    let suggested = if goes_beyond { proposer.suggested(accepted) } else { Vec::new() };
    // A column that the user would not have cleaned still gets its warning.
    let stands = |proposal: &&Proposal| {
        proposal.detail.change().is_some_and(|it| it.kind != ChangeKind::Clean)
            || !proposer.is_refused(accepted, std::slice::from_ref(proposal))
    };
    let changes =
        suggested.iter().filter(stands).filter_map(|it| it.detail.change().cloned()).collect();
    let mut reviewer = reviewer::Reviewer { model, accepted, fills, changes, cancel, review };
    if goes_beyond {
        reviewer.changes(proposer)?;
    }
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
