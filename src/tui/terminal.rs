//! The real terminal: taking it over, lending it to the shell or an editor, and giving it back
//! however the app ends.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use base64::Engine as _;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;

use super::Error;
use crate::store;

/// The terminal is in the app's modes. It is global because the panic hook needs it.
static TAKEN: AtomicBool = AtomicBool::new(false);

/// Whether the app has the terminal, and not the shell or an editor.
#[cfg(unix)]
pub fn is_taken() -> bool {
    TAKEN.load(Ordering::SeqCst)
}

/// The terminal itself, whatever stdout has been redirected to.
fn device() -> io::Result<File> {
    File::options().read(true).write(true).open(if cfg!(windows) { "CONOUT$" } else { "/dev/tty" })
}

fn output() -> io::Result<Box<dyn Write>> {
    Ok(if io::stdout().is_terminal() { Box::new(io::stdout()) } else { Box::new(device()?) })
}

pub fn check() -> Result<(), Error> {
    let attached =
        io::stdin().is_terminal() || io::stdout().is_terminal() || io::stderr().is_terminal();
    let dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if attached && !dumb && output().is_ok() { Ok(()) } else { Err(Error::NoTerminal) }
}

/// Each step is tried even if another fails, as after a hang-up.
fn give_back() {
    if !TAKEN.swap(false, Ordering::SeqCst) {
        return;
    }
    if let Ok(mut out) = output() {
        let _ = execute!(out, DisableMouseCapture);
        let _ = execute!(out, DisableBracketedPaste);
        let _ = execute!(out, LeaveAlternateScreen, cursor::Show);
    }
    let _ = terminal::disable_raw_mode();
}

type Backend = CrosstermBackend<BufWriter<Box<dyn Write>>>;

pub struct Screen {
    /// Never dropped: its drop panics if the terminal has gone, and `give_back` does its work.
    terminal: std::mem::ManuallyDrop<ratatui::Terminal<Backend>>,
    mouse: bool,
}

impl Screen {
    pub fn take(mouse: bool) -> io::Result<Self> {
        // The worker catches its own panics and reports them on the screen, which printing would spoil.
        let (report, drawing) = (std::panic::take_hook(), std::thread::current().id());
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().id() == drawing {
                give_back();
            }
            if !TAKEN.load(Ordering::SeqCst) {
                report(panic);
            }
        }));
        let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, output()?));
        let terminal = std::mem::ManuallyDrop::new(ratatui::Terminal::new(backend)?);
        let mut screen = Self { terminal, mouse };
        screen.enter()?;
        Ok(screen)
    }

    fn enter(&mut self) -> io::Result<()> {
        TAKEN.store(true, Ordering::SeqCst);
        terminal::enable_raw_mode()?;
        let out = self.terminal.backend_mut();
        execute!(out, EnterAlternateScreen)?;
        // An old Windows console has no bracketed paste, and does without.
        let _ = execute!(out, EnableBracketedPaste);
        if self.mouse {
            execute!(out, EnableMouseCapture)?;
        }
        self.terminal.clear()
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.terminal.draw(draw).map(drop)
    }

    /// OSC 52, which the user's own terminal carries out, so that it works over ssh.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        let out = self.terminal.backend_mut();
        write!(out, "\x1b]52;c;{}\x07", base64::engine::general_purpose::STANDARD.encode(text))?;
        out.flush()
    }

    /// Gives the terminal back for as long as `meanwhile` takes.
    pub fn lend<T>(&mut self, meanwhile: impl FnOnce() -> T) -> io::Result<T> {
        give_back();
        let outcome = meanwhile();
        self.enter().map(|()| outcome)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

/// Runs the user's editor on the text, and returns what it left.
pub fn edit(text: &str) -> Result<String, String> {
    let named = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|line| !line.trim().is_empty());
    let line = named.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    // A path with spaces or backslashes in it is one word.
    let words = if std::path::Path::new(&line).is_file() { None } else { shlex::split(&line) };
    let words = words.unwrap_or_else(|| vec![line.clone()]);
    let (program, arguments) = words.split_first().unwrap_or((&line, &[]));
    let no_file = |cause| format!("Cannot write a temporary file for the editor: {cause}.");
    let folder = tempfile::tempdir().map_err(no_file)?;
    let path = folder.path().join("sketch.sql");
    std::fs::write(&path, format!("{text}\n")).map_err(no_file)?;
    let mut command = std::process::Command::new(program);
    if let (true, Ok(input), Ok(output)) = (cfg!(unix), device(), device()) {
        command.stdin(input).stdout(output);
    }
    match command.args(arguments).arg(&path).status() {
        Ok(status) if status.success() => store::open_file(&path)
            .map(|opened| opened.work.sketch)
            .map_err(|cause| cause.to_string()),
        Ok(status) => Err(format!("{program} ended with {status}, so the sketch is unchanged.")),
        Err(cause) => {
            Err(format!("Cannot run {program}: {cause}. Set VISUAL or EDITOR to your editor."))
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    /// The test runs itself again on a pseudo-terminal, with this variable set.
    const INSIDE: &str = "ICICLE_TEST_PANIC";

    #[test]
    fn a_panic_while_drawing_restores_the_terminal_and_is_readable() {
        if std::env::var_os(INSIDE).is_some() {
            let mut screen = super::Screen::take(true).unwrap();
            screen.draw(|_| {}).unwrap();
            screen.draw(|_| panic!("drawing went wrong")).unwrap();
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", r#""$0" --exact "$1" --nocapture; stty -a"#]);
        command.arg(std::env::current_exe().unwrap());
        command.arg(std::thread::current().name().unwrap());
        command.env(INSIDE, "1");
        let mut child = pair.slave.spawn_command(command).unwrap();
        drop(pair.slave);
        let mut output = Vec::new();
        pair.master.try_clone_reader().unwrap().read_to_end(&mut output).unwrap();
        child.wait().unwrap();

        assert!(String::from_utf8_lossy(&output).contains("\x1b[?1049h"), "it was never taken");
        let mut emulator = vt100::Parser::new(200, 200, 0);
        emulator.process(&output);
        let (screen, text) = (emulator.screen(), emulator.screen().contents());
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert!(text.contains("drawing went wrong") && text.contains(" icanon"), "{text}");
    }
}
