//! What a column's numbers and dates have in common, and the first example of each oddity.

use std::collections::HashMap;

use super::date::Moment;
use super::number::{self, Amount, LARGEST_EXACT, Number};
use super::time::{Zone, digits};
use crate::db::options::DateOrder;

pub const ORDERS: [DateOrder; 2] = [DateOrder::DayFirst, DateOrder::MonthFirst];
/// A column with more distinct fractions than this is no list of codes.
const MOST_CODES: usize = 4096;
/// A column with this many long fractions, all of which a float keeps, was written from floats.
const PROOF_OF_FLOATS: u64 = 300;

/// The first value of some sort, to cite in a note.
pub type Example = Option<String>;

#[inline]
pub fn keep(example: &mut Example, is_one: bool, word: &str) {
    if is_one && example.is_none() {
        *example = Some(word.into());
    }
}

/// The values as read with one decimal mark.
#[derive(Clone, Default)]
pub struct Numbers {
    pub read: u64,
    pub unit: Option<&'static str>,
    pub least: f64,
    pub most: f64,
    pub may_be_codes: u64,
    pub fractions: u64,
    /// A number with digits that a float loses, and a whole one that may be.
    pub inexact: Example,
    pub huge: Example,
    /// How many long fractions a float was found to keep.
    long_floats: u64,
}

/// What the spelling of the numbers holds beside their value.
#[derive(Clone, Default)]
pub struct Spelling {
    pub leading_zero: Example,
    pub plus: Example,
    /// A number like `1.10`, `1E5` or `12 345`.
    pub unusual: Example,
    /// Two spellings of one number, like `1.1` and `1.10`.
    pub twins: Option<(String, String)>,
    /// The number of decimals that each fraction first had, by its bits.
    decimals: HashMap<u64, usize>,
    /// A number has more than digits and a point, which a code would not.
    pub is_formatted: bool,
    pub quoted: Example,
    pub has_unquoted: bool,
}

#[derive(Clone, Default)]
pub struct Dates {
    /// By `ORDERS`.
    pub read: [u64; 2],
    pub times_alone: u64,
    /// The first that is not in ISO form, and the first that the two orders read differently.
    pub respelled: Example,
    pub two_ways: Example,
    /// What stands before the times: a space, if any has one.
    pub gap: Option<char>,
    zone: Option<Zone>,
    pub zones_differ: bool,
    pub has_short_year: bool,
    pub may_be_codes: bool,
}

impl Numbers {
    #[inline]
    pub fn add(&mut self, number: &Number, word: &str) {
        let value = match number.amount {
            Amount::Whole(whole) => whole as f64,
            Amount::Fraction(fraction) => fraction,
        };
        if self.read == 0 {
            (self.unit, self.least, self.most) = (number.unit, value, value);
        } else if self.unit != number.unit {
            return;
        }
        self.read += 1;
        (self.least, self.most) = (self.least.min(value), self.most.max(value));
        self.may_be_codes += u64::from(number.may_be_code);
        if let Amount::Whole(whole) = number.amount {
            return keep(&mut self.huge, whole.unsigned_abs() > LARGEST_EXACT, word);
        }
        self.fractions += 1;
        if self.inexact.is_some() {
            return;
        }
        // The test is slow, and needless where floats were written with their 17 digits and a point.
        let length = || word.bytes().skip_while(|byte| b"-0.".contains(byte)).count();
        let is_trusted = self.long_floats > PROOF_OF_FLOATS && length() <= 18;
        let is_huge = value.abs() > LARGEST_EXACT as f64 && !word.contains(['e', 'E', 'f']);
        if is_huge || !is_trusted {
            keep(&mut self.inexact, is_huge || !number::keeps_digits(word, value), word);
            self.long_floats += u64::from(word.len() > 17 && !word.ends_with('0'));
        }
    }
}

impl Spelling {
    pub fn add(&mut self, amount: Amount, word: &str) {
        keep(&mut self.leading_zero, number::has_leading_zero(word), word);
        keep(&mut self.plus, word.starts_with('+'), word);
        let (_, rest) = digits(word);
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), digits);
        let is_padded = fraction.len() > 1 && fraction.ends_with('0');
        keep(&mut self.unusual, is_padded || rest.starts_with(['e', 'E', ' ']), word);
        self.is_formatted |= !rest.is_empty();
        if let Amount::Fraction(value) = amount
            && !self.is_formatted
            && self.twins.is_none()
            && self.decimals.len() < MOST_CODES
        {
            let first = *self.decimals.entry(value.to_bits()).or_insert(fraction.len());
            if first != fraction.len() {
                self.twins = Some((format!("{value:.*}", first.min(99)), word.into()));
            }
        }
    }
}

impl Dates {
    pub fn add(&mut self, moment: &Moment, word: &str) {
        for (read, order) in self.read.iter_mut().zip(ORDERS) {
            *read += u64::from(moment.fits(order));
        }
        self.times_alone += u64::from(moment.is_time_alone());
        // `T` sorts after a space, so a column must not have both.
        let gaps_differ = self.gap.zip(moment.gap).is_some_and(|(above, own)| above != own);
        self.gap = if gaps_differ { Some(' ') } else { self.gap.or(moment.gap) };
        keep(&mut self.respelled, !moment.is_iso || gaps_differ, word);
        keep(&mut self.two_ways, moment.dates[0] != moment.dates[1], word);
        if let Some(time) = moment.time {
            self.zones_differ |= *self.zone.get_or_insert(time.zone) != time.zone;
        }
        self.has_short_year |= moment.has_short_year;
        self.may_be_codes |= moment.may_be_code;
    }
}
