//! A flag by which one thread stops another's slow work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::{Error, Result};

/// How often a waiting thread looks at the flag.
pub(super) const GLANCE: Duration = Duration::from_millis(20);

/// Stops the calls that were given it, or a clone of it. Once set, it stays set.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    parent: Option<Box<Cancel>>,
    deadline: Option<Instant>,
}

impl Cancel {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the flag, from any thread.
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|it| it <= Instant::now())
            || self.parent.as_deref().is_some_and(Self::is_cancelled)
    }

    /// A flag that is set when this one is, and that can also be set alone.
    pub(super) fn child(&self) -> Self {
        Self { parent: Some(Box::new(self.clone())), ..Self::default() }
    }

    /// The same, which also sets itself after this long.
    pub(super) fn within(&self, time: Option<Duration>) -> Self {
        Self { deadline: time.and_then(|time| Instant::now().checked_add(time)), ..self.child() }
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

    /// Runs `work` on another thread, which is left to finish alone if this is cancelled. `None` if
    /// it takes longer than `patience`.
    pub(super) fn awaiting<T: Send + 'static>(
        &self,
        patience: Duration,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<Option<T>> {
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || drop(sender.send(work())));
        let started = Instant::now();
        while started.elapsed() < patience {
            match receiver.recv_timeout(GLANCE) {
                Err(RecvTimeoutError::Timeout) => self.check()?,
                outcome => return Ok(outcome.ok()),
            }
        }
        Ok(None)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
