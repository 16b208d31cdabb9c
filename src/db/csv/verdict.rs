//! Chooses each column's kind from the evidence, and words what had to be assumed.
//! Where a column can be read in two ways, the options decide, and then the file's other columns.

use super::columns::{Evidence, Kind};
use super::{date, excerpt};
use crate::db::options::{CsvOptions, DateOrder, Decimal};

/// The conventions of a file, which settle columns that could be read in two ways.
pub struct Conventions<'a> {
    options: &'a CsvOptions,
    semicolons: bool,
    /// What the columns that can be read in only one way agree on.
    decimal: Option<Decimal>,
    order: Option<DateOrder>,
}

/// A column's kind, what to tell the user about it, and whether more rows might change it.
pub struct Verdict {
    pub kind: Kind,
    pub notes: Vec<String>,
    pub is_guess: bool,
}

fn agreed<T: Copy + PartialEq>(choices: impl Iterator<Item = Vec<T>>) -> Option<T> {
    let mut certain = choices.filter_map(|choices| (choices.len() == 1).then(|| choices[0]));
    certain.next().filter(|&first| certain.all(|other| other == first))
}

impl<'a> Conventions<'a> {
    pub fn new(columns: &[Evidence], semicolons: bool, options: &'a CsvOptions) -> Self {
        let telling = |column: &&Evidence| column.numbers.iter().any(|tally| tally.has_fraction);
        let decimal = agreed(columns.iter().filter(telling).map(Evidence::decimals));
        let order = agreed(columns.iter().map(Evidence::orders));
        Self { options, semicolons, decimal, order }
    }

    pub fn judge(&self, column: &Evidence) -> Verdict {
        let typed = self.as_number(column).or_else(|| self.as_date(column));
        let Some(mut verdict) = typed else { return as_text(column) };
        if let Some(marker) = &column.marker {
            verdict.notes.push(format!(
                "{marker:?} was read as NULL; to keep it, list the column in `text`"
            ));
        }
        verdict
    }

    fn as_number(&self, column: &Evidence) -> Option<Verdict> {
        let mut possible = column.decimals();
        possible.retain(|&mark| self.options.decimal.is_none_or(|chosen| chosen == mark));
        let commas_likely = self.semicolons && column.marked_with(',');
        let usual = if commas_likely { Decimal::Comma } else { Decimal::Point };
        let expected = self.options.decimal.or(self.decimal);
        let decimal = match possible[..] {
            [] => return None,
            // `10.200.100.123` is a number only where commas are known to mark decimals.
            [Decimal::Comma]
                if !column.numbers[1].has_fraction && expected != Some(Decimal::Comma) =>
            {
                return None;
            }
            [only] => only,
            _ => expected.unwrap_or(usual),
        };
        let mut notes = Vec::new();
        let unusual = self.semicolons || column.marked_with(',') || decimal == Decimal::Comma;
        let in_doubt = possible.len() > 1 && (expected.is_none() || decimal == Decimal::Comma);
        let is_guess = in_doubt && unusual && column.marked.is_some();
        // Between commas, `"1,2"` may be a list.
        let may_be_list = decimal == Decimal::Comma && !self.semicolons;
        if let Some(example) = column.marked.as_ref().filter(|_| self.options.decimal.is_none())
            && (is_guess || may_be_list)
        {
            let (read, other) =
                if decimal == Decimal::Point { ("point", ',') } else { ("comma", '.') };
            notes.push(format!(
                "numbers like {example} were read with a decimal {read}; \
                 if that is wrong, set `decimal = \"{other}\"`"
            ));
        }
        let unit = column.unit;
        notes.extend(
            unit.map(|unit| format!("{unit} was left out; to keep it, list the column in `text`")),
        );
        let whole = !column.numbers[usize::from(decimal == Decimal::Comma)].has_fraction;
        Some(Verdict { kind: Kind::Number { decimal, whole, unit }, notes, is_guess })
    }

    fn as_date(&self, column: &Evidence) -> Option<Verdict> {
        let mut possible = column.orders();
        possible.retain(|&order| self.options.dates.is_none_or(|chosen| chosen == order));
        let american =
            !self.semicolons && column.two_ways.as_ref().is_some_and(|d| d.contains('/'));
        let usual = if american { DateOrder::MonthFirst } else { DateOrder::DayFirst };
        let order = match possible[..] {
            [] => return None,
            [only] => only,
            _ => self.order.unwrap_or(usual),
        };
        let doubt = column.two_ways.as_ref().filter(|_| possible.len() > 1);
        let example = doubt.or(column.respelled.as_ref())?;
        let mut note = format!("dates like {example} became {}", date::parse(example, order)?);
        if doubt.is_some() {
            let other = if order == DateOrder::DayFirst { "month-first" } else { "day-first" };
            note += &format!("; if that is wrong, set `dates = \"{other}\"`");
        }
        Some(Verdict { kind: Kind::Date(order), notes: vec![note], is_guess: doubt.is_some() })
    }
}

fn as_text(column: &Evidence) -> Verdict {
    // Many different words among the numbers mean codes, such as postcodes, and need no note.
    let percent = if column.more_words { 95 } else { 50 };
    let mostly_numbers = column.most_numbers() * 100 > column.values * percent;
    let note = column.word.as_ref().filter(|_| mostly_numbers).map(|(line, word)| {
        format!(
            "its numbers compare as text, because line {line} has {}; \
             if that means no value, list it in `null`",
            excerpt(word)
        )
    });
    let kind = if column.filled { Kind::Text } else { Kind::Empty };
    // Markers alone say nothing of what is to come.
    Verdict {
        kind,
        notes: note.into_iter().collect(),
        is_guess: column.filled && column.values == 0,
    }
}
