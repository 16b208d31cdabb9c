//! Makes one connection: each server in turn, with and without TLS as `sslmode` allows.

use std::error::Error as _;
use std::sync::OnceLock;
use std::time::Duration;

use tokio_postgres::Config;
use tokio_postgres::config::SslMode;

use super::client::Client;
use super::passfile;
use super::settings::{Server, Settings};
use super::tls::Tls;
use crate::db::{Error, Result};
use crate::dialect::{self, Dialect};

/// Settings that the client library reads as libpq does.
const PASSED_ON: [&str; 8] = [
    "application_name",
    "channel_binding",
    "connect_timeout",
    "keepalives",
    "keepalives_idle",
    "keepalives_interval",
    "options",
    "tcp_user_timeout",
];
/// Settings that are read elsewhere, or that are safe to ignore.
const KNOWN: [&str; 20] = [
    "client_encoding",
    "fallback_application_name",
    "gssdelegation",
    "gsslib",
    "keepalives_count",
    "krbsrvname",
    "load_balance_hosts",
    "passfile",
    "password",
    "ssl_max_protocol_version",
    "ssl_min_protocol_version",
    "sslcert",
    "sslcompression",
    "sslcrl",
    "sslkey",
    "sslmode",
    "sslpassword",
    "sslrootcert",
    "sslsni",
    "target_session_attrs",
];
/// Settings of which only these values can be honoured. Any other is refused, never ignored.
const HONOURED: [(&str, &str); 5] = [
    ("gssencmode", "disable"),
    ("gssencmode", "prefer"),
    ("sslcertmode", "allow"),
    ("sslcertmode", "disable"),
    ("sslnegotiation", "postgres"),
];
/// A silent server is given up after these; a setting overrides each.
const DEFAULTS: &str = "application_name=icicle connect_timeout=10 keepalives_idle=20 \
                        keepalives_interval=5 keepalives_retries=3 tcp_user_timeout=30000";

pub struct Dialer {
    settings: Settings,
    common: Config,
    pub tls: Tls,
    /// The conditions that a server should meet, each tried on all servers before the next.
    targets: &'static [Option<&'static str>],
    /// The `SET` statements that the environment asks for.
    pub preamble: String,
    /// Why a connection went without the TLS that the server offered.
    pub unencrypted: OnceLock<String>,
}

impl Dialer {
    pub fn new(settings: Settings) -> Result<Self> {
        let mut text = DEFAULTS.to_owned();
        for (key, value) in &settings.rest {
            if PASSED_ON.contains(&key.as_str()) {
                text += &format!(" {key}='{}'", value.replace('\\', r"\\").replace('\'', r"\'"));
            } else if !KNOWN.contains(&key.as_str()) && !HONOURED.contains(&(key, value)) {
                return Err(Error::Source(format!(
                    "the setting {key} is not supported; unset it to connect without it"
                )));
            }
        }
        let mut common: Config = text.parse().map_err(|error| Error::Source(describe(&error)))?;
        common.user(&settings.user).dbname(&settings.database);
        let set = |(key, value)| format!("SET LOCAL {key} = {}; ", dialect::Postgres.text(value));
        let preamble = settings.parameters().map(set).collect();
        let (tls, targets) = (Tls::new(&settings)?, targets(&settings)?);
        Ok(Self { settings, common, tls, targets, preamble, unencrypted: OnceLock::new() })
    }

    /// How long all attempts together may take.
    pub fn patience(&self) -> Duration {
        let each = self.common.get_connect_timeout().copied().unwrap_or(Duration::MAX);
        each.saturating_mul((self.settings.servers.len() * self.targets.len()) as u32 + 1)
    }

    pub fn unreachable(&self, causes: &str) -> Error {
        Error::Disconnected(format!("cannot connect to {}: {causes}", self.settings.database))
    }

    pub fn connect(&self) -> Result<Client> {
        let mut causes = Vec::new();
        for &target in self.targets {
            causes.clear();
            for server in &self.settings.servers {
                match self.connect_to(server).and_then(|client| meeting(client, target)) {
                    Ok(client) => return Ok(client),
                    Err(cause) => causes.push(format!("{server}: {cause}")),
                }
            }
        }
        Err(self.unreachable(&causes.join("; ")))
    }

    fn connect_to(&self, server: &Server) -> std::result::Result<Client, String> {
        let mut config = self.common.clone();
        config.host(&server.host).port(server.port);
        if let Some(address) = &server.address {
            config.hostaddr(address.parse().map_err(|_| "hostaddr is not an IP address")?);
        }
        let password = passfile::password(&self.settings, server);
        if let Ok(password) = &password {
            config.password(password);
        }
        let attempts = if server.is_socket() { &[SslMode::Disable] } else { self.tls.attempts };
        let mut causes: Vec<String> = Vec::new();
        for &mode in attempts {
            let connected = Client::connect(config.ssl_mode(mode), self.tls.connector.clone());
            let cause = match connected.map_err(|error| error.to_string())? {
                Ok(client) => {
                    if let Some(cause) = causes.first().filter(|_| mode == SslMode::Disable) {
                        self.unencrypted.get_or_init(|| {
                            format!(
                                "The connection is not encrypted, as TLS failed ({cause}). \
                                 Set sslmode=require to refuse that."
                            )
                        });
                    }
                    return Ok(client);
                }
                Err(error) => describe(&error),
            };
            if cause.contains("password missing") {
                return Err(format!(
                    "a password is needed; {}",
                    password.err().unwrap_or_default()
                ));
            }
            // Only these can go differently with TLS switched; a wrong password is not sent twice.
            let worth_retrying = cause.contains("TLS") || cause.contains("pg_hba.conf");
            causes.push(cause);
            if !worth_retrying {
                break;
            }
        }
        Err(causes.join(", and then "))
    }
}

/// The conditions, in SQL, that `target_session_attrs` stands for.
fn targets(settings: &Settings) -> Result<&'static [Option<&'static str>]> {
    Ok(match settings.get("target_session_attrs").unwrap_or("any") {
        "any" => &[None],
        "read-write" => &[Some("current_setting('transaction_read_only') = 'off'")],
        "read-only" => &[Some("current_setting('transaction_read_only') = 'on'")],
        "primary" => &[Some("NOT pg_is_in_recovery()")],
        "standby" => &[Some("pg_is_in_recovery()")],
        "prefer-standby" => &[Some("pg_is_in_recovery()"), None],
        _ => {
            let kinds = "any, read-write, read-only, primary, standby or prefer-standby";
            return Err(Error::Source(format!("target_session_attrs must be {kinds}")));
        }
    })
}

/// The client, if its server meets the condition.
fn meeting(client: Client, condition: Option<&str>) -> std::result::Result<Client, String> {
    let Some(condition) = condition else { return Ok(client) };
    match client.wait(client.send_alone(format!("SELECT WHERE {condition}"))) {
        Ok(rows) if rows.is_empty() => {
            Err("it is not the kind of server that target_session_attrs asks for".into())
        }
        Ok(_) => Ok(client),
        Err(error) => Err(describe(&error)),
    }
}

/// The server's own words, or else the client's with their cause.
pub fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(said), _) => match said.hint() {
            Some(hint) => format!("{} ({hint})", said.message()),
            None => said.message().into(),
        },
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}
