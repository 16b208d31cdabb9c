//! Writes a workbook's sheet as CSV with a line for each row, so that it is imported like any file.

use std::collections::BTreeSet;
use std::io::Write;

use calamine::{CellErrorType, Data};

use super::workbook::{MOST_BYTES, Place, Workbook, too_large};
use super::{Fault, excerpt, number};
use crate::db;
use crate::db::options::{Charset, CsvOptions, Decimal, Delimiter, Escapes};

/// The user's options, with those that describe the text written here.
pub fn options(own: CsvOptions) -> CsvOptions {
    CsvOptions {
        delimiter: Some(Delimiter(b',')),
        encoding: Some(Charset(encoding_rs::UTF_8)),
        decimal: Some(Decimal::Point),
        quotes: Some(true),
        escapes: Some(Escapes::None),
        ..own
    }
}

/// Returns what the user should know of the sheet, or `None` if it is empty.
pub fn write(
    book: &mut Workbook,
    sheet: &str,
    out: &mut impl Write,
    check: &dyn Fn() -> db::Result<()>,
) -> Result<Option<Vec<String>>, Fault> {
    let mut used = BTreeSet::new();
    book.each_cell(sheet, |(_, column), _| {
        used.insert(column);
        Ok(check()?)
    })?;
    let used: Vec<u32> = used.into_iter().collect();
    let Some(last) = used.len().checked_sub(1) else { return Ok(None) };
    let (mut doubts, mut bytes) = (Doubts::default(), 0);
    let mut previous: Option<(u32, usize)> = None;
    let mut put = |text: &str| {
        bytes += text.len() as u64;
        if bytes > MOST_BYTES { Err(too_large()) } else { Ok(out.write_all(text.as_bytes())?) }
    };
    book.each_cell(sheet, |place @ (row, column), data| {
        let field = used.partition_point(|&it| it < column);
        let (lines, from) = match previous.replace((row, field)) {
            None => (row, 0),
            Some(before) if before >= (row, field) => {
                return Err(Fault::File("its cells are out of order; save it again".into()));
            }
            Some((above, from)) if above == row => (0, from),
            Some((above, from)) => {
                put(&",".repeat(last - from))?;
                (row - above, 0)
            }
        };
        (0..lines).try_for_each(|_| put("\n"))?;
        put(&",".repeat(field - from))?;
        doubts.see(place, data);
        put(&spelled(data))?;
        Ok(check()?)
    })?;
    put(&",".repeat(previous.map_or(0, |(_, from)| last - from)))?;
    out.flush()?;
    Ok(Some([doubts.error, doubts.unsaved, doubts.mark].into_iter().flatten().collect()))
}

/// A note on the first cell of each kind that may not mean what it became.
#[derive(Default)]
struct Doubts {
    error: Option<String>,
    unsaved: Option<String>,
    mark: Option<String>,
}

impl Doubts {
    fn see(&mut self, place: Place, data: &Data) {
        let amount = |text: &str, mark| number::parse(text.trim(), mark).map(|it| it.amount);
        match data {
            Data::Error(CellErrorType::GettingData) => self.unsaved.get_or_insert_with(|| {
                format!(
                    "formulas such as that in {} have no saved result and became NULL; open the \
                     file in a spreadsheet and save it",
                    address(place)
                )
            }),
            Data::Error(error) => self.error.get_or_insert_with(|| {
                format!("errors such as {error} in {} became NULL", address(place))
            }),
            Data::String(text)
                if let Some(point) = amount(text, Decimal::Point)
                    && amount(text, Decimal::Comma).is_some_and(|comma| comma != point) =>
            {
                self.mark.get_or_insert_with(|| {
                    format!(
                        "{} in {} is text; as a number, it is read with a decimal point",
                        excerpt(text),
                        address(place)
                    )
                })
            }
            _ => return,
        };
    }
}

/// Such as `AB12`.
fn address((row, column): Place) -> String {
    let places = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<_> = places.map(|it| char::from(b'A' + (it % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), u64::from(row) + 1)
}

fn spelled(data: &Data) -> String {
    match data {
        Data::String(text) if text.contains([',', '"', '\n', '\r']) => {
            format!("\"{}\"", text.replace('"', "\"\""))
        }
        Data::String(text) => text.clone(),
        Data::Int(number) => number.to_string(),
        Data::Float(number) if number.fract() == 0.0 && number.abs() < 1e18 => number.to_string(),
        // A spreadsheet shows and compares 15 digits, so that 0.1 + 0.2 is 0.3 there.
        Data::Float(number) => {
            format!("{:?}", format!("{number:.14e}").parse().unwrap_or(*number))
        }
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        Data::DateTime(moment) if moment.is_duration() || moment.as_f64() < 1.0 => {
            clock((moment.as_f64() * 86_400.0).round() as i64)
        }
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let date = format!("{year:04}-{month:02}-{day:02}");
            match (hour, minute, second, milli) {
                (0, 0, 0, 0) => date,
                (.., 0) => format!("{date} {hour:02}:{minute:02}:{second:02}"),
                _ => format!("{date} {hour:02}:{minute:02}:{second:02}.{milli:03}"),
            }
        }
        Data::DateTimeIso(text) => text.trim_end_matches("T00:00:00").replace('T', " "),
        Data::DurationIso(text) => match text.parse::<jiff::SignedDuration>() {
            Ok(time) => clock(time.as_secs_f64().round() as i64),
            Err(_) => spelled(&Data::String(text.clone())),
        },
        Data::Error(_) | Data::Empty => String::new(),
    }
}

fn clock(seconds: i64) -> String {
    let (sign, seconds) = (if seconds < 0 { "-" } else { "" }, seconds.unsigned_abs());
    format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
