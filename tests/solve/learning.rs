//! `--queries`, `--remember`, `--learned` and `--forget`.

use super::*;

fn best(shop: &Shop, more: &[&str]) -> Outcome {
    shop.solve(&[&["SELECT ??zone", "--best"], more].concat(), "")
}

const LEARNED: &str = "SELECT city FROM customer\n";

#[test]
fn a_folder_of_sql_is_read_with_one_note_on_what_was_skipped_and_again_when_it_changes() {
    let shop = Shop::new();
    std::fs::create_dir_all(shop.0.path().join("team/old")).unwrap();
    shop.write(
        "team/old/a.SQL",
        "\u{feff}DROP TABLE x;\r\nSELECT FROM;\r\nSELECT item AS zone FROM purchase",
    );
    shop.write("team/b.sql", "SELECT (");
    for _ in ["read", "cached"] {
        let outcome = best(&shop, &["--queries", "team"]);
        assert_eq!(outcome.stdout, "SELECT item FROM purchase\n");
        assert_eq!(outcome.stderr.matches("skipped").count(), 1);
        assert_has(
            &outcome.stderr,
            "2 statements that cannot be read, the first at line 1 of b.sql",
        );
    }
    shop.write("team/old/a.SQL", "SELECT city AS zone FROM customer");
    shop.write("config.toml", "learning.queries = ['team']");
    assert_eq!(best(&shop, &[]).stdout, LEARNED);
    assert_has(&best(&shop, &["--queries", "tem"]).stderr, "cannot read tem");
}

#[test]
fn the_history_is_read_and_written_only_with_remember() {
    let (shop, answers) = (Shop::new(), format!("o zone\npurchase.item\n{}", yeses()));
    shop.solve(&["SELECT ??zone"], &answers);
    assert!(!shop.0.path().join("history").exists());
    let confirmed = shop.solve(&["SELECT ??zone", "--remember"], &answers).stdout;
    assert_eq!(confirmed, "SELECT item FROM purchase\n");
    assert_eq!(best(&shop, &["--remember"]).stdout, confirmed);
    assert_ne!(best(&shop, &[]).stdout, confirmed);
}

#[test]
fn a_lesson_is_listed_and_forgotten_until_it_is_taught_again() {
    let (shop, query) = (Shop::new(), "SELECT item AS zone FROM purchase;");
    shop.write("q.sql", query);
    let run = |more: &[&str]| shop.run(&[&["shop.db", "--queries", "q.sql"], more].concat(), "");
    assert_has(&run(&["--learned"]).stdout, "zone is purchase.item  (in q.sql)");
    assert_eq!(run(&["--forget", "nothing like it"]).status, 2);
    assert_has(&run(&["--forget", ""]).stdout, "zone is purchase.item");
    assert_eq!(run(&["--learned"]).stdout, "");
    assert_eq!(best(&shop, &["--queries", "q.sql"]).stdout, best(&shop, &[]).stdout);
    shop.write("q.sql", query.repeat(2));
    assert_has(&run(&["--learned"]).stdout, "zone is purchase.item");
}
