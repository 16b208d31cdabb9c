//! Turns the text that a server sends into values, by the column's type.

use crate::db::Value;

/// A float keeps any decimal number of this many digits.
const FLOAT_DIGITS: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Integer,
    Float,
    /// Becomes text where a float would lose digits.
    Numeric,
    Boolean,
    Bytes,
    /// Also dates, enums, UUIDs, arrays, JSON and every other type, as the server prints them.
    Text,
}

impl Class {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Float | Self::Numeric)
    }

    pub fn value(self, text: Option<&str>) -> Value {
        let Some(text) = text else { return Value::Null };
        let real = || text.parse().ok().filter(|number: &f64| !number.is_nan()).map(Value::Real);
        let typed = match self {
            Self::Integer => text.parse().ok().map(Value::Integer),
            Self::Float => real(),
            Self::Numeric => (text.parse().ok().map(Value::Integer))
                .or_else(|| real().filter(|real| is_kept(text, real))),
            Self::Boolean => Some(Value::Text(text.starts_with('t').to_string())),
            Self::Bytes => text.strip_prefix(r"\x").and_then(unhex).map(Value::Blob),
            Self::Text => None,
        };
        typed.unwrap_or_else(|| Value::Text(text.into()))
    }

    /// As [`Self::value`], for what a query computed: an average has more digits than it means.
    pub fn computed(self, text: Option<&str>) -> Value {
        let point = text.and_then(|text| text.find('.'));
        let is_ratio = self == Self::Numeric && point.is_some_and(|at| at < FLOAT_DIGITS - 2);
        if is_ratio { Self::Float.value(text) } else { self.value(text) }
    }
}

fn is_kept(text: &str, real: &Value) -> bool {
    let digits = text.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    (digits <= FLOAT_DIGITS && text.len() < 300) || real.to_string() == text
}

fn unhex(digits: &str) -> Option<Vec<u8>> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    digits.as_bytes().chunks_exact(2).map(byte).collect()
}
