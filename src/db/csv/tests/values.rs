//! A value means in the table what it meant in the file, or a note says why it may not.

use super::*;

/// The rows of a query, as `row / row`.
fn ask(content: &str, options: &str, sql: &str) -> String {
    lines(&query(&*import(content, options).unwrap(), sql)).join(" / ")
}

/// Checks the table, and that the notes have `note`, or that there are none if it is empty.
#[track_caller]
fn check(content: &str, table: &str, note: &str) {
    let (read, notes) = read_with(content, "");
    assert_eq!(read, table, "{notes}");
    assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{notes}");
}

#[test]
fn codes_that_would_merge_as_numbers_stay_text() {
    check("code\n\"1.1\"\n\"1.10\"\n", "code / '1.1' / '1.10'", "stay text");
    check("x\n1.1\n1.10\n", "x / '1.1' / '1.10'", "\"1.1\" and \"1.10\" would merge");
    check("appVersion\n1.9\n1.10\n", "appVersion / '1.9' / '1.10'", "may be a code");
    check("icd\n250\n250.0\n", "icd / '250' / '250.0'", "may be a code");
    check("price\n2.5\n2.50\n", "price / 2.5 / 2.5", "");
    check("user_id\n1.0\n2.0\n", "user_id / 1.0 / 2.0", "");
    assert_eq!(read_with("x\n1.1\n1.10\n", "csv.numbers = ['X']").0, "x / 1.1 / 1.1");
}

#[test]
fn a_quoted_code_among_unquoted_numbers_stays_text() {
    check("n,part\n1,\"12\"\n2,\"3.50\"\n", "n part / 1 '12' / 2 '3.50'", "is in quotes");
    check("\"n\",\"x\"\n\"1\",\"3.50\"\n", "n x / 1 3.5", "");
    check("n,x\n1,\"1,200.50\"\n2,\"7.00\"\n", "n x / 1 1200.5 / 2 7.0", "");
}

#[test]
fn digits_that_a_float_would_lose_are_kept() {
    check("amount\n1234567890123456.78\n", "amount / '1234567890123456.78'", "would lose digits");
    check("x\n1,000000000000000001\n", "x / '1,000000000000000001'", "would lose digits");
    check("x\n20000000000000000000\n", "x / '20000000000000000000'", "would lose digits");
    check("x\n0.30000000000000004\n6.02e23\n", "x / 0.30000000000000004 / 6.02e23", "");
}

#[test]
fn a_plus_sign_makes_a_number_unless_it_is_dialled() {
    assert_eq!(ask("change\n+5\n+12\n-3\n", "", "SELECT MAX(change) FROM t"), "12");
    check("x\n+5\n+12\n", "x / 5 / 12", "+ was left out");
    check("x\n+4722334455\n", "x / '+4722334455'", "may be a code");
    check("dialling code\n+47\n", "dialling code / '+47'", "may be a code");
}

#[test]
fn the_accounting_format_is_numbers() {
    let content = "amount\n\" $1,234.50 \"\n $(20.00)\n $-  \n";
    check(content, "amount / 1234.5 / -20.0 / 0.0", "$ was left out");
    assert_eq!(ask(content, "", "SELECT MAX(amount) FROM t"), "1234.5");
    check("a;b\n1.234,50 €;1 200\n-   €;85\n", "a b / 1234.5 1200 / 0.0 85", "€ was left out");
}

#[test]
fn true_and_false_are_truths_and_still_equal_their_words() {
    for (yes, no) in [("TRUE", "FALSE"), ("t", "f"), ("True", "False"), ("ИСТИНА", "ЛОЖЬ")]
    {
        let content = format!("item,active\na,{yes}\nb,{no}\nc,\n");
        let items = |test: &str| ask(&content, "", &format!("SELECT item FROM t WHERE {test}"));
        for test in ["active", "active = TRUE", "active = 1", &format!("active = '{yes}'")] {
            assert_eq!(items(test), "'a'", "{test}");
        }
        for test in ["NOT active", "active IS FALSE", &format!("active IN ('{no}')")] {
            assert_eq!(items(test), "'b'", "{test}");
        }
    }
    check("sex\nF\nF\n", "sex / 'F' / 'F'", "");
    check("x\nда\nнет\n", "x / 'да' / 'нет'", "not with NOT");
    check("land\nF\nF\nAL\n", "land / 'F' / 'F' / 'AL'", "");
    check("paid\nYes\nNo\n", "paid / 'Yes' / 'No'", "not with NOT");
}

#[test]
fn times_become_iso() {
    let content = "seen\n2024-03-04 9:05\n2024-03-04 23:00\n";
    let sql = "SELECT seen, date(seen) FROM t ORDER BY seen DESC";
    assert_eq!(
        ask(content, "", sql),
        "'2024-03-04 23:00' '2024-03-04' / '2024-03-04 09:05' '2024-03-04'"
    );
    check("x\n9:05 AM\n1:00 PM\n", "x / '09:05' / '13:00'", "times like 9:05 AM became 09:05");
    assert_eq!(ask("x\n2024-03-04 09:05:00+01\n", "", "SELECT time(x) FROM t"), "'08:05:00'");
    let mixed = "x\n2024-03-04T09:05\n2024-03-04 23:00\n";
    assert_eq!(ask(mixed, "", "SELECT MAX(x) FROM t"), "'2024-03-04 23:00'");
    assert!(read_with("x\n2024-03-04 09:05Z\n2024-03-04 09:30+01:00\n", "").1.contains("offsets"));
}

#[test]
fn short_dates_need_a_form_or_a_name_that_no_code_has() {
    check("x\n31.12.24\n", "x / '2024-12-31'", "from 1969 to 2068");
    check("due\n20-11-05\n", "due / '2005-11-20'", "became");
    check("x\n20-11-05\n", "x / '20-11-05'", "stay text");
}

#[test]
fn one_spelling_of_null_holds_for_the_whole_file() {
    assert_eq!(ask("city,n\n\\N,\\N\nOslo,4\n", "", "SELECT COUNT(city) FROM t"), "1");
    check("a,b\n\\N,x\n,y\n", "a b / NULL 'x' / '' 'y'", "empty text is not NULL");
    check("a,n\nNA,NA\n\"NA\",1\nOslo,2\n", "a n / NULL NULL / 'NA' 1 / 'Oslo' 2", "read as NULL");
    check("a,b\nNULL,x\nNull,y\n", "a b / NULL 'x' / 'Null' 'y'", "read as NULL");
    check("a,b\nNULL,\nOslo,y\n", "a b / 'NULL' NULL / 'Oslo' 'y'", "list it in `null`");
    check("a,n\n-,-\nOslo,1\n", "a n / '-' NULL / 'Oslo' 1", "\"-\" stays text");
    check("a\n#N/A\nOslo\n", "a / '#N/A' / 'Oslo'", "\"#N/A\" stays text");
    check("a\nNat\nNone\n-\n", "a / 'Nat' / 'None' / '-'", "");
    check("land,n\nNA,NA\nDE,1\n", "land n / 'NA' NULL / 'DE' 1", "\"NA\" stays text");
    check("x\n2024-03-04\n0000-00-00\n#NV\n", "x / '2024-03-04' / NULL / NULL", "read as NULL");
}

#[test]
fn quotes_may_be_escaped_by_backslashes() {
    check("id,size\n1,\"a 5\\\" nail, bent\"\n", "id size / 1 'a 5\" nail, bent'", "as escapes");
    check("id,size\n1,\"5\\\"\"\n2,\"6\\\\\"\n", "id size / 1 '5\"' / 2 '6\\'", "as escapes");
    check("id,size\n1,a 5\\\" nail\n", "id size / 1 'a 5\" nail'", "as escapes");
    let late = format!("id,size\n{}2,\"5\\\" nail\"\n", "1,x\n".repeat(3000));
    assert!(read(late).ends_with("/ 2 '5\" nail'"));
}

#[test]
fn backslashes_are_text_unless_the_file_shows_otherwise() {
    check("path,n\n\"C:\\Users\\\",1\n", "path n / 'C:\\Users\\' 1", "");
    check("n,json\n1,\"[\"\"a\\\"\"\"\"]\"\n", "n json / 1 '[\"a\\\"\"]'", "read as text");
    check("n\tjson\n1\t[\"a\\\"\"]\n", "n json / 1 '[\"a\\\"\"]'", "read as text");
    check("n\tx\n1\tup\\ndown\n", "n x / 1 'up\\ndown'", "read as text");
    let dump = "a\tb\n\\N\tx\\ty\n\\\\N\tup\\\ndown\n";
    check(dump, "a b / NULL 'x\ty' / '\\N' 'up\ndown'", "as escapes");
    let late = format!("a\tb\n\\N\tC:\\temp\n{}x\tC:\\Users\n", "x\tmany rows\n".repeat(20_000));
    assert_eq!(ask(&late, "", "SELECT b FROM t LIMIT 1"), "'C:\\temp'");
    assert_eq!(read_with("a,b\n\\N,x\\ty\n", "csv.escapes = 'none'").0, "a b / NULL 'x\\ty'");
}

#[test]
fn a_name_over_values_with_commas_heads_one_column() {
    check("name\nTarnwick, Ona\nOxmoor, Bel\n", "name / 'Tarnwick, Ona' / 'Oxmoor, Bel'", "");
    check("Full name\nIo\nA, B\nC, D, Jr\n", "Full name / 'Io' / 'A, B' / 'C, D, Jr'", "");
    check("Prices\nitem, price\ncup, 2\n", "item price / 'cup' 2", "set `header`");
    assert_eq!(read_with("tags\na,b\nc,d\n", "csv.header = 1").0, "tags / 'a,b' / 'c,d'");
}

#[test]
fn serial_dates_get_a_note_with_the_sql_that_reads_them() {
    for (value, date) in [
        ("45306", "'2024-01-15'"),
        ("45306.5", "'2024-01-15 12:00:00'"),
        ("20240115", "'2024-01-15'"),
    ] {
        let content = format!("Order date\n{value}\n");
        let notes = read_with(&content, "").1;
        let sql = notes.split_once("dates, ").unwrap().1.trim_end_matches(" reads them.");
        assert_eq!(ask(&content, "", &format!("SELECT {sql} FROM t")), date);
    }
    check("shipped\n45306\n", "shipped / 45306", "if they are dates");
    check("TotalDue\n45306\n", "TotalDue / 45306", "");
}

#[test]
fn a_column_filled_on_first_rows_only_gets_a_note_and_can_be_filled_down() {
    let content = "order,status,item\n1,paid,cup\n1,,jug\n";
    let note = "in status, only the first row of each order has a value";
    check(content, "order status item / 1 'paid' 'cup' / 1 NULL 'jug'", note);
    let (fill, sql) = ("csv.fill = ['status']", "SELECT item FROM t WHERE status = 'paid'");
    assert_eq!(ask(content, fill, sql), "'cup' / 'jug'");
    assert_eq!(ask(&format!("{content}2,,pot\n2,,pan\n"), fill, sql), "'cup' / 'jug'");
    let merged = "land,town,n\nPeru,Lima,1\n,,2\n,Ica,3\n";
    assert_eq!(read_with(merged, "").1.matches("`fill`").count(), 2);
    let filled = "land town n / 'Peru' 'Lima' 1 / 'Peru' 'Lima' 2 / 'Peru' 'Ica' 3";
    assert_eq!(read_with(merged, "csv.fill = ['land', 'town']"), (filled.into(), String::new()));
}

#[test]
fn what_looks_like_numbers_or_dates_but_stays_text_gets_a_note() {
    for values in "007 012|$5 €6|12kg 7kg|<5 9|1.5 2,5|１２ ３|Mar-24 Apr-24|03/2024 04/2024|\
        13/01/2024 01/13/2024|2024-02-30 2024-02-28|3:45 25:30|TRUE maybe|2024-3 2024-11|Q1-2024|4.maaliskuuta.2024"
        .split('|')
    {
        let (table, notes) = read_with(format!("x;y\n{};a\n", values.replace(' ', ";a\n")), "");
        assert!(values.split(' ').all(|value| table.contains(&format!("'{value}'"))), "{table}");
        assert!(notes.contains("stay text"), "{values}: {notes}");
    }
    assert_eq!(read_with("a,b,c\nA12,4 Mill Lane,May\nB7,9 High St,June\n", "").1, "");
}

#[test]
fn a_late_oddity_is_noticed() {
    for (usual, late, note) in [
        ("1", "N/A", "read as NULL"),
        ("1.1", "1.10", "would merge"),
        ("1.5", "1234567890123456.78", "would lose digits"),
        ("2024-03-04 23:00", "2024-03-04 9:05", "became 2024-03-04 09:05"),
        ("Oslo", "\\N", "read as NULL"),
    ] {
        let (table, notes) =
            read_with(format!("x\n{}{late}\n", format!("{usual}\n").repeat(2500)), "");
        assert!(notes.contains(note) && table.matches(" / ").count() == 2501, "{late}: {notes}");
    }
}
