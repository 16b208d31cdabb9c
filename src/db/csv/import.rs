//! Imports one file. The columns' kinds are judged from the first rows; if a later value does not
//! fit, they are judged from all rows and the import starts again. Memory does not grow with rows.

use std::fs::File;
use std::path::Path;

use encoding_rs::Encoding;
use rusqlite::types::Null;

use super::columns::{Evidence, Kind};
use super::records::{Record, Records, Syntax};
use super::shape::{self, HEAD, Shape};
use super::verdict::{Conventions, Verdict};
use super::{Fault, encoding, excerpt};
use crate::db::options::CsvOptions;
use crate::db::sqlite::Scratch;
use crate::db::{self, has_extension, quote};

const ROWS_JUDGED: u64 = 2000;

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
        let usual = if has_extension(self.path, &["tsv", "tab"]) { b'\t' } else { b',' };
        let mut shape = shape::detect(|byte| self.head(encoding, byte), usual, self.options)?;
        let mut notes = std::mem::take(&mut shape.notes);
        if guessed {
            let name = encoding.name();
            notes.push(format!("it was read as {name}; if letters look wrong, set `encoding`"));
        }
        let trim = self.options.trim.unwrap_or(shape.padded);
        let names = shape::column_names(&shape.header);
        let table = Table { import: &self, encoding, shape, names, trim };
        let loaded = table.load(scratch);
        if loaded.is_err() {
            // After a fault of the disk this fails too, and that fault is the one to report.
            drop(table.remove(scratch));
        }
        notes.extend(loaded?);
        Ok(notes)
    }

    fn records(
        &self,
        encoding: &'static Encoding,
        delimiter: Option<u8>,
    ) -> Result<Records<File>, Fault> {
        let syntax = Syntax { delimiter, quotes: self.options.quotes.unwrap_or(true) };
        Ok(Records::new(File::open(self.path)?, encoding, syntax))
    }

    /// The records up to a little way past the header, and the fault that ended them, if any.
    fn head(
        &self,
        encoding: &'static Encoding,
        delimiter: Option<u8>,
    ) -> (Vec<Record>, Option<Fault>) {
        const MOST_BYTES: u64 = 4 << 20;
        let mut head: Vec<Record> = Vec::new();
        let mut read = || {
            let mut records = self.records(encoding, delimiter)?;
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

/// A file whose shape is known.
struct Table<'a> {
    import: &'a Import<'a>,
    encoding: &'static Encoding,
    shape: Shape,
    names: Vec<String>,
    trim: bool,
}

impl Table<'_> {
    fn load(&self, scratch: &Scratch) -> Result<Vec<String>, Fault> {
        for rows in [ROWS_JUDGED, u64::MAX] {
            let (verdicts, saw_all) = self.judge(rows)?;
            if !saw_all && verdicts.iter().any(|verdict| verdict.is_guess) {
                continue;
            }
            if let Some(mut notes) = self.insert(scratch, &verdicts)? {
                for (name, verdict) in self.names.iter().zip(&verdicts) {
                    notes.extend(verdict.notes.iter().map(|note| format!("in {name}, {note}")));
                }
                return Ok(notes);
            }
            self.remove(scratch)?;
        }
        Err(Fault::File("it changed while it was read; open it again".into()))
    }

    fn remove(&self, scratch: &Scratch) -> db::Result<()> {
        let sql = format!("DROP TABLE IF EXISTS {}", quote(self.import.table));
        scratch.writer().execute_batch(&sql).map_err(Scratch::explain)
    }

    /// Visits the rows of data until `visit` returns false. Returns the notes on them if it never did.
    fn each_row(
        &self,
        mut visit: impl FnMut(&Record) -> Result<bool, Fault>,
    ) -> Result<Option<Vec<String>>, Fault> {
        let mut records = self.import.records(self.encoding, self.shape.delimiter)?;
        let (mut record, mut last) = (Record::default(), Record::default());
        let (mut reported, mut first_short, mut first_hiding) = (0, None, None);
        let doubts_quotes =
            self.shape.delimiter == Some(b'\t') && self.import.options.quotes.is_none();
        let width = self.names.len();
        let named = self.shape.header.iter().rposition(|name| !name.is_empty()).unwrap_or(0) + 1;
        while records.read(&mut record)? {
            if reported != records.bytes_read {
                reported = records.bytes_read;
                (self.import.advance)(reported)?;
            }
            if record.line <= self.shape.header_line || record.is_blank() {
                continue;
            }
            if record.len() > width && record.extent() > width {
                return Err(Fault::File(format!(
                    "line {} has {} fields but the header has {width}; put quotes around values \
                     that hold the delimiter, or set `delimiter` or `header`",
                    record.line,
                    record.extent()
                )));
            }
            if record.len() < named {
                first_short.get_or_insert(record.line);
            }
            if doubts_quotes && record.may_hide_rows() {
                first_hiding.get_or_insert(record.line);
            }
            if !visit(&record)? {
                return Ok(None);
            }
            std::mem::swap(&mut record, &mut last);
        }
        let short = first_short.map(|line| format!("line {line} lacks fields, which became NULL"));
        let hiding = first_hiding.map(|line| {
            format!("a quote joins line {line} to the next; if it is text, set `quotes = false`")
        });
        let damaged = records.damaged.then(|| {
            format!("bytes that are not {} became \u{fffd}; check `encoding`", self.encoding.name())
        });
        Ok(Some([short, hiding, damaged, total_note(&last)].into_iter().flatten().collect()))
    }

    /// A field, unless it is NULL.
    fn field<'r>(&self, record: &'r Record, position: usize) -> Option<&'r str> {
        let field = record.get(position, self.trim);
        let is_null = self.import.options.null.iter().any(|null| null == field.trim());
        (!field.is_empty() && !is_null).then_some(field)
    }

    /// What each column is, by its first `rows` values, and whether there are no more.
    fn judge(&self, mut rows: u64) -> Result<(Vec<Verdict>, bool), Fault> {
        let mut columns = vec![Evidence::default(); self.names.len()];
        let ended = self.each_row(|record| {
            for (position, column) in columns.iter_mut().enumerate() {
                if let Some(field) = self.field(record, position) {
                    column.see(field, record.line);
                }
            }
            rows -= 1;
            Ok(rows > 0)
        })?;
        let options = self.import.options;
        let conventions = Conventions::new(&columns, self.shape.delimiter == Some(b';'), options);
        let verdicts = columns.iter().zip(&self.names).map(|(column, name)| {
            if options.text.iter().any(|listed| listed.eq_ignore_ascii_case(name)) {
                Verdict { kind: Kind::Text, notes: Vec::new(), is_guess: false }
            } else {
                conventions.judge(column)
            }
        });
        Ok((verdicts.collect(), ended.is_some()))
    }

    /// Creates and fills the table. Returns `None` on meeting a value that is not of its kind.
    fn insert(
        &self,
        scratch: &Scratch,
        verdicts: &[Verdict],
    ) -> Result<Option<Vec<String>>, Fault> {
        // A column with neither name nor values is just a stray delimiter.
        let is_real =
            |&at: &usize| verdicts[at].kind != Kind::Empty || !self.shape.header[at].is_empty();
        let (kept, dropped): (Vec<_>, Vec<_>) = (0..verdicts.len()).partition(is_real);
        if kept.is_empty() {
            return Err(Fault::File("it is empty".into()));
        }
        let define =
            |&at: &usize| format!("{} {}", quote(&self.names[at]), verdicts[at].kind.declared());
        let (table, columns) =
            (quote(self.import.table), kept.iter().map(define).collect::<Vec<_>>());
        let create = format!("CREATE TABLE {table} ({})", columns.join(", "));
        scratch.writer().execute_batch(&create).map_err(Scratch::explain)?;
        let insert = format!("INSERT INTO {table} VALUES ({})", vec!["?"; kept.len()].join(", "));
        let mut insert = scratch.writer().prepare(&insert).map_err(Scratch::explain)?;
        let mut spare = String::new();
        self.each_row(|record| {
            for (place, &position) in (1..).zip(&kept) {
                let kind = verdicts[position].kind;
                match self.field(record, position).map(|field| kind.convert(field, &mut spare)) {
                    None => insert.raw_bind_parameter(place, Null),
                    Some(Some(value)) => insert.raw_bind_parameter(place, value),
                    Some(None) => return Ok(false),
                }
                .map_err(Scratch::explain)?;
            }
            insert.raw_execute().map_err(Scratch::explain)?;
            Ok(dropped.iter().all(|&position| self.field(record, position).is_none()))
        })
    }
}

fn total_note(last: &Record) -> Option<String> {
    let label = last.words().find(|word| !word.is_empty())?;
    let totals = ["total", "totals", "grand total", "sum"];
    totals.iter().any(|total| total.eq_ignore_ascii_case(label.trim_end_matches(':'))).then(|| {
        let (line, label) = (last.line, excerpt(label));
        format!("line {line} ({label}) was kept as a row; delete it if it sums the others")
    })
}
