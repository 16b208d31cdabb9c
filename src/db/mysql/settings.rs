//! Connection settings, gathered as `mysql` gathers them: the URL, then the option files, then the
//! `MYSQL_*` variables, then defaults. No message quotes the URL, which may hold a password.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::option_file;
use crate::db::server::url;
use crate::db::{Error, Result};

const VARIABLES: [(&str, &str); 4] = [
    ("host", "MYSQL_HOST"),
    ("password", "MYSQL_PWD"),
    ("port", "MYSQL_TCP_PORT"),
    ("socket", "MYSQL_UNIX_PORT"),
];
/// The settings that are read. An option file may hold others, for other programs.
const KNOWN: &str = "connect-timeout database enable-cleartext-plugin host password port protocol \
    server-public-key-path socket ssl ssl-ca ssl-cert ssl-key ssl-mode ssl-verify-server-cert user";
/// Demands for safety that cannot be met. They are refused wherever they stand, never ignored.
const REFUSED: &str = "ssl-capath ssl-cipher ssl-crl ssl-crlpath ssl-fp ssl-fplist \
    tls-ciphersuites tls-version";
const USUAL_SOCKETS: [&str; 3] =
    ["/run/mysqld/mysqld.sock", "/var/lib/mysql/mysql.sock", "/tmp/mysql.sock"];
const USUAL_PORT: u16 = 3306;

/// What the settings depend on besides the URL.
#[derive(Default)]
pub struct Environment {
    pub variables: BTreeMap<String, String>,
    /// The option files, of which the last wins.
    pub files: Vec<PathBuf>,
    pub user: String,
}

impl Environment {
    pub fn of_process() -> Self {
        let set = |(_, name): (_, &str)| Some((name.into(), std::env::var(name).ok()?));
        let system = ["/etc/my.cnf", "/etc/mysql/my.cnf"].map(PathBuf::from);
        let own = std::env::home_dir().map(|home| home.join(".my.cnf"));
        Self {
            variables: VARIABLES.into_iter().filter_map(set).collect(),
            files: system.into_iter().chain(own).collect(),
            user: whoami::username().unwrap_or_default(),
        }
    }
}

pub enum Address {
    Socket(String),
    Tcp(String, u16),
}

impl std::fmt::Display for Address {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Socket(path) => f.write_str(path),
            Self::Tcp(host, port) if host.contains(':') => write!(f, "[{host}]:{port}"),
            Self::Tcp(host, port) => write!(f, "{host}:{port}"),
        }
    }
}

/// Not `Debug`, so that the password cannot reach a log.
pub struct Settings {
    pub address: Address,
    pub user: String,
    /// The databases to read, of which the first is the default. None stands for all.
    pub databases: Vec<String>,
    values: Values,
}

type Values = BTreeMap<String, String>;

pub fn invalid(cause: &str) -> Error {
    Error::Source(format!("the MySQL settings are not valid: {cause}"))
}

/// An option by its plain name: `loose_skip_ssl` is `ssl` with the value 0.
fn plain((key, value): (String, String)) -> (String, String) {
    let key = key.to_ascii_lowercase().replace('_', "-").replace("sslmode", "ssl-mode");
    let key = key.strip_prefix("loose-").unwrap_or(&key);
    match key.strip_prefix("skip-").or(key.strip_prefix("disable-")) {
        Some(key) => (key.into(), "0".into()),
        None => (key.into(), value),
    }
}

impl Settings {
    pub fn read(text: &str, environment: &Environment) -> Result<Self> {
        let lists = |names: &str, key: &str| names.split(' ').any(|name| name == key);
        let given = url::parse(text, "database").map_err(|cause| invalid(&cause))?;
        let given: Values = given.into_iter().map(plain).collect();
        let set =
            |(key, name): (&str, _)| Some((key.into(), environment.variables.get(name)?.clone()));
        let mut values: Values = VARIABLES.into_iter().filter_map(set).collect();
        values.extend(environment.files.iter().flat_map(|it| option_file::read(it)).map(plain));
        values.extend(given.clone());
        let unknown = given.keys().find(|key| !lists(KNOWN, key));
        if let Some(key) = values.keys().find(|key| lists(REFUSED, key)) {
            return Err(invalid(&format!(
                "{key} is not supported; unset it to connect without it"
            )));
        } else if unknown.is_some() {
            // It may be the end of a password with a bare &, so it is not named.
            return Err(invalid(&format!("the URL's parameters can only be {KNOWN}")));
        }
        let databases = values.remove("database").unwrap_or_default();
        Ok(Self {
            address: address(&values, &given)?,
            user: values.remove("user").unwrap_or_else(|| environment.user.clone()),
            databases: databases.split(',').filter(|it| !it.is_empty()).map(Into::into).collect(),
            values,
        })
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.get(key).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// An option that is on by its name alone.
    pub fn switch(&self, key: &str) -> Option<bool> {
        let is_off = |value: &str| ["0", "off", "false"].contains(&&*value.to_ascii_lowercase());
        self.values.get(key).map(|value| !is_off(value))
    }

    pub fn label(&self) -> String {
        let databases = self.databases.join(", ");
        match &self.address {
            Address::Tcp(host, _) if databases.is_empty() => host.clone(),
            Address::Tcp(host, _) => format!("{databases} on {host}"),
            Address::Socket(_) if databases.is_empty() => "localhost".into(),
            Address::Socket(_) => databases,
        }
    }

    pub fn identity(&self) -> String {
        format!("mysql://{}@{}/{}", self.user, self.address, self.databases.join(","))
    }
}

/// `localhost` means the socket, unless the URL has a port or the protocol is TCP.
fn address(values: &Values, given: &Values) -> Result<Address> {
    let host = values.get("host").map_or("localhost", String::as_str);
    let port = values.get("port").map_or(Ok(USUAL_PORT), |port| port.parse());
    let port = port.map_err(|_| invalid("there is one port, which is a number up to 65535"))?;
    let wants_tcp = values.get("protocol").is_some_and(|it| it.eq_ignore_ascii_case("tcp"));
    let usual = || {
        let named = values.get("socket").map(String::as_str);
        named.or(USUAL_SOCKETS.into_iter().find(|path| Path::new(path).exists()))
    };
    let socket = match given.get("socket") {
        Some(socket) => Some(socket.as_str()),
        None if host.starts_with('/') => Some(host),
        None if host == "localhost" && !wants_tcp && !given.contains_key("port") => usual(),
        None => None,
    };
    Ok(socket.map_or(Address::Tcp(host.into(), port), |path| Address::Socket(path.into())))
}
