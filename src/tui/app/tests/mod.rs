//! The app without a terminal: keys go in and a screen comes out, with a real worker between.
//! Pictures use set questions and answers, so that tuning the engine does not change them.

mod behaviour;
mod manual;
mod pictures;
mod rows;
mod sources;
mod trouble;

use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use crossterm::event::{Event, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::{App, Input};
use crate::cli::config;
use crate::db::{self, Cancel, Database, Source};
use crate::store::{Store, Work};
use crate::synth::{Answer, Claim, Engine, TableRef};
use crate::tui::draw;
use crate::tui::keymap::Key;
use crate::worker::{self, Opened, Worker};

const MUSIC: &str = "
    CREATE TABLE band (id INTEGER PRIMARY KEY, name TEXT, country TEXT);
    CREATE TABLE album (id INTEGER PRIMARY KEY, title TEXT, year INTEGER, band_id REFERENCES band);
    CREATE TABLE play (id INTEGER PRIMARY KEY, album_id REFERENCES album, seconds INTEGER);
    INSERT INTO band VALUES (1, 'Quiet Engines', 'NO'), (2, 'Frost', 'NO'), (3, '氷柱', 'JP'), (4, 'Thaw', NULL);
    INSERT INTO album VALUES (10, 'Idle', 1998, 1), (11, 'Rime', 2004, 2), (12, 'Hoar', 2005, 2),
        (13, '冬の歌', 2011, 3), (14, 'Second Gear', 2006, 1), (15, '=Drip', 2020, 4);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 500)
    INSERT INTO play SELECT 100 + i, 10 + i % 6, 1000 + i * 7 % 300 FROM n;";

const SKETCH: &str = "SELECT ??title\nWHERE ??band = 'Frost'";

fn music() -> Arc<dyn Database> {
    db::from_script("music.db", MUSIC).unwrap()
}

fn used(table: &str) -> TableRef {
    TableRef { table: table.into(), alias: table[..1].into() }
}

fn column(hole: &str, table: &str, column: &str) -> Claim {
    let (alias, within) = (Some(used(table).alias), Some("from".into()));
    Claim::Column { hole: hole.into(), table: table.into(), column: column.into(), alias, within }
}

/// All that is true of the query that `SKETCH` means.
fn truth() -> [Claim; 4] {
    let (hole, on) = (String::from("from"), vec![("band_id".into(), "id".into())]);
    [
        column("title", "album", "title"),
        column("band", "band", "name"),
        Claim::Join { hole: hole.clone(), left: used("album"), right: used("band"), on },
        Claim::Size { hole, tables: 2, complete: true },
    ]
}

/// `SKETCH`, with one wrong column refused and then the truth accepted in three answers.
fn finished() -> Work {
    let [title, band, join, size] = truth();
    let wrong = Answer::new(false, vec![column("title", "band", "country")]);
    let right = [vec![title], vec![band], vec![join, size]].map(|claims| Answer::new(true, claims));
    Work { sketch: SKETCH.into(), answers: [wrong].into_iter().chain(right).collect() }
}

struct Rig {
    app: App,
    events: mpsc::Receiver<worker::Event>,
    size: (u16, u16),
    /// The state folder, unless the test gave one.
    folder: Option<tempfile::TempDir>,
}

impl Rig {
    fn new(work: Option<Work>) -> Self {
        Self::on(music(), "", work)
    }

    fn on(db: Arc<dyn Database>, settings: &str, work: Option<Work>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut rig = Self::keeping_in(folder.path(), db, settings, work);
        rig.folder = Some(folder);
        rig
    }

    fn keeping_in(state: &Path, db: Arc<dyn Database>, settings: &str, work: Option<Work>) -> Self {
        let source = if db.identity() == demo().identity() {
            Source::Demo
        } else {
            Source::Path(state.join("music.db"))
        };
        let launch = config::parse(settings).unwrap().launch(source, work);
        let (sender, events) = mpsc::channel();
        let store = Store::at(state);
        let resumed = Some(store.resume(&db.identity()));
        let engine = Engine::new(db, launch.engine.clone(), &Cancel::new()).unwrap();
        let worker = Worker::new(move |event| drop(sender.send(event)));
        let app = App::new(
            launch,
            worker,
            Opened { engine, resumed, notes: Vec::new(), recent: Vec::new() },
            Ok(store),
        );
        let mut rig = Self { app, events, size: (80, 24), folder: None };
        rig.settle();
        rig
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.folder.as_ref().unwrap().path().join(name)
    }

    /// Waits until the worker has nothing left to do.
    fn settle(&mut self) -> &mut Self {
        self.app.after_frame();
        while !self.app.worker.is_idle() {
            let event =
                self.events.recv_timeout(Duration::from_secs(60)).expect("the worker replies");
            self.app.update(Input::Worker(event));
            self.app.after_frame();
        }
        self
    }

    fn send(&mut self, event: Event) {
        self.app.update(Input::Terminal(event));
    }

    fn hit(&mut self, key: &str) {
        let Key { code, modifiers } = Key::parse(key).expect(key);
        self.send(Event::Key(KeyEvent::new(code, modifiers)));
    }

    /// Presses keys, spelled as in the configuration, waiting after each.
    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.split_whitespace() {
            self.hit(key);
            self.settle();
        }
        self
    }

    fn write(&mut self, text: &str) -> &mut Self {
        text.chars().for_each(|letter| self.hit(&letter.to_string().replace('\n', "enter")));
        self.settle()
    }

    fn paste(&mut self, text: impl AsRef<std::ffi::OsStr>) -> &mut Self {
        self.send(Event::Paste(text.as_ref().to_string_lossy().into()));
        self.settle()
    }

    fn draw(&mut self) -> Terminal<TestBackend> {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| draw::app(frame, &mut self.app)).unwrap();
        terminal
    }

    /// The screen once everything on it has loaded.
    fn screen(&mut self) -> String {
        self.draw();
        let terminal = self.settle().draw();
        let row = |cells: &[ratatui::buffer::Cell]| {
            let (mut text, mut covered) = (String::new(), 0);
            for cell in cells {
                if covered == 0 {
                    text += cell.symbol();
                    covered = unicode_width::UnicodeWidthStr::width(cell.symbol()).max(1);
                }
                covered -= 1;
            }
            text.trim_end().to_owned()
        };
        let cells = &terminal.backend().buffer().content;
        cells.chunks(self.size.0.into()).map(row).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
        self
    }

    fn answers(&self) -> Vec<Answer> {
        self.app.work().answers
    }

    /// The first column of the finished query's rows, in order.
    fn result(&self) -> Vec<String> {
        let sql = self.app.finished_sql().expect("the query is finished");
        let page = self.app.engine.profile().db.page(
            sql,
            0,
            10_000,
            db::Budget::Unlimited,
            &Cancel::new(),
        );
        let mut rows: Vec<String> =
            page.unwrap().rows.iter().map(|row| row[0].to_string()).collect();
        rows.sort();
        rows
    }

    /// Answers as someone who means the titles of Frost's albums.
    fn answer_truthfully(&mut self) -> &mut Self {
        let is_true = |claim: &Claim| match claim {
            Claim::Column { hole, table, column, .. } => {
                matches!(
                    (&**hole, &**table, &**column),
                    ("title", "album", "title") | ("band", "band", "name")
                )
            }
            Claim::Table { table, .. } => table.table != "play",
            Claim::Join { left, right, .. } => {
                left.table != right.table && left.table != "play" && right.table != "play"
            }
            Claim::Size { tables, complete, .. } => {
                if *complete {
                    *tables == 2
                } else {
                    *tables < 2
                }
            }
            _ => false,
        };
        while let Some(question) = self.app.run.as_ref().and_then(|run| run.question()) {
            let small = question.joins.iter().all(|join| join.tables.len() <= 2);
            let yes = small && question.lines.iter().all(|line| is_true(&line.claim));
            self.press(if yes { "y" } else { "n" });
        }
        self
    }
}

fn demo() -> Arc<dyn Database> {
    static DEMO: std::sync::OnceLock<Arc<dyn Database>> = std::sync::OnceLock::new();
    DEMO.get_or_init(|| {
        db::open(&Source::Demo, &Default::default(), &Cancel::new(), &|_| {}).unwrap()
    })
    .clone()
}
