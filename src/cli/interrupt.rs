//! Ctrl+C in `solve`. The work in hand is cancelled before the process ends, since a server would
//! otherwise run the query on to its end.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::db::Cancel;

static WORKING: AtomicBool = AtomicBool::new(false);
static CANCEL: LazyLock<Cancel> = LazyLock::new(|| {
    let cancel = Cancel::new();
    // Without the watcher a signal still ends the process.
    #[cfg(unix)]
    let _ = watch(cancel.clone());
    cancel
});

/// Runs work that a signal may cancel. In that case the signal ends the process, and this waits.
pub fn cancellable<T>(work: impl FnOnce(&Cancel) -> T) -> T {
    WORKING.store(true, Ordering::SeqCst);
    let outcome = work(&CANCEL);
    WORKING.store(false, Ordering::SeqCst);
    while CANCEL.is_cancelled() {
        std::thread::park();
    }
    outcome
}

#[cfg(unix)]
fn watch(cancel: Cancel) -> std::io::Result<()> {
    use std::time::{Duration, Instant};

    use signal_hook::consts::{SIGINT, SIGTERM};
    const GRACE: Duration = Duration::from_secs(2);

    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM])?;
    let watch = move || {
        let Some(signal) = signals.forever().next() else { return };
        cancel.cancel();
        let deadline = Instant::now() + GRACE;
        while WORKING.load(Ordering::SeqCst) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    };
    std::thread::Builder::new().name("Signals".into()).spawn(watch).map(drop)
}
