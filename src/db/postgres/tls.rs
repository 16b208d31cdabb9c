//! libpq's `sslmode` on rustls: whether to encrypt, and how much of the certificate to check.

use std::path::Path;
use std::sync::Arc;

use postgres::config::SslMode;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::settings::Settings;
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
        let verifier = Verifier {
            trusted: trusted(settings, mode)?.map(Trusted::new),
            checks_name: mode == "verify-full",
            algorithms: provider.signature_verification_algorithms,
        };
        let unusable = |error| Error::Source(format!("TLS cannot be set up: {error}"));
        let builder = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .map_err(unusable)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let config = match own_file(settings, "sslcert", "crt").filter(|_| mode != "disable") {
            Some(path) => {
                let key = own_file(settings, "sslkey", "key").unwrap_or_else(|| path.clone());
                let key = PrivateKeyDer::from_pem_file(&key).map_err(|e| unreadable(&key, e))?;
                builder.with_client_auth_cert(certificates(&path)?, key).map_err(unusable)?
            }
            None => builder.with_no_client_auth(),
        };
        Ok(Self { attempts, connector: MakeRustlsConnect::new(config) })
    }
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

#[derive(Debug)]
struct Trusted {
    certificates: Vec<CertificateDer<'static>>,
    roots: RootCertStore,
}

impl Trusted {
    fn new(certificates: Vec<CertificateDer<'static>>) -> Self {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(certificates.iter().cloned());
        Self { certificates, roots }
    }
}

#[derive(Debug)]
struct Verifier {
    /// `None` accepts any certificate, which keeps out listeners but not impostors.
    trusted: Option<Trusted>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

type Verdict<T> = std::result::Result<T, rustls::Error>;

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        let Some(Trusted { certificates, roots }) = &self.trusted else {
            return Ok(ServerCertVerified::assertion());
        };
        let parsed = ParsedCertificate::try_from(own)?;
        let all = self.algorithms.all;
        match verify_server_cert_signed_by_trust_anchor(&parsed, roots, chain, now, all) {
            // A self-signed certificate that is its own root is marked as an authority, which
            // rustls reports as `Other` once it has found the dates in order.
            Err(rustls::Error::InvalidCertificate(rustls::CertificateError::Other(_)))
                if certificates.contains(own) => {}
            verdict => verdict?,
        }
        if self.checks_name {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
