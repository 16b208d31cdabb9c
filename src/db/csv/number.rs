//! Reads numbers as people write them, and refuses what would not survive being a number:
//! leading zeros, a telephone's plus sign, and identifiers too long for 64 bits.

use crate::db::options::Decimal;

const UNITS: [char; 6] = ['$', '€', '£', '¥', '₹', '%'];
/// Separators of thousands that are never a decimal mark.
const GAPS: [char; 4] = ['\u{a0}', '\u{202f}', '\'', '’'];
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
    pub unit: Option<char>,
    /// It is an accountant's negative, `(12)` or `12-`, which alone could as well be a code.
    pub bracketed: bool,
}

pub fn parse(text: &str, decimal: Decimal) -> Option<Number> {
    if let Some(amount) = plain(text, decimal) {
        return Some(Number { amount, unit: None, bracketed: false });
    }
    let enclosed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    let enclosed = enclosed.or(text.strip_suffix('-'));
    let (minus_outside, text) = strip_minus(enclosed.unwrap_or(text));
    let unit = text.chars().next().into_iter().chain(text.chars().next_back());
    let unit = unit.into_iter().find(|sign| UNITS.contains(sign));
    let bare = unit.and_then(|unit| text.strip_prefix(unit).or(text.strip_suffix(unit)));
    let (minus_inside, text) = strip_minus(bare.map_or(text, str::trim));
    let sign = match u8::from(enclosed.is_some()) + minus_outside + minus_inside {
        0 => "",
        1 => "-",
        _ => return None,
    };
    let amount = plain(&ungroup(sign, text, decimal)?, Decimal::Point)?;
    Some(Number { amount, unit, bracketed: enclosed.is_some() })
}

fn strip_minus(text: &str) -> (u8, &str) {
    text.strip_prefix(['-', '−']).map_or((0, text), |rest| (1, rest))
}

/// A number as programs write it.
fn plain(text: &str, decimal: Decimal) -> Option<Amount> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text).as_bytes();
    let digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    if digits > 1 && unsigned.starts_with(b"0") {
        return None;
    }
    if digits == unsigned.len() {
        return text.parse().ok().filter(|_| !text.starts_with('+')).map(Amount::Whole);
    }
    if matches!(unsigned, b"inf" | b"Inf" | b"Infinity") {
        return text.parse().ok().map(Amount::Fraction);
    }
    // `12.` numbers an item, and `12e3` is more often hexadecimal than twelve thousand.
    let is_float = match &unsigned[digits..] {
        [b'.', next, ..] => decimal == Decimal::Point && next.is_ascii_digit(),
        [b'e' | b'E', next, ..] => digits == 1 || !next.is_ascii_digit(),
        _ => false,
    };
    let number = (is_float && digits <= 16).then(|| text.parse::<f64>().ok())??;
    number.is_finite().then_some(Amount::Fraction(number))
}

/// Respells a number with a decimal point and no separators, if these stand between thousands.
fn ungroup(sign: &str, text: &str, decimal: Decimal) -> Option<String> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = text.split_once(mark).map_or((text, None), |(a, b)| (a, Some(b)));
    // Without a fraction, digits with spaces between them are a telephone number.
    let separates = |c| c == other || GAPS.contains(&c) || (c == ' ' && fraction.is_some());
    let mut groups = whole.split(separates);
    let first = groups.next()?;
    let grouped = first.len() < whole.len();
    if grouped && !((1..=3).contains(&first.len()) && groups.all(|group| group.len() == 3)) {
        return None;
    }
    let point = if fraction.is_some() { "." } else { "" };
    Some([sign, &whole.replace(separates, ""), point, fraction.unwrap_or("")].concat())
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
            ("1,234", Point, Whole(1234)),
            ("1,234", Comma, Fraction(1.234)),
            ("1.234.567,5", Comma, Fraction(1_234_567.5)),
            ("1 234,5 €", Comma, Fraction(1234.5)),
            ("−3", Point, Whole(-3)),
            ("($1,200.50)", Point, Fraction(-1200.5)),
            ("1,5E+03", Comma, Fraction(1500.0)),
        ] {
            assert_eq!(parse(text, decimal).map(|number| number.amount), Some(amount), "{text}");
        }
    }

    #[test]
    fn codes_are_not_numbers() {
        let codes =
            "007|+4420|12345678901234567890|12e34|1.2.3|1,23|555 123 456|0,123.5|--1|$|-|1.";
        for text in codes.split('|') {
            assert_eq!(parse(text, Point), None, "{text}");
        }
    }
}
