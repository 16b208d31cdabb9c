//! Finds a password in `.pgpass`, whose lines are `host:port:database:user:password`.

use std::path::Path;

use super::settings::{Server, Settings, usual_host};

/// The password for a server. The error is advice, for when the server turns out to want one.
pub fn password(settings: &Settings, server: &Server) -> Result<String, String> {
    const ADVICE: &str = "put the password in ~/.pgpass or PGPASSWORD";
    if let Some(password) = settings.get("password") {
        return Ok(password.into());
    }
    let path = settings.file("passfile", ".pgpass", "pgpass.conf").ok_or(ADVICE)?;
    if others_can_read(&path) {
        let path = path.display();
        return Err(format!("{path} is ignored while others can read it, so run chmod 600 on it"));
    }
    let host = if server.host == usual_host() { "localhost" } else { &server.host };
    let wanted = [host, &server.port.to_string(), &settings.database, &settings.user];
    let text = std::fs::read(&path).map_err(|_| ADVICE)?;
    let found = String::from_utf8_lossy(&text).lines().find_map(|line| matching(line, wanted));
    Ok(found.ok_or(ADVICE)?)
}

fn matching(mut line: &str, wanted: [&str; 4]) -> Option<String> {
    for wanted in wanted {
        let any = line.starts_with("*:");
        if field(&mut line) != wanted && !any {
            return None;
        }
    }
    Some(field(&mut line)).filter(|password| !password.is_empty())
}

/// Takes the text up to the next colon that no backslash escapes.
fn field(line: &mut &str) -> String {
    let (mut letters, mut field) = (line.chars(), String::new());
    while let Some(letter) = letters.next().filter(|&letter| letter != ':') {
        field.push(if letter == '\\' { letters.next().unwrap_or(letter) } else { letter });
    }
    *line = letters.as_str();
    field
}

#[cfg(unix)]
fn others_can_read(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    path.metadata().is_ok_and(|metadata| metadata.mode() & 0o077 != 0)
}

#[cfg(not(unix))]
fn others_can_read(_: &Path) -> bool {
    false
}
