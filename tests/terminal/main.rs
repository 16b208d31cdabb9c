//! The app as people run it: the real binary on a pseudo-terminal, under a shell where it matters.
#![cfg(unix)]

mod picture;
mod pty;

use std::process::Command;
use std::time::Duration;

use base64::Engine;
use pty::{ICICLE, Pty};

const SIZE: (u16, u16) = (80, 24);
const START: &str = "\x1b[15~";
const QUIT: &str = "\x11";

/// A folder with a database so small that the only question is the right one.
fn home() -> tempfile::TempDir {
    let home = tempfile::tempdir().unwrap();
    let db = rusqlite::Connection::open(home.path().join("pets.db")).unwrap();
    db.execute_batch("CREATE TABLE pet (name TEXT); INSERT INTO pet VALUES ('Biscuit')").unwrap();
    home
}

/// Runs a script in which `$0` is the binary.
fn shell(script: &str, home: &tempfile::TempDir) -> Pty {
    Pty::run(&["sh", "-c", script, ICICLE], home.path(), SIZE)
}

fn signal(name: &str, process: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {process}")])
            .status()
            .unwrap()
            .success()
    );
}

#[track_caller]
fn assert_restored(pty: &Pty) {
    let screen = pty.emulator.screen();
    assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
    assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
}

#[test]
fn a_query_goes_from_keys_to_the_clipboard_and_a_redirected_stdout() {
    let home = home();
    let mut pty = shell(r#""$0" pets.db > query.sql; echo "status $?"; stty -a; echo end"#, &home);
    pty.shows("Start here")
        .send("\x1b[200~SELECT ??name\x1b[201~")
        .send(START)
        .shows("Question 1")
        .shows("Biscuit");
    pty.send("n")
        .shows("1 answer")
        .send("u")
        .shows("Question 1")
        .shows("y yes")
        .send("y")
        .shows("Your query");
    pty.send("c").shows("clipboard").send(QUIT).shows("status 0").shows("end").shows(" icanon");
    assert_restored(&pty);
    let sql = std::fs::read_to_string(home.path().join("query.sql")).unwrap();
    let db = rusqlite::Connection::open(home.path().join("pets.db")).unwrap();
    assert_eq!(db.query_row(&sql, [], |row| row.get::<_, String>(0)).unwrap(), "Biscuit");
    let output = String::from_utf8_lossy(&pty.output);
    let copied = output.split_once("\x1b]52;c;").unwrap().1.split_once('\x07').unwrap().0;
    assert!(
        sql.as_bytes()
            .starts_with(&base64::engine::general_purpose::STANDARD.decode(copied).unwrap())
    );
}

#[test]
fn a_signal_restores_the_terminal_and_even_a_kill_keeps_the_work() {
    for name in ["TERM", "HUP", "KILL"] {
        let home = home();
        let mut pty = Pty::run(&[ICICLE, "pets.db"], home.path(), SIZE);
        pty.shows("Start here").send("\x1b[200~SELECT ??kept\x1b[201~").shows("??kept");
        let saved = || {
            let files = std::fs::read_dir(home.path().join("state/autosave"))
                .into_iter()
                .flatten()
                .flatten();
            files
                .map(|file| file.path())
                .any(|path| path.extension().is_some_and(|found| found == "toml"))
        };
        while name == "KILL" && !saved() {
            pty.read(Duration::from_millis(10));
        }
        signal(name, &pty.child.process_id().unwrap().to_string());
        if name != "KILL" {
            assert_restored(
                pty.until(|screen| !screen.alternate_screen() && !screen.hide_cursor()),
            );
        }
        pty.child.wait().unwrap();
        Pty::run(&[ICICLE, "pets.db"], home.path(), SIZE)
            .shows("Carry on with your last sketch?")
            .shows("??kept");
    }
}

#[test]
fn the_terminal_is_lent_to_an_editor_and_to_the_shell() {
    let home = home();
    std::fs::write(
        home.path().join("editor"),
        r#"echo editing; read -r line; echo "$line" > "$1""#,
    )
    .unwrap();
    let mut pty = shell(r#"VISUAL='sh editor' exec "$0" pets.db"#, &home);
    assert_restored(pty.shows("Start here").send("\x1bOR").shows("editing"));
    pty.send("SELECT ??edited\n").shows("Holes").shows("??edited").send("\t\x1a");
    assert_restored(pty.until(|screen| !screen.alternate_screen() && !screen.hide_cursor()));
    // It may not have stopped yet, and a signal to go on that comes too soon is lost.
    while !pty.emulator.screen().alternate_screen() {
        signal("CONT", &pty.child.process_id().unwrap().to_string());
        pty.read(Duration::from_millis(50));
    }
    pty.shows("??edited");
}

#[test]
fn no_color_is_obeyed() {
    let home = home();
    let mut pty = shell(r#"NO_COLOR=1 exec "$0" pets.db --sketch 'SELECT ??name'"#, &home);
    let output = String::from_utf8_lossy(&pty.shows("Biscuit").output);
    assert!(!output.contains("38;5;") && !output.contains("48;5;"));
}

#[test]
fn a_missing_file_is_an_error_and_is_not_made() {
    let home = home();
    assert_restored(
        shell(r#""$0" missing.db; echo "status $?""#, &home).shows("status 2").shows("missing.db"),
    );
    assert!(!home.path().join("missing.db").exists());
}

#[test]
fn with_no_terminal_it_points_to_solve() {
    let home = home();
    let output = Command::new(ICICLE).env("ICICLE_CONFIG_DIR", home.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("icicle solve"));
}

#[test]
fn ctrl_z_inside_a_command_substitution_never_hangs_the_shell() {
    let home = home();
    let capture = format!("q=$('{ICICLE}' pets.db); echo \"status $?\"\n");
    std::fs::write(home.path().join("script"), &capture).unwrap();
    let prompt = || Pty::run(&["bash", "--norc", "-i"], home.path(), SIZE);

    // In a script the whole job stops, and the shell resumes it.
    let mut pty = prompt();
    pty.send("bash script\n").shows("Start here").send("\t\x1a").shows("Stopped");
    pty.send("fg\n").until(vt100::Screen::alternate_screen).send(QUIT).shows("status ");

    // At the prompt the shell itself is reading the output, so there is no job to stop.
    let mut pty = prompt();
    pty.send(&capture).shows("Start here").send("\t\x1a").shows("cannot suspend");
    pty.send(QUIT).until(|screen| !screen.alternate_screen());
    pty.send("echo $((6 * 7))nd\n").shows("42nd");
}

#[test]
fn a_second_argument_is_the_sketch_and_the_notes_on_a_file_are_shown() {
    let home = home();
    std::fs::write(home.path().join("pets.csv"), "name,chip,tag\nBiscuit,007,01\n").unwrap();
    let mut pty = shell(r#""$0" pets.csv 'SELECT ??name' --seed 1; echo "status $?""#, &home);
    pty.shows("Question 1").shows("in chip, the numbers stay text").shows("1 more note");
    pty.send("i").shows("in tag, the numbers stay text").send(QUIT).shows("status 1");
}
