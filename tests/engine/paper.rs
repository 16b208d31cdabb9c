//! The paper's worked example.

use icicle::{Cancel, Claim, Step, Strategy};

use crate::user::{Truth, pair, place};
use crate::{Fixture, step};

const DATABASE: &str = "
    CREATE TABLE authors(aid INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE publications(pid INTEGER PRIMARY KEY, title TEXT, year INT);
    CREATE TABLE writes(aid INT REFERENCES authors, pid INT REFERENCES publications);
    INSERT INTO authors VALUES (0, 'Alan M. Turing'), (1, 'Alonzo Church');
    INSERT INTO writes VALUES (0, 0), (0, 1), (1, 2);
    INSERT INTO publications VALUES (0, 'Computability and λ-definability', 1937), (1, 'Intelligent machinery', 1948),
        (2, 'A set of postulates for the foundation of logic', 1932);";

fn sketch(name_hint: &str) -> String {
    format!(
        "SELECT ??c_name:column\nFROM (??t:table {{{name_hint} AND (1900 <= ??c_year:column <= 2020)}})\nWHERE ??c_year:column = 1948"
    )
}

fn truth() -> Truth {
    Truth {
        tables: [("a", "authors"), ("w", "writes"), ("p", "publications")]
            .map(|(alias, table)| (alias.into(), table.into()))
            .into(),
        joins: vec![pair("a.aid = w.aid"), pair("w.pid = p.pid")],
        columns: [("c_name".into(), place("a.name")), ("c_year".into(), place("p.year"))].into(),
    }
}

#[test]
fn both_strategies_find_who_published_in_1948() {
    for (strategy, most) in [(Strategy::Paper, 12), (Strategy::Default, 1)] {
        let fixture = Fixture::new(DATABASE, strategy);
        let mut session = fixture.start(&sketch(r#"(contains ??c_name:column ".*Church.*")"#));
        let (_, sql) = truth().converse(&mut session, most);
        assert_eq!(fixture.rows(&sql.expect("a query")), ["Alan M. Turing"]);
    }
}

#[test]
fn the_example_scores_2_33_exactly_and_2_5_precomputed() {
    let fixture = Fixture::new(DATABASE, Strategy::Paper);
    let mut session = fixture.start(&sketch(r#"??c_name:column ~ ".*Church.*""#));
    truth().converse(&mut session, 30).1.expect("a query");
    let hints = session.review(&Cancel::new()).unwrap().hints;
    assert_eq!(format!("{:.2}", hints.iter().map(|hint| hint.exact.unwrap()).sum::<f64>()), "2.33");
    assert_eq!(hints.iter().map(|hint| hint.precomputed).sum::<f64>(), 2.5);
}

#[test]
fn the_papers_questions_are_about_one_hole_each() {
    let fixture = Fixture::new(DATABASE, Strategy::Paper);
    let (asked, _) = truth().converse(&mut fixture.start(&sketch("true")), 50);
    assert!(asked.len() >= 5);
    for question in asked {
        assert!(
            question.lines.iter().all(|line| line.claim.hole() == question.lines[0].claim.hole()),
            "{question:?}"
        );
        assert!(
            question.lines.iter().filter(|line| !matches!(line.claim, Claim::Size { .. })).count()
                <= 1
        );
    }
}

#[test]
fn the_columns_of_a_written_join_are_asked_with_their_table() {
    let fixture = Fixture::new(DATABASE, Strategy::Paper);
    let mut session =
        fixture.start("SELECT name FROM authors INNER-JOIN ??t:table ON ??a:column = ??b:column");
    let holes = loop {
        let question = crate::question(&mut session);
        let holes: Vec<String> =
            question.lines.iter().map(|line| line.claim.hole().to_owned()).collect();
        if holes.contains(&"a".to_owned()) {
            break holes;
        }
        session.answer(true);
    };
    assert!(holes.contains(&"b".to_owned()) && holes.contains(&"t".to_owned()), "{holes:?}");
}

#[test]
fn a_hint_of_the_wrong_type_rules_a_column_out_only_in_the_papers_strategy() {
    let sketch = "SELECT ??c FROM authors {1 <= ??c <= 5 AND ??c ~ \"A.*\"}";
    let Step::Exhausted(end) = step(&mut Fixture::new(DATABASE, Strategy::Paper).start(sketch))
    else {
        panic!("a question")
    };
    assert!(end.message.contains("type") && end.span.is_some(), "{end:?}");
    assert!(matches!(
        step(&mut Fixture::new(DATABASE, Strategy::Default).start(sketch)),
        Step::Question(_)
    ));
}
