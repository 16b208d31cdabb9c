//! How much a text looks like a column's values, for constants that no scan has found.

use crate::db::Value;

/// Sampled values that a text is compared with.
const COMPARED: usize = 60;

/// Each measure runs from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Likeness {
    /// The share of values with the same pattern of capitals, letters, digits and punctuation.
    pub form: f64,
    /// The most of the text that some value begins or ends with.
    pub overlap: f64,
}

impl Likeness {
    pub fn of(text: &str, values: &[Value]) -> Self {
        let texts = values
            .iter()
            .step_by(values.len().div_ceil(COMPARED).max(1))
            .filter_map(Value::as_text);
        let (mut seen, mut alike, mut longest) = (0, 0, 0);
        for value in texts {
            let same = |(a, b): &(u8, u8)| a.eq_ignore_ascii_case(b);
            let start = text.bytes().zip(value.bytes()).take_while(same).count();
            let end = text.bytes().rev().zip(value.bytes().rev()).take_while(same).count();
            seen += 1;
            alike += usize::from(form(text).eq(form(value)));
            longest = longest.max(start + end);
        }
        Self {
            form: alike as f64 / seen.max(1) as f64,
            overlap: (longest as f64 / text.len().max(4) as f64).min(1.0),
        }
    }
}

/// `Kim 0042-b` has the form `Aa 0-a`.
fn form(text: &str) -> impl Iterator<Item = char> {
    let class = |letter: char| match letter {
        _ if letter.is_uppercase() => 'A',
        _ if letter.is_alphabetic() => 'a',
        _ if letter.is_numeric() => '0',
        _ => letter,
    };
    let mut last = None;
    text.chars().map(class).filter(move |&class| last.replace(class) != Some(class))
}
