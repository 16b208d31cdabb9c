//! Imports one file: finds its encoding, its escapes and its shape, and has its rows loaded.

use std::fs::File;
use std::path::Path;

use encoding_rs::Encoding;

use super::reader::{CHUNK, Reader};
use super::record::{Record, Syntax};
use super::shape::{self, HEAD};
use super::table::{self, Report, Table};
use super::{Fault, encoding};
use crate::db::options::{CsvOptions, Escapes};
use crate::db::sqlite::Scratch;
use crate::db::{self, has_extension};

pub struct Import<'a> {
    pub path: &'a Path,
    pub table: &'a str,
    pub options: &'a CsvOptions,
    /// Is told how many bytes have been read, and may call the import off.
    pub advance: &'a dyn Fn(u64) -> db::Result<()>,
}

impl Import<'_> {
    /// Returns what the user should know about the file.
    pub fn run(self, scratch: &Scratch) -> Result<Vec<String>, Fault> {
        if !self.path.metadata()?.is_file() {
            return Err(Fault::File("it is not an ordinary file; save it as one".into()));
        }
        let chosen = self.options.encoding.map(|charset| charset.0);
        let (encoding, guessed) =
            encoding::detect(File::open(self.path)?, chosen, || (self.advance)(0))?;
        let load = |escapes| self.load(scratch, encoding, escapes);
        let loaded = match self.options.escapes {
            Some(escapes) => load(escapes),
            None => with_likeliest_escapes(load, self.begins_as_dump(encoding)?),
        };
        if loaded.is_err() {
            // After a fault of the disk this fails too, and that fault is the one to report.
            drop(table::remove(scratch, self.table));
        }
        let name = encoding.name();
        let guess = guessed
            .then(|| format!("it was read as {name}; if letters look wrong, set `encoding`"));
        Ok(guess.into_iter().chain(loaded?.notes).collect())
    }

    fn load(
        &self,
        scratch: &Scratch,
        encoding: &'static Encoding,
        escapes: Escapes,
    ) -> Result<Report, Fault> {
        let Self { path, table: name, options, advance } = *self;
        let records = |delimiter| {
            let syntax = Syntax { delimiter, quotes: options.quotes.unwrap_or(true), escapes };
            Ok(Reader::new(File::open(path)?, encoding, syntax))
        };
        let usual = if has_extension(path, &["tsv", "tab"]) { b'\t' } else { b',' };
        let shape = shape::detect(|delimiter| self.head(|| records(delimiter)), usual, options)?;
        let (columns, records) = (shape::column_names(&shape.header), &|| records(shape.delimiter));
        let table = Table { name, shape: &shape, columns, options, records, advance };
        let report = table.load(scratch)?;
        Ok(Report { notes: [shape.notes.clone(), report.notes].concat(), ..report })
    }

    /// Knowing this spares a dump the reading without escapes.
    fn begins_as_dump(&self, encoding: &'static Encoding) -> Result<bool, Fault> {
        let mut record = Record::default();
        for delimiter in [b'\t', b','].map(Some) {
            let syntax = Syntax { delimiter, quotes: false, escapes: Escapes::None };
            let mut records = Reader::new(File::open(self.path)?, encoding, syntax);
            while records.bytes_read <= CHUNK as u64 && records.read(&mut record).unwrap_or(false) {
            }
            if records.backslashes.is_dump() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The records up to a little way past the header, and the fault that ended them, if any.
    fn head(&self, open: impl Fn() -> Result<Reader<File>, Fault>) -> (Vec<Record>, Option<Fault>) {
        const MOST_BYTES: u64 = 4 << 20;
        let mut head: Vec<Record> = Vec::new();
        let mut read = || {
            let mut records = open()?;
            let mut record = Record::default();
            while head.len() < HEAD && records.read(&mut record)? {
                let repeats_gap = record.is_blank() && head.last().is_some_and(Record::is_blank);
                if !repeats_gap && record.line >= self.options.header.unwrap_or(0) {
                    head.push(record.clone());
                }
                if records.bytes_read > MOST_BYTES && head.len() > 2 {
                    break;
                }
            }
            Ok(())
        };
        let fault = read().err();
        (head, fault)
    }
}

/// Loads a file without escapes, unless it is a dump or its quotes add up only with them.
fn with_likeliest_escapes(
    load: impl Fn(Escapes) -> Result<Report, Fault>,
    begins_as_dump: bool,
) -> Result<Report, Fault> {
    if begins_as_dump
        && let Some(report) = fitting(&load, Escapes::All)?
        && report.backslashes.is_dump()
    {
        return Ok(report);
    }
    let plain = load(Escapes::None);
    let candidates: &[Escapes] = match plain.as_ref().map(|report| report.backslashes) {
        Err(Fault::File(_)) => &[Escapes::Quotes, Escapes::All],
        Ok(seen) if seen.is_dump() => &[Escapes::All],
        Ok(seen) if seen.quote && seen.stray_quote => &[Escapes::Quotes],
        _ => &[],
    };
    for &escapes in candidates {
        if let Some(report) = fitting(&load, escapes)? {
            return Ok(report);
        }
    }
    // A trial has replaced the table.
    let is_replaced = plain.is_ok() && !candidates.is_empty();
    let mut report = if is_replaced { load(Escapes::None) } else { plain }?;
    if is_replaced || report.backslashes.may_be_escapes() {
        let note = "backslashes were read as text; if they are escapes, set `escapes`";
        report.notes.push(note.into());
    }
    Ok(report)
}

/// Loads a file with these escapes. `None` if they do not explain its backslashes and quotes.
fn fitting(
    load: impl Fn(Escapes) -> Result<Report, Fault>,
    escapes: Escapes,
) -> Result<Option<Report>, Fault> {
    let mut report = match load(escapes) {
        Err(Fault::File(_)) => return Ok(None),
        loaded => loaded?,
    };
    let seen = report.backslashes;
    let fits =
        if seen.is_dump() { escapes == Escapes::All } else { seen.known && !seen.stray_quote };
    let note = "backslashes were read as escapes; if they are text, set `escapes = \"none\"`";
    report.notes.push(note.into());
    Ok(fits.then_some(report))
}
