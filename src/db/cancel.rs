//! A flag by which one thread stops another's slow work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::{Error, Result};

/// How often a waiting thread looks at the flag.
pub(super) const GLANCE: Duration = Duration::from_millis(20);

/// Stops the calls that were given it, or a clone of it. Once set, it stays set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the flag, from any thread.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `work`, and calls `interrupt` from another thread if this is cancelled meanwhile. An
    /// interrupt that falls between two statements is lost, so it is repeated until `work` ends.
    pub(super) fn interrupting<T>(
        &self,
        interrupt: impl Fn() + Send,
        work: impl FnOnce() -> T,
    ) -> T {
        std::thread::scope(|scope| {
            let (_running, watcher) = mpsc::channel::<()>();
            scope.spawn(move || {
                while watcher.recv_timeout(GLANCE) == Err(RecvTimeoutError::Timeout) {
                    if self.is_cancelled() {
                        interrupt();
                    }
                }
            });
            work()
        })
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
