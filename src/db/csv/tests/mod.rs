//! CSV files as people save them, read through `db::open`.

mod differential;
mod values;
mod workbooks;

use std::path::Path;
use std::sync::{Arc, Mutex};

use proptest::prelude::*;

use crate::db::{self, Budget, Cancel, Database, Error, Source, Value};

fn open(path: &Path, options: &str) -> db::Result<Arc<dyn Database>> {
    db::open(&Source::parse(path), &toml::from_str(options).unwrap(), &Cancel::new(), &|_| {})
}

fn import(content: impl AsRef<[u8]>, options: &str) -> db::Result<Arc<dyn Database>> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.csv");
    std::fs::write(&path, content).unwrap();
    open(&path, options)
}

fn query(database: &dyn Database, sql: &str) -> db::Rows {
    database.page(sql, 0, 10_000, Budget::Unlimited, &Cancel::new()).unwrap()
}

fn all(database: &dyn Database) -> db::Rows {
    query(database, "SELECT * FROM t")
}

fn lines(table: &db::Rows) -> Vec<String> {
    let show =
        |value: &Value| value.as_text().map_or(value.to_string(), |text| format!("'{text}'"));
    table.rows.iter().map(|row| row.iter().map(show).collect::<Vec<_>>().join(" ")).collect()
}

/// The table as `names / row / row`, with text in quotes, and the notes.
fn read_with(content: impl AsRef<[u8]>, options: &str) -> (String, String) {
    let database = import(content, options).unwrap();
    let table = all(&*database);
    let lines = [vec![table.columns.join(" ")], lines(&table)].concat();
    (lines.join(" / "), database.schema().notes.join("\n"))
}

fn read(content: impl AsRef<[u8]>) -> String {
    read_with(content, "").0
}

fn refusal(content: impl AsRef<[u8]>) -> String {
    import(content, "").err().unwrap().to_string()
}

const CLEAN: &str = "id,town,price\n1,Zürich,2.5\n2,\"Köln, Süd\",1200.0\n";
const TABLE: &str = "id town price / 1 'Zürich' 2.5 / 2 'Köln, Süd' 1200.0";

#[test]
fn ordinary_variations_read_alike_and_need_no_note() {
    for content in [
        CLEAN.into(),
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n  \n,,\n"),
        CLEAN.replace('\n', ",\n"),
        CLEAN.trim_end().into(),
        format!("sep=,\n{CLEAN}"),
        "id;town;price\n1;Zürich;2,5\n2;Köln, Süd;1.200,00\n".into(),
        "id\ttown\tprice\n1\tZürich\t2.5\n2\tKöln, Süd\t1,200.00\n".into(),
        "id|town|price\n1|Zürich|2.5\n2|Köln, Süd|1.2e3\n".into(),
        "id, town, price\n1, Zürich, 2.5\n2, \"Köln, Süd\", 1200\n".into(),
    ] {
        assert_eq!(read_with(&content, ""), (TABLE.into(), String::new()), "{content:?}");
    }
}

#[test]
fn encodings_are_detected_and_guesses_are_told() {
    for mark in ["\u{feff}", ""] {
        let units: Vec<u16> = format!("{mark}{CLEAN}").encode_utf16().collect();
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(read(units.iter().copied().flat_map(bytes).collect::<Vec<_>>()), TABLE);
        }
    }
    let (table, notes) = read_with(encoding_rs::WINDOWS_1252.encode(CLEAN).0, "");
    assert_eq!(table, TABLE);
    assert!(notes.contains("windows-1252") && notes.contains("`encoding`"), "{notes}");
    assert_eq!(read_with(b"a\n\xe4\n", "csv.encoding = 'cp1251'").0, "a / 'д'");
    let (table, notes) = read_with(["a\néü".as_bytes(), b"\xff\n"].concat(), "");
    assert_eq!(table, "a / 'éü\u{fffd}'");
    assert!(notes.contains("not UTF-8"), "{notes}");
}

#[test]
fn a_code_page_that_is_mostly_valid_utf8_by_chance_is_still_a_code_page() {
    let bytes = encoding_rs::GBK.encode("a\n谢谢小学实习省市\n").0;
    assert!(read_with(bytes, "").1.contains("it was read as"));
}

#[test]
fn a_legacy_letter_far_into_the_file_is_noticed() {
    let content =
        ["town\n".as_bytes(), &b"a rather long name for a town\n".repeat(9000), b"Z\xfcrich"];
    assert!(read(content.concat()).ends_with("'Zürich'"));
}

#[test]
fn titles_above_the_header_are_skipped_with_a_note() {
    for title in ["Prices\n", "Price list,,\n", "Prices\nExported,2024-01-31\n\n", "# a, b, c\n"] {
        let (table, notes) = read_with(format!("{title}{CLEAN}"), "");
        assert_eq!(table, TABLE, "{title:?}");
        assert!(notes.contains("set `header`"), "{notes}");
    }
    assert_eq!(read_with("x,y\na,b\nc,d\n", "files.t.header = 2").0, "a b / 'c' 'd'");
}

#[test]
fn headers_may_be_blank_repeated_or_absent() {
    assert_eq!(read(",a,A,a_2,\n1,2,3,4,5\n"), "column1 a A_3 a_2 column5 / 1 2 3 4 5");
    assert_eq!(read("name,\nAda,x\nBo,y\n"), "name column2 / 'Ada' 'x' / 'Bo' 'y'");
    assert_eq!(read("land,2019,2020\nPeru,4,5\n"), "land 2019 2020 / 'Peru' 4 5");
    assert_eq!(read("a,b\n"), "a b");
    let (table, notes) = read_with("7,Ada\n8,Bo\n", "");
    assert_eq!(table, "column1 column2 / 7 'Ada' / 8 'Bo'");
    assert!(notes.contains("`header = 1`"), "{notes}");
}

#[test]
fn one_column_is_not_split_by_what_its_values_hold() {
    assert_eq!(read("tags\na;b\nc;d\ne;f\n"), "tags / 'a;b' / 'c;d' / 'e;f'");
    assert_eq!(read("price\n1,5\n2,25\n"), "price / 1.5 / 2.25");
    assert_eq!(read("name\n\"a, b\"\n\"\"\nc\n"), "name / 'a, b' / NULL / 'c'");
}

#[test]
fn text_is_kept_as_written() {
    assert_eq!(
        read("zip,long,land,code\n007,12345678901234567890,NA,EA \n12,1,DE, \n"),
        "zip long land code / '007' '12345678901234567890' 'NA' 'EA ' / '12' '1' 'DE' ' '"
    );
    assert_eq!(
        read("a,b\n\"x\r\n\"\"y\"\"\",5\" nail\n\"Big\" Joe,\n"),
        "a b / 'x\r\n\"y\"' '5\" nail' / '\"Big\" Joe' NULL"
    );
    assert_eq!(read("a\n9007199254740993\n0.5\n"), "a / '9007199254740993' / '0.5'");
    assert_eq!(read("ip\n10.200.100.123\n"), "ip / '10.200.100.123'");
}

#[test]
fn quotes_that_are_only_text_can_be_declared_so() {
    let content = "a\tb\n1\t\"Heroes\n2\t12\"\n";
    assert!(read_with(content, "").1.contains("`quotes = false`"));
    assert_eq!(read_with(content, "csv.quotes = false").0, "a b / 1 '\"Heroes' / 2 '12\"'");
}

#[test]
fn ambiguous_values_are_told_and_can_be_overridden() {
    let content = "day,sum\n01/02/2024,\"1,234\"\n";
    let (table, notes) = read_with(content, "");
    assert_eq!(table, "day sum / '2024-01-02' 1234");
    assert!(notes.contains("`dates = \"day-first\"`") && notes.contains("`decimal = \",\"`"));
    let (table, notes) = read_with(content, "[files.'t.csv']\ndates = 'day-first'\ndecimal = ','");
    assert_eq!(table, "day sum / '2024-02-01' 1.234");
    assert!(!notes.contains("wrong"), "{notes}");
    assert_eq!(read_with(content, "csv.text = ['day', 'sum']").0, "day sum / '01/02/2024' '1,234'");
    assert!(read_with("code,b\n1.1,1.074\n2,18\n", "").1.contains("`decimal = \",\"`"));
    assert_eq!(read("a,b\n01/02/2024,13/02/2024\n"), "a b / '2024-02-01' '2024-02-13'");
}

#[test]
fn gaps_among_numbers_are_null_and_words_make_text() {
    let (table, notes) = read_with("n,m\n$1,1\nN/A,2\n$3,soon\n", "");
    assert_eq!(table, "n m / 1 '1' / NULL '2' / 3 'soon'");
    assert!(notes.contains("\"N/A\" was read as NULL") && notes.contains("line 4 has \"soon\""));
    assert_eq!(read_with("postcode\n10115\n75001\n80331\nK4B 1T7\nWA1 1DP\n", "").1, "");
    assert_eq!(read_with("m\n1\nsoon\n", "csv.null = ['soon']").0, "m / 1 / NULL");
}

#[test]
fn a_late_value_decides_the_whole_column() {
    let content =
        format!("code,day,late,\n{}007,13/02/2024,4,x\n", "1,01/02/2024,,\n".repeat(3000));
    let table = read(content);
    assert!(table.starts_with("code day late column4 / '1' '2024-02-01' NULL NULL /"));
    assert!(table.ends_with("/ '007' '2024-02-13' 4 'x'"));
    assert!(read(format!("n\n{}2.5\n", "1\n".repeat(3000))).ends_with("/ 1.0 / 2.5"));
}

#[test]
fn broken_files_are_refused_with_the_line_and_the_cause() {
    assert!(refusal("a,b\n1,2\n\"x\ny\",3\n4,5,6\n").contains("line 5 has 3 fields"));
    assert!(refusal("a,b\n1,\"open\n2,3\n").contains("line 2 opens a quote"));
    assert!(refusal("\n\n").contains("empty"));
    assert!(refusal(b"PK\x03\x04....").contains("Excel"));
    assert!(refusal("a,".repeat(2001)).contains("2000 fields"));
    assert!(refusal(format!("a\n\"{}", "x".repeat(17 << 20))).contains("limit of 16 MB"));
}

#[test]
fn a_folder_gives_a_table_a_file_and_reports_progress() {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in [
        ("a.csv", "x\n1\n"),
        ("A.TSV", "x\ty\n1,5\t2\n"),
        ("sqlite_x.csv", "x\n"),
        ("bad.csv", "x,y\n1,2,3\n4,5\n"),
        (".hidden.csv", "x\n"),
        ("readme.txt", "hello"),
    ] {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let (source, shares) = (Source::parse(folder.path()), Mutex::new(Vec::new()));
    let report = |progress: db::Progress| shares.lock().unwrap().extend(progress.share);
    let cancel = Cancel::new();
    let database = db::open(&source, &db::Options::default(), &cancel, &report).unwrap();
    let names: Vec<_> = database.schema().tables.iter().map(|table| &table.name).collect();
    assert_eq!(names, ["A", "a_2", "_sqlite_x"]);
    assert!(database.schema().notes[0].starts_with("bad.csv was skipped: line 2"));
    assert_eq!(shares.lock().unwrap().last(), Some(&1.0));
    let cancelled = db::open(&source, &db::Options::default(), &cancel, &|_| cancel.cancel());
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}

#[test]
fn a_wrong_option_is_refused_as_it_is_parsed() {
    for options in ["csv.delimiter = ';;'", "csv.encoding = 'morse'", "files.t.dates = 'dmy'"] {
        assert!(toml::from_str::<db::Options>(options).is_err(), "{options}");
    }
}

#[test]
fn the_options_in_the_manual_are_valid() {
    let manual = include_str!("../../../../docs/data-sources.md");
    let example = manual.split("```toml").nth(1).unwrap().split("```").next().unwrap();
    let options: db::Options = toml::from_str(&example.replace("[data.", "[")).unwrap();
    let merged = options.for_file("orders.csv", "orders");
    assert!(merged.header == Some(3) && merged.dates.is_some());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_gives_a_table_or_a_message_about_the_file(content in "[a1,;\t\"\r\n é./#-]{0,60}") {
        match import(content, "") {
            Ok(database) => prop_assert!(!all(&*database).columns.is_empty()),
            Err(error) => prop_assert!(error.to_string().starts_with("t.csv: "), "{error}"),
        }
    }

    #[test]
    fn quoted_text_survives(rows in prop::collection::vec(["x[a,;\t|\"\r\n é]{0,8}"; 2], 1..6)) {
        let line = |row: &[String; 2]| format!("{},{}\n", db::quote(&row[0]), db::quote(&row[1]));
        let content = format!("a,b\n{}", rows.iter().map(line).collect::<String>());
        let expected: Vec<_> = rows.into_iter().map(|row| row.map(Value::Text).to_vec()).collect();
        prop_assert_eq!(all(&*import(content, "").unwrap()).rows, expected);
    }
}
