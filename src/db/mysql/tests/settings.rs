//! URLs, variables and option files, read without connecting to anything.

use crate::db::mysql::connect::Dialer;
use crate::db::mysql::settings::{Environment, Settings};

#[test]
fn the_url_wins_over_the_files_and_those_over_variables() {
    let folder = tempfile::tempdir().unwrap();
    let own = format!(
        "[mysqld]\nuser=no\n[client]\n# port=1\nport = 2 # two\nno-beep\nsocket=/own.sock\n\
         password = \"a#b\\\\\\\"\\q\" # mine\n!includedir {}\n[mysqldump]\nuser=no",
        folder.path().display()
    );
    std::fs::write(folder.path().join("own"), own).unwrap();
    std::fs::write(folder.path().join("more.cnf"), "\u{feff}[mysql]\r\nloose_database=d\r\n")
        .unwrap();
    let variables = [("MYSQL_TCP_PORT", "3"), ("MYSQL_PWD", "no")];
    let environment = Environment {
        variables: variables.map(|(name, value)| (name.into(), value.into())).into(),
        files: vec![folder.path().join("missing"), folder.path().join("own")],
        user: "ada".into(),
    };
    for (url, identity, password) in [
        ("mysql://", "ada@/own.sock/d", r#"a#b\"\q"#),
        ("mariadb://bo:s%2Fcret@db.test/a,b", "bo@db.test:2/a,b", "s/cret"),
        ("mysql://:x@localhost:7", "ada@localhost:7/d", "x"),
        ("mysql://:x@localhost?protocol=TCP", "ada@localhost:2/d", "x"),
        ("mysql://[::1]/e?password=x", "ada@[::1]:2/e", "x"),
        ("mysql://:x@db.test/e?socket=/other.sock", "ada@/other.sock/e", "x"),
    ] {
        let settings = Settings::read(url, &environment).unwrap();
        assert_eq!(settings.identity(), format!("mysql://{identity}"));
        assert_eq!(settings.get("password"), Some(password));
    }
}

#[test]
fn mistakes_are_named_without_the_password() {
    for (url, cause) in [
        ("mysql://bo:12/secret@db.test/shop", "%2F"),
        ("mysql://bo:secret/shop", "port"),
        ("mysql://db.test?password=a&secret=b", "parameters can only be"),
        ("mysql://bo:secret@db.test?ssl-mode=always", "VERIFY_IDENTITY"),
        ("mysql://bo:secret@db.test?ssl-ca=/no/such.pem", "/no/such.pem cannot be read"),
        ("mysql://bo:secret@db.test?ssl_crl=list.pem", "ssl-crl is not supported"),
        ("mysql://bo:secret@db.test?connect-timeout=soon", "connect-timeout"),
    ] {
        let made = Settings::read(url, &Environment::default()).and_then(|it| Dialer::new(&it));
        let message = made.err().unwrap().to_string();
        assert!(message.contains(cause) && !message.contains("secret"), "{message}");
    }
}
