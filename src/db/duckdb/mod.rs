//! The `Database` trait on DuckDB: its own files, and Parquet, JSON and CSV files read in place.
//! The library is the user's, and is loaded only when one of these is opened.

mod catalog;
mod connector;
mod instance;
mod lake;
mod library;
mod query;
#[cfg(all(test, unix))]
mod tests;
mod views;

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use self::instance::Instance;
use self::lake::{Dataset, Format};
use super::server::Catalog;
use super::sqlite::unreadable;
use super::{Cancel, Error, Progress, Result, has_extension, if_readable};

pub(super) struct Duckdb {
    catalog: Catalog,
    instance: Instance,
}

fn is_database(path: &Path) -> bool {
    let mut start = [0; 12];
    let is_read = path.is_file()
        && std::fs::File::open(path).is_ok_and(|mut it| it.read_exact(&mut start).is_ok());
    has_extension(path, &["duckdb", "ddb"]) || is_read && start.ends_with(b"DUCK")
}

/// Whether the path has tables for DuckDB. CSV files count only if they are to be read `in_place`.
pub fn claims(path: &Path, in_place: bool) -> bool {
    let counts = |dataset: &Dataset| in_place || !dataset.is_delimited();
    match path.is_dir() {
        true => lake::list_datasets(path).is_ok_and(|all| all.iter().any(counts)),
        false => {
            Format::of(path).is_some_and(|it| in_place || it != Format::Delimited)
                || is_database(path)
        }
    }
}

impl Duckdb {
    pub fn open(
        path: &Path,
        cancel: &Cancel,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        let whole = std::fs::canonicalize(path).map_err(|error| unreadable(path, &error))?;
        let label = whole.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let opened = match !path.is_dir() && is_database(path) {
            true => open_database(&whole, cancel),
            false => open_files(path, cancel, progress),
        };
        let (instance, catalog) = opened.map_err(|error| match error {
            Error::Sql(cause) if cause.contains("set lock on file") => Error::Source(format!(
                "another program is writing to {label}; close it there, or open a copy"
            )),
            Error::Sql(cause) => Error::Source(format!(
                "DuckDB cannot read {label}: {}; if the file is sound, use a newer libduckdb",
                cause.trim_end_matches('.')
            )),
            other => other,
        })?;
        if catalog.schema.tables.is_empty() {
            return Err(Error::Source(format!("{label} has no tables")));
        }
        let identity = format!("duckdb:{}", whole.display());
        Ok(Self { catalog: Catalog { label, identity, ..catalog }, instance })
    }
}

fn open_database(path: &Path, cancel: &Cancel) -> Result<(Instance, Catalog)> {
    let instance = Instance::open(Some(&path.to_string_lossy()))?;
    instance.confine(&[], cancel)?;
    let catalog = catalog::read(&instance, &HashMap::new(), cancel)?;
    Ok((instance, catalog))
}

fn open_files(
    path: &Path,
    cancel: &Cancel,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<(Instance, Catalog)> {
    let datasets = std::path::absolute(path).and_then(|whole| lake::list_datasets(&whole));
    let (datasets, instance) =
        (datasets.map_err(|it| unreadable(path, &it))?, Instance::open(None)?);
    // Without this, each statement would parse a large file's footer once for each run of rows.
    if_readable(instance.execute("SET GLOBAL parquet_metadata_cache = true", cancel))?;
    let (mut views, mut notes, mut refusal) = (HashMap::new(), Vec::new(), None);
    if datasets.iter().any(Dataset::is_delimited) {
        let rules =
            "DuckDB judges a CSV file by its first rows, without the import's checks and options.";
        notes.push(rules.to_owned());
    }
    for (done, dataset @ Dataset { name, .. }) in datasets.iter().enumerate() {
        let share = Some(done as f64 / datasets.len() as f64);
        progress(Progress { doing: format!("Opening {name}"), share });
        match views::create(dataset, &instance, cancel) {
            Ok(viewed) => {
                notes.extend(viewed.notes.iter().map(|note| format!("{name}: {note}.")));
                views.insert(name.clone(), viewed);
            }
            Err(Error::Sql(cause)) => {
                notes.push(format!("{name} was skipped: {}.", cause.trim_end_matches('.')));
                refusal.get_or_insert(format!("{name} cannot be read: {cause}"));
            }
            Err(error) => return Err(error),
        }
    }
    if let Some(refusal) = refusal.filter(|_| views.is_empty()) {
        return Err(Error::Source(refusal));
    }
    instance.confine(&datasets.iter().flat_map(Dataset::paths).collect::<Vec<_>>(), cancel)?;
    let mut catalog = catalog::read(&instance, &views, cancel)?;
    catalog.schema.notes.extend(notes);
    Ok((instance, catalog))
}
