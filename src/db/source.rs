//! Where the data is, as an argument or the configuration spells it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::server::url;
use crate::paths::expanded;

/// What stands for [`Source::Demo`].
const DEMO: &str = ":demo:";
/// What stands before a path to ask for [`Source::Copy`].
pub(super) const COPY: &str = "copy:";

/// Where the data is.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// The built-in academic database.
    Demo,
    /// A database file, a file of tables such as CSV or Parquet, or a folder of those.
    Path(PathBuf),
    /// A `postgres://`, `mysql://`, `mariadb://` or `sc://` URL.
    Url(String),
    /// A private copy of a SQLite file, for one that another program keeps locked.
    Copy(PathBuf),
}

/// The kind of server that a URL names.
pub(super) enum Scheme {
    Postgres,
    Mysql,
    Spark,
}

pub(super) fn scheme(url: &str) -> Option<Scheme> {
    match url.split_once("://")?.0 {
        "postgres" | "postgresql" => Some(Scheme::Postgres),
        "mysql" | "mariadb" => Some(Scheme::Mysql),
        "sc" => Some(Scheme::Spark),
        _ => None,
    }
}

impl Source {
    /// Reads a command-line argument.
    pub fn parse(argument: impl AsRef<OsStr>) -> Self {
        let argument = argument.as_ref();
        match argument.to_str() {
            Some(DEMO) => Self::Demo,
            Some(url) if scheme(url).is_some() => Self::Url(url.into()),
            // A shell leaves a tilde alone in the middle of a word.
            Some(text) if text.starts_with(COPY) && !Path::new(text).exists() => {
                Self::Copy(expanded(&text[COPY.len()..]))
            }
            _ => Self::Path(argument.into()),
        }
    }

    /// The same source, for one that is written in a file in this folder.
    pub(crate) fn seen_from(self, folder: &Path) -> Self {
        match self {
            Self::Path(path) => Self::Path(folder.join(expanded(path))),
            Self::Copy(path) => Self::Copy(folder.join(path)),
            other => other,
        }
    }

    pub(crate) fn has_password(&self) -> bool {
        matches!(self, Self::Url(text) if url::without_password(text) != *text)
    }

    /// Text that [`parse`](Self::parse) reads as this source from any folder, with no password.
    pub(crate) fn spelling(&self) -> String {
        let whole = |path: &PathBuf| std::path::absolute(path).unwrap_or_else(|_| path.clone());
        match self {
            Self::Demo => DEMO.into(),
            Self::Path(path) => whole(path).display().to_string(),
            Self::Copy(path) => format!("{COPY}{}", whole(path).display()),
            Self::Url(text) => url::without_password(text),
        }
    }
}
