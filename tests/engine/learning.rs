//! What earlier queries and views teach.

use icicle::Strategy;

use crate::{Fixture, question, settle};

/// Nothing in its names says how it joins, or what is what.
const LEDGER: &str = "
    CREATE TABLE acct(ref TEXT, nm TEXT);
    CREATE TABLE mv(party TEXT, a REAL, b REAL, st TEXT, x INT);
    INSERT INTO acct VALUES ('k1', 'Ada'), ('k2', 'Bo'), ('k9', 'Cy');
    INSERT INTO mv VALUES ('k1', 2, 3, 'Q', 0), ('k1', 1, 5, 'R', 0), ('k2', 4, 1, 'Q', 1), ('k7', 1, 1, 'Q', 0);";
const TAKINGS: &str = "SELECT c.nm AS client, SUM(m.a * m.b + 1) AS takings
    FROM mv m JOIN acct c ON c.ref = m.party GROUP BY c.nm";
const SKETCH: &str = "SELECT ??client, SUM(??takings) GROUP BY ??client";

fn taught(sql: &str) -> Fixture {
    let fixture = Fixture::new(LEDGER, Strategy::Default);
    Fixture { engine: fixture.engine.learn(sql, "monthly.sql"), ..fixture }
}

fn reasons(fixture: &Fixture, sketch: &str) -> String {
    question(&mut fixture.start(sketch)).lines.iter().map(|it| it.reason.clone() + "\n").collect()
}

#[test]
fn a_query_teaches_its_joins_and_named_expressions_and_is_given_as_the_reason() {
    let fixture = taught(TAKINGS);
    assert_eq!(fixture.best_rows(SKETCH), ["Ada|13", "Bo|5"]);
    let reasons = reasons(&fixture, SKETCH);
    assert!(
        reasons.contains("as in monthly.sql") && reasons.contains("called takings in monthly.sql"),
        "{reasons}"
    );
}

#[test]
fn a_view_teaches_without_being_used() {
    let fixture = Fixture::new(&format!("{LEDGER} CREATE VIEW v AS {TAKINGS};"), Strategy::Default);
    let sketch = "SELECT ??takings WHERE ??st = 'R'";
    assert_eq!(fixture.best_rows(sketch), ["6"]);
    assert!(reasons(&fixture, sketch).contains("in the view “v”"));
}

#[test]
fn a_case_expression_teaches_what_codes_stand_for() {
    let fixture = taught("SELECT CASE st WHEN 'Q' THEN 'open' WHEN 'R' THEN 'settled' END FROM mv");
    assert_eq!(fixture.best_rows("SELECT ??party WHERE ??state = 'settled'"), ["k1"]);
}

#[test]
fn a_condition_that_most_queries_have_is_proposed_and_one_of_a_single_query_is_not() {
    let (query, sketch) = ("SELECT party FROM mv WHERE x = 0;", "SELECT COUNT(??party)");
    assert_eq!(taught(&query.repeat(8)).best_rows(sketch), ["3"]);
    assert_eq!(taught(query).best_rows(sketch), ["4"]);
}

#[test]
fn a_wrong_lesson_costs_questions_but_not_the_query() {
    let fixture = taught(&"SELECT st AS party FROM mv WHERE x = 1;".repeat(50));
    let sql = settle(&mut fixture.start("SELECT ??party"), &["from=mv", "party=mv.party"]);
    assert_eq!(fixture.rows(&sql), ["k1", "k1", "k2", "k7"]);
}

#[test]
fn the_papers_strategy_learns_nothing() {
    let plain = Fixture::new(LEDGER, Strategy::Paper);
    let mut taught = plain.engine.learn(TAKINGS, "monthly.sql").start(SKETCH).unwrap();
    assert_eq!(question(&mut taught), question(&mut plain.start(SKETCH)));
}
