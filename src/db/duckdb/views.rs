//! Makes a view of each table in files, with its types settled once, and finds rows to sample.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::instance::{Instance, list};
use super::lake::{Dataset, Format};
use crate::db::server::{POOL, Row, count, field, text};
use crate::db::sqlite::{private_folder, unreadable};
use crate::db::{Cancel, Error, Result};
use crate::dialect::{Dialect, Duckdb, enclose};

/// The runs of lines that are copied from a CSV file for its sample, and the most bytes in each.
const RUNS: u64 = 64;
const RUN_BYTES: u64 = 1 << 18;

pub struct Viewed {
    /// Its rows, which are estimated for a CSV file.
    pub size: u64,
    pub spread: Spread,
    pub notes: Vec<String>,
}

/// The way to rows from all over a table.
pub enum Spread {
    /// The call that reads Parquet files, and the rows of each file.
    Parquet(String, Vec<u64>),
    /// The name of a table that holds a copy of some.
    Excerpt(String),
}

struct Maker<'a> {
    dataset: &'a Dataset,
    instance: &'a Instance,
    cancel: &'a Cancel,
    name: String,
    /// The list of its files, and the same with the option on partitions.
    files: String,
    source: String,
}

pub fn create(dataset: &Dataset, instance: &Instance, cancel: &Cancel) -> Result<Viewed> {
    if dataset.has_log() {
        let cause = "only its log tells which of its files are current; export it as plain Parquet";
        return Err(Error::Sql(cause.into()));
    }
    let (name, files) = (enclose(&dataset.name, '"'), list(&dataset.patterns()));
    let source = format!("{files}, hive_partitioning = {}", dataset.is_partitioned);
    let maker = Maker { dataset, instance, cancel, name, files, source };
    let viewed = match (dataset.format, &dataset.files[..]) {
        (Format::Parquet, _) => maker.parquet(),
        (Format::Json, _) => {
            maker.read_through("read_json", "maximum_sample_files = -1", "columns")
        }
        (Format::Delimited, [file]) => maker.delimited(file),
        (Format::Delimited, _) => maker.read_through("read_csv", "union_by_name = true", "types"),
    };
    viewed.inspect_err(|_| drop(maker.execute(format!("DROP VIEW IF EXISTS {}", maker.name))))
}

fn literal(text: &str) -> String {
    Duckdb.text(text)
}

/// The `columns` of a reader, from rows that start with a name and a type.
fn typed(columns: &[Row], read_as: impl Fn(&str) -> &str) -> String {
    let pair = |row: &Row| [text(row, 0), read_as(text(row, 1))].map(literal).join(": ");
    format!("{{{}}}", columns.iter().map(pair).collect::<Vec<_>>().join(", "))
}

impl Maker<'_> {
    fn ask(&self, sql: String) -> Result<Vec<Row>> {
        self.instance.ask(&sql, None, self.cancel)
    }

    fn execute(&self, sql: String) -> Result<()> {
        self.instance.execute(&sql, self.cancel)
    }

    /// Keeps a query's rows in a database of their own, where they are not taken for the user's.
    fn excerpt(&self, query: &str) -> Result<Spread> {
        let name = format!("icicle_excerpts.{}", self.name);
        self.execute("ATTACH IF NOT EXISTS ':memory:' AS icicle_excerpts".into())?;
        self.execute(format!("CREATE TABLE {name} AS {query}"))?;
        Ok(Spread::Excerpt(name))
    }

    fn parquet(&self) -> Result<Viewed> {
        let scan = format!("read_parquet({}, union_by_name = true)", self.source);
        let sizes =
            self.ask(format!("SELECT num_rows FROM parquet_file_metadata({})", self.files))?;
        let sizes: Vec<_> = sizes.iter().map(|row| count(row, 0)).collect();
        self.execute(format!("CREATE VIEW {} AS FROM {scan}", self.name))?;
        Ok(Viewed {
            size: sizes.iter().sum(),
            spread: Spread::Parquet(scan, sizes),
            notes: Vec::new(),
        })
    }

    /// Judges the types by all rows. The first alone would round a later 1.5, and drop later keys.
    fn read_through(&self, reader: &str, option: &str, types: &str) -> Result<Viewed> {
        let Self { name, files, source, .. } = self;
        let all = format!("{option}, sample_size = -1, hive_partitioning = false");
        let columns = self.ask(format!("DESCRIBE FROM {reader}({files}, {all})"))?;
        let is_nested = |it: &str| it.contains("STRUCT") || it.contains("MAP");
        // Values of mixed types are read as text, in which a string has no quotes around it.
        let columns = typed(&columns, |it| match it {
            "JSON" => "VARCHAR",
            _ if is_nested(it) => "JSON",
            _ => it,
        });
        let layout = match self.dataset.format {
            Format::Json => "format = 'auto', records = 'auto'",
            _ => option,
        };
        self.execute(format!(
            "CREATE VIEW {name} AS FROM {reader}({source}, {layout}, {types} = {columns})"
        ))?;
        let size = count(&self.ask(format!("SELECT count(*) FROM {name}"))?.concat(), 0);
        let (number, step) = ("row_number() OVER ()", size.div_ceil(POOL).max(1));
        let spread = self.excerpt(&format!("FROM {name} QUALIFY hash({number}) % {step} = 0"))?;
        Ok(Viewed { size, spread, notes: Vec::new() })
    }

    /// Judges a CSV file by its first rows, so that its size costs nothing. DuckDB would round a
    /// later fraction in a column of whole numbers, so those are read as text and checked.
    fn delimited(&self, file: &Path) -> Result<Viewed> {
        let sniffed = self.ask(format!(
            "SELECT c.name, c.type, Delimiter, Quote, Escape, SkipRows, HasHeader, DateFormat,
                TimestampFormat FROM (SELECT *, unnest(Columns) AS c FROM sniff_csv({}))",
            literal(&self.dataset.patterns()[0])
        ))?;
        let about = sniffed.first().cloned().unwrap_or_default();
        // A file that has had no quotes so far may yet have some.
        let [quote, escape] =
            [3, 4].map(|at| literal(field(&about, at).filter(|it| it.len() == 1).unwrap_or("\"")));
        let delimiter = literal(text(&about, 2));
        let mut options =
            format!("auto_detect = false, delim = {delimiter}, quote = {quote}, escape = {escape}");
        let mut notes = Vec::new();
        for (at, option) in [(7, "dateformat"), (8, "timestampformat")] {
            if let Some(format) = field(&about, at).filter(|it| !it.starts_with("%Y-%m-%d")) {
                options += &format!(", {option} = {}", literal(format));
                notes.push(format!("dates were read as {format}"));
            }
        }
        let shown = |row: &Row| {
            let (name, table) = (enclose(text(row, 0), '"'), &self.dataset.name);
            let complaint = literal(&format!(
                "{table}.{} began with whole numbers but has fractions; leave out --engine duckdb",
                text(row, 0)
            ));
            let checked = format!(
                "CASE WHEN contains({name}, '.') THEN error({complaint}) ELSE {name}::BIGINT END"
            );
            if text(row, 1) == "BIGINT" { format!("{checked} AS {name}") } else { name }
        };
        self.execute(format!(
            "CREATE VIEW {} AS SELECT {} FROM read_csv({}, {options}, skip = {}, header = {}, columns = {})",
            self.name,
            sniffed.iter().map(shown).collect::<Vec<_>>().join(", "),
            self.source,
            count(&about, 5),
            text(&about, 6) == "true",
            typed(&sniffed, |it| if it == "BIGINT" { "VARCHAR" } else { it })
        ))?;
        let folder = private_folder()?;
        let copy = folder.path().join("lines");
        let size = copy_runs(file, &copy).map_err(|error| unreadable(file, &error))?;
        // A run may start inside a quoted field.
        let spread = self.excerpt(&format!(
            "FROM read_csv({}, {options}, header = false, ignore_errors = true, columns = {})",
            literal(&copy.to_string_lossy()),
            typed(&sniffed, |it| it)
        ))?;
        Ok(Viewed { size, spread, notes })
    }
}

/// Copies runs of whole lines from all over a file, and returns about how many lines it has.
fn copy_runs(file: &Path, copy: &Path) -> std::io::Result<u64> {
    let (mut reader, mut lines) = (BufReader::new(File::open(file)?), Vec::new());
    let (bytes, mut count) = (file.metadata()?.len(), 0);
    for at in 0..RUNS {
        reader.seek(SeekFrom::Start(bytes / RUNS * at))?;
        let mut run = reader.by_ref().take(RUN_BYTES.min(bytes / RUNS));
        run.skip_until(b'\n')?;
        for _ in 0..POOL / RUNS {
            let mut line = Vec::new();
            run.read_until(b'\n', &mut line)?;
            if line.ends_with(b"\n") {
                lines.extend(line);
                count += 1;
            }
        }
    }
    File::create(copy)?.write_all(&lines)?;
    Ok((bytes as f64 * f64::from(count) / lines.len().max(1) as f64) as u64)
}
