//! CSV and TSV files and workbooks, streamed into a temporary SQLite database with a table for
//! each file or sheet.
//! Whatever had to be assumed about a file becomes a note that says how to override it.

mod date;
mod encoding;
mod escapes;
mod evidence;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod groups;
mod heading;
mod import;
mod kind;
mod notes;
mod nulls;
mod number;
mod reader;
mod record;
mod shape;
mod sheet;
mod table;
mod tallies;
#[cfg(test)]
mod tests;
mod time;
mod verdict;
mod workbook;
mod writer;

use std::collections::HashSet;
use std::fs;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use self::import::Import;
use self::workbook::Workbook;
use super::files::{self, unused};
use super::options::CsvOptions;
use super::sqlite::{Scratch, Sqlite, private_folder, unreadable};
use super::{Cancel, Error, Options, Progress, Result, has_extension};

/// Why a file was not imported.
enum Fault {
    /// Something in this file, in words that follow its name. Other files may still be read.
    File(String),
    /// Something that ends the whole import.
    Fatal(Error),
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::File(format!("it cannot be read: {error}"))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

/// From this size on, reading the files in place is worth a word.
const LARGE_BYTES: u64 = 200 << 20;

/// Whether the path is a folder, or a file named as delimited text or a workbook.
pub fn claims(path: &Path) -> bool {
    path.is_dir() || files::is_delimited(path) || has_extension(path, &["txt"]) || is_workbook(path)
}

/// Whether there is anything to import in a folder.
pub fn has_files(folder: &Path) -> bool {
    list(folder).is_ok_and(|files| !files.is_empty())
}

fn is_workbook(path: &Path) -> bool {
    has_extension(path, &workbook::EXTENSIONS)
}

pub fn open(
    source: &Path,
    options: &Options,
    cancel: &Cancel,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Sqlite> {
    let canonical = fs::canonicalize(source).map_err(|error| unreadable(source, &error))?;
    let files = list(source).map_err(|error| unreadable(source, &error))?;
    let size = |path: &PathBuf| fs::metadata(path).map_or(0, |metadata| metadata.len());
    let total = files.iter().map(size).sum::<u64>().max(1);
    let (taken, notes, refusals) = Default::default();
    let mut tables = Tables { scratch: Scratch::new()?, options, taken, notes, refusals, count: 0 };
    let mut done = 0;
    for path in &files {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let is_large = total > LARGE_BYTES && !is_workbook(path);
        let hint = if is_large { " (--engine duckdb would skip this)" } else { "" };
        let advance = |bytes: u64| {
            let share = Some(((done + bytes) as f64 / total as f64).min(1.0));
            progress(Progress { doing: format!("Reading {file}{hint}"), share });
            cancel.check()
        };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let outcome = match is_workbook(path) {
            true => advance(0)
                .map_err(Fault::from)
                .and_then(|()| tables.add_sheets(path, (&file, &stem), files.len() > 1, cancel)),
            false => tables.add(path, &stem, &options.for_file(&file, &stem), &advance),
        };
        tables.record(&file, outcome)?;
        done += size(path);
    }
    let Tables { scratch, notes, refusals, count, .. } = tables;
    if count == 0 {
        return Err(Error::Source(match refusals.first() {
            Some((file, cause)) => format!("{file}: {cause}"),
            None => format!(
                "{} holds no .csv or .tsv file, workbook, Parquet or JSON",
                source.display()
            ),
        }));
    }
    let skipped = refusals.iter().map(|(file, cause)| format!("{file} was skipped: {cause}."));
    let label = canonical.file_name().unwrap_or(source.as_os_str()).to_string_lossy();
    let identity = format!("csv:{}", canonical.display());
    scratch.finish(label.into(), identity, skipped.chain(notes).collect(), cancel)
}

/// The tables imported so far, and what there is to say of them and of those that were not.
struct Tables<'a> {
    scratch: Scratch,
    options: &'a Options,
    taken: HashSet<String>,
    count: usize,
    notes: Vec<String>,
    refusals: Vec<(String, String)>,
}

type Said = std::result::Result<Vec<String>, Fault>;

impl Tables<'_> {
    fn add(
        &mut self,
        path: &Path,
        name: &str,
        options: &CsvOptions,
        advance: &dyn Fn(u64) -> Result<()>,
    ) -> Said {
        let table = unused(&mut self.taken, table_name(name));
        let mut said = Import { path, table: &table, options, advance }.run(&self.scratch)?;
        said.extend((table != name).then(|| format!("its table is named {table}")));
        self.count += 1;
        Ok(said)
    }

    /// A table is named after its sheet, or after the file if that tells more.
    fn add_sheets(
        &mut self,
        path: &Path,
        (file, stem): (&str, &str),
        is_among_others: bool,
        cancel: &Cancel,
    ) -> Said {
        let (mut book, folder) = (Workbook::open(path)?, private_folder()?);
        let (sheets, mut written) = (book.sheets(), Vec::new());
        for (number, (sheet, is_hidden)) in sheets.iter().enumerate() {
            let (text, about) =
                (folder.path().join(number.to_string()), format!("{file}, {sheet}"));
            let mut out = BufWriter::new(fs::File::create(&text)?);
            match sheet::write(&mut book, sheet, &mut out, &|| cancel.check()) {
                Ok(None) => {}
                Ok(Some(mut said)) => {
                    said.extend(is_hidden.then(|| "the sheet is hidden in the workbook".into()));
                    written.push((sheet, about, text, said));
                }
                Err(fault) => self.record(&about, Err(fault))?,
            }
        }
        let is_alone = written.len() == 1;
        if written.is_empty() {
            return Err(Fault::File("it has no sheet with cells to read".into()));
        }
        for (sheet, about, text, said) in written {
            let is_unnamed = sheet.ends_with('1');
            let name = match (is_alone, is_among_others) {
                (true, _) if is_among_others || is_unnamed => stem.to_owned(),
                (_, true) => format!("{stem}_{sheet}"),
                _ => sheet.clone(),
            };
            let options = sheet::options(self.options.for_file(&name, file));
            let outcome = self.add(&text, &name, &options, &|_| cancel.check());
            self.record(&about, outcome.map(|more| [said, more].concat()))?;
        }
        Ok(Vec::new())
    }

    fn record(&mut self, about: &str, outcome: Said) -> Result<()> {
        match outcome {
            Ok(said) => self.notes.extend(said.iter().map(|note| format!("{about}: {note}."))),
            Err(Fault::File(cause)) => self.refusals.push((about.into(), cause)),
            Err(Fault::Fatal(error)) => return Err(error),
        }
        Ok(())
    }
}

/// The files to read. Beside CSV files, workbooks are more likely their source than further tables.
fn list(source: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !source.is_dir() {
        return Ok(vec![source.into()]);
    }
    let mut all = files::visible(source)?;
    all.retain(|path| !path.is_dir());
    let has_text = all.iter().any(|path| files::is_delimited(path));
    all.retain(|path| if has_text { files::is_delimited(path) } else { is_workbook(path) });
    Ok(all)
}

/// SQLite keeps names that begin with `sqlite_` for itself.
fn table_name(stem: &str) -> String {
    if stem.to_ascii_lowercase().starts_with("sqlite_") { format!("_{stem}") } else { stem.into() }
}

/// The start of a value, to cite in a message.
fn excerpt(value: &str) -> String {
    let start = &value[..value.floor_char_boundary(40)];
    format!("{start:?}{}", if start.len() < value.len() { "…" } else { "" })
}
