//! When things go wrong, there is a message, the work is kept, and the app goes on.

use std::sync::Mutex;

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::*;
use crate::db::{Budget, Probe, Probed, RowSink, Sample, Schema, TableId};
use crate::tui::app::Effect;
use crate::tui::command::Command;
use crate::tui::overlay::{Overlay, Purpose};

type Fault = fn() -> db::Result<()>;

/// A database whose every call first does what the test says.
struct Faulty(Arc<dyn Database>, Mutex<Fault>);

impl Faulty {
    fn inner(&self) -> db::Result<&dyn Database> {
        let fault = *self.1.lock().unwrap();
        fault().map(|()| &*self.0)
    }
}

impl Database for Faulty {
    fn label(&self) -> String {
        self.0.label()
    }
    fn identity(&self) -> String {
        self.0.identity()
    }
    fn dialect(&self) -> &'static dyn crate::dialect::Dialect {
        self.0.dialect()
    }
    fn schema(&self) -> &Schema {
        self.0.schema()
    }
    fn check(&self, sql: &str) -> db::Result<()> {
        self.inner()?.check(sql)
    }
    fn stream(
        &self,
        sql: &str,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> db::Result<()> {
        self.inner()?.stream(sql, budget, cancel, sink)
    }
    fn sample(&self, table: TableId, rows: usize, cancel: &Cancel) -> db::Result<Sample> {
        self.inner()?.sample(table, rows, cancel)
    }
    fn probe(
        &self,
        table: TableId,
        probes: &[Probe],
        most: u64,
        cancel: &Cancel,
    ) -> db::Result<Vec<Probed>> {
        self.inner()?.probe(table, probes, most, cancel)
    }
}

#[test]
fn a_panic_or_a_dropped_connection_costs_no_answers() {
    let faults: [(Fault, &str); 2] = [
        (|| panic!("on purpose"), "Icicle hit a bug: on purpose. F5 tries again"),
        (
            || Err(db::Error::Disconnected("the server went away".into())),
            "went away. F5 connects again",
        ),
    ];
    for (fault, message) in faults {
        let db = Arc::new(Faulty(music(), Mutex::new(|| Ok(()))));
        let mut rig = Rig::on(db.clone(), "", Some(finished()));
        *db.1.lock().unwrap() = fault;
        rig.press("e ctrl+end").write(" LIMIT 9").press("f5").shows(message);
        *db.1.lock().unwrap() = || Ok(());
        assert_eq!(rig.press("f5").shows("Rime").answers(), finished().answers);
    }
}

#[test]
fn a_replaced_database_is_opened_again_with_the_answers_that_fit() {
    let state = tempfile::tempdir().unwrap();
    let (file, newer) = (state.path().join("music.db"), state.path().join("newer.db"));
    let make = |path: &Path, script: &str| {
        rusqlite::Connection::open(path).unwrap().execute_batch(script).unwrap()
    };
    make(&file, MUSIC);
    make(&newer, &MUSIC.replace("title", "heading"));
    let db = db::open(&Source::Path(file.clone()), &Default::default(), &Cancel::new(), &|_| {});
    let mut rig = Rig::keeping_in(state.path(), db.unwrap(), "", Some(finished()));
    std::fs::copy(&newer, state.path().join("copy.db")).unwrap();
    std::fs::rename(state.path().join("copy.db"), &file).unwrap();
    rig.press("f5")
        .shows("F6 opens the database again")
        .press("f6")
        .shows("??title is album.title");
    assert!(rig.app.run.as_ref().unwrap().question().is_some());
    assert!(rig.answers().contains(&finished().answers[2]));
}

#[test]
fn a_state_folder_that_cannot_be_written_is_reported_and_guards_quitting() {
    let in_the_way = tempfile::NamedTempFile::new().unwrap();
    let mut rig = Rig::keeping_in(&in_the_way.path().join("state"), music(), "", None);
    rig.write("SELECT").write(" ??title").shows("Cannot keep your work").shows("not saved");
    assert_eq!(rig.press("ctrl+q").shows("Quit anyway?").app.effects, []);
    assert_eq!(rig.press("y").app.effects, [Effect::Quit]);
}

#[test]
fn escape_stops_a_query_that_would_never_end() {
    let mut rig = Rig::new(None);
    rig.paste(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n",
    )
    .hit("f5");
    while rig.app.finished_sql().is_none() || rig.app.worker.is_busy(crate::worker::Lane::Session) {
        rig.app.update(Input::Worker(rig.events.recv().unwrap()));
    }
    rig.press("esc").shows("Stopped");
}

#[test]
fn random_keys_and_sizes_never_panic() {
    let texts = [SKETCH, "??", " AND ??year > 2000 ", "{", "氷\u{301}\t\x1b", "\r\n", "'", "👩‍👩‍👧"];
    let others = [
        "a",
        "(",
        ".",
        "?",
        "space",
        "shift+left",
        "shift+down",
        "ctrl+w",
        "ctrl+u",
        "ctrl+k",
        "alt+v",
    ];
    let mice = [
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::Drag(MouseButton::Left),
        MouseEventKind::ScrollDown,
    ];
    for seed in 0..3 {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut rig = Rig::new(Some(finished()));
        for turn in 0..400 {
            // What is typed at random must not name a file to write.
            let to_file = |overlay: &mut Overlay| matches!(overlay, Overlay::Prompt(asked) if !matches!(asked.purpose, Purpose::Find));
            rig.app.overlay.take_if(to_file);
            let (column, row) = (random.random_range(0..170), random.random_range(0..50));
            match random.random_range(0..20) {
                _ if turn % 100 == 99 => rig.app.take_up(finished()),
                0 => rig.size = (column + 1, row + 1),
                1 => {
                    rig.size = *[(1, 1), (40, 12), (80, 24), (140, 12), (2, 60)]
                        .choose(&mut random)
                        .unwrap()
                }
                2 => rig.send(Event::Paste(texts.choose(&mut random).unwrap().to_string())),
                3 | 4 => {
                    let kind = *mice.choose(&mut random).unwrap();
                    rig.send(Event::Mouse(MouseEvent {
                        kind,
                        column,
                        row,
                        modifiers: KeyModifiers::NONE,
                    }));
                }
                5 | 6 => rig.hit(others.choose(&mut random).unwrap()),
                7..10 => rig.hit(["esc", "enter", "f5", "tab"].choose(&mut random).unwrap()),
                _ => {
                    let keys = rig.app.look.keys.keys(*Command::ALL.choose(&mut random).unwrap());
                    let Key { code, modifiers } = *keys.choose(&mut random).unwrap();
                    rig.send(Event::Key(KeyEvent::new(code, modifiers)));
                }
            }
            if random.random_bool(0.7) {
                rig.settle();
            }
            let terminal = rig.draw();
            let cells = &terminal.backend().buffer().content;
            assert!(
                !cells.iter().any(|cell| cell.symbol().contains(crate::text::is_harmful)),
                "seed {seed}"
            );
            let message = rig.app.message.as_ref().map_or("", |message| &message.text);
            assert!(
                !message.contains("hit a bug"),
                "seed {seed}: {message} in {}",
                rig.app.editor.text()
            );
        }
    }
}
