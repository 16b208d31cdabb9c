//! Gathers what a column's values allow it to be, in memory that does not grow with their number.

use super::date::{self, Moment};
use super::nulls::{self, Gap};
use super::number::{self, Amount, Number};
use super::record::Field;
use super::tallies::{Dates, Example, Numbers, Spelling, keep};
use crate::db::options::Decimal;
use crate::db::truth;

pub const DECIMALS: [Decimal; 2] = [Decimal::Point, Decimal::Comma];
/// After this many values, a reading that one of them does not fit is no longer tried.
const TRIED: u64 = 300;

/// What one field can be.
#[derive(Clone, Copy)]
pub enum Reading<'a> {
    /// It is blank, or a marker of a missing value.
    Gap,
    /// By `DECIMALS`.
    Number([Option<Amount>; 2]),
    Date(Moment<'a>),
    Truth(bool),
    Text,
}

#[derive(Clone, Default)]
pub struct Evidence {
    /// Fields that are neither blank nor a marker of a missing value.
    pub values: u64,
    /// The distinct fields that are.
    pub gaps: Vec<Gap>,
    pub first: Example,
    /// The most bytes in a value.
    pub longest: usize,
    /// By `DECIMALS`.
    pub numbers: [Numbers; 2],
    /// The first number that the two marks do not read alike.
    pub marked: Example,
    pub spelling: Spelling,
    pub dates: Dates,
    /// How many values are a word for false and for true, and the first of each.
    pub truths: [(u64, Example); 2],
    pub looks: Looks,
}

/// What a reader would take the values for, as far as they were tried.
#[derive(Clone, Default)]
pub struct Looks {
    pub tried: u64,
    pub numbers: u64,
    pub dates: u64,
    pub answers: u64,
    /// The line and text of the first value that no reading of the values above it fits.
    pub misfit: Option<(u64, String)>,
    /// The line and text of the first value that is no number, date or truth.
    pub word: Option<(u64, String)>,
    /// Other such values hold digits, as postcodes do.
    pub has_codes: bool,
}

impl Evidence {
    pub fn see<'a>(&mut self, field: Field<'a>, line: u64) -> Reading<'a> {
        let word = field.word();
        if nulls::is_gap(word) {
            let is_spaces = word.is_empty() && !field.text.is_empty();
            if !is_spaces && !self.gaps.iter().any(|gap| gap.is(field)) {
                self.gaps.push(Gap::new(word, field.quoted));
            }
            return Reading::Gap;
        }
        self.longest = self.longest.max(word.len());
        let mut reading = Reading::Text;
        if self.values < TRIED || self.looks.misfit.is_none() {
            keep(&mut self.first, true, word);
            reading = self.read(word, field.quoted);
            let (numbers, dates) = (self.numbers.each_ref().map(|n| n.read), self.dates.read);
            let most = numbers.into_iter().chain(dates).fold(self.truth_count(), u64::max);
            self.looks.add(&reading, most > self.values, word, line);
        }
        self.values += 1;
        reading
    }

    /// Whether the column has nothing but empty fields.
    pub fn is_blank(&self) -> bool {
        self.values == 0 && self.gaps.iter().all(|gap| gap.text.is_empty())
    }

    pub fn truth_count(&self) -> u64 {
        self.truths[0].0 + self.truths[1].0
    }

    /// Whether to try a reading that has fitted so many values.
    fn tries(&self, read: u64) -> bool {
        read == self.values || self.values < TRIED
    }

    fn read<'a>(&mut self, word: &'a str, quoted: bool) -> Reading<'a> {
        if let Some(amounts) = self.read_number(word) {
            keep(&mut self.spelling.quoted, quoted, word);
            self.spelling.has_unquoted |= !quoted;
            Reading::Number(amounts)
        } else if self.dates.read.iter().any(|&read| self.tries(read))
            && let Some(moment) = date::parse(word)
        {
            self.dates.add(&moment, word);
            Reading::Date(moment)
        } else if let Some(truth) = truth::parse(word) {
            let (count, example) = &mut self.truths[usize::from(truth)];
            *count += 1;
            keep(example, true, word);
            Reading::Truth(truth)
        } else {
            Reading::Text
        }
    }

    fn read_number(&mut self, word: &str) -> Option<[Option<Amount>; 2]> {
        // Most numbers are plain and whole, and those need no more than this.
        if let Some(whole) = number::digits_alone(word) {
            let number = Number { amount: Amount::Whole(whole), unit: None, may_be_code: false };
            self.numbers.iter_mut().for_each(|numbers| numbers.add(&number, word));
            return Some([Some(number.amount); 2]);
        }
        let mut amounts = [None; 2];
        for (at, decimal) in DECIMALS.into_iter().enumerate() {
            if self.tries(self.numbers[at].read)
                && let Some(number) = number::parse(word, decimal)
            {
                self.numbers[at].add(&number, word);
                amounts[at] = Some(number.amount);
            }
        }
        self.spelling.add(amounts[0].or(amounts[1])?, word);
        keep(&mut self.marked, amounts[0] != amounts[1], word);
        Some(amounts)
    }
}

impl Looks {
    /// `fits` says that one reading fits this value and all above it.
    fn add(&mut self, reading: &Reading, fits: bool, word: &str, line: u64) {
        self.tried += 1;
        if !fits {
            self.misfit.get_or_insert_with(|| (line, word.into()));
        }
        match reading {
            Reading::Number(_) => self.numbers += 1,
            Reading::Date(_) => self.dates += 1,
            Reading::Text => self.add_word(word, line),
            Reading::Gap | Reading::Truth(_) => {}
        }
    }

    fn add_word(&mut self, word: &str, line: u64) {
        let (_, first) = self.word.get_or_insert_with(|| (line, word.into()));
        if date::resembles(word) {
            self.dates += 1;
        } else if number::resembles(word) {
            self.numbers += 1;
        } else if truth::is_answer(word) {
            self.answers += 1;
        } else {
            self.has_codes |= first != word && word.contains(char::is_numeric);
        }
    }
}
