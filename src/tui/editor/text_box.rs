//! Text being typed, in the sketch or in a one-line input. `TextArea` holds the buffer, cursor and
//! selection; this adds byte offsets, movement over wrapped rows, and undo by the word.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use tui_textarea::{CursorMove, TextArea};

use super::wrap;
use crate::sketch::Span;
use crate::tui::keymap::Key;

/// More than this was pasted by mistake, and would make every key slow.
pub const MAX_TEXT_BYTES: usize = 1 << 18;
const UNDO_STEPS: usize = 200;

pub struct TextBox {
    area: TextArea<'static>,
    text: String,
    one_line: bool,
    /// Texts and their cursors. `TextArea`'s own undo goes by the letter, and takes two steps
    /// over a replacement.
    undone: Vec<(String, usize)>,
    done: Vec<(String, usize)>,
    /// The last key added a letter to a word.
    in_word: bool,
    /// While changes are grouped as one step of undo, whether there has been any.
    group: Option<bool>,
    /// The columns that it was last wrapped to.
    pub room: usize,
}

impl TextBox {
    pub fn new(text: &str, one_line: bool) -> Self {
        let mut area = TextArea::default();
        area.set_max_histories(0);
        let (text_so_far, undone, done) = Default::default();
        let mut new = Self {
            area,
            text: text_so_far,
            one_line,
            undone,
            done,
            in_word: false,
            group: None,
            room: usize::MAX,
        };
        new.insert(text);
        new.done.clear();
        new
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn cursor(&self) -> usize {
        self.offset(self.area.cursor())
    }

    pub fn selection(&self) -> Option<Span> {
        let (from, to) = self.area.selection_range()?;
        Some(self.offset(from)..self.offset(to)).filter(|span| !span.is_empty())
    }

    fn offset(&self, (row, column): (usize, usize)) -> usize {
        let lines = self.area.lines();
        let letters = lines.get(row).into_iter().flat_map(|line| line.chars().take(column));
        let above: usize = lines.iter().take(row).map(|line| line.len() + 1).sum();
        above + letters.map(char::len_utf8).sum::<usize>()
    }

    /// Moves the cursor, extending the selection or else ending it.
    pub fn move_to(&mut self, offset: usize, select: bool) {
        match select {
            true if !self.area.is_selecting() => self.area.start_selection(),
            true => {}
            false => self.area.cancel_selection(),
        }
        let before = self.text.get(..offset).unwrap_or(&self.text);
        let row = before.matches('\n').count();
        let column = before.chars().rev().take_while(|&letter| letter != '\n').count();
        let short = |number: usize| u16::try_from(number).unwrap_or(u16::MAX);
        self.area.move_cursor(CursorMove::Jump(short(row), short(column)));
        self.in_word = false;
    }

    pub fn move_rows(&mut self, by: isize, select: bool) {
        let rows = wrap::rows(&self.text, self.room);
        let (row, column) = wrap::place(&self.text, &rows, self.cursor());
        let target = row.checked_add_signed(by);
        self.move_to(target.map_or(0, |row| wrap::offset(&self.text, &rows, row, column)), select);
    }

    pub fn select(&mut self, span: Span) {
        self.move_to(span.start, false);
        self.move_to(span.end, true);
    }

    pub fn select_all(&mut self) {
        self.area.select_all();
    }

    /// Puts text at the cursor, in place of any selection.
    pub fn insert(&mut self, text: &str) {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let text = if self.one_line { text.trim_matches('\n').replace('\n', " ") } else { text };
        self.change(false, |area| area.insert_str(text));
    }

    /// Replaces everything, as one step of undo.
    pub fn set(&mut self, text: &str) {
        let cursor = self.cursor();
        let steps = self.done.len();
        self.select_all();
        self.insert(text);
        if let Some(step) = self.done.get_mut(steps) {
            step.1 = cursor;
        }
    }

    /// Begins to make one step of undo of all changes, or ends that.
    pub fn group_changes(&mut self, grouped: bool) {
        self.group = grouped.then(|| self.group.unwrap_or(false));
    }

    pub fn undo(&mut self) {
        if let Some(earlier) = self.done.pop() {
            let now = self.restore(earlier);
            self.undone.push(now);
        }
    }

    pub fn redo(&mut self) {
        if let Some(later) = self.undone.pop() {
            let now = self.restore(later);
            self.done.push(now);
        }
    }

    fn restore(&mut self, (text, cursor): (String, usize)) -> (String, usize) {
        let was = self.cursor();
        self.group = self.group.and(Some(false));
        self.area.select_all();
        self.area.insert_str(&text);
        let left = std::mem::replace(&mut self.text, text);
        self.move_to(cursor, false);
        (left, was)
    }

    fn change(&mut self, letter: bool, edit: impl FnOnce(&mut TextArea<'static>) -> bool) {
        let cursor = self.cursor();
        let joins = letter && self.in_word;
        edit(&mut self.area);
        self.in_word = letter;
        let text = self.area.lines().join("\n");
        if text == self.text {
            return;
        }
        let before = std::mem::replace(&mut self.text, text);
        self.undone.clear();
        if !self.group.as_mut().map_or(joins, |begun| std::mem::replace(begun, true)) {
            self.done.push((before, cursor));
            self.done.drain(..self.done.len().saturating_sub(UNDO_STEPS));
        }
    }

    /// Takes a key that no command claimed. Only listed keys reach `TextArea`, whose other
    /// shortcuts would surprise, or scroll a view that is never drawn.
    pub fn press(&mut self, event: KeyEvent) {
        use KeyCode::{
            Backspace, Char, Delete, Down, End, Enter, Home, Left, PageDown, PageUp, Right, Up,
        };
        let Key { code, modifiers } = event.into();
        let held = |modifier| modifiers.contains(modifier);
        let (control, alt, shift) =
            (held(KeyModifiers::CONTROL), held(KeyModifiers::ALT), held(KeyModifiers::SHIFT));
        match (code, control, alt) {
            (Char(letter), false, false) => {
                self.change(!letter.is_whitespace(), |area| area.insert_str(letter.to_string()));
            }
            // A line feed, as in text pasted without brackets, arrives as Ctrl+J.
            (Enter, ..) | (Char('j'), true, _) if !self.one_line => self.insert("\n"),
            (Up, ..) => self.move_rows(-1, shift),
            (Down, ..) => self.move_rows(1, shift),
            (PageUp, ..) => self.move_rows(-10, shift),
            (PageDown, ..) => self.move_rows(10, shift),
            (Home, true, _) => self.move_to(0, shift),
            (End, true, _) => self.move_to(self.text.len(), shift),
            (Char('u'), true, _) => self.change(false, TextArea::delete_line_by_head),
            (Backspace | Delete | Left | Right | Home | End, ..)
            | (Char('b' | 'd' | 'e' | 'h' | 'k' | 'w'), true, false)
            | (Char('b' | 'd' | 'f'), false, true) => self.change(false, |area| area.input(event)),
            _ => {}
        }
    }
}
