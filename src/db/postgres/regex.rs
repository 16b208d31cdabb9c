//! Writes a Rust regex in PostgreSQL's flavour. It goes by way of the parsed form, in which flags
//! and named classes have become plain ranges, so that the server cannot read it differently.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look};
use regex_syntax::utf8::{Utf8Range, Utf8Sequences};

/// The server's limit on `{m,n}`.
const MOST_REPEATS: u32 = 255;

/// `None` for what the server cannot say: word boundaries, line anchors, long repeats and bytes.
pub fn translate(pattern: &str) -> Option<String> {
    let mut written = String::new();
    write(&regex_syntax::parse(pattern).ok()?, ranges, &mut written)?;
    Some(written)
}

/// The same, for the hexadecimal digits of a text in UTF-8. A database in another encoding refuses
/// a regex with any letter that it lacks, and even `(?i)k` has one: the Kelvin sign.
pub fn translate_to_hex(pattern: &str) -> Option<String> {
    let mut written = String::from("^(?:..)*");
    write(&regex_syntax::parse(pattern).ok()?, hex_ranges, &mut written)?;
    Some(written)
}

/// Writes a class of characters.
type Spelling = fn(&ClassUnicode, &mut String);

fn write(hir: &Hir, spell: Spelling, out: &mut String) -> Option<()> {
    match hir.kind() {
        HirKind::Empty => {}
        HirKind::Literal(bytes) => {
            for letter in str::from_utf8(&bytes.0).ok()?.chars() {
                spell(&ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]), out);
            }
        }
        HirKind::Class(Class::Unicode(class)) => spell(class, out),
        HirKind::Class(Class::Bytes(class)) => spell(&class.to_unicode_class()?, out),
        HirKind::Look(Look::Start) => out.push('^'),
        HirKind::Look(Look::End) => out.push('$'),
        HirKind::Look(_) => return None,
        HirKind::Capture(capture) => write(&capture.sub, spell, out)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| write(part, spell, out))?,
        HirKind::Alternation(choices) => group(choices, spell, out)?,
        HirKind::Repetition(repeat) => {
            if repeat.max.unwrap_or(repeat.min) > MOST_REPEATS {
                return None;
            }
            group(std::slice::from_ref(&repeat.sub), spell, out)?;
            let max = repeat.max.map(|max| max.to_string()).unwrap_or_default();
            out.push_str(&format!("{{{},{max}}}", repeat.min));
        }
    }
    Some(())
}

fn group(choices: &[Hir], spell: Spelling, out: &mut String) -> Option<()> {
    for (index, choice) in choices.iter().enumerate() {
        out.push_str(if index == 0 { "(?:" } else { "|" });
        write(choice, spell, out)?;
    }
    out.push(')');
    Some(())
}

/// A class that runs to the end of Unicode is written as its complement, which is short and can
/// be spelt in any server encoding.
fn ranges(class: &ClassUnicode, out: &mut String) {
    let mut class = class.clone();
    let negated = class.ranges().last().is_some_and(|range| range.end() == char::MAX);
    if negated {
        class.negate();
    }
    if class.ranges().is_empty() {
        return out.push_str(if negated { "." } else { "(?!)" });
    }
    out.push_str(if negated { "[^" } else { "[" });
    for range in class.ranges() {
        letter(range.start(), out);
        if range.end() > range.start() {
            out.push('-');
            letter(range.end(), out);
        }
    }
    out.push(']');
}

fn hex_ranges(class: &ClassUnicode, out: &mut String) {
    let byte = |range: &Utf8Range| {
        let choices = (range.start >> 4..=range.end >> 4).map(|high| {
            let lows = (0..16).filter(|low| range.matches(high << 4 | low));
            format!("{high:x}[{}]", lows.map(|low| format!("{low:x}")).collect::<String>())
        });
        format!("(?:{})", choices.collect::<Vec<_>>().join("|"))
    };
    let sequences = class.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
    let choices: Vec<String> =
        sequences.map(|bytes| bytes.into_iter().map(byte).collect()).collect();
    // No hexadecimal digit is an x, so an empty class matches nothing.
    out.push_str(&format!(
        "(?:{})",
        if choices.is_empty() { "x".into() } else { choices.join("|") }
    ));
}

fn letter(letter: char, out: &mut String) {
    if letter.is_ascii() && !letter.is_ascii_alphanumeric() {
        out.push_str(&format!(r"\u{:04x}", u32::from(letter)));
    } else {
        out.push(letter);
    }
}
