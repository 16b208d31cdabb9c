//! Chooses the next question's claims, by the default strategy or the paper's.

mod bundle;
mod draft;
mod paper;
mod sampler;

use std::collections::HashMap;

pub use draft::{Draft, fill_claim};

use super::Strategy;
use super::claim::Claim;
use super::completion::Completion;
use super::ledger::Ledger;
use super::model::Model;
use super::search::{Posterior, Space};
use draft::Fact;

/// The claims to ask next; none if the likeliest completion has been accepted whole.
pub fn next_claims(
    model: &Model,
    ledger: &Ledger,
    posterior: &Posterior,
    space: &Space,
) -> Vec<Claim> {
    let Some(likeliest) = posterior.completions.first() else { return Vec::new() };
    if Draft::new(model, &ledger.accepted, likeliest).open().is_empty() {
        return Vec::new();
    }
    match model.world.settings.strategy {
        Strategy::Default => {
            bundle::choose(&mut Judge::new(model, ledger, &posterior.completions), posterior)
        }
        Strategy::Paper => {
            // If the samples offer no question, every completion found is a candidate.
            let samples = sampler::sample(model, ledger, posterior, space, sampler::STEPS);
            [&samples, &posterior.completions]
                .into_iter()
                .find_map(|completions| paper::choose(&mut Judge::new(model, ledger, completions)))
                .unwrap_or_default()
        }
    }
}

/// Tells which of some completions would answer yes to a draft.
struct Judge<'a> {
    model: &'a Model,
    ledger: &'a Ledger,
    completions: &'a [Completion],
    facts: HashMap<Fact, Vec<bool>>,
}

impl<'a> Judge<'a> {
    fn new(model: &'a Model, ledger: &'a Ledger, completions: &'a [Completion]) -> Self {
        Self { model, ledger, completions, facts: HashMap::new() }
    }

    /// Quickly, and wrongly only where a table is used twice.
    fn roughly(&mut self, draft: &Draft) -> Vec<bool> {
        self.narrowed(vec![true; self.completions.len()], &draft.facts)
    }

    fn narrowed(&mut self, mut agrees: Vec<bool>, facts: &[Fact]) -> Vec<bool> {
        for &fact in facts {
            let holds = self.facts.entry(fact).or_insert_with(|| {
                self.completions
                    .iter()
                    .map(|completion| fact.holds(completion, &self.model.world.graph))
                    .collect()
            });
            agrees.iter_mut().zip(holds).for_each(|(agrees, holds)| *agrees &= *holds);
        }
        agrees
    }

    fn exactly(&mut self, draft: &Draft) -> Vec<bool> {
        let question = self.ledger.with(&draft.claims(), &self.model.world, &self.model.sketch);
        let rough = self.roughly(draft);
        self.completions
            .iter()
            .zip(rough)
            .map(|(completion, rough)| {
                rough && completion.satisfies(&question, &self.model.world.graph)
            })
            .collect()
    }
}
