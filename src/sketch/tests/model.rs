//! What the engine is told about a sketch: holes, sources, uses, links and soft constraints.

use std::fmt::Write;

use insta::assert_snapshot;

use super::*;

fn describe(text: &str) -> String {
    let sketch = parse(text);
    let operand = |operand: &Operand| match operand {
        Operand::Hole(hole) => format!("??{}", sketch.holes[hole.0].name),
        Operand::Column { source, pinned, column } => {
            format!("{}.{column}", sketch.sources[source.0].pinned[*pinned].alias)
        }
    };
    let mut out = format!("{text}\n");
    for (index, source) in sketch.sources.iter().enumerate() {
        let mut parts: Vec<_> = source.hole.iter().map(|&h| operand(&Operand::Hole(h))).collect();
        parts
            .extend(source.pinned.iter().map(|table| format!("{}#{}", table.alias, table.cluster)));
        parts.extend(
            source.outputs.iter().map(|output| format!("{}.{}", source.label, output.name)),
        );
        let flags =
            [source.counts_rows, source.grouped, source.distinct, source.filtered, source.filters];
        let names = ["counts", "grouped", "distinct", "filtered", "filters"].iter().zip(flags);
        parts.extend(names.filter(|flag| flag.1).map(|flag| format!("[{}]", flag.0)));
        writeln!(out, "  source {index}: {}", parts.join(" ")).unwrap();
    }
    for hole in sketch.holes.iter().filter(|hole| hole.kind != HoleKind::Table) {
        let sources: Vec<_> = hole.sources.iter().map(|source| source.0).collect();
        let (own, outer) = sources.split_at(hole.own_sources);
        write!(out, "  {}: {own:?} {outer:?} {:?}", hole.name, hole.uses).unwrap();
        hole.named.iter().for_each(|named| write!(out, " one of {}", named.len()).unwrap());
        hole.compared_with.iter().for_each(|with| write!(out, " of {}", operand(with)).unwrap());
        out.push('\n');
    }
    for Link { kind, sides } in &sketch.links {
        writeln!(out, "  {kind:?} {} {}", operand(&sides[0]), operand(&sides[1])).unwrap();
    }
    for constraint in &sketch.constraints {
        writeln!(out, "  {} {:?}", operand(&constraint.subject), constraint.expectation).unwrap();
    }
    sketch.branches.iter().for_each(|branches| writeln!(out, "  {branches:?}").unwrap());
    out
}

#[test]
fn sketches_are_described_to_the_engine() {
    let sketches = [
        "SELECT ?? FROM (author INNER-JOIN (writes INNER-JOIN ??t ON ??c = ??d) ON ??a = ??b)",
        "SELECT title, name FROM author a JOIN writes w ON a.aid = w.aid JOIN journal JOIN ??",
        "SELECT DISTINCT SUM(??a), COUNT(DISTINCT (??b)), COUNT(*), lower(??c), date(??d), -??e GROUP BY ??f",
        "SELECT 1 WHERE -5 < ??a AND NOT ??b IN ('x', \"name\") AND ??c BETWEEN 1 AND ??v:value",
        "SELECT 1 WHERE ??a LIKE '%a!%_' ESCAPE '!' OR ??b GLOB '[ab]*' OR ??c NOTNULL OR ??d = ??e",
        "SELECT ??n WHERE ??age > (SELECT AVG(??age) WHERE ??k = ??k) {1 <= ??age <= 99}",
        "SELECT ??id WHERE EXISTS (SELECT ??x WHERE ??buyer = ??id) AND ??id IN (SELECT ??y WHERE ??z)",
        "SELECT ??n WHERE ??y = 1 EXCEPT SELECT ??n WHERE ??y = 1 ORDER BY ??n",
        "SELECT name FROM author WHERE aid IN (SELECT aid FROM ?? WHERE year = age)",
        "WITH top AS (SELECT ??author, COUNT(*) n GROUP BY 1) SELECT ??author, ??n FROM top",
        "SELECT ??a, title FROM (SELECT * FROM ??t WHERE ??a > 0)",
        r#"SELECT ??c {true AND 3 IN ??c AND (contains(??c, "a\.b.*")) AND ??c ~ ".*a|b.*" AND ??c ≳ -1.5 AND "x" ≃ ??c AND 9 >= ??c >= 2}"#,
    ];
    assert_snapshot!(sketches.map(describe).join("\n"));
}

#[test]
fn contains_matches_whole_values() {
    let matches = |regex: &str, value: &str| match &parse(&format!(
        "SELECT ??c {{contains ??c \"{regex}\"}}"
    ))
    .constraints[0]
        .expectation
    {
        Expectation::Contains(regex) => regex.is_match(value),
        other => panic!("{other:?}"),
    };
    assert!(matches(".*b.*", "a\nb\nc") && matches("a.c", "a\nc") && matches(".*", ""));
    assert!(matches(r"a\.*", "a..") && matches(r#"\"x"#, "\"x") && matches("(?i)b.*", "Bc"));
    assert!(!matches("b", "abc") && !matches(r"a\.*", "ab") && !matches(".*a|b.*", "cac"));
}

#[test]
fn unfinished_text_is_coloured() {
    let text = "select ??, a.key {??n:column ~ \"x\"} -- c\n'open";
    let stretches = highlight(text, &Sqlite).into_iter();
    let shown: Vec<_> = stretches.map(|(span, kind)| format!("{} {kind:?}", &text[span])).collect();
    assert_snapshot!(shown.join("\n"));
}

#[test]
fn each_dialects_own_syntax_is_read() {
    let sqlite = [
        "SELECT ??a IS NOT ??b, ??a ISNULL, ??a NOT NULL, ??a IS NOT DISTINCT FROM 1, ??a NOT REGEXP 'x'",
        "SELECT [name], `age`, a.rowid, x'00', 0x1F, 1e3, 1_000, .5, ??a ->> '$.x' FROM main.author a NOT INDEXED",
        "SELECT CAST(??a AS UNSIGNED BIG INT), CAST(??a AS VARCHAR(3)), iif(??a, 1, 2), ??a COLLATE NOCASE 'x'",
        "SELECT SUM(??a) FILTER (WHERE ??b) OVER (ORDER BY ??c ROWS 1 PRECEDING EXCLUDE CURRENT ROW)",
        "SELECT group_concat(DISTINCT ??a ORDER BY ??b DESC) ORDER BY 1 NULLS LAST LIMIT 1, 2",
        "SELECT j.value, key FROM ??t, json_each(??tags) j WHERE (??a, ??b) IN (VALUES (1, 2))",
        "SELECT column1, CASE WHEN ??a THEN current_date END FROM (VALUES (1)) NATURAL JOIN author",
        "SELECT like('a', ??a), glob('a', ??a), trim(??a, 'x'), replace(??a, 'a', 'b'), ~??a << 1, ??a == 1",
        "SELECT x.age FROM (author JOIN writes ON author.aid = writes.aid) x",
        "WITH c(k) AS (SELECT 1) SELECT ??a WHERE ??a IN c AND ??b NOT IN ()",
    ];
    sqlite.iter().for_each(|text| drop(parse(text)));
    let postgres = [
        "SELECT DISTINCT ON (??a) ??a::int[], ??b[1], ??c ? 'k', ??c #>> '{a}', E'\\'', $x$'$x$, ARRAY[??a]",
        "SELECT EXTRACT(year FROM ??d), ??d AT TIME ZONE 'UTC', ??d + INTERVAL '1 day', DATE '2020-01-01'",
        "SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY ??a), substring(??b FROM 1 FOR 2) AS order",
        "SELECT ??a WHERE ??a ILIKE ANY (ARRAY['a']) AND ??a ~* 'x' AND ??b > ALL (SELECT ??c) AND ??b<??c",
        "SELECT ??a GROUP BY GROUPING SETS ((??a, ??b), ()), ROLLUP (??c) OFFSET 1 ROWS FETCH FIRST 2 ROWS ONLY",
        "SELECT n, l.* FROM ??t, generate_series(1, 3) WITH ORDINALITY g(n, i), LATERAL (SELECT ??a WHERE ??b = n) l",
        "(SELECT ??a ORDER BY 1 LIMIT 1) UNION ALL (SELECT ??b) ORDER BY ??a",
        "SELECT ARRAY(SELECT ??a), row_to_json(a), NAME FROM ONLY Author a TABLESAMPLE SYSTEM (5) /* a /* b */ */",
        "SELECT ??a WHERE ??a BETWEEN SYMMETRIC 2 AND 1 AND ??b SIMILAR TO 'a' AND (??c).f = author.name[1]",
    ];
    postgres.iter().for_each(|text| drop(parse_in(&Postgres, text)));
}
