//! Where the search for join trees starts, and what it aims for.

use super::bounds::Bounds;
use super::scope::{Domain, Scope};
use crate::synth::model::joins::{SIBLINGS, TABLE};
use crate::synth::query::{Edge, Tree};

/// A way to a likely column is costed at this share, since several holes may share the way.
const OPTIMISM: f64 = 0.8;

/// Every step costs something, or worth would spread round a cycle for ever.
const LEAST_COST: f64 = -0.3;

/// For each thing that a tree should reach, by table: its score less the cost of getting there.
/// The open holes come first, then each of the seed's nodes.
pub struct Goals {
    pub seeded: usize,
    pub by_table: Vec<Vec<f64>>,
}

impl Goals {
    pub fn new(scope: &Scope, open: &[&Domain], seed: &Tree, bounds: Bounds) -> Self {
        let tables = scope.banned.len();
        let holes = open
            .iter()
            .map(|domain| domain.tables.iter().map(|score| score.max(domain.elsewhere)).collect());
        let only = |own: usize, table: usize| if table == own { 0.0 } else { f64::NEG_INFINITY };
        let nodes =
            seed.tables.iter().map(|own| (0..tables).map(|table| only(own.0, table)).collect());
        let spread: Vec<Vec<f64>> =
            holes.chain(nodes).map(|worth| spread(scope, bounds, worth)).collect();
        Self {
            seeded: seed.len(),
            by_table: (0..tables)
                .map(|table| spread.iter().map(|goal| goal[table]).collect())
                .collect(),
        }
    }
}

/// Spreads each table's worth to the tables from which it can be reached.
fn spread(scope: &Scope, bounds: Bounds, mut worth: Vec<f64>) -> Vec<f64> {
    let (model, graph) = (scope.model, scope.model.graph());
    // Two children can be joined past a parent that is banned.
    let bypass = model.weights.of(SIBLINGS).min(model.weights.of(TABLE));
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, key) in graph.keys().filter(|(id, _)| bounds.allows(graph, *id)) {
            for (from, to) in
                [(key.child_table, key.parent_table), (key.parent_table, key.child_table)]
            {
                let step = scope.table_score(to).max(bypass) + model.key_scores[id];
                let reached = worth[to] + OPTIMISM * step.min(LEAST_COST);
                if reached > worth[from] + 1e-9 {
                    (worth[from], changed) = (reached, true);
                }
            }
        }
    }
    worth
}

/// The forests to start from. Each begins with the accepted nodes.
pub fn seeds(scope: &Scope) -> Vec<Tree> {
    let (world, terms, accepted) =
        (&scope.model.world, &scope.model.terms, &mut scope.part().tree.clone());
    // An accepted term brings in the other tables that it reads.
    for &table in
        scope.domains.iter().filter_map(|it| it.accepted?.term()).flat_map(|it| terms.others(it))
    {
        if accepted.uses(table) == 0 {
            accepted.add(table);
        }
    }
    let mut seeds = vec![accepted.clone()];
    // An accepted join on part of a composite key, or by a shortcut, may really run through other tables.
    let partial = |edge: Edge| {
        let inside = |end: usize| {
            let columns: Vec<_> =
                edge.places(&world.graph).map(|places| terms.column(places[end].term)).collect();
            let mut sides = world.graph.keys().flat_map(|(_, key)| [&key.child, &key.parent]);
            !columns.is_empty()
                && sides.any(|side| {
                    side.len() > columns.len() && columns.iter().all(|column| side.contains(column))
                })
        };
        inside(0) && inside(1)
            || edge.keys.into_iter().flatten().any(|key| world.graph.is_shortcut(key))
    };
    if accepted.edges.iter().any(|&edge| partial(edge)) {
        seeds.push(accepted.keeping(|_, edge| !partial(edge), &world.graph));
    }
    // Holes that all want the same column want its table that many times.
    let favourite = |it: &Domain| terms.ids().max_by(|&a, &b| it.terms[a].total_cmp(&it.terms[b]));
    let holes =
        scope.domains.iter().filter(|domain| scope.model.sketch.holes[domain.hole].named.is_none());
    let favourites: Vec<_> = holes.filter_map(favourite).collect();
    let mut repeated = accepted.clone();
    for term in &favourites {
        let (table, wanted) =
            (terms.table(*term), favourites.iter().filter(|other| *other == term).count());
        while wanted > 1 && repeated.uses(table) < wanted.min(3) && !scope.banned[table] {
            repeated.add(table);
        }
    }
    seeds.extend((repeated.len() > accepted.len()).then_some(repeated));
    seeds
}
