//! The examples of the README, `docs/sketches.md` and `docs/solve.md`, run on the demo database.

use serde_json::Value;

use super::protocol::messages;
use super::*;

const SKETCHES: &str = include_str!("../../docs/sketches.md");
const README: &str = include_str!("../../README.md");
const SOLVE: &str = include_str!("../../docs/solve.md");

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    let blocks: Vec<_> = fenced.filter_map(|block| block.strip_prefix(language)).collect();
    assert!(!blocks.is_empty());
    blocks.into_iter().map(str::trim).collect()
}

#[test]
fn every_sketch_becomes_a_query_that_runs() {
    let shop = Shop::new();
    for sketch in [SKETCHES, README].into_iter().flat_map(|page| blocks(page, "sql")) {
        let outcome = shop.run(&["solve", ":demo:", sketch, "--best", "--rows", "csv"], "");
        assert_eq!(outcome.status, 0, "{sketch}\n{}", outcome.stderr);
    }
}

#[test]
fn every_command_prints_what_is_shown_last() {
    for block in blocks(SOLVE, "console") {
        let lines: Vec<_> = block.lines().collect();
        let words = shlex::split(lines[0].strip_prefix("$ icicle ").unwrap()).unwrap();
        let words: Vec<_> = words.iter().map(String::as_str).collect();
        let printed = Shop::new().run(&words, &yeses()).stdout;
        let shown = lines[1..].rsplit(|line| line.is_empty()).next().unwrap();
        assert_eq!(printed.lines().collect::<Vec<_>>(), shown);
    }
}

#[test]
fn messages_have_the_fields_that_are_shown() {
    let sketch = "SELECT ??author WHERE ??country = 'aldermark' {??author ~ '.*a.*'}";
    let heard = messages(&Shop::new().run(&["solve", ":demo:", sketch, "--json"], &yeses()));
    let fields =
        |value: &Value| value.as_object().map(|map| map.keys().cloned().collect::<Vec<_>>());
    for block in blocks(SOLVE, "json") {
        let shown: Value = serde_json::from_str(block).unwrap();
        let real = heard.iter().find(|message| message["type"] == shown["type"]).unwrap();
        assert_eq!(fields(real), fields(&shown));
        for list in ["lines", "warnings", "constraints"] {
            assert_eq!(fields(&real[list][0]), fields(&shown[list][0]));
        }
    }
}
