//! CSV and TSV files, streamed into a temporary SQLite database with a table for each.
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
mod table;
mod tallies;
#[cfg(test)]
mod tests;
mod time;
mod verdict;
mod writer;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use self::import::Import;
use super::sqlite::{Scratch, Sqlite, unreadable};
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

/// Whether the path is a folder, or a file named as delimited text.
pub fn claims(path: &Path) -> bool {
    path.is_dir() || has_extension(path, &["csv", "tsv", "tab", "txt"])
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
    let scratch = Scratch::new()?;
    let (mut notes, mut refusals, mut taken, mut done) = (vec![], vec![], HashSet::new(), 0);
    for path in &files {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let table = unused(&mut taken, table_name(&stem));
        let advance = |bytes: u64| {
            let share = Some(((done + bytes) as f64 / total as f64).min(1.0));
            progress(Progress { doing: format!("Reading {file}"), share });
            cancel.check()
        };
        let options = &options.for_file(&file, &stem);
        match (Import { path, table: &table, options, advance: &advance }).run(&scratch) {
            Ok(mut said) => {
                said.extend((table != stem).then(|| format!("its table is named {table}")));
                notes.extend(said.iter().map(|note| format!("{file}: {note}.")));
            }
            Err(Fault::File(cause)) => refusals.push((file.clone(), cause)),
            Err(Fault::Fatal(error)) => return Err(error),
        }
        done += size(path);
    }
    if refusals.len() == files.len() {
        return Err(Error::Source(match refusals.first() {
            Some((file, cause)) => format!("{file}: {cause}"),
            None => format!("{} holds no .csv or .tsv file", source.display()),
        }));
    }
    let skipped = refusals.iter().map(|(file, cause)| format!("{file} was skipped: {cause}."));
    let label = canonical.file_name().unwrap_or(source.as_os_str()).to_string_lossy();
    let identity = format!("csv:{}", canonical.display());
    scratch.finish(label.into(), identity, skipped.chain(notes).collect(), cancel)
}

/// The files to read, in order of name. Hidden ones are other programs' own.
fn list(source: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !source.is_dir() {
        return Ok(vec![source.into()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(source)? {
        let (name, path) = entry.map(|entry| (entry.file_name(), entry.path()))?;
        let hidden = name.as_encoded_bytes().starts_with(b".");
        if !hidden && has_extension(&path, &["csv", "tsv", "tab"]) && !path.is_dir() {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// SQLite keeps names that begin with `sqlite_` for itself.
fn table_name(stem: &str) -> String {
    if stem.to_ascii_lowercase().starts_with("sqlite_") { format!("_{stem}") } else { stem.into() }
}

/// The name, with a number after it if SQLite would take it for one that is taken.
fn unused(taken: &mut HashSet<String>, name: String) -> String {
    let numbered = (2..).map(|number| format!("{name}_{number}"));
    let mut candidates = std::iter::once(name.clone()).chain(numbered);
    candidates.find(|candidate| taken.insert(candidate.to_ascii_lowercase())).unwrap_or_default()
}

/// The start of a value, to cite in a message.
fn excerpt(value: &str) -> String {
    let start = &value[..value.floor_char_boundary(40)];
    format!("{start:?}{}", if start.len() < value.len() { "…" } else { "" })
}
