//! Says on stderr what slow work is doing. Quick work says nothing.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::{output, preview};
use crate::db::Progress;
use crate::text::harmless;

const QUIET: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, which may report how far it has come.
pub fn during<T>(doing: &str, work: impl FnOnce(&(dyn Fn(Progress) + Sync)) -> T) -> T {
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(move || show((doing.to_owned(), None), &receiver));
        work(&move |progress: Progress| drop(sender.send((progress.doing, progress.share))))
    })
}

/// A terminal gets one line that is rewritten, and a log a line for each new task.
fn show(mut latest: (String, Option<f64>), reports: &Receiver<(String, Option<f64>)>) {
    let rewrites = io::stderr().is_terminal();
    let mut due = Instant::now() + QUIET;
    let mut shown = String::new();
    let wipe = |shown: &str| format!("\r{}\r", " ".repeat(preview::width(shown)));
    loop {
        match reports.recv_timeout(TICK) {
            Ok(report) => latest = report,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if Instant::now() < due {
            continue;
        }
        due = Instant::now() + TICK;
        let share = latest.1.filter(|_| rewrites).map(|share| format!(" {:.0}%", share * 100.0));
        let line = format!("{}…{}", harmless(&latest.0), share.unwrap_or_default());
        let line = preview::cut(&line, output::width() - 1);
        if line != shown {
            output::raw(&if rewrites { wipe(&shown) + &line } else { format!("{line}\n") });
            shown = line;
        }
    }
    if rewrites && !shown.is_empty() {
        output::raw(&wipe(&shown));
    }
}
