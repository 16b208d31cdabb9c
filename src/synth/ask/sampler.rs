//! The paper's sampler: Metropolis-Hastings over completions. Each step picks a hole, proposes a new
//! filling for it, and never moves to a completion that a refused question describes.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sketch::{HoleKind, SourceId};
use crate::synth::completion::Completion;
use crate::synth::ledger::Ledger;
use crate::synth::model::{Model, Shape};
use crate::synth::refinement::Fill;
use crate::synth::search::{Options, Posterior, Space};

pub const STEPS: usize = 4000;
/// Steps discarded at the start, while the chain forgets where it began.
const BURN_IN: usize = 200;
/// Proposals follow the weights to this power. The paper's uniform proposals are nearly always
/// rejected once the weights are sharp; flatter ones than the target still reach every mode.
const FLATTENING: f64 = 0.7;

/// A completion, as positions in the space: a tree for each source, and for each hole one of the
/// choices that those trees offer.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    trees: Vec<usize>,
    choices: Vec<usize>,
}

struct Chain<'a> {
    model: &'a Model,
    ledger: &'a Ledger,
    space: &'a Space,
    /// By source: the weights with which its trees are proposed.
    tree_weights: Vec<Vec<f64>>,
    rng: ChaCha8Rng,
}

/// The distinct completions visited, each with the share of the steps spent there.
pub fn sample(
    model: &Model,
    ledger: &Ledger,
    posterior: &Posterior,
    space: &Space,
    steps: usize,
) -> Vec<Completion> {
    let flattened = |trees: &[Options]| {
        let best = trees.iter().map(|options| options.total).fold(f64::NEG_INFINITY, f64::max);
        trees.iter().map(|options| (FLATTENING * (options.total - best)).exp()).collect()
    };
    let tree_weights = space.iter().map(|(_, trees)| flattened(trees)).collect();
    let mut chain = Chain {
        model,
        ledger,
        space,
        tree_weights,
        rng: ChaCha8Rng::seed_from_u64(model.world.settings.seed),
    };
    chain.rng.set_stream(ledger.refused.len() as u64);
    let Some(mut state) = posterior.completions.first().and_then(|first| chain.locate(first))
    else {
        return Vec::new();
    };
    let mut score =
        chain.completion(&state).map_or(f64::NEG_INFINITY, |completion| completion.score);
    let mut visits: BTreeMap<State, usize> = BTreeMap::new();
    for step in 0..BURN_IN + steps {
        if let Some((proposed, log_ratio)) = chain.propose(&state)
            && let Some(completion) = chain.completion(&proposed)
            && chain.rng.random::<f64>().ln() < completion.score - score + log_ratio
        {
            (state, score) = (proposed, completion.score);
        }
        if step >= BURN_IN {
            *visits.entry(state.clone()).or_default() += 1;
        }
    }
    let visited = visits.into_iter().filter_map(|(state, count)| {
        Some(Completion { share: count as f64 / steps as f64, ..chain.completion(&state)? })
    });
    let mut samples: Vec<_> = visited.collect();
    samples.sort_by(|a, b| b.share.total_cmp(&a.share));
    samples
}

impl Chain<'_> {
    /// What a hole can be in these trees, with the weights with which each is proposed.
    fn offered(&self, trees: &[usize], hole: usize) -> impl Iterator<Item = (Fill, f64)> {
        let lists = self.space.iter().zip(trees).filter_map(move |((holes, trees), &tree)| {
            Some(&trees[tree].choices[holes.iter().position(|&own| own == hole)?])
        });
        lists.flatten().filter_map(|choice| Some((choice.fill?, choice.weight.powf(FLATTENING))))
    }

    fn locate(&self, completion: &Completion) -> Option<State> {
        let position = |((_, trees), tree): (&(_, Vec<Options>), _)| {
            trees.iter().position(|options| Arc::ptr_eq(&options.tree, tree))
        };
        let trees: Vec<usize> =
            self.space.iter().zip(&completion.trees).map(position).collect::<Option<_>>()?;
        let choice = |(hole, fill): (usize, &Option<Fill>)| {
            self.offered(&trees, hole).position(|(offered, _)| Some(offered) == *fill).unwrap_or(0)
        };
        Some(State { choices: completion.fills.iter().enumerate().map(choice).collect(), trees })
    }

    /// The completion and its score, unless it has been refused.
    fn completion(&self, state: &State) -> Option<Completion> {
        let (model, graph) = (self.model, &self.model.world.graph);
        let options =
            || self.space.iter().zip(&state.trees).map(|((_, trees), &tree)| &trees[tree]);
        let fills: Vec<_> = state
            .choices
            .iter()
            .enumerate()
            .map(|(hole, &choice)| {
                self.offered(&state.trees, hole).nth(choice).map(|(fill, _)| fill)
            })
            .collect();
        let trees: Vec<_> = options().map(|options| options.tree.clone()).collect();
        let within = |(source, options): (usize, &Options)| {
            options.prior
                + model.score_within(SourceId(source), &Shape::new(&options.tree, graph), &fills)
        };
        let cross = model.weights.score(|tally| {
            model.cross_signals(|source| Some(&*trees[source.0]), |hole| fills[hole], tally)
        });
        let completion = Completion {
            score: options().enumerate().map(within).sum::<f64>() + cross,
            trees,
            fills,
            share: 0.0,
        };
        (!self.ledger.structural().any(|refusal| completion.satisfies(refusal, graph)))
            .then_some(completion)
    }

    /// A neighbour, and the log of the chance of proposing the way back over that of the way there.
    fn propose(&mut self, state: &State) -> Option<(State, f64)> {
        let sketch = &self.model.sketch;
        let hole = self.rng.random_range(0..sketch.holes.len());
        let (mut next, mut log_ratio) = (state.clone(), 0.0);
        let redrawn = match sketch.holes[hole].kind {
            HoleKind::Column => vec![hole],
            HoleKind::Value => return None,
            // Another join has other columns, so the holes that can see it are drawn again too.
            HoleKind::Table => {
                let source = sketch
                    .sources
                    .iter()
                    .position(|source| source.hole.is_some_and(|own| own.0 == hole))?;
                let weights = &self.tree_weights[source];
                next.trees[source] = WeightedIndex::new(weights).ok()?.sample(&mut self.rng);
                log_ratio += (weights[state.trees[source]] / weights[next.trees[source]]).ln();
                self.space[source].0.clone()
            }
        };
        for hole in redrawn {
            let [back, forth] = [state, &next].map(|state| {
                self.offered(&state.trees, hole).map(|(_, weight)| weight).collect::<Vec<_>>()
            });
            next.choices[hole] = WeightedIndex::new(&forth).ok()?.sample(&mut self.rng);
            let chance =
                |weights: &[f64], choice: usize| weights[choice] / weights.iter().sum::<f64>();
            log_ratio +=
                (chance(&back, state.choices[hole]) / chance(&forth, next.choices[hole])).ln();
        }
        Some((next, log_ratio))
    }
}
