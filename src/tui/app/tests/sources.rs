//! Switching between databases, and what the app learns about each.

use super::*;

fn file(folder: &Path, name: &str, script: &str) -> std::path::PathBuf {
    rusqlite::Connection::open(folder.join(name)).unwrap().execute_batch(script).unwrap();
    folder.join(name)
}

#[test]
fn switching_keeps_each_database_s_work_and_a_failure_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let pets = file(folder.path(), "pets.db", "CREATE TABLE pet (name TEXT)");
    let music = file(folder.path(), "music.db", MUSIC);
    let settings = format!("[sources]\nzoo = {pets:?}\ngone = '/no/such.db'\ntunes = {music:?}");
    let opened = db::open(&Source::Path(music), &Default::default(), &Cancel::new(), &|_| {});
    let mut rig = Rig::keeping_in(folder.path(), opened.unwrap(), &settings, Some(finished()));
    rig.press("D").write("gone").press("enter").shows("You are still where you were");
    assert_eq!(rig.result(), ["Hoar", "Rime"]);
    rig.press("D").write("zoo").press("enter").shows("Opened pets.db").shows("pet ");
    assert_eq!(rig.app.work(), Work::default());
    rig.write("SELECT ??name").press("ctrl+l").write("tunes").press("enter y");
    assert_eq!(rig.app.work(), finished());
    let recent = Store::at(folder.path()).recent(None);
    assert_eq!((recent.len(), Path::new(&recent[1])), (2, &*pets));
}

#[test]
fn named_and_recent_databases_are_listed_once() {
    let settings = "[sources]\nshop = 'postgres://ann@db/shop'\ntunes = '/data/music.db'";
    let mut rig = Rig::on(demo(), settings, None);
    let named = config::parse(settings).unwrap().launch(Source::Demo, None).named;
    let recent = ["/data/exports", "/data/music.db"].map(String::from).into();
    rig.app.sources = super::super::sources::Sources::new(named, recent);
    rig.press("ctrl+n ctrl+l").picture("sources_listed");
}

#[test]
fn a_finished_query_is_learned_from_until_it_is_forgotten() {
    let mut rig = Rig::new(Some(finished()));
    rig.press("L").picture("learned_listed").write("everything").press("enter").shows("Forget it?");
    rig.press("y L").shows("Nothing has been learned yet");
}

#[test]
fn not_knowing_asks_something_else_and_rules_nothing_out() {
    let mut rig = Rig::new(None);
    let asked = |rig: &mut Rig| rig.app.run.as_ref().unwrap().question().unwrap().lines.clone();
    let first = asked(rig.write(SKETCH).press("f5"));
    assert_ne!(asked(rig.press("d").shows("? 1 answer")), first);
    assert_eq!(rig.answer_truthfully().result(), ["Hoar", "Rime"]);
}
