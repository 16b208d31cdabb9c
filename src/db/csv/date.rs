//! Respells dates as ISO 8601, the one form that SQLite sorts and computes with.
//! Dates that are already in that form are left exactly as they are.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use crate::db::options::DateOrder;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// A two-digit year below this is in the 2000s, as POSIX has it.
const PIVOT: i16 = 69;

static SPELLING: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let date = "([[:alnum:]]+)([-/. ]{1,2})([[:alnum:]]+)[-/., ]{1,2}([0-9]+)";
    let time = "(,? +|T)([0-9]{1,2})(:[0-5][0-9](?::[0-5][0-9](?:[.][0-9]+)?)?) ?([AaPp][Mm])?";
    Regex::new(&format!("^{date}(?:{time})?$")).ok()
});

/// The date in ISO form, borrowed if it was so already.
pub fn parse(text: &str, order: DateOrder) -> Option<Cow<'_, str>> {
    if is_iso(text) {
        return Some(Cow::Borrowed(text));
    }
    if !could_be_date(text) {
        return None;
    }
    let found = SPELLING.as_ref()?.captures(text)?;
    let part = |index| found.get(index).map_or("", |part| part.as_str());
    let (first, separator, second, third) = (part(1), part(2), part(3), part(4));
    let named = month_named(first).is_some() || month_named(second).is_some();
    let (year, month, day) = match order {
        _ if month_named(first).is_some() => (third, first, second),
        _ if first.len() == 4 => (first, second, third),
        DateOrder::MonthFirst if !named => (third, first, second),
        _ => (third, second, first),
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        _ if separator == " " && !named => return None,
        (4, year @ 1000..) => year,
        // With dots or dashes, three short numbers are as likely a version or a sort code.
        (2, year) if named || separator == "/" => year + if year < PIVOT { 2000 } else { 1900 },
        _ => return None,
    };
    let short = |digits: &str| digits.parse().ok().filter(|_| digits.len() <= 2);
    let month = month_named(month).or(short(month))?;
    let date = jiff::civil::Date::new(year, month, short(day)?).ok()?;
    Some(Cow::Owned(match (part(5), part(6)) {
        (_, "") => date.to_string(),
        (gap, hour) => {
            let gap = if gap == "T" { 'T' } else { ' ' };
            format!("{date}{gap}{:02}{}", hour_of_day(hour, part(8))?, part(7))
        }
    }))
}

fn is_iso(text: &str) -> bool {
    let fits = |(byte, form): (u8, &u8)| byte == *form || (*form == b'0' && byte.is_ascii_digit());
    matches!(text.as_bytes().get(10), None | Some(b'T' | b' '))
        && text.len() >= 10
        && text.bytes().zip(b"0000-00-00").all(fits)
}

/// A quick test that spares most text the regex, and most runs the building of it.
fn could_be_date(text: &str) -> bool {
    let mut words = text.split(['-', '/', '.', ' ']);
    let starts = |word: &str| word.parse::<u16>().is_ok() || month_named(word).is_some();
    text.len() <= 48 && words.next().is_some_and(starts) && words.nth(1).is_some()
}

fn month_named(word: &str) -> Option<i8> {
    let begins = |name: &str| name.get(..word.len()).is_some_and(|n| n.eq_ignore_ascii_case(word));
    (1..).zip(MONTHS).find(|(_, name)| word.len() >= 3 && begins(name)).map(|(month, _)| month)
}

fn hour_of_day(hour: &str, half: &str) -> Option<u8> {
    match (hour.parse().ok()?, half.chars().next()) {
        (hour @ 0..24, None) => Some(hour),
        (hour @ 1..=12, Some('a' | 'A')) => Some(hour % 12),
        (hour @ 1..=12, Some(_)) => Some(hour % 12 + 12),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::DateOrder::{DayFirst, MonthFirst};
    use super::*;

    #[test]
    fn common_spellings_become_iso() {
        for (text, order, iso) in [
            ("03/04/2024", DayFirst, "2024-04-03"),
            ("3/4/24", MonthFirst, "2024-03-04"),
            ("31.12.1999 7:05", DayFirst, "1999-12-31 07:05"),
            ("2024/3/4T09:30", DayFirst, "2024-03-04T09:30"),
            ("4 March 2024", MonthFirst, "2024-03-04"),
            ("04-Mar-71", MonthFirst, "1971-03-04"),
            ("Sept. 4, 2024 12:30:01 AM", DayFirst, "2024-09-04 00:30:01"),
            ("2024-03-04T10:00:00+05:30", DayFirst, "2024-03-04T10:00:00+05:30"),
        ] {
            assert_eq!(parse(text, order).as_deref(), Some(iso), "{text}");
        }
    }

    #[test]
    fn versions_and_impossible_days_are_not_dates() {
        for text in ["1.2.10", "20-11-05", "30/02/2024", "1 2 2024", "1/2/2024 25:00", "12 Main 99"]
        {
            assert_eq!(parse(text, DayFirst), None, "{text}");
        }
    }
}
