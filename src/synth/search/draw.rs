//! Lists one source's completions. The heavy ones are all listed; the light ones are sampled in
//! proportion to their weight, and each one drawn takes on the weight of those passed over. Sums
//! over the list are then right however many completions there are.

use std::collections::HashSet;
use std::sync::Arc;

use super::options::{Choice, Options};
use super::sampling::{Roulette, log_sum};
use super::scope::Scope;
use super::trees::Found;
use crate::sketch::HoleId;
use crate::synth::model::{Seat, Shape};
use crate::synth::query::{Fill, Tree, filled};

/// Trees laid out, and partial fillings visited in one pass, for each completion wanted.
const TREES_EACH: usize = 2;
const VISITS_EACH: usize = 60;
const PASSES: usize = 24;
/// The trees that are filled greedily if no pass finds a completion.
const DIVES: usize = 20;
/// The choices kept in memory for all the trees together, which matters when tables are very wide.
const MOST_CHOICES: usize = 300_000;

/// One source's tree, and the holes that are filled from it.
#[derive(Clone)]
pub struct Drawn {
    pub tree: Arc<Tree>,
    pub fills: Vec<Option<Fill>>,
    pub score: f64,
    /// The log of the factor by which sampling has raised its weight.
    pub boost: f64,
}

/// How fine a list is wanted.
#[derive(Clone, Copy)]
pub struct Detail {
    /// A completion is listed for sure if it has at least one part in this many of the weight.
    pub parts: usize,
    /// Go on into the light ones until the list is long: other sources may yet make them heavy.
    pub fill_up: bool,
}

pub struct Drawer<'a> {
    scope: &'a Scope<'a>,
    waiting: &'a [Found],
    pub laid_out: Vec<Options>,
    choices: usize,
    /// The log of the weight found, on the scale of the trees' bounds.
    pub total: f64,
}

impl<'a> Drawer<'a> {
    pub fn new(scope: &'a Scope<'a>, trees: &'a [Found]) -> Self {
        Self { scope, waiting: trees, laid_out: Vec::new(), choices: 0, total: f64::NEG_INFINITY }
    }

    /// Lays out the trees that could weigh more than `floor`, given the weight laid out so far.
    fn lay_out(&mut self, most: usize, floor: impl Fn(f64) -> f64) -> f64 {
        let mut total = log_sum(self.laid_out.iter().map(|options| options.total));
        while let Some((found, rest)) = self.waiting.split_first().filter(|(found, _)| {
            found.bound > floor(total) && self.laid_out.len() < most && self.choices < MOST_CHOICES
        }) {
            self.waiting = rest;
            if let Some(options) = Options::new(self.scope, found) {
                total = log_sum([total, options.total]);
                self.choices += options.choices.iter().map(Vec::len).sum::<usize>();
                self.laid_out.push(options);
            }
        }
        total
    }

    /// Walks the completions with a threshold below which they are sampled, and lowers the
    /// threshold until the list is as fine as wanted.
    pub fn draw(&mut self, detail: Detail) -> Vec<Drawn> {
        let (resolution, most) = ((detail.parts as f64).ln(), detail.parts * TREES_EACH);
        let mut threshold = self.lay_out(most, |total| total - resolution - 2.0) - resolution;
        let mut drawn = Vec::new();
        // Refusals and clashes between holes can leave little of the weight that the sums promised.
        for _ in 0..if threshold.is_finite() { PASSES } else { 0 } {
            let pass =
                self.pass(threshold, detail.parts * (VISITS_EACH + 3 * self.scope.domains.len()));
            let found = threshold + pass.weight.ln();
            let cut_short = pass.visits_left == 0;
            let is_all = !pass.roulettes.iter().any(Roulette::was_used) && self.waiting.is_empty();
            if !cut_short || drawn.is_empty() {
                (drawn, self.total) = (pass.drawn, found);
            }
            let fine = found - threshold > resolution - 1.0;
            let long = !detail.fill_up
                || drawn.len() * 3 > detail.parts
                || found - threshold > 3.0 * resolution;
            if cut_short || is_all || (fine && long) {
                break;
            }
            threshold = (found - resolution).clamp(threshold - 8.0, threshold - 2.0);
            self.lay_out(most, |_| threshold - 2.0);
        }
        // With many holes, every walk may run out of weight or of visits before its end.
        if drawn.is_empty() {
            let mut pass = self.blank_pass(0);
            self.laid_out.iter().take(DIVES).for_each(|options| pass.dive(options));
            drawn = pass.drawn;
        }
        self.without_twins(drawn)
    }

    fn blank_pass(&self, visits_left: usize) -> Pass<'_> {
        let holes = self.scope.domains.len();
        let roulettes = vec![Roulette::new(self.scope.model.world.settings.seed); holes + 1];
        Pass {
            scope: self.scope,
            roulettes,
            picked: Vec::new(),
            seats: Vec::new(),
            drawn: Vec::new(),
            weight: 0.0,
            visits_left,
        }
    }

    fn pass(&self, threshold: f64, visits_left: usize) -> Pass<'_> {
        let (mut pass, holes) = (self.blank_pass(visits_left), self.scope.domains.len());
        for options in &self.laid_out {
            let weight = (options.total - threshold).min(600.0).exp();
            if let Some(boost) = pass.roulettes[holes].spin(weight) {
                let shape = Shape::new(&options.tree, self.scope.model.graph());
                pass.descend(options, &shape, weight * boost / options.rest[0][0], 0, boost);
            }
        }
        pass
    }

    /// In a tree that uses a table twice, two ways of filling it may be mirror images.
    fn without_twins(&self, mut drawn: Vec<Drawn>) -> Vec<Drawn> {
        drawn.sort_by(|a, b| b.score.total_cmp(&a.score));
        let mut seen = HashSet::new();
        drawn.retain(|drawn| {
            let marks = filled(&drawn.fills).filter_map(|(hole, fill)| Some((hole, fill.place()?)));
            let (tree, pinned) = (&drawn.tree, self.scope.part().pinned);
            tree.repeats() == 0 || seen.insert(tree.fingerprint(pinned, &marks.collect::<Vec<_>>()))
        });
        drawn
    }
}

/// One walk over the trees and their fillings. Weights are in units of the threshold.
struct Pass<'a> {
    scope: &'a Scope<'a>,
    /// One for each hole, and the last for the trees.
    roulettes: Vec<Roulette>,
    picked: Vec<usize>,
    /// Where the picked choices put their holes.
    seats: Vec<Seat>,
    drawn: Vec<Drawn>,
    weight: f64,
    visits_left: usize,
}

impl Pass<'_> {
    fn descend(
        &mut self,
        options: &Options,
        shape: &Shape,
        weight: f64,
        leaves: usize,
        boost: f64,
    ) {
        let depth = self.picked.len();
        let Some(choices) = options.choices.get(depth) else {
            self.weight += weight * options.rest[depth][leaves];
            return self.emit(options, shape, boost);
        };
        for (at, choice) in choices.iter().enumerate() {
            let (weight, leaves) = (weight * choice.weight, leaves | choice.leaf);
            let Some(lifted) = self.roulettes[depth].spin(weight * options.rest[depth + 1][leaves])
            else {
                continue;
            };
            let Some(visits_left) = self.visits_left.checked_sub(1) else { return };
            self.visits_left = visits_left;
            self.picked.push(at);
            if self.is_allowed(options) {
                let seated = self.seats.len();
                let weight = weight * lifted * self.seat(shape, depth, choice).exp();
                self.descend(options, shape, weight, leaves, boost * lifted);
                self.seats.truncate(seated);
            }
            self.picked.pop();
        }
    }

    /// Whether no refusal forbids the choices picked so far.
    fn is_allowed(&self, options: &Options) -> bool {
        let met = |(domain, meets): &(usize, Vec<bool>)| {
            self.picked.get(*domain).is_some_and(|&picked| meets[picked])
        };
        !options.forbidden.iter().any(|rule| rule.iter().all(met))
    }

    /// Fills each hole in turn with the choice that does best beside the earlier ones.
    fn dive(&mut self, options: &Options) {
        let (shape, mut leaves) = (Shape::new(&options.tree, self.scope.model.graph()), 0);
        (self.picked, self.seats) = Default::default();
        for (depth, choices) in options.choices.iter().enumerate() {
            let mut best = (0.0, None);
            for (at, choice) in choices.iter().enumerate() {
                let seated = self.seats.len();
                self.picked.push(at);
                let weight = choice.weight
                    * options.rest[depth + 1][leaves | choice.leaf]
                    * self.seat(&shape, depth, choice).exp();
                if weight > best.0 && self.is_allowed(options) {
                    best = (weight, Some(at));
                }
                self.picked.pop();
                self.seats.truncate(seated);
            }
            let Some(at) = best.1 else { return };
            self.picked.push(at);
            self.seat(&shape, depth, &choices[at]);
            leaves |= choices[at].leaf;
        }
        self.emit(options, &shape, 1.0);
    }

    fn fills(&self, options: &Options) -> impl Iterator<Item = (HoleId, Option<Fill>)> {
        self.picked.iter().enumerate().map(|(domain, &at)| {
            (self.scope.domains[domain].hole, options.choices[domain][at].fill)
        })
    }

    /// Seats a choice, and gives what it adds to the score beside the earlier ones.
    fn seat(&mut self, shape: &Shape, domain: usize, choice: &Choice) -> f64 {
        let (model, hole) = (self.scope.model, self.scope.domains[domain].hole);
        let Some(place) = choice.fill.and_then(Fill::place) else { return 0.0 };
        let seat = model.seat(shape, hole, place);
        let score =
            model.weights.score(|tally| model.company_signals(shape, &self.seats, &seat, tally));
        self.seats.push(seat);
        score
    }

    fn emit(&mut self, options: &Options, shape: &Shape, boost: f64) {
        let model = self.scope.model;
        let mut fills = vec![None; model.sketch.holes.len()];
        self.fills(options).for_each(|(hole, fill)| fills[hole] = fill);
        let score = options.prior + model.score_within(self.scope.source, shape, &fills);
        self.drawn.push(Drawn { tree: options.tree.clone(), fills, score, boost: boost.ln() });
    }
}
