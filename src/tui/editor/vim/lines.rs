//! Steps through a text by grapheme and by line. Every position is a byte offset.

use unicode_segmentation::UnicodeSegmentation;

/// The position after the grapheme at `at`, unless the text ends there.
pub fn next(text: &str, at: usize) -> Option<usize> {
    Some(at + text[at..].graphemes(true).next()?.len())
}

pub fn previous(text: &str, at: usize) -> Option<usize> {
    Some(at - text[..at].graphemes(true).next_back()?.len())
}

pub fn start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |found| found + 1)
}

/// The position of the line's break, or the end of the text.
pub fn end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |found| at + found)
}

/// Where the line's indentation ends.
pub fn indented(text: &str, at: usize) -> usize {
    let line = &text[start(text, at)..];
    text.len() - line.trim_start_matches([' ', '\t']).len()
}

pub fn is_end(text: &str, at: usize) -> bool {
    text.as_bytes().get(at).is_none_or(|&byte| byte == b'\n')
}

pub fn is_start(text: &str, at: usize) -> bool {
    at == 0 || text.as_bytes()[at - 1] == b'\n'
}

pub fn is_empty(text: &str, at: usize) -> bool {
    is_start(text, at) && is_end(text, at)
}

/// Outside insert mode the cursor stands on a character, if its line has one.
pub fn on_character(text: &str, at: usize) -> usize {
    previous(text, at).filter(|_| is_end(text, at) && !is_start(text, at)).unwrap_or(at)
}

/// The start of the line that is `by` lines further on, or of the nearest that there is.
pub fn further(text: &str, at: usize, by: isize) -> usize {
    let step = |&at: &usize| match by < 0 {
        true => Some(start(text, at.checked_sub(1)?)),
        false => next(text, end(text, at)),
    };
    let starts = std::iter::successors(Some(start(text, at)), step);
    starts.take(by.unsigned_abs() + 1).last().unwrap_or(at)
}

/// The position `count` graphemes on, or the line's end if that comes first.
pub fn along(text: &str, at: usize, count: usize) -> usize {
    at + text[at..end(text, at)].graphemes(true).take(count).map(str::len).sum::<usize>()
}

pub fn column(text: &str, at: usize) -> usize {
    text[start(text, at)..at].graphemes(true).count()
}

/// A word is a run of characters of one class.
#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Blank,
    Word,
    Punctuation,
}

/// In a `big` word, punctuation counts as a letter.
pub fn class(text: &str, at: usize, big: bool) -> Class {
    match text[at..].chars().next().filter(|letter| !letter.is_whitespace()) {
        None => Class::Blank,
        Some(letter) if big || letter.is_alphanumeric() || letter == '_' => Class::Word,
        Some(_) => Class::Punctuation,
    }
}

/// The run of one class around `at`, within its line.
pub fn run(text: &str, at: usize, big: bool) -> std::ops::Range<usize> {
    let own = class(text, at, big);
    let inside = |&at: &usize| !is_end(text, at) && class(text, at, big) == own;
    let before = std::iter::successors(previous(text, at), |&at| previous(text, at));
    let mut after = std::iter::successors(Some(at), |&at| next(text, at));
    before.take_while(inside).last().unwrap_or(at)..after.find(|at| !inside(at)).unwrap_or(at)
}
