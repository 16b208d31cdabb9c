//! CSV files from the command line: the rows are right, and the notes are heard.

use super::*;

fn solve(content: &str, sketch: &str) -> Outcome {
    let shop = Shop::new();
    shop.write("t.csv", content);
    shop.run(&["solve", "t.csv", sketch, "--best", "--rows", "csv"], "")
}

#[test]
fn a_truth_column_answers_to_not_and_to_its_word_with_no_warning() {
    for (test, item) in [("NOT ??active", "b"), ("??active = 'TRUE'", "a"), ("??x = 'FALSE'", "b")]
    {
        let outcome =
            solve("item,active\na,TRUE\nb,FALSE\n", &format!("SELECT ??item WHERE {test}"));
        assert_eq!(outcome.stdout, format!("item\n{item}\n"), "{test}");
        assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    }
}

#[test]
fn every_note_is_printed_in_both_dialogues() {
    let shop = Shop::new();
    shop.write("t.csv", "order,status,zip\n1,paid,007\n1,,008\n");
    for flag in ["--best", "--json"] {
        let said = shop.run(&["solve", "t.csv", "SELECT ??zip", flag], "").stderr;
        assert_has(&said, "note: t.csv: in status, only the first row of each order has a value");
        assert_has(&said, "note: t.csv: in zip, the numbers stay text");
    }
}
