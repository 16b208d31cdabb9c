//! Files in every state, and files that other programs use meanwhile.

use std::fs;

use rand::{Rng, SeedableRng};
use tempfile::tempdir;

use super::*;
use crate::db::TableId;

const ONE: &str = "CREATE TABLE t(a); INSERT INTO t VALUES ('é');";

fn refusal(path: &Path) -> String {
    open(path).err().unwrap().to_string()
}

fn values(database: &dyn Database) -> Vec<String> {
    column(database, "SELECT a FROM t").unwrap()
}

#[test]
fn what_is_no_database_is_named_for_what_it_is() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("x.db");
    assert!(refusal(&path).contains("does not exist") && !path.exists());
    let mut noise = vec![0; 4096];
    rand_chacha::ChaCha8Rng::seed_from_u64(1).fill(&mut noise[..]);
    let broken = [b"SQLite format 3\0", &noise[16..]].concat();
    for (content, cause) in [
        (&b""[..], "is empty"),
        (b"Dear Ada,", "not a SQLite database"),
        (&noise, "encrypted"),
        (&broken, "corrupt"),
    ] {
        fs::write(&path, content).unwrap();
        assert!(refusal(&path).contains(cause), "{cause}: {}", refusal(&path));
    }
    let path = folder.path().join("bare.db");
    write(&path, "PRAGMA user_version = 1");
    assert!(refusal(&path).contains("no tables"));
}

#[test]
#[cfg(target_os = "linux")]
fn any_path_opens() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempdir().unwrap();
    for name in [&b"a?mode=rw#b%41 .db"[..], b"\xff\xfe", b":memory:"] {
        let path = folder.path().join(std::ffi::OsStr::from_bytes(name));
        write(&path, ONE);
        assert_eq!(values(&*open(&path).unwrap()), ["é"]);
    }
}

#[test]
fn every_encoding_and_journal_mode_is_read_and_nothing_is_left_beside_it() {
    for setting in ["encoding = 'UTF-16be'", "journal_mode = WAL", "page_size = 512"] {
        let folder = tempdir().unwrap();
        let path = folder.path().join("x.db");
        write(&path, &format!("PRAGMA {setting}; {ONE}"));
        let before = fs::read(&path).unwrap();
        assert_eq!(values(&*open(&path).unwrap()), ["é"]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "{setting}");
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}

#[test]
fn another_program_can_write_and_its_rows_are_seen() {
    for mode in ["DELETE", "WAL"] {
        let folder = tempdir().unwrap();
        let path = folder.path().join("x.db");
        write(&path, &format!("PRAGMA journal_mode = {mode}; {ONE}"));
        let database = open(&path).unwrap();
        database.sample(TableId(0), 10, &Cancel::new()).unwrap();
        database.page("SELECT * FROM t", 0, 0, Budget::Unlimited, &Cancel::new()).unwrap();
        let writer = write(&path, "PRAGMA busy_timeout = 0; INSERT INTO t VALUES (2)");
        assert_eq!(values(&*database), ["é", "2"]);
        writer.execute_batch("DELETE FROM t WHERE a = 2").unwrap();
        drop(writer);
        assert_eq!(values(&*database), ["é"]);
    }
}

#[test]
fn a_replaced_file_is_read_afresh_and_a_removed_one_is_reported() {
    let folder = tempdir().unwrap();
    let (path, other) = (folder.path().join("x.db"), folder.path().join("y.db"));
    write(&path, &format!("{ONE} CREATE TABLE gone(a)"));
    let database = open(&path).unwrap();
    write(&other, "CREATE TABLE t(a); INSERT INTO t VALUES ('new')");
    fs::rename(&other, &path).unwrap();
    assert_eq!(values(&*database), ["new"]);
    let error = database.sample(TableId(1), 10, &Cancel::new()).unwrap_err();
    assert!(error.to_string().contains("has changed since it was opened"), "{error}");
    fs::remove_file(&path).unwrap();
    assert!(database.check("SELECT 1").unwrap_err().to_string().contains("does not exist"));
}

#[test]
fn a_locked_file_and_an_interrupted_write_are_told_apart() {
    let folder = tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let spill = format!("{} INSERT INTO t SELECT zeroblob(4000) FROM n", counting(100));
    let _writer = write(&path("x"), &format!("{ONE} PRAGMA cache_size = 1; BEGIN; {spill}"));
    assert!(refusal(&path("x")).contains("locked by another program"));
    fs::copy(path("x"), path("y")).unwrap();
    fs::copy(path("x-journal"), path("y-journal")).unwrap();
    assert!(refusal(&path("y")).contains("interrupted"), "{}", refusal(&path("y")));
    assert!(path("y-journal").exists());
}

#[test]
#[cfg(unix)]
fn a_log_is_read_where_its_index_cannot_be_made() {
    let folder = tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let _writer = write(&path("x"), &format!("PRAGMA journal_mode = WAL; {ONE}"));
    fs::copy(path("x"), path("y")).unwrap();
    fs::copy(path("x-wal"), path("y-wal")).unwrap();
    // Root may write to a read-only folder, but not through a dangling link.
    std::os::unix::fs::symlink("nowhere/at/all", path("y-shm")).unwrap();
    let before = fs::read(path("y")).unwrap();
    assert_eq!(values(&*open(&path("y")).unwrap()), ["é"]);
    assert!(path("y-wal").exists() && fs::read(path("y")).unwrap() == before);
}

#[test]
fn a_damaged_table_is_skipped_and_the_rest_opens() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("x.db");
    write(&path, &format!("PRAGMA page_size = 4096; {ONE} CREATE TABLE damaged(a)"));
    let mut bytes = fs::read(&path).unwrap();
    bytes[8192..].fill(0xAB);
    fs::write(&path, bytes).unwrap();
    let database = open(&path).unwrap();
    assert_eq!(table_names(&*database), ["t"]);
    assert!(database.schema().notes[0].starts_with("damaged was skipped"));
}

#[test]
fn a_writer_that_connects_for_each_write_never_fails_a_read() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("x.db");
    let rows = format!("{} INSERT INTO t SELECT i FROM n", counting(20_000));
    write(&path, &format!("PRAGMA journal_mode = WAL; {ONE} {rows}"));
    let early = open(&path).unwrap();
    let read = |database: &dyn Database| {
        database.sample(TableId(0), 600, &Cancel::new())?;
        column(database, "SELECT count(DISTINCT a) FROM t")
    };
    let done = Cancel::new();
    let outcomes: Vec<_> = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.is_cancelled() {
                write(&path, "INSERT INTO t VALUES (1)");
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
        });
        let outcomes = (0..4).flat_map(|_| [read(&*early), open(&path).and_then(|it| read(&*it))]);
        let outcomes = outcomes.collect();
        done.cancel();
        outcomes
    });
    outcomes.into_iter().for_each(|outcome| assert_eq!(outcome.unwrap(), ["20001"]));
}

#[test]
fn a_file_that_is_held_exclusively_can_be_read_as_a_copy() {
    for mode in ["DELETE", "WAL"] {
        let folder = tempdir().unwrap();
        let path = folder.path().join("History");
        let unfinished = format!("{} INSERT INTO t SELECT zeroblob(4000) FROM n", counting(100));
        let _browser = write(
            &path,
            &format!(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = {mode}; {ONE}
                 PRAGMA cache_size = 1; BEGIN; {unfinished}"
            ),
        );
        assert!(refusal(&path).contains("copy:History"), "{}", refusal(&path));
        let before = fs::read(&path).unwrap();
        let copy = open(format!("copy:{}", path.display()).as_ref()).unwrap();
        assert_eq!(values(&*copy), ["é"]);
        assert!(copy.schema().notes[0].contains("a copy of History"));
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}
