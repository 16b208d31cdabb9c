//! The paper's strategy: soft constraints as the only evidence, completions sampled by
//! Metropolis-Hastings, and one hole a question.

mod choice;
mod evidence;
mod sampler;

pub use evidence::Hints;

use super::judge::Judge;
use crate::synth::answers::{Assertion, Ledger};
use crate::synth::model::Model;
use crate::synth::search::{Posterior, Space};

pub fn choose(
    model: &Model,
    ledger: &Ledger,
    posterior: &Posterior,
    space: &Space,
) -> Vec<Assertion> {
    let among = |completions| choice::choose(&mut Judge::new(model, ledger, completions));
    let samples = sampler::sample(model, ledger, posterior, space, sampler::STEPS);
    // If the samples offer no question, every completion found is a candidate.
    among(&samples).or_else(|| among(&posterior.completions)).unwrap_or_default()
}
