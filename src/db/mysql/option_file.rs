//! Reads the client's groups of an option file such as `~/.my.cnf`, and of the files it includes.

use std::path::Path;

const GROUPS: [&str; 5] = ["client", "client-server", "client-mariadb", "mysql", "icicle"];
/// How deep files may include each other.
const DEEPEST: usize = 10;

/// The options in the order that they are written. A file that cannot be read has none.
pub fn read(path: &Path) -> Vec<(String, String)> {
    let mut options = Vec::new();
    add(path, 0, &mut options);
    options
}

fn add(path: &Path, depth: usize, options: &mut Vec<(String, String)>) {
    if depth > DEEPEST || anyone_can_write(path) {
        return;
    }
    let bytes = std::fs::read(path).unwrap_or_default();
    let mut is_ours = false;
    for line in String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').lines() {
        let line = line.trim();
        if let Some(folder) = line.strip_prefix("!includedir") {
            let entries = std::fs::read_dir(folder.trim()).into_iter().flatten().flatten();
            let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
            files.retain(|file| file.extension().is_some_and(|it| it == "cnf"));
            files.sort();
            files.iter().for_each(|file| add(file, depth + 1, options));
        } else if let Some(file) = line.strip_prefix("!include") {
            add(Path::new(file.trim()), depth + 1, options);
        } else if let Some((group, _)) = line.strip_prefix('[').and_then(|it| it.split_once(']')) {
            is_ours = GROUPS.iter().any(|ours| ours.eq_ignore_ascii_case(group.trim()));
        } else if is_ours && !line.is_empty() && !line.starts_with(';') {
            let line = uncommented(line);
            let (key, text) = line.split_once('=').unwrap_or((line, ""));
            options.push((key.trim().into(), value(text.trim())));
        }
    }
}

/// The line up to a `#` that is not in quotes.
fn uncommented(line: &str) -> &str {
    let (mut quote, mut is_escaped) = (None, false);
    let end = line.find(|letter| {
        match quote {
            None if matches!(letter, '\'' | '"') => quote = Some(letter),
            Some(open) if letter == open && !is_escaped => quote = None,
            _ => {}
        }
        is_escaped = letter == '\\' && !is_escaped;
        letter == '#' && quote.is_none()
    });
    &line[..end.unwrap_or(line.len())]
}

/// A value without its quotes and escapes. An unknown escape stays, as in a path on Windows.
fn value(text: &str) -> String {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    let mut letters = inside('"').or(inside('\'')).unwrap_or(text).chars().peekable();
    let mut value = String::new();
    while let Some(letter) = letters.next() {
        let mut escapes = "bnrts\\'\"".chars().zip("\x08\n\r\t \\'\"".chars());
        let meant = escapes.find(|(code, _)| letter == '\\' && letters.next_if_eq(code).is_some());
        value.push(meant.map_or(letter, |(_, meant)| meant));
    }
    value
}

/// The server's own client ignores such a file too.
#[cfg(unix)]
fn anyone_can_write(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    path.metadata().is_ok_and(|metadata| metadata.mode() & 0o002 != 0)
}

#[cfg(not(unix))]
fn anyone_can_write(_: &Path) -> bool {
    false
}
