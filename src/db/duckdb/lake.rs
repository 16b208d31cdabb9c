//! Finds the tables among Parquet, JSON and CSV files.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::db::files::{self, unused};
use crate::db::has_extension;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Parquet,
    Json,
    Delimited,
}

impl Format {
    pub fn of(path: &Path) -> Option<Self> {
        match () {
            () if has_extension(path, &["parquet", "pq"]) => Some(Self::Parquet),
            () if has_extension(path, &["json", "jsonl", "ndjson"]) => Some(Self::Json),
            () => files::is_delimited(path).then_some(Self::Delimited),
        }
    }
}

/// The files that make up one table.
pub struct Dataset {
    pub name: String,
    pub format: Format,
    pub files: Vec<PathBuf>,
    /// Its folders are named `column=value`, as Hive names them.
    pub is_partitioned: bool,
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn is_partition(path: &Path) -> bool {
    name_of(path).contains('=') && path.is_dir()
}

/// A file of a table that was written in pieces, such as `part-00003-….parquet` or `data_0.parquet`.
fn is_piece(path: &Path) -> bool {
    let name = name_of(path);
    let rest = ["part-", "part.", "part_", "data_"].iter().find_map(|it| name.strip_prefix(it));
    rest.is_some_and(|rest| rest.starts_with(char::is_numeric))
}

/// The data files in a folder and its partitions. Writers keep their own records in `_` files.
fn pieces(folder: &Path, depth: usize) -> std::io::Result<Vec<PathBuf>> {
    const DEEPEST: usize = 16;
    let mut found = Vec::new();
    for path in files::visible(folder)? {
        if is_partition(&path) && depth < DEEPEST {
            found.extend(pieces(&path, depth + 1)?);
        } else if Format::of(&path).is_some() && path.is_file() && !name_of(&path).starts_with('_')
        {
            found.push(path);
        }
    }
    Ok(found)
}

/// A table for a file, for a folder of pieces, or else for each such file and folder in a folder.
pub fn list_datasets(source: &Path) -> std::io::Result<Vec<Dataset>> {
    let mut entries = if source.is_dir() { files::visible(source)? } else { vec![source.into()] };
    let is_whole = |it: &PathBuf| is_partition(it) || is_piece(it) && Format::of(it).is_some();
    if source.is_dir() && entries.iter().any(is_whole) {
        entries = vec![source.into()];
    }
    let (mut datasets, mut taken) = (Vec::new(), HashSet::new());
    for path in entries {
        let mut files = if path.is_dir() { pieces(&path, 0)? } else { vec![path.clone()] };
        let formats = files.iter().filter_map(|it| Format::of(it));
        let Some(format) = formats.min_by_key(|&format| format as u8) else { continue };
        files.retain(|it| Format::of(it) == Some(format));
        let is_partitioned = path.is_dir() && files.iter().any(|it| it.parent() != Some(&path));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        datasets.push(Dataset {
            name: unused(&mut taken, stem.into()),
            format,
            files,
            is_partitioned,
        });
    }
    Ok(datasets)
}

impl Dataset {
    pub fn is_delimited(&self) -> bool {
        self.format == Format::Delimited
    }

    /// Its files' paths, with the signs escaped that DuckDB would take for a pattern.
    pub fn patterns(&self) -> Vec<String> {
        let escape = |it: char| if "*?[".contains(it) { format!("[{it}]") } else { it.into() };
        self.files.iter().map(|path| path.to_string_lossy().chars().map(escape).collect()).collect()
    }

    /// What DuckDB must be allowed to read.
    pub fn paths(&self) -> impl Iterator<Item = String> {
        self.files.iter().map(|path| path.to_string_lossy().into_owned()).chain(self.patterns())
    }

    /// Whether it belongs to a Delta, Hudi or Iceberg table, whose files keep rows that are gone.
    pub fn has_log(&self) -> bool {
        let logs = ["_delta_log", ".hoodie", "metadata/version-hint.text"];
        self.files[0].ancestors().any(|folder| logs.iter().any(|log| folder.join(log).exists()))
    }
}
