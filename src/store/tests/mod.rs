//! Autosaves and the history, as runs come and go.

#[cfg(unix)]
mod failures;
mod files;

use std::time::{SystemTime, UNIX_EPOCH};

use super::*;

const VERSION_1: &str = include_str!("version-1.toml");

fn work(sketch: &str) -> Work {
    Work { sketch: sketch.into(), answers: format::parse(VERSION_1).unwrap().work.answers }
}

fn scratch() -> (tempfile::TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path().join("state"));
    (folder, store)
}

/// One whole run, which saves this sketch.
fn run(store: &Store, database: &str, sketch: &str) {
    store.resume(database).autosave.save(&work(sketch)).unwrap();
}

fn offered(store: &Store, database: &str) -> Option<Work> {
    store.resume(database).offer.map(|saved| saved.work)
}

fn history(store: &Store) -> Vec<(String, Option<String>)> {
    store.history().entries.into_iter().map(|it| (it.work.sketch, it.sql)).collect()
}

fn autosaves(store: &Store) -> Vec<PathBuf> {
    listing(&store.folder.join("autosave"), "toml")
}

#[test]
fn work_is_offered_again_for_the_same_database_only() {
    let (_folder, store) = scratch();
    assert_eq!(offered(&store, "shop"), None);
    assert!(!store.folder.exists(), "nothing is created before there is work");
    run(&store, "shop", "SELECT ??a");
    assert_eq!(offered(&store, "farm"), None);
    assert_eq!(offered(&store, "shop"), Some(work("SELECT ??a")));
    assert_eq!(offered(&store, "shop"), Some(work("SELECT ??a")), "an offer is not used up");
}

#[test]
fn clearing_the_editor_does_not_wipe_the_save() {
    let (_folder, store) = scratch();
    let mut autosave = store.resume("shop").autosave;
    autosave.save(&work("SELECT ??a")).unwrap();
    autosave.save(&work(" \n")).unwrap();
    drop(autosave);
    assert_eq!(offered(&store, "shop"), Some(work("SELECT ??a")));
}

#[test]
fn an_offer_that_is_passed_over_goes_to_the_history() {
    let (_folder, store) = scratch();
    run(&store, "shop", "first");
    run(&store, "shop", "first");
    assert_eq!(history(&store), []);
    run(&store, "shop", "second");
    assert_eq!(history(&store), [("first".into(), None)]);
    assert_eq!(autosaves(&store).len(), 1);
}

#[test]
fn two_running_copies_keep_their_own_work() {
    let (_folder, store) = scratch();
    let mut one = store.resume("shop").autosave;
    one.save(&work("one")).unwrap();
    let Resumed { autosave: mut two, offer, .. } = store.resume("shop");
    assert_eq!(offer, None, "work in progress elsewhere is not offered");
    two.save(&work("two")).unwrap();
    one.save(&work("one, later")).unwrap();
    drop((one, two));
    assert_eq!(offered(&store, "shop"), Some(work("one, later")));
    assert_eq!(history(&store), [("two".into(), None)]);
}

#[test]
fn the_history_has_each_finished_query_once_and_the_newest_first() {
    let (_folder, store) = scratch();
    run(&store, "shop", "a");
    for sketch in ["a", "b", "a"] {
        store.record("shop", &work(sketch), "SELECT 1").unwrap();
    }
    run(&store, "shop", "c");
    let sql = Some("SELECT 1".to_owned());
    assert_eq!(history(&store), [("a".into(), sql.clone()), ("b".into(), sql)]);
    assert_eq!(store.history().entries[0].database.as_deref(), Some("shop"));
}

#[test]
fn shelved_work_joins_the_history_unless_it_is_blank_or_finished() {
    let (_folder, store) = scratch();
    store.record("shop", &work("a"), "SELECT 1").unwrap();
    for sketch in ["a", " ", "b"] {
        store.shelve("shop", &work(sketch)).unwrap();
    }
    assert_eq!(history(&store), [("b".into(), None), ("a".into(), Some("SELECT 1".into()))]);
}

#[test]
fn autosaves_of_forgotten_databases_move_to_the_history() {
    let (_folder, store) = scratch();
    for number in 0..autosave::KEPT + 3 {
        run(&store, &format!("db{number}"), "SELECT ??");
    }
    store.resume("another");
    assert_eq!((autosaves(&store).len(), history(&store).len()), (autosave::KEPT, 3));
}

#[test]
fn a_long_history_is_archived_with_a_note() {
    let (_folder, store) = scratch();
    fs::create_dir_all(store.entries()).unwrap();
    for number in 0..=history::KEPT {
        fs::write(store.entries().join(format!("{number}.toml")), "version = 1\nsketch = 'a'")
            .unwrap();
    }
    let notes = store.resume("shop").notes;
    assert!(notes[0].starts_with("The 1001 oldest history entries were moved to"), "{notes:?}");
    assert_eq!(listing(&store.folder.join("archive"), "toml").len(), 1001);
    assert_eq!(history(&store).len(), 1000);
}

#[test]
fn a_damaged_or_newer_file_is_set_aside_unchanged() {
    let cases: [(&[u8], &str); 4] = [
        (b"version = 1\nsketch = \"SELECT", "is damaged (line 2"),
        (b"version = 7\nplans = []", "is in format 7, which needs a newer Icicle"),
        (b"", "is damaged"),
        (b"\0\0\0\0", "is not a text file"),
    ];
    for (bytes, complaint) in cases {
        let (_folder, store) = scratch();
        run(&store, "shop", "a");
        let path = autosaves(&store).remove(0);
        fs::write(&path, bytes).unwrap();
        let Resumed { mut autosave, offer, notes } = store.resume("shop");
        autosave.save(&work("b")).unwrap();
        assert!(offer.is_none() && notes[0].contains(complaint), "{notes:?}");
        assert_eq!(fs::read(path.with_added_extension("set-aside-1")).unwrap(), bytes);
        assert!(store.resume("shop").notes.is_empty());
    }
}

#[test]
fn recording_a_query_again_does_not_overwrite_its_damaged_entry() {
    let (_folder, store) = scratch();
    store.record("shop", &work("a"), "SELECT 1").unwrap();
    let path = listing(&store.entries(), "toml").remove(0);
    fs::write(&path, "version = 3").unwrap();
    store.record("shop", &work("a"), "SELECT 1").unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "version = 3");
    let History { entries, notes } = store.history();
    assert_eq!((entries.len(), notes.len()), (1, 1));
}

#[test]
fn what_a_kill_left_behind_is_swept_up_once_it_is_old() {
    let (_folder, store) = scratch();
    run(&store, "shop", "a");
    let litter = [".icicle-old", "gone.lock", ".icicle-new"]
        .map(|it| store.folder.join("autosave").join(it));
    for (path, time) in litter.iter().zip([UNIX_EPOCH, UNIX_EPOCH, SystemTime::now()]) {
        fs::File::create(path).unwrap().set_modified(time).unwrap();
    }
    assert_eq!(offered(&store, "shop"), Some(work("a")));
    assert_eq!(litter.map(|path| path.exists()), [false, false, true]);
}
