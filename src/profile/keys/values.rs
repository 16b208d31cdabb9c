//! A column's values as a sorted set of integer codes, and how one such set fits into another.
//! A whole number is its own code, however it is typed; anything else is hashed.

use super::weights::WEIGHTS;
use crate::db::{ColumnId, Value};
use crate::text::grouped;

/// Hashes lie below this, apart from the numbers.
const HASHES_END: i64 = i64::MIN / 2;
/// Numbers that often stand for "none" in a column that cannot be `NULL`.
const PLACEHOLDERS: [i64; 2] = [0, -1];

/// One code for a pair. The standard hasher is slower, and may change between releases.
pub(super) fn combined(first: i64, second: i64) -> i64 {
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    i64::MIN + (mix(mix(mix(first as u64) ^ second as u64)) >> 2) as i64
}

fn hashed(bytes: &[u8]) -> i64 {
    let packed = |chunk: &[u8]| chunk.iter().fold(0, |bits, &byte| bits << 8 | i64::from(byte));
    let (chunks, rest) = bytes.as_chunks();
    let rest = (!rest.is_empty()).then(|| packed(rest));
    chunks.iter().copied().map(i64::from_be_bytes).chain(rest).fold(bytes.len() as i64, combined)
}

fn text_code(text: &str) -> Option<i64> {
    let text = Some(text.trim_ascii_end()).filter(|text| !text.is_empty())?;
    Some(text.parse().unwrap_or_else(|_| hashed(text.as_bytes())))
}

/// None for `NULL`, and for the empty text that stands for it in files.
fn code(value: &Value) -> Option<i64> {
    match value {
        Value::Null => None,
        Value::Integer(number) => Some(*number),
        Value::Real(number) if number.fract() == 0.0 => Some(*number as i64),
        Value::Real(number) => Some(hashed(&number.to_le_bytes())),
        Value::Text(text) => text_code(text),
        Value::Decimal(digits) => Some(hashed(digits.as_bytes())),
        Value::Blob(_) | Value::BlobStart(..) => value.as_bytes().map(hashed),
    }
}

/// How text is changed before it is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    Exact,
    /// With its ASCII letters in lower case, which every engine can do.
    Lower,
    /// Cut to so many characters.
    Start(usize),
}

impl Form {
    pub fn code(self, value: &Value) -> Option<i64> {
        match (self, value) {
            (Self::Lower, Value::Text(text)) => text_code(&text.to_ascii_lowercase()),
            (Self::Start(length), Value::Text(text)) => {
                text_code(text.get(..length).unwrap_or(text))
            }
            _ => code(value),
        }
    }
}

/// Which of some columns hold each value.
pub(super) struct Index(Vec<(i64, ColumnId)>);

impl Index {
    pub fn new<'a>(columns: impl Iterator<Item = (ColumnId, &'a Values)>) -> Self {
        let entries = columns.flat_map(|(id, values)| values.codes().map(move |code| (code, id)));
        let mut entries: Vec<_> = entries.collect();
        entries.sort_unstable_by_key(|entry| entry.0);
        Self(entries)
    }

    pub fn holders(&self, code: i64) -> impl ExactSizeIterator<Item = ColumnId> {
        let rest = &self.0[self.0.partition_point(|entry| entry.0 < code)..];
        rest[..rest.partition_point(|entry| entry.0 == code)].iter().map(|entry| entry.1)
    }
}

/// The distinct values in some rows of a table.
#[derive(Clone, Debug, Default)]
pub(super) struct Values {
    codes: Vec<i64>,
    /// The first and last code, kept at hand since every pair of columns compares them.
    ends: Option<(i64, i64)>,
    /// How many of the rows had a value.
    pub present: usize,
    /// The share of the table that the rows make up.
    pub read: f64,
}

/// How a child's values lie among a parent's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// The child's distinct values that were looked for.
    pub tested: usize,
    pub found: usize,
    /// The share of them that the parent holds: an estimate, unless `basis` is `Whole`.
    pub share: f64,
    pub basis: Basis,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Basis {
    Whole,
    /// The parent is too large to read, but has few gaps between its least and greatest number.
    Range,
    /// The parent is too large to read, so only a part of it was searched.
    Part,
}

impl Values {
    pub fn new(codes: impl IntoIterator<Item = Option<i64>>, read: f64) -> Self {
        let mut codes: Vec<i64> = codes.into_iter().flatten().collect();
        let present = codes.len();
        // Keys come in sorted runs, which this sort merges.
        codes.sort();
        codes.dedup();
        Self { ends: codes.first().copied().zip(codes.last().copied()), codes, present, read }
    }

    /// Adds values from other rows, which may be among those already counted.
    pub fn with(&self, other: &Self) -> Self {
        let both = Self::new(self.codes.iter().chain(&other.codes).copied().map(Some), self.read);
        Self { present: self.present + both.distinct() - self.distinct(), ..both }
    }

    pub fn codes(&self) -> impl ExactSizeIterator<Item = i64> {
        self.codes.iter().copied()
    }

    pub fn distinct(&self) -> usize {
        self.codes.len()
    }

    /// About how many distinct values the whole column has, if they seldom repeat.
    pub fn size(&self) -> f64 {
        self.codes.len() as f64 / self.read.max(1e-9)
    }

    pub fn repeats(&self) -> bool {
        self.codes.len() < self.present
    }

    /// The least and greatest value, if all are whole numbers.
    pub fn range(&self) -> Option<(f64, f64)> {
        let (least, greatest) = self.ends?;
        (least > HASHES_END).then_some((least as f64, greatest as f64))
    }

    /// The share of the numbers from `low` to `high` that the whole column holds.
    pub fn density(&self, (low, high): (f64, f64)) -> f64 {
        match self.range() {
            Some((least, greatest)) if self.read < 1.0 => self.size() / (greatest - least + 1.0),
            _ => self.between(low, high) as f64 / (high - low + 1.0),
        }
        .min(1.0)
    }

    fn between(&self, low: f64, high: f64) -> usize {
        let below = self.codes.partition_point(|&code| (code as f64) < low);
        self.codes.partition_point(|&code| code as f64 <= high).saturating_sub(below)
    }

    /// Every number from the least to the greatest is there, as in most identifiers.
    fn is_unbroken(&self) -> bool {
        self.ends
            .is_some_and(|(least, greatest)| greatest.abs_diff(least) < self.codes.len() as u64)
    }

    pub fn holds(&self, code: i64) -> bool {
        match self.ends {
            Some((least, greatest)) if code < least || code > greatest => false,
            _ => self.is_unbroken() || self.codes.binary_search(&code).is_ok(),
        }
    }

    /// A quick look at a few values, to rule out most pairs of columns.
    pub fn may_fit(&self, parent: &Self) -> bool {
        let (Some((least, greatest)), Some((_, limit))) = (self.ends, parent.ends) else {
            return false;
        };
        let numbers = greatest > HASHES_END;
        if parent.range().is_some()
            && (!numbers || greatest as f64 > limit as f64 + (limit as f64).abs() * 0.1 + 1.0)
        {
            return false;
        }
        if least > limit && parent.read >= 1.0 {
            return false;
        }
        if parent.is_unbroken() && parent.holds(greatest) && parent.holds(least.saturating_add(1)) {
            return true;
        }
        let few = self.codes.iter().rev().step_by(self.codes.len().div_ceil(4));
        let allowed = usize::from(self.codes.len() > 2);
        let unseen = parent.read < 1.0 && (parent.range().is_some() || !numbers);
        unseen || few.filter(|&&code| !parent.holds(code)).nth(allowed).is_none()
    }

    /// A few small numbers at the start of a long run of them, as any count or status code is.
    pub fn is_lost_in(&self, parent: &Self) -> bool {
        let (Some((_, greatest)), Some((low, high))) = (self.range(), parent.range()) else {
            return false;
        };
        greatest < high / 10.0 && parent.size() > (high - low) / 2.0
    }

    /// None if too little is known of either side to tell.
    pub fn fit(&self, parent: &Self) -> Option<Fit> {
        let spare = |&&code: &&i64| self.holds(code) && !parent.holds(code);
        let tested = self.codes.len() - PLACEHOLDERS.iter().filter(spare).count();
        if tested == 0 || parent.codes.is_empty() {
            return None;
        }
        let fit = |found: usize, expected: f64, basis| {
            Some(Fit { tested, found, share: (found as f64 / expected).min(1.0), basis })
        };
        let found = || self.codes.iter().filter(|&&code| parent.holds(code)).count();
        match parent.range() {
            Some((low, high)) if parent.read >= 1.0 && parent.is_unbroken() => {
                fit(self.between(low, high), tested as f64, Basis::Whole)
            }
            _ if parent.read >= 1.0 => fit(found(), tested as f64, Basis::Whole),
            Some((low, high)) if parent.density((low, high)) > 0.3 => {
                // The true ends lie a little beyond those of a sample.
                let margin = (high - low) * 0.01;
                let inside = self.between((low - margin).max(low.min(1.0)), high + margin);
                fit(inside.min(tested), tested as f64, Basis::Range)
            }
            _ => {
                // References are seldom spread evenly, so half the even share is enough.
                let (found, expected) = (found(), tested as f64 * parent.read / 2.0);
                fit(found, expected, Basis::Part).filter(|_| found > 0 || expected > 3.0)
            }
        }
    }
}

impl Fit {
    /// The log odds that the share found gives a key: 0 at best.
    pub fn weight(self) -> f64 {
        let between = |pair: &[(f64, f64)]| {
            let [(from, low), (to, high)] = *pair else { return None };
            (self.share <= to).then(|| low + (high - low) * (self.share - from) / (to - from))
        };
        WEIGHTS.containment.windows(2).find_map(between).unwrap_or(0.0) + self.contradiction()
    }

    /// What is lost besides when hardly any values match. With enough of them it outweighs any name.
    pub fn contradiction(self) -> f64 {
        let misses_per_match = self.tested as f64 / (1.0 + 10.0 * self.found as f64);
        match self.basis {
            Basis::Part => 0.0,
            Basis::Whole | Basis::Range => WEIGHTS.unmatched * misses_per_match.ln().max(0.0),
        }
    }
}

impl std::fmt::Display for Fit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (found, tested) = (grouped(self.found as u64), grouped(self.tested as u64));
        let percent = self.found * 100 / self.tested;
        match (self.basis, self.tested, self.found) {
            (Basis::Part, ..) => write!(f, "{found} of {tested} values are in the rows read"),
            (Basis::Range, ..) => write!(f, "{percent}% of {tested} values are in its range"),
            (Basis::Whole, 1, 1) => f.write_str("its one value matches"),
            (Basis::Whole, _, 0) => f.write_str("no values match"),
            (Basis::Whole, ..) => write!(f, "{percent}% of {tested} values match"),
        }
    }
}
