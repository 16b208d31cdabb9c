//! Questions about a column's values that can be answered in memory or by the database.

use super::{ColumnId, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    AtLeast,
    Greater,
}

/// A test of one value. `NULL` passes none.
#[derive(Clone, Debug)]
pub enum Test {
    /// Equal, where a number and text that spells it count as the same.
    Equals(Value),
    /// Equal to this text but for case and surrounding space.
    Resembles(String),
    /// A number against a number, or text against text by code point.
    Compare(Comparison, Value),
    /// The regex is found in the value's text; it carries its own anchors.
    Matches(regex::Regex),
}

impl Test {
    pub fn passes(&self, _value: &Value) -> bool {
        todo!()
    }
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
