//! Turns the text that a server sends into values, by the column's type.

use crate::db::Value;

/// A float keeps any decimal number of this many digits.
const FLOAT_DIGITS: usize = 15;
/// With a longer whole part, a reader of JSON would round a number's cents away.
const WHOLE_DIGITS: usize = FLOAT_DIGITS - 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Integer,
    Float,
    /// Keeps all its digits: as a decimal where a float would lose some, and as text if it is huge.
    Numeric,
    Boolean,
    Bytes,
    /// A struct or a map, which is sent as JSON so that its fields can be found.
    Nested,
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
                .or_else(|| real().filter(|real| is_kept(text, real)))
                .or_else(|| {
                    text.find('.').filter(|&at| at <= WHOLE_DIGITS)?;
                    Some(Value::Decimal(text.into()))
                }),
            Self::Boolean => Some(Value::Text(text.starts_with('t').to_string())),
            Self::Bytes => blob(text),
            Self::Nested | Self::Text => None,
        };
        typed.unwrap_or_else(|| Value::Text(text.into()))
    }
}

fn is_kept(text: &str, real: &Value) -> bool {
    let digits = text.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    (digits <= FLOAT_DIGITS && text.len() < 300) || real.to_string() == text
}

/// Reads `\x00ff`, before which a sample puts the length of the whole blob.
fn blob(text: &str) -> Option<Value> {
    let (length, digits) = text.split_once(r"\x")?;
    let bytes = unhex(digits)?;
    Some(match length.parse() {
        Ok(length) if length > bytes.len() => Value::BlobStart(bytes.into(), length),
        _ => Value::Blob(bytes),
    })
}

fn unhex(digits: &str) -> Option<Vec<u8>> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    digits.as_bytes().chunks_exact(2).map(byte).collect()
}
