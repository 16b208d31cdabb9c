//! Finds the join trees worth weighing for one source, by a beam search.
//!
//! It starts from the accepted tables, or from each likely table alone. In each round it records the
//! trees of the beam that are whole joins, estimates every way to add one join to any of them, and
//! takes the best as the next beam. It ends when no move comes within a margin of the best tree.

use std::collections::HashSet;

use super::bounds::Bounds;
use super::goals::{Goals, seeds};
use super::moves::{Estimator, Move, Shortlist};
use super::sampling::log_sum;
use super::scope::{Domain, Scope};
use crate::db::{self, Cancel, TableId};
use crate::synth::model::joins::TABLE_NAMED;
use crate::synth::query::{Edge, Fill, MOST_USES, Refinement, Tree};

/// How far a table that holds no likely column is put back, as the one to start from.
const NO_COLUMN: f64 = -6.0;

pub struct Found {
    pub tree: Tree,
    pub prior: f64,
    /// About the most that the log of its completions' summed weights can be.
    pub bound: f64,
}

pub struct Trees {
    /// Highest bound first.
    pub found: Vec<Found>,
    /// Trees with a bound below this were not looked for.
    pub floor: f64,
}

pub fn search(scope: &Scope, bounds: Bounds, cancel: &Cancel) -> db::Result<Trees> {
    let place = |domain: &Domain| domain.accepted.and_then(Fill::place);
    let open = scope.domains.iter().filter(|domain| place(domain).is_none()).collect();
    let settled = scope.domains.iter().filter_map(|it| Some(it.terms[place(it)?.term])).sum();
    let estimator = Estimator { scope, bounds, open };
    let mut search = Search { scope, estimator, settled, found: Vec::new(), seen: HashSet::new() };
    let mut floor = f64::INFINITY;
    if scope.part().complete {
        search.record(&scope.part().tree, scope.model.prior(scope.source, &scope.part().tree));
        floor = f64::NEG_INFINITY;
    } else {
        for seed in seeds(scope) {
            floor = floor.min(search.grow(seed, bounds, cancel)?);
        }
    }
    search.found.sort_by(|a, b| b.bound.total_cmp(&a.bound));
    Ok(Trees { found: search.found, floor })
}

struct Search<'a> {
    scope: &'a Scope<'a>,
    estimator: Estimator<'a>,
    /// What the holes that are tied to accepted tables score, which is the same in every tree.
    settled: f64,
    found: Vec<Found>,
    /// The fingerprints of `found`.
    seen: HashSet<u64>,
}

impl Search<'_> {
    /// Grows one seed, and returns the bound below which it stopped looking.
    fn grow(&mut self, seed: Tree, bounds: Bounds, cancel: &Cancel) -> db::Result<f64> {
        let scope = self.scope;
        let most =
            bounds.tables.max(seed.len().max(scope.part().more_than) + bounds.beyond_accepted);
        let goals = Goals::new(scope, &self.estimator.open, &seed, bounds);
        let mut beam =
            if seed.len() > 0 { vec![seed] } else { self.single_tables(&goals, bounds.beam) };
        let mut best = f64::NEG_INFINITY;
        while !beam.is_empty() {
            cancel.check()?;
            let priors: Vec<f64> =
                beam.iter().map(|it| scope.model.prior(scope.source, it)).collect();
            for (tree, &prior) in beam.iter().zip(&priors) {
                best = best.max(self.record(tree, prior));
            }
            // The same tree is reached in several orders, so more moves are kept than the beam holds.
            let mut moves = Shortlist::new(bounds.beam * 3, best - bounds.margin);
            let can_grow = |tree: &Tree| tree.len() < most || !tree.is_connected();
            for (at, tree) in beam.iter().enumerate().filter(|(_, tree)| can_grow(tree)) {
                let has_room = |table| tree.len() < most && tree.uses(table) < MOST_USES;
                self.estimator.moves(tree, priors[at], &goals, |step| {
                    if step.estimate > moves.bar && (step.onto.is_some() || has_room(step.table)) {
                        moves.push(at, step);
                    }
                });
            }
            beam = self.next_beam(&beam, moves.best_first(), bounds.beam);
        }
        Ok(best + self.settled - bounds.margin)
    }

    /// The tables most worth starting from, each as a tree.
    fn single_tables(&self, goals: &Goals, count: usize) -> Vec<Tree> {
        let (scope, model) = (self.scope, self.scope.model);
        let worth = |table: TableId| {
            let goals = &goals.by_table[table];
            // A tree can be grown from any of its tables, so those that hold columns go first.
            let holes = self.estimator.open.iter().zip(goals);
            let held = holes.map(|(domain, goal)| (domain.tables[table] - goal).max(NO_COLUMN));
            let held = held.reduce(f64::max).unwrap_or(0.0);
            let named = model.weights.of(TABLE_NAMED) * model.table_fits[scope.source][table].whole;
            scope.table_score(table) + goals.iter().sum::<f64>() + held + named
        };
        let mut tables: Vec<_> = model.schema().table_ids().map(|it| (it, worth(it))).collect();
        tables.retain(|(_, worth)| worth.is_finite());
        tables.sort_by(|a, b| b.1.total_cmp(&a.1));
        tables.into_iter().take(count).map(|(table, _)| Tree::of(table)).collect()
    }

    /// The refusals that hold of a tree, whatever fills the open holes.
    fn refusals_of(&self, tree: &Tree) -> impl Iterator<Item = &&Refinement> {
        let Scope { model, source, accepted, refusals, .. } = self.scope;
        refusals.iter().filter(move |it| it.holds_in(*source, tree, &accepted.fills, model.graph()))
    }

    /// Records a tree if it is a whole join that the answers allow, and returns its bound.
    fn record(&mut self, tree: &Tree, prior: f64) -> f64 {
        let (model, source, part) = (self.scope.model, self.scope.source, self.scope.part());
        let keeps_joins = || part.tree.edges.iter().all(|&edge| tree.implies(edge, model.graph()));
        let is_whole =
            part.complete || tree.is_connected() && part.allows_size(tree) && keeps_joins();
        if !is_whole || self.refusals_of(tree).next().is_some() {
            return f64::NEG_INFINITY;
        }
        let outputs = model.outputs(source).next().map_or(f64::NEG_INFINITY, |_| 0.0);
        let total = |domain: &&Domain| {
            let tables = tree.tables.iter().map(|&table| domain.tables[table]);
            log_sum(tables.chain([domain.elsewhere, outputs]))
        };
        let totals: Vec<f64> = self.estimator.open.iter().map(total).collect();
        let new_leaves = model.leaves(source, tree).into_iter().filter(|&it| it >= part.tree.len());
        let leaf_costs = new_leaves.map(|leaf| self.estimator.leaf_cost(tree, leaf, &totals));
        let bound = prior + totals.iter().sum::<f64>() + leaf_costs.sum::<f64>();
        if bound.is_finite() && self.seen.insert(tree.fingerprint(part.tree.len(), &[])) {
            self.found.push(Found { tree: tree.clone(), prior, bound: bound + self.settled });
        }
        bound
    }

    /// Makes the best moves, leaving out twins and trees that no further join could redeem.
    fn next_beam(&self, beam: &[Tree], moves: Vec<(usize, Move)>, count: usize) -> Vec<Tree> {
        let (scope, mut seen) = (self.scope, HashSet::new());
        let grown = moves.into_iter().map(|(at, step)| {
            let mut tree = beam[at].clone();
            let onto = step.onto.unwrap_or_else(|| tree.add(step.table));
            tree.join(Edge { ends: [step.node, onto], keys: step.keys }, scope.model.graph());
            tree
        });
        let is_worth_growing = |tree: &Tree| {
            seen.insert(tree.fingerprint(scope.part().tree.len(), &[]))
                && self.refusals_of(tree).all(|refusal| refusal.parts[scope.source].complete)
        };
        grown.filter(is_worth_growing).take(count).collect()
    }
}
