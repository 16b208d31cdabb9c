//! Finds the join trees worth weighing for one source: a beam search that grows the accepted tables
//! one join at a time, toward the tables that hold likely columns.

use std::collections::HashSet;

use super::goals::{Goals, seeds};
use super::scope::{Domain, Scope};
use super::{Bounds, log_sum};
use crate::db::{self, Cancel, TableId};
use crate::synth::graph::KeyId;
use crate::synth::model::Signal;
use crate::synth::refinement::Fill;
use crate::synth::tree::{Edge, MOST_USES, Tree};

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
    let settled = scope
        .domains
        .iter()
        .filter_map(|domain| Some(domain.columns[domain.accepted?.place()?.column.0]))
        .sum();
    let mut search = Search {
        scope,
        bounds,
        settled,
        open: scope
            .domains
            .iter()
            .filter(|domain| domain.accepted.and_then(Fill::place).is_none())
            .collect(),
        found: Vec::new(),
        seen: HashSet::new(),
    };
    let mut floor = f64::INFINITY;
    if scope.part().complete {
        search.keep(&scope.part().tree, scope.model.prior(scope.source, &scope.part().tree));
        floor = f64::NEG_INFINITY;
    } else {
        for seed in seeds(scope) {
            floor = floor.min(search.grow(seed, cancel)?);
        }
    }
    search.found.sort_by(|a, b| b.bound.total_cmp(&a.bound));
    Ok(Trees { found: search.found, floor })
}

struct Search<'a> {
    scope: &'a Scope<'a>,
    bounds: Bounds,
    /// The holes that are not yet tied to an accepted table.
    open: Vec<&'a Domain>,
    /// What the other holes score, which is the same in every tree.
    settled: f64,
    found: Vec<Found>,
    seen: HashSet<u64>,
}

/// One way to grow a partial tree: a join from `node` to a new table, or to the node `onto`.
struct Move {
    partial: usize,
    node: usize,
    keys: [Option<KeyId>; 2],
    table: TableId,
    onto: Option<usize>,
    estimate: f64,
}

/// The best moves offered so far. A hub table offers hundreds of thousands, so the bar rises as
/// the list fills.
struct Shortlist {
    moves: Vec<Move>,
    room: usize,
    bar: f64,
}

impl Shortlist {
    fn push(&mut self, step: Move) {
        self.moves.push(step);
        if self.moves.len() >= 2 * self.room {
            let (_, cut, _) = self
                .moves
                .select_nth_unstable_by(self.room, |a, b| b.estimate.total_cmp(&a.estimate));
            self.bar = cut.estimate;
            self.moves.truncate(self.room);
        }
    }

    fn best_first(mut self) -> Vec<Move> {
        self.moves.sort_by(|a, b| b.estimate.total_cmp(&a.estimate));
        self.moves.truncate(self.room);
        self.moves
    }
}

impl Search<'_> {
    /// Grows one seed, and returns the bound below which it stopped looking.
    fn grow(&mut self, seed: Tree, cancel: &Cancel) -> db::Result<f64> {
        let (model, part) = (self.scope.model, self.scope.part());
        let most =
            self.bounds.tables.max(seed.len().max(part.more_than) + self.bounds.beyond_accepted);
        let goals = Goals::new(self.scope, &self.open, &seed, self.bounds);
        let mut beam = if seed.len() > 0 { vec![seed] } else { self.single_tables(&goals) };
        let mut best = f64::NEG_INFINITY;
        while !beam.is_empty() {
            cancel.check()?;
            let priors: Vec<f64> =
                beam.iter().map(|tree| model.prior(self.scope.source, tree)).collect();
            best = beam
                .iter()
                .zip(&priors)
                .map(|(tree, &prior)| self.keep(tree, prior))
                .fold(best, f64::max);
            // The same tree is reached in several orders, so more moves are kept than the beam holds.
            let mut moves = Shortlist {
                moves: Vec::new(),
                room: self.bounds.beam * 3,
                bar: best - self.bounds.margin,
            };
            for (partial, tree) in beam.iter().enumerate() {
                let fits = |step: &Move| {
                    step.onto.is_some() || (tree.len() < most && tree.uses(step.table) < MOST_USES)
                };
                self.moves(partial, tree, priors[partial], &goals, &mut |step| {
                    if step.estimate > moves.bar && fits(&step) {
                        moves.push(step);
                    }
                });
            }
            beam = self.next_beam(&beam, moves.best_first());
        }
        Ok(best + self.settled - self.bounds.margin)
    }

    fn single_tables(&self, goals: &Goals) -> Vec<Tree> {
        // A tree can be grown from any of its tables, so those that hold columns themselves go first.
        let own = |table: TableId| {
            self.open
                .iter()
                .zip(&goals.by_table[table.0])
                .map(|(domain, goal)| (domain.tables[table.0] - goal).max(NO_COLUMN))
                .reduce(f64::max)
                .unwrap_or(0.0)
        };
        let model = self.scope.model;
        let named = |table: TableId| {
            model.weights.of(Signal::TableNamed) * model.table_fits[self.scope.source.0][table.0]
        };
        let worth = |table: TableId| {
            self.scope.table_score(table)
                + goals.by_table[table.0].iter().sum::<f64>()
                + own(table)
                + named(table)
        };
        let mut tables: Vec<_> = self
            .scope
            .model
            .world
            .schema()
            .table_ids()
            .map(|table| (table, worth(table)))
            .filter(|(_, worth)| worth.is_finite())
            .collect();
        tables.sort_by(|a, b| b.1.total_cmp(&a.1));
        let alone = |(table, _)| {
            let mut tree = Tree::default();
            tree.add(table);
            tree
        };
        tables.into_iter().take(self.bounds.beam).map(alone).collect()
    }

    /// About what a leaf will cost, given the most that each open hole can score anywhere.
    fn leaf_cost(&self, tree: &Tree, leaf: usize, totals: &[f64]) -> f64 {
        let (model, source) = (self.scope.model, self.scope.source);
        let idle = model.weights.score(|tally| model.idle_signals(source, tree, leaf, tally)).exp();
        let used: f64 = self
            .open
            .iter()
            .zip(totals)
            .map(|(domain, total)| (domain.tables[tree.tables[leaf].0] - total).exp())
            .sum();
        (idle + used).min(1.0).ln()
    }

    /// Records a tree if it is a whole join that the answers allow, and returns its bound.
    fn keep(&mut self, tree: &Tree, prior: f64) -> f64 {
        let (model, part) = (self.scope.model, self.scope.part());
        let graph = &model.world.graph;
        let whole = part.complete
            || (tree.component(0).iter().all(|&joined| joined)
                && part.allows_size(tree)
                && part.tree.edges.iter().all(|&edge| tree.implies(edge, graph)));
        let fills = &self.scope.ledger.accepted.fills;
        if !whole
            || self
                .scope
                .refusals
                .iter()
                .any(|refusal| refusal.holds_in(self.scope.source, tree, fills, graph))
        {
            return f64::NEG_INFINITY;
        }
        let outputs = (model.sketch.sources[self.scope.source.0].outputs.first())
            .map_or(f64::NEG_INFINITY, |_| 0.0);
        let total = |domain: &&Domain| {
            log_sum(
                tree.tables
                    .iter()
                    .map(|table| domain.tables[table.0])
                    .chain([domain.elsewhere, outputs]),
            )
        };
        let totals: Vec<f64> = self.open.iter().map(total).collect();
        let fresh = model
            .leaves(self.scope.source, tree)
            .into_iter()
            .filter(|&leaf| leaf >= part.tree.len());
        let bound = prior
            + totals.iter().sum::<f64>()
            + fresh.map(|leaf| self.leaf_cost(tree, leaf, &totals)).sum::<f64>();
        if bound.is_finite() && self.seen.insert(tree.fingerprint(part.tree.len(), &[])) {
            self.found.push(Found { tree: tree.clone(), prior, bound: bound + self.settled });
        }
        bound
    }

    fn moves(
        &self,
        partial: usize,
        tree: &Tree,
        prior: f64,
        goals: &Goals,
        offer: &mut impl FnMut(Move),
    ) {
        let (model, holes) = (self.scope.model, self.open.len());
        let (graph, weights) = (&model.world.graph, model.weights);
        let joined = tree.component(0);
        // Holes can use tables that are still loose, but those must be reached from the joined ones.
        let gain = |goal: usize| {
            (0..tree.len())
                .filter(|&node| goal < holes || joined[node])
                .map(|node| goals.by_table[tree.tables[node].0][goal])
                .fold(f64::NEG_INFINITY, f64::max)
        };
        let gains: Vec<f64> = (0..holes + goals.seeded).map(gain).collect();
        // Any tree can be grown a branch at a time, so every leaf but the one being extended is final.
        let mut leaf_costs = vec![0.0; tree.len()];
        for leaf in
            model.leaves(self.scope.source, tree).into_iter().filter(|&leaf| leaf >= goals.seeded)
        {
            leaf_costs[leaf] = self.leaf_cost(tree, leaf, &gains[..holes]);
        }
        let base = prior
            - weights.of(Signal::Alone)
                * f64::from(tree.len() == 1 && !model.has_neighbour(self.scope.source))
            + leaf_costs.iter().sum::<f64>();
        let is_free = |node, key: Option<KeyId>| {
            key.is_none_or(|key| self.bounds.allows(graph, key) && tree.parent(node, key).is_none())
        };
        for node in (0..tree.len()).filter(|&node| joined[node]) {
            let mut try_join = |keys: [Option<KeyId>; 2], table: TableId, extra: f64| {
                let gained: f64 = gains
                    .iter()
                    .zip(&goals.by_table[table.0])
                    .map(|(old, new)| old.max(*new))
                    .sum();
                let estimate = base - leaf_costs[node]
                    + extra
                    + gained
                    + keys.iter().flatten().map(|key| model.key_scores[key.0]).sum::<f64>();
                let mut repeat = 0.0;
                for onto in tree.nodes_of(table) {
                    repeat = weights.of(Signal::Repeat);
                    if !joined[onto] && is_free(onto, keys[1]) {
                        offer(Move { partial, node, keys, table, onto: Some(onto), estimate });
                    }
                }
                offer(Move {
                    partial,
                    node,
                    keys,
                    table,
                    onto: None,
                    estimate: estimate + self.scope.table_score(table) + repeat,
                });
            };
            for &key in
                graph.down(tree.tables[node]).iter().filter(|&&key| self.bounds.allows(graph, key))
            {
                try_join([None, Some(key)], graph.key(key).child_table, 0.0);
            }
            for &key in graph.up(tree.tables[node]).iter().filter(|&&key| is_free(node, Some(key)))
            {
                try_join([Some(key), None], graph.key(key).parent_table, 0.0);
                for &other in
                    graph.siblings(key).iter().filter(|&&other| self.bounds.allows(graph, other))
                {
                    try_join(
                        [Some(key), Some(other)],
                        graph.key(other).child_table,
                        weights.of(Signal::Siblings),
                    );
                }
            }
        }
    }

    fn next_beam(&self, beam: &[Tree], moves: Vec<Move>) -> Vec<Tree> {
        let (graph, source) = (&self.scope.model.world.graph, self.scope.source);
        let fills = &self.scope.ledger.accepted.fills;
        let refused_for_good = |tree: &Tree| {
            self.scope.refusals.iter().any(|refusal| {
                !refusal.parts[source.0].complete && refusal.holds_in(source, tree, fills, graph)
            })
        };
        let mut seen = HashSet::new();
        let grown = moves.into_iter().map(|step| {
            let mut tree = beam[step.partial].clone();
            let onto = step.onto.unwrap_or_else(|| tree.add(step.table));
            tree.join(Edge { ends: [step.node, onto], keys: step.keys }, graph);
            tree
        });
        grown
            .filter(|tree| {
                seen.insert(tree.fingerprint(self.scope.part().tree.len(), &[]))
                    && !refused_for_good(tree)
            })
            .take(self.bounds.beam)
            .collect()
    }
}
