//! Drives the real binary: `solve` in both its dialogues, the rest of the command line, and the
//! examples of its manual.

mod command_line;
mod csv;
mod learning;
mod manual;
mod plain;
mod protocol;

use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const SHOP: &str = "
    CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT, city TEXT);
    CREATE TABLE purchase (
        id INTEGER PRIMARY KEY, customer_id INTEGER REFERENCES customer, item TEXT);
    INSERT INTO customer VALUES
        (1, 'Ada', 'Oslo'), (2, 'Bo' || char(27) || '[2J', 'Lisbon'), (3, 'Zoë', 'Oslo');
    INSERT INTO purchase VALUES (1, 1, 'kettle'), (2, 2, 'lamp'), (3, 1, 'rug');";

/// A folder with `shop.db` in it, and no configuration.
struct Shop(TempDir);

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Shop {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let database = rusqlite::Connection::open(folder.path().join("shop.db")).unwrap();
        database.execute_batch(SHOP).unwrap();
        Self(folder)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_icicle"));
        command.args(arguments).current_dir(self.0.path());
        command.env("ICICLE_CONFIG_DIR", self.0.path()).env("ICICLE_STATE_DIR", self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &[&str], input: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        // It may end without reading all of its input.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Outcome { status: output.status.code().unwrap(), stdout, stderr }
    }

    fn solve(&self, arguments: &[&str], input: &str) -> Outcome {
        self.run(&[&["solve", "shop.db"], arguments].concat(), input)
    }
}

fn yeses() -> String {
    "yes\n".repeat(30)
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
