//! The time from a key to the frame that shows it, with the real binary on a pseudo-terminal.
//! It includes the terminal's own reading of the frame, and is taken while slow work runs.

#[path = "../tests/terminal/pty.rs"]
mod pty;

use std::path::Path;
use std::time::{Duration, Instant};

use pty::{ICICLE, Pty};

const SIZE: (u16, u16) = (160, 48);
const KEYS: usize = 500;
/// Between keys: about the rate at which a held key repeats.
const PAUSE: Duration = Duration::from_millis(25);
const ENDLESS: &str =
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n";

fn main() {
    let home = tempfile::tempdir().expect("a temporary folder");
    println!("key to drawn frame at {}x{}, in ms", SIZE.0, SIZE.1);
    println!("{:<44}{:>6}{:>8}{:>8}{:>8}", "", "keys", "median", "p99", "most");
    report("typing while a long query runs", typing(home.path()));
    report("scrolling rows while a value search runs", scrolling(home.path()));
    report("an answer, to the next question", answering(home.path()));
}

fn report(name: &str, mut times: Vec<Duration>) {
    times.sort();
    let at = |share: f64| {
        times[((times.len() as f64 * share).ceil() as usize).max(1) - 1].as_secs_f64() * 1e3
    };
    println!("{name:<44}{:>6}{:>8.1}{:>8.1}{:>8.1}", times.len(), at(0.5), at(0.99), at(1.0));
}

fn rest(pty: &mut Pty, pause: Duration) {
    let end = Instant::now() + pause;
    while pty.read(end.saturating_duration_since(Instant::now())) {}
    pty.output.clear();
}

fn time(pty: &mut Pty, key: &str, drawn: impl Fn(&vt100::Screen) -> bool) -> Duration {
    assert!(!drawn(pty.emulator.screen()), "the key has something to change");
    let start = Instant::now();
    pty.send(key).until(drawn);
    start.elapsed()
}

/// Each key also reads the sketch again, looks for its candidates and saves it.
fn typing(home: &Path) -> Vec<Duration> {
    let mut pty = Pty::run(&[ICICLE, "--sketch", ENDLESS], home, SIZE);
    pty.shows("Running the query")
        .send("e\x01SELECT ??author WHERE ??year = 2010 AND ??title LIKE '%'\x1b[D");
    rest(&mut pty, Duration::from_millis(500));
    let times = (0..KEYS).map(|at| {
        rest(&mut pty, PAUSE);
        let (key, text) = if at % 2 == 0 { ("a", "'%a'") } else { ("\x7f", "'%'") };
        time(&mut pty, key, |screen| screen.rows(0, SIZE.0).take(4).any(|row| row.contains(text)))
    });
    let times = times.collect();
    pty.shows("Running the query");
    times
}

/// The search reads a column that is slow to compute, while the cursor moves over its hits so far.
fn scrolling(home: &Path) -> Vec<Duration> {
    let columns: Vec<String> =
        (0..12).map(|at| format!("'needle ' || (i * {}) AS c{at}", at + 1)).collect();
    let script = format!(
        "CREATE TABLE broad AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 5000)
             SELECT {} FROM n;
         CREATE TABLE slow AS SELECT a.rowid AS i FROM broad a, broad b LIMIT 1000000;
         ALTER TABLE slow ADD straw AS ('hay ' || length(hex(zeroblob(100000 + i))))",
        columns.join(", ")
    );
    let db = rusqlite::Connection::open(home.join("hay.db")).expect("a new database");
    db.execute_batch(&script).expect("the script runs");
    let mut pty = Pty::run(&[ICICLE, "hay.db"], home, SIZE);
    pty.shows("Start here").send("\x06needle\r").shows("12 of 12").shows("Looking in slow");
    let times = (1..=KEYS).map(|at| {
        rest(&mut pty, PAUSE);
        let (key, selected) =
            if at % 2 == 1 { ("\x1b[B", "▸ broad.c1 ") } else { ("\x1b[A", "▸ broad.c0 ") };
        time(&mut pty, key, |screen| screen.contents().contains(selected))
    });
    let times = times.collect();
    pty.shows("Looking in slow");
    times
}

/// Refuses one question after another, after a moment for reading each.
fn answering(home: &Path) -> Vec<Duration> {
    let sketch = "SELECT ??, ??, ?? WHERE ?? = 2010";
    let mut pty = Pty::run(&[ICICLE, "--sketch", sketch], home, SIZE);
    pty.shows("Question 1 ");
    // A check of an earlier answer keeps its number, so the words tell one question from the next.
    let asked = |screen: &vt100::Screen| -> String {
        screen.contents().lines().filter_map(|line| line.split('┃').nth(1)).collect()
    };
    let times = (2..=40).map(|_| {
        rest(&mut pty, Duration::from_millis(400));
        let before = asked(pty.emulator.screen());
        time(&mut pty, "n", |screen| asked(screen) != before)
    });
    times.collect()
}
