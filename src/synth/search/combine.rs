//! Puts the sources' completions together, with the evidence and refusals that span several.

use std::sync::Arc;

use super::draw::Drawn;
use super::scope::{Domain, Scope};
use super::{FEWEST, Roulette, log_sum};
use crate::db::{self, Cancel};
use crate::sketch::{HoleId, Operand, SourceId};
use crate::synth::completion::Completion;
use crate::synth::ledger::Ledger;
use crate::synth::model::Model;
use crate::synth::refinement::{Fill, Refinement};
use crate::synth::tree::Tree;

/// Completions of the first few sources.
struct Partial {
    trees: Vec<Arc<Tree>>,
    fills: Vec<Option<Fill>>,
    /// The sum of the sources' own scores.
    score: f64,
    /// What the sources add together.
    cross: f64,
    boost: f64,
    /// The spanning refusals that it has met so far.
    meets: Vec<usize>,
}

pub struct Combiner<'a> {
    model: &'a Model,
    scopes: &'a [Scope<'a>],
    spanning: Vec<&'a Refinement>,
    most: usize,
}

impl<'a> Combiner<'a> {
    pub fn new(model: &'a Model, ledger: &'a Ledger, scopes: &'a [Scope<'a>], most: usize) -> Self {
        let is_local = |refusal: &Refinement| {
            scopes.iter().any(|scope| scope.refusals.iter().any(|own| std::ptr::eq(*own, refusal)))
        };
        Self {
            model,
            scopes,
            spanning: ledger.structural().filter(|refusal| !is_local(refusal)).collect(),
            most,
        }
    }

    /// The completions of the whole sketch, likeliest first, and the log of their summed weight.
    pub fn combine(
        &self,
        lists: &[Vec<Drawn>],
        cancel: &Cancel,
    ) -> db::Result<(Vec<Completion>, f64)> {
        let fills = vec![None; self.model.sketch.holes.len()];
        let mut partials = vec![Partial {
            trees: Vec::new(),
            fills,
            score: 0.0,
            cross: 0.0,
            boost: 0.0,
            meets: (0..self.spanning.len()).collect(),
        }];
        for (source, list) in lists.iter().enumerate() {
            cancel.check()?;
            partials = self.extend(&partials, SourceId(source), list);
        }
        let total =
            log_sum(partials.iter().map(|partial| partial.score + partial.cross + partial.boost));
        let finish = |Partial { trees, fills, score, cross, boost, .. }| Completion {
            trees,
            fills,
            score: score + cross,
            share: (score + cross + boost - total).exp(),
        };
        let mut completions: Vec<_> = partials.into_iter().map(finish).collect();
        completions.sort_by(|a, b| b.score.total_cmp(&a.score));
        Ok((completions, total))
    }

    fn extend(&self, partials: &[Partial], source: SourceId, list: &[Drawn]) -> Vec<Partial> {
        let (model, is_last) = (self.model, source.0 + 1 == self.scopes.len());
        let met = |drawn: &Drawn| {
            self.spanning
                .iter()
                .map(|refusal| {
                    refusal.holds_in(source, &drawn.tree, &drawn.fills, &model.world.graph)
                })
                .collect()
        };
        let meets: Vec<Vec<bool>> = list.iter().map(met).collect();
        let later = |hole: usize| {
            self.scopes[source.0 + 1..]
                .iter()
                .any(|scope| scope.domains.iter().any(|domain| domain.hole == hole))
        };
        let shared = self.scopes[source.0]
            .domains
            .iter()
            .map(|domain| domain.hole)
            .filter(|&hole| model.sketch.holes[hole].sources.len() > 1);
        let shared: Vec<(usize, bool)> = shared.map(|hole| (hole, later(hole))).collect();
        let waiting = self.waiting(source);
        let mut pairs = Vec::new();
        for partial in partials {
            for (drawn, meets) in list.iter().zip(&meets) {
                let filled_once =
                    |&(hole, later): &(usize, bool)| match (partial.fills[hole], drawn.fills[hole])
                    {
                        (None, None) => later,
                        (before, now) => before.is_none() || now.is_none(),
                    };
                if !shared.iter().all(filled_once)
                    || (is_last && partial.meets.iter().any(|&refusal| meets[refusal]))
                {
                    continue;
                }
                let fill_of = |hole: usize| drawn.fills[hole].or(partial.fills[hole]);
                let tree_of = |other: SourceId| {
                    if other == source {
                        Some(&*drawn.tree)
                    } else {
                        partial.trees.get(other.0).map(|tree| &**tree)
                    }
                };
                let cross =
                    model.weights.score(|tally| model.cross_signals(tree_of, fill_of, tally));
                let expected = self.expected(&waiting, fill_of);
                pairs.push((
                    partial,
                    drawn,
                    meets,
                    cross,
                    partial.score + partial.boost + drawn.score + drawn.boost + cross + expected,
                ));
            }
        }
        let threshold = threshold(
            pairs.iter().map(|pair| pair.4).collect(),
            if is_last { self.most } else { self.most.div_ceil(3).max(FEWEST) },
        );
        let mut roulette = Roulette::new(model.world.settings.seed);
        let joined = pairs.into_iter().filter_map(|(partial, drawn, meets, cross, weight)| {
            let lifted = roulette.spin((weight - threshold).exp())?;
            Some(Partial {
                trees: partial.trees.iter().chain([&drawn.tree]).cloned().collect(),
                fills: partial
                    .fills
                    .iter()
                    .zip(&drawn.fills)
                    .map(|(before, now)| before.or(*now))
                    .collect(),
                score: partial.score + drawn.score,
                cross,
                boost: partial.boost + drawn.boost + lifted.ln(),
                meets: partial.meets.iter().copied().filter(|&refusal| meets[refusal]).collect(),
            })
        });
        joined.collect()
    }

    /// The holes of the sources so far that a later source could fill, or is tied to.
    fn waiting(&self, source: SourceId) -> Vec<(SourceId, &Domain)> {
        let holes = &self.model.sketch.holes;
        let reaches_later = |side: &Operand| match side {
            Operand::Hole(hole) => holes[hole.0].sources.iter().any(|other| *other > source),
            Operand::Column { .. } => false,
        };
        let waits = |hole: usize| {
            let own = Operand::Hole(HoleId(hole));
            reaches_later(&own)
                || self
                    .model
                    .ties
                    .iter()
                    .any(|tie| tie.sides.contains(&own) && tie.sides.iter().any(reaches_later))
        };
        let domains = self.scopes[..=source.0]
            .iter()
            .flat_map(|scope| scope.domains.iter().map(|domain| (scope.source, domain)));
        domains.filter(|(_, domain)| waits(domain.hole)).collect()
    }

    /// A guess at what the later sources will add for those holes.
    fn expected(
        &self,
        waiting: &[(SourceId, &Domain)],
        fill_of: impl Fn(usize) -> Option<Fill>,
    ) -> f64 {
        let guess = |&(own, domain): &(SourceId, &Domain)| match fill_of(domain.hole) {
            Some(Fill::Column { source, column, .. })
                if source == own && !self.is_resolved(domain.hole, &fill_of) =>
            {
                domain.guide[column.0]
            }
            None if self.model.sketch.holes[domain.hole].sources.iter().min() == Some(&own) => {
                domain.elsewhere
            }
            _ => 0.0,
        };
        waiting.iter().map(guess).sum()
    }

    /// Whether all the holes that this one is tied to are filled, so that its ties have been scored.
    fn is_resolved(&self, hole: usize, fill_of: impl Fn(usize) -> Option<Fill>) -> bool {
        let is_filled =
            |side: &Operand| !matches!(side, Operand::Hole(other) if fill_of(other.0).is_none());
        self.model
            .ties
            .iter()
            .filter(|tie| tie.sides.contains(&Operand::Hole(HoleId(hole))))
            .all(|tie| tie.sides.iter().all(is_filled))
    }
}

/// The log weight below which items are sampled, so that at most about `most` are left.
fn threshold(mut weights: Vec<f64>, most: usize) -> f64 {
    if weights.len() <= most {
        return f64::NEG_INFINITY;
    }
    let (_, _, light) = weights.select_nth_unstable_by(most / 2, |a, b| b.total_cmp(a));
    log_sum(light.iter().copied()) - (most as f64 / 2.0).ln()
}
