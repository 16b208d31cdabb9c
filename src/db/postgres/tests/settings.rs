//! URLs, variables and files, read without connecting to anything.

use super::environment;
use crate::db::postgres::connect::Dialer;
use crate::db::postgres::passfile::password;
use crate::db::postgres::settings::{Settings, usual_host};

fn read(url: &str, variables: &[(&str, &str)]) -> Settings {
    Settings::read(url, &environment(variables)).unwrap()
}

#[test]
fn urls_are_read_as_psql_reads_them() {
    for (url, identity, secret) in [
        ("postgres://bo:s%2Fcret@db.test:6/shop", "bo@db.test:6/shop", Some("s/cret")),
        ("postgres://bo:p@s?s=@db.test/shop", "bo@db.test:5432/shop", Some("p@s?s=")),
        ("postgresql://[::1]:7,b/my%20shop", "ada@[::1]:7,b:5432/my shop", None),
        ("postgres://%2Frun%2Fpg/shop", "ada@/run/pg:5432/shop", None),
        ("postgres:///shop?host=a,b&port=9&password=x", "ada@a:9,b:9/shop", Some("x")),
        ("postgres://db.test?user=bo@work", "bo@work@db.test:5432/bo@work", None),
        ("postgres://", &format!("ada@{}:5432/ada", usual_host()), None),
    ] {
        let settings = read(url, &[]);
        assert_eq!(settings.identity(), format!("postgres://{identity}"));
        assert_eq!(settings.get("password"), secret);
    }
}

#[test]
fn the_url_wins_over_the_service_and_that_over_variables() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        "[other]\nuser=no\n[work]\n# port=1\nhost=service\nport = 2\n[next]\nuser=no",
    )
    .unwrap();
    let service = [("PGSERVICE", "work"), ("PGSERVICEFILE", file.path().to_str().unwrap())];
    let variables =
        [("PGHOST", "variable"), ("PGPORT", "3"), ("PGUSER", "bo"), ("PGDATABASE", "d")];
    assert_eq!(read("postgres://", &variables).identity(), "postgres://bo@variable:3/d");
    let both = [&service[..], &variables].concat();
    assert_eq!(read("postgres://url", &both).identity(), "postgres://bo@url:2/d");
}

#[test]
fn mistakes_are_named_without_the_password() {
    for (url, cause) in [
        ("postgres://bo:12/secret@db.test/shop", "%2F"),
        ("postgres://bo:secret/shop", "port"),
        ("postgres://db.test?password=a&secret", "%26"),
        ("postgres://bo:secret@db.test?sslmode=always", "verify-full"),
        ("postgres://bo:secret@db.test?sslmode=verify-full", "root certificate"),
        ("postgres://bo:secret@db.test?colour=red", "colour"),
        ("postgres://bo:secret@db.test?connect_timeout=soon", "connect_timeout"),
        ("postgres://?service=none", "[none]"),
    ] {
        let made = Settings::read(url, &environment(&[])).and_then(Dialer::new);
        let message = made.err().unwrap().to_string();
        assert!(message.contains(cause) && !message.contains("secret"), "{message}");
    }
}

#[test]
fn the_first_matching_line_of_the_password_file_is_used() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let lines =
        "#*:*:*:*:comment\na:1:*:*:port\na:*:s\\:p:ada:x\\:y\\\\\r\nlocalhost:*:*:*:local\n";
    std::fs::write(&file, lines).unwrap();
    let find = |url| {
        let settings = read(url, &[("PGPASSFILE", file.path().to_str().unwrap())]);
        password(&settings, &settings.servers[0])
    };
    assert_eq!(find("postgres://a/s:p").unwrap(), "x:y\\");
    assert_eq!(find("postgres://").unwrap(), "local");
    assert_eq!(find("postgres://:given@a:1").unwrap(), "given");
    assert!(find("postgres://b").is_err());
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        file.as_file().set_permissions(PermissionsExt::from_mode(0o644)).unwrap();
        assert!(find("postgres://").unwrap_err().contains("chmod 600"));
    }
}

#[test]
fn a_service_may_be_the_systems() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("pg_service.conf"), "[work]\nhost=shared").unwrap();
    let variables = [("PGSYSCONFDIR", folder.path().to_str().unwrap())];
    assert_eq!(read("postgres://?service=work", &variables).servers[0].host, "shared");
}
