//! Samples and probes: spread over the table, bounded, and honest about what they left out.

use std::collections::HashSet;

use super::*;
use crate::db::{ColumnId, Probe, Probed, RowCount, Sample, TableId, Test, Value};

fn filled(definition: &str, values: &str, rows: u64) -> Arc<dyn Database> {
    script(&format!(
        "CREATE TABLE t{definition}; {} INSERT INTO t SELECT {values} FROM n",
        counting(rows)
    ))
}

fn sample(database: &dyn Database) -> Sample {
    database.sample(TableId(0), 600, &Cancel::new()).unwrap()
}

fn probe(database: &dyn Database, column: usize, test: Test, max_rows: u64) -> Probed {
    let probes = [Probe { column: ColumnId(column), test }];
    database.probe(TableId(0), &probes, max_rows, &Cancel::new()).unwrap().remove(0)
}

fn numbers(values: &[Value]) -> HashSet<u64> {
    values.iter().map(|value| value.as_number().unwrap() as u64).collect()
}

#[test]
fn a_sample_covers_the_table_whatever_its_keys() {
    for (definition, key) in [
        ("(k INTEGER PRIMARY KEY, i)", "i"),
        ("(k INTEGER PRIMARY KEY, i)", "i * 1000 - 7000000"),
        ("(k INTEGER PRIMARY KEY, i)", "iif(i = 50000, 9223372036854775807, i)"),
        ("(k, i, PRIMARY KEY (k, i)) WITHOUT ROWID", "i / 3"),
        ("(k PRIMARY KEY, i) WITHOUT ROWID", "format('key %06d', i)"),
        ("(rowid, i)", "7"),
    ] {
        let database = filled(definition, &format!("{key}, i"), 50_000);
        let sample = sample(&*database);
        let seen = numbers(&sample.columns[1]);
        assert!(seen.len() == sample.columns[1].len() && seen.len() > 550, "{key}: {}", seen.len());
        assert_eq!(seen.iter().map(|i| (i - 1) / 5000).collect::<HashSet<_>>().len(), 10, "{key}");
        assert!((35_000..70_000).contains(&sample.total.get()), "{key}: {:?}", sample.total);
        assert!(!sample.whole);
        assert_eq!(sample.columns, self::sample(&*database).columns);
    }
}

#[test]
fn a_sample_sees_every_phase_of_periodic_data() {
    let sample = sample(&*filled("(a)", "i % 64", 128 * 256));
    assert_eq!(numbers(&sample.columns[0]).len(), 64);
}

#[test]
fn small_tables_are_whole_and_counted() {
    for definition in ["(a)", "(a INTEGER PRIMARY KEY)", "(a TEXT PRIMARY KEY) WITHOUT ROWID"] {
        for rows in [1, 600, 601, 5000] {
            let sample = sample(&*filled(definition, "i * 999", rows));
            assert_eq!((sample.total, sample.whole), (RowCount::Exact(rows), rows <= 600));
            assert_eq!(numbers(&sample.columns[0]).len(), sample.columns[0].len());
            assert!(sample.columns[0].len() as u64 >= rows.min(500));
        }
        assert!(sample(&*script(&format!("CREATE TABLE t{definition}"))).whole);
    }
}

#[test]
fn a_bounded_probe_reaches_the_end_and_a_full_one_everything() {
    let database = filled("(a)", "'V-' || i", 120_000);
    let last = Test::Equals(Value::Text("V-119997".into()));
    let found = probe(&*database, 0, last, 2000);
    assert_eq!((found.hits, found.seen, found.whole), (1, 2000, false));
    let sevens = Test::Matches(regex::Regex::new("7$").unwrap());
    let found = probe(&*database, 0, sevens, u64::MAX);
    let example = Some(Value::Text("V-7".into()));
    assert_eq!(found, Probed { hits: 12_000, seen: 120_000, whole: true, example });
}

#[test]
fn an_index_answers_for_the_whole_table() {
    let database = filled(
        "(a INTEGER PRIMARY KEY, b UNIQUE, c COLLATE NOCASE UNIQUE)",
        "i, '' || i, 'x' || i",
        9000,
    );
    for (column, value, hits) in [
        (0, Value::Text("4321".into()), 1),
        (1, Value::Integer(4321), 1),
        (2, Value::Text("x4321".into()), 1),
        (2, Value::Text("X4321".into()), 1),
    ] {
        let found = probe(&*database, column, Test::Equals(value), 10);
        assert_eq!((found.hits, found.seen, found.whole), (hits, 9000, true));
    }
}

#[test]
fn a_heavy_or_failing_view_gives_what_it_has() {
    let slow = format!("CREATE VIEW t AS {} SELECT i FROM n WHERE i % 1000 = 1", counting(1 << 50));
    let failing = "CREATE VIEW t AS SELECT json(column1) FROM (VALUES ('1'), ('{'))";
    for view in [&slow, failing] {
        let database = script(view);
        let sample = sample(&*database);
        assert!(!sample.whole && (1..20).contains(&sample.columns[0].len()), "{view}");
        let found = probe(&*database, 0, Test::Equals(Value::Integer(1)), u64::MAX);
        assert_eq!((found.hits, found.whole), (1, false));
    }
}
