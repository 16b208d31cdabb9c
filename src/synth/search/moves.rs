//! The ways to grow a partial tree by one join, each with an estimate of where it can lead.

use super::bounds::Bounds;
use super::goals::Goals;
use super::scope::{Domain, Scope};
use crate::db::TableId;
use crate::synth::model::joins::{ALONE, REPEAT, SIBLINGS};
use crate::synth::query::Tree;
use crate::synth::world::KeyId;

/// A join from `node` to a new use of `table`, or to its use `onto`, which is not yet joined.
pub struct Move {
    pub node: usize,
    pub keys: [Option<KeyId>; 2],
    pub table: TableId,
    pub onto: Option<usize>,
    /// About the best score of any completion that grows from it.
    pub estimate: f64,
}

/// The best moves offered so far, each with its tree's place in the beam. A hub table offers
/// hundreds of thousands, so the bar rises as the list fills.
pub struct Shortlist {
    moves: Vec<(usize, Move)>,
    room: usize,
    pub bar: f64,
}

impl Shortlist {
    pub fn new(room: usize, bar: f64) -> Self {
        Self { moves: Vec::new(), room, bar }
    }

    pub fn push(&mut self, tree: usize, step: Move) {
        self.moves.push((tree, step));
        if self.moves.len() >= 2 * self.room {
            self.bar = self.moves.select_nth_unstable_by(self.room, Self::order).1.1.estimate;
            self.moves.truncate(self.room);
        }
    }

    pub fn best_first(mut self) -> Vec<(usize, Move)> {
        self.moves.sort_by(Self::order);
        self.moves.truncate(self.room);
        self.moves
    }

    fn order((_, one): &(usize, Move), (_, other): &(usize, Move)) -> std::cmp::Ordering {
        other.estimate.total_cmp(&one.estimate)
    }
}

/// Estimates trees and moves for one source.
pub struct Estimator<'a> {
    pub scope: &'a Scope<'a>,
    pub bounds: Bounds,
    /// The holes that are not yet tied to an accepted table.
    pub open: Vec<&'a Domain>,
}

impl Estimator<'_> {
    /// About what a leaf will cost: nothing if some hole is sure to use it, and else the score of
    /// an idle leaf. `totals` is the most that each open hole can score anywhere.
    pub fn leaf_cost(&self, tree: &Tree, leaf: usize, totals: &[f64]) -> f64 {
        let idle = self.scope.model.idle_score(self.scope.source, tree, leaf).exp();
        let chance = |(it, total): (&&Domain, &f64)| (it.tables[tree.tables[leaf]] - total).exp();
        (idle + self.open.iter().zip(totals).map(chance).sum::<f64>()).min(1.0).ln()
    }

    /// Offers every move from a tree. A move's estimate is the tree's prior, the costs of the
    /// leaves that it leaves behind, the cost of the join, and for each goal the best that can be
    /// reached from any table.
    pub fn moves(&self, tree: &Tree, prior: f64, goals: &Goals, mut offer: impl FnMut(Move)) {
        let (scope, model, holes) = (self.scope, self.scope.model, self.open.len());
        let joined = tree.component(0);
        // Holes can use tables that are still loose, but those must be reached from the joined ones.
        let reached = |goal: usize| {
            let nodes = (0..tree.len()).filter(|&node| goal < holes || joined[node]);
            nodes
                .map(|node| goals.by_table[tree.tables[node]][goal])
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let reached: Vec<f64> = (0..holes + goals.seeded).map(reached).collect();
        // Any tree can be grown a branch at a time, so every leaf but the one being extended is final.
        let mut leaf_costs = vec![0.0; tree.len()];
        for leaf in model.leaves(scope.source, tree).into_iter().filter(|&it| it >= goals.seeded) {
            leaf_costs[leaf] = self.leaf_cost(tree, leaf, &reached[..holes]);
        }
        let was_alone = f64::from(tree.len() == 1 && !model.has_neighbour(scope.source));
        let base = prior - model.weights.of(ALONE) * was_alone + leaf_costs.iter().sum::<f64>();
        // Many keys lead to each table.
        let mut sums = vec![None; goals.by_table.len()];
        for node in (0..tree.len()).filter(|&node| joined[node]) {
            self.joins_from(tree, node, |keys, table, extra| {
                let best =
                    reached.iter().zip(&goals.by_table[table]).map(|(old, new)| old.max(*new));
                let best: f64 = *sums[table.0].get_or_insert_with(|| best.sum());
                let of_keys: f64 = keys.iter().flatten().map(|&key| model.key_scores[key]).sum();
                let estimate = base - leaf_costs[node] + extra + best + of_keys;
                let mut repeat = 0.0;
                for onto in tree.nodes_of(table) {
                    repeat = model.weights.of(REPEAT);
                    if !joined[onto] && keys[1].is_none_or(|key| self.is_free(tree, onto, key)) {
                        offer(Move { node, keys, table, onto: Some(onto), estimate });
                    }
                }
                let estimate = estimate + scope.table_score(table) + repeat;
                offer(Move { node, keys, table, onto: None, estimate });
            });
        }
    }

    /// Visits the joins from a node to its children, its parents and its siblings, giving the keys,
    /// the far table and what that kind of join costs.
    fn joins_from(
        &self,
        tree: &Tree,
        node: usize,
        mut visit: impl FnMut([Option<KeyId>; 2], TableId, f64),
    ) {
        let (model, graph) = (self.scope.model, self.scope.model.graph());
        let allowed = |key: &&KeyId| self.bounds.allows(graph, **key);
        for &key in graph.down(tree.tables[node]).iter().filter(allowed) {
            visit([None, Some(key)], graph.key(key).child_table, 0.0);
        }
        for &key in graph.up(tree.tables[node]).iter().filter(|&&key| self.is_free(tree, node, key))
        {
            visit([Some(key), None], graph.key(key).parent_table, 0.0);
            for &other in graph.siblings(key).iter().filter(allowed) {
                let cost = model.weights.of(SIBLINGS);
                visit([Some(key), Some(other)], graph.key(other).child_table, cost);
            }
        }
    }

    /// Whether a node's key can still be joined: it leads to just one parent.
    fn is_free(&self, tree: &Tree, node: usize, key: KeyId) -> bool {
        self.bounds.allows(self.scope.model.graph(), key) && tree.parent(node, key).is_none()
    }
}
