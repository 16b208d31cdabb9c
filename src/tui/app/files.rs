//! Keeping and taking away work: the autosave, the history, saved sketches and exports.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{App, Pane};
use crate::db::Source;
use crate::examples;
use crate::export::Format;
use crate::store::{self, Autosave, Store, Work};
use crate::tui::overlay::{Confirm, Overlay, Picker, Prompt, Purpose};
use crate::tui::viewer::Kind;
use crate::worker::{Export, Failure, Lane, Request, SharedAutosave};

/// Where this run's work is kept.
pub struct Keeping {
    pub store: Option<Store>,
    autosave: Option<SharedAutosave>,
    /// What was last sent to be saved.
    saved: Work,
    /// Why the last save failed.
    failure: Option<String>,
    /// The file last saved or opened.
    file: String,
}

impl Keeping {
    pub fn new(store: Result<Store, store::Error>, autosave: Option<Autosave>) -> Self {
        Self {
            failure: store.as_ref().err().map(ToString::to_string),
            store: store.ok(),
            autosave: autosave.map(|autosave| Arc::new(Mutex::new(autosave))),
            saved: Work::default(),
            file: "sketch.toml".into(),
        }
    }

    /// Goes on with another database's place in the store.
    pub fn start_over(&mut self, autosave: Option<Autosave>) {
        self.autosave = autosave.map(|autosave| Arc::new(Mutex::new(autosave)));
        self.saved = Work::default();
    }

    pub fn is_failing(&self) -> bool {
        self.failure.is_some()
    }
}

impl App {
    /// A blank sketch is not, and nor is one of the demo's examples with no answers.
    pub(super) fn is_worth_keeping(&self) -> bool {
        let is_example = || {
            examples::all().iter().any(|example| example.sketch.trim_end() == self.editor.text())
        };
        let answered = self.run.as_ref().is_some_and(|run| !run.answers.is_empty());
        !self.editor.is_blank() && (answered || !self.is_demo() || !is_example())
    }

    pub(super) fn autosave(&mut self) {
        let (Some(autosave), work) = (self.keeping.autosave.clone(), self.work()) else { return };
        if work != self.keeping.saved && self.is_worth_keeping() {
            self.keeping.saved = work.clone();
            self.worker.send(Request::Autosave(autosave, work));
        }
    }

    /// Every key tries again, so a failure is reported only when it begins.
    pub(super) fn on_autosaved(&mut self, outcome: Result<(), Failure>) {
        let failure = outcome.err().map(|failure| crate::text::sentence(&failure));
        if let (None, Some(failure)) = (&self.keeping.failure, &failure) {
            self.notes.push(failure.clone());
            self.complain(failure);
        }
        self.keeping.failure = failure;
    }

    /// Adds the query to the history, if it is finished.
    pub(super) fn record(&mut self) {
        if let (Some(run), Some(sql)) = (&self.run, self.finished_sql()) {
            let work = Work { sketch: run.sketch.clone(), answers: run.answers.clone() };
            self.add_to_history(work, Some(sql.into()));
            self.learn(Vec::new());
        }
    }

    /// Adds unfinished work to the history, before other work takes its place.
    pub(super) fn shelve(&mut self) {
        let recorded = self.finished_sql().is_some() && !self.is_edited();
        if !recorded && self.is_worth_keeping() {
            self.add_to_history(self.work(), None);
        }
    }

    fn add_to_history(&mut self, work: Work, sql: Option<String>) {
        if let Some(store) = self.keeping.store.clone() {
            let database = self.engine.profile().db.identity();
            self.worker.send(Request::Record { store, database, work, sql });
        }
    }

    pub(super) fn ask_for_history(&mut self) {
        match self.keeping.store.clone() {
            Some(store) => {
                self.pick(Picker::history());
                self.worker.send(Request::History(store));
            }
            None => self.complain(self.keeping.failure.clone().unwrap_or_default()),
        }
    }

    /// The query to export and a name for its file: the table being looked at, or else the result.
    pub(super) fn exportable(&self) -> Option<(&str, &str)> {
        let tab = self.viewer.tab();
        let is_table =
            matches!(tab.kind, Kind::Opened(_) | Kind::Evidence(_)) && self.focus == Pane::Viewer;
        let table = tab
            .grid
            .query
            .as_ref()
            .filter(|_| is_table)
            .map(|query| (query.sql.as_str(), tab.title.as_str()));
        table.or(self.finished_sql().map(|sql| (sql, "result")))
    }

    pub(super) fn ask_where_to_export(&mut self) {
        let Some((sql, name)) = self.exportable() else { return };
        let words: Vec<&str> = name
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        let file = format!("{}.csv", words.join("_"));
        self.overlay = Some(Overlay::Prompt(Prompt::new(Purpose::Export(sql.into()), &file)));
    }

    pub(super) fn ask_for_file(&mut self, purpose: Purpose) {
        self.overlay = Some(Overlay::Prompt(Prompt::new(purpose, &self.keeping.file)));
    }

    pub(super) fn submit(&mut self, prompt: Prompt) {
        let text = prompt.input.text().trim();
        let path = path_of(text);
        let mistake = match &prompt.purpose {
            Purpose::Search => {
                self.focus = Pane::Viewer;
                return self.viewer.grid_mut().set_search(text);
            }
            _ if text.is_empty() => return,
            Purpose::Find => {
                self.pick(Picker::hits(text));
                return self.worker.send(Request::Search(self.engine.clone(), text.into()));
            }
            _ if path.is_dir() => "That is a folder. Add a file's name.",
            Purpose::Open if !path.exists() => "There is no such file.",
            Purpose::Open => return self.use_file(prompt.purpose, path),
            Purpose::Export(_) if Format::of_path(&path).is_none() => {
                "End the name with .csv, .json or .md."
            }
            _ if self.is_source(&path) => {
                "That file is the data being read, which Icicle never changes."
            }
            _ if path.exists() => {
                self.overlay = Some(Overlay::Confirm(Confirm::overwrite(prompt.purpose, path)));
                return;
            }
            _ => return self.use_file(prompt.purpose, path),
        };
        self.complain(mistake);
        self.overlay = Some(Overlay::Prompt(prompt));
    }

    fn is_source(&self, path: &Path) -> bool {
        let (Source::Path(source) | Source::Copy(source)) = &self.opening.source else {
            return false;
        };
        let (Ok(source), Ok(path)) = (source.canonicalize(), path.canonicalize()) else {
            return false;
        };
        let schema = &self.engine.profile().schema;
        let is_table = path
            .file_stem()
            .is_some_and(|stem| schema.table_named(&stem.to_string_lossy()).is_some());
        path == source || is_table && path.parent() == Some(&source)
    }

    pub(super) fn use_file(&mut self, purpose: Purpose, path: PathBuf) {
        if matches!(purpose, Purpose::Save | Purpose::Open) {
            self.keeping.file = path.to_string_lossy().into_owned();
        }
        match (purpose, Format::of_path(&path)) {
            (Purpose::Save, _) => self.worker.send(Request::SaveFile(path, self.work())),
            (Purpose::Open, _) => self.worker.send(Request::OpenFile(path)),
            (Purpose::Export(_), _) if self.worker.is_busy(Lane::Export) => {
                self.complain("Another export is still running.");
            }
            (Purpose::Export(sql), Some(format)) => {
                let export = Export { sql, path, format, options: self.export.clone() };
                self.worker.send(Request::Export(self.engine.clone(), export));
            }
            _ => {}
        }
    }
}

/// A path as people type it, or as a terminal pastes one that is dropped on it.
fn path_of(text: &str) -> PathBuf {
    let unquoted = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    crate::paths::expanded(unquoted('\'').or(unquoted('"')).unwrap_or(text))
}
