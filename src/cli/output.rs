//! All that the command line writes, and the ways in which it stops.
//! Nothing here panics on a closed pipe, obeys a control character or repeats a password.

use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use regex::Regex;

use crate::sketch::Diagnostic;
use crate::text::harmless;

/// Why a command ends without its result.
#[derive(Debug)]
pub enum Stop {
    /// There is no query, and perhaps a reason.
    NoQuery(Option<String>),
    BadInput(String),
    /// A mistake in this sketch.
    Sketch(Diagnostic, String),
    /// The reader has gone, as `head` does when it has had enough.
    ClosedPipe,
}

impl Stop {
    pub fn bad_input(cause: impl Display) -> Self {
        Self::BadInput(cause.to_string())
    }

    pub fn no_query(reason: impl Into<String>) -> Self {
        Self::NoQuery(Some(reason.into()))
    }

    pub fn report(self) -> ExitCode {
        let (status, message) = match self {
            Self::ClosedPipe => (0, None),
            Self::NoQuery(reason) => (1, reason.map(|reason| format!("no query: {reason}"))),
            Self::BadInput(message) => (2, Some(format!("error: {message}"))),
            Self::Sketch(mistake, text) => (2, Some(format!("error: {}", mistake.render(&text)))),
        };
        message.iter().for_each(|message| say(&without_passwords(message)));
        ExitCode::from(status)
    }
}

impl From<io::Error> for Stop {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::BadInput(format!("cannot write the output: {cause}")),
        }
    }
}

/// A URL in the wrong place is quoted back by whatever refuses it, so errors are cleaned last.
pub fn without_passwords(message: &str) -> String {
    let secrets = [(r"(://[^\s:/]*:)\S*@", "${1}***@"), (r"(?i)(password=)[^\s&]+", "${1}***")];
    secrets.into_iter().fold(message.to_owned(), |message, (secret, stand_in)| {
        Regex::new(secret)
            .map(|secret| secret.replace_all(&message, stand_in).into())
            .unwrap_or(message)
    })
}

/// The text with its line breaks and tabs, and no other character that a terminal acts on.
fn printable(text: &str) -> String {
    let line = |line: &str| line.split('\t').map(harmless).collect::<Vec<_>>().join("\t");
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

/// Writes to stderr as it is. If that fails there is nobody to tell.
pub fn raw(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Writes lines for the user to read, on stderr.
pub fn say(text: &str) {
    raw(&(printable(text) + "\n"));
}

pub fn note(text: &str) {
    say(&format!("note: {}", harmless(text)));
}

pub fn warning(text: &str) {
    say(&format!("warning: {}", harmless(text)));
}

pub fn bytes(bytes: &[u8]) -> Result<(), Stop> {
    let mut out = io::stdout().lock();
    Ok(out.write_all(bytes).and_then(|()| out.flush())?)
}

/// Prints the finished query: exactly for a file or a pipe, and harmlessly for a terminal.
pub fn sql(sql: &str) -> Result<(), Stop> {
    let sql = if io::stdout().is_terminal() { printable(sql) } else { sql.to_owned() };
    bytes((sql + "\n").as_bytes())
}

/// How many columns of text fit on stderr.
pub fn width() -> usize {
    let size = io::stderr().is_terminal().then(crossterm::terminal::size).and_then(Result::ok);
    size.map(|(columns, _)| usize::from(columns)).filter(|&columns| columns > 0).unwrap_or(100)
}
