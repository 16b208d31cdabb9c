//! The paper's sampler: Metropolis-Hastings over completions. Each step picks a hole, proposes a new
//! filling for it, and never moves to a completion that a refused question describes.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::sketch::{HoleId, HoleKind, SourceId};
use crate::synth::answers::Ledger;
use crate::synth::model::{Model, Shape};
use crate::synth::query::{Completion, Fill, Part, Place, Tree};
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
    fn offered(&self, trees: &[usize], hole: HoleId) -> impl Iterator<Item = (Fill, f64)> {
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
        let choice = |hole| {
            let is_it = |(fill, _)| Some(fill) == completion.fills[hole];
            self.offered(&trees, hole).position(is_it).unwrap_or(0)
        };
        Some(State { choices: self.model.sketch.hole_ids().map(choice).collect(), trees })
    }

    /// The completion and its score, unless it has been refused.
    fn completion(&self, state: &State) -> Option<Completion> {
        let (model, graph) = (self.model, self.model.graph());
        let options =
            || self.space.iter().zip(&state.trees).map(|((_, trees), &tree)| &trees[tree]);
        let fill = |hole| Some(self.offered(&state.trees, hole).nth(state.choices[hole])?.0);
        let fills: Vec<_> = model.sketch.hole_ids().map(fill).collect();
        let trees: Vec<_> = options().map(|options| options.tree.clone()).collect();
        let within = |(source, options): (usize, &Options)| {
            options.prior
                + model.score_within(SourceId(source), &Shape::new(&options.tree, graph), &fills)
        };
        let cross = model.weights.score(|tally| {
            model.cross_signals(|source| Some(&*trees[source]), |hole| fills[hole], tally)
        });
        let completion = Completion {
            score: options().enumerate().map(within).sum::<f64>() + cross
                - self.mirror_images(&trees, &fills).ln(),
            trees,
            fills,
            values: Vec::new(),
            share: 0.0,
        };
        (!self.ledger.structural().any(|refusal| completion.satisfies(refusal, graph)))
            .then_some(completion)
    }

    /// How many states are this same completion, with the uses of a repeated table swapped. They
    /// share its weight.
    fn mirror_images(&self, trees: &[Arc<Tree>], fills: &[Option<Fill>]) -> f64 {
        let images = |(source, tree): (usize, &Arc<Tree>)| {
            let fixed = self.ledger.accepted.parts[source].tree.len();
            let whole = Part { tree: Tree::clone(tree), pinned: fixed, ..Part::default() };
            let own = fills.iter().flatten().filter(|fill| fill.source().0 == source);
            let places = || own.clone().filter_map(|fill| fill.place());
            let (mut symmetries, mut unmoved) = (0.0, 0.0);
            whole.embeds(tree, self.model.graph(), &mut |nodes| {
                symmetries += 1.0;
                unmoved += f64::from(
                    places()
                        .all(|place| tree.same(place, Place { node: nodes[place.node], ..place })),
                );
                false
            });
            symmetries / unmoved
        };
        trees.iter().enumerate().filter(|(_, tree)| tree.repeats() > 0).map(images).product()
    }

    /// A neighbour, and the log of the chance of proposing the way back over that of the way there.
    fn propose(&mut self, state: &State) -> Option<(State, f64)> {
        let sketch = &self.model.sketch;
        let hole = HoleId(self.rng.random_range(0..sketch.holes.len()));
        let (mut next, mut log_ratio) = (state.clone(), 0.0);
        let redrawn = match sketch.holes[hole].kind {
            HoleKind::Column => vec![hole],
            HoleKind::Value => return None,
            // Another join has other columns, so the holes that can see it are drawn again too.
            HoleKind::Table => {
                let source = sketch.source_of(hole)?;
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

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::db::{self, Cancel};
    use crate::profile::Profile;
    use crate::sketch::Sketch;
    use crate::synth::query::Context;
    use crate::synth::search::explore;
    use crate::synth::world::World;
    use crate::synth::{Answer, Claim, Settings, Strategy, TableRef};

    /// Total variation distance between the sampler's frequencies and weights worked out by hand,
    /// each for the tables of a join and the hole's column.
    fn distance(answers: &[Answer], exact: &[(&str, f64)]) -> f64 {
        let script = "CREATE TABLE a(id INTEGER PRIMARY KEY, x TEXT);
            CREATE TABLE b(a INT REFERENCES a, y TEXT, z TEXT);
            INSERT INTO a VALUES (1, 'k'), (2, 'k'), (3, 'n'), (4, 'n');
            INSERT INTO b VALUES (1, 'k', 'k'), (1, 'k', 'k'), (2, 'k', 'n'), (3, 'n', 'n'), (3, 'n', 'n');";
        let cancel = Cancel::new();
        let profile =
            Profile::build(db::from_script("test", script).unwrap(), &[], &cancel).unwrap();
        let world = Arc::new(World::new(
            profile,
            Settings { strategy: Strategy::Paper, ..Settings::default() },
        ));
        let sketch = Sketch::parse("SELECT ??c FROM ??t {??c ~ \"k\"}", &world.catalog).unwrap();
        let context = Arc::new(Context::new(world.clone(), sketch, &[]));
        let ledger = Ledger::replay(&context, answers).0;
        let model = Model::new(&context, Strategy::Paper.evidence(), 0, &cancel).unwrap();
        let (posterior, space) = explore(&model, &ledger, &cancel).unwrap();
        let mut gaps: HashMap<String, f64> = HashMap::new();
        for drawn in sample(&model, &ledger, &posterior, &space, 40_000) {
            let mut tables: Vec<&str> = drawn.trees[0]
                .tables
                .iter()
                .map(|&table| world.schema().table(table).name.as_str())
                .collect();
            tables.sort_unstable();
            let column = &world
                .schema()
                .column(context.terms.column(drawn.fills[0].unwrap().term().unwrap()))
                .name;
            *gaps.entry(format!("{} {column}", tables.concat())).or_default() += drawn.share;
        }
        let total: f64 = exact.iter().map(|(_, weight)| weight).sum();
        exact.iter().for_each(|(name, weight)| {
            *gaps.entry((*name).to_owned()).or_default() -= weight / total
        });
        gaps.values().map(|gap| gap.abs()).sum::<f64>() / 2.0
    }

    /// `e^(8 score - 2.5 tables)`, where the score is the share of values that match.
    fn weight(share: f64, tables: f64) -> f64 {
        (8.0 * share - 2.5 * tables).exp()
    }

    /// Joins of four tables hold under 0.5% of the weight. Uses of `b` mirror
    /// each other, but are one completion.
    fn exact() -> Vec<(&'static str, f64)> {
        let columns = [
            ("a x", 0.5),
            ("b y", 0.6),
            ("b z", 0.4),
            ("ab x", 0.5),
            ("ab y", 0.6),
            ("ab z", 0.4),
            ("bb y", 0.6),
            ("bb z", 0.4),
            ("abb x", 0.5),
            ("abb y", 0.6),
            ("abb z", 0.4),
            ("bbb y", 0.6),
            ("bbb z", 0.4),
        ];
        columns.map(|(name, share)| (name, weight(share, name.len() as f64 - 2.0))).into()
    }

    #[test]
    fn frequencies_match_the_exact_distribution() {
        let distance = distance(&[], &exact());
        assert!(distance < 0.02, "{distance}");
    }

    #[test]
    fn refused_completions_are_never_sampled_and_the_rest_keep_their_proportions() {
        let table = TableRef { table: "b".into(), alias: "b".into() };
        let claims = vec![
            Claim::Table { hole: "t".into(), table },
            Claim::Size { hole: "t".into(), tables: 1, complete: true },
        ];
        let left: Vec<_> =
            exact().into_iter().filter(|(name, _)| !name.starts_with("b ")).collect();
        let distance = distance(&[Answer::new(false, claims)], &left);
        assert!(distance < 0.035, "{distance}");
    }
}
