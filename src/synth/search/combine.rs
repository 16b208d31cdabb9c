//! Puts the sources' completions together, with the evidence and refusals that span several.

use std::sync::Arc;

use super::draw::Drawn;
use super::scope::Scope;
use super::{Roulette, log_sum};
use crate::db::{self, Cancel};
use crate::sketch::{HoleKind, Operand, SourceId};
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
                let expected = if is_last { 0.0 } else { self.expected(source, fill_of) };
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
            if is_last { self.most } else { self.most / 3 },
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

    /// A guess at what the sources after this one will add: the holes left to them, and the ties
    /// that reach into them.
    fn expected(&self, source: SourceId, fill_of: impl Fn(usize) -> Option<Fill>) -> f64 {
        let holes = &self.model.sketch.holes;
        let is_open = |side: &Operand| matches!(side, Operand::Hole(hole) if holes[hole.0].kind == HoleKind::Column && fill_of(hole.0).is_none());
        let waits = |hole: usize| {
            self.model.ties.iter().any(|tie| {
                tie.sides.iter().any(is_open)
                    && tie
                        .sides
                        .iter()
                        .any(|side| matches!(side, Operand::Hole(own) if own.0 == hole))
            })
        };
        let mut expected = 0.0;
        for scope in &self.scopes[..=source.0] {
            for domain in &scope.domains {
                let is_first = || holes[domain.hole].sources.iter().min() == Some(&scope.source);
                expected += match fill_of(domain.hole) {
                    Some(Fill::Column { source, column, .. })
                        if source == scope.source && waits(domain.hole) =>
                    {
                        domain.guide[column.0]
                    }
                    None if is_first() => domain.elsewhere,
                    _ => 0.0,
                };
            }
        }
        expected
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
