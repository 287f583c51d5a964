//! Whether a relay answers, and if not, at which step it fails.

use std::error::Error;
use std::time::{Duration, SystemTime};

use iroh::{RelayUrl, SecretKey};
use iroh_relay::client::{ClientBuilder, ConnectError, DialError};
use rustls::CertificateError;
use rustls::pki_types::UnixTime;
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::relay::{Relay, Relays};
use crate::util::clock::now;
use crate::util::problem::Problem;

/// After this long without a relay, the player is told.
pub const PATIENCE: Duration = Duration::from_secs(6);

/// In the order in which a connection comes to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Name,
    Proxy,
    Connection,
    Certificate,
    Clock,
    /// The relay no longer speaks our version of its protocol.
    Version,
}

#[derive(Clone, Debug)]
pub struct Fault {
    step: Step,
    pub cause: String,
}

/// Each relay, and how long it took to connect.
pub struct Probes(pub Vec<(RelayUrl, Result<Duration, Fault>)>);

impl Probes {
    pub async fn run(relays: &Relays) -> Self {
        let probes = relays
            .0
            .iter()
            .cloned()
            .map(|it| async move { (it.config.url.clone(), probe(it).await) });
        let mut probes = JoinSet::from_iter(probes).join_all().await;
        probes.sort_by_key(|(url, time)| (*time.as_ref().unwrap_or(&Duration::MAX), url.clone()));
        Self(probes)
    }

    /// Unless a relay has answered. The one that got furthest has most to say.
    pub fn problem(&self) -> Option<Problem> {
        let faults: Option<Vec<_>> = self.0.iter().map(|it| it.1.as_ref().err()).collect();
        let Fault { step, cause } = faults?.into_iter().max_by_key(|it| it.step)?;
        let what = match &self.0[..] {
            [(url, _)] => format!("the relay {url} cannot be reached"),
            _ => "none of the public relays can be reached".to_owned(),
        };
        Some(Problem::new(what).because(cause).hint(match step {
            Step::Name => {
                "check your network and its name server; if only a proxy leads out, set https_proxy"
            }
            Step::Proxy => "check https_proxy, which looks like http://USER:PASSWORD@HOST:PORT",
            Step::Connection => {
                "if only a proxy leads out, set https_proxy; or name another relay with --relay"
            }
            Step::Certificate => {
                "--relay-cert takes a relay's own certificate, for its name, or that of a network that opens TLS"
            }
            Step::Version => "update the game, or name an older relay with --relay",
            Step::Clock => "set the clock; if it is right, the relay needs a new certificate",
        }))
    }
}

async fn probe(relay: Relay) -> Result<Duration, Fault> {
    let Relay { config, proxy, trust, resolver } = relay;
    let tls =
        trust.client_config(iroh::tls::default_provider()).expect("our verifier is ready made");
    let mut client =
        ClientBuilder::new(config.url, SecretKey::generate(), resolver).tls_client_config(tls);
    // Not the whole URL, which may hold a password.
    let proxy_name = proxy.as_ref().map(|it| it.host_str().unwrap_or_default().to_owned());
    if let Some(proxy) = proxy {
        client = client.proxy_url(proxy);
    }
    let started = now();
    let (step, cause) = match (timeout(PATIENCE, client.connect()).await, proxy_name) {
        (Ok(Ok(_)), _) => return Ok(now() - started),
        (Ok(Err(ConnectError::Dial { source, .. })), Some(proxy)) => {
            (Step::Proxy, format!("the proxy {proxy} fails ({})", innermost(&source)))
        }
        (Err(_), Some(proxy)) => (Step::Proxy, format!("the proxy {proxy} lets no answer through")),
        (Err(_), None) => (Step::Connection, "the connection gets no answer".to_owned()),
        (Ok(Err(error)), _) => explain(&error),
    };
    Err(Fault { step, cause })
}

fn explain(error: &ConnectError) -> (Step, String) {
    match error {
        ConnectError::Dial { source: DialError::Dns { .. }, .. } => {
            return (Step::Name, "the name cannot be resolved".to_owned());
        }
        ConnectError::Dial { source: DialError::Timeout { .. }, .. } => {
            return (Step::Connection, "the connection gets no answer".to_owned());
        }
        ConnectError::Tls { source, .. } => {
            let inner = source.get_ref().and_then(|it| it.downcast_ref());
            if let Some(rustls::Error::InvalidCertificate(fault)) = inner {
                return explain_certificate(fault);
            }
        }
        _ => {}
    }
    // Before iroh 1.6 only the error's words have the status, which is 426 Upgrade Required.
    let cause = innermost(error);
    if cause.ends_with(" 426") || cause.contains("none of the offered protocol versions") {
        return (Step::Version, "it no longer speaks this release's protocol".to_owned());
    }
    (Step::Connection, format!("the connection fails ({cause})"))
}

fn explain_certificate(fault: &CertificateError) -> (Step, String) {
    let dated = |words: &str, limit: &UnixTime, clock: &UnixTime| {
        let (limit, clock) = (date(limit), date(clock));
        (
            Step::Clock,
            format!("the certificate {words} {limit}, and this machine's clock says {clock}"),
        )
    };
    match fault {
        CertificateError::ExpiredContext { time, not_after } => {
            dated("ran out on", not_after, time)
        }
        CertificateError::NotValidYetContext { time, not_before } => {
            dated("counts from", not_before, time)
        }
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. } => {
            (Step::Certificate, "the certificate has no subjectAltName for that name".to_owned())
        }
        _ => (Step::Certificate, "the certificate is not trusted".to_owned()),
    }
}

fn date(time: &UnixTime) -> String {
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(time.as_secs());
    format!("{:.10}", humantime::format_rfc3339_seconds(time).to_string())
}

fn innermost(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), innermost)
}
