//! Which relays are used, and endpoints that use those and nothing else on the internet.

use std::path::Path;
use std::time::Duration;

use iroh::defaults::prod;
use iroh::dns::DnsResolver;
use iroh::endpoint::{BindError, Builder, NetReportConfig, QuicTransportConfig, presets};
use iroh::tls::CaTlsConfig;
use iroh::{Endpoint, RelayConfig, RelayMap, RelayMode, RelayUrl, Watcher};
use rustls_pki_types::CertificateDer;
use rustls_pki_types::pem::PemObject;
use tokio::time::timeout;

use super::code::Code;
use crate::net::JoinError;
use crate::problem::Problem;

/// After this long without a relay, the player is told.
pub const PATIENCE: Duration = Duration::from_secs(6);
const LOOK_AGAIN: Duration = Duration::from_secs(3);
/// iroh's own is 1 MiB, which would keep many seconds of stale positions.
const DATAGRAM_BUFFER: usize = 16 * 1024;

#[derive(Clone, Debug)]
pub struct Relay {
    /// A code chooses by position, so the order of the public ones must never change.
    servers: Vec<RelayConfig>,
    /// Trusted beside the usual authorities.
    certificates: Vec<CertificateDer<'static>>,
}

impl Relay {
    /// `choice` is a URL or `none`. Without one, iroh's public relays are used.
    pub fn new(choice: Option<&str>, certificate: Option<&Path>) -> Result<Self, JoinError> {
        let certificates = certificate.map(read_certificates).transpose()?.unwrap_or_default();
        let servers = match choice {
            None => vec![
                prod::default_na_east_relay(),
                prod::default_na_west_relay(),
                prod::default_eu_relay(),
                prod::default_ap_relay(),
            ],
            Some(word) if word.eq_ignore_ascii_case("none") => Vec::new(),
            Some(url) => vec![own_server(url, !certificates.is_empty())?],
        };
        Ok(Self { servers, certificates })
    }

    pub fn is_none(&self) -> bool {
        self.servers.is_empty()
    }

    /// The relay that it has connected to.
    pub async fn check(&self) -> Result<String, JoinError> {
        let endpoint = self.builder().clear_ip_transports().bind().await?;
        let _ = timeout(PATIENCE, endpoint.online()).await;
        let url = endpoint.addr().relay_urls().next().filter(|_| is_online(&endpoint)).cloned();
        endpoint.close().await;
        url.map(|it| it.to_string()).ok_or_else(|| self.unreachable())
    }

    fn unreachable(&self) -> JoinError {
        let name = match &self.servers[..] {
            [only] => only.url.as_str(),
            _ => "service of iroh",
        };
        let problem = Problem::new(format!("the relay {name} cannot be reached"));
        JoinError::Unreachable(problem.hint("check your connection, or name another with --relay"))
    }

    pub(super) fn urls(&self) -> impl Iterator<Item = &RelayUrl> {
        self.servers.iter().map(|it| &it.url)
    }

    /// Only the one at which the rendezvous of `code` is.
    pub(super) fn narrowed_to(&self, code: &Code) -> Self {
        let chosen = self.servers.get(code.choose_relay(self.servers.len().max(1)));
        Self { servers: chosen.into_iter().cloned().collect(), ..self.clone() }
    }

    /// Ends once it has a relay. If iroh's first look for a relay fails, its next would come after 20 s.
    pub(super) async fn keep_looking(self, endpoint: Endpoint) {
        let Some(any) = self.servers.first() else { return };
        while timeout(LOOK_AGAIN, endpoint.online()).await.is_err() {
            // Any change to the list starts another look.
            endpoint.insert_relay(any.url.clone(), any.clone().into()).await;
        }
    }

    /// It publishes no address and asks no DNS server but the system's.
    pub(super) fn builder(&self) -> Builder {
        let transport = QuicTransportConfig::builder()
            .datagram_send_buffer_size(DATAGRAM_BUFFER)
            .datagram_receive_buffer_size(Some(4 * DATAGRAM_BUFFER))
            .max_concurrent_bidi_streams(1u8.into())
            .max_concurrent_uni_streams(2u8.into())
            .receive_window((256u32 * 1024).into());
        let mut report = NetReportConfig::default();
        report.captive_portal_check = false;
        let relays = match self.is_none() {
            true => RelayMode::Disabled,
            false => RelayMode::Custom(RelayMap::from_iter(self.servers.iter().cloned())),
        };
        Endpoint::builder(presets::Minimal)
            .relay_mode(relays)
            .ca_tls_config(CaTlsConfig::embedded().with_extra_roots(self.certificates.clone()))
            .dns_resolver(DnsResolver::builder().with_system_defaults().disable_fallback().build())
            .net_report_config(report)
            .transport_config(transport.build())
    }
}

pub fn is_online(endpoint: &Endpoint) -> bool {
    endpoint.home_relay_status().get().iter().any(|it| it.is_connected())
}

impl From<BindError> for JoinError {
    fn from(error: BindError) -> Self {
        Self::Unreachable(Problem::new("cannot open a socket").because(error))
    }
}

fn own_server(text: &str, has_certificate: bool) -> Result<RelayConfig, JoinError> {
    let url = text.parse().ok().filter(|it: &RelayUrl| matches!(it.scheme(), "http" | "https"));
    let url = url.ok_or_else(|| {
        let cause = "expected none, or a URL such as https://relay.example.org";
        JoinError::Invalid(Problem::new(format!("invalid relay '{text}'")).because(cause))
    })?;
    // A relay tells us our public address over QUIC, for which it needs a certificate.
    Ok(if url.scheme() == "https" || has_certificate {
        url.into()
    } else {
        RelayConfig::new(url, None)
    })
}

fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, JoinError> {
    let read = CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let cause = match read {
        Ok(certificates) if !certificates.is_empty() => return Ok(certificates),
        Ok(_) => "it holds no certificate in PEM form".to_owned(),
        Err(error) => error.to_string(),
    };
    let what = format!("cannot use the relay's certificate {}", path.display());
    Err(JoinError::Invalid(Problem::new(what).because(cause)))
}
