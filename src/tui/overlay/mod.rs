//! What can lie over the panes: a page to read, a list to pick from, a line to type, or a
//! question to confirm.

pub mod lists;
pub mod pages;
mod picker;

use std::path::{Path, PathBuf};

pub use pages::Page;
pub use picker::{Choice, Item, List, Picker};

use super::command::{Command, Group};
use super::editor::TextBox;
use crate::learn::Learned;
use crate::store::{Saved, Work};
use crate::tui::words::counted;

const EXPORT_FORMATS: [&str; 3] = ["csv", "json", "md"];

pub enum Overlay {
    Page(Page),
    Picker(Box<Picker>),
    Prompt(Prompt),
    Confirm(Confirm),
}

impl Overlay {
    /// Whether the command works while this is open.
    pub fn takes(&self, command: Command) -> bool {
        use Command::*;
        let turns = matches!(command, NextPane | PreviousPane);
        match (self, command.about().group) {
            _ if matches!(command, Cancel | Quit | Suspend) => true,
            (_, Group::Editor) => self.text_box().is_some() && command != Complete,
            (Self::Page(_) | Self::Picker(_), Group::Moving) => true,
            (Self::Page(_), _) => matches!(command, Help | Notes),
            (Self::Picker(picker), _) => match picker.list {
                List::Answers => command == Withdraw,
                List::Alternatives(_) => turns,
                _ => false,
            },
            (Self::Prompt(prompt), _) => {
                command == Select || turns && matches!(prompt.purpose, Purpose::Export(_))
            }
            (Self::Confirm(_), _) => matches!(command, Accept | Reject),
        }
    }

    pub fn text_box(&self) -> Option<&TextBox> {
        match self {
            Self::Picker(picker) => picker.filter.as_ref(),
            Self::Prompt(prompt) => Some(&prompt.input),
            Self::Page(_) | Self::Confirm(_) => None,
        }
    }

    pub fn type_with(&mut self, change: impl FnOnce(&mut TextBox)) {
        match self {
            Self::Picker(picker) => picker.type_with(change),
            Self::Prompt(prompt) => change(&mut prompt.input),
            Self::Page(_) | Self::Confirm(_) => {}
        }
    }
}

/// What a typed line is for.
pub enum Purpose {
    Find,
    /// The text that the viewer's rows must have.
    Search,
    Save,
    Open,
    /// The file for the rows of this query.
    Export(String),
}

pub struct Prompt {
    pub purpose: Purpose,
    pub input: Box<TextBox>,
}

impl Prompt {
    /// The suggestion is selected, so that typing replaces it.
    pub fn new(purpose: Purpose, suggestion: &str) -> Self {
        let mut input = Box::new(TextBox::new(suggestion, true));
        input.select_all();
        Self { purpose, input }
    }

    /// Its title, and a line of advice.
    pub fn wording(&self) -> (&'static str, &'static str) {
        match self.purpose {
            Purpose::Find => (
                "Find a value",
                "Which columns hold it? Case does not matter, and part of a text will do.",
            ),
            Purpose::Search => {
                ("Search the rows", "Only rows with this text in some cell are shown, in any case.")
            }
            Purpose::Save => {
                ("Save to", "A .toml file keeps the answers too; a .sql file, only the sketch.")
            }
            Purpose::Open => {
                ("Open", "A sketch saved from here, or any text file with a sketch in it.")
            }
            Purpose::Export(_) => {
                ("Export all rows to", "The ending picks the format: .csv, .json or .md.")
            }
        }
    }

    /// Gives the file the extension of the next or previous export format.
    pub fn turn_format(&mut self, by: isize) {
        let path = Path::new(self.input.text());
        let now = EXPORT_FORMATS
            .iter()
            .position(|known| path.extension().is_some_and(|found| found == *known));
        let next =
            now.map_or(0, |now| (now as isize + by).rem_euclid(EXPORT_FORMATS.len() as isize));
        let turned = path.with_extension(EXPORT_FORMATS[next as usize]);
        self.input.set(&turned.to_string_lossy());
    }
}

/// The action that waits for the user to confirm it.
pub enum Deed {
    Resume(Work),
    Overwrite(Purpose, PathBuf),
    Forget(Vec<Learned>),
    Quit,
}

pub struct Confirm {
    pub title: &'static str,
    pub text: String,
    pub deed: Deed,
}

impl Confirm {
    pub fn resume(saved: Saved) -> Self {
        let answers = counted(saved.work.answers.len() as u64, "answer");
        let text =
            format!("From {}, with {answers}. If not, it stays in the history.", saved.when());
        Self { title: "Carry on with your last sketch?", text, deed: Deed::Resume(saved.work) }
    }

    pub fn overwrite(purpose: Purpose, path: PathBuf) -> Self {
        let text = format!("{} already exists.", path.display());
        Self { title: "Overwrite it?", text, deed: Deed::Overwrite(purpose, path) }
    }

    pub fn forget(lessons: Vec<Learned>) -> Self {
        let what = match &lessons[..] {
            [only] => format!("“{}”", only.text),
            all => format!("All {}", counted(all.len() as u64, "lesson")),
        };
        let text = format!("{what} will no longer count, until further queries teach it again.");
        Self { title: "Forget it?", text, deed: Deed::Forget(lessons) }
    }

    pub fn quit(risk: &str) -> Self {
        Self { title: "Quit anyway?", text: risk.into(), deed: Deed::Quit }
    }
}
