//! Reads dates and times as the main locales write them, and respells them as ISO 8601, the one
//! form that SQLite sorts and computes with.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::LazyLock;

use jiff::civil::Date;
use regex::Regex;

use super::time::{self, Time, digits};
use crate::db::options::DateOrder;

/// A language a line, in the form that stands in a date.
const MONTHS: [&str; 13] = [
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "jänner feber mrz apr mai jun jul aug sep okt nov dez",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "jan feb mrt apr maj jun jul augusti sep okt nov desember",
    "jan feb marts apr maj jun jul aug sep okt nov dec",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada \
     grudnia",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "янв фев мар апр май июн июл авг сен окт ноя дек",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Words between the parts of a date, as in `4th of March` and `4 de marzo de 2024`.
const FILLERS: [&str; 11] = ["st", "nd", "rd", "th", "of", "er", "de", "年", "月", "년", "월"];
/// A two-digit year below this is in the 2000s, as POSIX has it.
const PIVOT: i16 = 69;

/// The month for each start of a name that is three letters or longer, and fits no other month.
static MONTH_NAMED: LazyLock<HashMap<&str, Option<i8>>> = LazyLock::new(|| {
    let mut months = HashMap::new();
    for (month, name) in MONTHS.iter().flat_map(|language| (1..).zip(language.split(' '))) {
        for (at, letter) in name.char_indices().skip(2) {
            let known = months.entry(&name[..at + letter.len_utf8()]).or_insert(Some(month));
            *known = known.filter(|&other| other == month);
        }
    }
    months
});

/// A date, a time of day, or both.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment<'a> {
    /// The date in each `DateOrder` in which it is one. A time alone has none.
    pub dates: [Option<Date>; 2],
    pub time: Option<Time<'a>>,
    /// `T` or a space, if there is both a date and a time.
    pub gap: Option<char>,
    pub is_iso: bool,
    pub has_short_year: bool,
    /// It could as well be a version or a sort code, like `1.2.10` or `20-11-05`.
    pub may_be_code: bool,
}

impl Moment<'_> {
    pub fn fits(&self, order: DateOrder) -> bool {
        self.is_time_alone() || self.dates[order as usize].is_some()
    }

    pub fn is_time_alone(&self) -> bool {
        self.dates == [None; 2]
    }

    pub fn write(&self, order: DateOrder, gap: char, out: &mut String) -> std::fmt::Result {
        self.dates[order as usize].map_or(Ok(()), |date| write!(out, "{date}"))?;
        out.extend(self.gap.map(|_| gap));
        self.time.map_or(Ok(()), |time| write!(out, "{time}"))
    }
}

pub fn parse(text: &str) -> Option<Moment<'_>> {
    let Some((mut moment, rest)) = iso_date(text).or_else(|| local_date(text)) else {
        let time = time::parse(text, &[':'])?;
        return Some(Moment { time: Some(time), is_iso: time.is_iso, ..Moment::default() });
    };
    if !rest.is_empty() {
        let clock = rest.strip_prefix(" at ").or(rest.strip_prefix([' ', 'T', ',', ':']))?;
        let time = time::parse(clock.trim_start(), &[':', '.'])?;
        moment.is_iso &= time.is_iso && matches!(rest.as_bytes(), [b' ' | b'T', b'0'..=b'9', ..]);
        moment.gap = Some(if rest.starts_with('T') { 'T' } else { ' ' });
        moment.time = Some(time);
    }
    Some(moment)
}

/// The date at the start, and the rest.
fn iso_date(text: &str) -> Option<(Moment<'_>, &str)> {
    let (date, rest) = text.split_at_checked(10)?;
    let fits = |(byte, form): (u8, &u8)| byte == *form || (*form == b'0' && byte.is_ascii_digit());
    if !date.bytes().zip(b"0000-00-00").all(fits) {
        return None;
    }
    let date =
        Date::new(date[..4].parse().ok()?, date[5..7].parse().ok()?, date[8..].parse().ok()?);
    Some((Moment { dates: [Some(date.ok()?); 2], is_iso: true, ..Moment::default() }, rest))
}

fn local_date(text: &str) -> Option<(Moment<'_>, &str)> {
    let (first, rest) = part(without_weekday(text))?;
    let (mark, rest) = separator(rest);
    let (second, rest) = part(rest)?;
    let (other_mark, rest) = separator(rest);
    let (third, rest) = part(rest)?;
    let is_name = |part: &str| part.starts_with(char::is_alphabetic);
    let named = is_name(first) || is_name(second);
    let marks = (mark.trim(), other_mark.trim());
    if !named
        && !matches!(marks, ("/", "/") | ("-", "-") | (".", ".") | ("年", "月") | ("년", "월"))
    {
        return None;
    }
    let year_first = first.len() == 4 && !is_name(first);
    let dates = if is_name(first) {
        [date(third, first, second); 2]
    } else if year_first || ["年", "년"].contains(&marks.0) {
        [date(first, second, third); 2]
    } else if named {
        [date(third, second, first); 2]
    } else {
        [date(third, second, first), date(third, first, second)]
    };
    let has_short_year = !year_first && third.len() <= 2;
    let is_german = mark == "." && first.len() == 2 && second.len() == 2;
    let may_be_code = has_short_year && !named && mark != "/" && !is_german;
    let rest =
        ["日", "일", " г.", "."].iter().find_map(|end| rest.strip_prefix(end)).unwrap_or(rest);
    let moment = Moment { dates, has_short_year, may_be_code, ..Moment::default() };
    (dates != [None; 2]).then_some((moment, rest))
}

fn letters(text: &str) -> (&str, &str) {
    text.split_at(text.find(|letter: char| !letter.is_alphabetic()).unwrap_or(text.len()))
}

fn without_weekday(text: &str) -> &str {
    let (word, rest) = letters(text);
    let begins = |day: &&str| day.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
    if word.len() >= 3 && WEEKDAYS.iter().any(begins) { separator(rest).1 } else { text }
}

/// The digits or letters at the start, and the rest.
fn part(text: &str) -> Option<(&str, &str)> {
    let (part, rest) =
        if text.starts_with(char::is_alphabetic) { letters(text) } else { digits(text) };
    (!part.is_empty()).then_some((part, rest))
}

/// The punctuation and fillers at the start, and the rest.
fn separator(text: &str) -> (&str, &str) {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(['-', '/', '.', ',', ' ', '\u{a0}']);
        match letters(rest) {
            (word, after) if FILLERS.contains(&word) => rest = after,
            _ => return text.split_at(text.len() - rest.len()),
        }
    }
}

fn date(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (4, year @ 1000..) => year,
        (2, year) => year + if year < PIVOT { 2000 } else { 1900 },
        _ => return None,
    };
    let short = |digits: &str| digits.parse().ok().filter(|_| digits.len() <= 2);
    let month = short(month).or_else(|| *MONTH_NAMED.get(month.to_lowercase().as_str())?)?;
    Date::new(year, month, short(day)?).ok()
}

/// Whether a reader would take this for a date or a time, such as `Mar-24` or `31/02/2024`.
pub fn resembles(text: &str) -> bool {
    static FORMS: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let forms = [
            "[0-9]{1,2}[-/. ]+[0-9]{1,2}[-/. ]+(19|20)?[0-9]{2}",
            "(19|20)[0-9]{2}[-/. ]+[0-9]{1,2}[-/. ]+[0-9]{1,2}",
            "([0-9]{1,2}[-/]|Q[1-4][-/ ])(19|20)[0-9]{2}",
            "(19|20)[0-9]{2}[-/](0?[1-9]|1[0-2])",
            "[0-9]{1,2}[-/. ]+[^ -@]{3,12}[-/., ]+(19|20)[0-9]{2}",
            "[0-9]{1,3}:[0-5][0-9]",
        ];
        Regex::new(&format!("^([^ -@]{{2,12}}[,.] )?({})([ T:,]|$)", forms.join("|"))).ok()
    });
    let has_digit = |word: &str| word.contains(|letter: char| letter.is_ascii_digit());
    let is_month = |word: &str| MONTH_NAMED.contains_key(word.to_lowercase().as_str());
    let words = || text.split(['-', '/', '.', ',', ' ']).filter(|word| !word.is_empty());
    let is_named = || {
        let others = words().filter(|word| !has_digit(word) && !is_month(word));
        others.count() <= words().count() / 3 && words().any(is_month)
    };
    // Most text is spared the regex, and most runs the building of it.
    let is_shaped = || {
        let numbers = text.split(|letter: char| !letter.is_ascii_digit());
        numbers.filter(|number| (1..=4).contains(&number.len())).count() > 1
            && FORMS.as_ref().is_some_and(|forms| forms.is_match(text))
    };
    text.len() <= 48 && has_digit(text) && (is_named() || is_shaped())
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
            ("4. 3. 2024 9.05.00", DayFirst, "2024-03-04 09:05:00"),
            ("2024/3/4T09:30", DayFirst, "2024-03-04T09:30"),
            ("4 March 2024", MonthFirst, "2024-03-04"),
            ("04-Mar-71", MonthFirst, "1971-03-04"),
            ("04MAR2024:21:05:00", DayFirst, "2024-03-04 21:05:00"),
            ("Sept. 4, 2024 12:30:01 AM", DayFirst, "2024-09-04 00:30:01"),
            ("Monday, March 4th, 2024 at 9:05\u{202f}PM", DayFirst, "2024-03-04 21:05"),
            ("Mon, 04 Mar 2024 09:05:00 GMT", DayFirst, "2024-03-04 09:05:00Z"),
            ("4. März 2024", MonthFirst, "2024-03-04"),
            ("1er févr. 2024", MonthFirst, "2024-02-01"),
            ("4 de diciembre de 2024", MonthFirst, "2024-12-04"),
            ("4 марта 2024 г.", MonthFirst, "2024-03-04"),
            ("2024年3月4日", DayFirst, "2024-03-04"),
            ("2024. 3. 4. 오후 3:05", DayFirst, "2024-03-04 15:05"),
            ("2024-03-04T10:00:00+05:30", DayFirst, "2024-03-04T10:00:00+05:30"),
            ("2024-03-04 10:00:00.25-08", DayFirst, "2024-03-04 10:00:00.25-08:00"),
            ("2024-03-04 10:00:00,25 +0530", DayFirst, "2024-03-04 10:00:00.25+05:30"),
            ("9:05 p. m.", DayFirst, "21:05"),
        ] {
            let (moment, mut written) = (parse(text).expect(text), String::new());
            moment.write(order, moment.gap.unwrap_or(' '), &mut written).unwrap();
            assert_eq!((written.as_str(), moment.is_iso), (iso, text == iso));
        }
    }

    #[test]
    fn impossible_days_and_addresses_are_not_dates() {
        for text in "30/02/2024|1 2 2024|1/2/2024 25:00|12 Main 99|4 jui 2024|9.05".split('|') {
            assert!(parse(text).is_none(), "{text}");
        }
    }
}
