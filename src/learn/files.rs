//! The lessons of files and folders of SQL. They are read once, and again when any of them changes.

use std::collections::HashSet;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::db::{self, Cancel, has_extension};
use crate::sketch::{Catalog, Lesson};
use crate::store::{Store, decode};
use crate::synth::{Lessons, Seen};
use crate::text::grouped;

/// It changes with what a reading holds, so that no older one is taken from the cache.
const VERSION: u32 = 1;
/// A larger file is a dump of data.
const MOST_MEGABYTES: u64 = 32;
/// Of more lessons than this, the rarest are dropped.
const MOST_LESSONS: usize = 10_000;

#[derive(Default, Serialize, Deserialize)]
pub struct Reading {
    pub lessons: Vec<(Lesson, Seen)>,
    pub notes: Vec<String>,
}

pub fn read(
    paths: &[PathBuf],
    catalog: &Catalog,
    store: Option<&Store>,
    cancel: &Cancel,
) -> db::Result<Reading> {
    let (mut files, mut folders, mut notes) = (Vec::new(), HashSet::new(), Vec::new());
    for path in paths {
        if let Err(cause) = find(path, &mut files, &mut folders) {
            notes.push(format!("The queries in {} cannot be read: {cause}.", path.display()));
        }
    }
    files.sort_by(|a, b| a.0.cmp(&b.0));
    files.dedup_by(|a, b| a.0 == b.0);
    let mut key = format!("{VERSION} {} {:?}", catalog.rules().name, catalog.tables);
    for (path, about) in &files {
        let _ = write!(key, "{path:?} {} {:?}", about.len(), about.modified().ok());
    }
    let work = || study(&files, catalog, cancel);
    let mut reading = match store {
        _ if files.is_empty() => Reading::default(),
        Some(store) => store.cached(&key, work)?,
        None => work()?,
    };
    reading.notes.extend(notes);
    Ok(reading)
}

/// Adds a file, or the `.sql` files in a folder and those below it.
fn find(
    path: &Path,
    files: &mut Vec<(PathBuf, fs::Metadata)>,
    folders: &mut HashSet<PathBuf>,
) -> std::io::Result<()> {
    let about = fs::metadata(path)?;
    if !about.is_dir() {
        files.push((std::path::absolute(path)?, about));
    } else if folders.insert(path.canonicalize()?) {
        for entry in fs::read_dir(path)?.flatten() {
            let (path, is_hidden) =
                (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
            if !is_hidden && (has_extension(&path, &["sql"]) || path.is_dir()) {
                // A broken link or a closed folder does not keep the rest from being read.
                let _ = find(&path, files, folders);
            }
        }
    }
    Ok(())
}

fn study(
    files: &[(PathBuf, fs::Metadata)],
    catalog: &Catalog,
    cancel: &Cancel,
) -> db::Result<Reading> {
    let (mut lessons, mut skipped, mut unread) = (Lessons::default(), Vec::new(), Vec::new());
    for (path, about) in files {
        cancel.check()?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let text = match about.len() >> 20 {
            MOST_MEGABYTES.. => Err(format!("is larger than {MOST_MEGABYTES} MB")),
            _ => fs::read(path)
                .map_err(Into::into)
                .and_then(|it| decode(&it))
                .map_err(|it| it.to_string()),
        };
        match text {
            Ok(it) => skipped.extend(
                lessons.read(&it.text, &name, catalog).into_iter().map(|line| (name.clone(), line)),
            ),
            Err(cause) => unread.push(format!("{name} {cause}")),
        }
    }
    let mut parts = Vec::new();
    if let Some((name, line)) = skipped.first() {
        let (count, statements) = (
            grouped(skipped.len() as u64),
            if skipped.len() == 1 { "statement" } else { "statements" },
        );
        parts.push(format!(
            "{count} {statements} that cannot be read, the first at line {line} of {name}"
        ));
    }
    parts.extend(unread.first().map(|first| format!("{} of the files ({first})", unread.len())));
    let note = (!parts.is_empty())
        .then(|| format!("Learning from the queries skipped {}.", parts.join(", and ")));
    let mut lessons: Vec<_> = lessons.seen.into_iter().collect();
    lessons.sort_by_key(|(_, seen)| std::cmp::Reverse(seen.times));
    lessons.truncate(MOST_LESSONS);
    Ok(Reading { lessons, notes: note.into_iter().collect() })
}
