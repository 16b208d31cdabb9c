//! Chooses the next question, by the default strategy or the paper's.

mod bundle;
mod draft;
mod fact;
mod judge;
mod paper;
mod writer;

use std::sync::Arc;

pub use bundle::PATIENCE;
pub use draft::Draft;

use crate::synth::answers::{Assertion, Ledger};
use crate::synth::model::{AllEvidence, Evidence, Model};
use crate::synth::query::Completion;
use crate::synth::search::{Posterior, Space};
use crate::synth::world::Strategy;

impl Strategy {
    pub(crate) fn evidence(self) -> Arc<dyn Evidence> {
        match self {
            Self::Default => Arc::new(AllEvidence::default()),
            Self::Paper => Arc::new(paper::Hints::default()),
        }
    }
}

/// What to ask next; nothing if the likeliest completion has been accepted whole.
pub fn next(
    model: &Model,
    ledger: &Ledger,
    posterior: &Posterior,
    space: &Space,
) -> Vec<Assertion> {
    let Some(likeliest) = posterior.completions.first() else { return Vec::new() };
    let blank = |completion| Draft::new(model, &ledger.accepted, completion);
    // Values exclude each other and nothing else, so they are best asked likeliest first.
    if let Some(offer) = likeliest.values.first() {
        let times_set_aside = |it: &&Completion| {
            let about_it = ledger.set_aside.iter().filter(|own| own.values[offer.hole].is_some());
            about_it.filter(|own| it.satisfies(own, model.graph())).count()
        };
        let next = posterior.completions.iter().min_by_key(times_set_aside);
        return blank(next.unwrap_or(likeliest)).whole().assertions();
    }
    if blank(likeliest).open().is_empty() {
        return Vec::new();
    }
    match model.world.settings.strategy {
        _ if ledger.wants_whole => blank(likeliest).whole().assertions(),
        Strategy::Default => bundle::choose(model, ledger, posterior),
        Strategy::Paper => paper::choose(model, ledger, posterior, space),
    }
}
