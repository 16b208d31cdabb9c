//! Replacing a file in one step.
//! After a failure, a kill or a power cut it holds either all the old text or all the new.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// How the name of a half-written file starts.
pub(crate) const TEMPORARY: &str = ".icicle-";

/// Who may read a new file. A file that is replaced keeps its permissions.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Readers {
    Owner,
    /// Whoever the user's umask allows.
    Usual,
}

/// Lets `fill` write a temporary file beside `path`, which takes its place if all goes well.
pub(crate) fn replace<T, E: From<io::Error>>(
    path: &Path,
    readers: Readers,
    fill: impl FnOnce(&mut File) -> Result<T, E>,
) -> Result<T, E> {
    let existing = fs::metadata(path).ok();
    if let Some(existing) = &existing {
        // Opening it first refuses a folder or a write-protected file, as a plain write would.
        let mut file = File::options().write(true).open(path)?;
        if !existing.is_file() {
            return fill(&mut file);
        }
    }
    let path = behind_links(path);
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let mut temporary =
        tempfile::Builder::new().prefix(TEMPORARY).make_in(folder, |path| create(path, readers))?;
    if let Some(existing) = existing {
        // Some file systems have no permissions to set.
        let _ = temporary.as_file().set_permissions(existing.permissions());
    }
    let filled = fill(temporary.as_file_mut())?;
    temporary.as_file().sync_all()?;
    temporary.persist(&path).map_err(|failure| failure.error)?;
    Ok(filled)
}

/// Renaming over a symbolic link would replace the link, not the file that the user means.
fn behind_links(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(40).last().unwrap_or_default()
}

/// Creates a file that does not exist yet.
pub(crate) fn create(path: &Path, readers: Readers) -> io::Result<File> {
    let mut options = File::options();
    if readers == Readers::Owner {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    options.write(true).create_new(true).open(path)
}

/// Creates a folder, and any missing above it, for the user alone.
pub(crate) fn create_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

/// Why a write failed, in the user's terms.
pub(crate) fn explain(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "its folder does not exist".into(),
        ErrorKind::IsADirectory => "it is a folder".into(),
        ErrorKind::NotADirectory => "part of its path is not a folder".into(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full".into(),
        ErrorKind::FileTooLarge => "the system allows no file that large".into(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "it or its folder is read-only".into()
        }
        _ => error.to_string(),
    }
}
