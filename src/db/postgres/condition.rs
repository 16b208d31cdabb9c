//! Writes a probe's test as a condition for the server, with the meaning it has in memory.

use super::regex::translate;
use super::types::Class;
use crate::db::{Comparison, Test, Value};

/// A string that reads the same whatever `standard_conforming_strings` is. The server's text
/// cannot hold NUL.
pub fn literal(text: &str) -> Option<String> {
    (!text.contains('\0')).then(|| format!("E'{}'", text.replace('\\', r"\\").replace('\'', "''")))
}

fn number(value: &Value) -> Option<String> {
    let whole = value.cell().as_integer().map(|whole| whole.to_string());
    whole.or(value.as_number().filter(|real| real.is_finite()).map(|real| format!("{real:?}")))
}

/// The column's text, compared by code point.
pub fn as_text(column: &str) -> String {
    format!("{column}::text COLLATE \"C\"")
}

/// `None` if the server cannot make the test.
pub fn condition(test: &Test, column: &str, class: Class) -> Option<String> {
    let matches = |pattern: &str| match class {
        Class::Bytes => Some("false".into()),
        _ => Some(format!("{} ~ {}", as_text(column), literal(&translate(pattern)?)?)),
    };
    let (operator, value) = match test {
        Test::Matches(regex) => return matches(regex.as_str()),
        Test::Resembles(text) => {
            return matches(&format!(r"(?i)^\s*{}\s*$", ::regex::escape(text.trim())));
        }
        Test::Equals(value) => ("=", value),
        Test::Compare(Comparison::AtMost, value) => ("<=", value),
        Test::Compare(Comparison::AtLeast, value) => (">=", value),
    };
    let (left, right) = match (class, value) {
        (Class::Bytes, Value::Blob(_)) => return None,
        (Class::Bytes, _) => (String::new(), None),
        // By way of text, the 0.1 of a `real` stays 0.1.
        (Class::Float, _) => (format!("nullif({column}::text::float8, 'NaN')"), number(value)),
        (Class::Numeric, _) => (format!("nullif({column}, 'NaN')"), number(value)),
        (Class::Integer, _) => (format!("{column}::int8"), number(value)),
        (_, Value::Text(text)) => (as_text(column), Some(literal(text)?)),
        _ => {
            let (text, digits) = (as_text(column), "'^[-+]?[0-9]{1,40}([.][0-9]{1,40})?$'");
            (format!("CASE WHEN {text} ~ {digits} THEN {column}::text::numeric END"), number(value))
        }
    };
    Some(right.map_or("false".into(), |right| format!("{left} {operator} {right}")))
}

/// Equality in a form that an index can answer. The server refuses it if the text is no value of
/// the column's type.
pub fn lookup(test: &Test, column: &str, class: Class) -> Option<String> {
    let wanted = match (test, class) {
        (Test::Equals(value), Class::Integer) => value.cell().as_integer()?.to_string(),
        (Test::Equals(value), _) if class.is_number() => literal(&number(value)?)?,
        (Test::Equals(value), Class::Text) if *value != Value::Null => literal(&value.to_string())?,
        _ => return None,
    };
    Some(format!("{column} = {wanted} AND {}", condition(test, column, class)?))
}
