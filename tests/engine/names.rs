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
    assert!(format!("{question:?}").contains("“weight in grams”; its comment matches"));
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

fn best_rows(script: &str, sketch: &str) -> Vec<String> {
    Fixture::new(script, Strategy::Default).best_rows(sketch)
}

#[test]
fn an_employee_and_a_manager_are_first_offered_as_a_self_join_the_right_way_round() {
    let script = "CREATE TABLE employees(id INTEGER PRIMARY KEY, last_name TEXT, first_name TEXT, title TEXT,
            reports_to INT REFERENCES employees);
        INSERT INTO employees VALUES (1, 'Ng', 'Al', 'Sales Manager', 1), (2, 'Orr', 'Bea', 'Clerk', 1),
            (3, 'Paz', 'Cy', 'Store Manager', 1), (4, 'Qi', 'Di', 'Clerk', 3);";
    let sql = first(script, "SELECT ??employee, ??manager").sql.expect("the whole query");
    let rows = Fixture::new(script, Strategy::Default).rows(&sql);
    assert_eq!(rows, ["Al Ng|Al Ng", "Bea Orr|Al Ng", "Cy Paz|Al Ng", "Di Qi|Cy Paz"]);
}

#[test]
fn a_key_that_picks_one_row_is_not_the_first_way_to_them_all() {
    let script = "CREATE TABLE land(id INTEGER PRIMARY KEY, name TEXT, seat INT REFERENCES town);
        CREATE TABLE shire(id INTEGER PRIMARY KEY, name TEXT, land_id INT REFERENCES land);
        CREATE TABLE town(id INTEGER PRIMARY KEY, name TEXT, shire_id INT REFERENCES shire);
        INSERT INTO land VALUES (1, 'Norland', 10), (2, 'Sudland', 12);
        INSERT INTO shire VALUES (5, 'Fells', 1), (6, 'Downs', 2);
        INSERT INTO town VALUES (10, 'Ash', 5), (11, 'Birch', 5), (12, 'Cedar', 6);";
    assert_eq!(best_rows(script, "SELECT ??town WHERE ??land = 'Norland'"), ["Ash", "Birch"]);
    assert_eq!(best_rows(script, "SELECT ??seat_name WHERE ??land = 'Norland'"), ["Ash"]);
}

#[test]
fn a_table_with_no_rows_comes_last() {
    let script = "CREATE TABLE parcel(weight REAL); CREATE TABLE parcel_archive(weight REAL);
        INSERT INTO parcel_archive VALUES (2.5);";
    assert_eq!(best_rows(script, "SELECT ??weight"), ["2.5"]);
}

#[test]
fn numbers_abbreviations_and_endings_in_names_count() {
    let script =
        "CREATE TABLE plot(week2_yield INT, week12_yield INT, opens INT, close INT, qty INT);
        INSERT INTO plot VALUES (1, 2, 3, 4, 5);";
    assert_eq!(best_rows(script, "SELECT ??yield_week_12, ??closing, ??quantity"), ["2|4|5"]);
}

#[test]
fn a_thing_with_no_name_of_its_own_goes_by_that_of_what_it_is_a_kind_of() {
    let script = "CREATE TABLE party(id INTEGER PRIMARY KEY, name TEXT);
        CREATE TABLE pilot(party_id INTEGER PRIMARY KEY REFERENCES party, hours INT);
        INSERT INTO party VALUES (1, 'Ada'), (2, 'Bo'), (3, 'Cy'); INSERT INTO pilot VALUES (2, 900);";
    assert_eq!(best_rows(script, "SELECT ??pilot_name"), ["Bo"]);
}

#[test]
fn a_constant_may_be_stored_as_a_synonym_and_is_then_asked_about_by_itself() {
    let script =
        "CREATE TABLE loan(kind TEXT); INSERT INTO loan VALUES ('Film'), ('Book'), ('Film');";
    let fixture = Fixture::new(script, Strategy::Default);
    let mut session = fixture.start("SELECT COUNT(*) WHERE ??kind = 'movies'");
    assert!(crate::question(&mut session).lines.iter().all(|it| !it.text.contains("stored")));
    session.answer(true);
    assert_eq!(crate::question(&mut session).title, "By 'movies', do you mean 'Film'?");
}
