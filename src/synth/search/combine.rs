//! Puts the sources' completions together, with the evidence and refusals that span several.
//!
//! The sources are added one at a time. Every combination so far is paired with every completion
//! of the next source, and the pairs are then thinned by weight, so that the list stays short.

use std::sync::Arc;

use super::draw::Drawn;
use super::posterior::Posterior;
use super::sampling::{Roulette, log_sum, threshold};
use super::scope::{Domain, Scope};
use crate::db::{self, Cancel};
use crate::sketch::{HoleId, Operand, SourceId};
use crate::synth::answers::Ledger;
use crate::synth::model::Model;
use crate::synth::query::{Completion, Fill, Refinement, Tree};

/// No list is thinned to fewer than this.
pub const FEWEST: usize = 20;

/// A combination of completions of the first few sources.
#[derive(Default)]
struct Partial {
    trees: Vec<Arc<Tree>>,
    fills: Vec<Option<Fill>>,
    /// The sum of the sources' own scores.
    score: f64,
    /// The score of the evidence that spans them.
    cross: f64,
    /// The log of the factor by which sampling has raised its weight.
    boost: f64,
    /// The spanning refusals that are true of all its sources. Any left at the end rules it out.
    threats: Vec<usize>,
}

/// A combination with a completion of the next source, before the list is thinned.
struct Pair<'a> {
    partial: &'a Partial,
    drawn: &'a Drawn,
    /// By spanning refusal: it is true of `drawn`.
    meets: &'a [bool],
    cross: f64,
    /// The log weight by which it is kept, with a guess at what later sources will add.
    weight: f64,
}

/// The completions of the whole sketch, about `most` of them, from a list for each source.
pub fn combine(
    model: &Model,
    ledger: &Ledger,
    scopes: &[Scope],
    lists: &[Vec<Drawn>],
    most: usize,
    cancel: &Cancel,
) -> db::Result<Posterior> {
    let local = scopes.iter().flat_map(|scope| &scope.refusals);
    let spans = |refusal: &&Refinement| !local.clone().any(|own| std::ptr::eq(*own, *refusal));
    let spanning: Vec<_> = ledger.structural().filter(spans).collect();
    let (fills, threats) = (vec![None; model.sketch.holes.len()], (0..spanning.len()).collect());
    let mut partials = vec![Partial { fills, threats, ..Partial::default() }];
    for (source, list) in model.sketch.source_ids().zip(lists) {
        cancel.check()?;
        let stage = Stage { model, scopes, source };
        let meets = |drawn: &Drawn| {
            let holds =
                |it: &&Refinement| it.holds_in(source, &drawn.tree, &drawn.fills, model.graph());
            spanning.iter().map(holds).collect()
        };
        let meets: Vec<Vec<bool>> = list.iter().map(meets).collect();
        let room = if stage.is_last() { most } else { most.div_ceil(3).max(FEWEST) };
        partials = thin(stage.pairs(&partials, list, &meets), room, model.world.settings.seed);
    }
    let total = log_sum(partials.iter().map(|it| it.score + it.cross + it.boost));
    let finish = |Partial { trees, fills, score, cross, boost, .. }| {
        let share = (score + cross + boost - total).exp();
        Completion { trees, fills, values: Vec::new(), score: score + cross, share }
    };
    let mut completions: Vec<_> = partials.into_iter().map(finish).collect();
    completions.sort_by(|a, b| b.score.total_cmp(&a.score));
    Ok(Posterior { completions, total })
}

/// Keeps the heavy pairs and a sample of the light ones, about `room` in all.
fn thin(pairs: Vec<Pair>, room: usize, seed: u64) -> Vec<Partial> {
    let threshold = threshold(pairs.iter().map(|pair| pair.weight).collect(), room);
    let mut roulette = Roulette::new(seed);
    let keep = |Pair { partial, drawn, meets, cross, weight }| {
        let lifted = roulette.spin((weight - threshold).exp())?;
        Some(Partial {
            trees: partial.trees.iter().chain([&drawn.tree]).cloned().collect(),
            fills: partial.fills.iter().zip(&drawn.fills).map(|(old, new)| old.or(*new)).collect(),
            score: partial.score + drawn.score,
            cross,
            boost: partial.boost + drawn.boost + lifted.ln(),
            threats: partial.threats.iter().copied().filter(|&refusal| meets[refusal]).collect(),
        })
    };
    pairs.into_iter().filter_map(keep).collect()
}

/// The adding of one source.
struct Stage<'a> {
    model: &'a Model,
    scopes: &'a [Scope<'a>],
    source: SourceId,
}

impl Stage<'_> {
    fn is_last(&self) -> bool {
        self.source.0 + 1 == self.scopes.len()
    }

    /// Every pairing that fills no hole twice, leaves none unfillable, and has not been refused.
    fn pairs<'p>(
        &self,
        partials: &'p [Partial],
        list: &'p [Drawn],
        meets: &'p [Vec<bool>],
    ) -> Vec<Pair<'p>> {
        let (model, shared, waiting) = (self.model, self.shared(), self.waiting());
        let mut pairs = Vec::new();
        for partial in partials {
            for (drawn, meets) in list.iter().zip(meets) {
                let fits = |&(hole, can_wait): &(HoleId, bool)| match drawn.fills[hole] {
                    Some(_) => partial.fills[hole].is_none(),
                    None => partial.fills[hole].is_some() || can_wait,
                };
                let is_refused = self.is_last() && partial.threats.iter().any(|&at| meets[at]);
                if is_refused || !shared.iter().all(fits) {
                    continue;
                }
                let fill_of = |hole: HoleId| drawn.fills[hole].or(partial.fills[hole]);
                let tree_of = |source: SourceId| match source == self.source {
                    true => Some(&*drawn.tree),
                    false => partial.trees.get(source.0).map(|tree| &**tree),
                };
                let cross =
                    model.weights.score(|tally| model.cross_signals(tree_of, fill_of, tally));
                let to_come: f64 = waiting.iter().map(|&it| self.to_come(it, fill_of)).sum();
                let weight =
                    partial.score + partial.boost + drawn.score + drawn.boost + cross + to_come;
                pairs.push(Pair { partial, drawn, meets, cross, weight });
            }
        }
        pairs
    }

    /// This source's holes that another could fill instead, each with whether a later one could.
    fn shared(&self) -> Vec<(HoleId, bool)> {
        let later = self.scopes[self.source.0 + 1..].iter().flat_map(|scope| &scope.domains);
        let holes = self.scopes[self.source].domains.iter().map(|domain| domain.hole);
        let shared = holes.filter(|&hole| self.model.sketch.holes[hole].sources.len() > 1);
        shared.map(|hole| (hole, later.clone().any(|domain| domain.hole == hole))).collect()
    }

    /// The holes of the sources so far that a later source could fill, or is tied to.
    fn waiting(&self) -> Vec<(SourceId, &Domain)> {
        let holes = &self.model.sketch.holes;
        let sees_later = |hole: HoleId| holes[hole].sources.iter().any(|&it| it > self.source);
        let waits = |hole: HoleId| {
            let partners = self.model.ties.iter().filter_map(|tie| tie.opposite(hole)?.hole());
            partners.chain([hole]).any(sees_later)
        };
        let scopes = self.scopes[..=self.source.0].iter();
        let domains = scopes.flat_map(|scope| scope.domains.iter().map(|it| (scope.source, it)));
        domains.filter(|(_, domain)| waits(domain.hole)).collect()
    }

    /// A guess at what the later sources will add for a waiting hole: its ties if it is filled and
    /// they cannot be scored yet, or its score elsewhere if it is still open.
    fn to_come(
        &self,
        (own, domain): (SourceId, &Domain),
        fill_of: impl Fn(HoleId) -> Option<Fill>,
    ) -> f64 {
        let mut partners = self.model.ties.iter().filter_map(|tie| tie.opposite(domain.hole));
        let is_open = |side: Operand| side.hole().is_some_and(|hole| fill_of(hole).is_none());
        match fill_of(domain.hole) {
            Some(Fill::Term { source, term, .. }) if source == own && partners.any(is_open) => {
                domain.guide[term]
            }
            // An open hole waits in each source that it sees, but counts once.
            None if self.model.sketch.holes[domain.hole].sources.iter().min() == Some(&own) => {
                domain.elsewhere
            }
            _ => 0.0,
        }
    }
}
