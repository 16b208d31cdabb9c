//! The user's saved work and history, in versioned TOML files.
//! Every piece of work is a file of its own, so running copies share nothing that they write.

mod autosave;
mod files;
mod format;
mod history;
mod lessons;
mod recent;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::{fs, io};

use jiff::Timestamp;

use crate::atomic;
use crate::synth::Answer;

pub use autosave::{Autosave, Resumed};
pub use files::{Opened, open_file, save_file};
pub use format::{Unreadable, decode};
pub use history::History;

/// A sketch and the answers given about it: all that a session needs to be replayed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Work {
    pub sketch: String,
    pub answers: Vec<Answer>,
}

/// Work as it was stored.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Saved {
    pub work: Work,
    /// The `Database::identity` that it was for.
    pub database: Option<String>,
    pub time: Option<Timestamp>,
    /// The query that it ended in; none for unfinished work.
    pub sql: Option<String>,
}

impl Saved {
    fn now(database: &str, work: &Work, sql: Option<&str>) -> Self {
        Self {
            work: work.clone(),
            database: Some(database.into()),
            time: Some(Timestamp::now()),
            sql: sql.map(String::from),
        }
    }

    /// When it was stored, to the minute, in the user's time zone.
    pub fn when(&self) -> String {
        self.stored("%Y-%m-%d %H:%M")
    }

    pub fn day(&self) -> String {
        self.stored("%Y-%m-%d")
    }

    fn stored(&self, form: &str) -> String {
        let local = self.time.map(|time| time.to_zoned_datetime(jiff::tz::TimeZone::system()));
        local.map(|time| time.strftime(form).to_string()).unwrap_or_default()
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("there is no home folder to keep your work in; set ICICLE_STATE_DIR to a folder")]
    NoFolder,
    #[error(
        "cannot keep your work in {}: {}. Save it to a file, or set ICICLE_STATE_DIR to another folder",
        folder.display(),
        atomic::explain(cause)
    )]
    Keep { folder: PathBuf, cause: io::Error },
    #[error("cannot write {}: {}", path.display(), atomic::explain(cause))]
    Write { path: PathBuf, cause: io::Error },
    #[error("{} {cause}", path.display())]
    Read { path: PathBuf, cause: Unreadable },
}

/// The folder of autosaves and history. Nothing is created until there is work to keep.
#[derive(Clone, Debug)]
pub struct Store {
    folder: PathBuf,
}

impl Store {
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into() }
    }

    /// The store in `ICICLE_STATE_DIR`, or else in the platform's state folder.
    pub fn usual() -> Result<Self, Error> {
        if let Some(folder) = std::env::var_os("ICICLE_STATE_DIR").filter(|path| !path.is_empty()) {
            return Ok(Self::at(folder));
        }
        let folders = directories::ProjectDirs::from("", "", "icicle").ok_or(Error::NoFolder)?;
        Ok(Self::at(folders.state_dir().unwrap_or(folders.data_local_dir())))
    }

    fn cannot_keep(&self, cause: io::Error) -> Error {
        Error::Keep { folder: self.folder.clone(), cause }
    }
}

/// Reads one of the store's own files. One that is damaged or newer is set aside, with a note.
fn load(path: &Path, notes: &mut Vec<String>) -> Option<Saved> {
    let read = format::read(path).and_then(|decoded| match decoded.guessed {
        None => format::parse(&decoded.text),
        Some(_) => Err(Unreadable::NotText),
    });
    match read {
        Ok(saved) => return Some(saved),
        // Another copy has just moved it.
        Err(Unreadable::Io(cause)) if cause.kind() == io::ErrorKind::NotFound => {}
        Err(cause @ Unreadable::Io(_)) => notes.push(format!("{} {cause}.", path.display())),
        Err(cause) => notes.push(
            set_aside(path, &cause)
                .unwrap_or_else(|_| format!("{} {cause}; it was left as it is.", path.display())),
        ),
    }
    None
}

/// Renames a file to a name that nothing reads or writes, and says so.
fn set_aside(path: &Path, cause: &Unreadable) -> io::Result<String> {
    let named = |number| path.with_added_extension(format!("set-aside-{number}"));
    let aside = (1..).map(named).find(|name| !name.exists()).unwrap_or_default();
    fs::rename(path, &aside)?;
    Ok(format!("A file of saved work {cause}. It was set aside as {}.", aside.display()))
}

/// The files of a folder that have this extension, the last written first.
fn listing(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries
        .filter(|entry| entry.path().extension().is_some_and(|found| found == extension))
        .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok(), entry.path())))
        .collect();
    files.sort();
    files.into_iter().rev().map(|(_, path)| path).collect()
}

/// FNV-1a. File names must not change between releases, as the standard hasher's output may.
fn fingerprint(text: &str) -> String {
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    format!("{:016x}", text.bytes().fold(0xcbf2_9ce4_8422_2325, mix))
}
