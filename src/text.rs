//! Text for people to read: users' and databases' own made safe for a terminal, and numbers.

use std::borrow::Cow;

/// Whether a terminal would act on this character, or reorder text by it, instead of showing it.
pub fn is_harmful(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{061c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with each harmful character written as an escape.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if !text.contains(is_harmful) {
        return Cow::Borrowed(text);
    }
    let shown = |letter: char| {
        if is_harmful(letter) { letter.escape_default().to_string() } else { letter.to_string() }
    };
    Cow::Owned(text.chars().map(shown).collect())
}

/// The text, cut short with an ellipsis if it has more than so many letters.
pub fn shortened(text: &str, letters: usize) -> String {
    text.char_indices().nth(letters).map_or(text.to_owned(), |(at, _)| format!("{}…", &text[..at]))
}

/// A count with commas between its thousands.
pub fn grouped(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// A number without the noise that adding floats leaves in its last digits: 12 significant digits,
/// or as many more as keep three decimals.
pub fn rounded(number: f64) -> String {
    let decimals = (number.abs().log10() as usize).saturating_add(3).clamp(11, 16);
    format!("{:?}", format!("{number:.decimals$e}").parse().unwrap_or(number))
}

/// Only a whole is shown as 100%, and only nothing as 0%.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        ..1.0 => "<1%".into(),
        100.0.. => "100%".into(),
        between => format!("{:.0}%", between.min(99.0)),
    }
}

/// Nothing is certain until the user says so.
pub fn chance(chance: f64) -> String {
    percent(chance.min(0.99))
}

/// Some words as a sentence. Only a plain word gets a capital, as the first may be a name.
pub fn sentence(words: &impl ToString) -> String {
    let mut text = words.to_string().trim_end_matches('.').to_owned() + ".";
    let plain = text
        .split(' ')
        .next()
        .is_some_and(|word| word.bytes().all(|byte| byte.is_ascii_lowercase()));
    if let Some(first) = text.get_mut(..1).filter(|_| plain) {
        first.make_ascii_uppercase();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_overrides_are_shown_not_obeyed() {
        assert_eq!(harmless("a\x1b[2J\n\u{202e}é"), "a\\u{1b}[2J\\n\\u{202e}é");
    }

    #[test]
    fn noise_is_rounded_away_and_real_digits_stay() {
        for (number, shown) in [
            (144.70000000000002, "144.7"),
            (-67416.50999999208, "-67416.51"),
            (1700000000123.456, "1700000000123.456"),
            (1.25e-9, "1.25e-9"),
            (0.0, "0.0"),
            (f64::INFINITY, "inf"),
        ] {
            assert_eq!(rounded(number), shown);
        }
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!(
            [grouped(999), grouped(4120), grouped(1_000_007)],
            ["999", "4,120", "1,000,007"]
        );
    }
}
