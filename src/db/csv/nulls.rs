//! How a file spells `NULL`. Among numbers and dates, every usual marker of a missing value is one.
//! In text a marker may be real, so there only the file's own spelling counts.

use super::record::Field;

const MARKERS: [&str; 21] = [
    "\\n", "null", "(null)", "[null]", "<null>", "nil", "none", "nan", "nat", "na", "<na>", "n/a",
    "n.a.", "n/d", "n.d.", "-", "--", "–", "—", "?", ".",
];
/// A spreadsheet's errors, after the `#`.
const ERRORS: [&str; 20] = [
    "N/A",
    "NV",
    "N/D",
    "N/B",
    "Н/Д",
    "DIV/0!",
    "¡DIV/0!",
    "ДЕЛ/0!",
    "VALUE!",
    "WERT!",
    "VALEUR!",
    "¡VALOR!",
    "VALOR!",
    "VALORE!",
    "REF!",
    "¡REF!",
    "BEZUG!",
    "NUM!",
    "NAME?",
    "NULL!",
];

/// Whether a trimmed field is blank or a marker of a missing value.
#[inline]
pub fn is_gap(word: &str) -> bool {
    match word.as_bytes() {
        [] => true,
        [b'#', ..] => ERRORS.iter().any(|error| error.eq_ignore_ascii_case(&word[1..])),
        // MySQL has a zero for no date.
        [b'0', ..] => matches!(word, "0000-00-00" | "0000-00-00 00:00:00"),
        [first, ..] if first.is_ascii_alphanumeric() && !b"nN".contains(first) => false,
        _ => MARKERS.iter().any(|marker| marker.eq_ignore_ascii_case(word)),
    }
}

/// The empty field or a marker, as it was written. To a dump, `"NULL"` is not `NULL`.
#[derive(Clone, Debug, PartialEq)]
pub struct Gap {
    pub text: String,
    pub quoted: bool,
}

impl Gap {
    pub fn new(text: &str, quoted: bool) -> Self {
        Self { text: text.into(), quoted }
    }

    /// Whether it is as likely to be meant as written, like `-` or the name `Nat`.
    pub fn may_be_real(&self) -> bool {
        match self.text.as_bytes() {
            [b'N', rest @ ..] => rest.iter().all(u8::is_ascii_lowercase),
            _ => !self.text.contains(char::is_alphanumeric),
        }
    }

    /// Spaces alone are not the empty field.
    pub fn is(&self, field: Field) -> bool {
        let text = if self.text.is_empty() { field.text } else { field.text.trim() };
        self.quoted == field.quoted && self.text == text
    }
}

/// The gaps that are `NULL` in a file's text, given all its gaps and those among its typed values.
pub fn in_text(all: &[&Gap], typed: &[&Gap]) -> Vec<Gap> {
    let [empty, quoted_empty] = [false, true].map(|quoted| Gap::new("", quoted));
    let (dumped, word) = (Gap::new("\\N", false), Gap::new("NULL", false));
    let has_empty = all.contains(&&empty);
    let is_null = |gap: &&Gap| {
        (typed.contains(gap) && gap.text.contains(char::is_alphabetic))
            || **gap == dumped
            || (**gap == word && !has_empty)
    };
    let mut nulls: Vec<Gap> = Vec::new();
    for gap in all.iter().copied().filter(is_null) {
        nulls.extend((!nulls.contains(gap)).then(|| gap.clone()));
    }
    // A program that has an unquoted NULL writes `""` for empty text.
    let has_unquoted = has_empty || nulls.iter().any(|gap| !gap.quoted);
    if !has_unquoted || typed.contains(&&quoted_empty) {
        nulls.push(quoted_empty);
    }
    if !nulls.contains(&dumped) || typed.contains(&&empty) {
        nulls.push(empty);
    }
    nulls
}
