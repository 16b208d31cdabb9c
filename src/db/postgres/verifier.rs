//! Checks a server's certificate as far as `sslmode` asks, and its signature of the handshake.

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{DigitallySignedStruct, RootCertStore, SignatureScheme};
use x509_cert::crl::CertificateList;
use x509_cert::der::{Decode, Encode};
use x509_cert::{Certificate, TbsCertificate};

#[derive(Debug)]
pub struct Trusted {
    certificates: Vec<CertificateDer<'static>>,
    roots: RootCertStore,
    revocations: Vec<CertificateList>,
}

impl Trusted {
    pub fn new(
        certificates: Vec<CertificateDer<'static>>,
        revocations: Vec<CertificateList>,
    ) -> Self {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(certificates.iter().cloned());
        Self { certificates, roots, revocations }
    }

    /// The lists come from the user's own file and can only forbid, so their signatures do not matter.
    fn revokes(&self, certificate: &CertificateDer) -> Verdict<bool> {
        for list in self.revocations.iter().map(|list| &list.tbs_cert_list) {
            let own = parse(certificate)?;
            let mut entries = list.revoked_certificates.iter().flatten();
            if list.issuer == own.issuer && entries.any(|it| it.serial_number == own.serial_number)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[derive(Debug)]
pub struct Verifier {
    /// `None` accepts any certificate, which keeps out listeners but not impostors.
    pub trusted: Option<Trusted>,
    pub checks_name: bool,
    pub algorithms: WebPkiSupportedAlgorithms,
}

type Verdict<T> = std::result::Result<T, rustls::Error>;

/// rustls reads only certificates of X.509 version 3, but PostgreSQL's manual makes version 1.
fn parse(certificate: &CertificateDer) -> Verdict<TbsCertificate> {
    let parsed = Certificate::from_der(certificate);
    Ok(parsed.map_err(|_| rustls::CertificateError::BadEncoding)?.tbs_certificate)
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        let Some(trusted @ Trusted { certificates, roots, .. }) = &self.trusted else {
            return Ok(ServerCertVerified::assertion());
        };
        for certificate in chain.iter().chain([own]) {
            if trusted.revokes(certificate)? {
                return Err(rustls::CertificateError::Revoked.into());
            }
        }
        if parse(own).is_ok_and(|own| own.version != x509_cert::Version::V3) {
            let cause = "the server's certificate is not X.509 version 3, so it cannot be checked; \
                         reissue it with a subjectAltName";
            return Err(rustls::Error::General(cause.into()));
        }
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
        let key = parse(certificate)?.subject_public_key_info;
        let id = key.algorithm.to_der().unwrap_or_default();
        let schemes = self.algorithms.mapping.iter().filter(|it| it.0 == signature.scheme);
        let mut algorithms =
            schemes.flat_map(|it| it.1).filter(|it| id.ends_with(&it.public_key_alg_id()));
        let (key, signature) = (key.subject_public_key.raw_bytes(), signature.signature());
        match algorithms.any(|it| it.verify_signature(key, message, signature).is_ok()) {
            true => Ok(HandshakeSignatureValid::assertion()),
            false => Err(rustls::CertificateError::BadSignature.into()),
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        let key = parse(certificate)?.subject_public_key_info.to_der().unwrap_or_default().into();
        crypto::verify_tls13_signature_with_raw_key(message, &key, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
