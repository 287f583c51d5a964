//! Which certificates a relay may show.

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

/// The usual authorities, the machine's (or those of `SSL_CERT_FILE`), and what is in `file`.
pub fn load(file: Option<&Path>) -> Result<CaTlsConfig, Problem> {
    let mut trusted = file.map(read).transpose()?.unwrap_or_default();
    trusted.extend(rustls_native_certs::load_native_certs().certs);
    let authorities = CaTlsConfig::embedded().with_extra_roots(trusted.clone());
    let by_authority = authorities.server_cert_verifier(iroh::tls::default_provider());
    let by_authority =
        by_authority.map_err(|it| Problem::new("cannot load certificates").because(it))?;
    let verifier = Arc::new(Verifier { by_authority, trusted });
    Ok(CaTlsConfig::custom_server_cert_verifier(Arc::new(move |_| Ok(verifier.clone()))))
}

fn read(path: &Path) -> Result<Vec<CertificateDer<'static>>, Problem> {
    let parse = |pem: Vec<u8>| {
        CertificateDer::pem_slice_iter(&pem)
            .collect::<Result<Vec<_>, _>>()
            .map_err(|it| it.to_string())
    };
    let read = text_file::read_bytes(path).map_err(|it| it.to_string()).and_then(parse);
    let cause = match read {
        Ok(certificates) if !certificates.is_empty() => return Ok(certificates),
        Ok(_) => "it holds no certificate in PEM form".to_owned(),
        Err(cause) => cause,
    };
    let what = format!("cannot use the relay's certificate {}", path.display());
    Err(Problem::new(what).because(cause).hint("ask whoever runs the relay for that file"))
}

/// Also accepts a server that shows one of the trusted certificates itself. `openssl req -x509`
/// marks what it makes as an authority, and webpki refuses that for a server.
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
            // webpki has checked the dates before it comes to these.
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
