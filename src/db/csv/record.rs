//! One record of a file, and how it is split off the text and into fields.
//! Unlike the `csv` crate, this reports an unclosed quote and allows spaces before an opening one.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2, memchr3};

use super::escapes::{self, Backslashes};
use crate::db::options::Escapes;

/// SQLite's limit.
pub const MOST_COLUMNS: usize = 2000;

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub text: &'a str,
    pub quoted: bool,
}

impl<'a> Field<'a> {
    /// The text without the spaces around it.
    pub fn word(self) -> &'a str {
        match self.text.as_bytes() {
            [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => self.text,
            _ => self.text.trim(),
        }
    }
}

#[derive(Clone, Default)]
pub struct Record {
    /// The line it starts on, from 1.
    pub line: u64,
    text: String,
    /// Each field's place in `text`, and whether it was quoted.
    fields: Vec<(Range<usize>, bool)>,
    /// It has a value beyond the first `MOST_COLUMNS` fields.
    pub overfull: bool,
}

impl Record {
    pub fn len(&self) -> usize {
        self.fields.len()
    }

    #[inline]
    pub fn field(&self, position: usize, trim: bool) -> Option<Field<'_>> {
        let (range, quoted) = self.fields.get(position)?;
        let text = &self.text[range.clone()];
        Some(Field { text: if trim && !quoted { text.trim() } else { text }, quoted: *quoted })
    }

    /// A field's text, which is empty past the end of the record.
    #[inline]
    pub fn get(&self, position: usize, trim: bool) -> &str {
        self.field(position, trim).map_or("", |field| field.text)
    }

    /// The same untrimmed, as bytes, which are quicker to slice.
    #[inline]
    pub fn bytes(&self, position: usize) -> &[u8] {
        self.fields.get(position).map_or(&[], |(range, _)| &self.text.as_bytes()[range.clone()])
    }

    /// The fields without the spaces around them.
    pub fn words(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator {
        (0..self.len()).map(|position| self.field(position, false).map_or("", Field::word))
    }

    /// The number of fields up to the last one that holds anything.
    pub fn extent(&self) -> usize {
        self.words().rposition(|word| !word.is_empty()).map_or(0, |last| last + 1)
    }

    /// A lone `""` is not blank: it is how a file of one column spells an empty value.
    pub fn is_blank(&self) -> bool {
        !matches!(self.fields[..], [(_, true)]) && self.words().all(str::is_empty)
    }

    /// In tab-separated files quotes are often plain text, and two of them can swallow rows.
    pub fn may_hide_rows(&self) -> bool {
        self.text.contains('\t') && self.text.contains('\n')
    }

    /// A field that had an escape counts as quoted, so that `\\N` is not `NULL`.
    pub fn undo_escapes(&mut self, escapes: Escapes, seen: &mut Backslashes) {
        for (range, quoted) in &mut self.fields {
            let field = &self.text[range.clone()];
            seen.see(field, *quoted, escapes);
            if escapes != Escapes::None && field != "\\N" && field.contains('\\') {
                let (undone, start) = (escapes::undo(field, escapes), self.text.len());
                *quoted |= undone != field;
                self.text += &undone;
                *range = start..self.text.len();
            }
        }
    }

    fn add_field(&mut self, range: Range<usize>, quoted: bool) {
        if self.fields.len() < MOST_COLUMNS {
            self.fields.push((range, quoted));
        } else {
            self.overfull |= !range.is_empty();
        }
    }
}

#[derive(Clone, Copy)]
pub struct Syntax {
    /// `None` for a file of one column.
    pub delimiter: Option<u8>,
    pub quotes: bool,
    pub escapes: Escapes,
}

/// Splits off the first record, and returns its length in bytes and in lines. `None` means that
/// the text ends inside it. Every position used is next to an ASCII byte, so slicing is safe.
pub fn split(text: &str, syntax: Syntax, ended: bool, record: &mut Record) -> Option<(usize, u64)> {
    let (bytes, delimiter) = (text.as_bytes(), syntax.delimiter.unwrap_or(b'\n'));
    record.text.clear();
    record.fields.clear();
    record.overfull = false;
    // Most lines have no quote or escaped separator, and are copied in one piece.
    let escapes_separator = |line: &[u8]| {
        memchr_iter(b'\\', line).any(|at| line.get(at + 1).is_none_or(|&next| next == delimiter))
    };
    if let Some(end) = memchr3(b'\n', b'\r', b'"', bytes)
        && bytes[end] != b'"'
        && !(syntax.escapes == Escapes::All && escapes_separator(&bytes[..end]))
    {
        record.text.push_str(&text[..end]);
        let mut start = 0;
        for end in memchr_iter(delimiter, &bytes[..end]).chain([end]) {
            record.add_field(start..end, false);
            start = end + 1;
        }
        return Some((end + line_end(&bytes[end..], ended)?, 1));
    }
    let field_end = |mut end: usize| loop {
        end += memchr3(delimiter, b'\n', b'\r', &bytes[end..]).unwrap_or(bytes.len() - end);
        if end == bytes.len() || syntax.escapes != Escapes::All || !is_escaped(bytes, end) {
            return end;
        }
        end += 1;
    };
    let mut at = 0;
    loop {
        let start = record.text.len();
        let spaces = bytes[at..].iter().take_while(|&&byte| byte == b' ' && byte != delimiter);
        let opening = at + spaces.count();
        let mut quoted_end = None;
        if syntax.quotes && bytes.get(opening) == Some(&b'"') {
            let closing = unquote(text, opening + 1, syntax.escapes, &mut record.text)?;
            let is_end = |&byte| byte == delimiter || byte == b'\n' || byte == b'\r';
            let next = closing + 1;
            let after = if bytes.get(next).is_some_and(is_end) { next } else { field_end(next) };
            if after == bytes.len() && !ended {
                return None;
            }
            // With more after the closing quote, as in `"Big" Joe`, the quotes are just text.
            quoted_end = (after == next || text[next..after].trim().is_empty()).then_some(after);
        }
        let end = quoted_end.unwrap_or_else(|| field_end(at));
        if quoted_end.is_none() {
            record.text.truncate(start);
            record.text.push_str(&text[at..end]);
        }
        record.add_field(start..record.text.len(), quoted_end.is_some());
        if let [] | [b'\r' | b'\n', ..] = bytes[end..] {
            return Some((end + line_end(&bytes[end..], ended)?, 1 + line_breaks(&bytes[..end])));
        }
        at = end + 1;
    }
}

/// The length of the line end that the bytes start with. `None` if more text may change it.
fn line_end(bytes: &[u8], ended: bool) -> Option<usize> {
    match bytes {
        [] | [b'\r'] if !ended => None,
        [] => Some(0),
        [b'\r', b'\n', ..] => Some(2),
        _ => Some(1),
    }
}

/// Appends a quoted field's content, and returns where its closing quote is.
fn unquote(text: &str, mut at: usize, escapes: Escapes, content: &mut String) -> Option<usize> {
    loop {
        let quote = at + memchr(b'"', &text.as_bytes()[at..])?;
        content.push_str(&text[at..quote]);
        at = if escapes != Escapes::None && is_escaped(text.as_bytes(), quote) {
            quote + 1
        } else if text.as_bytes().get(quote + 1) == Some(&b'"') {
            quote + 2
        } else {
            return Some(quote);
        };
        content.push('"');
    }
}

fn is_escaped(bytes: &[u8], at: usize) -> bool {
    bytes[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1
}

fn line_breaks(bytes: &[u8]) -> u64 {
    let count = |wanted| memchr_iter(wanted, bytes).count() as u64;
    memchr2(b'\n', b'\r', bytes).map_or(0, |_| count(b'\n').max(count(b'\r')))
}
