//! Suspending to the shell. A shell waits for its whole job, which in `q=$(icicle)` is more than
//! this process, and it cannot suspend a command whose output it is reading itself.

#[cfg(unix)]
pub use unix::{stop, suspend, take_own_signal};

#[cfg(not(unix))]
pub fn suspend() -> bool {
    false
}

#[cfg(unix)]
mod unix {
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::time::{Duration, Instant};

    use rustix::process::{self, Signal};

    /// How long a shell gets to notice that the rest of the job has stopped.
    const PATIENCE: Duration = Duration::from_millis(500);

    static SIGNALLED: AtomicBool = AtomicBool::new(false);

    /// Whether the `SIGTSTP` that has just arrived is the one that `suspend` sent.
    pub fn take_own_signal() -> bool {
        SIGNALLED.swap(false, Ordering::SeqCst)
    }

    /// Does what Ctrl+Z does outside raw mode, and returns when the shell resumes the job. False if
    /// no shell suspends it.
    pub fn suspend() -> bool {
        SIGNALLED.store(true, Ordering::SeqCst);
        let _ = process::kill_current_process_group(Signal::TSTP);
        stop()
    }

    /// Stops this process once the rest of its job has been told to, if a shell will resume it.
    pub fn stop() -> bool {
        let job = process::getpgrp();
        // A parent outside the job is the shell, which takes the terminal only once this has stopped.
        let is_awaited = process::getpgid(process::getppid()) != Ok(job);
        let terminal = std::fs::File::open("/dev/tty").ok();
        let owner = || rustix::termios::tcgetpgrp(terminal.as_ref()?).ok();
        let deadline = Instant::now() + PATIENCE;
        while !is_awaited && owner().is_none_or(|owner| owner == job) {
            if Instant::now() > deadline {
                let _ = process::kill_current_process_group(Signal::CONT);
                return false;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        signal_hook::low_level::raise(signal_hook::consts::SIGSTOP).is_ok()
    }
}
