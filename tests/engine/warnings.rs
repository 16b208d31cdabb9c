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
    // A credit belongs in each of its customer's groups, so no change can cure this.
    let found = messages(
        "SELECT ??status, SUM(??credit) GROUP BY ??status",
        &["from=customer,purchase", "credit=customer.credit", "status=purchase.status"],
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
fn an_output_that_is_null_throughout() {
    let meant = ["from=customer", "name=customer.name", "boss=customer.referrer"];
    assert_eq!(
        messages("SELECT MAX(??boss) AS top WHERE ??name = 'Ada'", &meant),
        ["top is NULL in every row of the result."]
    );
    assert_eq!(messages("SELECT ??name, ??boss WHERE ??name = 'Ada'", &meant), [""; 0]);
}

#[test]
fn a_join_that_drops_most_of_the_selected_rows() {
    let more = "INSERT INTO customer VALUES (4, 'Di', 70, 2, 1), (5, 'Ed', 70, 2, 1);";
    let fixture = Fixture::new(&format!("{}{more}", crate::SHOP), icicle::Strategy::Default);
    let mut session = fixture.start("SELECT ??name, ??status WHERE ??credit < 99");
    settle(
        &mut session,
        &[
            "from=customer,purchase",
            "name=customer.name",
            "status=purchase.status",
            "credit=customer.credit",
        ],
    );
    let warning = session.review(&Cancel::new()).unwrap().warnings.remove(0);
    assert_eq!(
        warning.message,
        "As it stands the join leaves out 3 rows of customer with no purchase; the result goes from 1 row to 4."
    );
    assert!(session.choose(&warning.cure.unwrap()));
    assert_eq!(fixture.rows(&settle(&mut session, &[])), ["Bo|sent", "Cy|-", "Di|-", "Ed|-"]);
}
