//! Terms, respelled constants and changes are claims like the others.

use icicle::{Cancel, Claim, Session, Step, Strategy};

use crate::{Fixture, SHOP, question, step};

const SKETCH: &str = "SELECT SUM(??credit) WHERE ??year = 2024 AND ??country = 'United States'";

fn agree(session: &mut Session) -> String {
    loop {
        match step(session) {
            Step::Question(_) => assert!(session.answer(true)),
            Step::Done(finished) => return finished.sql,
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn one_yes_takes_a_term_a_constant_and_a_change() {
    let fixture = Fixture::shop();
    let mut session = fixture.start(SKETCH);
    let asked = question(&mut session);
    let told = |start: &str| asked.lines.iter().find(|line| line.text.starts_with(start)).unwrap();
    assert_eq!(told("??year").text, "??year is the year of purchase.placed");
    assert_eq!(told("'United States' is stored as 'USA'").reason, "in 1 row of country");
    assert!(told("counts each row of customer once").reason.ends_with("the result changes"));
    assert_eq!(asked.terms, [("year".into(), "CAST(strftime('%Y', p.placed) AS INTEGER)".into())]);
    let best = session.best(&Cancel::new()).unwrap();
    assert!(asked.last && asked.sql == best);
    assert_eq!(fixture.rows(&agree(&mut session)), ["100.5"]);
    assert!(session.undo() && question(&mut session) == asked);
}

#[test]
fn each_can_be_rejected_singly() {
    let fixture = Fixture::shop();
    for (start, rows) in [("counts each", "201"), ("'United States'", "-")] {
        let mut session = fixture.start(SKETCH);
        let line =
            question(&mut session).lines.iter().position(|line| line.text.starts_with(start));
        assert!(session.reject_line(line.unwrap()));
        assert_eq!(fixture.rows(&agree(&mut session)), [rows], "{start}");
    }
}

#[test]
fn they_are_kept_over_an_edit() {
    let fixture = Fixture::shop();
    let mut session = fixture.start(SKETCH);
    agree(&mut session);
    let mut edited = fixture.start(&SKETCH.replace("= 2024", ">= 2020"));
    assert_eq!(edited.carry_over(SKETCH, session.answers()), []);
    assert!(matches!(step(&mut edited), Step::Done(it) if fixture.rows(&it.sql) == ["100.5"]));
    // The tables that repeat the rows can no longer move into a subquery.
    let mut listed = fixture.start(&SKETCH.replace("SUM(??credit)", "SUM(??credit), ??year"));
    listed.carry_over(SKETCH, session.answers());
    agree(&mut listed);
    let warnings = listed.review(&Cancel::new()).unwrap().warnings;
    assert!(
        warnings[0].message.starts_with("You accepted that the query counts each"),
        "{warnings:?}"
    );
}

#[test]
fn a_constant_with_nothing_like_it_can_be_picked_from_its_column() {
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT ??placed WHERE ??status = 'waiting'");
    agree(&mut session);
    let review = session.review(&Cancel::new()).unwrap();
    assert_eq!(
        review.warnings[0].message,
        "purchase.status has no 'waiting': it has 'sent', 'open'."
    );
    assert!(session.choose(&review.offers[1]));
    assert_eq!(fixture.rows(&agree(&mut session)), ["2024-02-07"]);
    let others = session.alternatives("'waiting'", &Cancel::new()).unwrap();
    assert!(session.choose(&others[0]));
    assert_eq!(fixture.rows(&agree(&mut session)), ["2024-01-05", "2024-03-09"]);
}

#[test]
fn outputs_are_named_after_their_holes_only_where_they_need_it() {
    let fixture = Fixture::shop();
    for (sketch, start) in [
        (
            "SELECT ??year, ??status ORDER BY ??year",
            "SELECT CAST(strftime('%Y', placed) AS INTEGER) AS year, status FROM purchase ORDER BY year",
        ),
        (
            "SELECT ??customer, ??country, ??credit",
            "SELECT c.name AS customer, co.name AS country, c.credit FROM",
        ),
        (
            "SELECT ??year FROM (SELECT ??year WHERE ??status = 'sent')",
            "SELECT year FROM (SELECT CAST(strftime('%Y', placed) AS INTEGER) AS year FROM",
        ),
    ] {
        let sql = fixture.start(sketch).best(&Cancel::new()).unwrap().unwrap();
        let aliased = sql.replace("cu.", "c.").replace("c.name AS country", "co.name AS country");
        assert!(aliased.starts_with(start), "{sql}");
    }
}

#[test]
fn the_papers_strategy_claims_none_of_them() {
    let fixture = Fixture::new(SHOP, Strategy::Paper);
    let mut session = fixture.start(SKETCH);
    agree(&mut session);
    let mut claims = session.answers().iter().flat_map(|answer| &answer.claims);
    assert!(!claims.any(|it| matches!(
        it,
        Claim::Term { .. } | Claim::Constant { .. } | Claim::Change { .. }
    )));
}

#[test]
fn related_rows_are_counted_where_their_key_is_called_as_its_table_is() {
    let script = "CREATE TABLE Land(Code TEXT PRIMARY KEY, Name TEXT);
        CREATE TABLE Lake(Name TEXT, Land TEXT REFERENCES Land);
        INSERT INTO Land VALUES ('A', 'Arden'), ('B', 'Brill');
        INSERT INTO Lake VALUES ('Mere', 'A'), ('Tarn', 'A');";
    let fixture = crate::Fixture::new(script, icicle::Strategy::Default);
    let mut session = fixture.start("SELECT ??land, ??number_of_lakes");
    let sql = session.best(&icicle::Cancel::new()).unwrap().unwrap();
    assert_eq!(fixture.rows(&sql), ["Arden|2", "Brill|0"]);
}
