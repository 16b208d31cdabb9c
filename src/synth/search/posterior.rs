//! The outcome of a search: the completions that the answers allow, with their probabilities.

use crate::synth::query::{Completion, Offer, Refinement};
use crate::synth::world::Graph;

/// Values of one hole that are listed; the last stands for the rest.
const LISTED_VALUES: usize = 50;

#[derive(Default)]
pub struct Posterior {
    /// Likeliest first; their shares add up to 1. Empty if none was found at the widest bounds.
    pub completions: Vec<Completion>,
    /// The log of their summed weight.
    pub total: f64,
}

impl Posterior {
    /// The chance that a refinement is true.
    pub fn chance(&self, refinement: &Refinement, graph: &Graph) -> f64 {
        let agreeing = self.completions.iter().filter(|it| it.satisfies(refinement, graph));
        agreeing.fold(0.0, |sum, completion| sum + completion.share).min(1.0)
    }

    /// Multiplies the weight of the completions that satisfy a refinement.
    pub fn discount(&mut self, refinement: &Refinement, factor: f64, graph: &Graph) {
        for completion in self.completions.iter_mut().filter(|it| it.satisfies(refinement, graph)) {
            (completion.share, completion.score) =
                (completion.share * factor, completion.score + factor.ln());
        }
        let left: f64 = self.completions.iter().map(|completion| completion.share).sum();
        self.completions.iter_mut().for_each(|completion| completion.share /= left);
        self.completions.sort_by(|a, b| b.score.total_cmp(&a.score));
        self.total += left.ln();
    }

    /// One completion, divided among the values on offer for a hole.
    pub fn of_values(completion: &Completion, offers: &[Offer]) -> Self {
        let with = |offer: &Offer| Completion {
            values: vec![offer.clone()],
            score: completion.score + offer.chance.ln(),
            share: offer.chance,
            ..completion.clone()
        };
        let mut completions: Vec<_> = offers.iter().take(LISTED_VALUES).map(with).collect();
        if let Some(last) = completions.last_mut() {
            last.share += offers.iter().skip(LISTED_VALUES).map(|offer| offer.chance).sum::<f64>();
        }
        Self { completions, total: completion.score }
    }
}
