//! Reads numbers as spreadsheets and programs write them in the main locales, and tells when
//! storing one would lose digits.

use crate::db::options::Decimal;

/// What may stand before or after a number. A sign comes before any that it begins or ends with.
const UNITS: [&str; 52] = [
    "%", "US$", "CA$", "AU$", "NZ$", "HK$", "MX$", "NT$", "R$", "A$", "C$", "S$", "$", "€", "£",
    "¥", "￥", "円", "元", "₹", "Rs.", "Rs", "₩", "원", "₽", "руб.", "₴", "₺", "TL", "₪", "₫", "฿",
    "₱", "Rp", "kr.", "kr", "zł", "Kč", "Ft", "lei", "Fr.", "CHF", "USD", "EUR", "GBP", "JPY",
    "CNY", "CAD", "AUD", "SEK", "NOK", "DKK",
];
/// Separators of thousands that are never a decimal mark.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];
const MINUS: [char; 3] = ['-', '−', '–'];
/// A float holds every whole number up to this one.
pub const LARGEST_EXACT: u64 = 1 << 53;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    Whole(i64),
    Fraction(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    pub amount: Amount,
    /// A currency or percent sign that stood beside it.
    pub unit: Option<&'static str>,
    /// By itself it could as well be a code, like `(12)`, `555 123 456` or `10.200.100.123`.
    pub may_be_code: bool,
}

pub fn parse(text: &str, decimal: Decimal) -> Option<Number> {
    match plain(text, decimal) {
        Some(amount) => Some(Number { amount, unit: None, may_be_code: false }),
        None => formatted(text, decimal),
    }
}

/// A short whole number with no sign and no leading zero.
pub fn digits_alone(text: &str) -> Option<i64> {
    if !matches!(text.as_bytes(), [_] | [b'1'..=b'9', ..]) || text.len() > 18 {
        return None;
    }
    let add = |sum, byte: u8| byte.is_ascii_digit().then(|| sum * 10 + i64::from(byte - b'0'));
    text.bytes().try_fold(0, add)
}

/// A number as programs write it.
fn plain(text: &str, decimal: Decimal) -> Option<Amount> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text).as_bytes();
    if matches!(unsigned, b"inf" | b"Inf" | b"Infinity") {
        return text.parse().ok().map(Amount::Fraction);
    }
    let digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    // `12.` numbers an item, and `12e3` is more often hexadecimal than twelve thousand.
    let is_float = match &unsigned[digits..] {
        [] if let Ok(whole) = text.parse() => return Some(Amount::Whole(whole)),
        [] => true,
        [b'.', next, ..] => decimal == Decimal::Point && next.is_ascii_digit(),
        [b'e' | b'E', next, ..] => digits == 1 || !next.is_ascii_digit(),
        _ => false,
    };
    let number = is_float.then(|| text.parse::<f64>().ok())??;
    number.is_finite().then_some(Amount::Fraction(number))
}

/// A number with a unit, separators or an accountant's sign. The sign may stand outside the unit
/// or inside it: `($20)`, `$(20)`, `-$20`, `$-20`.
fn formatted(text: &str, decimal: Decimal) -> Option<Number> {
    let (outer, inside) = strip_sign(text);
    let (unit, inside) = strip_unit(inside);
    if unit.is_some() && (inside.is_empty() || inside.trim_end_matches(['?', ' ']) == "-") {
        // The accounting format writes zero as a dash beside the currency.
        let is_dash = !inside.is_empty() || text.contains(MINUS);
        return is_dash.then_some(Number { amount: Amount::Whole(0), unit, may_be_code: false });
    }
    let (inner, digits) = strip_sign(inside);
    let sign = match (outer, inner) {
        (Some(_), Some(_)) => return None,
        (outer, inner) => outer.or(inner),
    };
    if !digits.starts_with(|first: char| first.is_ascii_digit() || ".,".contains(first)) {
        return None;
    }
    let minus = if matches!(sign, Some(Sign::Minus | Sign::Accountant)) { "-" } else { "" };
    let amount = plain(&ungroup(minus, digits, decimal)?, Decimal::Point)?;
    let is_dialled = digits.len() > 10 && !digits.contains([',', '\'', '’']);
    let may_be_code = unit.is_none()
        && matches!(amount, Amount::Whole(_))
        && (is_dialled || (sign == Some(Sign::Accountant) && !digits.contains([',', '.'])));
    Some(Number { amount, unit, may_be_code })
}

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Plus,
    Minus,
    /// A negative as `(12)` or `12-`.
    Accountant,
}

fn strip_sign(text: &str) -> (Option<Sign>, &str) {
    // In `12,-` and `12.–` the dash stands for no cents.
    let no_cents = text.strip_suffix(MINUS).and_then(|rest| rest.strip_suffix([',', '.']));
    let text = no_cents.unwrap_or(text);
    let enclosed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let signed = (enclosed.or(text.strip_suffix('-')).map(|rest| (Sign::Accountant, rest)))
        .or(text.strip_prefix(MINUS).map(|rest| (Sign::Minus, rest)))
        .or(text.strip_prefix('+').map(|rest| (Sign::Plus, rest)));
    signed.map_or((None, text), |(sign, rest)| (Some(sign), rest.trim()))
}

fn strip_unit(text: &str) -> (Option<&'static str>, &str) {
    let is_digit = |letter: char| letter.is_ascii_digit();
    if text.starts_with(is_digit) && text.ends_with(is_digit) {
        return (None, text);
    }
    let strip = |unit| Some((Some(unit), text.strip_prefix(unit).or(text.strip_suffix(unit))?));
    UNITS.into_iter().find_map(strip).map_or((None, text), |(unit, rest)| (unit, rest.trim()))
}

/// Respells a number with a decimal point and no separators, if these stand between thousands,
/// or as in India between lakhs and crores: `1,23,456`.
fn ungroup(sign: &str, text: &str, decimal: Decimal) -> Option<String> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
    let separator = whole.chars().find(|&letter| letter == other || GAPS.contains(&letter));
    let mut respelled = String::with_capacity(text.len() + 1) + sign;
    match separator {
        None => respelled += whole,
        Some(separator) => {
            let groups = || whole.split(separator);
            let fits = |size| {
                let mut groups = groups();
                groups.next().is_some_and(|first| (1..=size).contains(&first.len()))
                    && groups.next_back().is_some_and(|last| last.len() == 3)
                    && groups.all(|middle| middle.len() == size)
            };
            if whole.starts_with('0') || !(fits(3) || (separator == ',' && fits(2))) {
                return None;
            }
            respelled.extend(groups());
        }
    }
    if let Some(fraction) = fraction.strip_prefix(mark) {
        respelled.extend([".", fraction]);
    }
    Some(respelled)
}

/// Whether the digits start as those of `007` do.
pub fn has_leading_zero(text: &str) -> bool {
    let start = text.bytes().position(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    matches!(text.as_bytes()[start.unwrap_or(0)..], [b'0', b'0'..=b'9', ..])
}

/// Whether a float gives back every digit of the text that it was read from.
pub fn keeps_digits(text: &str, float: f64) -> bool {
    // Any 15 digits survive.
    if text.len() <= 15 && float.is_normal() {
        return true;
    }
    let digits = |text: &str| {
        let from_first = text.trim_start_matches(|letter: char| !letter.is_ascii_digit());
        let mantissa = from_first.split(['e', 'E']).next().unwrap_or_default();
        let digits: String = mantissa.chars().filter(char::is_ascii_digit).collect();
        digits.trim_matches('0').to_owned()
    };
    let written = digits(text);
    // A program may have printed more digits than the float needs, as `%.17g` does.
    written.is_empty()
        || written == digits(&format!("{float:e}"))
        || written == digits(&format!("{float:.*e}", written.len().min(99) - 1))
}

/// Whether a reader would take this for a number, such as `12 kg`, `<5` or `１２`.
pub fn resembles(text: &str) -> bool {
    let from_digit = text.trim_start_matches(|letter: char| !letter.is_numeric());
    let digits = from_digit.trim_end_matches(|letter: char| !letter.is_numeric());
    let (before, after) = (&text[..text.len() - from_digit.len()], &from_digit[digits.len()..]);
    let is_mark = |letter| ".,．，٫٬".contains(letter);
    let has_marks = digits.contains(is_mark);
    // Letters right beside whole numbers make codes, such as `A12` and `12B`.
    let is_code = before.contains(char::is_alphabetic) || after.starts_with(char::is_uppercase);
    !digits.is_empty()
        && digits
            .chars()
            .all(|letter| letter.is_numeric() || is_mark(letter) || GAPS.contains(&letter))
        && before.chars().count() + after.chars().count() <= 5
        && (has_marks || !is_code)
}

#[cfg(test)]
mod tests {
    use super::Amount::{Fraction, Whole};
    use super::Decimal::{Comma, Point};
    use super::*;

    #[test]
    fn numbers_are_read_as_people_write_them() {
        for (text, decimal, amount) in [
            ("-12", Point, Whole(-12)),
            ("9007199254740993", Point, Whole(9_007_199_254_740_993)),
            ("1e-05", Point, Fraction(0.00001)),
            ("+.5", Point, Fraction(0.5)),
            ("+1,5%", Comma, Fraction(1.5)),
            ("1,234", Point, Whole(1234)),
            ("1,234", Comma, Fraction(1.234)),
            ("1.234.567,5", Comma, Fraction(1_234_567.5)),
            ("1 234,5 €", Comma, Fraction(1234.5)),
            ("12 345", Comma, Whole(12_345)),
            ("₹1,23,456.5", Point, Fraction(123_456.5)),
            ("CHF 1'250.–", Point, Whole(1250)),
            ("-R$ 7,25", Comma, Fraction(-7.25)),
            ("kr. -7,25", Comma, Fraction(-7.25)),
            ("−3", Point, Whole(-3)),
            ("($1,200.50)", Point, Fraction(-1200.5)),
            ("$ (20.00)", Point, Fraction(-20.0)),
            ("20,00- €", Comma, Fraction(-20.0)),
            ("-   €", Comma, Whole(0)),
            ("$-??", Point, Whole(0)),
            ("1,5E+03", Comma, Fraction(1500.0)),
        ] {
            assert_eq!(parse(text, decimal).map(|number| number.amount), Some(amount), "{text}");
        }
    }

    #[test]
    fn codes_are_not_numbers() {
        for text in "12e34|1.2.3|1,23|0,123.5|1 234,567.5|--1|-(1)|+-+1|$|-|1.|1e999".split('|') {
            assert_eq!(parse(text, Point), None, "{text}");
        }
    }

    #[test]
    fn a_float_keeps_what_a_float_printed() {
        let keeps = |text: &str| keeps_digits(text, text.parse().unwrap());
        let kept = ["0.30000000000000004", "0.10000000000000001", "1.500000000000000000", "0.0"];
        assert!(kept.into_iter().all(keeps));
        assert!(!["12345678901234.567", "1.000000000000000001", "1e-400"].into_iter().any(keeps));
    }
}
