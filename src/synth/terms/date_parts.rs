//! A part of a date: its year, quarter, month, week, weekday, day or hour.

use jiff::civil::DateTime;

use super::candidate::{Candidate, Stock, TermKind};
use super::moments::{DATE_WORDS, parse};
use super::need::{Need, without};
use crate::db::Value;
use crate::dialect::{DatePart, Operation};
use crate::profile::Kind;
use crate::sketch::Literal;
use crate::words::{among, month, weekday};

/// The doubt of a part that only a constant suggests, and of a part's less usual form.
const UNNAMED: f64 = 2.0;
const OTHER_FORM: f64 = 1.5;

/// Each part, with its name and the words that call for it.
const PARTS: [(DatePart, &str, &str); 9] = [
    (DatePart::Year, "year", "year yr yearly annual año anno année jahr ano"),
    (DatePart::Quarter, "quarter", "quarter qtr quarterly trimestre quartal"),
    (DatePart::Month, "month number", "month monthly mes mois monat mese"),
    (DatePart::YearMonth, "year and month", "month monthly mes mois monat mese period"),
    (DatePart::Week, "week number", "week weekly semana semaine woche"),
    (DatePart::Weekday, "weekday (0 is Sunday)", "weekday dow dayofweek"),
    (DatePart::DayOfMonth, "day of the month", "day"),
    (DatePart::Day, "day", "day daily"),
    (DatePart::Hour, "hour", "hour hourly hora heure stunde"),
];

fn value(part: DatePart, at: DateTime) -> Value {
    Value::Integer(match part {
        DatePart::Year => at.year().into(),
        DatePart::Quarter => i64::from(at.month() + 2) / 3,
        DatePart::Month => at.month().into(),
        DatePart::Week => at.date().iso_week_date().week().into(),
        DatePart::DayOfMonth => at.day().into(),
        DatePart::Weekday => at.weekday().to_sunday_zero_offset().into(),
        DatePart::Hour => at.hour().into(),
        DatePart::Minute => at.minute().into(),
        DatePart::YearMonth => return Value::Text(at.strftime("%Y-%m").to_string()),
        DatePart::Day => return Value::Text(at.date().to_string()),
    })
}

/// Whether a constant is a value that only this part is likely to have.
fn suggests(constant: &Literal, part: DatePart) -> bool {
    match (constant, part) {
        (Literal::Integer(year), DatePart::Year) => (1900..2100).contains(year),
        (Literal::Text(text), DatePart::YearMonth) => {
            text.len() == 7 && crate::profile::is_date(&format!("{text}-01"))
        }
        (Literal::Text(text), DatePart::Month) => month(text).is_some(),
        (Literal::Text(text), DatePart::Weekday) => weekday(text).is_some(),
        _ => false,
    }
}

/// How much a hole that calls for a part is to be doubted of meaning it; none if it does not call.
fn doubt(need: &Need, part: DatePart, words: &str) -> Option<f64> {
    let (is_suggested, of_week) =
        (need.constants.iter().any(|it| suggests(it, part)), need.says("day") && need.says("week"));
    let is_number = need.constants.iter().any(|it| matches!(it, Literal::Integer(_)));
    Some(match part {
        _ if need.summed || need.truth || need.is_plural && need.is_reckoned => return None,
        DatePart::Weekday if of_week => 0.0,
        _ if !need.says(words) => return is_suggested.then_some(UNNAMED),
        _ if of_week => return None,
        _ if is_suggested => 0.0,
        DatePart::Month if !(is_number || need.beside_year) => OTHER_FORM,
        DatePart::YearMonth if is_number => return None,
        DatePart::YearMonth if need.beside_year => OTHER_FORM,
        DatePart::DayOfMonth if !(is_number || need.says("month")) => 2.0 * OTHER_FORM,
        _ => 0.0,
    })
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let mut found = Vec::new();
    for (part, name, calls) in PARTS {
        let Some(doubt) = doubt(need, part, calls) else { continue };
        for moment in stock.moments() {
            let is_timed = moment.day.is_some();
            // The day of a date in another form is offered as that date.
            let is_new = part != DatePart::Day || is_timed && moment.form.is_none();
            if !is_new || part == DatePart::Hour && !is_timed {
                continue;
            }
            let sql = stock.compute(Operation::Part(part, &moment.computed.sql));
            let computed = moment.computed.map(sql, |it| Some(value(part, parse(it)?)));
            let asked = if part == DatePart::Weekday {
                need.said("weekday dow dayofweek day week")
            } else {
                need.said(calls)
            };
            let words = [without(&moment.words, DATE_WORDS), asked].concat();
            // A table that has the part in a column of its own has no need of this.
            let mut own = stock.columns(computed.table).filter(|&it| stock.kind(it) != Kind::Date);
            let has_own = own.any(|column| {
                stock.words(column).last().is_some_and(|it| among(calls, it) && words.contains(it))
            });
            let doubt =
                doubt + moment.doubt_for(stock, need) + if has_own { 1.5 * UNNAMED } else { 0.0 };
            let meaning = format!("the {name} of {}", moment.described());
            found.push(Candidate::new(TermKind::DatePart, computed, meaning, words, doubt));
        }
    }
    found
}
