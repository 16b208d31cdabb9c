//! The `links` setting.

use super::*;

const TABLES: &str = "CREATE TABLE till (shop, number);
    CREATE TABLE sale (at, via, till_id);
    CREATE TABLE \"a.b, c\" (\"d.e\");";

fn configured(links: &[&str]) -> (Vec<String>, Vec<String>) {
    let schema = profiled(TABLES, links);
    let keys = schema.keys.iter().filter(|key| key.origin == Origin::Configured);
    let spell = |key: &db::ForeignKey| labels(&schema, &[&key.child[..], &key.parent].concat());
    (keys.map(spell).collect(), schema.notes.clone())
}

#[test]
fn links_may_be_composite_in_any_case_and_between_odd_names() {
    let (keys, notes) = configured(&[
        "sale.at, sale.via -> till.shop, till.number",
        "SALE.At->\"a.b, c\".\"d.e\"",
        "sale.at -> a.b, c.d.e",
    ]);
    assert_eq!(keys, ["sale.at, sale.via, till.shop, till.number", "sale.at, a.b, c.d.e"]);
    assert_eq!(notes, [""; 0]);
}

#[test]
fn a_link_for_another_database_is_skipped_quietly() {
    assert_eq!(configured(&["sale.nosuch -> farm.id"]), (vec![], vec![]));
}

#[test]
fn a_mistaken_link_is_skipped_with_a_note() {
    let cases = [
        ("sale.shop -> till.shop", "sale has no column shop"),
        ("sale.at = till.shop", "write it as child.column -> parent.column"),
        ("sale.at, sale.via -> till.shop", "the same number of columns"),
        ("sale.at, till.shop -> till.shop, till.number", "must be in one table"),
        ("sale.at -> sale.at", "cannot refer to itself"),
    ];
    for (link, complaint) in cases {
        let (keys, notes) = configured(&[link]);
        assert!(keys.is_empty() && notes[0].contains(complaint), "{notes:?}");
    }
}
