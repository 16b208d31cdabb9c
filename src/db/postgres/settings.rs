//! Connection settings, gathered as `psql` gathers them: the URL, then the service file, then the
//! `PG*` variables, then defaults. No message from here quotes the URL, which may hold a password.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::db::server::url;
use crate::db::{Error, Result};

/// Each setting that has a variable, and that variable.
const VARIABLES: [(&str, &str); 27] = [
    ("application_name", "PGAPPNAME"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("dbname", "PGDATABASE"),
    ("gssencmode", "PGGSSENCMODE"),
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("options", "PGOPTIONS"),
    ("passfile", "PGPASSFILE"),
    ("password", "PGPASSWORD"),
    ("port", "PGPORT"),
    ("require_auth", "PGREQUIREAUTH"),
    ("requirepeer", "PGREQUIREPEER"),
    ("requiressl", "PGREQUIRESSL"),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("sslcert", "PGSSLCERT"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcertmode", "PGSSLCERTMODE"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("sslkey", "PGSSLKEY"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslsni", "PGSSLSNI"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("user", "PGUSER"),
];
/// The variables that stand for a `SET` on the server.
const SERVER_VARIABLES: [(&str, &str); 2] = [("DateStyle", "PGDATESTYLE"), ("TimeZone", "PGTZ")];
const USUAL_PORT: u16 = 5432;

/// What the settings depend on besides the URL.
#[derive(Clone, Default)]
pub struct Environment {
    pub variables: BTreeMap<String, String>,
    /// The home folder; on Windows, `%APPDATA%\postgresql`.
    pub home: Option<PathBuf>,
    pub user: String,
}

impl Environment {
    pub fn of_process() -> Self {
        let names = VARIABLES.iter().chain(&SERVER_VARIABLES).map(|&(_, name)| name);
        let names = names.chain(["PGSERVICE", "PGSERVICEFILE", "PGSYSCONFDIR"]);
        let variables = names.filter_map(|name| Some((name.into(), std::env::var(name).ok()?)));
        let home = match cfg!(windows) {
            true => std::env::var_os("APPDATA").map(|data| Path::new(&data).join("postgresql")),
            false => std::env::home_dir(),
        };
        Self { variables: variables.collect(), home, user: whoami::username().unwrap_or_default() }
    }

    fn file(&self, unix: &str, windows: &str) -> Option<PathBuf> {
        Some(self.home.as_ref()?.join(if cfg!(windows) { windows } else { unix }))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Server {
    /// A name, an address, or the folder of a socket.
    pub host: String,
    /// Where to connect in place of looking `host` up.
    pub address: Option<String>,
    pub port: u16,
}

impl Server {
    pub fn is_socket(&self) -> bool {
        self.host.starts_with('/') && self.address.is_none()
    }
}

impl std::fmt::Display for Server {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { host, port, .. } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}

/// Not `Debug`, so that the password cannot reach a log.
pub struct Settings {
    /// Tried in order.
    pub servers: Vec<Server>,
    pub user: String,
    pub database: String,
    /// All other settings, by their names in libpq.
    pub rest: BTreeMap<String, String>,
    environment: Environment,
}

type Values = BTreeMap<String, String>;

fn invalid(cause: &str) -> Error {
    Error::Source(format!("the PostgreSQL settings are not valid: {cause}"))
}

impl Settings {
    pub fn read(url: &str, environment: &Environment) -> Result<Self> {
        let mut values = parse_url(url)?;
        let variable = |name: &str| environment.variables.get(name).filter(|set| !set.is_empty());
        let service = values.remove("service").or(variable("PGSERVICE").cloned());
        let service = service.map(|name| read_service(&name, environment)).transpose()?;
        let variables = VARIABLES.iter().filter_map(|&(key, name)| Some((key, variable(name)?)));
        let variables = variables.map(|(key, value)| (key.into(), value.clone()));
        for (key, value) in service.into_iter().flatten().chain(variables) {
            values.entry(key).or_insert(value);
        }
        if values.remove("requiressl").is_some_and(|value| value.starts_with('1')) {
            // libpq lets a weaker `sslmode` win, which would send the password in plain text.
            match values.get("sslmode").map(String::as_str) {
                None | Some("allow" | "prefer") => {
                    _ = values.insert("sslmode".into(), "require".into())
                }
                Some("disable") => return Err(invalid("PGREQUIRESSL contradicts sslmode=disable")),
                Some(_) => {}
            }
        }
        let servers = servers(&mut values)?;
        let user = values.remove("user").unwrap_or_else(|| environment.user.clone());
        let database = values.remove("dbname").unwrap_or_else(|| user.clone());
        Ok(Self { servers, user, database, rest: values, environment: environment.clone() })
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.rest.get(key).map(String::as_str)
    }

    /// The server's parameters that the environment sets, each with its value.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        let value = |name| self.environment.variables.get(name).map(String::as_str);
        let set =
            SERVER_VARIABLES.into_iter().filter_map(move |(key, name)| Some((key, value(name)?)));
        set.filter(|(_, value)| !value.is_empty() && !value.eq_ignore_ascii_case("default"))
    }

    /// The file that a setting names, or else its usual file if that exists.
    pub fn file(&self, key: &str, unix: &str, windows: &str) -> Option<PathBuf> {
        let usual = || self.environment.file(unix, windows).filter(|path| path.exists());
        self.get(key).map(PathBuf::from).or_else(usual)
    }

    pub fn label(&self) -> String {
        let server = self.servers.first().filter(|server| !server.is_socket());
        server.map_or(self.database.clone(), |at| format!("{} on {}", self.database, at.host))
    }

    pub fn identity(&self) -> String {
        let servers: Vec<_> = self.servers.iter().map(Server::to_string).collect();
        format!("postgres://{}@{}/{}", self.user, servers.join(","), self.database)
    }
}

fn parse_url(text: &str) -> Result<Values> {
    let pairs = url::parse(text, "dbname").map_err(|cause| invalid(&cause))?;
    let renamed = |(key, value): (String, String)| match (&*key, &*value) {
        ("ssl", "true") | ("requiressl", "1") => ("sslmode".into(), "require".into()),
        _ => (key, value),
    };
    Ok(pairs.into_iter().filter(|(_, value)| !value.is_empty()).map(renamed).collect())
}

fn read_service(name: &str, environment: &Environment) -> Result<Values> {
    let variable = |name| environment.variables.get(name).map(PathBuf::from);
    let own = variable("PGSERVICEFILE")
        .or_else(|| environment.file(".pg_service.conf", ".pg_service.conf"));
    // Where the system's file is depends on how `psql` was built. These are Debian's and Red Hat's.
    let usual = ["/etc/postgresql-common", "/etc/sysconfig/pgsql"].map(PathBuf::from);
    let folders = variable("PGSYSCONFDIR").map_or(usual.into(), |folder| vec![folder]);
    let mut files = own.into_iter().chain(folders.iter().map(|it| it.join("pg_service.conf")));
    let heading = format!("[{name}]");
    let section = |path| {
        let text = std::fs::read_to_string(path).ok()?;
        let mut lines = text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        lines.find(|line| *line == heading)?;
        let pairs =
            lines.take_while(|line| !line.starts_with('[')).filter_map(|l| l.split_once('='));
        Some(pairs.map(|(key, value)| (key.trim().into(), value.trim().into())).collect())
    };
    files.find_map(section).ok_or_else(|| {
        invalid(&format!(
            "there is no {heading} in PGSERVICEFILE, ~/.pg_service.conf or PGSYSCONFDIR"
        ))
    })
}

fn servers(values: &mut Values) -> Result<Vec<Server>> {
    let [hosts, addresses, ports] = ["host", "hostaddr", "port"].map(|key| {
        values.remove(key).unwrap_or_default().split(',').map(String::from).collect::<Vec<_>>()
    });
    let count = hosts.len().max(addresses.len());
    if ports.len() != 1 && ports.len() != count {
        return Err(invalid("there must be one port, or one for each host"));
    }
    let at = |list: &[String], index: usize| list.get(index).filter(|it| !it.is_empty()).cloned();
    let server = |index| {
        let port = at(&ports, index % ports.len()).map_or(Ok(USUAL_PORT), |port| port.parse());
        let port = port.map_err(|_| invalid("a port is a number up to 65535"))?;
        let address = at(&addresses, index);
        let host = at(&hosts, index).or(address.clone()).unwrap_or_else(|| usual_host().into());
        Ok(Server { host, address, port })
    };
    (0..count).map(server).collect()
}

/// Linux distributions build `psql` with the first folder, and everyone else with `/tmp`.
pub fn usual_host() -> &'static str {
    const PACKAGED: &str = "/var/run/postgresql";
    match cfg!(unix) {
        true if Path::new(PACKAGED).is_dir() => PACKAGED,
        true => "/tmp",
        false => "localhost",
    }
}
