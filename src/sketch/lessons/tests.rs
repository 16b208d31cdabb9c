use super::*;
use crate::dialect::Sqlite;
use crate::sketch::{Catalog, CatalogTable};

fn read(text: &str) -> (Vec<String>, Vec<usize>) {
    let table = |name: &str, columns: &str| CatalogTable {
        schema: "main".into(),
        on_path: true,
        name: name.into(),
        columns: columns.split(' ').map(String::from).collect(),
    };
    let catalog = Catalog {
        dialect: &Sqlite,
        database: None,
        tables: vec![table("sale", "id buyer qty price state"), table("person", "id name boss")],
        unlisted: Vec::new(),
        comparing: Default::default(),
    };
    let script = read_script(text, &catalog);
    (script.queries.iter().flatten().map(Lesson::to_string).collect(), script.skipped)
}

#[test]
fn a_query_teaches_its_joins_names_conditions_and_uses() {
    let (lessons, _) = read(
        "CREATE VIEW v AS SELECT p.name, ROUND(SUM(qty * s.price), 2) AS revenue
         FROM sale s JOIN person p ON (s.buyer = p.id)
         WHERE state <> 'X' AND qty BETWEEN 1 AND 5 GROUP BY 1",
    );
    assert_eq!(
        lessons,
        [
            "revenue is sale.qty * sale.price",
            "join on person.id = sale.buyer",
            "only rows where sale.qty BETWEEN 1 AND 5",
            "only rows where sale.state <> 'X'",
            "queries read person with sale",
            "person.name is shown",
            "sale.price is computed with",
            "sale.qty is filtered by",
            "sale.qty is computed with",
            "sale.qty * sale.price is summed",
            "sale.state is filtered by",
        ]
    );
}

#[test]
fn each_way_to_write_a_lesson_is_read() {
    for (sql, lesson) in [
        ("SELECT 1 FROM sale, person WHERE buyer = person.id", "join on person.id = sale.buyer"),
        ("SELECT 1 FROM sale JOIN person USING (id)", "join on person.id = sale.id"),
        (
            "SELECT 1 FROM person p WHERE EXISTS (SELECT 1 FROM sale s WHERE s.buyer = p.id)",
            "join on person.id = sale.buyer",
        ),
        (
            "SELECT CASE state WHEN 'P' THEN 'Paid' END FROM sale",
            "'Paid' is stored as 'P' in sale.state",
        ),
        (
            "SELECT CASE WHEN s.state = 2 THEN 'Paid' END FROM sale s",
            "'Paid' is stored as '2' in sale.state",
        ),
        ("INSERT INTO t (a) SELECT name FROM person WHERE id = :id", "person.name is shown"),
        ("SELECT name FROM prod.person WHERE id IN (?, $2, %s, @id)", "person.name is shown"),
        (
            "{{ config(tags=['a']) }} SELECT name FROM {{ ref('person') }} WHERE id = {{ id }}",
            "person.name is shown",
        ),
    ] {
        let (lessons, skipped) = read(sql);
        assert!(lessons.iter().any(|it| it == lesson) && skipped.is_empty(), "{sql}: {lessons:?}");
    }
}

#[test]
fn what_only_looks_like_a_lesson_is_none() {
    for (sql, start) in [
        ("WITH sale AS (SELECT 1 AS qty) SELECT qty FROM sale", ""),
        ("SELECT 1 FROM sale s, person p WHERE s.buyer = p.id OR s.qty = 1", "join"),
        ("SELECT a.id - b.id AS gap FROM person a, person b", "gap"),
        ("SELECT 1 FROM sale WHERE state = ?", "only rows"),
        ("SELECT COUNT(id) AS n FROM sale", "n is"),
    ] {
        let lessons = read(sql).0;
        assert!(!lessons.iter().any(|it| it.starts_with(start)), "{sql}: {lessons:?}");
    }
}

#[test]
fn only_a_query_that_cannot_be_read_counts_as_skipped() {
    let text =
        "DROP TABLE x;\nSELECT FROM WHERE;\nSELECT a FROM other; -- ;\nSELECT name FROM person;\n'";
    let (lessons, skipped) = read(text);
    assert_eq!((lessons.len(), skipped), (2, vec![2, 5]));
}
