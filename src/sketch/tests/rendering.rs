//! Sketches with their fillings, to the SQL that runs and to the refined sketch.

use insta::assert_snapshot;

use super::*;

const PAPER: &str = r#"SELECT ??c_name:column
FROM (??t:table {(contains ??c_name:column ".*Church.*")
                 AND (1900 <= ??c_year:column <= 2020)})
WHERE ??c_year:column = 1948"#;
const PAPER_FILLED: &str = "t: author a, writes w, publication p; c_name: a.name; c_year: p.year";

/// Each sketch, with a filling.
pub(super) const CASES: &[(&str, &str)] = &[
    (PAPER, PAPER_FILLED),
    ("SELECT ??n WHERE ??age > 30;", "from: author a; n: a.name; age: a.age"),
    ("SELECT??n FROM(??t)WHERE??n=\"Idle\"", "t: author a; n: a.name"),
    (
        "SELECT ??n -- who\nWHERE ??y = 1948 -- when\n  {??y ~= 1} ORDER BY 1",
        "from: author a, writes w, publication p; n: a.name; y: p.year",
    ),
    (
        "  SELECT ??n,\n    COUNT(*) {true} GROUP BY ??n {'x' ∈ ??n}",
        "from: author a, writes w; n: a.name",
    ),
    ("SELECT ??p, ??g", "from: order o; p: o.Unit Price; g: o.group"),
    (
        "SELECT ??n FROM author INNER-JOIN ??t ON ??a = ??b",
        "t: writes w, publication p; n: p.title; a: author.aid; b: w.aid",
    ),
    (
        "SELECT name, COUNT(??p)\nFROM author\nLEFT JOIN (??t {??p ~ \".*\"}) ON ??a = ??b\nGROUP BY name",
        "t: writes w, publication p, journal j; p: p.title; a: author.aid; b: w.aid",
    ),
    (
        "SELECT author.name, journal.name FROM author JOIN ?? JOIN journal",
        "_1: writes w, publication p",
    ),
    ("SELECT title FROM publication JOIN /* none */ ?? JOIN journal", "_1: "),
    (
        "SELECT title FROM author a JOIN ??t JOIN journal j JOIN publication p ON j.jid = p.jid OR 0",
        "t: writes w",
    ),
    (
        "SELECT a.??c FROM (author a LEFT JOIN writes w USING (aid) JOIN ??t {a.age >= 1})",
        "t: publication p; c: a.name",
    ),
    (
        "SELECT title, author.* FROM ?? WHERE journal.name = \"Mind\"",
        "_1: author a, writes w, publication p, journal j; title: p.title; author.*: a.aid; journal.name: j.name",
    ),
    ("SELECT x.name, x.* FROM ??t AS x", "t: author a; x.name: a.name"),
    (
        "SELECT x.title, ??t.??c, x.* FROM (??t) x",
        "t: publication p, journal j; x.title: p.title; c: j.name",
    ),
    (
        "SELECT x.??n, y.??n FROM ??t x JOIN ??t y ON x.??k < y.??k",
        "t: publication p, journal j; n: j.name; k: p.year",
    ),
    (
        "SELECT ??n, COUNT(*) AS total GROUP BY 1 HAVING total > 1 ORDER BY total",
        "from: journal j, publication p; n: j.name",
    ),
    ("SELECT ??y AS name ORDER BY ??n", "from: author a; y: a.age; n: a.name"),
    (
        "SELECT ??n WHERE ??age > (SELECT AVG(??age))",
        "from: author a; from2: author a2; n: a.name; age: a.age; age_2: a2.age",
    ),
    (
        "SELECT ??n WHERE NOT EXISTS (SELECT 1 WHERE ??a = ??b)",
        "from: author a; from2: writes w; n: a.name; a: w.aid; b: a.aid",
    ),
    (
        "SELECT ??n FROM ??t WHERE ??y > (SELECT AVG(??y) FROM ??t WHERE ??j = ??j)",
        "t: publication p; n: p.title; y: p.year; j: p.jid",
    ),
    (
        "SELECT name FROM author WHERE EXISTS (SELECT 1 FROM ?? WHERE ??a = aid)",
        "_1: writes w; a: w.aid",
    ),
    (
        "WITH top AS (SELECT ??author, ??journal, COUNT(*) n GROUP BY 1, 2) SELECT ??journal, ??c FROM top",
        "from: author a, writes w, publication p, journal j; author: a.name; journal: j.name; c: top.n",
    ),
    ("WITH author AS (SELECT ??n) SELECT ??n FROM author", "from: author a; n: a.name"),
    ("SELECT ??n FROM (SELECT * FROM ??t) s", "t: publication p, journal j; n: j.name"),
    ("SELECT s.??k FROM (SELECT * FROM ??t) s", "t: publication p, journal j; k: j.jid"),
    (
        "SELECT ??n UNION SELECT ??n ORDER BY ??n DESC LIMIT 2",
        "from: author a; from2: journal j; n: a.name; n_2: j.name",
    ),
    (
        "WITH RECURSIVE r(k) AS (SELECT ??k FROM ??t UNION SELECT k + 1 FROM r WHERE k < 4) SELECT ??k FROM r",
        "t: journal j; k: j.jid",
    ),
    (
        "SELECT ??c FROM (SELECT ??n, COUNT(??p) GROUP BY 1)",
        "from: author a, writes w; n: a.name; p: w.pid; c: subquery.COUNT(??p)",
    ),
    ("SELECT ??k FROM (SELECT MAX(aid) aid FROM writes), ??t", "t: author a; k: subquery.aid"),
    (
        "SELECT name AS n WHERE age > (SELECT AVG(age))",
        "from: author a; from2: author b; name: a.name; age: a.age; age_2: b.age",
    ),
    (
        "SELECT rank() OVER w, ??n WINDOW w AS (PARTITION BY ??n ORDER BY ??a)",
        "from: author a; n: a.name; a: a.age",
    ),
    ("SELECT w.pid FROM author a LEFT JOIN (writes w JOIN ??t) ON a.aid = w.aid", "t: "),
    ("SELECT ??a WHERE ??n = ??v:value", "from: author a; a: a.age; n: a.name; v: O'Hara"),
    (
        "SELECT\u{a0}??n\r\nWHERE ??t NOT GLOB 'N*'",
        "from: journal j, publication p; n: j.name; t: p.title",
    ),
];

#[test]
fn filled_sketches_give_sql_that_runs() {
    let shown = CASES.iter().map(|(text, claims)| {
        let sketch = parse(text);
        let sql = sketch.to_sql(&fill(&sketch, claims), &catalog(&Sqlite)).text;
        format!("{text}\n-- {claims}\n{sql}\n=> {}\n\n", run(&sql))
    });
    assert_snapshot!(shown.collect::<String>());
}

#[test]
fn refinements_are_written_as_sketches() {
    let cases = [
        (PAPER, "t: author a, writes w, ...; c_name: a.name"),
        (PAPER, "t: author a, publication p, ...; c_year: publication.year"),
        (PAPER, PAPER_FILLED),
        ("SELECT ??, ?? WHERE ??n = \"title\"", "from: author a, ...; _1: a.age; n: a.name"),
        ("SELECT ??n FROM author JOIN ??t ON ??a = ??b", "t: writes w, ...; b: w.aid"),
        ("SELECT title FROM author JOIN ?? {title ~ 'a'} JOIN journal", "_1: writes w, ..."),
    ];
    let shown = cases.map(|(text, claims)| {
        let sketch = parse(text);
        let refined = sketch.to_sketch(&fill(&sketch, claims), &catalog(&Sqlite)).text;
        assert_eq!(parse(&refined).constraints.len(), sketch.constraints.len());
        refined
    });
    assert_snapshot!(shown.join("\n\n"));
}

#[test]
fn an_empty_filling_gives_the_users_text() {
    for (text, _) in CASES {
        let sketch = parse(text);
        for filling in [Filling::default(), fill(&sketch, "")] {
            assert_eq!(sketch.to_sketch(&filling, &catalog(&Sqlite)).text, *text);
        }
    }
}

#[test]
fn names_that_a_refinement_makes_ambiguous_still_parse() {
    let catalog = catalog(&Sqlite);
    for (text, claims) in [
        ("SELECT c.name FROM (SELECT x.name FROM ??t x) c", "t: author a, author b"),
        (
            "SELECT ??a WHERE ??a IN (SELECT ??b WHERE age)",
            "from: author a, author b; from2: author c, author d, ...",
        ),
    ] {
        let sketch = parse(text);
        let reread = parse(&sketch.to_sketch(&fill(&sketch, claims), &catalog).text);
        let columns =
            |sketch: &Sketch| sketch.holes.iter().filter(|h| h.kind == HoleKind::Column).count();
        assert_eq!(columns(&reread), columns(&sketch));
    }
}

#[test]
fn a_no_break_space_inside_a_name_does_not_reach_the_sql() {
    let sketch = parse("SELECT a\u{a0}.age FROM author a");
    assert_eq!(run(&sketch.to_sql(&fill(&sketch, ""), &catalog(&Sqlite)).text), "92 41 20");
}

#[test]
fn marks_show_what_fills_each_hole() {
    let sketch = parse("SELECT ??n WHERE ??k = 1");
    let filling = fill(&sketch, "from: author a, writes w; n: a.name; k: w.pid");
    let Rendered { text, marks } = sketch.to_sql(&filling, &catalog(&Sqlite));
    let marked = marks.into_iter().map(|(span, hole)| (&text[span], hole.0)).collect::<Vec<_>>();
    let tables = [("author a", 2), ("writes w", 2), ("a.aid = w.aid", 2)];
    assert_eq!(marked, [&[("a.name", 0)], &tables[..], &[("w.pid", 1)]].concat());
}

#[test]
fn soft_constraints_speak_of_joined_selected_or_projected_rows() {
    let rows = |text: &str, claims: &str| {
        let sketch = parse(text);
        let sql = sketch.constraint_rows(0, &fill(&sketch, claims), &catalog(&Sqlite));
        sql.map(|sql| run(&sql)).unwrap_or("none".to_owned())
    };
    assert_eq!(rows(PAPER, PAPER_FILLED), "Church Church Turing");
    let claims = "from: author a, writes w; n: a.name; p: w.pid";
    assert_eq!(rows("SELECT 1 WHERE ??p > 1 {??n ~ 'x'}", claims), "Church Turing");
    assert_eq!(rows("SELECT DISTINCT ??n {??n ~ 'x'}\nWHERE ??p < 3", claims), "Church");
    assert_eq!(
        rows("SELECT ??n, MAX(??p) GROUP BY 1 ORDER BY 2 {??n ~ 'x'}", claims),
        "Church Turing"
    );
    assert_eq!(rows("SELECT 1 FROM author {age >= 1} JOIN writes USING (aid)", ""), "92 41 20");
    assert_eq!(rows("SELECT ??n AS who WHERE ??p = 3 {who ~ 'x'}", claims), "Turing");
    let by_rowid =
        "SELECT 1 FROM journal j WHERE 1 IN (SELECT ??n WHERE ??p = j.rowid {??n ~ 'x'})";
    assert_eq!(rows(by_rowid, claims), "none");
    let cte = "WITH c AS (SELECT ??n WHERE ??p = 3) SELECT * FROM c {??n ~ 'x'}";
    assert_eq!(rows(cte, claims), "Turing");
    let correlated =
        "SELECT 1 FROM journal j WHERE EXISTS (SELECT ??n WHERE ??p = j.jid {??n ~ 'x'})";
    assert_eq!(rows(correlated, claims), "none");
}

#[test]
fn postgres_gets_its_own_quotes_and_no_alias_in_having() {
    let text = "SELECT ??p::text, COUNT(*) + 1 AS n GROUP BY 1 HAVING n<??g ORDER BY n";
    let sketch = parse_in(&Postgres, text);
    let filling = fill(&sketch, "from: order o; p: o.Unit Price; g: o.group");
    assert_eq!(
        sketch.to_sql(&filling, &catalog(&Postgres)).text,
        r#"SELECT "Unit Price"::text, COUNT(*) + 1 AS n FROM "order" GROUP BY 1 HAVING (COUNT(*) + 1)<"group" ORDER BY n"#
    );
    let sketch = parse_in(&Postgres, "SELECT * FROM (SELECT 1)");
    let sql = sketch.to_sql(&Filling::default(), &catalog(&Postgres));
    assert_eq!(sql.text, "SELECT * FROM (SELECT 1) sub1");
    let quoted = ["Name", "name", "user", "key", "é", "1st", ""];
    assert_eq!(
        quoted.map(|n| Postgres.quote(n)).join(" "),
        r#""Name" name "user" key "é" "1st" """#
    );
    assert_eq!(quoted.map(|n| Sqlite.quote(n)).join(" "), r#"Name name user "key" é "1st" """#);
}

#[test]
fn a_written_table_has_its_rowid() {
    for rowid in ["rowid", "\"rowid\"", "[ROWID]", "journal._rowid_"] {
        let sketch = parse(&format!("SELECT {rowid}, ??n FROM journal"));
        let sql = sketch.to_sql(&fill(&sketch, "n: journal.name"), &catalog(&Sqlite));
        assert_eq!(run(&sql.text), "1,JSL 2,Mind");
    }
}

#[test]
fn a_hole_does_not_see_a_shadowed_table() {
    let seen = |outer: &str| {
        let inner = "SELECT AVG(age) FROM author WHERE ??a = ??b";
        parse(&format!("SELECT 1 FROM {outer} WHERE 1 > ({inner}) AND ??c"))
            .holes
            .iter()
            .find(|hole| hole.name == "a")
            .unwrap()
            .sources
            .len()
    };
    assert_eq!(["author", "writes AUTHOR", "author JOIN ??", "author a"].map(seen), [1, 1, 1, 2]);
}

#[test]
fn columns_of_one_name_are_told_apart() {
    let twins =
        "SELECT ??x FROM (SELECT a.name, j.name FROM author a JOIN journal j ON aid = jid) q";
    let unnamed = "SELECT DISTINCT ??x FROM (SELECT name FROM author WHERE aid < 3), \
        (SELECT name FROM journal)";
    let stars = "SELECT DISTINCT ??x FROM (SELECT * FROM journal WHERE jid = 1) a, \
        (SELECT * FROM journal WHERE jid = 2) b";
    for (text, claim, rows) in [
        (twins, "x: q.name", "Church Turing"),
        (twins, "x: q.name_2", "JSL Mind"),
        (unnamed, "x: subquery.name", "Church Turing"),
        (unnamed, "x: subquery_2.name", "JSL Mind"),
        (stars, "x: journal.name", "JSL"),
        (stars, "x: journal_2.name", "Mind"),
    ] {
        let sketch = parse(text);
        let sql = sketch.to_sql(&fill(&sketch, claim), &catalog(&Sqlite)).text;
        assert_eq!(run(&sql), rows, "{sql}");
    }
}
