//! The `[sources]` table of the configuration: databases by name.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use serde::{Deserialize, Deserializer, de};

use super::output::Stop;
use crate::db::Source;

#[derive(Clone, Debug, Deserialize)]
#[serde(transparent)]
pub struct Sources(BTreeMap<String, Named>);

#[derive(Clone)]
struct Named(Source);

impl std::fmt::Debug for Named {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.spelling())
    }
}

impl<'de> Deserialize<'de> for Named {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let source = Source::parse(String::deserialize(deserializer)?);
        if source.has_password() {
            return Err(de::Error::custom(
                "a password is not kept here; take it out, and put it in ~/.pgpass, ~/.my.cnf or \
                 SPARK_CONNECT_AUTHENTICATE_TOKEN",
            ));
        }
        Ok(Self(source))
    }
}

impl Sources {
    /// Takes their paths to start in this folder.
    pub fn anchor(&mut self, folder: &Path) {
        self.0.values_mut().for_each(|named| named.0 = named.0.clone().seen_from(folder));
    }

    pub fn into_list(self) -> Vec<(String, Source)> {
        self.0.into_iter().map(|(name, named)| (name, named.0)).collect()
    }

    /// What an argument means. A file or folder that is there comes before a name.
    pub fn find(&self, argument: Option<&OsString>) -> Result<Source, Stop> {
        let source = argument.map_or(Source::Demo, Source::parse);
        let name = match &source {
            Source::Path(path) if !path.exists() => path.to_string_lossy(),
            _ => return Ok(source),
        };
        match self.0.get(&*name) {
            Some(named) => Ok(named.0.clone()),
            None if self.0.is_empty() || name.contains(['/', '\\', '.']) => Ok(source),
            None => Err(Stop::bad_input(format!(
                "there is no file or named source `{name}`; the configuration names {}",
                self.0.keys().cloned().collect::<Vec<_>>().join(", ")
            ))),
        }
    }
}
