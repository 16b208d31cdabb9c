//! The `Database` trait on SQLite: a file, an image in memory, or imported CSV files.
//! Queries run here; samples and probes are in `survey`, and connections in `pool`.

mod catalog;
mod comments;
mod failure;
mod file;
mod functions;
mod guard;
mod illegible;
mod pool;
mod scan;
mod scratch;
mod survey;
#[cfg(test)]
mod tests;

use std::path::Path;

use rusqlite::Connection;
use rusqlite::types::ValueRef;

use self::catalog::Layout;
use self::file::DatabaseFile;
pub(super) use self::file::unreadable;
use self::pool::{Pool, Store};
pub(super) use self::scratch::{Scratch, private_folder};
use super::page::Page;
use super::value::Cell;
use super::{
    Budget, Cancel, Database, Error, Probe, Probed, Result, RowSink, Rows, Sample, Schema, TableId,
};
use crate::dialect::{self, Dialect};

/// About how many instructions SQLite's virtual machine spends on a row that it visits.
const STEPS_PER_ROW: u64 = 16;

pub(super) struct Sqlite {
    label: String,
    identity: String,
    schema: Schema,
    /// How each table of the schema is stored.
    layouts: Vec<Layout>,
    pool: Pool,
}

impl Sqlite {
    /// With `private`, it reads a copy of the file, which no other program's lock can keep it from.
    pub fn open(path: &Path, private: bool, cancel: &Cancel) -> Result<Self> {
        let file = DatabaseFile::inspect(path)?;
        let label = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let identity = format!("sqlite:{}", file.path().display());
        let database = if private {
            let note = format!("This is a copy of {label}, so later changes to it are not seen.");
            Scratch::copy_of(&file, &label, cancel)?.finish(label, identity, vec![note], cancel)?
        } else {
            file.watch_for_writer()?;
            Self::new(label, identity, Store::File(file), cancel)?
        };
        if database.schema.tables.is_empty() {
            let notes = database.schema.notes.join(" ");
            let message = format!("{} has no tables to query. {notes}", path.display());
            return Err(Error::Source(message.trim_end().into()));
        }
        Ok(database)
    }

    pub fn in_memory(
        label: &str,
        fill: impl FnOnce(&mut Connection) -> rusqlite::Result<()>,
    ) -> Result<Self> {
        let build = || {
            let mut connection = Connection::open_in_memory()?;
            functions::register(&connection)?;
            // Setting the version gives even a database with no tables a page to serialize.
            connection.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA user_version = 1")?;
            fill(&mut connection)?;
            Ok(connection.serialize(rusqlite::MAIN_DB)?.to_vec())
        };
        let image = build().map_err(|error| failure::explain(&error, label))?;
        Self::new(label.into(), format!("memory:{label}"), Store::Image(image), &Cancel::new())
    }

    fn new(label: String, identity: String, store: Store, cancel: &Cancel) -> Result<Self> {
        let (pool, (schema, layouts)) = Pool::open(store, &label, cancel, catalog::read)?;
        Ok(Self { label, identity, schema, layouts, pool })
    }

    /// Runs a query once, and sets `begun` if the sink has been given anything.
    fn run(
        &self,
        sql: &str,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
        begun: &mut bool,
    ) -> Result<()> {
        let steps = match budget {
            Budget::Unlimited => None,
            Budget::Rows(rows) => Some(rows.saturating_mul(STEPS_PER_ROW)),
        };
        self.pool.with(steps, cancel, |connection, stamp| {
            let may_begin = || {
                *begun = matches!(self.pool.was_disturbed(stamp), Ok(false));
                *begun
            };
            // `count(*)` is one instruction however large the table, so the progress handler misses it.
            let handle = connection.get_interrupt_handle();
            cancel.interrupting(|| handle.interrupt(), || run(connection, sql, sink, may_begin))
        })
    }
}

impl Database for Sqlite {
    fn label(&self) -> String {
        self.label.clone()
    }

    fn identity(&self) -> String {
        self.identity.clone()
    }

    fn dialect(&self) -> &'static dyn Dialect {
        &dialect::Sqlite
    }

    fn schema(&self) -> &Schema {
        &self.schema
    }

    fn check(&self, sql: &str) -> Result<()> {
        let check = |connection: &Connection, _| guard::query(connection, sql).map(drop);
        self.pool.retrying(|| self.pool.with(None, &Cancel::new(), check))
    }

    fn stream(
        &self,
        sql: &str,
        budget: Budget,
        cancel: &Cancel,
        sink: &mut dyn RowSink,
    ) -> Result<()> {
        // Rows that the sink has taken cannot be taken back, so only a run with none is made again.
        let mut failed = None;
        self.pool.retrying(|| {
            if let Some(error) = failed.take() {
                return Err(error);
            }
            let mut begun = false;
            let outcome = self.run(sql, budget, cancel, sink, &mut begun);
            outcome.inspect_err(|error| failed = begun.then(|| error.clone()))
        })
    }

    fn page(
        &self,
        sql: &str,
        offset: u64,
        limit: usize,
        budget: Budget,
        cancel: &Cancel,
    ) -> Result<Rows> {
        self.pool.retrying(|| {
            let mut page = Page::new(offset, limit);
            self.stream(sql, budget, cancel, &mut page).map(|()| page.rows)
        })
    }

    fn sample(&self, table: TableId, rows: usize, cancel: &Cancel) -> Result<Sample> {
        self.pool.retrying(|| survey::sample(self, table, rows, cancel))
    }

    fn probe(
        &self,
        table: TableId,
        probes: &[Probe],
        max_rows: u64,
        cancel: &Cancel,
    ) -> Result<Vec<Probed>> {
        self.pool.retrying(|| survey::probe(self, table, probes, max_rows, cancel))
    }
}

/// Gives the sink nothing unless `may_begin` agrees, once the first row has been worked out.
fn run(
    connection: &Connection,
    sql: &str,
    sink: &mut dyn RowSink,
    may_begin: impl FnOnce() -> bool,
) -> rusqlite::Result<()> {
    let mut statement = guard::query(connection, sql)?;
    let names: Vec<String> = statement.column_names().map(String::from).collect();
    let mut rows = statement.raw_query();
    let mut next = rows.next()?;
    if !may_begin() || sink.columns(&names).is_break() {
        return Ok(());
    }
    let mut values = Vec::with_capacity(names.len());
    while let Some(row) = next {
        values.clear();
        for position in 0..names.len() {
            values.push(with_cell(row.get_ref(position)?, |cell| cell.keep(usize::MAX)));
        }
        if sink.row(&values).is_break() {
            break;
        }
        next = rows.next()?;
    }
    Ok(())
}

/// Lends a value as a cell. Only text that is not UTF-8 is copied.
#[inline]
fn with_cell<T>(value: ValueRef, look: impl FnOnce(Cell) -> T) -> T {
    match value {
        ValueRef::Null => look(Cell::Null),
        ValueRef::Integer(number) => look(Cell::Integer(number)),
        ValueRef::Real(number) => look(Cell::Real(number)),
        ValueRef::Blob(bytes) => look(Cell::Blob(bytes)),
        ValueRef::Text(bytes) => match str::from_utf8(bytes) {
            Ok(text) => look(Cell::Text(text)),
            Err(_) => look(Cell::Text(&String::from_utf8_lossy(bytes))),
        },
    }
}
