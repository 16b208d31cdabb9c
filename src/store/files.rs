//! Work in a file of the user's choosing.
//! A `.sql` file holds the sketch alone; any other holds the answers too.

use std::path::Path;

use super::{Error, Saved, Unreadable, Work, format, set_aside};
use crate::db::has_extension;

/// What a file held.
#[derive(Debug)]
pub struct Opened {
    pub work: Work,
    /// What had to be assumed in reading it.
    pub note: Option<String>,
}

/// Opens saved work or a plain sketch. The file is never changed.
pub fn open_file(path: &Path) -> Result<Opened, Error> {
    read(path).map_err(|cause| Error::Read { path: path.to_owned(), cause })
}

fn read(path: &Path) -> Result<Opened, Unreadable> {
    let format::Decoded { text, guessed } = format::read(path)?;
    let note = guessed.map(|encoding| {
        let (path, name) = (path.display(), encoding.name());
        format!("{path} was read as {name}. If any letter looks wrong, save it as UTF-8.")
    });
    let plain =
        has_extension(path, &["sql"]) || !has_extension(path, &["toml"]) && !format::is_toml(&text);
    let work = match plain {
        true => Work { sketch: text.trim_end().into(), answers: Vec::new() },
        false => format::parse(&text)?.work,
    };
    Ok(Opened { work, note })
}

/// Saves work over whatever is at `path`, so ask first. Returns what the user should be told.
pub fn save_file(path: &Path, work: &Work) -> Result<Option<String>, Error> {
    write(path, work).map_err(|cause| Error::Write { path: path.to_owned(), cause })
}

fn write(path: &Path, work: &Work) -> std::io::Result<Option<String>> {
    if has_extension(path, &["sql"]) {
        format::write_text(path, &format!("{}\n", work.sketch.trim_end()))?;
        let note = "A .sql file holds only the sketch; save as .toml to keep the answers too.";
        return Ok((!work.answers.is_empty()).then(|| note.into()));
    }
    let note = match path.is_file().then(|| read(path)) {
        None | Some(Ok(_) | Err(Unreadable::Io(_))) => None,
        Some(Err(cause)) => Some(set_aside(path, &cause)?),
    };
    // No database or time: the file may be shared, or kept under version control.
    format::write(path, &Saved { work: work.clone(), ..Saved::default() })?;
    Ok(note)
}
