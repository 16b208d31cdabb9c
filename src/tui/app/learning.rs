//! What the app has learned about the database: keeping it up to date, listing it and forgetting it.

use std::sync::Arc;

use super::App;
use crate::learn::Learned;
use crate::synth::Engine;
use crate::worker::Request;

impl App {
    /// Has the worker forget some lessons, and learn from the history as it now stands.
    pub(super) fn learn(&mut self, forgotten: Vec<Learned>) {
        let teacher = self.opening.teacher(self.keeping.store.clone());
        self.worker.send(Request::Learn(self.engine.clone(), teacher, forgotten));
    }

    /// The dialogue in hand goes on with what it knew; the next one starts with the new lessons.
    pub(super) fn on_taught(&mut self, engine: Engine) {
        if Arc::ptr_eq(engine.profile(), self.engine.profile()) {
            self.engine = engine;
        }
    }
}
