//! Warnings on a finished query.

use icicle::{Cancel, Warning};

use crate::{Fixture, settle};

fn warnings(sketch: &str, meant: &[&str]) -> Vec<Warning> {
    let fixture = Fixture::shop();
    let mut session = fixture.start(sketch);
    settle(&mut session, meant);
    session.review(&Cancel::new()).unwrap().warnings
}

fn messages(sketch: &str, meant: &[&str]) -> Vec<String> {
    warnings(sketch, meant).into_iter().map(|warning| warning.message).collect()
}

#[test]
fn a_near_constant_is_offered() {
    for (wrong, right) in [("'usa'", "'USA'"), ("'Portugel'", "'Portugal'")] {
        let sketch = format!("SELECT 1 WHERE ??country = {wrong}");
        let found = warnings(&sketch, &["from=country", "country=country.name"]);
        assert_eq!(found[0].message, format!("country.name has no {wrong}, but it has {right}."));
        let (span, text) = found[0].fix.clone().unwrap();
        assert_eq!((&sketch[span], text.as_str()), (wrong, right));
        assert_eq!(found[1].message, "The query returns no rows.");
    }
}

#[test]
fn a_hint_that_the_join_makes_false() {
    let found = messages(
        "SELECT ??name FROM ??t {'Cy' IN ??name} WHERE ??status = 'sent'",
        &["t=customer,purchase", "name=customer.name", "status=purchase.status"],
    );
    assert_eq!(found, ["The hint 'Cy' IN ??name does not hold on the joined rows."]);
}

#[test]
fn a_sum_over_repeated_rows() {
    let found = messages(
        "SELECT SUM(??credit) WHERE ??placed > '2024-01-01'",
        &["from=customer,purchase", "credit=customer.credit", "placed=purchase.placed"],
    );
    assert_eq!(
        found,
        [
            "The join repeats customer.credit once for each matching row of purchase, and SUM counts every repeat."
        ]
    );
}

#[test]
fn a_sum_over_the_many_side_is_sound() {
    let found = messages(
        "SELECT SUM(??quantity) WHERE ??title = 'Teapot'",
        &["from=line,product", "quantity=line.quantity", "title=product.title"],
    );
    assert_eq!(found, [""; 0]);
}
