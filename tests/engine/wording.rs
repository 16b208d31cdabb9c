//! What a question says to someone who has never seen the schema.

use crate::{Fixture, question};

#[test]
fn a_join_is_explained_by_a_real_pair_and_a_repeated_table_goes_by_its_role() {
    let asked = question(&mut Fixture::shop().start("SELECT ??customer_name, ??referrer_name"));
    let said: String =
        asked.lines.iter().map(|it| format!("{}: {}\n", it.text, it.reason)).collect();
    assert!(said.contains("e.g. Ada is the referrer of Bo (referrer)"), "{said}");
    assert!(said.contains("??referrer_name is referrer.name"), "{said}");
    assert!(asked.refined.text.contains("customer referrer"), "{}", asked.refined.text);
}

#[test]
fn a_column_that_lacks_its_constant_is_never_called_likely() {
    let asked = question(&mut Fixture::shop().start("SELECT ??title WHERE ??price = 1997"));
    let line = asked.lines.iter().find(|it| it.reason.contains("1997 is not in this column"));
    assert!(line.unwrap().chance <= 0.25 && asked.chance <= 0.25);
}

#[test]
fn the_select_list_of_exists_is_not_asked_about() {
    let sketch =
        "SELECT name FROM customer c WHERE EXISTS (SELECT ??purchase WHERE ??buyer = c.id)";
    let (fixture, mut texts) = (Fixture::shop(), Vec::new());
    let mut session = fixture.start(sketch);
    for _ in 0..4 {
        texts.extend(question(&mut session).lines.into_iter().map(|it| it.text));
        session.answer(false);
    }
    texts.retain(|it| it.starts_with("??purchase"));
    assert!(!texts.is_empty() && texts.iter().all(|it| it.contains("is any row of")), "{texts:?}");
}

#[test]
fn a_hole_that_nothing_fits_is_given_up_on_within_four_refusals() {
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT ??altitude FROM product");
    let noted = (0..5).any(|_| {
        let note = question(&mut session).note;
        session.answer(false);
        note.as_deref() == Some("Nothing likely is left for ??altitude.")
    });
    assert!(noted);
}

#[test]
fn a_hole_that_nothing_fits_is_noted_at_once() {
    let fixture = Fixture::shop();
    let note = |sketch| question(&mut fixture.start(sketch)).note;
    assert!(note("SELECT ??giraffe").unwrap().contains("its candidates are guesses"));
    assert_eq!(note("SELECT ??customer"), None);
}
