//! Keys as applications make them: partly declared, behind prefixes, loose, or no keys at all.

use super::*;
use crate::dialect::{self, Dialect};

/// How two columns, each as `table.column`, are compared in a join.
fn equality(schema: &Schema, dialect: &'static dyn Dialect, ends: [&str; 2]) -> String {
    let find = |label| schema.column_ids().find(|&id| schema.label(id) == label).unwrap();
    schema.catalog(dialect).equality(ends.map(|it| schema.position(find(it))), ends.map(Into::into))
}

fn overlaps(tables: &[(&str, u32, &str)]) -> Vec<(String, f64, String)> {
    let database = db::from_script("test", &script(tables)).unwrap();
    let profile = Profile::build(database, &[], &Cancel::new()).unwrap();
    keys(&Schema { keys: profile.overlaps, ..profile.schema })
}

#[test]
fn a_partly_declared_schema_gets_the_rest_whatever_its_keys_are_called() {
    for key in ["ROWID", "_id", "pk", "serial"] {
        let table = |name: &str, rest: &str| format!("{name}({key} INTEGER PRIMARY KEY, {rest})");
        let schema = inferred(&[
            (&table("handle", "address"), 40, "i, 'a' || i"),
            (&table("chat", "title, handle_id REFERENCES handle"), 9, "i, 't' || i, i"),
            (
                &table("post", "chat_id REFERENCES chat, handle_id, sender, size"),
                300,
                "i, 1 + i % 9, 1 + i % 25, 1 + i * 7 % 40, 1 + i % 40",
            ),
        ]);
        let expected = ["handle_id", "sender"].map(|it| format!("post.{it} -> handle.{key}"));
        assert_eq!(likely(&schema), expected);
    }
}

#[test]
fn beside_declared_keys_a_large_parent_needs_a_name_or_a_role() {
    let schema = inferred(&[
        ("handle(id INTEGER PRIMARY KEY)", 3000, "i"),
        (
            "post(owner REFERENCES handle, sender, views)",
            500,
            "1, i * 5 + i % 2 * 5, i * 6 - i % 2 * 6",
        ),
    ]);
    let found: Vec<_> = keys(&schema).into_iter().map(|key| key.0).collect();
    assert_eq!(found, ["post.sender -> handle.id"]);
}

#[test]
fn core_data_s_names_are_read_behind_their_prefix() {
    let schema = inferred(&[
        ("ZBIRD(Z_PK INTEGER PRIMARY KEY, Z_ENT, ZNAME)", 60, "i, 1, 'b' || i"),
        ("ZSITE(Z_PK INTEGER PRIMARY KEY, Z_ENT, ZPARENTSITE)", 60, "i, 2, nullif(i / 9, 0)"),
        (
            "ZSIGHTING(Z_PK INTEGER PRIMARY KEY, Z_ENT, ZBIRD, ZNESTINGSITE)",
            90,
            "i, 3, 1 + i % 50, 1 + i % 57",
        ),
        ("Z_1SITES(Z_1BIRDS, Z_2SITES)", 100, "1 + i % 60, 1 + i % 47"),
        ("Z_PRIMARYKEY(Z_ENT INTEGER PRIMARY KEY, Z_NAME)", 3, "i, 'e' || i"),
    ]);
    let expected = [
        "ZSITE.ZPARENTSITE -> ZSITE.Z_PK",
        "ZSIGHTING.ZBIRD -> ZBIRD.Z_PK",
        "ZSIGHTING.ZNESTINGSITE -> ZSITE.Z_PK",
        "Z_1SITES.Z_1BIRDS -> ZBIRD.Z_PK",
        "Z_1SITES.Z_2SITES -> ZSITE.Z_PK",
    ];
    assert_eq!(likely(&schema), expected);
    let is_guess = |key: &(String, f64, String)| key.0.contains("Z_PK ->") && key.1 >= 0.03;
    assert!(!keys(&schema).iter().any(is_guess), "{:#?}", keys(&schema));
}

#[test]
fn names_may_have_a_prefix_run_together_or_lose_their_vowels() {
    let styles = [
        ("app_warehouse", "WHSE_CD"),
        ("app_whse_mstr", "warehouse_id"),
        ("app_warehouses", "source_warehouse"),
        ("app_bondedwarehouse", "warehouse_id"),
    ];
    for (parent, column) in styles {
        let schema = inferred(&[
            ("app_shelf(id, label)", 30, "i, 's' || i"),
            (&format!("{parent}(id, label)"), 30, "i, 'w' || i"),
            (&format!("app_crate(id, {column})"), 80, "i, 1 + i * 7 % 30"),
        ]);
        assert_eq!(likely(&schema), [format!("app_crate.{column} -> {parent}.id")]);
    }
}

#[test]
fn values_that_do_not_match_outweigh_the_best_of_names() {
    let schema = inferred(&[
        ("team(id, name)", 50, "i, 'n'"),
        ("squad(id, name)", 50, "700 + i, 'n'"),
        ("team_match(id, team_id)", 100, "i, 701 + i % 50"),
    ]);
    assert_eq!(likely(&schema), ["team_match.team_id -> squad.id"]);
    let schema = inferred(&[("team(id)", 50, "i"), ("team_match(team_id)", 99, "700 + i % 50")]);
    assert!(rated(&schema, "team_match.team_id -> team.id").0 < 0.002);
}

#[test]
fn a_chain_of_keys_gives_a_shortcut_of_low_confidence() {
    let schema = inferred(&[
        ("land(code PRIMARY KEY)", 4, "'L' || i"),
        ("shire(name, land REFERENCES land, PRIMARY KEY (name, land))", 8, "i, 'L' || (1 + i % 4)"),
        ("brook(s, l, FOREIGN KEY (s, l) REFERENCES shire)", 8, "i, 'L' || (1 + i % 4)"),
    ]);
    let [(key, confidence, evidence)] = &keys(&schema)[..] else { panic!("{:?}", keys(&schema)) };
    assert_eq!([key, evidence], ["brook.l -> land.code", "it follows by way of shire.land"]);
    assert!((0.01..0.03).contains(confidence));
}

#[test]
fn identifiers_may_differ_in_case_in_all_rows_or_in_some() {
    for spelled in ["upper(c)", "iif(i % 40 = 0, upper(c), c)"] {
        let values = format!("i, {}", spelled.replace('c', "('ab' || (1 + i % 30))"));
        let schema =
            inferred(&[("part(code, name)", 30, "'ab' || i, 'n'"), ("fit(id, part)", 90, &values)]);
        let (confidence, evidence) = rated(&schema, "fit.part -> part.code");
        assert!(
            confidence > 0.9 && evidence.ends_with("100% of 30 values match if case is ignored")
        );
        let ends = ["fit.part", "part.code"];
        assert_eq!(
            equality(&schema, &dialect::Sqlite, ends),
            "fit.part = part.code COLLATE NOCASE"
        );
        assert_eq!(
            equality(&schema, &dialect::Postgres, ends),
            "lower(fit.part) = lower(part.code)"
        );
    }
}

#[test]
fn case_is_not_ignored_where_it_tells_parents_apart() {
    let schema = inferred(&[
        ("part(code)", 40, "iif(i <= 30, 'ab' || i, 'AB' || (i - 30))"),
        ("fit(id, part)", 90, "i, 'AB' || (1 + i % 12)"),
    ]);
    assert!(rated(&schema, "fit.part -> part.code").1.ends_with("83% of 12 values match"));
    assert!(schema.loose.is_empty());
}

#[test]
fn identifiers_may_have_a_suffix_on_either_side_or_in_some_rows() {
    let id = |number: &str, suffix: &str| format!("printf('001Dn%09dx', {number}) || {suffix}");
    let cut = |column: &str| format!("substr({column}, 1, 15)");
    let cases = [
        ("'IAC'", "''", format!("deal.AccountId = {}", cut("account.Id"))),
        ("''", "'IAC'", format!("{} = account.Id", cut("deal.AccountId"))),
        // The sample is unlikely to hold the one long value.
        (
            "'IAC'",
            "iif(i = 1234, 'IAC', '')",
            format!("{} = {}", cut("deal.AccountId"), cut("account.Id")),
        ),
    ];
    for (parent, child, expected) in cases {
        let schema = inferred(&[
            ("account(Id, name)", 2000, &(id("i", parent) + ", 'n'")),
            ("deal(amount, AccountId)", 5000, &format!("7, {}", id("1 + i % 1900", child))),
        ]);
        assert_eq!(likely(&schema), ["deal.AccountId -> account.Id"]);
        assert!(keys(&schema)[0].2.ends_with("values match in their first 15 characters"));
        for dialect in [&dialect::Sqlite as &dyn Dialect, &dialect::Postgres] {
            assert_eq!(equality(&schema, dialect, ["deal.AccountId", "account.Id"]), expected);
        }
    }
}

#[test]
fn two_children_of_a_loose_key_are_compared_loosely() {
    let schema = inferred(&[
        ("account(id)", 30, "printf('A%09dxyz', i)"),
        ("deal(account_id)", 60, "printf('A%09d', 1 + i % 30)"),
        ("visit(account_id)", 60, "printf('A%09dxyz', 1 + i % 30)"),
    ]);
    let sql = equality(&schema, &dialect::Sqlite, ["deal.account_id", "visit.account_id"]);
    assert_eq!(sql, "deal.account_id = substr(visit.account_id, 1, 10)");
}

#[test]
fn any_columns_whose_values_meet_are_a_last_resort() {
    let tables = [
        ("shop(id INTEGER PRIMARY KEY, town)", 30, "i, 'town' || (i % 10)"),
        ("fair(shop_id REFERENCES shop, venue)", 40, "1 + i % 30, 'town' || (5 + i % 8)"),
    ];
    assert_eq!(keys(&inferred(&tables)), []);
    let [(pair, confidence, evidence)] = &overlaps(&tables)[..] else { panic!() };
    assert_eq!(pair, "fair.venue -> shop.town");
    assert!(*confidence < 0.01 && evidence == "no key is known, but 5 of 8 values match");
}

#[test]
fn the_last_resorts_are_few_however_many_columns_meet() {
    let names: Vec<_> = (0..150).map(|at| format!("t{at}(a{at}, b{at})")).collect();
    let values: Vec<_> = (0..150).map(|at| format!("'{0}v' || (i % 3), '{0}v1'", at / 9)).collect();
    let tables: Vec<_> = names.iter().zip(&values).map(|(a, b)| (&**a, 9, &**b)).collect();
    assert_eq!(overlaps(&tables).len(), 400);
}

#[test]
fn a_comment_that_names_a_table_is_evidence() {
    let with = |comment: &str| {
        let child = format!("K3(C1 INTEGER PRIMARY KEY, C2 /* {comment} */)");
        let schema = inferred(&[
            ("K1(C1 INTEGER PRIMARY KEY, C2)", 30, "i, 'a'"),
            ("K2( /* pilots */ C1 INTEGER PRIMARY KEY, C2 REFERENCES K1)", 30, "i, i"),
            (&child, 80, "i, 1 + i % 30"),
        ]);
        keys(&schema).into_iter().filter(|key| key.1 >= LIKELY).collect::<Vec<_>>()
    };
    for comment in ["who flew, see K2", "FK to k2.c1", "the pilot who flew"] {
        let [(key, _, evidence)] = &with(comment)[..] else { panic!("{comment}") };
        assert_eq!(key, "K3.C2 -> K2.C1");
        assert_eq!(evidence, "its comment points to K2; 100% of 30 values match");
    }
    assert_eq!(with("who flew"), []);
}
