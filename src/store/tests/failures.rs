//! Kills, full disks and read-only folders. Each needs a process of its own, so these tests run
//! [`saver`] in a second copy of the test program.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use super::*;

const SAVER: [&str; 4] = ["--ignored", "--exact", "--nocapture", "store::tests::failures::saver"];

fn long(number: usize) -> Work {
    work(&format!("{number} {}", "x".repeat(20_000)))
}

/// Saves over and over, until it fails or is killed.
#[test]
#[ignore = "a part of the tests below"]
fn saver() {
    let Some(folder) = std::env::var_os("SAVER_FOLDER") else { return };
    let mut autosave = Store::at(folder).resume("shop").autosave;
    for number in 0..10_000 {
        match autosave.save(&long(number)) {
            Ok(()) => eprintln!("saved"),
            Err(error) => return eprintln!("{error}"),
        }
    }
}

fn complaint(command: &mut Command, store: &Store) -> String {
    let output = command.args(SAVER).env("SAVER_FOLDER", &store.folder).output().unwrap();
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn a_kill_during_a_save_leaves_a_whole_file() {
    for saves in 1..8 {
        let (_folder, store) = scratch();
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(SAVER).env("SAVER_FOLDER", &store.folder);
        let mut saver = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(saver.stderr.take().unwrap()).lines();
        assert_eq!(lines.nth(saves - 1).unwrap().unwrap(), "saved");
        assert_eq!(offered(&store, "shop"), None, "its lock holds while it lives");
        saver.kill().unwrap();
        saver.wait().unwrap();
        let Resumed { offer, notes, .. } = store.resume("shop");
        let last = saves + lines.count() - 1;
        assert!([long(last), long(last + 1)].contains(&offer.unwrap().work) && notes.is_empty());
    }
}

#[test]
fn a_full_disk_gives_a_message_and_keeps_the_last_save() {
    let (_folder, store) = scratch();
    run(&store, "shop", "before");
    // A cap on the size of files fails a write half way, as a full disk does, and binds root too.
    let mut capped = Command::new("sh");
    capped.args(["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" \"$@\""]);
    let message = complaint(capped.arg(std::env::current_exe().unwrap()), &store);
    assert!(message.starts_with("cannot keep your work in"), "{message}");
    assert_eq!(offered(&store, "shop"), Some(work("before")));
    assert_eq!(fs::read_dir(store.folder.join("autosave")).unwrap().count(), 1);
}

#[test]
#[cfg(target_os = "linux")]
fn a_device_with_no_room_is_called_full() {
    let error = save_file(Path::new("/dev/full"), &work("a")).unwrap_err();
    assert_eq!(error.to_string(), "cannot write /dev/full: the disk is full");
}

#[test]
#[cfg(target_os = "linux")]
fn a_read_only_folder_gives_a_message_with_the_way_out() {
    const NOBODY: u32 = 65534;
    let (folder, store) = scratch();
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o555)).unwrap();
    // Root may write anywhere, so the saver runs as a user who may not even reach our path.
    let mut command = Command::new("/proc/self/exe");
    if folder.path().metadata().unwrap().uid() == 0 {
        command.uid(NOBODY);
    }
    let message = complaint(&mut command, &store);
    assert!(message.contains("read-only") && message.contains("ICICLE_STATE_DIR"), "{message}");
}

#[test]
fn saving_starts_to_work_once_the_obstacle_is_gone() {
    let (_folder, store) = scratch();
    fs::write(&store.folder, "a file in the way").unwrap();
    let mut autosave = store.resume("shop").autosave;
    assert!(autosave.save(&work("a")).is_err());
    fs::remove_file(&store.folder).unwrap();
    autosave.save(&work("a")).unwrap();
    drop(autosave);
    assert_eq!(offered(&store, "shop"), Some(work("a")));
}

#[test]
fn stored_work_is_private() {
    let (_folder, store) = scratch();
    run(&store, "shop", "a");
    store.record("shop", &work("a"), "SELECT 1").unwrap();
    let files = [autosaves(&store), listing(&store.entries(), "toml")].concat();
    for path in files.iter().chain([&store.folder, &store.entries()]) {
        assert_eq!(path.metadata().unwrap().mode() & 0o077, 0, "{}", path.display());
    }
}

#[test]
fn saving_through_a_link_keeps_the_link_and_the_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let (link, file) = (folder.path().join("link.sql"), folder.path().join("file.sql"));
    fs::write(&file, "old").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o664)).unwrap();
    std::os::unix::fs::symlink("file.sql", &link).unwrap();
    save_file(&link, &work("new")).unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), "new\n");
    assert!(link.is_symlink() && file.metadata().unwrap().mode() & 0o777 == 0o664);
}
