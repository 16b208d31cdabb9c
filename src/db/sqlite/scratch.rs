//! A temporary database that is filled once and then only read.
//! On Unix its file has no name from the start, so even a killed process leaves nothing behind.

use std::sync::Mutex;

use rusqlite::Connection;

use super::pool::{MOST_CONNECTIONS, Readers, Store};
use super::{Sqlite, failure, file};
use crate::db::{Cancel, Error, Result};

pub struct Scratch {
    writer: Connection,
    readers: Readers,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        let path = tempfile::Builder::new().prefix("icicle-").tempfile().map_err(|error| {
            Error::Source(format!("cannot make a temporary file: {error}; check TMPDIR"))
        })?;
        let path = path.into_temp_path();
        let connect = || {
            let writer = Connection::open(&path)?;
            writer.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")?;
            let readers = (0..MOST_CONNECTIONS).map(|_| file::open(&path, "nolock=1"));
            Ok((writer, Mutex::new(readers.collect::<rusqlite::Result<_>>()?)))
        };
        let (writer, unused) = connect().map_err(Self::explain)?;
        Ok(Self { writer, readers: Readers { unused, _path: cfg!(not(unix)).then_some(path) } })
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
