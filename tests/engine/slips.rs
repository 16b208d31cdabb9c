//! Recovering from a wrong answer, and from not knowing.

use icicle::{Certainty, Session, Step};

use crate::user::{Truth, pair, place};
use crate::{Fixture, question, step};

const SKETCH: &str = "SELECT ??customer_name WHERE ??country = 'Portugal'";

fn truth() -> Truth {
    Truth {
        tables: [("a", "customer"), ("b", "country")].map(|(a, t)| (a.into(), t.into())).into(),
        joins: vec![pair("a.country_id = b.id")],
        columns: [("customer_name", "a.name"), ("country", "b.name")]
            .map(|(h, p)| (h.into(), place(p)))
            .into(),
    }
}

/// Answers truthfully until an earlier question comes again.
fn until_checked(session: &mut Session) -> icicle::Question {
    for _ in 0..8 {
        match question(session) {
            asked if asked.again.is_some() => return asked,
            asked => session.answer(truth().accepts(&asked)),
        };
    }
    panic!("no answer was checked");
}

#[test]
fn a_wrong_no_is_asked_again_with_the_reason_and_the_new_answer_replaces_it() {
    let fixture = Fixture::shop();
    let mut session = fixture.start(SKETCH);
    let first = question(&mut session);
    session.answer(false);
    let again = until_checked(&mut session);
    assert_eq!((again.again, &again.lines), (Some(0), &first.lines));
    assert!(again.note.unwrap().starts_with("You said no to this as question 1"));
    let before = session.answers().to_vec();
    session.answer(true);
    let Step::Done(finished) = step(&mut session) else { panic!("not finished") };
    assert_eq!(fixture.rows(&finished.sql), ["Bo", "Cy"]);
    assert!(session.undo() && session.answers() == before);
}

#[test]
fn an_answer_that_is_confirmed_is_not_checked_twice() {
    let fixture = Fixture::shop();
    let mut session = fixture.start(SKETCH);
    question(&mut session);
    session.answer(false);
    until_checked(&mut session);
    session.answer(false);
    assert_eq!(session.answers()[0].certainty, Certainty::Checked);
    for _ in 0..6 {
        assert_ne!(question(&mut session).again, Some(0));
        session.answer(false);
    }
}

#[test]
fn a_wrong_yes_is_found_too() {
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT ??a WHERE ??b = 'Portugal'");
    let meant = Truth {
        columns: [("a", "a.credit"), ("b", "b.name")].map(|(h, p)| (h.into(), place(p))).into(),
        ..truth()
    };
    let mut slipped = false;
    while !slipped {
        let asked = question(&mut session);
        slipped = !meant.accepts(&asked) && !asked.last;
        session.answer(slipped || meant.accepts(&asked));
    }
    let sql = meant.converse(&mut session, 25).1.expect("the query is reached");
    assert_eq!(fixture.rows(&sql), ["20", "70"]);
}

#[test]
fn not_knowing_sets_a_question_aside_and_rules_nothing_out() {
    let fixture = Fixture::shop();
    let mut session = fixture.start(SKETCH);
    let first = question(&mut session);
    assert!(session.pass());
    let (asked, sql) = truth().converse(&mut session, 10);
    assert_ne!(asked[0].lines, first.lines);
    assert_eq!(fixture.rows(&sql.unwrap()), ["Bo", "Cy"]);
}
