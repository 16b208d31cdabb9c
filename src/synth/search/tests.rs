//! Compares the search's probabilities with those of listing every completion by brute force.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::explore;
use crate::db::{self, Cancel};
use crate::profile::Profile;
use crate::sketch::{HoleKind, Sketch, SourceId};
use crate::synth::answers::{Answer, Ledger};
use crate::synth::ask;
use crate::synth::model::Model;
use crate::synth::query::{Completion, Context, Edge, Fill, Place, Tree, filled};
use crate::synth::world::{Settings, Strategy, World};

const MOST_TABLES: usize = 4;
const SKETCHES: [&str; 4] = [
    "SELECT ??a",
    "SELECT ??a WHERE ??b = 'w1x2'",
    "SELECT ??word, SUM(??b) GROUP BY ??word",
    "SELECT COUNT(*) FROM ??t {100 <= ??a <= 120} WHERE ??a > 101 AND ??t0 IS NOT NULL",
];

/// Two or three tables, each with a key to an earlier one and perhaps another to any.
fn script(rng: &mut ChaCha8Rng) -> String {
    let (count, mut script) = (rng.random_range(2..=3), "PRAGMA foreign_keys = off;".to_owned());
    for table in 0..count {
        let earlier = (table > 0).then(|| rng.random_range(0..table));
        let parents: Vec<_> = earlier
            .into_iter()
            .chain(rng.random_bool(0.3).then(|| rng.random_range(0..count)))
            .collect();
        let keys =
            parents.iter().enumerate().map(|(at, to)| format!(", k{at} INT REFERENCES t{to}"));
        let keys: String = keys.collect();
        script +=
            &format!("CREATE TABLE t{table}(id INTEGER PRIMARY KEY, word TEXT, amount INT{keys});");
        for row in 0..6 {
            let keys: String =
                parents.iter().map(|_| format!(", {}", rng.random_range(0..6))).collect();
            script += &format!(
                "INSERT INTO t{table} VALUES ({row}, 'w{table}x{row}', {table}0{row}{keys});"
            );
        }
    }
    script
}

fn permutations(count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |shorter, next| {
        let insert = |list: &Vec<usize>, at: usize| [&list[..at], &[next], &list[at..]].concat();
        shorter.iter().flat_map(|list| (0..=next).map(move |at| insert(list, at))).collect()
    })
}

/// The same for two completions just when they differ in nothing but the order of their tables and
/// the choice among equal columns.
fn canonical(model: &Model, tree: &Tree, places: &[Place]) -> impl Ord + use<> {
    let form = |order: Vec<usize>| {
        let class =
            |place| tree.equals(place).map(|it| (order[it.node], it.term)).collect::<BTreeSet<_>>();
        let tables: BTreeSet<_> = order.iter().copied().zip(tree.tables.clone()).collect();
        let joined = tree.edges.iter().flat_map(|edge| edge.places(model.graph())).flatten();
        (
            tables,
            joined.map(class).collect::<BTreeSet<_>>(),
            places.iter().copied().map(class).collect::<Vec<_>>(),
        )
    };
    permutations(tree.len()).into_iter().map(form).min()
}

fn all_trees(model: &Model) -> Vec<Tree> {
    let (mut trees, mut seen) =
        (model.schema().table_ids().map(Tree::of).collect::<Vec<_>>(), BTreeSet::new());
    let mut at = 0;
    while let Some(tree) = trees.get(at).filter(|tree| tree.len() < MOST_TABLES).cloned() {
        for (node, table) in
            (0..tree.len()).flat_map(|node| model.schema().table_ids().map(move |it| (node, it)))
        {
            let ways = model.graph().ways(tree.tables[node], table);
            for keys in
                ways.filter(|keys| keys[0].is_none_or(|key| tree.parent(node, key).is_none()))
            {
                let mut grown = tree.clone();
                let far = grown.add(table);
                grown.join(Edge { ends: [node, far], keys }, model.graph());
                trees.extend(seen.insert(canonical(model, &grown, &[])).then_some(grown));
            }
        }
        at += 1;
    }
    trees
}

/// Every completion, with its weight as its share.
fn all_completions(model: &Model) -> Vec<Completion> {
    let holes: Vec<_> = model.sketch.holes_of(HoleKind::Column).collect();
    let mut best = BTreeMap::new();
    for tree in all_trees(model).into_iter().map(Arc::new) {
        let of_node = |node: usize| {
            model.terms.of_table(tree.tables[node]).iter().map(move |&term| Place { node, term })
        };
        let places: Vec<Place> = (0..tree.len()).flat_map(of_node).collect();
        for number in 0..places.len().pow(holes.len() as u32) {
            let chosen: Vec<_> = (0..holes.len() as u32)
                .map(|at| places[number / places.len().pow(at) % places.len()])
                .collect();
            let mut fills = vec![None; model.sketch.holes.len()];
            holes
                .iter()
                .zip(&chosen)
                .for_each(|(&hole, &it)| fills[hole] = Some(Fill::at(SourceId(0), it)));
            let mut it = Completion {
                trees: vec![tree.clone()],
                fills,
                values: Vec::new(),
                score: 0.0,
                share: 0.0,
            };
            it.share = model.weights.score(|tally| model.completion_signals(&it, tally)).exp();
            let known = best.entry(canonical(model, &tree, &chosen)).or_insert(it.clone());
            known.share = known.share.max(it.share);
        }
    }
    best.into_values().collect()
}

/// The total variation distance between two lists, over the tables used and each hole's column.
fn distance(lists: [&[Completion]; 2]) -> f64 {
    let mut gaps: BTreeMap<_, f64> = BTreeMap::new();
    for (list, sign) in lists.into_iter().zip([1.0, -1.0]) {
        let total: f64 = list.iter().map(|completion| completion.share).sum();
        for Completion { trees, fills, share, .. } in list {
            let mut tables = trees[0].tables.clone();
            tables.sort_unstable();
            let least = |(_, fill): (_, Fill)| {
                trees[0].equals(fill.place().unwrap()).map(|it| it.term).min()
            };
            *gaps.entry((tables, filled(fills).map(least).collect::<Vec<_>>())).or_default() +=
                sign * share / total;
        }
    }
    gaps.values().map(|gap| gap.abs()).sum::<f64>() / 2.0
}

#[test]
fn probabilities_match_brute_force_before_and_after_refusals() {
    let cancel = Cancel::new();
    for seed in 0..8 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let profile = Profile::build(db::from_script("test", &script(rng)).unwrap(), &[], &cancel);
        let world = World::new(
            profile.unwrap(),
            Settings { max_tables: MOST_TABLES, ..Settings::default() },
        );
        let sketch = Sketch::parse(SKETCHES.choose(rng).unwrap(), &world.catalog).unwrap();
        let context = Arc::new(Context::new(Arc::new(world), sketch, &[]));
        let model = Model::new(&context, Strategy::Default.evidence(), 0, &cancel).unwrap();
        let (mut exact, mut answers) = (all_completions(&model), Vec::new());
        for refusals in 0..3 {
            let ledger = Ledger::replay(&context, &answers).0;
            exact.retain(|it| !ledger.refused.iter().any(|no| it.satisfies(no, model.graph())));
            let (posterior, space) = explore(&model, &ledger, &cancel).unwrap();
            let distance = distance([&exact, &posterior.completions]);
            assert!(distance < 0.04, "{distance} at seed {seed}, after {refusals} refusals");
            let claims = context.claims(&ask::next(&model, &ledger, &posterior, &space));
            answers.push(Answer::new(false, claims));
        }
    }
}
