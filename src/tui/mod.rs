//! The full-screen app: its state, key map and theme, and one file for each pane.

mod app;
mod command;
mod draw;
mod editor;
mod event_loop;
mod job;
mod keymap;
mod look;
mod motion;
mod overlay;
mod terminal;
mod theme;
mod tree;
mod viewer;
mod words;

use serde::Deserialize;

pub use keymap::Keymap;
pub use theme::Palettes;

use crate::store::Work;
use crate::worker::Opening;
use crate::{db, export, learn, synth};

/// The `[app]` table of the configuration.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Preferences {
    pub theme: theme::ThemeName,
    pub mouse: bool,
    editing: Editing,
    schema: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Editing {
    Plain,
    Vim,
}

/// What the app starts with. `cli::config::Config::launch` makes one.
#[derive(Clone)]
pub struct Launch {
    pub source: db::Source,
    /// The sources that the configuration names.
    pub named: Vec<(String, db::Source)>,
    /// A sketch whose questions begin at once, and any answers to them so far.
    pub work: Option<Work>,
    pub engine: synth::Settings,
    pub learning: learn::Options,
    pub data: db::Options,
    pub export: export::Options,
    pub app: Preferences,
    pub keys: Keymap,
    pub theme: Palettes,
}

impl Launch {
    fn opening(&self) -> Opening {
        Opening {
            source: self.source.clone(),
            learning: self.learning.clone(),
            data: self.data.clone(),
            engine: self.engine.clone(),
        }
    }
}

/// Why the app could not run.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the app needs a terminal; in a script or a pipe, use `icicle solve SOURCE SKETCH`")]
    NoTerminal,
    /// The source could not be opened.
    #[error("{0}")]
    Open(String),
    #[error("the terminal failed: {0}")]
    Terminal(#[from] std::io::Error),
}

/// Runs the app until the user quits, and returns the finished SQL if there is one.
pub fn run(mut launch: Launch) -> Result<Option<String>, Error> {
    if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
        launch.app.theme = theme::ThemeName::None;
    }
    event_loop::run(launch)
}
