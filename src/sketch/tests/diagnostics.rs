//! Mistakes and refusals, as they are printed.

use insta::assert_snapshot;

use super::*;

fn refusal(text: &str) -> Diagnostic {
    Sketch::parse(text, &catalog(&Sqlite)).map(|_| text).unwrap_err()
}

fn printed(texts: &[&str]) -> String {
    texts.iter().map(|text| refusal(text).render(text) + "\n\n").collect()
}

#[test]
fn mistakes_have_a_place_and_a_hint() {
    let shown = printed(&[
        " -- nothing",
        "SELCT ??a",
        "SELECT ??a FORM author",
        "SELECT ??a,\nFROM author",
        "SELECT ??a WHERE",
        "SELECT ??a WHERE ??b = = 1",
        "SELECT ??a ??b",
        "SELECT ??a ORDER BY 1 WHERE ??b",
        "SELECT CASE WHEN ??a THEN 1",
        "SELECT ??a WHERE ??b = 'it''s",
        "SELECT ??a WHERE ??b = ‘x’",
        "SELECT '日本',\t??a:col \u{1b}",
        "SELECT ??a\nFROM (??t {(contains ??a \"x\")\n  AND (1 <= ??b <= 2)\nWHERE ??b >= 2",
        "SELECT ??a FROM (??t {true}))",
        "SELECT ??a {contains(??a, \"(x\")}",
        "SELECT ??a {contains(??a, \"\\p{Nope}\")}",
        "SELECT ??a {??a < 3}",
        "SELECT ??a {??a ~= 3 OR ??a ~= 4}",
        "SELECT ??a WHERE (??a = 1 {true})",
        "SELECT COUNT(*) n FROM ?? {n >= 1}",
        "SELECT ??a FROM ??a",
        "SELECT ??a:table",
        "SELECT ??a LIMIT ??n",
        "SELECT ??f(1)",
        "SELECT ??v:value",
        "SELECT ??a FROM athor",
        "SELECT titel FROM ??",
        "SELECT title FROM author",
        "SELECT ??who ORDER BY who",
        "SELECT ??a WHERE ??b = PVLDB",
        "SELECT author.title FROM ??",
        "SELECT author.name FROM author a",
        "SELECT ??u.name FROM ??t",
        "SELECT name FROM author, journal",
        "SELECT 1 FROM author LEFT JOIN ??t",
        "SELECT 1 FROM ??t JOIN ??u",
        "SELECT 1 FROM (SELECT 1) s JOIN ??",
        "SELECT 1 FROM author JOIN ??t UNION SELECT 1 FROM ??t",
        "SELECT ??a UNION SELECT ??b ORDER BY ??c",
        "SELECT ??a UNION SELECT ??b, ??c",
        "SELECT ??a WHERE EXISTS (SELECT ??b LIMIT ??a)",
        "SELECT 1 FROM author JOIN author ON ??a = ??b",
        "SELECT author FROM author",
        "SELECT rowid FROM (SELECT * FROM ??t)",
        "SELECT ??a::text",
        "SELECT ??a WHERE ??a ILIKE 'x'",
        "(SELECT ??a) UNION (SELECT ??b)",
        "SELECT 1 -- \0",
        "SELECT ??a FROM author JOIN writes USING (??k)",
        "SELECT TOP 5 ??a",
        "SELECT DISTINCT TOP (5) ??a",
        "SELECT ??a {1 <= ??a < 3}",
        "SELECT ??\"Total €\"",
        "SELECT ??a FROM author JOIN writes",
        "SELECT ??a FROM author LEFT JOIN writes",
        "SELECT ??a FROM (SELECT aid AS n, age AS n FROM author) q",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn what_only_looks_like_a_mistake_is_read() {
    for text in [
        "SELECT 1 FROM author JOIN writes",
        "SELECT ??a FROM author CROSS JOIN writes, journal",
        "SELECT ??a FROM author JOIN journal JOIN ??",
        "SELECT ??a FROM ?? JOIN author JOIN journal",
        "SELECT ??a FROM author JOIN json_each(name)",
        "SELECT ?? \"Total €\"",
        "SELECT top FROM (SELECT ??a AS top)",
    ] {
        parse(text);
    }
}

#[test]
fn anything_but_one_query_is_refused() {
    let shown = printed(&[
        "DELETE FROM author",
        "ATTACH 'x' AS y",
        "SELECT 1; DROP TABLE author",
        "WITH d AS (DELETE FROM author RETURNING *) SELECT * FROM d",
        "WITH c AS (SELECT 1) INSERT INTO author SELECT * FROM c",
        "SELECT * INTO copy FROM author",
        "SELECT * FROM author FOR UPDATE",
        "SELECT \"LOAD_EXTENSION\" /**/ ('x')",
        "SELECT ??a WHERE ??b = ?",
        "SELECT ??a WHERE ??b = :name",
    ]);
    assert_snapshot!(shown);
}

#[test]
fn postgres_parameters_are_refused() {
    for text in ["SELECT ??a WHERE ??a = $1", "SELECT ??a WHERE ??a = :name"] {
        let mistake = Sketch::parse(text, &catalog(&Postgres)).unwrap_err();
        assert!(mistake.message.contains("bind parameter") && mistake.span.end == text.len());
    }
}

/// Runs on the smallest stack that a thread gets by default.
fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("SELECT {}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn sketches_past_a_limit_are_refused() {
    on_small_stack(|| {
        let doubling = (1..40).map(|n| format!(", c{n} AS (SELECT *, * FROM c{})", n - 1));
        let cases = [
            (nested(" ", "1", "", 100_000), "bytes"),
            (nested("(", "1", ")", 33), "brackets"),
            (nested("NOT ", "1", "", 1000), "NOT"),
            (nested("CASE WHEN 1 THEN ", "1", " END", 1000), "CASE"),
            (nested("1+", "1", "", 40_000), "operators"),
            (nested("1 AND ", "1", "", 10_000), "operators"),
            (nested("1 UNION SELECT ", "1", "", 5000), "SELECTs"),
            (nested("??a,", "1", "", 4001), "names"),
            (nested("1+", "??a AS x ORDER BY 1", ", -x", 1000), "names"),
            (nested("??,", "1", "", 201), "holes"),
            (nested("", "1 FROM author", ", author", 64), "tables"),
            (nested("", "??a", "{1 IN ??a}", 201), "soft constraints"),
            ("SELECT ??a {??a ~ '((a{99}){99}){99}'}".to_owned(), "too large"),
            (format!("WITH c0 AS (SELECT *){} SELECT 1", doubling.collect::<String>()), "columns"),
        ];
        for (text, limit) in cases {
            let message = refusal(&text).message;
            assert!(message.contains(limit), "{limit}: {message}");
        }
    });
}

#[test]
fn sketches_at_the_limits_are_read_and_written() {
    on_small_stack(|| {
        for text in [
            nested("(", "??a", ")", 32),
            nested("abs(", "??a", ")", 32),
            nested("(SELECT ", "??a", ")", 32),
            nested("* FROM (SELECT ", "??a", ")", 32),
            nested("1 FROM ??t WHERE 1 IN (SELECT ", "??a", ")", 32),
            nested("??a+", "1", "", 3000),
            nested("??a = 1 OR ", "1 GLOB 1", "", 1499),
            nested("", "??a IN (0", ", -1", 10_000) + ")",
            nested("1 UNION SELECT ", "??a", "", 199),
            r"SELECT ??a {??a ~ '\w{1,60}@\w{1,40}'}".to_owned(),
        ] {
            let refined = parse(&text).to_sketch(&Filling::default(), &catalog(&Sqlite));
            assert_eq!(refined.text, text);
        }
    });
}
