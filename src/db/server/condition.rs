//! Writes a probe's test as a condition for the server, with the meaning it has in memory.

use super::{Class, Connector};
use crate::db::{Comparison, Test, Value};

/// `None` for text with a NUL, which a statement cannot carry.
pub fn literal(server: &dyn Connector, text: &str) -> Option<String> {
    (!text.contains('\0')).then(|| server.dialect().text(text))
}

fn number(value: &Value) -> Option<String> {
    let whole = value.cell().as_integer().map(|whole| whole.to_string());
    whole.or(value.as_number().filter(|real| real.is_finite()).map(|real| format!("{real:?}")))
}

/// `None` if the server cannot make the test.
pub fn condition(
    server: &dyn Connector,
    test: &Test,
    column: &str,
    class: Class,
) -> Option<String> {
    let matches = |pattern: &str| match class {
        Class::Bytes => Some("false".into()),
        _ => server.matches(&server.as_text(column, class), pattern),
    };
    let (operator, value) = match test {
        Test::Matches(regex) => return matches(regex.as_str()),
        Test::Resembles(text) => {
            return matches(&format!(r"(?i)^\s*{}\s*$", regex::escape(text.trim())));
        }
        Test::Equals(value) => ("=", value),
        Test::Compare(Comparison::AtMost, value) => ("<=", value),
        Test::Compare(Comparison::AtLeast, value) => (">=", value),
    };
    let (left, right) = match (class, value) {
        (Class::Bytes, Value::Blob(_)) => return None,
        (Class::Bytes, _) => (String::new(), None),
        (_, Value::Text(text)) if !class.is_number() => {
            (server.as_text(column, class), Some(literal(server, text)?))
        }
        _ => (server.as_number(column, class), number(value)),
    };
    Some(right.map_or("false".into(), |right| format!("{left} {operator} {right}")))
}

/// Equality in a form that an index can answer, which may let more rows through than the test.
/// The server refuses it if the text is no value of the column's type.
pub fn lookup(server: &dyn Connector, test: &Test, column: &str, class: Class) -> Option<String> {
    let wanted = match (test, class) {
        (Test::Equals(value), Class::Integer) => value.cell().as_integer()?.to_string(),
        (Test::Equals(value), _) if class.is_number() => literal(server, &number(value)?)?,
        (Test::Equals(value), Class::Text) if *value != Value::Null => {
            literal(server, &value.to_string())?
        }
        _ => return None,
    };
    Some(format!("{column} = {wanted}"))
}
