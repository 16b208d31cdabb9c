//! Answers from stdin. While the user reads a question, the session works out the next one.

use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::output::{self, say};
use crate::db::Cancel;
use crate::synth::Session;
use crate::text::harmless;

/// A program answers within this time, and looking ahead would only hold it up.
const PROMPT_ANSWER: Duration = Duration::from_millis(40);
/// No answer is this long, so a file with no line breaks is not read whole.
const MAX_LINE: u64 = 4096;

pub struct Input(Receiver<String>);

impl Input {
    pub fn open() -> Self {
        let (sender, receiver) = mpsc::sync_channel(0);
        thread::spawn(move || {
            let mut stdin = io::stdin().lock();
            loop {
                let mut line = Vec::new();
                let read = stdin.by_ref().take(MAX_LINE).read_until(b'\n', &mut line);
                let line = String::from_utf8_lossy(&line);
                let line = line.trim_start_matches('\u{feff}').trim().to_owned();
                if !read.is_ok_and(|bytes| bytes > 0) || sender.send(line).is_err() {
                    break;
                }
            }
        });
        Self(receiver)
    }

    /// The next line, trimmed; none at the end of the input.
    pub fn line(&self) -> Option<String> {
        self.0.recv().ok()
    }

    /// The line that answers the session's question.
    pub fn answer(&mut self, session: &mut Session) -> Option<String> {
        match self.0.recv_timeout(PROMPT_ANSWER) {
            Err(RecvTimeoutError::Timeout) => {}
            line => return line.ok(),
        }
        let cancel = &Cancel::new();
        thread::scope(|scope| {
            let waiter = scope.spawn(move || {
                let line = self.line();
                cancel.cancel();
                line
            });
            // An error that is more than the cancellation comes again with the next step.
            let _ = session.look_ahead(cancel);
            waiter.join().ok().flatten()
        })
    }
}

/// Prompts, and reads a line with `read`.
pub fn prompt(text: &str, read: impl FnOnce() -> Option<String>) -> Option<String> {
    output::raw(&format!("{} ", harmless(text)));
    let line = read();
    // A terminal has echoed the answer and its line break itself.
    if line.is_none() || !io::stdin().is_terminal() {
        say(&harmless(line.as_deref().unwrap_or_default()));
    }
    line
}
