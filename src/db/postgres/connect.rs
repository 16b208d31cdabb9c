//! Makes one connection: each server in turn, with and without TLS as `sslmode` allows.

use std::error::Error as _;
use std::time::Duration;

use postgres::config::SslMode;
use postgres::{Client, Config};

use super::passfile;
use super::settings::{Server, Settings};
use super::tls::Tls;
use crate::db::{Error, Result};

/// Settings that the `postgres` crate reads as libpq does.
const PASSED_ON: [&str; 9] = [
    "application_name",
    "channel_binding",
    "connect_timeout",
    "keepalives",
    "keepalives_idle",
    "keepalives_interval",
    "options",
    "target_session_attrs",
    "tcp_user_timeout",
];
/// Settings that are read elsewhere, or that are safe to ignore.
const KNOWN: [&str; 12] = [
    "client_encoding",
    "fallback_application_name",
    "keepalives_count",
    "load_balance_hosts",
    "passfile",
    "password",
    "sslcert",
    "sslcompression",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "sslsni",
];
/// A silent server is given up after these; a setting overrides each.
const DEFAULTS: &str = "application_name=icicle connect_timeout=10 keepalives_idle=20 \
                        keepalives_interval=5 keepalives_retries=3 tcp_user_timeout=30000";

pub struct Dialer {
    settings: Settings,
    common: Config,
    pub tls: Tls,
}

impl Dialer {
    pub fn new(settings: Settings) -> Result<Self> {
        let mut text = DEFAULTS.to_owned();
        for (key, value) in &settings.rest {
            if PASSED_ON.contains(&key.as_str()) {
                text += &format!(" {key}='{}'", value.replace('\\', r"\\").replace('\'', r"\'"));
            } else if !KNOWN.contains(&key.as_str()) && (key != "gssencmode" || value == "require")
            {
                return Err(Error::Source(format!("the setting {key} is not supported")));
            }
        }
        let mut common: Config = text.parse().map_err(|error| Error::Source(describe(&error)))?;
        common.user(&settings.user).dbname(&settings.database);
        Ok(Self { tls: Tls::new(&settings)?, settings, common })
    }

    /// How long all attempts together may take.
    pub fn patience(&self) -> Duration {
        let each = self.common.get_connect_timeout().copied().unwrap_or(Duration::MAX);
        each.saturating_mul(self.settings.servers.len() as u32 + 1)
    }

    pub fn unreachable(&self, causes: &str) -> Error {
        Error::Disconnected(format!("cannot connect to {}: {causes}", self.settings.database))
    }

    pub fn connect(&self) -> Result<Client> {
        let mut causes = Vec::new();
        for server in &self.settings.servers {
            match self.connect_to(server) {
                Ok(client) => return Ok(client),
                Err(cause) => causes.push(format!("{server}: {cause}")),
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
        let mut causes = Vec::new();
        for &mode in attempts {
            let cause = match config.ssl_mode(mode).connect(self.tls.connector.clone()) {
                Ok(client) => return Ok(client),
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

/// The server's own words, or else the client's with their cause.
pub fn describe(error: &postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(said), _) => match said.hint() {
            Some(hint) => format!("{} ({hint})", said.message()),
            None => said.message().into(),
        },
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}
