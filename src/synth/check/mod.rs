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
pub use reviewer::Filled;
pub use runnable::{Failure, rule_out_types};
pub use validity::{early_mistake, mistake, refusal};

use crate::db;
use crate::synth::details::{ASKED, Proposal, Proposer};
use crate::synth::query::{ChangeKind, Refinement};

/// How much of a review is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// For a caller who is about to read all the rows: no offers, and nothing that [`Filled`] finds.
    BeforeRows,
}

/// Runs a finished query, within a budget, for what its user may not expect.
pub fn review(proposer: &Proposer, accepted: &Refinement, extent: Extent) -> db::Result<Review> {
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
    let is_grouped = model.roles.iter().any(|role| role.grouped);
    // An unlikely outer join is warned of if running it shows that most rows were left out.
    let may_warn = |it: &Proposal| {
        it.warns
            || it.chance >= ASKED
            || it.kind() == Some(ChangeKind::KeepUnmatched) && !is_grouped
    };
    if goes_beyond
        && (extent == Extent::Whole
            || suggested.iter().any(may_warn)
            || !accepted.details.is_empty())
    {
        reviewer.changes(proposer)?;
    }
    reviewer.constants()?;
    if extent == Extent::Whole {
        reviewer.rows()?;
        reviewer.duplicates(proposer)?;
    }
    reviewer.types();
    reviewer.numbers()?;
    reviewer.spellings()?;
    reviewer.groups();
    reviewer.repeats();
    reviewer.hints()?;
    Ok(reviewer.review)
}
