//! Each form of `SELECT`, from its sketch to the right rows.

use icicle::{Cancel, Error, Step, Strategy};

use crate::{Fixture, SHOP, question, settle, step};

#[track_caller]
fn gives(sketch: &str, meant: &[&str], rows: &[&str]) {
    for strategy in [Strategy::Default, Strategy::Paper].into_iter().take(if sketch.contains('{') {
        2
    } else {
        1
    }) {
        let fixture = Fixture::new(SHOP, strategy);
        let sql = settle(&mut fixture.start(sketch), meant);
        assert_eq!(fixture.rows(&sql), rows, "{sql}");
    }
}

#[test]
fn aggregates() {
    let meant = ["from=product,line", "product=product.title", "quantity=line.quantity"];
    gives(
        "SELECT ??product, SUM(??quantity) GROUP BY ??product HAVING SUM(??quantity) > 1",
        &meant,
        &["Mug|6", "Teapot|3"],
    );
}

#[test]
fn a_table_that_no_hole_uses() {
    gives(
        "SELECT DISTINCT ??customer_name FROM ??t",
        &["t=customer,purchase", "customer_name=customer.name"],
        &["Ada", "Bo"],
    );
}

#[test]
fn named_columns_beside_holes() {
    gives(
        "SELECT title FROM ?? WHERE purchase.status = 'open'",
        &["_1=product,line,purchase"],
        &["Mug"],
    );
}

#[test]
fn a_name_that_two_joined_tables_have_is_asked_about() {
    let meant = ["t=customer,country", "name=country.name"];
    gives("SELECT name FROM ??t WHERE credit > 100", &meant, &["USA"]);
}

#[test]
fn the_way_between_two_tables() {
    let meant = ["way=customer,product,purchase,line"];
    gives(
        "SELECT customer.name FROM customer JOIN ??way JOIN product WHERE product.price < 5",
        &meant,
        &["Ada"],
    );
}

#[test]
fn a_left_join_with_holes() {
    let sketch =
        "SELECT c.name FROM customer c LEFT JOIN ??t ON c.id = ??buyer WHERE ??status IS NULL";
    gives(sketch, &["t=purchase", "buyer=purchase.customer_id", "status=purchase.status"], &["Cy"]);
}

#[test]
fn a_subquery_under_in() {
    let sketch =
        "SELECT ??name FROM ??a {'Ada' IN ??name} WHERE ??id NOT IN (SELECT ??buyer FROM ??b)";
    gives(
        sketch,
        &[
            "a=customer",
            "b=purchase",
            "name=customer.name",
            "id=customer.id",
            "buyer=purchase.customer_id",
        ],
        &["Cy"],
    );
}

#[test]
fn a_correlated_exists() {
    let sketch = "SELECT ??customer FROM ??a WHERE EXISTS (SELECT 1 FROM ??b WHERE ??purchase_customer = ??customer_id AND ??status = 'open')";
    let meant = [
        "a=customer",
        "b=purchase",
        "customer=customer.name",
        "purchase_customer=purchase.customer_id",
        "customer_id=customer.id",
        "status=purchase.status",
    ];
    gives(sketch, &meant, &["Ada"]);
}

#[test]
fn a_set_operation() {
    let sketch =
        "SELECT ??customer FROM ??all EXCEPT SELECT ??buyer FROM ??some WHERE ??status = 'sent'";
    gives(
        sketch,
        &[
            "all=customer",
            "some=customer,purchase",
            "customer=customer.name",
            "buyer=customer.name",
            "status=purchase.status",
        ],
        &["Cy"],
    );
}

#[test]
fn a_cte_with_a_window() {
    let sketch = "WITH ranked AS (SELECT ??product, RANK() OVER (PARTITION BY ??colour ORDER BY ??price DESC) AS place FROM ??t) SELECT ??product FROM ranked WHERE place = 1";
    gives(
        sketch,
        &["t=product", "product=product.title", "colour=product.colour", "price=product.price"],
        &["Kettle", "Mug"],
    );
}

#[test]
fn a_hole_over_a_derived_table() {
    let sketch = "SELECT MAX(??most) FROM (SELECT ??status, COUNT(*) AS orders FROM ??t GROUP BY ??status) AS d";
    gives(sketch, &["t=purchase", "status=purchase.status", "most=d.orders"], &["2"]);
}

#[test]
fn a_value_hole_offers_the_commonest_value_first_and_quotes_the_chosen_one() {
    let fixture = Fixture::shop();
    let mut session = fixture.start("SELECT title FROM product WHERE colour = ??v:value");
    let first = question(&mut session);
    assert_eq!(
        (first.lines[0].text.as_str(), first.lines[0].reason.as_str()),
        ("??v is 'red'", "in 2 of 3 rows")
    );
    assert_eq!(fixture.rows(&settle(&mut session, &["v=it's blue"])), ["Mug"]);
}

#[test]
fn a_sketch_with_no_holes_is_finished_at_once() {
    assert!(
        matches!(step(&mut Fixture::shop().start("SELECT 1")), Step::Done(finished) if finished.sql == "SELECT 1")
    );
}

#[test]
fn a_misspelt_function_is_reported_before_any_question() {
    let sketch = "SELECT lenght(??name)";
    let Err(Error::Sketch(diagnostic)) = Fixture::shop().start(sketch).step(&Cancel::new()) else {
        panic!("no diagnostic")
    };
    assert_eq!(&sketch[diagnostic.span], "lenght");
}

#[test]
fn a_join_on_part_of_a_composite_key_does_not_hide_the_way_through_its_parent() {
    let script = "
        CREATE TABLE land(code TEXT PRIMARY KEY);
        CREATE TABLE region(name TEXT, land TEXT REFERENCES land, PRIMARY KEY(name, land));
        CREATE TABLE lake(lake TEXT, region TEXT, land TEXT REFERENCES land, FOREIGN KEY(region, land) REFERENCES region);
        CREATE TABLE town(town TEXT, region TEXT, land TEXT REFERENCES land, FOREIGN KEY(region, land) REFERENCES region);
        INSERT INTO land VALUES ('P'); INSERT INTO region VALUES ('North', 'P'), ('South', 'P');
        INSERT INTO lake VALUES ('Still', 'North', 'P'); INSERT INTO town VALUES ('Near', 'North', 'P'), ('Far', 'South', 'P');";
    let fixture = Fixture::new(script, Strategy::Default);
    let mut session = fixture.start("SELECT ??town FROM ??t WHERE ??lake = 'Still'");
    let loose = r#"[{"yes": true, "claims": [{"claim": "join", "hole": "t", "on": [["land", "land"]],
        "left": {"table": "lake", "alias": "l"}, "right": {"table": "town", "alias": "t"}}]}]"#;
    assert_eq!(session.restore(&serde_json::from_str::<Vec<_>>(loose).unwrap()), []);
    let truth = crate::user::Truth {
        tables: [("l", "lake"), ("r", "region"), ("t", "town")]
            .map(|(alias, table)| (alias.into(), table.into()))
            .into(),
        joins: ["l.region = r.name", "l.land = r.land", "t.region = r.name", "t.land = r.land"]
            .map(crate::user::pair)
            .into(),
        columns: [("town", "t.town"), ("lake", "l.lake")]
            .map(|(hole, place)| (hole.into(), crate::user::place(place)))
            .into(),
    };
    assert_eq!(fixture.rows(&truth.converse(&mut session, 40).1.expect("a query")), ["Near"]);
}

#[test]
fn a_constant_beyond_the_sample_is_found() {
    let fill = |table, text| {
        format!(
            "CREATE TABLE {table}(x TEXT); WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000) INSERT INTO {table} SELECT {text} FROM n;"
        )
    };
    let fixture = Fixture::new(
        &(fill("odd", "'k' || (2 * i + 1)") + &fill("even", "'k' || (2 * i)")),
        Strategy::Default,
    );
    for (constant, table) in [("k7778", "even"), ("k7779", "odd")] {
        let best = fixture
            .start(&format!("SELECT 1 WHERE ??c = '{constant}'"))
            .best(&Cancel::new())
            .unwrap();
        assert_eq!(best, Some(format!("SELECT 1 FROM {table} WHERE x = '{constant}'")));
    }
}

#[track_caller]
fn guesses(script: &str, sketch: &str, rows: &[&str]) {
    let fixture = Fixture::new(script, Strategy::Default);
    let sql = fixture.start(sketch).best(&Cancel::new()).unwrap().unwrap();
    assert_eq!(fixture.rows(&sql), rows, "{sql}");
}

#[test]
fn a_written_join_connects_its_sides_with_no_table_to_spare() {
    guesses(
        SHOP,
        "SELECT ??status, ??credit FROM ??purchases JOIN ??customers ON ?? = ??",
        &["open|100.5", "sent|100.5", "sent|20"],
    );
    guesses(
        SHOP,
        "SELECT placed FROM country INNER-JOIN (??t INNER-JOIN purchase ON ??a = ??b) ON ??c = ??d WHERE country.name = 'Portugal'",
        &["2024-03-09"],
    );
    guesses(
        SHOP,
        "WITH s AS (SELECT ??customer_id, COUNT(*) AS n FROM purchase GROUP BY 1) SELECT ??credit, n FROM s JOIN ??t ON ?? = ??",
        &["100.5|2", "20|1"],
    );
}

#[test]
fn a_hinted_value_outweighs_a_label_that_lacks_it() {
    guesses(SHOP, "SELECT DISTINCT ??x FROM ??t {'open' IN ??x}", &["open", "sent"]);
}

#[test]
fn two_value_holes_get_two_values() {
    guesses(
        SHOP,
        "SELECT title FROM product WHERE title IN (??a:value, ??b:value)",
        &["Kettle", "Mug"],
    );
}

#[test]
fn a_column_of_infinities_does_not_hide_its_table() {
    let script = "CREATE TABLE t(name TEXT, cap REAL, size INT); INSERT INTO t VALUES ('a', 9e999, 4), ('b', 9e999, 7);";
    guesses(script, "SELECT name FROM t WHERE ??size > 5", &["b"]);
}

#[test]
fn a_written_join_may_have_its_condition_in_the_where() {
    guesses(
        SHOP,
        "SELECT ??credit FROM customer c JOIN country k WHERE c.country_id = k.id AND k.name = 'USA'",
        &["100.5"],
    );
}
