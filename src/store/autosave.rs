//! Work saved as it is typed, and offered again for the same database.
//! Each run writes a file of its own, and holds a lock that tells other runs it is still alive.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Error, Saved, Store, Work, fingerprint, format, listing, load};
use crate::atomic::{self, Readers};

/// Autosaves for other databases beyond this many move to the history, the oldest first.
pub(super) const KEPT: usize = 50;
/// No save takes this long, so a temporary file of this age was left by a kill.
const STALE: Duration = Duration::from_secs(3600);

/// What a run starts with.
#[derive(Debug)]
pub struct Resumed {
    pub autosave: Autosave,
    /// The last work on this database. If it is not taken up, it goes to the history.
    pub offer: Option<Saved>,
    /// What was set aside or could not be read, a sentence each.
    pub notes: Vec<String>,
}

/// This run's place in the store.
#[derive(Debug)]
pub struct Autosave {
    store: Store,
    database: String,
    /// The slot is claimed at the first save.
    slot: Option<Slot>,
    written: Option<Work>,
    /// The file that was offered, until this run has saved work of its own.
    offered: Option<(PathBuf, Saved)>,
}

#[derive(Debug)]
struct Slot {
    path: PathBuf,
    /// The system releases this lock however the run ends.
    _lock: tempfile::NamedTempFile,
}

impl Store {
    fn autosaves(&self) -> PathBuf {
        self.folder.join("autosave")
    }

    /// Begins a run on the database with this identity.
    pub fn resume(&self, database: &str) -> Resumed {
        let mut notes = Vec::new();
        let prefix = fingerprint(database);
        let (here, elsewhere): (Vec<_>, Vec<_>) = listing(&self.autosaves(), "toml")
            .into_iter()
            .filter(|path| !in_use(path))
            .partition(|path| name_starts_with(path, &prefix));
        let mut read = |path: PathBuf| load(&path, &mut notes).map(|saved| (path, saved));
        let mut found: Vec<_> = here.into_iter().filter_map(&mut read).collect();
        found.sort_by_key(|(_, saved)| saved.time);
        let offered = found.pop();
        found.extend(elsewhere.into_iter().skip(KEPT).filter_map(read));
        for (path, saved) in &found {
            self.retire(path, saved);
        }
        self.sweep();
        notes.extend(self.trim_history());
        let offer = offered.as_ref().map(|(_, saved)| saved.clone());
        let (store, database) = (self.clone(), database.to_owned());
        let autosave = Autosave { store, database, slot: None, written: None, offered };
        Resumed { autosave, offer, notes }
    }

    /// Removes the locks and half-written files that killed runs left behind.
    fn sweep(&self) {
        let folders = [self.autosaves(), self.entries()];
        for entry in folders.iter().flat_map(fs::read_dir).flatten().flatten() {
            let path = entry.path();
            let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
            let litter = name_starts_with(&path, atomic::TEMPORARY)
                || path.extension().is_some_and(|found| found == "lock") && !in_use(&path);
            if litter && age().is_some_and(|age| age > STALE) {
                let _ = fs::remove_file(path);
            }
        }
    }
}

fn name_starts_with(path: &Path, prefix: &str) -> bool {
    path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(prefix))
}

/// Where locks do not work every file seems free. A live one may then be offered or moved to the
/// history, but still only its own run writes to it.
fn in_use(path: &Path) -> bool {
    let lock = File::open(path.with_extension("lock"));
    lock.is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

impl Autosave {
    /// Saves the work if it has changed and is not blank. It waits for the disk, so keep it off
    /// the thread that draws. After a failure the last save stands, and the next call tries again.
    pub fn save(&mut self, work: &Work) -> Result<(), Error> {
        if work.sketch.trim().is_empty() || self.written.as_ref() == Some(work) {
            return Ok(());
        }
        self.write(work).map_err(|cause| self.store.cannot_keep(cause))?;
        self.written = Some(work.clone());
        match self.offered.take() {
            Some((path, offer)) if offer.work == *work => drop(fs::remove_file(path)),
            Some((path, offer)) => self.store.retire(&path, &offer),
            None => {}
        }
        Ok(())
    }

    fn write(&mut self, work: &Work) -> io::Result<()> {
        let folder = self.store.autosaves();
        atomic::create_folder(&folder)?;
        let slot = match &self.slot {
            Some(slot) => slot,
            None => self.slot.insert(Slot::take(&folder, &self.database)?),
        };
        format::write(&slot.path, &Saved::now(&self.database, work, None))
    }
}

impl Slot {
    fn take(folder: &Path, database: &str) -> io::Result<Self> {
        let lock = tempfile::Builder::new()
            .prefix(&format!("{}-", fingerprint(database)))
            .rand_bytes(12)
            .suffix(".lock")
            .make_in(folder, |path| atomic::create(path, Readers::Owner))?;
        // See `in_use` for why a failure can be ignored.
        let _ = lock.as_file().try_lock();
        Ok(Self { path: lock.path().with_extension("toml"), _lock: lock })
    }
}
