//! Chooses each column's kind from the evidence. A column is converted only if every value is of
//! the kind and nothing is lost. Where it can be read in two ways, the options decide, and then
//! the file's other columns.

use super::evidence::{DECIMALS, Evidence};
use super::heading::Heading;
use super::kind::{Kind, Plan};
use super::nulls::{self, Gap};
use super::tallies::{Numbers, ORDERS};
use super::{date, excerpt, notes};
use crate::db::options::{CsvOptions, DateOrder, Decimal, lists};

/// How a column is stored, and what to tell the user about it.
pub struct Verdict {
    pub plan: Plan,
    pub notes: Vec<String>,
}

impl Verdict {
    fn new(kind: Kind, notes: impl IntoIterator<Item = String>) -> Self {
        let plan = Plan { kind, nulls: Vec::new(), fill: None };
        Self { plan, notes: notes.into_iter().collect() }
    }
}

pub fn judge(
    columns: &[Evidence],
    names: &[String],
    semicolons: bool,
    options: &CsvOptions,
) -> Vec<Verdict> {
    let conventions = Conventions::new(columns, names, semicolons, options);
    let named = || columns.iter().zip(names);
    let mut verdicts: Vec<_> =
        named().map(|(column, name)| conventions.judge(column, name)).collect();
    let (mut all, mut typed) = (Vec::new(), Vec::new());
    for (column, verdict) in columns.iter().zip(&verdicts) {
        if !column.is_blank() {
            all.extend(&column.gaps);
        }
        if !matches!(verdict.plan.kind, Kind::Text | Kind::Empty) {
            typed.extend(&column.gaps);
        }
    }
    let in_text = nulls::in_text(&all, &typed);
    for ((column, name), verdict) in named().zip(&mut verdicts) {
        if lists(&options.text, name) {
            verdict.plan.nulls = vec![Gap::new("", false), Gap::new("", true)];
            continue;
        }
        // Among other codes of two letters, `NA` is Namibia or North America.
        let is_null = |gap: &&Gap| gap.text != "NA" || column.longest != 2;
        verdict.plan.nulls = in_text.iter().filter(is_null).cloned().collect();
        verdict.notes.extend(notes::on_gaps(&column.gaps, &verdict.plan, &typed));
    }
    verdicts
}

/// The conventions of a file, which settle columns that could be read in two ways.
struct Conventions<'a> {
    options: &'a CsvOptions,
    semicolons: bool,
    /// What the columns that can be read in only one way agree on.
    decimal: Option<Decimal>,
    order: Option<DateOrder>,
    has_unquoted_numbers: bool,
}

fn agreed<T: Copy + PartialEq>(choices: impl Iterator<Item = Vec<T>>) -> Option<T> {
    let mut certain = choices.filter_map(|choices| (choices.len() == 1).then(|| choices[0]));
    certain.next().filter(|&first| certain.all(|other| other == first))
}

/// The decimal marks with which every value is a number.
fn decimals(column: &Evidence) -> Vec<Decimal> {
    let fits = |&mark: &Decimal| column.numbers[mark as usize].read == column.values;
    DECIMALS.into_iter().filter(fits).collect()
}

/// The orders in which every value is a date, or every value a time of day.
fn orders(column: &Evidence) -> Vec<DateOrder> {
    let (dates, values) = (&column.dates, column.values);
    let fits = |&order: &DateOrder| dates.read[order as usize] == values;
    ORDERS.into_iter().filter(fits).filter(|_| [0, values].contains(&dates.times_alone)).collect()
}

impl<'a> Conventions<'a> {
    fn new(
        columns: &[Evidence],
        names: &[String],
        semicolons: bool,
        options: &'a CsvOptions,
    ) -> Self {
        // A code like `1.1` is spelled alike in every locale.
        let named = columns.iter().zip(names);
        let telling =
            named.filter(|(_, name)| Heading::of(name) != Heading::Code).map(|(column, _)| column);
        let has_fractions = |column: &&Evidence| column.numbers.iter().any(|n| n.fractions > 0);
        let decimal = agreed(telling.clone().filter(has_fractions).map(decimals));
        let order = agreed(telling.filter(|column| !column.dates.may_be_codes).map(orders));
        let has_unquoted_numbers = columns
            .iter()
            .any(|column| column.spelling.has_unquoted && !decimals(column).is_empty());
        Self { options, semicolons, decimal, order, has_unquoted_numbers }
    }

    fn judge(&self, column: &Evidence, name: &str) -> Verdict {
        if lists(&self.options.text, name) || (column.values == 0 && !column.is_blank()) {
            return Verdict::new(Kind::Text, None);
        }
        if column.values == 0 {
            return Verdict::new(Kind::Empty, None);
        }
        let heading = Heading::of(name);
        (self.as_numbers(column, name, heading))
            .or_else(|| self.as_dates(column, heading))
            .or_else(|| as_truths(column))
            .unwrap_or_else(|| Verdict::new(Kind::Text, notes::on_text(column)))
    }

    fn as_numbers(&self, column: &Evidence, name: &str, heading: Heading) -> Option<Verdict> {
        let mut possible = decimals(column);
        possible.retain(|&mark| self.options.decimal.is_none_or(|chosen| chosen == mark));
        let has_comma = column.marked.as_ref().is_some_and(|number| number.contains(','));
        let usual = if self.semicolons && has_comma { Decimal::Comma } else { Decimal::Point };
        let expected = self.options.decimal.or(self.decimal);
        let decimal = match possible[..] {
            [] => return None,
            [only] => only,
            _ => expected.unwrap_or(usual),
        };
        let numbers = &column.numbers[decimal as usize];
        let is_listed = lists(&self.options.numbers, name);
        if let Some(reason) = self.loss(column, numbers, heading).filter(|_| !is_listed) {
            let note = format!(
                "the numbers stay text and compare as text, because {reason}; \
                 to convert them, list the column in `numbers`"
            );
            return Some(Verdict::new(Kind::Text, Some(note)));
        }
        let in_doubt = possible.len() > 1 && (expected != Some(Decimal::Point) || self.semicolons);
        // Between commas, `"1,2"` may be a list.
        let may_be_list = decimal == Decimal::Comma && !self.semicolons;
        let is_guess = self.options.decimal.is_none() && (in_doubt || may_be_list);
        let notes = [
            column
                .marked
                .as_ref()
                .filter(|_| is_guess)
                .map(|number| notes::on_mark(number, decimal)),
            notes::on_signs(column, numbers),
            notes::on_serial_dates(numbers, name, heading).filter(|_| !is_listed),
        ];
        let kind = Kind::Number { decimal, whole: numbers.fractions == 0 };
        Some(Verdict::new(kind, notes.into_iter().flatten()))
    }

    /// What converting a column of numbers would or might lose.
    fn loss(&self, column: &Evidence, numbers: &Numbers, heading: Heading) -> Option<String> {
        let spelling = &column.spelling;
        let say = |example: Option<&String>, what| Some(format!("{} {what}", excerpt(example?)));
        let huge = numbers.huge.as_ref().filter(|_| numbers.fractions > 0);
        let lost = say(spelling.leading_zero.as_ref(), "would lose a leading zero")
            .or_else(|| say(numbers.inexact.as_ref().or(huge), "would lose digits"));
        if lost.is_some() || heading == Heading::Measure {
            return lost;
        }
        let is_whole = numbers.fractions == 0 && numbers.unit.is_none();
        let is_dialled = is_whole && numbers.least >= 0.0 && numbers.most >= 1e6;
        let is_code = heading == Heading::Code;
        // Among fractions, the code `250` would become `250.0`.
        let is_mixed = (1..numbers.read).contains(&numbers.fractions);
        let code = (spelling.plus.as_ref().filter(|_| is_dialled || is_code))
            .or(spelling.unusual.as_ref().filter(|_| is_code))
            .or(column.marked.as_ref().filter(|_| is_code && is_mixed))
            .or(column.first.as_ref().filter(|_| numbers.may_be_codes == numbers.read));
        if code.is_some() || spelling.is_formatted {
            return say(code, "may be a code");
        }
        let quoted = spelling.quoted.as_ref().filter(|_| self.has_unquoted_numbers);
        let twins = spelling.twins.as_ref();
        (twins.map(|(one, other)| format!("{} and {} would merge", excerpt(one), excerpt(other))))
            .or_else(|| say(quoted, "is in quotes, unlike other numbers"))
    }

    fn as_dates(&self, column: &Evidence, heading: Heading) -> Option<Verdict> {
        let (dates, mut possible) = (&column.dates, orders(column));
        possible.retain(|&order| self.options.dates.is_none_or(|chosen| chosen == order));
        let american = !self.semicolons && dates.two_ways.as_ref().is_some_and(|d| d.contains('/'));
        let usual = if american { DateOrder::MonthFirst } else { DateOrder::DayFirst };
        let order = match possible[..] {
            [] => return None,
            [only] => only,
            _ => self.order.unwrap_or(usual),
        };
        let zones = dates.zones_differ.then(|| {
            "the times have different offsets from UTC; sort and compare them through datetime()"
                .to_owned()
        });
        let Some(respelled) = &dates.respelled else { return Some(Verdict::new(Kind::Iso, zones)) };
        let is_short = dates.has_short_year || dates.times_alone > 0;
        if (dates.may_be_codes && heading != Heading::Date)
            || (is_short && heading == Heading::Code)
        {
            return None;
        }
        let doubt = dates.two_ways.as_ref().filter(|_| possible.len() > 1);
        let (example, gap) = (doubt.unwrap_or(respelled), dates.gap.unwrap_or(' '));
        let what = if dates.times_alone > 0 { "times" } else { "dates" };
        let mut note = format!("{what} like {example} became ");
        date::parse(example)?.write(order, gap, &mut note).ok()?;
        if dates.has_short_year {
            note += ", with years from 1969 to 2068";
        }
        if doubt.is_some() {
            let other = if order == DateOrder::DayFirst { "month-first" } else { "day-first" };
            note += &format!("; if that is wrong, set `dates = \"{other}\"`");
        }
        Some(Verdict::new(Kind::Date(order, gap), [note].into_iter().chain(zones)))
    }
}

fn as_truths(column: &Evidence) -> Option<Verdict> {
    if column.truth_count() < column.values {
        return None;
    }
    let (change, word) = match (&column.truths[1].1, &column.truths[0].1) {
        (Some(yes), Some(no)) => (format!("{yes} and {no} became 1 and 0"), yes),
        // With no opposite, `F` may be a sex or a grade, and `sand` just sand.
        (Some(word), _) | (_, Some(word))
            if ["t", "f"].contains(&word.as_str())
                || (word.len() > 1 && *word == word.to_uppercase())
                || ["true", "false"].contains(&word.to_lowercase().as_str()) =>
        {
            (format!("{word} became {}", column.truths[1].0.min(1)), word)
        }
        _ => return None,
    };
    let note = format!("{change}; = '{word}' still works, but LIKE and functions see the digit");
    Some(Verdict::new(Kind::Truth, Some(note)))
}
