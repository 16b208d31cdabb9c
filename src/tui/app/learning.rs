//! What the app has learned about the database: keeping it up to date, listing it and forgetting it.

use std::sync::Arc;

use super::App;
use crate::learn::{Learned, learned};
use crate::synth::Engine;
use crate::tui::overlay::lists;
use crate::tui::words::counted;
use crate::worker::Request;

impl App {
    /// Has the worker forget some lessons, and learn from the history as it now stands.
    pub(super) fn learn(&mut self, forgotten: Vec<Learned>) {
        let teacher = self.opening.teacher(self.keeping.store.clone());
        self.worker.send(Request::Learn(self.engine.clone(), teacher, forgotten));
    }

    pub(super) fn list_lessons(&mut self) {
        self.pick(lists::learned(learned(&self.engine)));
    }

    pub(super) fn forget(&mut self, lessons: Vec<Learned>) {
        self.say(format!(
            "Forgot {}, from the next sketch on.",
            counted(lessons.len() as u64, "lesson")
        ));
        self.learn(lessons);
    }

    /// The dialogue in hand goes on with what it knew; the next one starts with the new lessons.
    pub(super) fn on_taught(&mut self, engine: Engine) {
        if Arc::ptr_eq(engine.profile(), self.engine.profile()) {
            self.engine = engine;
        }
    }
}
