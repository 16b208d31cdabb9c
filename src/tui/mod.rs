//! The full-screen app: its state, key map and theme, and one file for each pane.

pub mod command;
pub mod keymap;
pub mod theme;

use serde::Deserialize;

pub use keymap::Keymap;
pub use theme::Palettes;

use crate::{db, synth};

/// The `[app]` table of the configuration.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Preferences {
    pub theme: theme::ThemeName,
    pub mouse: bool,
}

/// What the app starts with. `cli::config::Config::launch` makes one.
#[derive(Clone)]
pub struct Launch {
    pub source: db::Source,
    /// A sketch whose questions begin at once.
    pub sketch: Option<String>,
    pub engine: synth::Settings,
    pub data: db::Options,
    pub app: Preferences,
    pub keys: Keymap,
    pub theme: Palettes,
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
pub fn run(_launch: Launch) -> Result<Option<String>, Error> {
    todo!()
}
