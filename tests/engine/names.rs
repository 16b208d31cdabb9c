//! The first question on schemas whose words are not the sketch's.

use icicle::{Claim, Question, Step, Strategy};

use crate::{Fixture, step};

fn first(script: &str, sketch: &str) -> Question {
    match step(&mut Fixture::new(script, Strategy::Default).start(sketch)) {
        Step::Question(question) => question,
        other => panic!("{other:?}"),
    }
}

fn columns(question: &Question) -> Vec<String> {
    let column = |claim: &Claim| match claim {
        Claim::Column { table, column, .. } => Some(format!("{table}.{column}")),
        _ => None,
    };
    question.fillings.iter().filter_map(column).collect()
}

#[test]
fn a_comment_stands_in_for_a_name() {
    let script = "CREATE TABLE k7(\n a1 INT, -- shelf number\n a2 INT, -- weight in grams\n a3 INT -- year of purchase\n);
        INSERT INTO k7 VALUES (1, 20, 3), (4, 50, 6);";
    let question = first(script, "SELECT ??weight");
    assert_eq!(columns(&question), ["k7.a2"]);
    assert!(format!("{question:?}").contains("its comment is 'weight in grams'"));
}

#[test]
fn words_are_matched_by_meaning_and_not_by_chance() {
    let script = "CREATE TABLE tally(country INT, colour INT, wage INT, partcount INT);
        INSERT INTO tally VALUES (1, 2, 3, 4), (5, 6, 7, 8);";
    assert_eq!(columns(&first(script, "SELECT ??salary")), ["tally.wage"]);
    assert_eq!(columns(&first(script, "SELECT ??count")), ["tally.partcount"]);
}

#[test]
fn a_role_leads_through_the_key_that_is_named_for_it() {
    let script = "CREATE TABLE monk(id INTEGER PRIMARY KEY, name TEXT, mentor_id INT REFERENCES monk);
        INSERT INTO monk VALUES (1, 'Anselm', NULL), (2, 'Bede', 1), (3, 'Cuthbert', 1), (4, 'Dunstan', 2);";
    let fixture = Fixture::new(script, Strategy::Default);
    let mut session = fixture.start("SELECT ??monk, ??mentor WHERE ??monk = 'Dunstan'");
    let sql = session.best(&icicle::Cancel::new()).unwrap().unwrap();
    assert_eq!(fixture.rows(&sql), ["Dunstan|Bede"]);
}
