//! Undoing, withdrawing and carrying answers over; alternatives; rejecting one line.

use icicle::{Cancel, Claim, Session, Step, Strategy};

use crate::{Fixture, SHOP, question, settle, step};

const BUYERS: &str = "SELECT ??buyer WHERE ??item = 'Teapot'";
const MEANT: [&str; 3] =
    ["from=customer,purchase,line,product", "buyer=customer.name", "item=product.title"];

fn choose(session: &mut Session, hole: &str, label: &str) {
    let alternatives = session.alternatives(hole, &Cancel::new()).unwrap();
    let found = alternatives.iter().find(|alternative| alternative.label == label);
    assert!(session.choose(found.unwrap_or_else(|| panic!("{label} is not in {alternatives:?}"))));
}

fn accepted(session: &mut Session, hole: &str) -> Option<String> {
    session
        .holes(&Cancel::new())
        .unwrap()
        .into_iter()
        .find(|view| view.name == hole)
        .unwrap()
        .accepted
}

#[test]
fn undo_then_the_same_answer_gives_the_same_state() {
    for strategy in [Strategy::Default, Strategy::Paper] {
        let fixture = Fixture::new(SHOP, strategy);
        let mut session = fixture.start("SELECT ??a, ??b, ??c");
        let mut steps = vec![step(&mut session)];
        let replies = [false, true, false, false];
        for yes in replies {
            assert!(session.answer(yes));
            steps.push(step(&mut session));
        }
        // A fresh session remembers nothing, so it shows that the steps follow from the answers alone.
        let mut fresh = fixture.start("SELECT ??a, ??b, ??c");
        assert_eq!(fresh.restore(session.answers()), []);
        for earlier in steps.iter().rev() {
            assert_eq!(step(&mut fresh), *earlier);
            fresh.undo();
        }
        assert!(!fresh.undo() && fresh.redo() && fresh.undo());
        for (yes, later) in replies.into_iter().zip(&steps[1..]) {
            fresh.answer(yes);
            assert_eq!(step(&mut fresh), *later);
        }
    }
}

#[test]
fn another_answer_ends_what_could_be_redone() {
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT ??a, ??b");
    question(&mut session);
    session.answer(false);
    assert!(session.undo() && session.can_redo());
    session.answer(true);
    assert!(!session.redo());
}

#[test]
fn every_line_has_a_reason_and_a_chance() {
    let fixture = Fixture::shop();
    let asked = question(&mut fixture.start("SELECT ??customer_name WHERE ??country = 'Portugal'"));
    let reasons: Vec<&str> = asked.lines.iter().map(|line| line.reason.as_str()).collect();
    assert!(
        asked.last && reasons.contains(&"e.g. customer Ada belongs to country USA"),
        "{asked:?}"
    );
    assert!(
        reasons.iter().any(|reason| reason.starts_with("'Portugal' is in this column")),
        "{reasons:?}"
    );
    assert!(
        asked.lines.iter().all(|line| !line.reason.is_empty()
            && asked.chance <= line.chance
            && line.chance < 1.0)
    );
}

#[test]
fn rejecting_one_line_leaves_the_others_open() {
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT ??customer_name WHERE ??country = 'Portugal'");
    let line = question(&mut session)
        .lines
        .iter()
        .position(|line| line.claim.hole() == "customer_name")
        .unwrap();
    assert!(session.reject_line(line));
    let labels = |session: &mut Session, hole| {
        session
            .alternatives(hole, &Cancel::new())
            .unwrap()
            .into_iter()
            .map(|alternative| alternative.label)
            .collect::<Vec<_>>()
    };
    assert!(!labels(&mut session, "customer_name").contains(&"customer.name".to_owned()));
    assert_eq!(labels(&mut session, "country")[0], "country.name");
}

#[test]
fn choosing_settles_holes_and_can_be_changed_afterwards() {
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT ??x FROM ??t");
    choose(&mut session, "x", "product.colour");
    choose(&mut session, "t", "product");
    let Step::Done(finished) = step(&mut session) else { panic!("not finished") };
    assert_eq!(finished.sql, "SELECT colour FROM product");
    choose(&mut session, "x", "line.quantity");
    assert_eq!(
        fixture.rows(&settle(&mut session, &["t=product,line", "x=line.quantity"])),
        ["1", "1", "2", "6"]
    );
}

#[test]
fn withdrawing_an_answer_keeps_the_later_ones() {
    let fixture = Fixture::shop();
    let mut session = fixture.start(BUYERS);
    choose(&mut session, "buyer", "country.name");
    choose(&mut session, "item", "product.title");
    assert_eq!(session.withdraw(0), []);
    assert_eq!(
        [accepted(&mut session, "buyer"), accepted(&mut session, "item")],
        [None, Some("product.title".to_owned())]
    );
    assert_eq!(fixture.rows(&settle(&mut session, &MEANT)), ["Ada", "Bo"]);
}

#[test]
fn an_edit_keeps_answers_and_opens_the_join_for_a_new_hole() {
    let fixture = Fixture::shop();
    let mut old = fixture.start(BUYERS);
    settle(&mut old, &MEANT);
    let mut same_holes = fixture.start("SELECT DISTINCT ??buyer FROM ??t WHERE ??item = 'Mug'");
    assert_eq!(same_holes.carry_over(BUYERS, old.answers()), []);
    assert_eq!(fixture.rows(&settle(&mut same_holes, &[])), ["Ada"]);

    let mut grown = fixture.start("SELECT ??buyer, ??land WHERE ??item = 'Teapot'");
    let dropped = grown.carry_over(BUYERS, old.answers());
    assert!(
        dropped
            .iter()
            .flat_map(|answer| &answer.claims)
            .any(|claim| matches!(claim, Claim::Size { .. }))
    );
    assert_eq!(accepted(&mut grown, "buyer").as_deref(), Some("customer.name"));
    let sql = settle(
        &mut grown,
        &["from=customer,purchase,line,product,country", "land=country.name", MEANT[1], MEANT[2]],
    );
    assert_eq!(fixture.rows(&sql), ["Ada|USA", "Bo|Portugal"]);
}

#[test]
fn an_answer_follows_its_unnamed_hole_when_another_is_put_before_it() {
    let fixture = Fixture::shop();
    let mut old = fixture.start("SELECT 1 WHERE ?? = 'Mug'");
    choose(&mut old, "_1", "product.title");
    let mut new = fixture.start("SELECT ?? WHERE ?? = 'Mug'");
    new.carry_over("SELECT 1 WHERE ?? = 'Mug'", old.answers());
    assert_eq!(
        [accepted(&mut new, "_1"), accepted(&mut new, "_2")],
        [None, Some("product.title".to_owned())]
    );
}

#[test]
fn what_a_changed_schema_lacks_is_asked_again() {
    let fixture = Fixture::shop();
    let mut old = fixture.start(BUYERS);
    settle(&mut old, &MEANT);
    let changed = Fixture::new(&SHOP.replace("title", "label"), Strategy::Default);
    let mut session = changed.start(BUYERS);
    assert_eq!(
        session
            .restore(old.answers())
            .iter()
            .filter(|answer| answer.yes)
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        ["??item is product.title"]
    );
    assert_eq!(question(&mut session).lines[0].text, "??item is product.label");
}

#[test]
fn a_dead_end_points_at_the_answer_that_caused_it() {
    let fixture = Fixture::new(
        &format!("{SHOP} CREATE TABLE memo(body TEXT); INSERT INTO memo VALUES ('hello');"),
        Strategy::Default,
    );
    let mut session = fixture.start(BUYERS);
    choose(&mut session, "item", "product.title");
    choose(&mut session, "buyer", "memo.body");
    let Step::Exhausted(end) = step(&mut session) else { panic!("no dead end") };
    assert_eq!(end.answer, Some(1));
    assert!(end.message.contains("??buyer is memo.body"), "{}", end.message);
}

#[test]
fn a_cancelled_step_can_be_taken_again() {
    let fixture = Fixture::shop();
    let (mut session, cancel) = (fixture.start(BUYERS), Cancel::new());
    cancel.cancel();
    assert_eq!(session.step(&cancel).unwrap_err().to_string(), "cancelled");
    assert_eq!(fixture.rows(&settle(&mut session, &MEANT)), ["Ada", "Bo"]);
}

#[test]
fn a_refused_second_use_of_a_table_goes_with_the_first() {
    let uses = |yes, alias| {
        format!(
            r#"{{"yes": {yes}, "claims": [{{"claim": "table", "hole": "t", "table": {{"table": "customer", "alias": "{alias}"}}}}]}}"#
        )
    };
    let answers: Vec<icicle::Answer> =
        serde_json::from_str(&format!("[{}, {}]", uses(true, "c"), uses(false, "c2"))).unwrap();
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT ??credit FROM ??t");
    assert_eq!(session.restore(&answers), []);
    assert_eq!(session.withdraw(0), answers[1..]);
    assert_eq!(
        settle(&mut session, &["t=customer", "credit=customer.credit"]),
        "SELECT credit FROM customer"
    );
}

#[test]
fn a_value_is_asked_again_when_its_column_changes() {
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT 1 WHERE ??c = ??v:value");
    for (hole, label) in [("c", "product.colour"), ("from", "product"), ("v", "'red'")] {
        choose(&mut session, hole, label);
    }
    choose(&mut session, "c", "product.title");
    assert_eq!(question(&mut session).lines[0].text, "??v is 'Kettle'");
}
