//! A SQLite file on disk: telling what it is, opening it without leaving anything beside it,
//! and noticing when another program changes or replaces it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::db::{Cancel, Error, Result};

const MAGIC: &[u8] = b"SQLite format 3\0";
/// The header's byte that is 2 in a file with a write-ahead log.
const READ_VERSION: usize = 19;
const SMALLEST_PAGE: u64 = 512;
/// A file that was written more recently than this is watched until then for another write.
const QUIET: Duration = Duration::from_millis(200);
/// How often a copy is begun again because the file changed under it.
const COPY_ATTEMPTS: usize = 20;

pub struct DatabaseFile {
    path: PathBuf,
    uses_log: bool,
    /// Some program writes to it now and then, so it is never taken to be at rest.
    busy: AtomicBool,
}

/// Differs whenever a connection that was opened earlier can no longer be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    pub content: (u64, u64, Option<SystemTime>),
    /// The file is in WAL mode with no log, so no program has it open. It is then read without
    /// locks, because SQLite would otherwise create a log and an index and leave them behind.
    pub at_rest: bool,
}

impl DatabaseFile {
    /// Reads the header. This happens only once: on Unix, closing any handle on the file drops
    /// the locks of all this process's connections to it.
    pub fn inspect(path: &Path) -> Result<Self> {
        let refuse = |cause: &str| Err(Error::Source(format!("{} {cause}", path.display())));
        let read = || {
            let mut header = Vec::new();
            let file = File::open(path)?;
            let size = file.metadata()?.len();
            file.take(SMALLEST_PAGE).read_to_end(&mut header)?;
            Ok((header, size, fs::canonicalize(path)?))
        };
        let (header, size, canonical) = read().map_err(|error| unreadable(path, &error))?;
        if header.is_empty() {
            refuse("is empty (0 bytes), so it has no tables to query")
        } else if header.starts_with(MAGIC) {
            Ok(Self {
                path: canonical,
                uses_log: header.get(READ_VERSION) == Some(&2),
                busy: false.into(),
            })
        } else if size.is_multiple_of(SMALLEST_PAGE) && looks_random(&header) {
            refuse("is encrypted, or is not a SQLite database; open a decrypted copy")
        } else {
            refuse("is not a SQLite database, nor a .csv or .tsv file")
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn stamp(&self) -> Result<Stamp> {
        let metadata = fs::metadata(&self.path).map_err(|error| unreadable(&self.path, &error))?;
        #[cfg(unix)]
        let inode = std::os::unix::fs::MetadataExt::ino(&metadata);
        #[cfg(not(unix))]
        let inode = 0;
        let at_rest = self.uses_log && !self.is_busy() && !self.beside("-wal").exists();
        Ok(Stamp { content: (inode, metadata.len(), metadata.modified().ok()), at_rest })
    }

    pub fn is_busy(&self) -> bool {
        self.busy.load(Ordering::Relaxed)
    }

    /// Whether a file that was at rest has been written since. It is then read with locks from now on.
    pub fn was_disturbed(&self, before: Stamp) -> Result<bool> {
        let disturbed = before.at_rest && self.stamp()?.content != before.content;
        self.busy.fetch_or(disturbed, Ordering::Relaxed);
        Ok(disturbed)
    }

    /// Notices a program that connects for each write, and so leaves no log to tell it by.
    pub fn watch_for_writer(&self) -> Result<()> {
        let stamp = self.stamp()?;
        let age = stamp.content.2.and_then(|written| written.elapsed().ok());
        if self.uses_log
            && let Some(rest) = age.and_then(|age| QUIET.checked_sub(age))
        {
            std::thread::sleep(rest);
            self.was_disturbed(Stamp { at_rest: true, ..stamp })?;
        }
        Ok(())
    }

    /// Copies the file with its log or journal, as they were at one moment, and takes no lock.
    pub fn copy_to(&self, copy: &Path, cancel: &Cancel) -> Result<()> {
        const PARTS: [&str; 3] = ["", "-wal", "-journal"];
        let state = || {
            PARTS.map(|part| {
                fs::metadata(self.beside(part)).ok().map(|it| (it.len(), it.modified().ok()))
            })
        };
        for _ in 0..COPY_ATTEMPTS {
            let before = state();
            for part in PARTS {
                cancel.check()?;
                let (from, to) = (self.beside(part), beside(copy, part));
                let _ = fs::remove_file(&to);
                // `fs::copy` would pass on a mode that forbids SQLite to recover the copy.
                match File::open(&from)
                    .and_then(|mut from| io::copy(&mut from, &mut File::create(to)?))
                {
                    Err(error) if error.kind() != io::ErrorKind::NotFound => {
                        let from = from.display();
                        return Err(Error::Source(format!(
                            "{from} cannot be copied to TMPDIR: {error}"
                        )));
                    }
                    _ => {}
                }
            }
            if state() == before {
                return Ok(());
            }
        }
        let path = self.path.display();
        Err(Error::Source(format!(
            "{path} changes too often to be copied; close the program that writes it"
        )))
    }

    pub fn connect(&self, at_rest: bool) -> rusqlite::Result<Connection> {
        if at_rest {
            return open(&self.path, "immutable=1");
        }
        let connection = open(&self.path, "")?;
        if self.uses_log && !self.beside("-shm").exists() && cannot_index_log(&connection) {
            // In exclusive mode the log's index is kept in memory; this VFS takes no real lock.
            let vfs = if cfg!(windows) { "vfs=win32-none" } else { "vfs=unix-none" };
            let connection = open(&self.path, vfs)?;
            connection.execute_batch("PRAGMA locking_mode = EXCLUSIVE")?;
            return Ok(connection);
        }
        Ok(connection)
    }

    fn beside(&self, suffix: &str) -> PathBuf {
        beside(&self.path, suffix)
    }
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Opens a file read-only. The path is escaped, so that no part of it reads as a parameter.
pub fn open(path: &Path, parameters: &str) -> rusqlite::Result<Connection> {
    let escaped = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY
        | OpenFlags::SQLITE_OPEN_URI
        | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Connection::open_with_flags(format!("file:{escaped}?{parameters}"), flags)
}

/// The folder is read-only, so the index of the write-ahead log cannot be created there.
fn cannot_index_log(connection: &Connection) -> bool {
    let read = connection.query_row("PRAGMA schema_version", [], |_| Ok(()));
    let code = read.err().and_then(|error| error.sqlite_error_code());
    matches!(code, Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly))
}

/// Cipher text uses most byte values even in one page; text and file headers do not.
fn looks_random(bytes: &[u8]) -> bool {
    (0..=u8::MAX).filter(|value| bytes.contains(value)).count() > 190
}

pub fn unreadable(path: &Path, error: &io::Error) -> Error {
    let path = path.display();
    Error::Source(match error.kind() {
        io::ErrorKind::NotFound => format!("{path} does not exist; check the path"),
        io::ErrorKind::PermissionDenied => format!("you do not have permission to read {path}"),
        _ => format!("{path} cannot be read: {error}"),
    })
}
