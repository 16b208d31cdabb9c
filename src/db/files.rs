//! What the readers of folders share: which files count, and what their tables are named.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::has_extension;

pub fn is_delimited(path: &Path) -> bool {
    has_extension(path, &["csv", "tsv", "tab"])
}

/// A folder's entries in order of name, less the hidden files and locks of other programs.
pub fn visible(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let (name, path) = entry.map(|entry| (entry.file_name(), entry.path()))?;
        if !matches!(name.as_encoded_bytes(), [b'.', ..] | [b'~', b'$', ..]) {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

/// The name, with a number after it if it differs only in case from one that is taken.
pub fn unused(taken: &mut HashSet<String>, name: String) -> String {
    let numbered = (2..).map(|number| format!("{name}_{number}"));
    let mut candidates = std::iter::once(name.clone()).chain(numbered);
    candidates.find(|candidate| taken.insert(candidate.to_ascii_lowercase())).unwrap_or_default()
}
