//! Paths as people write them where no shell expands them.

use std::path::{Path, PathBuf};

/// The path with the home folder in place of a leading `~`.
pub fn expanded(path: impl AsRef<Path>) -> PathBuf {
    match (path.as_ref().strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.as_ref().into(),
    }
}
