//! Rows written out as CSV, JSON, Markdown or a plain table.
//! They are streamed, so memory does not grow with their number.

mod formats;
mod table;
#[cfg(test)]
mod tests;

use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

pub use formats::copied;

use crate::atomic::{self, Readers};
use crate::db::{self, Budget, Cancel, Database, RowSink, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Json,
    Markdown,
    /// Aligned columns, for reading on a terminal.
    Table,
}

impl Format {
    /// The format that a file's extension stands for.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "json" => Some(Self::Json),
            "md" | "markdown" => Some(Self::Markdown),
            "txt" => Some(Self::Table),
            _ => None,
        }
    }

    fn layout(self, options: &Options) -> Box<dyn Layout> {
        match self {
            Self::Csv => Box::new(formats::Csv { formulas_as_text: options.formulas_as_text }),
            Self::Json => Box::<formats::Json>::default(),
            Self::Markdown => Box::new(formats::Markdown),
            Self::Table => Box::<table::Aligned>::default(),
        }
    }
}

/// The `[export]` table of the configuration.
#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// In CSV, put an apostrophe before text that a spreadsheet would run as a formula.
    pub formulas_as_text: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { formulas_as_text: true }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] db::Error),
    #[error("cannot write the rows: {0}")]
    Output(#[from] io::Error),
    #[error("cannot write {}: {}", path.display(), atomic::explain(cause))]
    File { path: PathBuf, cause: io::Error },
}

impl Error {
    /// The reader has gone, as `head` does when it has had enough.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Output(cause) if cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

/// Writes all the rows of a query to `out`, and returns how many there were.
fn write(
    db: &dyn Database,
    sql: &str,
    format: Format,
    options: &Options,
    cancel: &Cancel,
    out: impl Write,
) -> Result<u64, Error> {
    let mut writer = Writer::new(out, format, options);
    db.stream(sql, Budget::Unlimited, cancel, &mut writer)?;
    Ok(writer.finish()?)
}

/// Like [`write`], to a file that is replaced only once every row is on disk.
pub fn to_file(
    db: &dyn Database,
    sql: &str,
    format: Format,
    options: &Options,
    cancel: &Cancel,
    path: &Path,
) -> Result<u64, Error> {
    let fill = |file: &mut std::fs::File| write(db, sql, format, options, cancel, file);
    atomic::replace(path, Readers::Usual, fill).map_err(|error| match error {
        Error::Output(cause) => Error::File { path: path.to_owned(), cause },
        other => other,
    })
}

/// How one format sets out a result.
trait Layout {
    fn begin(&mut self, out: &mut dyn Write, names: &[String]) -> io::Result<()>;
    fn row(&mut self, out: &mut dyn Write, row: &[Value]) -> io::Result<()>;
    fn end(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

/// A sink that stops the query at the first failed write, and reports it from [`Writer::finish`].
pub struct Writer<W: Write> {
    out: BufWriter<W>,
    layout: Box<dyn Layout>,
    rows: u64,
    outcome: io::Result<()>,
}

impl<W: Write> Writer<W> {
    pub fn new(out: W, format: Format, options: &Options) -> Self {
        let out = BufWriter::with_capacity(1 << 16, out);
        Self { out, layout: format.layout(options), rows: 0, outcome: Ok(()) }
    }

    pub fn finish(mut self) -> io::Result<u64> {
        self.outcome?;
        self.layout.end(&mut self.out)?;
        self.out.flush()?;
        Ok(self.rows)
    }

    fn flow(&self) -> ControlFlow<()> {
        if self.outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

impl<W: Write> RowSink for Writer<W> {
    fn columns(&mut self, names: &[String]) -> ControlFlow<()> {
        self.outcome = self.layout.begin(&mut self.out, names);
        self.flow()
    }

    fn row(&mut self, row: &[Value]) -> ControlFlow<()> {
        self.flow()?;
        self.outcome = self.layout.row(&mut self.out, row);
        self.rows += 1;
        self.flow()
    }
}
