//! What is particular to DuckDB: files read in place, and what a query may reach.

use std::path::Path;
use std::sync::Arc;

use tempfile::TempDir;

use crate::db::harness::{Backend, duckdb};
use crate::db::{self, Budget, Cancel, Database, FileEngine, Options, Source};

/// A folder with these texts, and with what these statements write to `{folder}`.
fn folder(texts: &[(&str, &str)], script: &str) -> Option<TempDir> {
    let folder = Backend::Duckdb.is_installed().then(|| tempfile::tempdir().unwrap())?;
    for (name, text) in texts {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let script = script.replace("{folder}", folder.path().to_str().unwrap());
    duckdb::run(None, &format!("{script}; SELECT 1")).unwrap();
    Some(folder)
}

fn open(path: &Path, engine: FileEngine) -> db::Result<Arc<dyn Database>> {
    let options = Options { engine, ..Options::default() };
    db::open(&Source::Path(path.into()), &options, &Cancel::new(), &|_| ())
}

/// The rows with `|` between cells, or else the error.
fn rows(database: &Arc<dyn Database>, sql: &str) -> String {
    let line = |row: &Vec<_>| row.iter().map(db::Value::to_string).collect::<Vec<_>>().join("|");
    match database.page(sql, 0, 9, Budget::Unlimited, &Cancel::new()) {
        Ok(page) => page.rows.iter().map(line).collect::<Vec<_>>().join(" "),
        Err(error) => error.to_string(),
    }
}

fn tables(database: &Arc<dyn Database>) -> Vec<&str> {
    database.schema().tables.iter().map(|it| it.name.as_str()).collect()
}

#[test]
fn a_folder_has_a_table_for_each_file_and_each_partitioned_folder() {
    let late = format!("{}{{\"n\": 1.5, \"late\": {{\"a\": 2}}}}\n", "{\"n\": 1}\n".repeat(30_000));
    let texts = [
        ("events.jsonl", &*late),
        ("list.json", r#"[{"a": "x", "b": 1}, {"a": "y", "b": "one"}]"#),
        ("bad.parquet", "PAR1"),
    ];
    let script = "COPY (SELECT 7 AS id) TO '{folder}/it''s [1].parquet';
        COPY (SELECT range AS id, 2020 + range // 25000 AS year FROM range(50000))
            TO '{folder}/sale' (FORMAT parquet, PARTITION_BY year)";
    let Some(folder) = folder(&texts, script) else { return };
    let database = open(folder.path(), FileEngine::Sqlite).unwrap();
    assert_eq!(tables(&database), ["events", "it's [1]", "list", "sale"]);
    assert!(database.schema().notes[0].starts_with("bad was skipped"));
    assert_eq!(rows(&database, "SELECT sum(n), max(late ->> 'a') FROM events"), "30001.5|2");
    assert_eq!(rows(&database, r#"SELECT id, a FROM "it's [1]", list ORDER BY a"#), "7|x 7|y");
    assert_eq!(rows(&database, "SELECT count(*) FROM sale WHERE year = 2021"), "25000");
    assert_eq!(rows(&database, "SELECT b FROM list"), "1 one");
    let sample = database.sample(db::TableId(3), 600, &Cancel::new()).unwrap();
    assert_eq!((sample.total.get(), sample.columns[1].len()), (50_000, 600));
    assert!([2020, 2021].iter().all(|&it| sample.columns[1].contains(&db::Value::Integer(it))));
    assert_eq!(tables(&open(&folder.path().join("sale"), FileEngine::Sqlite).unwrap()), ["sale"]);
}

#[test]
fn csv_is_read_in_place_only_when_asked_and_no_fraction_is_rounded() {
    let late = format!("n,word\n{}1.5,\"a,b\"\n", "1,a\n".repeat(50_000));
    let texts = [("late.csv", &*late), ("day.csv", "n;day\n1;13/02/2024\n")];
    let Some(folder) = folder(&texts, "") else { return };
    assert_eq!(open(folder.path(), FileEngine::Sqlite).unwrap().dialect().rules().name, "SQLite");
    let database = open(folder.path(), FileEngine::Duckdb).unwrap();
    assert_eq!(rows(&database, "SELECT n + 1, day FROM day"), "2|2024-02-13");
    assert!(database.schema().notes.contains(&"day: dates were read as %d/%m/%Y.".into()));
    assert_eq!(rows(&database, "SELECT max(word) FROM late"), "a,b");
    assert!(rows(&database, "SELECT sum(n) FROM late").contains("late.n began with whole numbers"));
}

#[test]
fn text_files_are_sampled_from_end_to_end() {
    let script =
        ["a.csv", "b.json"].map(|it| format!("COPY (FROM range(50000)) TO '{{folder}}/{it}'"));
    let pieces = [("c/part-1.csv", "x,y\n1,a\n"), ("c/part-2.csv", "y,x\nb,2.5\n")];
    let Some(folder) = folder(&pieces, &script.join("; ")) else { return };
    let database = open(folder.path(), FileEngine::Duckdb).unwrap();
    assert_eq!(tables(&database), ["a", "b", "c"]);
    for table in [0, 1].map(db::TableId) {
        let sample = database.sample(table, 600, &Cancel::new()).unwrap();
        assert!(sample.columns[0].iter().any(|it| it.as_number() > Some(45_000.0)));
        assert!((45_000..55_000).contains(&sample.total.get()));
    }
    assert_eq!(rows(&database, "SELECT sum(x), max(y) FROM c"), "3.5|b");
}

#[test]
fn a_query_reaches_no_other_file_and_changes_none() {
    let texts = [("own.json", r#"{"a": 1}"#), ("other.txt", "secret")];
    let Some(folder) = folder(&texts, "") else { return };
    let [own, other] = texts.map(|it| folder.path().join(it.0));
    let database = open(&own, FileEngine::Sqlite).unwrap();
    assert!(
        rows(&database, &format!("FROM read_text('{}')", other.display())).contains("disabled")
    );
    for sql in ["COPY own TO '{}'", "FROM enable_logging(storage_path = '{}')"] {
        let sql = sql.replace("{}", own.to_str().unwrap());
        assert!(database.page(&sql, 0, 1, Budget::Unlimited, &Cancel::new()).is_err(), "{sql}");
    }
    assert_eq!(std::fs::read_to_string(own).unwrap(), texts[0].1);
}

#[test]
fn a_damaged_block_is_not_taken_for_a_lock() {
    let script = "ATTACH '{folder}/a.duckdb' AS a; CREATE TABLE a.t AS FROM range(9); DETACH a";
    let Some(folder) = folder(&[], script) else { return };
    let (file, headers) = (folder.path().join("a.duckdb"), 3 * 4096);
    let mut bytes = std::fs::read(&file).unwrap();
    bytes[headers..].fill(7);
    std::fs::write(&file, bytes).unwrap();
    let error = open(&file, FileEngine::Sqlite).err().unwrap().to_string();
    assert!(error.starts_with("DuckDB cannot read a.duckdb") && error.contains("block"), "{error}");
}

#[test]
fn what_cannot_be_opened_is_explained() {
    let missing = super::library::load(Some("/nowhere/libduckdb.so".into())).err().unwrap();
    assert!(missing.to_string().contains("set ICICLE_DUCKDB to the path"), "{missing}");
    let texts = [("torn.duckdb", "not one"), ("delta/_delta_log/0.json", "{}")];
    let Some(folder) = folder(&texts, "COPY (SELECT 1) TO '{folder}/delta/part-0.parquet'") else {
        return;
    };
    for (name, complaint) in [("torn.duckdb", "DuckDB cannot read"), ("delta", "only its log")] {
        let error = open(&folder.path().join(name), FileEngine::Sqlite).err().unwrap();
        assert!(error.to_string().contains(complaint), "{error}");
    }
}
