//! A text with a cursor, and what Vim's operators and `p` do to it.

use unicode_segmentation::UnicodeSegmentation;

use super::grammar::{Entry, Operator};
use super::lines::{self, Class};
use super::motion::{self, Memory, Motion, Reach};
use super::object::Region;
use crate::sketch::Span;

const INDENT: &str = "  ";

/// What was yanked or deleted.
#[derive(Clone)]
pub struct Register {
    pub text: String,
    pub lines: bool,
}

pub struct Buffer {
    pub text: String,
    pub at: usize,
}

impl Buffer {
    /// Replaces a span, and leaves the cursor at its start.
    pub fn replace(&mut self, span: Span, new: &str) {
        self.at = span.start;
        self.text.replace_range(span, new);
    }

    pub fn insert(&mut self, new: &str) {
        self.text.insert_str(self.at, new);
        self.at += new.len();
    }

    /// Moves to where insert mode begins.
    pub fn enter(&mut self, entry: Entry) {
        let (text, at) = (&self.text, self.at);
        self.at = match entry {
            Entry::Before => at,
            Entry::After => lines::along(text, at, 1),
            Entry::LineStart => lines::indented(text, at),
            Entry::LineEnd | Entry::Below => lines::end(text, at),
            Entry::Above => lines::start(text, at),
        };
        match entry {
            Entry::Below => self.insert("\n"),
            Entry::Above => self.text.insert(self.at, '\n'),
            _ => {}
        }
    }

    /// What an operator takes with a motion, and where the earlier end of that motion is.
    pub fn region(
        &self,
        operator: Operator,
        motion: &Motion,
        count: Option<usize>,
        memory: &mut Memory,
    ) -> Option<(Region, usize)> {
        let (text, at, times) = (self.text.as_str(), self.at, count.unwrap_or(1));
        let (to, reach) = match (operator, motion) {
            (Operator::Change, &Motion::Word { big })
                if lines::class(text, at, big) != Class::Blank =>
            {
                let steps = times - usize::from(motion::is_word_end(text, at, big));
                let ends = std::iter::successors(Some(at), |&at| motion::word_end(text, at, big));
                (ends.take(steps + 1).last()?, Reach::Inclusive)
            }
            // The last word takes no more than the rest of its line.
            (_, &Motion::Word { big }) => {
                let starts = std::iter::successors(Some(at), |&at| motion::word(text, at, big));
                let last = starts.take(times).last()?;
                let limit = lines::end(text, last) + usize::from(lines::is_empty(text, last));
                (motion::word(text, last, big).unwrap_or(last).min(limit), Reach::Exclusive)
            }
            (Operator::Join, _) => Motion::Lines.apply(text, at, Some(times.max(2)), memory)?,
            (Operator::Replace(_), _)
                if text[at..lines::end(text, at)].graphemes(true).count() < times =>
            {
                return None;
            }
            _ => motion.apply(text, at, count, memory)?,
        };
        let (from, mut to) = (at.min(to), at.max(to));
        let is_indentation = from <= lines::indented(text, from);
        let mut whole = reach == Reach::Lines;
        if reach == Reach::Inclusive {
            to = lines::along(text, to, 1);
        } else if reach == Reach::Exclusive && to > from && lines::is_start(text, to) {
            // A motion to the start of a line leaves the break before it.
            (to, whole) = (to - 1, is_indentation);
        }
        let leaves_blanks = is_indentation && text[to..lines::end(text, to)].trim().is_empty();
        whole |= operator == Operator::Delete && leaves_blanks && text[from..to].contains('\n');
        let region =
            if whole { Region::lines(text, from, to) } else { Region::characters(from..to) };
        let stays = operator == Operator::Yank && *motion == Motion::Lines;
        Some((region, if stays { at } else { from }))
    }

    pub fn copy(&self, region: &Region) -> Register {
        Register { text: self.text[region.span.clone()].into(), lines: region.lines }
    }

    /// The cursor is where the operator should leave it, unless the operator decides that itself.
    pub fn operate(&mut self, operator: Operator, region: Region) {
        let (Region { span, lines: whole }, at) = (region, self.at);
        let old = &self.text[span.clone()];
        let new = match operator {
            Operator::Yank => return,
            Operator::Delete if whole => return self.delete_lines(span),
            Operator::Delete | Operator::Change => return self.replace(span, ""),
            Operator::Indent | Operator::Outdent => return self.shift(span, operator),
            Operator::Join => return self.join(span),
            Operator::Replace('\n') => {
                self.replace(span, "");
                return self.insert("\n");
            }
            Operator::Replace(letter) => {
                old.graphemes(true).map(|old| if old == "\n" { '\n' } else { letter }).collect()
            }
            Operator::Lower => old.to_lowercase(),
            Operator::Upper => old.to_uppercase(),
            Operator::SwapCase => old.chars().map(swapped).collect(),
        };
        self.replace(span, &new);
        self.at = self.text.floor_char_boundary(at);
    }

    fn delete_lines(&mut self, span: Span) {
        match span.end < self.text.len() {
            true => self.replace(span.start..span.end + 1, ""),
            false => self.replace(span.start.saturating_sub(1)..span.end, ""),
        }
        self.at = lines::indented(&self.text, self.at);
    }

    fn shift(&mut self, span: Span, operator: Operator) {
        let span = Region::lines(&self.text, span.start, span.end).span;
        let shifted = |line: &str| match operator {
            Operator::Indent if !line.is_empty() => [INDENT, line].concat(),
            _ => {
                line.strip_prefix(INDENT).or(line.strip_prefix([' ', '\t'])).unwrap_or(line).into()
            }
        };
        let new: Vec<String> = self.text[span.clone()].split('\n').map(shifted).collect();
        self.replace(span, &new.join("\n"));
        self.at = lines::indented(&self.text, self.at);
    }

    fn join(&mut self, span: Span) {
        self.at = span.start;
        for _ in 0..self.text[span].matches('\n').count().max(1) {
            let end = lines::end(&self.text, self.at);
            let Some(next) = lines::next(&self.text, end) else { return };
            let (text, rest) = (&self.text, lines::indented(&self.text, next));
            let is_tight = lines::is_start(text, end)
                || text[..end].ends_with([' ', '\t'])
                || lines::is_end(text, rest)
                || text[rest..].starts_with(')');
            self.replace(end..rest, if is_tight { "" } else { " " });
        }
    }

    pub fn put(&mut self, register: &Register, times: usize, after: bool) {
        self.enter(match (register.lines, after) {
            (true, true) => Entry::Below,
            (true, false) => Entry::Above,
            (false, true) => Entry::After,
            (false, false) => Entry::Before,
        });
        self.write(register, times);
    }

    /// Puts the register in place of a selection.
    pub fn put_over(&mut self, region: Region, register: &Register, times: usize) {
        let opens_lines = register.lines && !region.lines;
        self.replace(region.span, if opens_lines { "\n\n" } else { "" });
        self.at += usize::from(opens_lines);
        self.write(&Register { lines: register.lines || region.lines, ..register.clone() }, times);
    }

    fn write(&mut self, register: &Register, times: usize) {
        let new = vec![register.text.as_str(); times].join(if register.lines { "\n" } else { "" });
        self.text.insert_str(self.at, &new);
        if register.lines {
            self.at = lines::indented(&self.text, self.at);
        } else if !new.contains('\n') {
            self.at += lines::previous(&new, new.len()).unwrap_or(0);
        }
    }
}

fn swapped(letter: char) -> String {
    match letter.is_lowercase() {
        true => letter.to_uppercase().collect(),
        false => letter.to_lowercase().collect(),
    }
}
