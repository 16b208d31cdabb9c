//! The databases that were opened last.

use std::fs;

use serde::{Deserialize, Serialize};

use super::{Store, format};
use crate::atomic;

const VERSION: i64 = 1;
const KEPT: usize = 20;

#[derive(Serialize, Deserialize)]
struct Document {
    version: i64,
    #[serde(default)]
    sources: Vec<String>,
}

impl Store {
    /// The recent sources, the latest first, with `opened` put at their head. The list is only a
    /// convenience, so a failure to read or write it is no error.
    pub fn recent(&self, opened: Option<String>) -> Vec<String> {
        let path = self.folder.join("recent.toml");
        let read = fs::read_to_string(&path).ok().and_then(|text| toml::from_str(&text).ok());
        let mut sources = match read {
            Some(Document { version: VERSION, sources }) => sources,
            Some(_) => return Vec::new(),
            None => Vec::new(),
        };
        let Some(opened) = opened.filter(|it| sources.first() != Some(it)) else { return sources };
        sources.retain(|source| *source != opened);
        sources.insert(0, opened);
        sources.truncate(KEPT);
        let document = Document { version: VERSION, sources };
        if let (Ok(()), Ok(text)) =
            (atomic::create_folder(&self.folder), toml::to_string(&document))
        {
            let _ = format::write_text(&path, &text);
        }
        document.sources
    }
}
