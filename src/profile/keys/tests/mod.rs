//! Small databases, each with one of the ways in which real ones hide their keys.

mod accuracy;
mod applications;
mod links;

use super::LIKELY;
use crate::db::{self, Cancel, ColumnId, Origin, Schema};
use crate::profile::Profile;

/// Tables as `name(columns)`, a number of rows, and the values of row `i`.
fn script(tables: &[(&str, u32, &str)]) -> String {
    let create = |&(table, rows, values): &(&str, u32, &str)| {
        let name = table.split('(').next().unwrap();
        format!(
            "CREATE TABLE {table};
             WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {rows})
             INSERT INTO {name} SELECT {values} FROM n WHERE i <= {rows};"
        )
    };
    tables.iter().map(create).collect()
}

fn profiled(script: &str, links: &[&str]) -> Schema {
    let links: Vec<String> = links.iter().map(|&link| link.into()).collect();
    Profile::build(db::from_script("test", script).unwrap(), &links, &Cancel::new()).unwrap().schema
}

fn inferred(tables: &[(&str, u32, &str)]) -> Schema {
    profiled(&script(tables), &[])
}

fn labels(schema: &Schema, columns: &[ColumnId]) -> String {
    columns.iter().map(|&id| schema.label(id)).collect::<Vec<_>>().join(", ")
}

/// Each inferred key, with its confidence and evidence.
fn keys(schema: &Schema) -> Vec<(String, f64, String)> {
    let spell = |key: &db::ForeignKey| {
        let Origin::Inferred { confidence, evidence } = &key.origin else { return None };
        let (child, parent) = (labels(schema, &key.child), labels(schema, &key.parent));
        Some((format!("{child} -> {parent}"), *confidence, evidence.clone()))
    };
    schema.keys.iter().filter_map(spell).collect()
}

fn likely(schema: &Schema) -> Vec<String> {
    keys(schema).into_iter().filter(|key| key.1 >= LIKELY).map(|key| key.0).collect()
}

fn rated(schema: &Schema, key: &str) -> (f64, String) {
    let found = keys(schema).into_iter().find(|it| it.0 == key);
    found.map(|it| (it.1, it.2)).unwrap_or_else(|| panic!("no {key} in {:#?}", keys(schema)))
}

fn unique(schema: &Schema, table: &str) -> Vec<String> {
    let table = schema.table(schema.table_named(table).unwrap());
    table.unique.iter().map(|set| labels(schema, set)).collect()
}

#[test]
fn names_are_understood_in_every_common_style() {
    let styles = [
        ("users(id, name)", "reporter_user_id"),
        ("users(id, name)", "created_by"),
        ("author(aid, name)", "aid"),
        ("Customers(No, Name)", "CustomerNo"),
        ("tblDepartment(ID, Name)", "deptno"),
        ("categories(id, name)", "fk_category"),
        ("cliente(id, nome)", "id_cliente"),
        ("dim_product(product_key, name)", "product_sk"),
        ("media_types(id, name)", "mediatypeid"),
        ("顧客(顧客番号, 名前)", "顧客番号"),
    ];
    for (parent, column) in styles {
        let child = format!("ticket(id, {column})");
        let decoy = ("shelf(id, label)", 30, "i, 's' || i");
        let schema =
            inferred(&[decoy, (parent, 30, "i, 'n' || i"), (&child, 80, "i, 1 + i * 7 % 30")]);
        let key = parent.split(',').next().unwrap().replace('(', ".");
        assert_eq!(likely(&schema), [format!("ticket.{column} -> {key}")]);
    }
}

#[test]
fn a_tag_on_every_column_of_a_table_is_ignored() {
    let schema = inferred(&[
        ("customer(c_custkey, c_name, c_phone)", 20, "i, 'n' || i, 'p' || i"),
        ("orders(o_orderkey, o_custkey, o_clerk)", 50, "i, 1 + i % 9, 'c'"),
    ]);
    assert_eq!(likely(&schema), ["orders.o_custkey -> customer.c_custkey"]);
}

#[test]
fn two_ids_and_small_quantities_are_no_link() {
    let schema = inferred(&[
        ("shop(id, floors)", 5, "i, 1 + i % 2"),
        ("brand(id, name)", 5, "i, 'n' || i"),
        ("item(id, quantity, stars, shelf)", 200, "i, 1 + i % 5, 1 + i % 5, 1 + i % 4"),
    ]);
    assert_eq!(likely(&schema), [""; 0]);
    assert!(keys(&schema).iter().all(|key| key.1 < 0.1), "{:#?}", keys(&schema));
}

#[test]
fn values_alone_find_a_key_that_chance_cannot_explain() {
    let schema = inferred(&[
        ("paper(id, title)", 900, "i, 't' || i"),
        ("airport(iata, town)", 40, "'A' || char(65 + i / 26, 65 + i % 26), 'town'"),
        ("badge(id, colour)", 40, "i * 7919, 'red'"),
        (
            "trip(id, origin, holder, about)",
            2000,
            "i, 'AA' || char(66 + i % 20), (1 + i % 12) * 7919, 1 + i * 389 % 900",
        ),
    ]);
    let expected =
        ["trip.origin -> airport.iata", "trip.holder -> badge.id", "trip.about -> paper.id"];
    assert_eq!(likely(&schema), expected);
    assert_eq!(rated(&schema, expected[0]).1, "100% of 20 values match");
}

#[test]
fn rivals_share_the_chance_and_all_stay_reachable() {
    let schema = inferred(&[
        ("depot(id)", 12, "i"),
        ("firm(id)", 12, "i"),
        ("load(id, carrier_id)", 50, "i, 1 + i % 12"),
    ]);
    let chances =
        ["depot", "firm"].map(|it| rated(&schema, &format!("load.carrier_id -> {it}.id")).0);
    assert!(chances[0] == chances[1] && (0.3..0.5).contains(&chances[0]), "{chances:?}");
}

#[test]
fn dirty_data_lowers_a_key_without_hiding_it() {
    let with = |parent: &str, child: &str| {
        let schema =
            inferred(&[("team(id, name)", 50, parent), ("match(id, team_id)", 100, child)]);
        rated(&schema, "match.team_id -> team.id")
    };
    let orphan = with("i, 'n'", "i, 2 + i % 50");
    assert!(
        orphan.0 > 0.9 && orphan.1 == "the names agree and 98% of 50 values match",
        "{orphan:?}"
    );
    assert!(with("i, 'n'", "i, i % 50").1.contains("100% of 49"), "0 stands for none");
    assert!(with("min(i, 49), 'n'", "i, 1 + i % 40").0 > 0.9, "a doubled row");
    assert!(with("i, 'n'", "i, '' || (1 + i % 40)").0 > 0.9, "numbers as text");
    let apart = with("i, 'n'", "i, 700 + i % 50");
    assert!(apart.0 < LIKELY && apart.1 == "the names agree, but no values match", "{apart:?}");
}

#[test]
fn a_list_of_codes_may_have_a_blank_and_a_doubled_row() {
    let schema = inferred(&[
        ("ports(locode, town)", 60, "nullif('P' || min(i, 59), 'P58'), 't'"),
        ("voyage(id, origin)", 200, "i, 'P' || (1 + i % 40)"),
        ("vessels(callsign, flag)", 60, "nullif('V' || min(i, 59), 'V58'), 'f'"),
        ("berth(id, callsign)", 200, "i, 'V' || (1 + i % 40)"),
    ]);
    assert_eq!(
        likely(&schema),
        ["voyage.origin -> ports.locode", "berth.callsign -> vessels.callsign"]
    );
    assert_eq!(unique(&schema, "vessels"), [""; 0]);
}

#[test]
fn empty_tables_are_linked_by_name() {
    let schema = inferred(&[
        ("post(id, title)", 0, "1, 1"),
        ("tag(id, name)", 0, "1, 1"),
        ("post_tag(post_id, tag_id)", 0, "1, 1"),
    ]);
    assert_eq!(likely(&schema), ["post_tag.post_id -> post.id", "post_tag.tag_id -> tag.id"]);
    assert_eq!(unique(&schema, "post_tag"), ["post_tag.post_id, post_tag.tag_id"]);
}

#[test]
fn long_shots_stay_reachable() {
    let schema = inferred(&[
        ("car(id, make)", 406, "i, 'm'"),
        ("specs(id, weight)", 406, "i, 900"),
        ("sale(id, dealer_id, batch_no)", 0, "1, 1, 1"),
        ("recall(id, batch_no)", 9, "i, 7"),
    ]);
    for key in
        ["specs.id -> car.id", "sale.dealer_id -> car.id", "sale.batch_no -> recall.batch_no"]
    {
        assert!((0.004..0.1).contains(&rated(&schema, key).0), "{key}");
    }
}

#[test]
fn a_table_can_refer_to_itself() {
    let schema = inferred(&[
        ("staff(id, name, manager_id)", 40, "i, 'n' || i, nullif(i / 8, 0)"),
        ("topic(topic_id, parent_topic_id)", 40, "i, nullif(i / 8, 0)"),
    ]);
    assert_eq!(
        likely(&schema),
        ["staff.manager_id -> staff.id", "topic.parent_topic_id -> topic.topic_id"]
    );
}

#[test]
fn the_narrowest_table_that_shares_an_identifier_is_the_parent() {
    let schema = inferred(&[
        ("party(party_id, name)", 400, "i, 'n'"),
        ("vendor(party_id, terms)", 40, "i * 9, 'net'"),
        ("vendor_visit(party_id, note)", 90, "(1 + i % 30) * 9, 'ok'"),
    ]);
    let expected =
        ["vendor.party_id -> party.party_id", "vendor_visit.party_id -> vendor.party_id"];
    assert_eq!(likely(&schema), expected);
}

#[test]
fn composite_keys_are_found_with_the_columns_that_identify_their_parents() {
    let schema = inferred(&[
        ("building(id, name)", 6, "i, 'b' || i"),
        ("room(building_id, room_no, seats)", 48, "1 + i % 6, 100 + (i - 1) / 6, 20"),
        ("booking(id, building_id, room_no)", 300, "i, 1 + i % 6, 100 + i % 7"),
    ]);
    let wide = "booking.building_id, booking.room_no -> room.building_id, room.room_no";
    assert_eq!(likely(&schema), ["room.building_id -> building.id", wide]);
    assert!(rated(&schema, "booking.building_id -> building.id").0 > 0.2);
    assert_eq!(unique(&schema, "room"), ["room.building_id, room.room_no"]);
    assert_eq!(unique(&schema, "booking"), ["booking.id"]);
}

#[test]
fn a_sorted_link_table_is_not_taken_for_a_parent() {
    let schema = inferred(&[
        ("film(film_id, title)", 3000, "i, 't'"),
        ("genre(genre_id, name)", 3, "i, 'g' || i"),
        ("film_genre(film_id, genre_id)", 9000, "(i + 2) / 3, 1 + i % 3"),
    ]);
    assert_eq!(likely(&schema).len(), 2);
    assert_eq!(unique(&schema, "film_genre"), ["film_genre.film_id, film_genre.genre_id"]);
}

#[test]
fn a_parent_too_large_to_read_is_judged_from_a_part() {
    let schema = inferred(&[
        ("visitor(id)", 60_000, "i"),
        ("browser(token)", 60_000, "printf('%x-z', i * 2654435761)"),
        (
            "hit(id, visitor_id, cookie)",
            3000,
            "i, i * 19, printf('%x-z', (1 + i / 2 * 37) * 2654435761)",
        ),
    ]);
    let (chance, evidence) = rated(&schema, "hit.visitor_id -> visitor.id");
    assert!(chance > 0.9 && evidence.ends_with("values are in its range"), "{evidence}");
    let (chance, evidence) = rated(&schema, "hit.cookie -> browser.token");
    assert!(chance > 0.1 && evidence.ends_with("values are in the rows read"), "{evidence}");
}

#[test]
fn extracts_without_their_parent_are_linked_to_each_other() {
    let schema = inferred(&[
        ("visits(patient_id, ward)", 90, "500 + i % 30, 'w'"),
        ("doses(patient_id, drug)", 90, "500 + i % 20, 'd'"),
    ]);
    assert!((0.1..LIKELY).contains(&rated(&schema, "doses.patient_id -> visits.patient_id").0));
}

#[test]
fn declared_keys_are_left_alone_and_the_rest_is_inferred_with_more_doubt() {
    let mut tables = script(&[
        ("shop(id INTEGER PRIMARY KEY, name)", 9, "i, 'n' || i"),
        (
            "sale(id INTEGER PRIMARY KEY, shop_id REFERENCES shop, till)",
            50,
            "i, 1 + i % 9, 1 + i % 9",
        ),
        ("refund(sale_id, reason)", 20, "1 + i / 2, 'late'"),
    ]);
    tables.push_str("CREATE VIEW takings AS SELECT shop_id, count(*) AS n FROM sale GROUP BY 1;");
    let schema = profiled(&tables, &[]);
    assert_eq!(likely(&schema), ["refund.sale_id -> sale.id"]);
    assert!(rated(&schema, "refund.sale_id -> sale.id").0 < 0.9);
    assert!((0.1..0.3).contains(&rated(&schema, "takings.shop_id -> shop.id").0));
    assert!(keys(&schema).iter().all(|key| !key.0.starts_with("sale.")));
    assert_eq!(unique(&schema, "sale"), ["sale.id"]);
}

#[test]
fn extreme_numbers_and_odd_names_do_no_harm() {
    let schema = inferred(&[
        (
            "\"é\"(\"\", \"_\", id)",
            3,
            "9223372036854775807 - i, -9223372036854775807 + i, 1e300 * i",
        ),
        ("\"1\"(\"é id\", \"2\", no)", 700, "9223372036854775807 - i % 3, x'00ff', 9e999"),
    ]);
    assert!(keys(&schema).iter().all(|key| key.1 > 0.0 && key.1 <= 1.0), "{:#?}", keys(&schema));
}
