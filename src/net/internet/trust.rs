//! Decides which TLS certificates we accept from a relay.

use std::path::Path;
use std::sync::Arc;

use iroh::tls::CaTlsConfig;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::verify_server_name;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, DigitallySignedStruct, Error, SignatureScheme};

use crate::util::problem::Problem;
use crate::util::text_file;

/// Trusts the usual authorities, the machine's own authorities (or those in `SSL_CERT_FILE`), and
/// the certificates in `file`.
pub fn load(file: Option<&Path>) -> Result<CaTlsConfig, Problem> {
    let mut trusted = match file {
        Some(path) => read_certificates(path)?,
        None => Vec::new(),
    };
    trusted.extend(rustls_native_certs::load_native_certs().certs);

    let authorities = CaTlsConfig::embedded().with_extra_roots(trusted.clone());
    let by_authority = authorities
        .server_cert_verifier(iroh::tls::default_provider())
        .map_err(|error| Problem::new("cannot load certificates").because(error))?;
    let verifier = Arc::new(Verifier { by_authority, trusted });
    Ok(CaTlsConfig::custom_server_cert_verifier(Arc::new(move |_| Ok(verifier.clone()))))
}

fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Problem> {
    let problem = |cause: String| {
        let what = format!("cannot use the relay's certificate {}", path.display());
        Problem::new(what).because(cause).hint("ask whoever runs the relay for that file")
    };

    let pem = text_file::read_bytes(path).map_err(|error| problem(error.to_string()))?;
    let certificates = CertificateDer::pem_slice_iter(&pem)
        .collect::<Result<Vec<_>, _>>()
        .map_err(|error| problem(error.to_string()))?;
    if certificates.is_empty() {
        return Err(problem("it holds no certificate in PEM form".to_owned()));
    }
    Ok(certificates)
}

/// Verifies a certificate in the usual way, but also accepts a server that shows one of the
/// `trusted` certificates as its own.
///
/// That lets a relay use a self-signed certificate. `openssl req -x509` marks such a certificate as
/// an authority, and webpki, the usual verifier, refuses an authority's certificate from a server.
#[derive(Debug)]
struct Verifier {
    by_authority: Arc<dyn ServerCertVerifier>,
    trusted: Vec<CertificateDer<'static>>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        use CertificateError::{Other, UnknownIssuer};
        match self.by_authority.verify_server_cert(shown, chain, name, ocsp, now) {
            // webpki checks the dates before it reports either of these errors, so only the name is
            // left for us to check.
            Err(Error::InvalidCertificate(Other(_) | UnknownIssuer))
                if self.trusted.contains(shown) =>
            {
                verify_server_name(&ParsedCertificate::try_from(shown)?, name)?;
                Ok(ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.by_authority.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.by_authority.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.by_authority.supported_verify_schemes()
    }
}
