//! Backslash escapes, which some programs write in place of doubled quotes.
//! A file is read without them first, and what that reading met says whether to try them.

use memchr::memchr2;

use crate::db::options::Escapes;

/// What the fields read so far hold, before any escape is undone.
#[derive(Clone, Copy, Default)]
pub struct Backslashes {
    /// A field that is `\N`.
    null: bool,
    /// A `\"`.
    pub quote: bool,
    /// Any escape that `Escapes::All` knows.
    pub known: bool,
    unknown: bool,
    /// A quote that is neither escaped nor part of a quoted field, in or after a row with `\"`.
    pub stray_quote: bool,
}

impl Backslashes {
    pub fn see(&mut self, field: &str, quoted: bool, escapes: Escapes) {
        if field == "\\N" {
            self.null = true;
            return;
        }
        let first = memchr2(b'\\', b'"', field.as_bytes()).unwrap_or(field.len());
        let mut letters = field[first..].chars();
        while let Some(letter) = letters.next() {
            if letter == '\\' {
                // At the end of a field, it stood before a delimiter or a line break.
                let next = letters.next();
                let is_known = next.is_none_or(|next| escaped(next, Escapes::All).is_some());
                self.known |= is_known;
                self.unknown |= !is_known;
                self.stray_quote |= next == Some('"') && !quoted && escapes == Escapes::None;
            }
            self.stray_quote |= letter == '"' && !quoted;
        }
    }

    /// MySQL and PostgreSQL write `\N` for NULL, and then escape every other backslash.
    pub fn is_dump(self) -> bool {
        self.null && self.known && !self.unknown
    }

    pub fn may_be_escapes(self) -> bool {
        self.known && (self.null || !self.unknown)
    }
}

/// What a backslash and this letter stand for.
fn escaped(letter: char, escapes: Escapes) -> Option<char> {
    match letter {
        '"' | '\\' => Some(letter),
        _ if escapes != Escapes::All => None,
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        '0' => Some('\0'),
        '\n' | '\r' | '\t' | ',' | ';' | '|' | '\'' => Some(letter),
        _ => None,
    }
}

/// A backslash that begins no escape stays.
pub fn undo(field: &str, escapes: Escapes) -> String {
    let (mut letters, mut text) = (field.chars().peekable(), String::new());
    while let Some(letter) = letters.next() {
        let meant =
            letters.peek().filter(|_| letter == '\\').and_then(|&next| escaped(next, escapes));
        text.push(meant.unwrap_or(letter));
        letters.next_if(|_| meant.is_some());
    }
    text
}
