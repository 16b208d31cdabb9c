//! Questions about a column's values that can be answered in memory or by the database.

use std::cmp::Ordering;
use std::io::Write;

use super::value::Cell;
use super::{CELL_BYTES, ColumnId, Equality, Value, truth};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    AtMost,
    AtLeast,
}

/// A test of one value. `NULL` passes none.
#[derive(Clone, Debug)]
pub enum Test {
    /// Equal, where a number and text that spells it count as the same.
    Equals(Value),
    /// Equal to this text but for case and surrounding space.
    Resembles(String),
    /// Text against text by code point; otherwise as numbers, which text may spell.
    Compare(Comparison, Value),
    /// The regex is found in the value's text; it carries its own anchors.
    Matches(regex::Regex),
}

impl Test {
    pub fn passes(&self, value: &Value) -> bool {
        self.admits(value.cell())
    }

    /// Whether a value passes in a column that compares in this way.
    pub fn passes_in(&self, equality: Equality, value: &Value) -> bool {
        self.admits_in(equality, value.cell())
    }

    pub(super) fn admits_in(&self, equality: Equality, cell: Cell) -> bool {
        let (Self::Equals(Value::Text(wanted)), Cell::Text(text)) = (self, cell) else {
            return self.admits(cell);
        };
        match equality {
            Equality::IgnoringAsciiCase => text.eq_ignore_ascii_case(wanted),
            Equality::IgnoringTrailingSpaces => {
                text.trim_end_matches(' ') == wanted.trim_end_matches(' ')
            }
            Equality::Truth => truth::compare(text, wanted).is_eq(),
            _ => text == wanted,
        }
    }

    pub(super) fn admits(&self, cell: Cell) -> bool {
        match self {
            Self::Equals(wanted) => order(cell, wanted.cell()) == Some(Ordering::Equal),
            Self::Resembles(wanted) => spelled(cell, |text| resembles(text, wanted)),
            Self::Compare(how, bound) => {
                order(cell, bound.cell()).is_some_and(|order| how.accepts(order))
            }
            Self::Matches(regex) => spelled(cell, |text| regex.is_match(text)),
        }
    }
}

impl Comparison {
    fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::AtMost => order.is_le(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

fn order(left: Cell, right: Cell) -> Option<Ordering> {
    match (left, right) {
        (Cell::Text(left), Cell::Text(right)) => Some(left.cmp(right)),
        (Cell::Blob(left), Cell::Blob(right)) => Some(left.cmp(right)),
        // Long identifiers differ in digits that a float does not keep.
        _ => match right.as_integer().and_then(|right| Some((left.as_integer()?, right))) {
            Some((left, right)) => Some(left.cmp(&right)),
            None => right.as_number()?.partial_cmp(&left.as_number()?).map(Ordering::reverse),
        },
    }
}

/// Applies `test` to the cell as [`Value`] displays it. `NULL` and blobs have no text.
fn spelled(cell: Cell, test: impl FnOnce(&str) -> bool) -> bool {
    const LONGEST_NUMBER: usize = 32;
    let mut digits = [0; LONGEST_NUMBER];
    let mut free = &mut digits[..];
    let written = match cell {
        Cell::Text(text) => return test(text),
        Cell::Integer(number) => write!(free, "{number}"),
        Cell::Real(number) => write!(free, "{number:?}"),
        Cell::Null | Cell::Blob(_) => return false,
    };
    let length = LONGEST_NUMBER - free.len();
    written.is_ok() && str::from_utf8(&digits[..length]).is_ok_and(test)
}

fn resembles(text: &str, wanted: &str) -> bool {
    let (text, wanted) = (text.trim(), wanted.trim());
    if text.is_ascii() && wanted.is_ascii() {
        return text.eq_ignore_ascii_case(wanted);
    }
    // Upper case, because Greek has two lower-case sigmas.
    text.chars().flat_map(char::to_uppercase).eq(wanted.chars().flat_map(char::to_uppercase))
}

#[derive(Clone, Debug)]
pub struct Probe {
    pub column: ColumnId,
    pub test: Test,
}

/// What a probe found.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Probed {
    pub hits: u64,
    /// How many rows were looked at.
    pub seen: u64,
    /// No row was left out, so no hits means that there is none.
    pub whole: bool,
    /// One value that passed.
    pub example: Option<Value>,
}

impl Probed {
    pub(super) fn hit(&mut self, cell: Cell) {
        self.hits += 1;
        self.example.get_or_insert_with(|| cell.keep(CELL_BYTES));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(text: &str) -> Value {
        Value::Text(text.into())
    }

    #[test]
    fn a_number_equals_text_that_spells_it() {
        assert!(Test::Equals(Value::Integer(2010)).passes(&text("2010")));
        assert!(Test::Equals(text("2010")).passes(&Value::Real(2010.0)));
        assert!(!Test::Equals(text("007")).passes(&text("7")));
        assert!(!Test::Equals(Value::Integer(i64::MAX)).passes(&Value::Integer(i64::MAX - 1)));
        assert!(!Test::Equals(Value::Null).passes(&Value::Null));
    }

    #[test]
    fn resemblance_ignores_case_in_any_script() {
        assert!(Test::Resembles("οδος".into()).passes(&text(" ΟΔΟΣ ")));
        assert!(!Test::Resembles("ab".into()).passes(&text("abc")));
    }

    #[test]
    fn words_do_not_compare_with_numbers() {
        let up_to_ten = Test::Compare(Comparison::AtMost, Value::Integer(10));
        assert!(up_to_ten.passes(&Value::Real(9.5)) && up_to_ten.passes(&text("9")));
        assert!(!up_to_ten.passes(&Value::Integer(11)) && !up_to_ten.passes(&text("nine")));
        assert!(Test::Compare(Comparison::AtLeast, text("10")).passes(&text("9")));
    }

    #[test]
    fn a_regex_sees_numbers_as_they_are_shown() {
        let test = Test::Matches(regex::Regex::new(r"^-?\d\.\d").unwrap());
        assert!(test.passes(&Value::Real(2.0)) && test.passes(&Value::Real(f64::MIN)));
        assert!(!test.passes(&Value::Integer(20)) && !test.passes(&Value::Blob(b"2.0".into())));
    }
}
