//! Workbooks. The three `shop` files hold the same cells, as openpyxl, xlwt and odfpy write them.

use std::path::PathBuf;

use super::*;
use crate::db::csv::workbook::inspect;

fn file(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/workbooks").join(name)
}

fn tables(database: &dyn Database) -> Vec<&str> {
    database.schema().tables.iter().map(|it| it.name.as_str()).collect()
}

#[test]
fn each_format_gives_a_table_for_each_sheet_with_real_dates() {
    for name in ["shop.xlsx", "shop.xls", "shop.ods"] {
        let database = open(&file(name), "").unwrap();
        assert_eq!(tables(&*database), ["Orders", "Towns"]);
        assert_eq!(
            lines(&query(&*database, "SELECT * FROM Orders")),
            [
                "1 '01067' '2024-02-29' '2024-03-01 09:30:00' 1.234 '1' '08:15:00' 'a, \"b\"\nc'",
                "2 '20095' '1999-12-31' '2024-03-02 23:59:58' 0.3 '0' '17:00:00' NULL"
            ],
            "{name}"
        );
        assert!(database.schema().notes[0].contains("Orders: the table starts on line 3"));
    }
}

#[test]
fn cells_that_lose_their_meaning_are_noted_and_a_far_one_costs_nothing() {
    let database = open(&file("odd.xlsx"), "").unwrap();
    assert_eq!(lines(&query(&*database, "SELECT count(*), sum(total) FROM odd")), ["4 5"]);
    let notes = database.schema().notes.join("\n");
    for note in ["#DIV/0! in B3", "B2 have no saved result", "\"1,234\" in C2 is text"] {
        assert!(notes.contains(note), "{notes}");
    }
}

#[test]
fn in_a_folder_the_files_name_their_tables_and_the_content_tells_the_format() {
    let folder = tempfile::tempdir().unwrap();
    for (from, to) in [("shop.ods", "a.XLS"), ("odd.xlsx", "b.xlsx"), ("odd.xlsx", "~$b.xlsx")] {
        std::fs::copy(file(from), folder.path().join(to)).unwrap();
    }
    assert_eq!(tables(&*open(folder.path(), "").unwrap()), ["a_Orders", "a_Towns", "b"]);
    std::fs::write(folder.path().join("t.csv"), CLEAN).unwrap();
    assert_eq!(tables(&*open(folder.path(), "").unwrap()), ["t"]);
}

#[test]
fn what_is_no_sound_workbook_is_refused() {
    let (folder, whole) = (tempfile::tempdir().unwrap(), std::fs::read(file("shop.xlsx")).unwrap());
    for (content, complaint) in [
        (&whole[..2000], "it is damaged"),
        (b"<html><table>", "it is not a workbook"),
        (b"\xd0\xcf\x11\xe0", "it has a password"),
        (b"", "it is empty"),
    ] {
        std::fs::write(folder.path().join("t.xlsx"), content).unwrap();
        let error = open(&folder.path().join("t.xlsx"), "").err().unwrap();
        assert!(error.to_string().contains(complaint), "{error}");
    }
    let unpacks_within = |bytes| inspect(&file("shop.xlsx"), bytes).is_ok();
    assert!(unpacks_within(100_000) && !unpacks_within(whole.len() as u64));
}
