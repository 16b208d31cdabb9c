//! The real binary in a pseudo-terminal, with a terminal emulator to read its screen.
//! The frame benchmark uses this too.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

pub const ICICLE: &str = env!("CARGO_BIN_EXE_icicle");
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    pub child: Box<dyn Child + Send + Sync>,
    pub emulator: vt100::Parser,
    /// Everything that the program has written.
    pub output: Vec<u8>,
    keyboard: Box<dyn Write + Send>,
    chunks: mpsc::Receiver<Vec<u8>>,
    _master: Box<dyn MasterPty + Send>,
}

impl Pty {
    /// Runs a command in `home`, which also takes the place of the user's own folders.
    pub fn run(words: &[&str], home: &Path, (cols, rows): (u16, u16)) -> Self {
        let size = PtySize { rows, cols, ..PtySize::default() };
        let pair = portable_pty::native_pty_system().openpty(size).unwrap();
        let mut command = CommandBuilder::from_argv(words.iter().map(Into::into).collect());
        command.cwd(home);
        command.env("ICICLE_CONFIG_DIR", home);
        command.env("ICICLE_STATE_DIR", home.join("state"));
        command.env("TERM", "xterm-256color");
        command.env_remove("NO_COLOR");
        let child = pair.slave.spawn_command(command).unwrap();
        let mut reader = pair.master.try_clone_reader().unwrap();
        let (sender, chunks) = mpsc::channel();
        std::thread::spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                let _ = sender.send(chunk[..length].to_vec());
            }
        });
        let (keyboard, emulator) =
            (pair.master.take_writer().unwrap(), vt100::Parser::new(rows, cols, 0));
        Self { child, emulator, output: Vec::new(), keyboard, chunks, _master: pair.master }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes the next output. False if there is none in time, or ever again.
    pub fn read(&mut self, within: Duration) -> bool {
        let Ok(chunk) = self.chunks.recv_timeout(within) else { return false };
        self.emulator.process(&chunk);
        self.output.extend(chunk);
        true
    }

    #[track_caller]
    pub fn until(&mut self, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self.emulator.screen()) {
            let more = Instant::now() < deadline && self.read(PATIENCE);
            assert!(more, "the screen stayed as\n{}", self.emulator.screen().contents());
        }
        self
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        self.until(|screen| screen.contents().contains(text))
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
        }
    }
}
