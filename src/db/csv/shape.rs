//! Finds the table in a file from its first records: the delimiter, the header and the names.
//! Titles and comments above the header are passed over, with a note.

use std::collections::HashSet;

use super::record::Record;
use super::{Fault, date, excerpt, number, unused};
use crate::db::options::{CsvOptions, Decimal};

/// How many records that are not blank the shape is judged by.
pub const HEAD: usize = 60;
const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

pub struct Shape {
    /// `None` for a file of one column.
    pub delimiter: Option<u8>,
    /// The data starts after this line.
    pub header_line: u64,
    /// The header's fields, which may be blank or repeated.
    pub header: Vec<String>,
    /// The header has spaces around its names, so the values are padded too.
    pub padded: bool,
    pub notes: Vec<String>,
}

/// A record, and whether a blank line is above it.
struct Line {
    record: Record,
    after_gap: bool,
}

/// `head` reads the first records with a given delimiter, as far as that goes.
pub fn detect(
    head: impl Fn(Option<u8>) -> (Vec<Record>, Option<Fault>),
    usual: u8,
    options: &CsvOptions,
) -> Result<Shape, Fault> {
    let (usual_head, mut fault) = head(Some(usual));
    let hint = usual_head.first().and_then(|first| hinted(first, usual));
    let from = options.header.unwrap_or(0).max(if hint.is_some() { 2 } else { 0 });
    let stated = options.delimiter.map(|delimiter| delimiter.0).or(hint);
    let read = |delimiter| lines(head(delimiter).0, from);
    let (mut delimiter, mut lines) = match stated {
        Some(_) => (stated, read(stated)),
        None => match likeliest(&head, from) {
            Some((byte, lines)) => (Some(byte), lines),
            None => match fault.take() {
                Some(fault) => return Err(fault),
                None => (None, read(None)),
            },
        },
    };
    let mut position = if options.header.is_some() { 0 } else { header_position(&lines) };
    // A name over lines like `1,5`, `a;b` or `Oxmoor, Bel` heads one column, and is no title.
    if let [first, second, ..] = &lines[..]
        && stated.is_none()
        && delimiter.is_some()
        && (first.record.len(), second.after_gap) == (1, false)
        && (options.header > Some(0)
            || is_prose(&lines[1..])
            || (position <= 1
                && !(is_wordy(&second.record) && (delimiter == Some(usual) || is_title(&lines)))))
    {
        (delimiter, lines, position) = (None, read(None), 0);
    }
    if lines.is_empty() {
        let cause =
            if options.header > Some(1) { "it ends before its header" } else { "it is empty" };
        return Err(fault.unwrap_or(Fault::File(cause.into())));
    }
    Ok(describe(delimiter, &lines, position, options))
}

/// The delimiter that splits the most records alike. Of two that do equally well, the one that is
/// rarer inside values wins.
fn likeliest(
    head: impl Fn(Option<u8>) -> (Vec<Record>, Option<Fault>),
    from: u64,
) -> Option<(u8, Vec<Line>)> {
    let readings = DELIMITERS.into_iter().rev().filter_map(|byte| {
        let (records, fault) = head(Some(byte));
        let lines = lines(records, from);
        let (alike, width) = fit(&lines)?;
        let share = 100 * alike / (lines.len() + usize::from(fault.is_some()));
        Some(((share, width), byte, lines))
    });
    readings.max_by_key(|(rank, ..)| *rank).map(|(_, byte, lines)| (byte, lines))
}

/// Excel's `sep=;` line.
fn hinted(first: &Record, usual: u8) -> Option<u8> {
    match first.get(0, false).strip_prefix("sep=")?.as_bytes() {
        [] if first.len() == 2 => Some(usual),
        &[byte] if byte != b'"' => Some(byte),
        _ => None,
    }
}

fn lines(records: Vec<Record>, from: u64) -> Vec<Line> {
    let mut gap = false;
    let lines = records.into_iter().filter(|record| record.line >= from).filter_map(|record| {
        let after_gap = std::mem::replace(&mut gap, record.is_blank());
        (!gap).then_some(Line { record, after_gap })
    });
    lines.collect()
}

/// How many records have the commonest number of fields, and that number. `None` if the delimiter
/// splits neither the first record nor most of them.
fn fit(lines: &[Line]) -> Option<(usize, usize)> {
    let widths = || lines.iter().map(|line| line.record.len());
    let fits = widths().filter(|&width| width > 1);
    let best = fits.map(|width| (widths().filter(|&own| own == width).count(), width)).max()?;
    let ends_split = widths().next() > Some(1) || widths().rev().take(2).all(|own| own == best.1);
    (ends_split || best.0 * 2 > lines.len()).then_some(best)
}

/// Which line is the header: the first, unless that is too sparse to be one.
fn header_position(lines: &[Line]) -> usize {
    let body = &lines[lines.len() / 2..];
    let mut extents: Vec<_> = body.iter().map(|line| line.record.extent()).collect();
    extents.sort_unstable();
    let Some(&width) = extents.get(extents.len() / 2) else { return 0 };
    let is_short = |line: &Line| line.record.len() < width;
    let is_sparse = |line: &Line| {
        let filled = line.record.words().filter(|word| !word.is_empty()).count();
        let indented = line.record.get(0, true).is_empty() && line.record.extent() >= width;
        let comment = line.record.get(0, true).starts_with("# ");
        is_short(line) || comment || (filled * 2 <= width && !indented)
    };
    let Some(full) = lines.iter().position(|line| !is_sparse(line)) else { return 0 };
    let is_header = |line: &Line| !is_sparse(line) && is_wordy(&line.record);
    // Lines like `Exported,2024-01-31` may fill a narrow table's width, above a blank line.
    let below_gap = lines.iter().take(HEAD / 4).position(|line| line.after_gap && is_header(line));
    let below_gap = below_gap.filter(|&at| !lines[..at].iter().any(is_header) || at == full);
    match below_gap {
        _ if full == 0 => 0,
        Some(position) => position,
        None if lines[full].after_gap || (is_short(&lines[0]) && lines[0].record.len() == 1) => {
            full
        }
        None if is_wordy(&lines[full].record) && (full > 1 || is_title(lines)) => full,
        None => 0,
    }
}

/// Whether the first line is a title and not a header that lacks names: it is several words, or
/// the line below it is words above numbers.
fn is_title(lines: &[Line]) -> bool {
    lines.first().is_some_and(|line| line.record.words().any(|word| word.contains(' ')))
        || lines.get(2).is_some_and(|line| !is_wordy(&line.record))
}

/// Whether the delimiters are punctuation: a space follows each, and no line of words heads a
/// column of figures.
fn is_prose(lines: &[Line]) -> bool {
    let records = || lines.iter().map(|line| &line.record);
    let is_spaced =
        |record: &Record| (1..record.len()).all(|at| record.get(at, false).starts_with(' '));
    let mut split = records().filter(|record| record.len() > 1);
    let is_headed = split.next().is_some_and(is_wordy)
        && split.next().is_some_and(|second| !is_wordy(second))
        && !split.any(is_wordy);
    records().all(is_spaced) && !is_headed
}

fn is_date(word: &str) -> bool {
    date::parse(word).is_some_and(|moment| !moment.may_be_code)
}

fn is_figure(word: &str) -> bool {
    let is_number = |mark| number::parse(word, mark).is_some() && !number::has_leading_zero(word);
    is_number(Decimal::Point) || is_number(Decimal::Comma) || is_date(word)
}

fn is_wordy(record: &Record) -> bool {
    !record.words().any(is_figure)
}

/// Whether the first record has figures wherever the second has. Years, months and pandas'
/// `0,1,2` are figures that do head columns.
fn is_data(first: &Record, second: &Record) -> bool {
    let year = |word: &str| word.parse().is_ok_and(|year: u16| (1900..2100).contains(&year));
    let pairs = || first.words().zip(second.words()).filter(|(_, below)| is_figure(below));
    let heads = |(own, below)| (year(own) && !year(below)) || (is_date(own) && !is_date(below));
    let counted = first.words().filter(|word| !word.is_empty()).zip(0..);
    let counts = first.len() > 1 && counted.into_iter().all(|(word, n)| word.parse() == Ok(n));
    pairs().next().is_some()
        && pairs().all(|(own, _)| is_figure(own))
        && !pairs().any(heads)
        && !counts
}

fn describe(delimiter: Option<u8>, lines: &[Line], position: usize, options: &CsvOptions) -> Shape {
    let first = &lines[position].record;
    let mut notes = Vec::new();
    if position > 0 {
        let (line, title) = (first.line, excerpt(lines[0].record.get(0, true)));
        notes.push(format!(
            "the table starts on line {line}, and what is above it ({title}) was skipped; \
             if that is wrong, set `header` to the line of the column names"
        ));
    }
    let guessed_absent = options.header.is_none()
        && lines.get(position + 1).is_some_and(|second| is_data(first, &second.record));
    if guessed_absent {
        let line = first.line;
        notes.push(format!("line {line} was read as data; if it is names, set `header = {line}`"));
    }
    let absent = guessed_absent || options.header == Some(0);
    let widest = lines.iter().map(|line| line.record.len()).max().unwrap_or(0);
    let is_padded = |position| first.get(position, false) != first.get(position, true);
    Shape {
        delimiter,
        header_line: first.line - u64::from(absent),
        header: if absent {
            vec![String::new(); widest]
        } else {
            first.words().map(name).collect()
        },
        padded: !absent && (0..first.len()).any(is_padded),
        notes,
    }
}

/// A spreadsheet's heading may be broken over lines.
fn name(heading: &str) -> String {
    let parts = heading.split(['\r', '\n', '\0']).map(str::trim).filter(|part| !part.is_empty());
    parts.collect::<Vec<_>>().join(" ")
}

/// A distinct name for each column. Names that the file gives come first, so they are kept.
pub fn column_names(header: &[String]) -> Vec<String> {
    let mut taken = HashSet::new();
    let given: Vec<bool> = header
        .iter()
        .map(|name| !name.is_empty() && taken.insert(name.to_ascii_lowercase()))
        .collect();
    let names = header.iter().zip(given).zip(1..).map(|((name, given), number)| match given {
        true => name.clone(),
        false if name.is_empty() => unused(&mut taken, format!("column{number}")),
        false => unused(&mut taken, name.clone()),
    });
    names.collect()
}
