//! The command line, declared once: parsing, `--help`, the man page and shell completions all
//! come from here.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use super::output::Stop;
use crate::{db, export, synth};

const EXAMPLES: &str = "\
Examples:
  icicle                              Try the demo database and its example sketches
  icicle shop.db                      Open a SQLite file
  icicle shop.db \"SELECT ??name\"      Start on a sketch
  icicle exports/ --file top.sql      Take it from a file, over a folder of CSV files
  icicle postgres://ann@db/shop > q.sql
                                      Keep the finished SQL
  icicle solve shop.db \"SELECT ??customer WHERE ??city = 'Oslo'\"
                                      Answer in plain text, without the full screen

Exit status: 0 done, 1 no query, 2 bad input.";

const SOLVE_EXAMPLES: &str = "\
Examples:
  icicle solve :demo: \"SELECT ??author WHERE ??year = 2010\"
  icicle solve shop.db --file top.sql --rows csv > top.csv
  icicle solve shop.db \"SELECT ??city, COUNT(*) GROUP BY ??city\" --best

Exit status: 0 done, 1 no query, 2 bad input.";

/// Write SQL with holes; Icicle finds the tables, joins and columns through a few yes/no questions
#[derive(Parser)]
#[command(name = "icicle", version, after_help = EXAMPLES)]
#[command(override_usage = "icicle [OPTIONS] [SOURCE] [SKETCH]\n       icicle <COMMAND>")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// A SQLite or DuckDB file; a CSV, Parquet or JSON file, a workbook, or a folder of them; a
    /// postgres://, mysql:// or sc:// URL; or a name from the configuration [default: the demo]
    #[arg(value_hint = ValueHint::AnyPath)]
    pub source: Option<OsString>,
    /// Start on this sketch at once
    #[arg(value_name = "SKETCH", allow_hyphen_values = true, value_parser = second_argument)]
    #[arg(conflicts_with_all = ["sketch", "file"])]
    pub second: Option<String>,
    /// The same as SKETCH, which needs no SOURCE before it
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "file")]
    pub sketch: Option<String>,
    /// Start on the sketch, or the saved work, in this file
    #[arg(long)]
    pub file: Option<PathBuf>,
    /// List what has been learned about SOURCE from views, --queries and your finished queries
    #[arg(long, conflicts_with_all = ["second", "sketch", "file"])]
    pub learned: bool,
    /// Forget the lessons in that list that have this text; '' forgets them all
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["second", "sketch", "file", "learned"])]
    pub forget: Option<String>,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Settings {
    /// Learn joins, names and usual conditions from this file or folder of SQL; may be repeated
    #[arg(long, global = true, value_name = "PATH", display_order = 19)]
    pub queries: Vec<PathBuf>,
    /// What reads CSV files
    #[arg(long, global = true, ignore_case = true, display_order = 18)]
    pub engine: Option<db::FileEngine>,
    /// How questions are chosen
    #[arg(long, global = true, ignore_case = true, display_order = 20)]
    pub strategy: Option<Strategy>,
    /// Seed the sampling; the same seed and answers give the same questions
    #[arg(long, global = true, value_name = "N", display_order = 21)]
    pub seed: Option<u64>,
    /// Read this configuration instead of the usual one
    #[arg(long, global = true, value_name = "FILE", display_order = 22)]
    pub config: Option<PathBuf>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Hold the dialogue in plain text: questions on stderr, SQL on stdout
    #[command(after_help = SOLVE_EXAMPLES)]
    Solve(Solve),
    /// Print a completion script for a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub struct Solve {
    /// A SQLite or DuckDB file; a CSV, Parquet or JSON file, a workbook, or a folder of them; a
    /// postgres://, mysql:// or sc:// URL; a name from the configuration; or :demo:
    #[arg(value_hint = ValueHint::AnyPath)]
    pub source: OsString,
    /// A SELECT with holes, such as "SELECT ??name WHERE ??year = 2010"
    #[arg(required_unless_present = "file", allow_hyphen_values = true, value_parser = sketch)]
    pub sketch: Option<String>,
    /// Read the sketch, or saved work with its answers, from this file
    #[arg(long, conflicts_with = "sketch")]
    pub file: Option<PathBuf>,
    /// Hold the dialogue with a program: one JSON object a line
    #[arg(long, conflicts_with = "rows")]
    pub json: bool,
    /// The version of the JSON protocol; 2 adds terms, respelled constants and changes
    #[arg(long, value_name = "N", requires = "json", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    pub protocol: u8,
    /// Print the query's rows instead of its SQL
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    pub rows: Option<Rows>,
    /// Ask nothing, and take the likeliest query unconfirmed
    #[arg(long)]
    pub best: bool,
    /// Learn from the history of this database, and add the confirmed query to it
    #[arg(long)]
    pub remember: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Strategy {
    Default,
    Paper,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Rows {
    Csv,
    Json,
    Table,
}

/// A sketch may start with a `--` comment, so a mistyped option arrives here as well.
fn sketch(text: &str) -> Result<String, &'static str> {
    if text.starts_with('-') && !text.contains(char::is_whitespace) {
        return Err("there is no such option");
    }
    Ok(text.to_owned())
}

/// A second source is no sketch. As one, a URL would be saved with its password.
fn second_argument(text: &str) -> Result<String, &'static str> {
    if matches!(db::Source::parse(text), db::Source::Url(_)) || Path::new(text).exists() {
        return Err("Icicle opens one source; name a folder for several CSV files, \
                    and use --file for a sketch in a file");
    }
    sketch(text)
}

impl Settings {
    /// The paths of `--queries`, which must be there.
    pub fn queries(&self) -> Result<Vec<PathBuf>, Stop> {
        let checked = |path: &PathBuf| match path.metadata() {
            Ok(_) => Ok(path.clone()),
            Err(cause) => Err(Stop::bad_input(format!(
                "cannot read {}: {cause}; --queries takes a file of SQL, or a folder of .sql files",
                path.display()
            ))),
        };
        self.queries.iter().map(checked).collect()
    }

    /// Flags come before the configuration.
    pub fn apply(&self, settings: &mut synth::Settings) {
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.strategy = match self.strategy {
            Some(Strategy::Default) => synth::Strategy::Default,
            Some(Strategy::Paper) => synth::Strategy::Paper,
            None => settings.strategy,
        };
    }
}

impl From<Rows> for export::Format {
    fn from(rows: Rows) -> Self {
        match rows {
            Rows::Csv => Self::Csv,
            Rows::Json => Self::Json,
            Rows::Table => Self::Table,
        }
    }
}
