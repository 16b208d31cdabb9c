//! A measure in another unit than it is kept in: minutes for milliseconds, or money for cents.

use super::candidate::{Candidate, Stock, TermKind, number};
use super::need::Need;
use crate::words::among;

/// Units of one dimension. Each has its name, the words for it, and its size.
type Dimension = &'static [(&'static str, &'static str, f64)];

/// In seconds.
pub const TIME: Dimension = &[
    ("microseconds", "microsecond micro usec", 1e-6),
    ("milliseconds", "millisecond milli millis ms msec", 1e-3),
    ("seconds", "second sec", 1.0),
    ("minutes", "minute min", 60.0),
    ("hours", "hour hr hrs", 3600.0),
    ("days", "day", 86_400.0),
    ("weeks", "week", 604_800.0),
    ("months", "month", 2_629_800.0),
    ("years", "year", 31_557_600.0),
];
const DATA: Dimension = &[
    ("bytes", "byte", 1.0),
    ("kilobytes", "kilobyte kb", 1024.0),
    ("megabytes", "megabyte mb", 1_048_576.0),
    ("gigabytes", "gigabyte gb", 1_073_741_824.0),
];
const LENGTH: Dimension = &[
    ("millimetres", "millimetre millimeter mm", 0.001),
    ("centimetres", "centimetre centimeter cm", 0.01),
    ("inches", "inch", 0.0254),
    ("feet", "foot feet ft", 0.3048),
    ("metres", "metre meter m", 1.0),
    ("kilometres", "kilometre kilometer km", 1000.0),
    ("miles", "mile mi", 1609.344),
];
const MASS: Dimension = &[
    ("grams", "gram g", 1.0),
    ("pounds", "pound lb lbs", 453.592_37),
    ("kilograms", "kilogram kilo kg", 1000.0),
    ("tonnes", "tonne ton", 1e6),
];
const CENTS: &str = "cent pence penny pennie centavo";
const MONEY: &str = "amount price cost revenue total spent sale fee value dollar euro";

pub fn unit_in(
    words: &[String],
    dimension: &[(&'static str, &'static str, f64)],
) -> Option<(&'static str, &'static str, f64)> {
    words.iter().rev().find_map(|word| dimension.iter().find(|unit| among(unit.1, word))).copied()
}

pub fn offer<'a>(stock: &Stock<'a>, need: &Need) -> Vec<Candidate<'a>> {
    let mut found = Vec::new();
    // A day, month or year in a column's name is more often a date's than a measure's.
    let asked = [&TIME[..5], DATA, LENGTH, MASS].map(|it| Some((it, unit_in(&need.words, it)?)));
    let tables = stock.world.schema().table_ids().filter(|_| !need.words.is_empty() && !need.dated);
    for column in tables.flat_map(|table| stock.measures(table)) {
        let own = stock.words(column);
        let mut add = |(from, kept): (&str, &str), to: &str, divisor: f64, said: Vec<String>| {
            let measure = stock.column(column);
            let rounded = |factor: f64| (factor * 1e6).round() / 1e6;
            let sql = match divisor > 1.0 {
                true => format!("{} / {:?}", measure.sql, rounded(divisor)),
                false => format!("{} * {}", measure.sql, rounded(1.0 / divisor)),
            };
            let computed = measure.map(sql, |value| number(value.as_number()? / divisor));
            let meaning = format!("{} in {to}, from {from}", stock.label(column));
            let words = [super::need::without(own, kept), said].concat();
            found.push(Candidate::new(TermKind::Converted, computed, meaning, words, 0.0));
        };
        for &(dimension, (to, said, size)) in asked.iter().flatten() {
            if let Some((from, kept, own_size)) =
                unit_in(own, dimension).filter(|unit| unit.0 != to)
            {
                add((from, kept), to, size / own_size, need.said(said));
            }
        }
        if own.iter().any(|word| among(CENTS, word))
            && !need.says(CENTS)
            && (need.mentions(own, "") || need.says(MONEY))
        {
            add(("cents", CENTS), "whole units", 100.0, need.said("dollar euro"));
        }
    }
    found
}
