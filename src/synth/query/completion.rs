//! A completion: one way to fill a sketch's holes, with its weight.

use std::sync::Arc;

use super::refinement::{Fill, Refinement};
use super::tree::Tree;
use crate::sketch::{HoleId, Literal};
use crate::synth::world::Graph;

/// A constant that could fill a value hole.
#[derive(Clone, Debug)]
pub struct Offer {
    pub hole: HoleId,
    pub literal: Literal,
    pub reason: String,
    /// The chance that it is meant, given the term that the hole is compared with.
    pub chance: f64,
}

/// Each tree begins with the accepted refinement's nodes, in their order.
#[derive(Clone, Debug)]
pub struct Completion {
    pub trees: Vec<Arc<Tree>>,
    pub fills: Vec<Option<Fill>>,
    /// Values beyond the accepted ones. A value hole stays open until its term has been accepted.
    pub values: Vec<Offer>,
    /// The log of its weight, on a scale that the whole session shares.
    pub score: f64,
    /// The share of the probability that it stands for: its own, and that of any lighter ones for
    /// which it was sampled.
    pub share: f64,
}

impl Completion {
    /// Whether all of a refinement's claims are true of this completion.
    pub fn satisfies(&self, refinement: &Refinement, graph: &Graph) -> bool {
        let agrees = |offer: &Offer| {
            refinement.values[offer.hole].as_ref().is_none_or(|value| *value == offer.literal)
        };
        let holds = |source| refinement.holds_in(source, &self.trees[source], &self.fills, graph);
        refinement.sources().all(holds) && self.values.iter().all(agrees)
    }
}
