//! The paper's two theorems, on random schemas and queries: a truthful user ends at the query meant,
//! within a polynomial number of questions, of which none comes twice.

use std::collections::HashSet;

use icicle::{Step, Strategy};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::user::Truth;
use crate::{Fixture, SHOP, step};

const ROWS: usize = 6;

/// A foreign key from table `child` to table `parent`, as pairs of columns.
struct Key {
    child: usize,
    parent: usize,
    pairs: Vec<(String, &'static str)>,
}

struct Case {
    script: String,
    sketch: String,
    sql: String,
    truth: Truth,
    /// Tables and columns in the schema.
    size: usize,
}

/// Tables `t0`, `t1`, … with a text and a number each. Some have a composite primary key, and keys
/// may run from a table to itself or twice between two tables.
fn schema(rng: &mut ChaCha8Rng) -> (usize, Vec<Key>, String) {
    let count = rng.random_range(2..=4);
    let primary: Vec<&[&str]> = (0..count)
        .map(|_| if rng.random_bool(0.25) { &["id", "part"][..] } else { &["id"] })
        .collect();
    let mut ends: Vec<(usize, usize)> =
        (1..count).map(|child| (child, rng.random_range(0..child))).collect();
    ends.extend(
        (0..rng.random_range(0..=2))
            .map(|_| (rng.random_range(0..count), rng.random_range(0..count)))
            .collect::<Vec<_>>(),
    );
    let key = |(at, (child, parent)): (usize, (usize, usize))| Key {
        child,
        parent,
        pairs: primary[parent].iter().map(|&column| (format!("k{at}{column}"), column)).collect(),
    };
    let keys: Vec<Key> = ends.into_iter().enumerate().map(key).collect();
    let mut script = String::new();
    for (table, primary) in primary.iter().enumerate() {
        let own = || keys.iter().filter(|key| key.child == table);
        let mut parts = vec!["id INT, part INT, word TEXT, amount INT".to_owned()];
        parts.extend(own().flat_map(|key| &key.pairs).map(|(column, _)| format!("{column} INT")));
        parts.push(format!("PRIMARY KEY({})", primary.join(",")));
        parts.extend(own().map(|key| {
            format!(
                "FOREIGN KEY({}) REFERENCES t{}",
                key.pairs.iter().map(|pair| &*pair.0).collect::<Vec<_>>().join(","),
                key.parent
            )
        }));
        script += &format!("CREATE TABLE t{table}({});", parts.join(","));
        for row in 0..ROWS {
            let references: String = own()
                .map(|key| format!(",{}", rng.random_range(0..ROWS)).repeat(key.pairs.len()))
                .collect();
            script += &format!(
                "INSERT INTO t{table} VALUES({row},{row},'w{table}x{row}',{}{references});",
                100 * (table + 1) + row
            );
        }
    }
    (count, keys, script)
}

/// Up to four uses of tables, each joined to an earlier one as its child, parent or sibling.
fn tree(rng: &mut ChaCha8Rng, count: usize, keys: &[Key]) -> (Vec<usize>, Truth) {
    let (mut tables, mut truth, mut used) =
        (vec![rng.random_range(0..count)], Truth::default(), HashSet::new());
    for _ in 0..rng.random_range(0..=5) {
        let (node, at, next) =
            (rng.random_range(0..tables.len()), rng.random_range(0..keys.len()), tables.len());
        let (key, sibling) = (&keys[at], rng.random_bool(0.15));
        let far = if next == 4 {
            continue;
        } else if key.child == tables[node] && used.insert((node, at)) {
            if sibling { key.child } else { key.parent }
        } else if key.parent == tables[node] {
            key.child
        } else {
            continue;
        };
        let from_child = key.child == tables[node]
            && !truth
                .joins
                .iter()
                .flatten()
                .any(|place| *place == (format!("n{node}"), key.pairs[0].0.clone()));
        for (child, parent) in &key.pairs {
            let (near, far) = if from_child {
                (child.as_str(), if sibling { child.as_str() } else { *parent })
            } else {
                (*parent, child.as_str())
            };
            truth.joins.push([
                (format!("n{node}"), near.to_owned()),
                (format!("n{next}"), far.to_owned()),
            ]);
        }
        if !from_child || sibling {
            used.insert((next, at));
        }
        tables.push(far);
    }
    truth.tables = tables
        .iter()
        .enumerate()
        .map(|(node, table)| (format!("n{node}"), format!("t{table}")))
        .collect();
    (tables, truth)
}

/// Each hole has a true hint, none, or a false one: of the wrong type too, if `any_type`.
fn case(seed: u64, any_type: bool) -> Case {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (count, keys, script) = schema(rng);
    let (tables, mut truth) = tree(rng, count, &keys);
    let mut hints = vec!["true".to_owned()];
    for hole in (0..rng.random_range(1..=3)).map(|hole| format!("c{hole}")) {
        let (node, column) = (
            rng.random_range(0..tables.len()),
            *["word", "word", "amount", "id"].choose(rng).unwrap(),
        );
        let hinted = if rng.random_bool(0.3) { rng.random_range(0..count) } else { tables[node] };
        let as_text = (column == "word") != (any_type && rng.random_bool(0.15));
        let hint = if as_text {
            format!("(contains ??{hole} \"w{hinted}.*\")")
        } else {
            format!("{} <= ??{hole} <= {}", 100 * (hinted + 1), 100 * (hinted + 1) + 99)
        };
        hints.extend(rng.random_bool(0.75).then_some(hint));
        truth.columns.insert(hole, (format!("n{node}"), column.to_owned()));
    }
    let list = |items: Vec<String>, between| items.join(between);
    let conditions = truth
        .joins
        .iter()
        .map(|[(a, x), (b, y)]| format!(" AND {a}.{x} = {b}.{y}"))
        .collect::<String>();
    let selected = list(
        truth.columns.values().map(|(alias, column)| format!("{alias}.{column}")).collect(),
        ", ",
    );
    let from =
        list(truth.tables.iter().map(|(alias, table)| format!("{table} {alias}")).collect(), ", ");
    Case {
        sketch: format!(
            "SELECT {} FROM ??t {{{}}}",
            list(truth.columns.keys().map(|hole| format!("??{hole}")).collect(), ", "),
            hints.join(" AND ")
        ),
        sql: format!("SELECT {selected} FROM {from} WHERE true{conditions}"),
        size: count * 5 + keys.iter().map(|key| key.pairs.len()).sum::<usize>(),
        script,
        truth,
    }
}

/// `ICICLE_CASES=1000 cargo test --release` tries more.
fn check(strategy: Strategy, seeds: u64) {
    for seed in 0..std::env::var("ICICLE_CASES").map_or(seeds, |cases| cases.parse().unwrap()) {
        let case = case(seed, strategy != Strategy::Paper);
        let fixture = Fixture::new(&case.script, strategy);
        let bound = case.size * (case.truth.tables.len() + case.truth.columns.len()).pow(2);
        let (asked, sql) = case.truth.converse(&mut fixture.start(&case.sketch), bound);
        let context = format!(
            "seed {seed}: {} meaning {}, after {} questions",
            case.sketch,
            case.sql,
            asked.len()
        );
        let sql = sql.unwrap_or_else(|| panic!("no query for {context}"));
        assert_eq!(fixture.rows(&sql), fixture.rows(&case.sql), "{sql} for {context}");
        let last = asked.last().unwrap();
        assert!(
            last.last
                && case.truth.accepts(last)
                && last.fillings.len() == case.truth.columns.len(),
            "unconfirmed: {context}"
        );
        let mut seen = HashSet::new();
        for question in asked.iter().filter(|it| it.again.is_none()) {
            let lines: Vec<_> = question.lines.iter().map(|line| &line.text).collect();
            assert!(
                seen.insert((lines.clone(), &question.refined.text)),
                "{lines:?} came twice for {context}"
            );
        }
    }
}

#[test]
fn the_default_strategy_ends_at_the_query_meant_even_with_wrong_hints() {
    check(Strategy::Default, 30);
}

#[test]
fn the_papers_strategy_ends_at_the_query_meant() {
    check(Strategy::Paper, 12);
}

#[test]
fn a_user_who_refuses_everything_reaches_a_dead_end() {
    for strategy in [Strategy::Default, Strategy::Paper] {
        let fixture = Fixture::new(SHOP, strategy);
        let mut session = fixture.start("SELECT ??name WHERE ??price > 10");
        let asked = (0..100)
            .take_while(|_| {
                matches!(step(&mut session), Step::Question(_)) && session.answer(false)
            })
            .count();
        let Step::Exhausted(end) = step(&mut session) else { panic!("still asking after {asked}") };
        assert!(end.answer.is_some_and(|answer| answer < asked), "{end:?}");
    }
}
