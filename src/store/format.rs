//! Saved work as text: versioned TOML out, and TOML or a plain sketch in.
//! `docs/saved-work.md` describes the format; any change to it needs a new version.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::{Deserialize, Serialize};

use super::{Saved, Work};
use crate::atomic::{self, Readers};
use crate::synth::{Answer, Claim};

/// Version 2 adds the claims of terms, constants and changes, and how sure an answer is.
const VERSION: i64 = 2;
const MAX_MEGABYTES: u64 = 8;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    version: i64,
    database: Option<String>,
    time: Option<String>,
    sketch: String,
    sql: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    answers: Vec<Answer>,
}

/// Why a file gave no work. Each message follows the file's name.
#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("is larger than {MAX_MEGABYTES} MB, which is too much for a sketch")]
    TooLarge,
    #[error("is not a text file")]
    NotText,
    #[error("is damaged ({0})")]
    Damaged(String),
    #[error("is in format {0}, which needs a newer Icicle")]
    Newer(i64),
}

pub(super) fn write(path: &Path, saved: &Saved) -> io::Result<()> {
    write_text(path, &print(saved).map_err(io::Error::other)?)
}

pub(super) fn write_text(path: &Path, text: &str) -> io::Result<()> {
    atomic::replace(path, Readers::Owner, |file| file.write_all(text.as_bytes()))
}

pub(super) fn print(saved: &Saved) -> Result<String, toml::ser::Error> {
    // Work that needs no more than version 1 keeps its text, and so its one place in the history.
    let is_new =
        |it: &Answer| !it.certainty.is_usual() || it.claims.iter().any(Claim::goes_beyond_columns);
    toml::to_string(&Document {
        version: if saved.work.answers.iter().any(is_new) { VERSION } else { 1 },
        database: saved.database.clone(),
        time: saved.time.map(|time| time.to_string()),
        sketch: saved.work.sketch.clone(),
        sql: saved.sql.clone(),
        answers: saved.work.answers.clone(),
    })
}

pub(super) fn parse(text: &str) -> Result<Saved, Unreadable> {
    #[derive(Deserialize)]
    struct Header {
        version: i64,
    }
    let damaged = |error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        Unreadable::Damaged(format!("line {line}: {}", error.message().trim()))
    };
    match toml::from_str::<Header>(text).map_err(damaged)?.version {
        1..=VERSION => {}
        newer if newer > VERSION => return Err(Unreadable::Newer(newer)),
        other => return Err(Unreadable::Damaged(format!("there is no version {other}"))),
    }
    let Document { database, time, sketch, sql, answers, .. } =
        toml::from_str(text).map_err(damaged)?;
    // The time only orders the history, so a bad one is no reason to withhold the work.
    let time = time.and_then(|time| time.parse().ok());
    Ok(Saved { work: Work { sketch, answers }, database, time, sql })
}

/// Whether text is meant as TOML: no query starts with `#` or with `name =`.
pub(super) fn is_toml(text: &str) -> bool {
    let text = text.trim_start();
    let after_key = text.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
    text.starts_with('#') || after_key.trim_start().starts_with('=')
}

/// A file's text with plain line ends.
pub struct Decoded {
    pub text: String,
    /// The legacy code page that was assumed, if the text is not Unicode.
    pub guessed: Option<&'static Encoding>,
}

pub(super) fn read(path: &Path) -> Result<Decoded, Unreadable> {
    let mut bytes = Vec::new();
    File::open(path)?.take((MAX_MEGABYTES << 20) + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_MEGABYTES << 20 {
        return Err(Unreadable::TooLarge);
    }
    decode(&bytes)
}

pub fn decode(bytes: &[u8]) -> Result<Decoded, Unreadable> {
    let (encoding, guessed) = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => (marked, false),
        (None, [1..=127, 0, ..]) => (UTF_16LE, false),
        (None, [0, 1..=127, ..]) => (UTF_16BE, false),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, false),
        _ => (code_page(bytes), true),
    };
    let (text, malformed) = encoding.decode_with_bom_removal(bytes);
    if malformed || text.contains('\0') {
        return Err(Unreadable::NotText);
    }
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    Ok(Decoded { text, guessed: guessed.then_some(encoding) })
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, chardetng::Utf8Detection::Deny)
}
