//! The lessons that the user has forgotten, and a cache of those read from files of SQL.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{fs, io};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Error, Store, Unreadable, fingerprint, format, listing};
use crate::atomic;

const VERSION: i64 = 1;
/// The cached readings that are kept.
const CACHED: usize = 16;

/// By the words of a lesson: how many times it had been seen when it was forgotten.
pub type Forgotten = BTreeMap<String, u32>;

#[derive(Serialize, Deserialize)]
struct Document {
    version: i64,
    #[serde(default)]
    forgotten: Forgotten,
}

impl Store {
    fn forgotten_file(&self, database: &str) -> PathBuf {
        self.folder.join("forgotten").join(fingerprint(database)).with_extension("toml")
    }

    pub fn forgotten(&self, database: &str) -> Result<Forgotten, Error> {
        let path = self.forgotten_file(database);
        let read = match fs::read_to_string(&path).map(|text| toml::from_str(&text)) {
            Ok(Ok(Document { version: VERSION, forgotten })) => Ok(forgotten),
            Ok(Ok(Document { version, .. })) => Err(Unreadable::Newer(version)),
            Ok(Err(error)) => Err(Unreadable::Damaged(error.message().trim().to_owned())),
            Err(cause)
                if matches!(
                    cause.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                ) =>
            {
                Ok(Forgotten::new())
            }
            Err(cause) => Err(cause.into()),
        };
        read.map_err(|cause| Error::Read { path, cause })
    }

    /// Adds to what has been forgotten.
    pub fn forget(&self, database: &str, more: Forgotten) -> Result<(), Error> {
        let mut forgotten = self.forgotten(database)?;
        for (lesson, times) in more {
            let known = forgotten.entry(lesson).or_default();
            *known = known.saturating_add(times);
        }
        let write = |text: String| {
            atomic::create_folder(&self.folder.join("forgotten"))?;
            format::write_text(&self.forgotten_file(database), &text)
        };
        let text = toml::to_string(&Document { version: VERSION, forgotten });
        text.map_err(io::Error::other).and_then(write).map_err(|cause| self.cannot_keep(cause))
    }

    /// What `work` gave when it was last done for this key, which must hold all that it depends on.
    /// The cache is only for speed, so a failure to read or write it is no error.
    pub fn cached<T: Serialize + DeserializeOwned, E>(
        &self,
        key: &str,
        work: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        let folder = self.folder.join("cache");
        let path = folder.join(fingerprint(key)).with_extension("json");
        if let Some(known) = fs::read(&path).ok().and_then(|it| serde_json::from_slice(&it).ok()) {
            return Ok(known);
        }
        let result = work()?;
        if let (Ok(()), Ok(text)) = (atomic::create_folder(&folder), serde_json::to_string(&result))
        {
            let _ = format::write_text(&path, &text);
            listing(&folder, "json").iter().skip(CACHED).for_each(|old| _ = fs::remove_file(old));
        }
        Ok(result)
    }
}
