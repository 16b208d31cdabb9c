//! The dialogue for programs.

use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use super::*;

pub fn messages(outcome: &Outcome) -> Vec<Value> {
    outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Whether a question holds of `customer JOIN purchase`, with ??a the city and ??b the item.
fn is_true(question: &Value) -> bool {
    let from = &question["from"]["t"];
    let tables: Vec<_> = from["tables"].as_object().into_iter().flat_map(|t| t.values()).collect();
    let column = |hole: &str, name: &str| {
        question["columns"].get(hole).is_none_or(|claim| claim["column"] == name)
    };
    tables.len() <= 2
        && (tables.len() < 2 || tables[0] != tables[1])
        && from["complete"].as_bool().is_none_or(|complete| complete == (tables.len() == 2))
        && column("a", "city")
        && column("b", "item")
}

#[test]
fn true_answers_lead_to_the_query_with_either_strategy() {
    let shop = Shop::new();
    for strategy in ["default", "paper"] {
        let sketch = "SELECT ??a FROM ??t WHERE ??b = 'lamp'";
        let arguments = ["--strategy", strategy, "solve", "shop.db", sketch, "--json"];
        let mut child = shop.command(&arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut heard = Vec::<Value>::new();
        for line in lines {
            let message: Value = serde_json::from_str(&line.unwrap()).unwrap();
            if message["type"] == "question" {
                writeln!(stdin, "{}", if is_true(&message) { "yes" } else { "no" }).unwrap();
            }
            heard.push(message);
        }
        assert!(child.wait().unwrap().success());
        let [.., last, done, review] = &heard[..] else { panic!("{heard:?}") };
        assert_eq!([&done["type"], &review["type"]], ["done", "review"]);
        assert_eq!([&last["last"], &last["from"]["t"]["complete"]], [true, true]);
        let mut ends = last["from"]["t"]["joins"][0].as_array().unwrap().clone();
        ends.sort_by_key(|end| end[1].to_string());
        let alias = |hole: &str| &last["columns"][hole]["alias"];
        assert_eq!(ends, [json!([alias("b"), "customer_id"]), json!([alias("a"), "id"])]);
        let database = rusqlite::Connection::open(shop.0.path().join("shop.db")).unwrap();
        let city = database.query_row(done["sql"].as_str().unwrap(), [], |row| row.get(0));
        assert_eq!(city, Ok("Lisbon".to_owned()));
    }
}

#[test]
fn undo_repeats_the_question_and_a_seed_repeats_the_dialogue() {
    let arguments = ["SELECT ??a, ??b", "--json", "--strategy=paper", "--seed=3"];
    let outcome = Shop::new().solve(&arguments, "no\nundo\nno\n");
    let asked = messages(&outcome);
    assert_eq!((outcome.status, asked.len()), (1, 4));
    assert!(asked[0] == asked[2] && asked[1] == asked[3] && asked[0] != asked[1]);
    assert_eq!(Shop::new().solve(&arguments, "no\nundo\nno\n").stdout, outcome.stdout);
}

#[test]
fn value_holes_come_as_strings_or_numbers() {
    let sketch = "SELECT 1 FROM customer WHERE city = ??c:value AND id = ??n:value";
    let heard = messages(&Shop::new().solve(&[sketch, "--json"], &yeses()));
    let values = &heard[heard.len() - 3]["values"];
    assert!(values["c"].is_string() && values["n"].is_i64(), "{values}");
}

#[test]
fn each_ending_has_its_message_and_status() {
    let shop = Shop::new();
    let ending = |arguments: &[&str], input: &str| {
        let outcome = shop.solve(&[arguments, &["--json"]].concat(), input);
        (outcome.status, messages(&outcome).pop().unwrap())
    };
    let (status, end) = ending(&["SELECT ??a FROM customer"], "no\nno\nno\n");
    assert_eq!((status, &end["type"]), (1, &json!("exhausted")));
    let (status, end) = ending(&["SELECT ??a FROM custmer"], "");
    assert_eq!((status, &end["span"]), (2, &json!([16, 23])));
    assert_eq!(end["hint"], "did you mean customer?");
    let (status, end) = ending(&["SELECT ??a"], "maybe\n");
    assert_eq!((status, &end["type"]), (2, &json!("error")));
    let done = json!({"type": "done", "sql": "SELECT city FROM customer", "confirmed": false});
    let best = |sketch| messages(&Shop::new().solve(&[sketch, "--best", "--json"], ""));
    assert_eq!(best("SELECT ??city")[0], done);
    let review = &best("SELECT name FROM customer WHERE ??city = 'oslo'")[1];
    assert_eq!(review["warnings"][0]["fix"]["text"], "'Oslo'");
}

#[test]
fn only_protocol_2_has_terms_constants_and_changes() {
    let shop = Shop::new();
    shop.write("t.csv", "first_name,last_name,country,seen\nA,B,USA,2024-01-31 10:00:00\nC,D,Peru,2024-01-02 09:00:00\n");
    let sketch = "SELECT ??name WHERE ??country = 'United States' AND ??seen <= '2024-01-31'";
    let heard = |flags: &[&str]| {
        messages(&shop.run(&[&["solve", "t.csv", sketch, "--json"], flags].concat(), &yeses()))
    };
    let [.., last, done, review] = &heard(&["--protocol", "2"])[..] else { panic!() };
    assert_eq!(last["terms"], json!({"name": {"sql": "t2.first_name || ' ' || t2.last_name"}}));
    assert_eq!(
        (&last["constants"], last["columns"].get("name")),
        (&json!({"'United States'": "'USA'"}), None)
    );
    assert_eq!(last["changes"], json!(["compares ??seen by whole days"]));
    assert_eq!((&last["sql"], &review["warnings"]), (&done["sql"], &json!([])));
    let [.., last, done, review] = &heard(&[])[..] else { panic!() };
    assert!(last.get("terms").is_none() && last["columns"].get("name").is_some());
    assert_has(done["sql"].as_str().unwrap(), "country = 'United States' AND seen <=");
    assert_eq!(review["warnings"][0]["fix"]["text"], "'USA'");
}
