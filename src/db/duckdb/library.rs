//! Finds and loads the user's `libduckdb`.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use adbc_core::options::AdbcVersion;
use adbc_driver_manager::ManagedDriver;

use crate::db::{Error, Result};

pub const VARIABLE: &str = "ICICLE_DUCKDB";
/// Where package managers put libraries that the system's loader may not look for.
const FOLDERS: [&str; 3] =
    ["/usr/local/lib", "/opt/homebrew/lib", "/home/linuxbrew/.linuxbrew/lib"];

/// `chosen` is the value of [`VARIABLE`]: the library, or its folder.
pub fn load(chosen: Option<OsString>) -> Result<ManagedDriver> {
    let name = format!("{DLL_PREFIX}duckdb{DLL_SUFFIX}");
    let load = |path: &Path| {
        ManagedDriver::load_dynamic_from_filename(
            path,
            Some(b"duckdb_adbc_init"),
            AdbcVersion::V110,
        )
    };
    if let Some(path) = chosen.filter(|it| !it.is_empty()).map(PathBuf::from) {
        let path = if path.is_dir() { path.join(&name) } else { path };
        return load(&path).map_err(|error| {
            Error::Source(format!(
                "cannot load DuckDB from {} ({}); set {VARIABLE} to the path of {name}",
                path.display(),
                error.message
            ))
        });
    }
    let own = [("CONDA_PREFIX", "lib"), ("HOME", ".local/lib")].into_iter();
    let own = own
        .filter_map(|(variable, below)| Some(Path::new(&std::env::var_os(variable)?).join(below)));
    let places = own.chain(FOLDERS.map(PathBuf::from)).map(|folder| folder.join(&name));
    [PathBuf::from(&name)].into_iter().chain(places).find_map(|path| load(&path).ok()).ok_or_else(
        || {
            Error::Source(format!(
                "this needs DuckDB's library, {name}, which was not found; install it (see \
             duckdb.org/install), or set {VARIABLE} to its path"
            ))
        },
    )
}
