//! The dialogue in plain text.

use super::*;

const BUYERS: &str = "SELECT ??name WHERE ??item = 'lamp'";

#[test]
fn questions_go_to_stderr_beside_real_rows_and_sql_to_stdout() {
    let outcome = Shop::new().solve(&[BUYERS], &yeses());
    assert_eq!(outcome.status, 0);
    assert!(outcome.stdout.starts_with("SELECT c.name FROM "), "{}", outcome.stdout);
    assert_eq!(outcome.stdout.lines().count(), 1);
    for part in ["Question 1", "??item is purchase.item", "JOIN purchase", "Result if yes (1 row)"]
    {
        assert_has(&outcome.stderr, part);
    }
    assert_has(&outcome.stderr, r"Bo\u{1b}[2J");
    assert!(!outcome.stderr.contains('\u{1b}'));
    // The paper's questions come one part at a time, so the first ones have no query to show.
    let stepwise = Shop::new().solve(&[BUYERS, "--strategy", "paper"], &yeses());
    for part in ["customer (3 rows)", "*id", "Lisbon"] {
        assert_has(&stepwise.stderr, part);
    }
}

#[test]
fn undo_brings_the_question_back_and_other_words_get_help() {
    let outcome = Shop::new().solve(&[BUYERS], "u\nwhat\nn 99\nNO\r\nundo\nredo\nq\n");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (1, ""));
    for part in ["no answer to undo", "line 2 is wrong", "numbered from 1"] {
        assert_has(&outcome.stderr, part);
    }
    let asked = outcome.stderr.lines().filter_map(|line| line.strip_prefix("Question "));
    assert_eq!(asked.map(|rest| &rest[..1]).collect::<String>(), "1212");
}

/// The number before the first listed line that has `text`.
fn number_of(listing: &str, text: &str) -> String {
    let line = listing.lines().find(|line| line.contains(text)).expect(listing);
    line.trim().split('.').next().unwrap().to_owned()
}

#[test]
fn a_hole_can_be_settled_outright_and_a_line_rejected() {
    let (shop, sketch) = (Shop::new(), "SELECT ??name FROM customer");
    let listed = shop.solve(&[sketch], "o name\n").stderr;
    let choice = number_of(&listed, "customer.city");
    let chosen = shop.solve(&[sketch], &format!("o name\n{choice}\n{}", yeses()));
    assert_eq!(chosen.stdout, "SELECT city FROM customer\n");
    let line = number_of(&listed, "??name is customer.name");
    let rejected = shop.solve(&[sketch], &format!("n {line}\n{}", yeses()));
    assert_eq!(rejected.status, 0);
    assert_ne!(rejected.stdout, "SELECT name FROM customer\n");
}

#[test]
fn a_dead_end_offers_to_take_an_answer_back() {
    let (shop, sketch) = (Shop::new(), "SELECT ??name FROM customer");
    let given_up = shop.solve(&[sketch], &"n\n".repeat(6));
    assert_eq!((given_up.status, given_up.stdout.as_str()), (1, ""));
    assert_has(&given_up.stderr, "Take that answer back?");
    assert_has(&given_up.stderr, "Once more: ");
    assert_eq!(shop.solve(&[sketch], &("n\n".repeat(4) + &yeses())).status, 0);
}

#[test]
fn a_digit_takes_a_candidate_and_zero_rejects_them_all() {
    let (shop, sketch) = (Shop::new(), "SELECT ??a");
    let listed = shop.solve(&[sketch], "d\n").stderr;
    assert_has(&listed, "Question 2");
    let candidate =
        |digit| listed.split(&format!("[{digit}] ")).nth(1).unwrap().split(' ').next().unwrap();
    assert_has(&shop.solve(&[sketch], "2\n").stderr, &format!("Chose {}.", candidate(2)));
    let after = shop.solve(&[sketch], "0\n").stderr;
    let rest = after.split_once("> 0").unwrap().1;
    assert!(
        rest.contains("Question") && !rest.contains(candidate(1)) && !rest.contains(candidate(2))
    );
}

#[test]
fn where_two_joins_compete_the_difference_in_rows_is_shown() {
    let shop = Shop::new();
    let script = "ALTER TABLE purchase ADD receiver_id INTEGER REFERENCES customer;
        UPDATE purchase SET receiver_id = 2";
    rusqlite::Connection::open(shop.0.path().join("shop.db"))
        .unwrap()
        .execute_batch(script)
        .unwrap();
    let said = shop.solve(&["SELECT ??item WHERE ??city = 'Lisbon'"], "").stderr;
    assert_has(
        &said,
        "This join gives 1 row. Joining through purchase.receiver_id instead would give 3 rows (e.g. Bo",
    );
}

#[test]
fn a_near_constant_is_offered_and_only_taken_on_a_yes() {
    let (shop, sketch) = (Shop::new(), "SELECT name FROM customer WHERE ??city = 'oslo'");
    let taken = shop.solve(&[sketch], "y\n");
    assert_has(&taken.stderr, "2. 'oslo' is stored as 'Oslo'");
    assert_eq!(taken.stdout, "SELECT name FROM customer WHERE city = 'Oslo'\n");
    let mended = shop.solve(&[sketch], "n 2\ny\ny\n");
    assert_has(&mended.stderr, "Write 'Oslo' for 'oslo'?");
    assert_eq!(mended.stdout, taken.stdout);
    let left = shop.solve(&[sketch], "n 2\ny\n");
    assert_eq!((left.status, left.stdout), (0, taken.stdout.replace("Oslo", "oslo")));
}

#[test]
fn an_expression_can_be_typed_for_a_hole() {
    let typed = "o x\nupper(nosuch)\nupper(city) || item\n".to_owned() + &yeses();
    let outcome = Shop::new().solve(&["SELECT ??x ORDER BY 1", "--rows", "csv"], &typed);
    assert_has(&outcome.stderr, "there is no column nosuch");
    assert_eq!(
        outcome.stdout.lines().collect::<Vec<_>>(),
        ["x", "LISBONlamp", "OSLOkettle", "OSLOrug"]
    );
}

#[test]
fn the_end_of_the_input_is_no_answer() {
    let outcome = Shop::new().solve(&[BUYERS], "");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (1, ""));
    assert_has(&outcome.stderr, "--best");
}

#[test]
fn best_asks_nothing_and_rows_come_in_each_format() {
    let (shop, sketch) = (Shop::new(), "SELECT ??name WHERE ??city = 'Oslo'");
    let outcome = shop.solve(&[sketch, "--best"], "");
    assert_eq!(outcome.stdout, "SELECT name FROM customer WHERE city = 'Oslo'\n");
    assert_has(&outcome.stderr, "unconfirmed");
    let rows = |format| shop.solve(&["--best", "--rows", format, sketch], "").stdout;
    assert_eq!(rows("csv").lines().collect::<Vec<_>>(), ["name", "Ada", "Zoë"]);
    let json: serde_json::Value = serde_json::from_str(&rows("json")).unwrap();
    assert_eq!(json, serde_json::json!([{"name": "Ada"}, {"name": "Zoë"}]));
    assert_has(&rows("table"), "\nZoë\n");
}

#[test]
fn best_warns_and_says_why_nothing_fits() {
    let shop = Shop::new();
    let warned = shop.solve(&["SELECT name FROM customer WHERE ??city = 'Rome'", "--best"], "");
    assert_eq!(warned.stdout, "SELECT name FROM customer WHERE city = 'Rome'\n");
    assert_has(&warned.stderr, "warning: customer.city has no 'Rome'");
    shop.write("empty.csv", "city,name\n,Ada\n");
    let sketch = "SELECT name FROM empty WHERE city = ??v:value";
    let [asked, best] = [&[][..], &["--best"]]
        .map(|flag| shop.run(&[&["solve", "empty.csv", sketch], flag].concat(), ""));
    assert_eq!((best.status, &best.stderr), (1, &asked.stderr));
    assert_has(&best.stderr, "??v");
}

#[test]
fn typed_text_searches_the_other_choices() {
    let shop = Shop::new();
    let towns: String = (1..=30).map(|number| format!("Town {number},{number}\n")).collect();
    shop.write("t.csv", format!("town,n\n{towns}O'Hara,1990\n"));
    let choose = |column: &str, typed: &str| {
        let sketch = format!("SELECT n FROM t WHERE {column} = ??v:value");
        shop.run(&["solve", "t.csv", &sketch], &format!("o 1\n{typed}\n"))
    };
    for (column, typed, value) in [
        ("town", "town 2", "'Town 2'"),
        ("town", "o'h", "'O''Hara'"),
        ("town", "nowhere\nwn 3\n2", "'Town 30'"),
        ("n", "99\n25", "25"),
        ("n", "'7'", "7"),
    ] {
        assert_has(&choose(column, typed).stdout, &format!("= {value}\n"));
    }
    for part in ["For another value", "and 19 more", "No choice has `nowhere`"] {
        assert_has(&choose("town", "nowhere").stderr, part);
    }
}

#[test]
fn a_hole_that_is_not_there_is_reported() {
    let said = Shop::new().solve(&[BUYERS], "o nope\n77\n??item\n\nq\n").stderr;
    for part in ["`nope` is not an open hole", "No choice has `77`", "Which is ??item?"] {
        assert_has(&said, part);
    }
}

#[test]
fn no_question_comes_twice_where_names_are_shared() {
    for sketch in [
        "SELECT name FROM customer WHERE id > (SELECT AVG(id) FROM customer WHERE ??a = ??b)",
        "SELECT ??x FROM (SELECT c.id, p.id FROM customer c JOIN purchase p ON c.id = customer_id) q",
        "SELECT ??x FROM (SELECT id FROM customer), (SELECT id FROM purchase)",
        "SELECT 1 FROM (SELECT * FROM customer) a JOIN (SELECT * FROM customer) b ON ??a = ??b",
    ] {
        for refusals in ["", "n\n"] {
            let outcome = Shop::new().solve(&[sketch], &(refusals.to_owned() + &yeses()));
            assert_eq!(outcome.status, 0, "{sketch}\n{}", outcome.stderr);
            assert!(!outcome.stderr.contains("Question 8"), "{}", outcome.stderr);
        }
    }
}
