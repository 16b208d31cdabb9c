//! What holds for any text, any name, any constant and any filling.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::rendering::CASES;
use super::*;

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(7);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

fn sketches() -> impl Strategy<Value = &'static str> {
    select(CASES).prop_map(|case| case.0)
}

/// Noise, or a good sketch with a stretch replaced by noise or by a stretch of another.
fn texts() -> impl Strategy<Value = String> {
    let noise = "[?{}()'\"`\\[\\]$:;.,*/\\\\ \na-c0-1é∈-]{0,6}";
    let stretch = (sketches(), any::<Index>(), 0..20usize).prop_map(|(text, start, length)| {
        text.chars().skip(start.index(text.len())).take(length).collect::<String>()
    });
    let spliced = (sketches(), any::<Index>(), 0..8usize, prop_oneof![noise, stretch]);
    let spliced = spliced.prop_map(|(text, at, cut, new)| {
        let at = at.index(text.len());
        text.chars().take(at).chain(new.chars()).chain(text.chars().skip(at + cut)).collect()
    });
    prop_oneof![1 => any::<String>(), 9 => spliced]
}

fn names() -> impl Strategy<Value = String> {
    let keywords = ["select", "Order", "key", "true", "left", "end", "interval", "match", "rowid"];
    let marks = "[]\\[\"'`?{}. ;\n\\\\/*a-bé1$-]{1,6}";
    prop_oneof![select(keywords.map(String::from).to_vec()), marks, "[^\0]{1,8}"]
}

fn constants() -> impl Strategy<Value = (Literal, db::Value)> {
    let text = |text: String| (Literal::Text(text.clone()), db::Value::Text(text));
    prop_oneof![
        any::<i64>().prop_map(|number| (Literal::Integer(number), db::Value::Integer(number))),
        any::<f32>().prop_map(|n| (Literal::Real(n.into()), db::Value::Real(n.into()))),
        "['\"\\\\\0\n?a;-]{0,6}|.{0,8}".prop_map(text),
    ]
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_text_gives_a_sketch_or_a_diagnostic(
        text in texts(),
        dialect in select(vec![&Sqlite as &dyn Dialect, &Postgres]),
    ) {
        let stretches = highlight(&text, dialect);
        prop_assert!(stretches.iter().all(|(span, _)| text.get(span.clone()).is_some()));
        prop_assert!(stretches.windows(2).all(|pair| pair[0].0.end <= pair[1].0.start));
        let catalog = catalog(dialect);
        match Sketch::parse(&text, &catalog) {
            Ok(sketch) => prop_assert_eq!(sketch.to_sketch(&Filling::default(), &catalog).text, text),
            Err(mistake) => {
                prop_assert!(text.get(mistake.span.clone()).is_some() && mistake.hint.is_some());
                let shown = mistake.render(&text).replace('\n', "");
                prop_assert!(!shown.contains(crate::text::is_harmful));
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_name_and_constant_survive_into_sql(
        table in names(),
        column in names(),
        (constant, value) in constants(),
    ) {
        let quoted = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
        let (t, c) = (quoted(&table), quoted(&column));
        let script = format!("CREATE TABLE {t} ({c}); INSERT INTO {t} VALUES ({})", Sqlite.literal(&constant));
        let database = db::from_script("names", &script).unwrap();
        let catalog = catalog_of(&*database, &Sqlite);
        let sketch = Sketch::parse("SELECT ??c WHERE ??c = ??v:value", &catalog).unwrap();
        let used = |alias: &str| TableUse { table: 0, alias: alias.to_owned() };
        let column = ColumnFill::Column { source: SourceId(0), of: Some(0), table: 0, column: 0 };
        for (tables, equal) in [(vec![used("x")], vec![]), (vec![used("in"), used("y")], vec![[(0, 0), (1, 0)]])] {
            let filling = Filling {
                joins: vec![JoinFill { tables, equal, complete: true }],
                columns: vec![Some(column.clone()), None, None],
                values: vec![None, Some(constant.clone()), None],
..Filling::default()
            };
            let reread = Sketch::parse(&sketch.to_sketch(&filling, &catalog).text, &catalog).unwrap();
            for sql in [sketch.to_sql(&filling, &catalog), reread.to_sql(&Filling::default(), &catalog)] {
                let rows = database.page(&sql.text, 0, 9, Budget::Unlimited, &Cancel::new());
                prop_assert_eq!(rows.unwrap().rows, [[value.clone()]], "{}", sql.text);
            }
        }
    }

    #[test]
    fn any_filling_gives_sql_that_runs(text in sketches(), seed in any::<u64>()) {
        let (sketch, catalog) = (parse(text), catalog(&Sqlite));
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let Some(filling) = random::filling(&sketch, &catalog, 1.0, &mut rng) else { return Ok(()) };
        let sql = sketch.to_sql(&filling, &catalog).text;
        prop_assert!(DATABASE.check(&sql).is_ok(), "{sql}");
        let reread = parse(&sketch.to_sketch(&filling, &catalog).text);
        prop_assert!(reread.holes.is_empty());
        // A recursive query may never end once its columns are drawn at random.
        if !text.contains("RECURSIVE") {
            prop_assert_eq!(run(&reread.to_sql(&Filling::default(), &catalog).text), run(&sql));
        }
    }

    #[test]
    fn a_printed_refinement_parses_back_to_itself(text in sketches(), seed in any::<u64>()) {
        let (sketch, catalog) = (parse(text), catalog(&Sqlite));
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let Some(filling) = random::filling(&sketch, &catalog, 0.5, &mut rng) else { return Ok(()) };
        let printed = sketch.to_sketch(&filling, &catalog).text;
        let reread = parse(&printed);
        prop_assert_eq!(&reread.to_sketch(&fill(&reread, ""), &catalog).text, &printed);
        // Each open join is still one table hole, with the tables that were accepted.
        for (source, join) in sketch.sources.iter().zip(&filling.joins) {
            let Some(hole) = source.hole.filter(|_| !join.complete && !join.tables.is_empty()) else {
                continue;
            };
            let sorted = |mut tables: Vec<usize>| {
                tables.sort();
                tables
            };
            let accepted = sorted(join.tables.iter().map(|used| used.table).collect());
            let is_it = |other: &Relation| {
                other.hole.is_some() && sorted(other.pinned.iter().map(|p| p.table).collect()) == accepted
            };
            prop_assert!(reread.sources.iter().any(is_it), "{} in {printed}", sketch.holes[hole.0].name);
        }
    }
}
