//! A temporary database that is filled once and then only read.
//! On Unix its file has no name from the start, so even a killed process leaves nothing behind.

use std::sync::Mutex;

use rusqlite::Connection;
use tempfile::TempDir;

use super::file::DatabaseFile;
use super::pool::{MOST_CONNECTIONS, Readers, Store};
use super::{Sqlite, failure, file};
use crate::db::{Cancel, Error, Result};

const NAME: &str = "scratch.db";

pub struct Scratch {
    writer: Connection,
    readers: Readers,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        Self::in_folder(private_folder()?).map_err(Self::explain)
    }

    /// Starts as a copy of a file, with its log applied or its unfinished write rolled back.
    pub fn copy_of(file: &DatabaseFile, label: &str, cancel: &Cancel) -> Result<Self> {
        let folder = private_folder()?;
        file.copy_to(&folder.path().join(NAME), cancel)?;
        Self::in_folder(folder).map_err(|error| failure::explain(&error, label))
    }

    fn in_folder(folder: TempDir) -> rusqlite::Result<Self> {
        let path = folder.path().join(NAME);
        let writer = Connection::open(&path)?;
        writer.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")?;
        let readers = (0..MOST_CONNECTIONS).map(|_| file::open(&path, "nolock=1"));
        let unused = Mutex::new(readers.collect::<rusqlite::Result<_>>()?);
        Ok(Self { writer, readers: Readers { unused, _folder: cfg!(not(unix)).then_some(folder) } })
    }

    pub fn writer(&self) -> &Connection {
        &self.writer
    }

    pub fn explain(error: rusqlite::Error) -> Error {
        Error::Source(failure::explain(&error, "the temporary database").to_string())
    }

    pub fn finish(
        self,
        label: String,
        identity: String,
        notes: Vec<String>,
        cancel: &Cancel,
    ) -> Result<Sqlite> {
        self.writer.execute_batch("COMMIT").map_err(Self::explain)?;
        drop(self.writer);
        let mut database = Sqlite::new(label, identity, Store::Scratch(self.readers), cancel)?;
        database.schema.notes.extend(notes);
        Ok(database)
    }
}

pub fn private_folder() -> Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.prefix("icicle-").tempdir();
    folder.map_err(|error| {
        Error::Source(format!("cannot make a temporary file: {error}; check TMPDIR"))
    })
}
