//! Writes a Rust regex in PostgreSQL's flavour. It goes by way of the parsed form, in which flags
//! and named classes have become plain ranges, so that the server cannot read it differently.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look};

/// The server's limit on `{m,n}`.
const MOST_REPEATS: u32 = 255;

/// `None` for what the server cannot say: word boundaries, line anchors, long repeats and bytes.
pub fn translate(pattern: &str) -> Option<String> {
    let mut written = String::new();
    write(&regex_syntax::parse(pattern).ok()?, &mut written)?;
    Some(written)
}

fn write(hir: &Hir, out: &mut String) -> Option<()> {
    match hir.kind() {
        HirKind::Empty => {}
        HirKind::Literal(bytes) => {
            str::from_utf8(&bytes.0).ok()?.chars().for_each(|c| letter(c, out))
        }
        HirKind::Class(Class::Unicode(class)) => ranges(class, out),
        HirKind::Class(Class::Bytes(class)) => ranges(&class.to_unicode_class()?, out),
        HirKind::Look(Look::Start) => out.push('^'),
        HirKind::Look(Look::End) => out.push('$'),
        HirKind::Look(_) => return None,
        HirKind::Capture(capture) => write(&capture.sub, out)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| write(part, out))?,
        HirKind::Alternation(choices) => group(choices, out)?,
        HirKind::Repetition(repeat) => {
            if repeat.max.unwrap_or(repeat.min) > MOST_REPEATS {
                return None;
            }
            group(std::slice::from_ref(&repeat.sub), out)?;
            let max = repeat.max.map(|max| max.to_string()).unwrap_or_default();
            out.push_str(&format!("{{{},{max}}}", repeat.min));
        }
    }
    Some(())
}

fn group(choices: &[Hir], out: &mut String) -> Option<()> {
    for (index, choice) in choices.iter().enumerate() {
        out.push_str(if index == 0 { "(?:" } else { "|" });
        write(choice, out)?;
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

fn letter(letter: char, out: &mut String) {
    if letter.is_ascii() && !letter.is_ascii_alphanumeric() {
        out.push_str(&format!(r"\u{:04x}", u32::from(letter)));
    } else {
        out.push(letter);
    }
}
