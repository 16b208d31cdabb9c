//! Writes a Rust regex in a server's flavour. It goes by way of the parsed form, in which flags
//! and named classes have become plain ranges, so that the server cannot read it differently.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look};
use regex_syntax::utf8::{Utf8Range, Utf8Sequences};

/// PostgreSQL's limit on `{m,n}`, which is the lowest.
const MOST_REPEATS: u32 = 255;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    /// What PCRE, ICU and RE2 share.
    Perl,
    /// PostgreSQL's.
    Posix,
    /// The same, for the hexadecimal digits of a text in UTF-8. A database in another encoding
    /// refuses a regex with any letter that it lacks, and even `(?i)k` has one: the Kelvin sign.
    PosixOnHex,
}

/// `None` for what the server cannot say: word boundaries, line anchors, long repeats and bytes.
pub fn translate(pattern: &str, flavour: Flavour) -> Option<String> {
    let mut written = String::from(if flavour == Flavour::PosixOnHex { "^(?:..)*" } else { "" });
    write(&regex_syntax::parse(pattern).ok()?, flavour, &mut written)?;
    Some(written)
}

fn write(hir: &Hir, flavour: Flavour, out: &mut String) -> Option<()> {
    let spell = |class: &ClassUnicode, out: &mut String| match flavour {
        Flavour::PosixOnHex => hex_ranges(class, out),
        _ => ranges(class, flavour, out),
    };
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
        HirKind::Look(Look::End) if flavour == Flavour::Perl => out.push_str(r"\z"),
        HirKind::Look(Look::End) => out.push('$'),
        HirKind::Look(_) => return None,
        HirKind::Capture(capture) => write(&capture.sub, flavour, out)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| write(part, flavour, out))?,
        HirKind::Alternation(choices) => group(choices, flavour, out)?,
        HirKind::Repetition(repeat) => {
            if repeat.max.unwrap_or(repeat.min) > MOST_REPEATS {
                return None;
            }
            group(std::slice::from_ref(&repeat.sub), flavour, out)?;
            let max = repeat.max.map(|max| max.to_string()).unwrap_or_default();
            out.push_str(&format!("{{{},{max}}}", repeat.min));
        }
    }
    Some(())
}

fn group(choices: &[Hir], flavour: Flavour, out: &mut String) -> Option<()> {
    for (index, choice) in choices.iter().enumerate() {
        out.push_str(if index == 0 { "(?:" } else { "|" });
        write(choice, flavour, out)?;
    }
    out.push(')');
    Some(())
}

/// A class that runs to the end of Unicode is written as its complement, which is short and can
/// be spelt in any server encoding.
fn ranges(class: &ClassUnicode, flavour: Flavour, out: &mut String) {
    let mut class = class.clone();
    let negated = class.ranges().last().is_some_and(|range| range.end() == char::MAX);
    if negated {
        class.negate();
    }
    if class.ranges().is_empty() {
        return out.push_str(if negated { r"(?:.|\s)" } else { "(?!)" });
    }
    out.push_str(if negated { "[^" } else { "[" });
    for range in class.ranges() {
        letter(range.start(), flavour, out);
        if range.end() > range.start() {
            out.push('-');
            letter(range.end(), flavour, out);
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

fn letter(letter: char, flavour: Flavour, out: &mut String) {
    let code = u32::from(letter);
    match flavour {
        _ if letter.is_alphanumeric() => out.push(letter),
        Flavour::Perl => out.push_str(&format!(r"\x{{{code:x}}}")),
        _ if letter.is_ascii() => out.push_str(&format!(r"\u{code:04x}")),
        _ => out.push(letter),
    }
}
