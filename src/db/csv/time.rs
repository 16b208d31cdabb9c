//! Reads a time of day, and writes it as SQLite's functions expect it: `09:05:00.5+01:00`.

use std::fmt;

const MORNING: [&str; 6] = ["am", "a.m.", "a. m.", "上午", "午前", "오전"];
const AFTERNOON: [&str; 6] = ["pm", "p.m.", "p. m.", "下午", "午後", "오후"];

#[derive(Clone, Copy, Debug)]
pub struct Time<'a> {
    hour: u8,
    minute: &'a str,
    second: Option<&'a str>,
    fraction: Option<&'a str>,
    pub zone: Zone,
    /// It was written just as it is displayed.
    pub is_iso: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Zone {
    Local,
    Utc,
    /// A sign, hours and minutes.
    Offset(char, u8, u8),
}

/// `marks` are what may stand between hours, minutes and seconds.
pub fn parse<'a>(text: &'a str, marks: &[char]) -> Option<Time<'a>> {
    let (half_before, rest) = strip_half(text);
    let (hour, rest) = digits(rest.trim_start());
    let (minute, rest) = sixtieths(rest, marks)?;
    let (second, rest) = sixtieths(rest, marks).map_or((None, rest), |(s, rest)| (Some(s), rest));
    let (fraction, tail) = match rest.strip_prefix(['.', ',']).map(digits) {
        Some((fraction, tail)) if second.is_some() && !fraction.is_empty() => {
            (Some(fraction), tail)
        }
        _ => (None, rest),
    };
    let (half_after, zone_text) = strip_half(tail.trim_start());
    let zone = zone(zone_text.trim_start())?;
    let half = half_before.or(half_after);
    let is_iso = half.is_none()
        && hour.len() == 2
        && text.as_bytes().get(2) == Some(&b':')
        && !rest.starts_with(',')
        && matches!(tail.as_bytes(), [] | [b'Z'] | [b'+' | b'-', _, _, b':', _, _]);
    let hour = match (hour.parse::<u8>().ok().filter(|_| hour.len() <= 2)?, half) {
        (hour @ 0..24, None) => hour,
        (hour @ 1..=12, Some(start)) => start + hour % 12,
        _ => return None,
    };
    Some(Time { hour, minute, second, fraction, zone, is_iso })
}

/// The digits at the start, and the rest.
pub fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn sixtieths<'a>(text: &'a str, marks: &[char]) -> Option<(&'a str, &'a str)> {
    let (number, rest) = digits(text.strip_prefix(marks)?);
    matches!(number.as_bytes(), [b'0'..=b'5', _]).then_some((number, rest))
}

/// The hour at which the named half of the day starts, and the rest.
fn strip_half(text: &str) -> (Option<u8>, &str) {
    if !text.starts_with(char::is_alphabetic) {
        return (None, text);
    }
    let strip = |names: [&str; 6], start| {
        names.into_iter().find_map(|name| {
            let (own, rest) = text.split_at_checked(name.len())?;
            own.eq_ignore_ascii_case(name).then_some((Some(start), rest))
        })
    };
    strip(MORNING, 0).or_else(|| strip(AFTERNOON, 12)).unwrap_or((None, text))
}

fn zone(text: &str) -> Option<Zone> {
    let offset = match text {
        "" => return Some(Zone::Local),
        "Z" | "UTC" | "GMT" => return Some(Zone::Utc),
        _ => text.strip_prefix("UTC").or(text.strip_prefix("GMT")).unwrap_or(text),
    };
    let sign = offset.chars().next().filter(|sign| "+-".contains(*sign))?;
    let (hours, minutes) = match digits(&offset[1..]) {
        (both, "") if both.len() == 4 => both.split_at(2),
        (hours, "") => (hours, "0"),
        (hours, rest) => (hours, sixtieths(rest, &[':']).filter(|(_, rest)| rest.is_empty())?.0),
    };
    let (hours, minutes) =
        (hours.parse().ok().filter(|_| hours.len() == 2)?, minutes.parse().ok()?);
    (hours <= 14 && minutes < 60).then_some(Zone::Offset(sign, hours, minutes))
}

impl fmt::Display for Time<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{}", self.hour, self.minute)?;
        self.second.map_or(Ok(()), |second| write!(f, ":{second}"))?;
        self.fraction.map_or(Ok(()), |fraction| write!(f, ".{fraction}"))?;
        match self.zone {
            Zone::Local => Ok(()),
            Zone::Utc => f.write_str("Z"),
            Zone::Offset(sign, hours, minutes) => write!(f, "{sign}{hours:02}:{minutes:02}"),
        }
    }
}
