//! The `[data]` table of the configuration: a server's time-out, and how CSV files are read.
//! Values are checked as they are parsed, so that a mistake is reported with its line.

use std::collections::BTreeMap;
use std::time::Duration;

use encoding_rs::Encoding;
use serde::Deserialize;

/// How sources are read.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// How long a statement may run on a server; 0 for no limit.
    pub timeout_seconds: u32,
    /// What reads CSV and TSV files.
    pub engine: FileEngine,
    /// For all CSV and TSV files.
    pub(super) csv: CsvOptions,
    /// For single files, by file name or table name.
    pub(super) files: BTreeMap<String, CsvOptions>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum FileEngine {
    /// Import them, with every value checked
    #[default]
    Sqlite,
    /// Read them in place, with your libduckdb
    Duckdb,
}

impl Default for Options {
    fn default() -> Self {
        let (engine, csv, files) = Default::default();
        Self { timeout_seconds: 60, engine, csv, files }
    }
}

impl Options {
    pub(super) fn timeout(&self) -> Option<Duration> {
        (self.timeout_seconds > 0).then(|| Duration::from_secs(self.timeout_seconds.into()))
    }

    pub(super) fn for_file(&self, file_name: &str, stem: &str) -> CsvOptions {
        let all = self.csv.clone();
        let Some(own) = self.files.get(file_name).or(self.files.get(stem)).cloned() else {
            return all;
        };
        CsvOptions {
            delimiter: own.delimiter.or(all.delimiter),
            encoding: own.encoding.or(all.encoding),
            header: own.header.or(all.header),
            decimal: own.decimal.or(all.decimal),
            dates: own.dates.or(all.dates),
            quotes: own.quotes.or(all.quotes),
            escapes: own.escapes.or(all.escapes),
            trim: own.trim.or(all.trim),
            null: [own.null, all.null].concat(),
            text: [own.text, all.text].concat(),
            numbers: [own.numbers, all.numbers].concat(),
            fill: [own.fill, all.fill].concat(),
        }
    }
}

/// Whatever is not set is worked out from the file.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CsvOptions {
    pub delimiter: Option<Delimiter>,
    pub encoding: Option<Charset>,
    /// The line that holds the column names; 0 if there is none.
    pub header: Option<u64>,
    pub decimal: Option<Decimal>,
    pub dates: Option<DateOrder>,
    /// Whether a field may stand in double quotes. If not, they are ordinary text.
    pub quotes: Option<bool>,
    pub escapes: Option<Escapes>,
    /// Whether spaces around unquoted text are removed.
    pub trim: Option<bool>,
    /// Spellings of `NULL` besides the empty field.
    pub null: Vec<String>,
    /// Columns that are kept exactly as written.
    pub text: Vec<String>,
    /// Columns that become numbers even if that loses something of their spelling.
    pub numbers: Vec<String>,
    /// Columns whose blanks take the value above them.
    pub fill: Vec<String>,
}

/// Whether a list of columns has this one.
pub(super) fn lists(columns: &[String], name: &str) -> bool {
    columns.iter().any(|listed| listed.eq_ignore_ascii_case(name))
}

/// What a backslash escapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Escapes {
    None,
    /// Quotes and backslashes.
    Quotes,
    /// Also delimiters, line breaks and tabs, as in the dumps of MySQL and PostgreSQL.
    All,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Delimiter(pub u8);

impl TryFrom<String> for Delimiter {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match text.as_bytes() {
            &[byte] if !b"\"\r\n".contains(&byte) => Ok(Self(byte)),
            _ => Err(r#"a delimiter is one ASCII character, such as ";" or "\t""#),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Charset(pub &'static Encoding);

impl TryFrom<String> for Charset {
    type Error = &'static str;

    fn try_from(label: String) -> Result<Self, Self::Error> {
        Encoding::for_label_no_replacement(label.as_bytes())
            .map(Self)
            .ok_or(r#"unknown encoding; try a name such as "utf-8", "windows-1252" or "shift_jis""#)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub(super) enum Decimal {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum DateOrder {
    DayFirst,
    MonthFirst,
}
