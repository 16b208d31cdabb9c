//! Vim's modes for the sketch. Insert mode is the ordinary editor; in the others, keys gather until
//! they are an order, which is carried out on a copy of the text and then written back.

mod buffer;
mod grammar;
mod lines;
mod motion;
mod object;
mod orders;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use crossterm::event::{KeyCode, KeyModifiers};

use self::buffer::{Buffer, Register};
use self::grammar::{BACKSPACE, CONTROL_R, Order, Unread};
use self::object::Region;
use super::TextBox;
use crate::sketch::Span;
use crate::tui::keymap::Key;

#[derive(Default)]
enum Mode {
    #[default]
    Normal,
    /// The text and cursor from before anything was typed.
    Insert(Buffer),
    Visual {
        anchor: usize,
        lines: bool,
    },
}

/// The last change, for `.` to make again.
#[derive(Clone)]
struct Change {
    order: Order,
    extent: Option<Extent>,
    typed: Typed,
}

/// The size of a selection: how many line breaks it holds, and the columns that it takes of its
/// last line.
#[derive(Clone, Copy)]
struct Extent {
    breaks: usize,
    columns: usize,
    lines: bool,
}

/// What a stay in insert mode came to.
#[derive(Clone, Default)]
struct Typed {
    /// How many characters were erased before the place where it began.
    erased: usize,
    text: String,
}

/// What came of a key.
#[derive(Debug, PartialEq)]
pub enum Outcome {
    /// The key is not Vim's, so it means what it does without Vim.
    Passed,
    Taken,
    /// Text for the system's clipboard.
    Copy(String),
    /// What was typed after a colon, for the app to carry out.
    Command(String),
    Refused(String),
}

#[derive(Default)]
pub struct Vim {
    mode: Mode,
    /// The keys of an order that is not whole yet.
    pending: String,
    registers: HashMap<char, Register>,
    memory: motion::Memory,
    last: Option<Change>,
}

impl Vim {
    /// The mode, after any keys that wait for more.
    pub fn status(&self) -> String {
        let mode = match self.mode {
            Mode::Normal => "NORMAL",
            Mode::Insert(_) => "INSERT",
            Mode::Visual { lines: false, .. } => "VISUAL",
            Mode::Visual { lines: true, .. } => "VISUAL LINE",
        };
        format!("{}  {mode}", self.pending).trim_start().into()
    }

    pub fn is_inserting(&self) -> bool {
        matches!(self.mode, Mode::Insert(_))
    }

    /// Where the cursor is, which in normal mode is never past a line's last character.
    pub fn cursor(&self, input: &TextBox) -> usize {
        match self.mode {
            Mode::Normal => lines::on_character(input.text(), input.cursor()),
            Mode::Insert(_) | Mode::Visual { .. } => input.cursor(),
        }
    }

    pub fn selection(&self, input: &TextBox) -> Option<Span> {
        Some(self.selected(input.text(), input.cursor())?.span)
    }

    fn selected(&self, text: &str, at: usize) -> Option<Region> {
        let Mode::Visual { anchor, lines } = self.mode else { return None };
        // A paste may have changed the text under the anchor.
        let anchor = text.floor_char_boundary(anchor);
        let (from, to) = (anchor.min(at), anchor.max(at));
        Some(match lines {
            true => Region::lines(text, from, to),
            false => Region::characters(from..lines::next(text, to).unwrap_or(to)),
        })
    }

    /// Returns to normal mode, as when other text is put in the editor.
    pub fn reset(&mut self, input: &mut TextBox) {
        (self.mode, self.pending) = Default::default();
        input.group_changes(false);
    }

    pub fn press(&mut self, input: &mut TextBox, key: Key) -> Outcome {
        let control =
            |letter| key == Key { code: KeyCode::Char(letter), modifiers: KeyModifiers::CONTROL };
        if key.code == KeyCode::Esc || control('c') && input.selection().is_none() {
            return self.escape(input);
        }
        if self.is_inserting() {
            return Outcome::Passed;
        }
        let typed = match key.code {
            _ if control('r') => CONTROL_R,
            _ if !key.modifiers.is_empty() => return Outcome::Passed,
            KeyCode::Char(letter) => letter,
            KeyCode::Enter => '\n',
            KeyCode::Backspace if self.pending.is_empty() => BACKSPACE,
            KeyCode::Backspace => {
                self.pending.pop();
                return Outcome::Taken;
            }
            // These stand for letters, which a search or an `f` would take as its text.
            _ if !self.pending.bytes().all(|key| b"0123456789dcy".contains(&key)) => {
                self.pending.clear();
                return Outcome::Taken;
            }
            KeyCode::Left => 'h',
            KeyCode::Right => 'l',
            KeyCode::Up => 'k',
            KeyCode::Down => 'j',
            KeyCode::Home if self.pending.is_empty() => '0',
            KeyCode::End => '$',
            KeyCode::Delete => 'x',
            _ => {
                self.pending.clear();
                return Outcome::Passed;
            }
        };
        self.adopt_selection(input);
        self.pending.push(typed);
        match grammar::read(&self.pending, matches!(self.mode, Mode::Visual { .. })) {
            Err(Unread::Incomplete) => Outcome::Taken,
            Err(Unread::Unknown) => {
                self.pending.clear();
                Outcome::Taken
            }
            Ok(order) => {
                self.pending.clear();
                self.obey(input, order)
            }
        }
    }

    /// Text that the mouse or another key has selected becomes a visual selection.
    fn adopt_selection(&mut self, input: &mut TextBox) {
        if let Some(span) = input.selection() {
            self.mode = Mode::Visual { anchor: span.start, lines: false };
            input.move_to(lines::previous(input.text(), span.end).unwrap_or(span.start), false);
        }
    }

    fn escape(&mut self, input: &mut TextBox) -> Outcome {
        if !std::mem::take(&mut self.pending).is_empty() {
            return Outcome::Taken;
        }
        match std::mem::take(&mut self.mode) {
            Mode::Normal if input.selection().is_none() => return Outcome::Passed,
            Mode::Normal | Mode::Visual { .. } => input.move_to(self.cursor(input), false),
            Mode::Insert(before) => return self.end_insertion(input, &before),
        }
        Outcome::Taken
    }
}
