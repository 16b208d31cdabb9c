//! Finished queries, and unfinished work that newer work has replaced.
//! An entry's file is named after its content, so doing the same work again adds nothing.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::{Error, Saved, Store, Work, fingerprint, format, listing, load};
use crate::atomic;

/// Past this many entries, the older half moves to a folder that is never read.
pub(super) const KEPT: usize = 2000;

#[derive(Debug, Default)]
pub struct History {
    /// The entries of all databases, the newest first.
    pub entries: Vec<Saved>,
    /// What was set aside or could not be read, a sentence each.
    pub notes: Vec<String>,
}

impl Store {
    pub(super) fn entries(&self) -> PathBuf {
        self.folder.join("history")
    }

    /// Where an entry belongs, and whether it is there already.
    fn place(&self, saved: &Saved) -> io::Result<(PathBuf, bool)> {
        atomic::create_folder(&self.entries())?;
        let content = Saved { time: None, sql: None, ..saved.clone() };
        let name = fingerprint(&format::print(&content).map_err(io::Error::other)?);
        let mut path = self.entries().join(format!("{name}.toml"));
        // Whatever else has the name, a damaged or newer file included, is left alone.
        for number in 2.. {
            match format::read(&path).and_then(|decoded| format::parse(&decoded.text)) {
                Ok(found) if found.work == saved.work => return Ok((path, true)),
                _ if !path.exists() => break,
                _ => path.set_file_name(format!("{name}-{number}.toml")),
            }
        }
        Ok((path, false))
    }

    /// Adds a finished query to the history.
    pub fn record(&self, database: &str, work: &Work, sql: &str) -> Result<(), Error> {
        let saved = Saved::now(database, work, Some(sql));
        let written = self.place(&saved).and_then(|(path, _)| format::write(&path, &saved));
        written.map_err(|cause| self.cannot_keep(cause))
    }

    /// Adds unfinished work to the history, before the user leaves it for other work.
    pub fn shelve(&self, database: &str, work: &Work) -> Result<(), Error> {
        if work.sketch.trim().is_empty() {
            return Ok(());
        }
        let saved = Saved::now(database, work, None);
        // An entry that is there already may hold the finished query.
        let write = |(path, known): (PathBuf, bool)| {
            if known { Ok(()) } else { format::write(&path, &saved) }
        };
        self.place(&saved).and_then(write).map_err(|cause| self.cannot_keep(cause))
    }

    pub fn history(&self) -> History {
        let mut notes = Vec::new();
        let files = listing(&self.entries(), "toml");
        let mut entries: Vec<_> = files.iter().filter_map(|path| load(path, &mut notes)).collect();
        entries.sort_by_key(|saved| std::cmp::Reverse(saved.time));
        History { entries, notes }
    }

    /// Moves an autosave to the history. If that fails it stays put, for a later run to move.
    pub(super) fn retire(&self, autosave: &Path, saved: &Saved) {
        let _ = self.place(saved).and_then(|(path, known)| match known {
            true => fs::remove_file(autosave),
            false => fs::rename(autosave, path),
        });
    }

    /// Keeps the history quick to read, and says where its older entries went.
    pub(super) fn trim_history(&self) -> Option<String> {
        let files = Some(listing(&self.entries(), "toml")).filter(|files| files.len() > KEPT)?;
        let archive = self.folder.join("archive");
        atomic::create_folder(&archive).ok()?;
        let shift = |path: &PathBuf| fs::rename(path, archive.join(path.file_name()?)).ok();
        let moved = files.iter().skip(KEPT / 2).filter_map(shift).count();
        let place = archive.display();
        (moved > 0).then(|| format!("The {moved} oldest history entries were moved to {place}."))
    }
}
