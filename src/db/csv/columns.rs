//! Gathers what a column's values allow it to be, and converts values to the kind chosen.
//! A column is numbers or dates only if every value is; otherwise its text is kept as written.

use std::borrow::Cow;

use rusqlite::types::ValueRef;

use super::date;
use super::number::{self, Amount, LARGEST_EXACT};
use crate::db::options::{DateOrder, Decimal};

/// Among numbers or dates these mean "no value". In text they may be real, like Namibia's `NA`.
const MISSING: [&str; 14] = [
    "na", "n/a", "n.a.", "nan", "null", "none", "\\n", "-", "–", "?", "#n/a", "#div/0!", "#value!",
    "#ref!",
];
const DECIMALS: [Decimal; 2] = [Decimal::Point, Decimal::Comma];
const ORDERS: [DateOrder; 2] = [DateOrder::DayFirst, DateOrder::MonthFirst];

fn is_missing(word: &str) -> bool {
    MISSING.iter().any(|marker| marker.eq_ignore_ascii_case(word))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// No value has been seen.
    Empty,
    Number {
        decimal: Decimal,
        whole: bool,
        unit: Option<char>,
    },
    Date(DateOrder),
    Text,
}

impl Kind {
    pub fn declared(self) -> &'static str {
        match self {
            Self::Number { whole: true, .. } => "INTEGER",
            Self::Number { .. } => "REAL",
            Self::Empty | Self::Date(_) | Self::Text => "TEXT",
        }
    }

    /// The value to store for a field that is not empty; `None` if it is not of this kind.
    /// A respelled date is lent from `spare`.
    pub fn convert<'a>(self, field: &'a str, spare: &'a mut String) -> Option<ValueRef<'a>> {
        let word = match self {
            Self::Text => return Some(ValueRef::Text(field.as_bytes())),
            _ => field.trim(),
        };
        let converted = match self {
            Self::Empty | Self::Text => return None,
            Self::Date(order) => date::parse(word, order).map(|iso| {
                *spare = iso.into_owned();
                ValueRef::Text(spare.as_bytes())
            }),
            Self::Number { decimal, whole, unit } => number::parse(word, decimal)
                .filter(|number| number.unit == unit)
                .and_then(|number| match number.amount {
                    Amount::Whole(n) if whole || n.unsigned_abs() <= LARGEST_EXACT => {
                        Some(ValueRef::Integer(n))
                    }
                    Amount::Fraction(n) if !whole => Some(ValueRef::Real(n)),
                    _ => None,
                }),
        };
        converted.or_else(|| (word.is_empty() || is_missing(word)).then_some(ValueRef::Null))
    }
}

/// The values of a column as read with one decimal mark.
#[derive(Clone, Default)]
pub struct AsNumbers {
    read: u64,
    bracketed: u64,
    pub has_fraction: bool,
    has_huge: bool,
}

/// What the values seen so far allow a column to be.
#[derive(Clone, Default)]
pub struct Evidence {
    pub filled: bool,
    /// Fields that are neither blank nor a marker of a missing value.
    pub values: u64,
    pub marker: Option<String>,
    /// By `DECIMALS`.
    pub numbers: [AsNumbers; 2],
    pub unit: Option<char>,
    /// The first number that the two marks do not read alike.
    pub marked: Option<String>,
    /// The line and text of the first value that is no number, nor a code made of digits.
    pub word: Option<(u64, String)>,
    /// There are other such values, unlike that one.
    pub more_words: bool,
    /// How many values are dates, by `ORDERS`.
    dates: [u64; 2],
    /// The first date that is not in ISO form, and the first that the two orders read differently.
    pub respelled: Option<String>,
    pub two_ways: Option<String>,
}

impl Evidence {
    pub fn see(&mut self, field: &str, line: u64) {
        self.filled = true;
        let word = field.trim();
        if word.is_empty() {
            return;
        }
        if is_missing(word) {
            self.marker.get_or_insert_with(|| word.into());
            return;
        }
        if self.dates.contains(&self.values) {
            self.see_date(word);
        }
        // Once it is plainly text, there is nothing more to learn.
        if self.values - self.most_numbers() <= 20 + self.values / 4 {
            self.see_number(word, line);
        }
        self.values += 1;
    }

    pub fn most_numbers(&self) -> u64 {
        self.numbers[0].read.max(self.numbers[1].read)
    }

    fn see_number(&mut self, word: &str, line: u64) {
        let readings = DECIMALS.map(|decimal| number::parse(word, decimal));
        match readings.iter().flatten().next() {
            Some(number) if self.most_numbers() == 0 => self.unit = number.unit,
            _ => {}
        }
        let readings = readings.map(|number| number.filter(|number| number.unit == self.unit));
        if readings[0] != readings[1] {
            self.marked.get_or_insert_with(|| word.into());
        } else if readings[0].is_none() && !word.bytes().all(|byte| byte.is_ascii_digit()) {
            let (_, first) = self.word.get_or_insert_with(|| (line, word.into()));
            self.more_words |= first != word;
        }
        for (tally, number) in self.numbers.iter_mut().zip(readings) {
            let Some(number) = number else { continue };
            tally.read += 1;
            tally.bracketed += u64::from(number.bracketed && self.marked.is_none());
            match number.amount {
                Amount::Whole(whole) => tally.has_huge |= whole.unsigned_abs() > LARGEST_EXACT,
                Amount::Fraction(_) => tally.has_fraction = true,
            }
        }
    }

    fn see_date(&mut self, word: &str) {
        let readings = ORDERS.map(|order| date::parse(word, order));
        for (count, reading) in self.dates.iter_mut().zip(&readings) {
            *count += u64::from(reading.is_some());
            if matches!(reading, Some(Cow::Owned(_))) {
                self.respelled.get_or_insert_with(|| word.into());
            }
        }
        if readings[0] != readings[1] {
            self.two_ways.get_or_insert_with(|| word.into());
        }
    }

    /// The decimal marks with which every value is a number.
    pub fn decimals(&self) -> Vec<Decimal> {
        let fits = |tally: &AsNumbers| {
            tally.read == self.values
                && tally.bracketed < tally.read
                && !(tally.has_fraction && tally.has_huge)
        };
        DECIMALS.into_iter().zip(&self.numbers).filter(|(_, n)| fits(n)).map(|(d, _)| d).collect()
    }

    /// The orders in which every value is a date, if any needs respelling.
    pub fn orders(&self) -> Vec<DateOrder> {
        let fits = |count| count == self.values && self.respelled.is_some();
        ORDERS.into_iter().zip(self.dates).filter(|&(_, n)| fits(n)).map(|(o, _)| o).collect()
    }

    pub fn marked_with(&self, mark: char) -> bool {
        self.marked.as_ref().is_some_and(|number| number.contains(mark))
    }
}
