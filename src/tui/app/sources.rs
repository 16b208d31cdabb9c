//! Opening the database again, or leaving it for another.

use std::sync::Arc;

use super::App;
use super::answering::Phase;
use crate::db::Source;
use crate::examples;
use crate::store::Work;
use crate::synth::Engine;
use crate::tui::overlay::{Confirm, Overlay, lists};
use crate::tui::tree::Tree;
use crate::tui::viewer::Viewer;
use crate::worker::{Lane, Opened, Opening, Request};

/// The databases that the user can switch to.
pub struct Sources {
    named: Vec<(String, Source)>,
    recent: Vec<String>,
    /// The one that is being opened in place of the present one.
    pub next: Option<Source>,
}

impl Sources {
    pub fn new(named: Vec<(String, Source)>, recent: Vec<String>) -> Self {
        Self { named, recent, next: None }
    }
}

/// What the editor holds when there is no work to take up.
pub fn first_sketch(source: &Source) -> &'static str {
    let example = examples::all().first().filter(|_| *source == Source::Demo);
    example.map_or("", |example| example.sketch.trim_end())
}

impl App {
    pub(super) fn list_sources(&mut self) {
        self.pick(lists::sources(&self.sources.named, &self.sources.recent, &self.opening.source));
    }

    /// The present database and its work stay until the source has opened.
    pub(super) fn open_source(&mut self, source: Source) {
        let is_other = source.spelling() != self.opening.source.spelling();
        self.sources.next = is_other.then_some(source);
        let source = self.sources.next.as_ref().unwrap_or(&self.opening.source).clone();
        let (how, store) = (Opening { source, ..self.opening.clone() }, self.keeping.store.clone());
        self.worker.send(Request::Open { how, store, resumes: is_other });
    }

    pub(super) fn on_opened(&mut self, Opened { engine, resumed, notes, recent }: Opened) {
        (self.sources.recent, self.overlay) = (recent, None);
        let Some(source) = self.sources.next.take() else { return self.on_reopened(engine) };
        self.take_up(Work::default());
        self.use_engine(engine);
        self.rewrite(first_sketch(&source));
        (self.opening.source, self.notes) = (source, notes);
        self.keeping.start_over(resumed.map(|resumed| {
            self.notes.extend(resumed.notes);
            self.overlay = resumed.offer.map(|saved| Overlay::Confirm(Confirm::resume(saved)));
            resumed.autosave
        }));
        self.say(format!("Opened {}.", self.engine.profile().db.label()));
        self.mention_notes();
    }

    fn on_reopened(&mut self, engine: Engine) {
        self.use_engine(engine);
        self.say("Opened the database again.");
        if let Some(run) = &mut self.run {
            (run.phase, run.stepped) = (Phase::Detached, None);
            self.worker.stop(Lane::Session);
            self.start();
        }
    }

    /// Takes up an engine that has sampled more of a cluster's tables. The rest are sampled from the
    /// first question on, so that they do not hold it up.
    pub(super) fn on_sampled(&mut self, engine: Engine) {
        let (old, new) = (self.engine.profile(), engine.profile());
        if !Arc::ptr_eq(&old.db, &new.db) || new.waiting.len() >= old.waiting.len() {
            return;
        }
        if old.waiting.len() == old.schema.tables.len() {
            self.worker.send(Request::Sample(engine.clone()));
        }
        self.engine = engine;
        self.viewer.refresh_overview(&self.engine);
        self.learn(Vec::new());
    }

    /// Drops all that refers to the old engine's tables by number.
    fn use_engine(&mut self, engine: Engine) {
        self.engine = engine;
        self.worker.stop(Lane::Search);
        self.worker.stop(Lane::Sampling);
        self.viewer = Viewer::overview(&self.engine);
        self.tree = Tree::new(self.tree.is_shown);
        self.editor.read_again(self.engine.catalog());
        self.sketch_changed();
    }
}
