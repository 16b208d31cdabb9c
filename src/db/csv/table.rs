//! Loads the rows of a file whose shape is known. They are stored by what the first rows suggest
//! while the evidence of all is gathered. If that overturns a plan, they are stored again.

use std::fs::File;

use super::escapes::Backslashes;
use super::evidence::{Evidence, Reading};
use super::groups::Groups;
use super::kind::{Kind, Plan};
use super::reader::Reader;
use super::record::{Field, Record};
use super::shape::Shape;
use super::verdict::{self, Verdict};
use super::writer::Writer;
use super::{Fault, excerpt, notes};
use crate::db::options::{CsvOptions, lists};
use crate::db::sqlite::Scratch;
use crate::db::{self, quote};

const FIRST_ROWS: u64 = 2000;

pub struct Table<'a> {
    pub name: &'a str,
    pub shape: &'a Shape,
    pub columns: Vec<String>,
    pub options: &'a CsvOptions,
    /// Starts to read the file from its beginning.
    pub records: &'a dyn Fn() -> Result<Reader<File>, Fault>,
    /// Is told how many bytes have been read, and may call the import off.
    pub advance: &'a dyn Fn(u64) -> db::Result<()>,
}

/// What reading the rows showed.
pub struct Report {
    pub notes: Vec<String>,
    pub backslashes: Backslashes,
}

struct Survey {
    columns: Vec<Evidence>,
    groups: Groups,
    report: Report,
}

pub fn remove(scratch: &Scratch, table: &str) -> db::Result<()> {
    let sql = format!("DROP TABLE IF EXISTS {}", quote(table));
    scratch.writer().execute_batch(&sql).map_err(Scratch::explain)
}

impl Table<'_> {
    pub fn load(&self, scratch: &Scratch) -> Result<Report, Fault> {
        let mut verdicts = self.judge(&self.survey(FIRST_ROWS, &mut None)?);
        for _ in 0..2 {
            remove(scratch, self.name)?;
            let mut writer = self.create(scratch, &verdicts)?;
            let survey = self.survey(u64::MAX, &mut writer)?;
            let is_stored = writer.map(Writer::finish).transpose().map_err(Scratch::explain)?;
            let assumed = std::mem::replace(&mut verdicts, self.judge(&survey));
            let holds =
                |at: usize| verdicts[at].plan.agrees(&assumed[at].plan, &survey.columns[at].gaps);
            if is_stored.is_some() && (0..verdicts.len()).all(holds) {
                let mut report = survey.report;
                for (name, verdict) in self.columns.iter().zip(&verdicts) {
                    report
                        .notes
                        .extend(verdict.notes.iter().map(|note| format!("in {name}, {note}")));
                }
                return Ok(report);
            }
            if self.kept(&verdicts).iter().all(Option::is_none) {
                return Err(Fault::File("it is empty".into()));
            }
        }
        Err(Fault::File("it changed while it was read; open it again".into()))
    }

    /// A column with neither name nor values is just a stray delimiter.
    fn kept<'v>(&self, verdicts: &'v [Verdict]) -> Vec<Option<(&str, &'v Plan)>> {
        let column = |(at, Verdict { plan, .. }): (usize, &'v Verdict)| {
            let is_real = plan.kind != Kind::Empty || !self.shape.header[at].is_empty();
            is_real.then_some((self.columns[at].as_str(), plan))
        };
        verdicts.iter().enumerate().map(column).collect()
    }

    fn create<'w>(
        &self,
        scratch: &'w Scratch,
        verdicts: &'w [Verdict],
    ) -> db::Result<Option<Writer<'w>>> {
        let kept = self.kept(verdicts);
        let create = || Writer::create(scratch.writer(), self.name, &kept);
        kept.iter().any(Option::is_some).then(create).transpose().map_err(Scratch::explain)
    }

    fn judge(&self, survey: &Survey) -> Vec<Verdict> {
        let semicolons = self.shape.delimiter == Some(b';');
        let mut verdicts = verdict::judge(&survey.columns, &self.columns, semicolons, self.options);
        for (position, verdict) in verdicts.iter_mut().enumerate() {
            let (fill, is_called_for) = survey.groups.fill(position);
            if lists(&self.options.fill, &self.columns[position]) {
                verdict.plan.fill = Some(fill);
            } else if is_called_for && self.columns.len() > 1 {
                verdict.notes.push(notes::on_fill(fill, &self.columns));
            }
        }
        verdicts
    }

    /// Gathers the evidence of at most `rows` rows. They also go to the writer, which is dropped
    /// at the first that does not fit.
    fn survey(&self, mut rows: u64, writer: &mut Option<Writer>) -> Result<Survey, Fault> {
        let mut columns = vec![Evidence::default(); self.columns.len()];
        let mut groups = Groups::new(columns.len());
        let report = self.each_row(|row, above| {
            groups.see(row, above);
            for (position, column) in columns.iter_mut().enumerate() {
                let field = self.field(row, position);
                let reading = field.map_or(Reading::Gap, |field| column.see(field, row.line));
                if let Some(open) = writer
                    && !open
                        .set(position, field.zip(Some(&reading)), row, above)
                        .map_err(Scratch::explain)?
                {
                    *writer = None;
                }
            }
            writer.as_mut().map_or(Ok(()), Writer::end_row).map_err(Scratch::explain)?;
            rows -= 1;
            Ok(rows > 0)
        })?;
        Ok(Survey { columns, groups, report })
    }

    /// A field, unless the row ends before it or the options make it `NULL`.
    fn field<'r>(&self, row: &'r Record, position: usize) -> Option<Field<'r>> {
        let field = row.field(position, self.options.trim.unwrap_or(self.shape.padded))?;
        (!self.options.null.iter().any(|null| null == field.word())).then_some(field)
    }

    /// Visits each row of data, with the one above it, until `visit` returns false.
    fn each_row(
        &self,
        mut visit: impl FnMut(&Record, &Record) -> Result<bool, Fault>,
    ) -> Result<Report, Fault> {
        let mut records = (self.records)()?;
        let (mut record, mut last) = (Record::default(), Record::default());
        let (mut reported, mut first_short, mut first_hiding) = (0, None, None);
        let doubts_quotes = self.shape.delimiter == Some(b'\t') && self.options.quotes.is_none();
        let width = self.columns.len();
        let named = self.shape.header.iter().rposition(|name| !name.is_empty()).unwrap_or(0) + 1;
        while records.read(&mut record)? {
            if reported != records.bytes_read {
                reported = records.bytes_read;
                (self.advance)(reported)?;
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
            if doubts_quotes && !records.backslashes.is_dump() && record.may_hide_rows() {
                first_hiding.get_or_insert(record.line);
            }
            if !visit(&record, &last)? {
                break;
            }
            std::mem::swap(&mut record, &mut last);
        }
        let short = first_short.map(|line| format!("line {line} lacks fields, which became NULL"));
        let hiding = first_hiding.map(|line| {
            format!("a quote joins line {line} to the next; if it is text, set `quotes = false`")
        });
        let damaged = records.damaged.then(|| {
            let encoding = records.encoding().name();
            format!("bytes that are not {encoding} became \u{fffd}; check `encoding`")
        });
        let notes = [short, hiding, damaged, total_note(&last)].into_iter().flatten().collect();
        Ok(Report { notes, backslashes: records.backslashes })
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
