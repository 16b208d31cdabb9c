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

#[test]
fn a_missing_constant_is_named_and_a_near_code_is_not_offered() {
    let found =
        warnings("SELECT 1 WHERE ??day = '2024-01-06'", &["from=purchase", "day=purchase.placed"]);
    assert_eq!(
        (found[0].message.as_str(), &found[0].fix),
        ("purchase.placed has no '2024-01-06'.", &None)
    );
}

#[test]
fn a_year_compared_with_dates() {
    let found =
        messages("SELECT 1 WHERE ??placed > 2023", &["from=purchase", "placed=purchase.placed"]);
    assert_eq!(
        found,
        ["purchase.placed holds values such as 2024-01-05, which do not compare well with 2023."]
    );
}

#[test]
fn counting_a_row_in_several_groups_is_sound() {
    let meant = ["from=purchase,line,product", "title=product.title", "placed=purchase.placed"];
    assert_eq!(messages("SELECT ??title, COUNT(??placed) GROUP BY ??title", &meant), [""; 0]);
}

#[test]
fn grouping_by_a_name_that_two_rows_share() {
    let fixture = Fixture::new(&crate::SHOP.replace("'Cy'", "'Bo'"), icicle::Strategy::Default);
    let review = fixture
        .start("SELECT ??customer_name, SUM(??credit) GROUP BY 1")
        .review_best(&Cancel::new())
        .unwrap();
    assert_eq!(
        review.warnings[0].message,
        "customer.name is not unique, so GROUP BY merges different rows of customer."
    );
}
