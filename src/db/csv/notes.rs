//! Words what was assumed about a column, or left undone, with the option that changes it.

use std::collections::BTreeSet;

use super::evidence::Evidence;
use super::excerpt;
use super::groups::Fill;
use super::heading::Heading;
use super::kind::{Kind, Plan};
use super::nulls::Gap;
use super::tallies::Numbers;
use crate::db::options::Decimal;
use crate::db::quote;

pub fn on_mark(example: &str, decimal: Decimal) -> String {
    let (read, other) = if decimal == Decimal::Point { ("point", ',') } else { ("comma", '.') };
    format!(
        "numbers like {example} were read with a decimal {read}; \
         if that is wrong, set `decimal = \"{other}\"`"
    )
}

/// With no minus among them, plus signs may be those of dialling codes.
pub fn on_signs(column: &Evidence, numbers: &Numbers) -> Option<String> {
    let has_lone_plus = column.spelling.plus.is_some() && numbers.least >= 0.0;
    let sign = numbers.unit.or(has_lone_plus.then_some("+"))?;
    Some(format!("{sign} was left out; to keep it, list the column in `text`"))
}

/// Neither name nor range proves that numbers are dates, so they are not converted.
pub fn on_serial_dates(numbers: &Numbers, name: &str, heading: Heading) -> Option<String> {
    let (example, name) = (numbers.most, quote(name));
    let within = |least, most| numbers.unit.is_none() && numbers.least >= least && example <= most;
    // A spreadsheet counts days up to the year 9999. A name that says nothing needs 2000 to 2040.
    let is_serial = match heading {
        Heading::Date => within(1.0, 2_958_465.0) && example >= 10_000.0,
        Heading::Other => within(36_526.0, 51_501.0),
        Heading::Code | Heading::Measure => false,
    };
    let sql = if is_serial {
        // Its day 0 is this Julian day.
        let function = if numbers.fractions > 0 { "datetime" } else { "date" };
        format!("{function}({name} + 2415018.5)")
    } else if heading == Heading::Date && within(18_000_101.0, 99_991_231.0) {
        format!("printf('%d-%02d-%02d', {name} / 10000, {name} / 100 % 100, {name} % 100)")
    } else {
        return None;
    };
    Some(format!("values like {example} stay numbers; if they are dates, {sql} reads them"))
}

/// For a column that looks like numbers, dates or truths, and is none of them.
pub fn on_text(column: &Evidence) -> Option<String> {
    let looks = &column.looks;
    // Many different codes among the numbers, such as postcodes, need no note.
    let percent = if looks.has_codes { 95 } else { 50 };
    let mostly = |count: u64| count * 100 >= looks.tried * percent;
    let first = excerpt(column.first.as_ref()?);
    if looks.answers == looks.tried {
        return Some(format!("answers like {first} stay text; test them with =, not with NOT"));
    }
    let is_spelled_out =
        column.truths.iter().any(|(_, word)| word.as_ref().is_some_and(|word| word.len() > 1));
    let (what, read, option) = if mostly(looks.numbers) {
        ("numbers", column.numbers[0].read + column.numbers[1].read, "decimal")
    } else if mostly(looks.dates) {
        ("dates", column.dates.read[0] + column.dates.read[1], "dates")
    } else if mostly(column.truth_count()) && is_spelled_out && looks.misfit.is_some() {
        ("truth values", column.truth_count(), "")
    } else {
        return None;
    };
    let start = format!("the {what} stay text and compare as text, because");
    Some(match (&looks.word, &looks.misfit) {
        (Some((line, word)), _) if read > 0 => format!(
            "{start} line {line} has {}; if that means no value, list it in `null`",
            excerpt(word)
        ),
        (Some(_), _) => format!("{start} a spelling like {first} is not known"),
        (None, Some((line, value))) => {
            format!("{start} {} on line {line} is unlike those above it", excerpt(value))
        }
        (None, None) => format!("{start} {first} may be a code, or does not fit `{option}`"),
    })
}

/// `typed` are the gaps among the file's numbers, dates and truth values.
pub fn on_gaps(gaps: &[Gap], plan: &Plan, typed: &[&Gap]) -> Vec<String> {
    let is_null = |gap: &Gap| plan.kind != Kind::Text || plan.nulls.contains(gap);
    let is_doubtful = |gap: &Gap| typed.contains(&gap) || !gap.may_be_real();
    let markers = |wanted: &dyn Fn(&Gap) -> bool| {
        let markers = gaps.iter().filter(|gap| !gap.text.is_empty() && wanted(gap));
        let markers: BTreeSet<_> = markers.map(|gap| format!("\"{}\"", gap.text)).collect();
        markers.into_iter().reduce(|list, marker| format!("{list} or {marker}"))
    };
    let has_empty_text = gaps.iter().any(|gap| gap.text.is_empty() && !is_null(gap));
    let notes = [
        markers(&is_null)
            .map(|text| format!("{text} was read as NULL; to keep it, list the column in `text`")),
        markers(&|gap| !is_null(gap) && is_doubtful(gap))
            .map(|text| format!("{text} stays text; if it means no value, list it in `null`")),
        has_empty_text.then(|| {
            "empty text is not NULL, which the file spells otherwise; to make it so, \
             set `null = [\"\"]`"
                .into()
        }),
    ];
    notes.into_iter().flatten().collect()
}

pub fn on_fill(fill: Fill, names: &[String]) -> String {
    let pattern = match fill {
        Fill::All => "a blank may stand for the value above it".into(),
        Fill::Within(key) => format!("only the first row of each {} has a value", names[key]),
    };
    format!("{pattern}; to fill it down, list the column in `fill`")
}
