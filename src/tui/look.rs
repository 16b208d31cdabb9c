//! What every pane needs in order to look like the others: the theme, each hole's colour, and
//! the user's keys.

use ratatui::style::{Style, Stylize};

use super::command::Command;
use super::keymap::Keymap;
use super::theme::{Palettes, Theme, ThemeName};
use crate::sketch::Highlight;

pub struct Look {
    pub theme: Theme,
    pub keys: Keymap,
    palettes: Palettes,
    /// A hole's position here is its colour, in every pane.
    holes: Vec<String>,
}

impl Look {
    pub fn new(theme: ThemeName, palettes: Palettes, keys: Keymap) -> Self {
        Self { theme: Theme::new(theme, &palettes), keys, palettes, holes: Vec::new() }
    }

    pub fn switch_theme(&mut self) {
        let other = match self.theme.name {
            ThemeName::Dark => ThemeName::Light,
            ThemeName::Light => ThemeName::Dark,
            ThemeName::None => ThemeName::None,
        };
        self.theme = Theme::new(other, &self.palettes);
    }

    pub fn colour_holes<'a>(&mut self, names: impl Iterator<Item = &'a str>) {
        let mut seen = std::collections::HashSet::new();
        self.holes = names.filter(|name| seen.insert(*name)).map(String::from).collect();
    }

    /// A hole that is not written in the sketch, such as an implied `FROM ??`, has no colour.
    pub fn hole(&self, name: &str) -> Style {
        let position = self.holes.iter().position(|known| known == name);
        position.map(|position| self.theme.hole(position)).unwrap_or_default()
    }

    pub fn stretch(&self, kind: &Highlight) -> Style {
        match kind {
            Highlight::Keyword => self.theme.keyword,
            Highlight::Number | Highlight::Text => self.theme.literal,
            Highlight::Comment => self.theme.faint.italic(),
            Highlight::Constraint => self.theme.constraint,
            Highlight::Hole(name) => self.hole(name).bold(),
            Highlight::Name | Highlight::Punctuation => Style::new(),
        }
    }

    /// The command's first key, for use in a sentence.
    pub fn key(&self, command: Command) -> String {
        let unbound = || format!("the command “{}”", command.about().name);
        self.keys.keys(command).first().map_or_else(unbound, ToString::to_string)
    }

    pub fn all_keys(&self, command: Command) -> String {
        self.keys.keys(command).iter().map(ToString::to_string).collect::<Vec<_>>().join("  ")
    }
}
