//! Each kind of term gives the same values on every engine.

use icicle::{Cancel, Claim, Error};

use crate::{Backend, Fixture, converse, on_every_engine};

on_every_engine!(terms_give_their_values, a_term_is_grouped_filtered_and_sorted);

const SCRIPT: &str = include_str!("terms.sql");

/// A hole with its use, the start of the term's description, and its values, sorted as text.
const CASES: &[(&str, &str, &str)] = &[
    ("??customer", "customer.first_name and last_name", "Bel|Cai Oxmoor|Ona Tarnwick"),
    ("??year", "the year of purchase.placed", "2023|2024|2024"),
    ("??year", "the year of purchase.shipped", "|2023|2024"),
    ("??quarter", "the quarter of purchase.placed", "1|1|4"),
    ("??month", "the month number of purchase.placed", "1|12|3"),
    ("??month", "the year and month of purchase.placed", "2023-01|2024-03|2024-12"),
    ("??week", "the week number of purchase.placed", "1|13|52"),
    ("??weekday", "the weekday (0 is Sunday) of purchase.placed", "0|0|1"),
    ("??day", "the day of purchase.placed", "2023-01-01|2024-03-31|2024-12-30"),
    ("??day", "the day of the month of purchase.placed", "1|30|31"),
    ("??hour", "the hour of purchase.placed", "0|23|9"),
    ("??date", "the date in customer.seen_time", "2022-12-31|2024-03-01|2024-07-03"),
    (
        "??date",
        "the date and time in customer.seen_time",
        "2022-12-31 23:59:59|2024-03-01 10:00:00|2024-07-03 09:46:40",
    ),
    ("??year", "the year of customer.joined_date", "2022|2023|2024"),
    ("??date", "the date in customer.joined_date", "2022-12-31|2023-01-15|2024-02-29"),
    ("??date", "the date in product.launch_year", "2020-02-29|2023-11-05|2024-01-01"),
    ("??revenue", "line.quantity × price, less", "30|4.5|5|50"),
    ("??profit", "line.quantity × (price − product.cost)", "10|10|3|4"),
    ("??cost_per_gram", "product.cost ÷ grams", "0.006|0.008|0.013"),
    ("??minutes", "product.play_ms in minutes", "0.5|0.75|1.5"),
    ("??fee", "purchase.fee_cents in whole", "0|19.99|2.5"),
    ("??days_to_ship", "the days from purchase.placed to purchase.shipped", "|1|2.5"),
    ("??hours_to_ship", "the hours from purchase.placed to purchase.shipped", "|24|60"),
    ("??age", "the years from customer.born to purchase.placed", "24.999|42.842|44.086"),
    ("CASE WHEN ??deleted THEN 1 ELSE 0 END", "whether customer.deleted_at is filled", "0|0|1"),
    (
        "CASE WHEN ??deleted = FALSE THEN 1 ELSE 0 END",
        "whether customer.deleted_at is filled",
        "0|1|1",
    ),
    ("CASE WHEN ??paid = FALSE THEN 1 ELSE 0 END", "whether purchase.status is 'paid'", "0|0|1"),
    ("CASE WHEN ??member THEN 1 ELSE 0 END", "whether customer.member = 'Y'", "0|1|1"),
    ("CASE WHEN ??has_purchases THEN 1 ELSE 0 END", "whether there are rows of purchase", "0|1|1"),
    ("??colour", "the field theme.colour", "|blue|red"),
    ("??size * 2", "the field size", "|24|6"),
    ("CASE WHEN ??alerts THEN 1 ELSE 0 END", "the field alerts", "0|0|1"),
    ("??number_of_purchases", "the number of rows of purchase for each customer", "0|1|2"),
    (
        "??purchase_value",
        "the sum of line.quantity × price, less discount for each purchase",
        "35|4.5|50",
    ),
    (
        "??first_purchase",
        "the least of purchase.placed for each customer",
        "|2023-01-01 23:30:00|2024-12-30 00:00:00",
    ),
];

/// The values of a finished query, with numbers to three places.
fn values(fixture: &Fixture, session: &mut icicle::Session, tables: usize) -> String {
    let fits = |claim: &Claim| match claim {
        Claim::Size { tables: count, complete, .. } => *complete == (*count == tables),
        Claim::Change { .. } => false,
        _ => true,
    };
    let sql = converse(session, |question| {
        question.joins.iter().all(|join| join.tables.len() <= tables)
            && question.lines.iter().all(|line| fits(&line.claim))
    });
    let plain = |cell: String| {
        cell.parse::<f64>().map_or(cell, |it| ((it * 1e3).round() / 1e3).to_string())
    };
    let mut values: Vec<String> = fixture.rows(&sql.unwrap()).into_iter().map(plain).collect();
    values.sort();
    values.join("|")
}

fn terms_give_their_values(backend: Backend) {
    let fixture = &Fixture::on(backend, SCRIPT);
    for (item, label, expected) in CASES {
        let mut session = fixture.engine.start(&format!("SELECT {item}")).unwrap();
        let hole = item.split("??").nth(1).unwrap().split(' ').next().unwrap();
        let all = session.alternatives(hole, &Cancel::new()).unwrap();
        let chosen = all.iter().find(|it| it.label.replace('`', "").starts_with(label));
        assert!(session.choose(chosen.unwrap_or_else(|| panic!("{item} is not offered {label}"))));
        let tables = 1 + usize::from(["??profit", "??age"].contains(item));
        assert_eq!(values(fixture, &mut session, tables), *expected, "{item} as {label}");
    }
    let mut session = fixture.engine.start("SELECT ??x").unwrap();
    let typed = session.expression("x", "quantity * grams -- in all").unwrap();
    assert!(session.choose(&typed));
    assert_eq!(values(fixture, &mut session, 2), "1000|1500|500|5000");
    let session = fixture.engine.start("SELECT ??x").unwrap();
    for (text, complaint) in [
        ("id + 1", "3 tables have a column id"),
        ("nosuch * 2", "there is no column nosuch"),
        ("SUM(quantity)", "a value for each row"),
        ("grams) FROM product UNION SELECT (1", "not one expression"),
        ("nosuch(grams)", "the database refuses"),
        ("1 + 1", "names no column"),
    ] {
        let Err(Error::Sketch(mistake)) = session.expression("x", text) else { panic!("{text}") };
        assert!(mistake.message.contains(complaint), "{text}: {mistake}");
    }
    // Spark has a DATE_FORMAT, with other patterns.
    let formatted = match backend {
        Backend::Spark => "strftime('%Y', ??placed)",
        _ => "DATE_FORMAT(??placed, '%Y')",
    };
    for call in ["YEAR(??placed)", "EXTRACT(YEAR FROM ??placed)", formatted] {
        let mut sketch = format!("SELECT 1 + {call} FROM purchase");
        if let Err(Error::Sketch(mistake)) =
            fixture.engine.start(&sketch).unwrap().step(&Cancel::new())
        {
            sketch.replace_range(
                mistake.span.clone(),
                mistake.fix.as_ref().unwrap_or_else(|| panic!("{mistake}")),
            );
        }
        let mut rows = fixture.rows_of(&sketch, &["placed=purchase.placed"]);
        rows.sort();
        assert_eq!(rows, ["2024", "2025", "2025"], "{sketch}");
    }
}

fn a_term_is_grouped_filtered_and_sorted(backend: Backend) {
    let fixture = Fixture::on(backend, SCRIPT);
    for (hole, label, rest, expected) in [
        (
            "year",
            "the year of purchase.placed",
            "HAVING ??year > 2023 AND MAX(??year) > 0",
            "2024|2",
        ),
        (
            "month",
            "the year and month of purchase.placed",
            "ORDER BY ??month DESC LIMIT 1",
            "2024-12|1",
        ),
        ("customer", "customer.first_name and last_name", "HAVING ??customer LIKE 'B%'", "Bel|1"),
    ] {
        let sketch = format!("SELECT ??{hole}, COUNT(*) GROUP BY ??{hole} {rest}");
        let mut session = fixture.engine.start(&sketch).unwrap();
        let all = session.alternatives(hole, &Cancel::new()).unwrap();
        assert!(session.choose(all.iter().find(|it| it.label.starts_with(label)).unwrap()));
        assert_eq!(values(&fixture, &mut session, 1), expected, "{sketch}");
    }
}
