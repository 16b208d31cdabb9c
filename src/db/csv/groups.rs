//! Finds columns that are filled on the first row of each group only, as in a shop's export of
//! orders and their items, or in a sheet with merged cells.

use super::record::Record;

/// How many of the first columns are tried as the key of the groups.
const KEYS: usize = 8;

/// Which rows take a blank value from the row above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fill {
    All,
    /// Those that go on with the group of this column.
    Within(usize),
}

impl Fill {
    pub fn applies(self, row: &Record, above: &Record) -> bool {
        match self {
            Self::All => true,
            Self::Within(key) => continues(row, above, key),
        }
    }
}

/// The key is repeated, or it is the first column and left blank.
fn continues(row: &Record, above: &Record, key: usize) -> bool {
    match row.bytes(key) {
        [] => key == 0,
        own => own == above.bytes(key),
    }
}

#[derive(Clone, Default)]
struct Column {
    blanks: u64,
    /// A bit for each key whose group went on in a row where this column had a value.
    varies_within: u8,
    /// It was blank in the first row, or to the right of a value.
    has_holes: bool,
}

pub struct Groups {
    rows: u64,
    /// How many rows went on with each key's group.
    continued: [u64; KEYS],
    columns: Vec<Column>,
}

impl Groups {
    pub fn new(width: usize) -> Self {
        Self { rows: 0, continued: [0; KEYS], columns: vec![Column::default(); width] }
    }

    pub fn see(&mut self, row: &Record, above: &Record) {
        let mut keys = 0;
        for key in 0..KEYS.min(self.columns.len()) {
            if self.rows > 0 && continues(row, above, key) {
                keys |= 1 << key;
                self.continued[key] += 1;
            }
        }
        let mut is_indent = self.rows > 0;
        for (position, column) in self.columns.iter_mut().enumerate() {
            if row.bytes(position).is_empty() {
                column.blanks += 1;
                column.has_holes |= !is_indent;
            } else {
                column.varies_within |= keys;
                is_indent = false;
            }
        }
        self.rows += 1;
    }

    /// The likeliest way to fill a column down, and whether its blanks seem to call for it.
    pub fn fill(&self, position: usize) -> (Fill, bool) {
        let column = &self.columns[position];
        // In an outline, a row leaves blank the first columns, which it shares with the row above.
        if !column.has_holes {
            return (Fill::All, column.blanks > 0);
        }
        let is_key =
            |&key: &usize| column.varies_within & (1 << key) == 0 && self.continued[key] > 0;
        let Some(key) = (0..KEYS).rev().filter(is_key).max_by_key(|&key| self.continued[key])
        else {
            return (Fill::All, false);
        };
        // Most groups have a value, and most blanks are a group's later rows.
        let (continued, filled) = (self.continued[key], self.rows - column.blanks);
        (Fill::Within(key), filled * 2 > self.rows - continued && continued * 2 > column.blanks)
    }
}
