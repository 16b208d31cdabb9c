//! Each format against awkward cells, and what a failed export leaves behind.

use super::*;

fn text(text: &str) -> Value {
    Value::Text(text.into())
}

fn written(format: Format, options: &Options, names: &[&str], rows: &[Vec<Value>]) -> String {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, format, options);
    let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
    assert!(writer.columns(&names).is_continue());
    assert!(rows.iter().all(|row| writer.row(row).is_continue()));
    assert_eq!(writer.finish().unwrap(), rows.len() as u64);
    String::from_utf8(out).unwrap()
}

fn plain(format: Format, names: &[&str], rows: &[Vec<Value>]) -> String {
    written(format, &Options::default(), names, rows)
}

#[test]
fn csv_quotes_what_needs_it_and_tells_null_from_empty() {
    let row = vec![text("a,\"b\"\nc"), Value::Null, text(""), Value::Blob(vec![0, 171])];
    assert_eq!(
        plain(Format::Csv, &["w", "x", "y;", "z"], &[row]),
        "w,x,\"y;\",z\n\"a,\"\"b\"\"\nc\",,\"\",\\x00ab\n"
    );
    assert_eq!(plain(Format::Csv, &["x"], &[vec![Value::Null]]), "x\n\"\"\n");
}

#[test]
fn csv_keeps_formulas_as_text_and_numbers_as_numbers() {
    let cells = ["=1+1", " @SUM(A1)", "+44", "-2+3", "-inf", "-2.5"].map(text);
    let rows = [cells.into_iter().chain([Value::Integer(-7), Value::Real(-0.5)]).collect()];
    assert_eq!(
        plain(Format::Csv, &["=a"], &rows),
        "'=a\n'=1+1,' @SUM(A1),'+44,'-2+3,'-inf,-2.5,-7,-0.5\n"
    );
    assert_eq!(
        written(Format::Csv, &Options { formulas_as_text: false }, &["=a"], &rows),
        "=a\n=1+1, @SUM(A1),+44,-2+3,-inf,-2.5,-7,-0.5\n"
    );
}

#[test]
fn json_keeps_every_column_and_stays_valid() {
    let row = vec![
        text("\"\x1b\u{202e}"),
        Value::Real(f64::NAN),
        Value::Real(f64::NEG_INFINITY),
        Value::Real(1e300),
        Value::Null,
    ];
    let json = plain(Format::Json, &["a", "a", "a_2", "a", "b"], &[row.clone(), row]);
    let row = serde_json::json!(
        {"a": "\"\x1b\u{202e}", "a_3": "NaN", "a_2": "-Infinity", "a_4": 1e300, "b": null}
    );
    assert_eq!(serde_json::from_str::<Vec<serde_json::Value>>(&json).unwrap(), [row.clone(), row]);
    assert!(!json.contains(['\x1b', '\u{202e}']));
    assert_eq!(plain(Format::Json, &["a"], &[]), "[]\n");
}

#[test]
fn markdown_cells_cannot_leave_their_table_or_become_markup() {
    let row = vec![text("a\\|b\r\n<i>&"), text("![x](y) *z*\x07")];
    assert_eq!(
        plain(Format::Markdown, &["p|q", "r"], &[row]),
        "| p\\|q | r |\n| --- | --- |\n\
         | a\\\\\\|b<br>&lt;i&gt;&amp; | !\\[x\\](y) \\*z\\*\\u{7} |\n"
    );
}

#[test]
fn a_table_aligns_wide_characters_and_escapes_controls() {
    let rows = [vec![text("名前名"), Value::Integer(5)], vec![text("a\nb"), Value::Integer(1234)]];
    assert_eq!(
        plain(Format::Table, &["name", "n"], &rows),
        "name       n\n------  ----\n名前名     5\na\\nb    1234\n"
    );
}

#[test]
fn a_cell_wider_than_the_first_rows_is_written_whole() {
    let mut rows = vec![vec![text("a"), text("b")]; 1500];
    rows.push(vec![text("much longer"), text("b")]);
    let table = plain(Format::Table, &["x", "y"], &rows);
    assert_eq!(table.lines().count(), 1503);
    assert!(table.ends_with("a  b\nmuch longer  b\n"));
}

/// Counts to `last`, and fails with an overflow on reaching 50,000.
fn counting(last: u32) -> String {
    format!(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {last})
         SELECT CASE i WHEN 50000 THEN abs(-9223372036854775807 - 1) ELSE i END AS i FROM n"
    )
}

#[test]
fn a_file_is_replaced_only_by_a_whole_export() {
    let db = db::from_script("test", "CREATE TABLE t (a)").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rows.CSV");
    let format = Format::of_path(&path).unwrap();
    let export = |last, cancel: &Cancel, path: &Path| {
        to_file(&*db, &counting(last), format, &Options::default(), cancel, path)
    };
    let (going, cancelled) = (Cancel::new(), Cancel::new());
    cancelled.cancel();
    assert_eq!(export(2, &going, &path).unwrap(), 2);
    assert!(matches!(export(60_000, &going, &path), Err(Error::Database(db::Error::Sql(_)))));
    assert!(matches!(export(3, &cancelled, &path), Err(Error::Database(db::Error::Cancelled))));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "i\n1\n2\n");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
    let astray = export(2, &going, &folder.path().join("no/rows.csv")).unwrap_err();
    assert!(astray.to_string().ends_with("rows.csv: its folder does not exist"), "{astray}");
}

#[test]
fn a_closed_pipe_stops_the_query_and_is_recognised() {
    struct Closed;
    impl Write for Closed {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::BrokenPipe.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let db = db::from_script("test", "CREATE TABLE t (a)").unwrap();
    for format in [Format::Csv, Format::Json, Format::Markdown, Format::Table] {
        let outcome =
            write(&*db, &counting(60_000), format, &Options::default(), &Cancel::new(), Closed);
        assert!(outcome.unwrap_err().is_closed_pipe());
    }
}
