//! Fits weights by maximum likelihood: the query meant should be probable among its rivals.
//!
//! The rivals are the completions that the search lists under the present weights. Other weights
//! multiply each one's share by `e` to the change in its score, so no search is repeated.

use std::sync::Arc;

use super::tasks::Task;
use crate::db::Cancel;
use crate::synth::answers::Ledger;
use crate::synth::model::signal::Signal;
use crate::synth::model::{AllEvidence, Model};
use crate::synth::query::Completion;
use crate::synth::search::explore;

/// Rivals that are all kept; of the lighter ones, about as many again stand for the rest.
const HEAVIEST: usize = 150;
const STEPS: usize = 80;

/// One task's rivals, the query meant among them.
pub struct Example(Vec<Rival>);

struct Rival {
    share: f64,
    /// How much more it has of each signal than the query meant, by position among the signals.
    excess: Vec<(u16, f32)>,
}

impl Example {
    pub fn new(task: &Task, signals: &[Signal]) -> Option<Self> {
        let (meant, cancel) = (task.meant.as_ref()?, Cancel::new());
        let model = Model::new(&task.context, Arc::new(AllEvidence::default()), 0, &cancel).ok()?;
        let mut all = explore(&model, &Ledger::replay(&model, &[]).0, &cancel).ok()?.0;
        let listed =
            all.completions.iter().position(|it| it.satisfies(&meant.accepted, model.graph()));
        let right = match listed {
            Some(at) => all.completions.remove(at),
            None => explore(&model, meant, &cancel).ok()?.0.completions.into_iter().next()?,
        };
        let amounts = |completion: &Completion| {
            let mut amounts = vec![0.0; signals.len()];
            for (signal, amount) in
                model.weights.notes(|it| model.completion_signals(completion, it)).signals
            {
                let at = signals.iter().position(|known| known.name == signal.name);
                at.into_iter().for_each(|at| amounts[at] += amount);
            }
            amounts
        };
        let own = amounts(&right);
        let rival = |run: &[Completion]| {
            let excess =
                amounts(&run[0]).into_iter().zip(&own).map(|(its, own)| (its - own) as f32);
            let excess = (0..).zip(excess).filter(|(_, excess)| excess.abs() > 1e-6).collect();
            Rival { share: run.iter().map(|completion| completion.share).sum(), excess }
        };
        let (heavy, light) = all.completions.split_at(all.completions.len().min(HEAVIEST));
        let rivals = heavy.chunks(1).chain(light.chunks(light.len() / HEAVIEST + 1)).map(rival);
        let itself = Rival { share: (right.score - all.total).exp(), excess: Vec::new() };
        Some(Self(rivals.chain([itself]).collect()))
    }

    /// Adds `count` times the gradient of the negative log likelihood, with the weights moved by
    /// `shift`. That gradient is the rivals' mean excess.
    fn add_gradient(&self, shift: &[f64], count: f64, gradient: &mut [f64]) {
        let weight = |rival: &Rival| {
            let gain = rival.excess.iter().map(|&(at, it)| shift[usize::from(at)] * f64::from(it));
            rival.share * gain.sum::<f64>().min(300.0).exp()
        };
        let weights: Vec<f64> = self.0.iter().map(weight).collect();
        let scale = count / weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for (rival, weight) in self.0.iter().zip(weights) {
            for &(at, excess) in &rival.excess {
                gradient[usize::from(at)] += scale * weight * f64::from(excess);
            }
        }
    }
}

/// The best weights for examples that each count so many times. Moving a weight by `d` costs
/// `ridge * d² / 2`, so a signal that the examples say little about stays where it is.
///
/// The descent is Rprop: each weight has a step of its own, which grows while its gradient keeps
/// its sign and halves when that turns.
pub fn fit(examples: &[(&Example, f64)], signals: &[Signal], ridge: f64) -> Vec<(Signal, f64)> {
    let (mut shift, mut steps) = (vec![0.0; signals.len()], vec![0.05_f64; signals.len()]);
    let mut last = shift.clone();
    for _ in 0..STEPS {
        let mut gradient: Vec<f64> = shift.iter().map(|shift| ridge * shift).collect();
        examples.iter().for_each(|(it, count)| it.add_gradient(&shift, *count, &mut gradient));
        for at in (0..signals.len()).filter(|&at| gradient[at] != 0.0) {
            steps[at] =
                (steps[at] * if gradient[at] * last[at] < 0.0 { 0.5 } else { 1.2 }).min(0.5);
            shift[at] -= steps[at].copysign(gradient[at]);
        }
        last = gradient;
    }
    signals.iter().zip(shift).map(|(&signal, shift)| (signal, signal.weight + shift)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::model::joins::{TABLE, VIEW};

    #[test]
    fn a_weight_moves_to_the_observed_odds_and_an_unseen_one_stays() {
        // Two completions start out equally likely. The one with a further table is meant once in four.
        let pair = |excess| {
            Example(vec![
                Rival { share: 0.5, excess: vec![(0, excess)] },
                Rival { share: 0.5, excess: vec![] },
            ])
        };
        let fitted = fit(&[(&pair(1.0), 3.0), (&pair(-1.0), 1.0)], &[TABLE, VIEW], 0.0);
        assert!((fitted[0].1 - (TABLE.weight - 3.0_f64.ln())).abs() < 0.01, "{fitted:?}");
        assert_eq!(fitted[1].1, VIEW.weight);
    }
}
