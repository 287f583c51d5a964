//! Tries to connect to each relay, so that we can tell the player which step fails and what to do
//! about it.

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

/// How long we wait for a relay before we tell the player that it cannot be reached.
pub const PATIENCE: Duration = Duration::from_secs(6);

/// The step at which a connection fails. The steps are in the order in which a connection passes
/// them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    /// The relay's host name cannot be resolved.
    Name,
    Proxy,
    Connection,
    Certificate,
    /// The certificate is not valid at the time that this machine's clock shows.
    Clock,
    /// The relay no longer speaks our version of its protocol.
    Version,
}

#[derive(Clone, Debug)]
pub struct Fault {
    step: Step,
    pub cause: String,
}

/// Each relay, with the time that it took to connect or the reason for its failure. The quickest
/// relay comes first.
pub struct Probes(pub Vec<(RelayUrl, Result<Duration, Fault>)>);

impl Probes {
    /// Probes all the relays at once, which takes [`PATIENCE`] at most.
    pub async fn run(relays: &Relays) -> Self {
        let mut tasks = JoinSet::new();
        for relay in relays.0.iter().cloned() {
            tasks.spawn(async move { (relay.config.url.clone(), probe(relay).await) });
        }

        let mut probes = tasks.join_all().await;
        probes.sort_by_key(|(url, time)| (*time.as_ref().unwrap_or(&Duration::MAX), url.clone()));
        Self(probes)
    }

    /// What to tell the player if every probe has failed. It is `None` if any relay has answered.
    pub fn problem(&self) -> Option<Problem> {
        if self.0.iter().any(|(_, result)| result.is_ok()) {
            return None;
        }

        // The probe that got furthest says most about what is wrong.
        let faults = self.0.iter().filter_map(|(_, result)| result.as_ref().err());
        let Fault { step, cause } = faults.max_by_key(|fault| fault.step)?;
        let what = match &self.0[..] {
            [(url, _)] => format!("the relay {url} cannot be reached"),
            _ => "none of the public relays can be reached".to_owned(),
        };
        Some(Problem::new(what).because(cause).hint(step.hint()))
    }
}

impl Step {
    /// What the player can do about a failure at this step.
    fn hint(self) -> &'static str {
        match self {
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
        }
    }
}

/// Connects to `relay` under a throwaway key, and returns how long that took.
async fn probe(relay: Relay) -> Result<Duration, Fault> {
    let Relay { config, proxy, trust, resolver } = relay;
    let tls =
        trust.client_config(iroh::tls::default_provider()).expect("our verifier is ready made");
    let mut client =
        ClientBuilder::new(config.url, SecretKey::generate(), resolver).tls_client_config(tls);
    // Errors name only the proxy's host, because its whole URL may hold a password.
    let proxy_name = proxy.as_ref().map(|url| url.host_str().unwrap_or_default().to_owned());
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
            let inner = source.get_ref().and_then(|inner| inner.downcast_ref());
            if let Some(rustls::Error::InvalidCertificate(fault)) = inner {
                return explain_certificate(fault);
            }
        }
        _ => {}
    }

    // A relay refuses an old client with the HTTP status 426, Upgrade Required. Before iroh 1.6 that
    // status appears only in the text of the error.
    let cause = innermost(error);
    if cause.ends_with(" 426") || cause.contains("none of the offered protocol versions") {
        return (Step::Version, "it no longer speaks this release's protocol".to_owned());
    }
    (Step::Connection, format!("the connection fails ({cause})"))
}

fn explain_certificate(fault: &CertificateError) -> (Step, String) {
    let dated = |words: &str, limit: &UnixTime, clock: &UnixTime| {
        let limit = date(limit);
        let clock = date(clock);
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

/// Formats `time` as YYYY-MM-DD.
fn date(time: &UnixTime) -> String {
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(time.as_secs());
    format!("{:.10}", humantime::format_rfc3339_seconds(time).to_string())
}

/// The text of the root cause of `error`.
fn innermost(error: &dyn Error) -> String {
    match error.source() {
        Some(source) => innermost(source),
        None => error.to_string(),
    }
}
