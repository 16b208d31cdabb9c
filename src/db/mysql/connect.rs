//! Makes one connection, with or without TLS as `ssl-mode` allows.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use mysql::{ClientIdentity, Conn, DriverError, OptsBuilder, SslOpts};

use super::settings::{Address, Settings, invalid};
use crate::db::{Error, Result};

const CONNECT_SECONDS: u64 = 10;
/// The protocol's limit on a row. Stating it spares the round trip that would ask the server.
const LARGEST_PACKET: usize = 1 << 30;
/// A silent connection is tested after this long.
const KEEPALIVE_MS: u32 = 20_000;

pub struct Dialer {
    options: OptsBuilder,
    address: String,
    /// It may go on without TLS.
    is_lenient: bool,
    /// How long connecting may take.
    pub patience: Duration,
    /// Once TLS has failed it is not tried again. This is the note on that, if one is needed.
    pub unencrypted: OnceLock<Option<String>>,
}

impl Dialer {
    pub fn new(settings: &Settings) -> Result<Self> {
        let seconds = settings.get("connect-timeout").map_or(Ok(CONNECT_SECONDS), str::parse);
        let seconds = seconds.map_err(|_| invalid("connect-timeout is a number of seconds"))?;
        let timeout = (seconds > 0).then(|| Duration::from_secs(seconds));
        let (tls, is_lenient) = tls(settings)?;
        let is_cleartext = settings.switch("enable-cleartext-plugin") == Some(true);
        let options = OptsBuilder::new()
            .user(Some(&settings.user))
            .pass(settings.get("password"))
            .db_name(settings.databases.first())
            .prefer_socket(false)
            .max_allowed_packet(Some(LARGEST_PACKET))
            .tcp_connect_timeout(timeout)
            .tcp_keepalive_time_ms(Some(KEEPALIVE_MS))
            .enable_cleartext_plugin(is_cleartext)
            .server_key_path(settings.get("server-public-key-path").map(PathBuf::from));
        #[cfg(any(target_os = "linux", target_os = "macos"))]
        let options =
            options.tcp_keepalive_probe_interval_secs(Some(5)).tcp_keepalive_probe_count(Some(3));
        #[cfg(target_os = "linux")]
        let options = options.tcp_user_timeout_ms(Some(30_000));
        let options = match &settings.address {
            Address::Socket(path) => options.socket(Some(path)),
            Address::Tcp(host, port) => {
                options.ip_or_hostname(Some(host)).tcp_port(*port).ssl_opts(tls)
            }
        };
        Ok(Self {
            options,
            address: settings.address.to_string(),
            is_lenient: is_lenient && !is_cleartext,
            patience: timeout.map_or(Duration::MAX, |timeout| timeout.saturating_mul(2)),
            unencrypted: OnceLock::new(),
        })
    }

    pub fn connect(&self) -> Result<Conn> {
        let plain = || Conn::new(self.options.clone().ssl_opts(None));
        let connected = match self.unencrypted.get() {
            Some(_) => plain(),
            None => Conn::new(self.options.clone()).or_else(|error| {
                let note = match &error {
                    _ if !self.is_lenient => return Err(error),
                    mysql::Error::DriverError(DriverError::TlsNotSupported) => None,
                    _ if is_about_tls(&error) => Some(format!(
                        "The connection is not encrypted, as TLS failed ({}). \
                         Set ssl-mode=REQUIRED to refuse that.",
                        describe(&error)
                    )),
                    _ => return Err(error),
                };
                plain().inspect(|_| _ = self.unencrypted.set(note))
            }),
        };
        connected.map_err(|error| self.unreachable(&(describe(&error) + advice(&error))))
    }

    pub fn unreachable(&self, cause: &str) -> Error {
        Error::Disconnected(format!("cannot connect to {}: {cause}", self.address))
    }
}

/// How to use TLS, and whether to go on without it.
fn tls(settings: &Settings) -> Result<(Option<SslOpts>, bool)> {
    let file = |key| {
        let readable = |path: &str| match std::fs::File::open(path) {
            Ok(_) => Ok(PathBuf::from(path)),
            Err(cause) => Err(invalid(&format!("the {key} {path} cannot be read: {cause}"))),
        };
        settings.get(key).map(readable).transpose()
    };
    let implied = match (settings.switch("ssl"), settings.switch("ssl-verify-server-cert")) {
        (Some(false), _) => "DISABLED",
        (_, Some(true)) => "VERIFY_IDENTITY",
        (_, None) if settings.get("ssl-ca").is_some() => "VERIFY_CA",
        (Some(true), _) => "REQUIRED",
        _ => "PREFERRED",
    };
    let mode = settings.get("ssl-mode").unwrap_or(implied).to_ascii_uppercase();
    let tls = match mode.as_str() {
        "DISABLED" => return Ok((None, false)),
        "PREFERRED" | "REQUIRED" => SslOpts::default().with_danger_accept_invalid_certs(true),
        // The client library always trusts the public authorities too. Without a check of the
        // name, any certificate from one of them would pass.
        "VERIFY_CA" | "VERIFY_IDENTITY" => SslOpts::default().with_root_cert_path(file("ssl-ca")?),
        _ => {
            let modes = "DISABLED, PREFERRED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY";
            return Err(invalid(&format!("ssl-mode must be {modes}")));
        }
    };
    let key = file("ssl-key")?;
    let own = file("ssl-cert")?.map(|it| ClientIdentity::new(it.clone(), key.unwrap_or(it)));
    Ok((Some(tls.with_client_identity(own)), mode == "PREFERRED"))
}

fn is_about_tls(error: &mysql::Error) -> bool {
    let is_of_rustls =
        |error: &std::io::Error| error.get_ref().is_some_and(|it| it.is::<rustls::Error>());
    matches!(error, mysql::Error::TlsError(_))
        || cause(error).downcast_ref().is_some_and(is_of_rustls)
}

/// The error inside the client library's wrappers.
fn cause(error: &mysql::Error) -> &(dyn std::error::Error + 'static) {
    match error {
        mysql::Error::IoError(cause) => cause,
        mysql::Error::DriverError(cause) => cause,
        mysql::Error::TlsError(cause) => cause,
        mysql::Error::CodecError(cause) => std::error::Error::source(cause).unwrap_or(cause),
        other => other,
    }
}

/// The server's own words, or else the client's.
pub fn describe(error: &mysql::Error) -> String {
    match error {
        mysql::Error::MySqlError(said) => said.message.clone(),
        mysql::Error::DriverError(DriverError::CouldNotConnect(Some((_, cause, _)))) => {
            cause.clone()
        }
        other => cause(other).to_string(),
    }
}

fn advice(error: &mysql::Error) -> &'static str {
    const ACCESS_DENIED: u16 = 1045;
    match error {
        mysql::Error::MySqlError(said) if said.code == ACCESS_DENIED => {
            "; check the user, and put the password in ~/.my.cnf or MYSQL_PWD"
        }
        mysql::Error::DriverError(DriverError::CouldNotConnect(_)) => {
            "; check the address, and that the server is running"
        }
        mysql::Error::DriverError(DriverError::TlsNotSupported) => {
            "; turn TLS on at the server, or set ssl-mode=DISABLED"
        }
        _ if is_about_tls(error) => "; check ssl-ca and the host's name, or set ssl-mode=REQUIRED",
        _ => "",
    }
}
