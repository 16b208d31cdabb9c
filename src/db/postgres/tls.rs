//! libpq's `sslmode` on rustls: whether to encrypt, and how much of the certificate to check.

use std::path::Path;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, CertificateRevocationListDer, PrivateKeyDer};
use rustls::{ClientConfig, SupportedProtocolVersion, crypto, version};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;
use x509_cert::crl::CertificateList;
use x509_cert::der::Decode;

use super::settings::Settings;
use super::verifier::{Trusted, Verifier};
use crate::db::{Error, Result};

pub struct Tls {
    /// The ways to connect, in the order to try them.
    pub attempts: &'static [SslMode],
    pub connector: MakeRustlsConnect,
}

impl Tls {
    pub fn new(settings: &Settings) -> Result<Self> {
        let system = settings.get("sslrootcert") == Some("system");
        let mode = settings.get("sslmode").unwrap_or(if system { "verify-full" } else { "prefer" });
        let attempts: &[SslMode] = match mode {
            _ if system && mode != "verify-full" => {
                return Err(Error::Source("sslrootcert=system needs sslmode=verify-full".into()));
            }
            "disable" => &[SslMode::Disable],
            "allow" => &[SslMode::Disable, SslMode::Require],
            "prefer" => &[SslMode::Prefer, SslMode::Disable],
            "require" | "verify-ca" | "verify-full" => &[SslMode::Require],
            _ => {
                let modes = "disable, allow, prefer, require, verify-ca or verify-full";
                return Err(Error::Source(format!("sslmode must be {modes}")));
            }
        };
        // The provider with post-quantum key exchange needs a far heavier C build than ring.
        #[allow(deprecated)]
        let provider = Arc::new(crypto::ring::default_provider());
        let trusted = trusted(settings, mode)?;
        let trusted = trusted.map(|roots| Ok(Trusted::new(roots, revocations(settings)?)));
        let verifier = Verifier {
            trusted: trusted.transpose()?,
            checks_name: mode == "verify-full",
            algorithms: provider.signature_verification_algorithms,
        };
        let unusable = |error| Error::Source(format!("TLS cannot be set up: {error}"));
        let builder = ClientConfig::builder_with_provider(provider)
            .with_protocol_versions(&versions(settings)?)
            .map_err(unusable)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        // As in libpq, a client certificate that does not exist is done without.
        let sends_own = mode != "disable" && settings.get("sslcertmode") != Some("disable");
        let mut config = match own_file(settings, "sslcert", "crt")
            .filter(|it| sends_own && it.exists())
        {
            Some(path) => {
                let key = own_file(settings, "sslkey", "key").unwrap_or_else(|| path.clone());
                let key = PrivateKeyDer::from_pem_file(&key).map_err(|e| unreadable(&key, e))?;
                builder.with_client_auth_cert(certificates(&path)?, key).map_err(unusable)?
            }
            None => builder.with_no_client_auth(),
        };
        config.enable_sni = settings.get("sslsni") != Some("0");
        Ok(Self { attempts, connector: MakeRustlsConnect::new(config) })
    }
}

/// The versions of TLS between the least and the greatest that the settings allow.
fn versions(settings: &Settings) -> Result<Vec<&'static SupportedProtocolVersion>> {
    const NAMES: [&str; 4] = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];
    let bound = |key, usual| {
        let name = settings.get(key).unwrap_or(usual);
        let position = NAMES.iter().position(|known| known.eq_ignore_ascii_case(name));
        position.ok_or_else(|| Error::Source(format!("{key} must be one of {}", NAMES.join(", "))))
    };
    let allowed =
        bound("ssl_min_protocol_version", NAMES[0])?..=bound("ssl_max_protocol_version", NAMES[3])?;
    let known = [(2, &version::TLS12), (3, &version::TLS13)].into_iter();
    let versions: Vec<_> = known.filter(|it| allowed.contains(&it.0)).map(|it| it.1).collect();
    if versions.is_empty() {
        return Err(Error::Source("the settings must allow TLSv1.2 or TLSv1.3".into()));
    }
    Ok(versions)
}

fn own_file(settings: &Settings, key: &str, extension: &str) -> Option<std::path::PathBuf> {
    let name = format!("postgresql.{extension}");
    settings.file(key, &format!(".postgresql/{name}"), &name)
}

/// The certificates to trust. As in libpq, `require` checks against them if there are any.
fn trusted(settings: &Settings, mode: &str) -> Result<Option<Vec<CertificateDer<'static>>>> {
    match settings.file("sslrootcert", ".postgresql/root.crt", "root.crt") {
        _ if matches!(mode, "disable" | "allow" | "prefer") => Ok(None),
        Some(path) if path == Path::new("system") => {
            Ok(Some(rustls_native_certs::load_native_certs().certs))
        }
        Some(path) => certificates(&path).map(Some),
        None if mode == "require" => Ok(None),
        None => Err(Error::Source(format!(
            "sslmode={mode} needs a root certificate: set sslrootcert to its file or to `system`, \
             or save it as ~/.postgresql/root.crt"
        ))),
    }
}

/// The lists of certificates that their issuers have withdrawn.
fn revocations(settings: &Settings) -> Result<Vec<CertificateList>> {
    let Some(path) = settings.file("sslcrl", ".postgresql/root.crl", "root.crl") else {
        return Ok(Vec::new());
    };
    let read = CertificateRevocationListDer::pem_file_iter(&path).and_then(Iterator::collect);
    let lists: Vec<_> = read.map_err(|error| unreadable(&path, error))?;
    if lists.is_empty() {
        return Err(unreadable(&path, "it holds no PEM revocation list"));
    }
    let parse = |list| CertificateList::from_der(list).map_err(|error| unreadable(&path, error));
    lists.iter().map(|list| parse(list)).collect()
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect);
    match read.map_err(|error| unreadable(path, error))? {
        none if Vec::is_empty(&none) => Err(unreadable(path, "it holds no PEM certificate")),
        certificates => Ok(certificates),
    }
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Source(format!("{} cannot be used for TLS: {cause}", path.display()))
}
