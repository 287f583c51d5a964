//! Our iroh endpoints: one for each relay, all with the same key.
//!
//! An iroh endpoint is a key pair and a UDP socket. A single endpoint waits at only one relay, and
//! nobody learns when it moves to another relay. Worse, in iroh 1.4 the packets that it queues for
//! a dead relay block its sending to everybody. So each of our endpoints knows exactly one relay. A
//! dial goes out through all of them, and the first to connect wins.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use iroh::dns::DnsResolver;
use iroh::endpoint::{
    BindError, Builder, Connection, Incoming, NetReportConfig, QuicTransportConfig, presets,
};
use iroh::{
    Endpoint, EndpointAddr, EndpointId, RelayConfig, RelayMode, SecretKey, TransportAddr, Watcher,
};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::handshake::{ASK, Failure, PLAY};
use super::relay::{Relay, Relays};
use super::resolver::SystemResolver;
use crate::net::JoinError;
use crate::util::problem::Problem;

/// How soon we make iroh look for its relay again. If its first look fails, iroh by itself would
/// wait 20 s.
const LOOK_AGAIN: Duration = Duration::from_secs(3);
/// The bytes of datagrams that a connection may queue for sending. iroh's default of 1 MiB would
/// hold many seconds of stale positions.
const DATAGRAM_BUFFER: usize = 16 * 1024;
/// A direct path that is silent for this long is given up for the relay. A working path is never
/// that quiet, since it carries a status each way every second.
const DEAD_PATH: Duration = Duration::from_millis(1500);
/// The longest that we wait for the endpoints to close.
const CLOSING: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Endpoints {
    /// There is one for each relay, or a single one if there are no relays.
    all: Arc<[EndpointAtRelay]>,
    /// The index of the endpoint whose addresses we give out. That is the first endpoint to reach
    /// its relay, which is therefore the nearest relay.
    advertised: Arc<AtomicUsize>,
}

#[derive(Clone, Debug)]
struct EndpointAtRelay {
    endpoint: Endpoint,
    relay: Option<RelayConfig>,
}

pub enum Event {
    Incoming(Box<Incoming>),
    /// Our addresses have changed, or we have reached or lost a relay.
    Change,
}

/// Whether the endpoints have UDP sockets for direct paths, or use only their relays.
#[derive(Clone, Copy)]
pub enum Udp {
    None,
    /// The first endpoint binds this IPv4 port, if one is given. The others take any port.
    Port(Option<u16>),
}

impl Endpoints {
    pub async fn bind(relays: &Relays, key: SecretKey, mut udp: Udp) -> Result<Self, JoinError> {
        let mut relays: Vec<Option<&Relay>> = relays.0.iter().map(Some).collect();
        if relays.is_empty() {
            relays.push(None);
        }

        let mut all = Vec::new();
        for relay in relays {
            let builder = builder(relay).secret_key(key.clone());
            let builder = match &mut udp {
                Udp::None => builder.clear_ip_transports(),
                Udp::Port(port) => builder
                    .bind_addr((Ipv4Addr::UNSPECIFIED, port.take().unwrap_or(0)))
                    .expect("it is the only IPv4 address"),
            };
            let endpoint = builder.bind().await?;
            all.push(EndpointAtRelay { endpoint, relay: relay.map(|relay| relay.config.clone()) });
        }
        Ok(Self { all: all.into(), advertised: Arc::default() })
    }

    pub fn id(&self) -> EndpointId {
        self.all[0].endpoint.id()
    }

    /// Whether we are connected to at least one relay.
    pub fn is_online(&self) -> bool {
        self.all.iter().any(|own| is_online(&own.endpoint))
    }

    /// Where others can dial us. We keep to the same endpoint for as long as it has its relay.
    pub fn address(&self) -> EndpointAddr {
        let last = self.advertised.load(Ordering::Relaxed);
        let mut candidates = [last].into_iter().chain(0..self.all.len());
        let chosen = candidates.find(|&nth| is_online(&self.all[nth].endpoint)).unwrap_or(last);
        self.advertised.store(chosen, Ordering::Relaxed);
        self.all[chosen].endpoint.addr()
    }

    /// Waits until we know an address of our own. iroh lists the network interfaces only a moment
    /// after it has started.
    pub async fn until_addressed(&self) {
        let mut address = self.all[0].endpoint.watch_addr();
        while address.get().is_empty() && address.updated().await.is_ok() {}
    }

    /// Merges the events of all the endpoints into one channel. The work is spawned into `tasks`, so
    /// the events stop when `tasks` is dropped.
    pub fn listen(&self, tasks: &mut JoinSet<()>) -> mpsc::Receiver<Event> {
        let (sender, events) = mpsc::channel(16);
        for EndpointAtRelay { endpoint, relay } in self.all.iter().cloned() {
            tasks.spawn(forward_events(endpoint.clone(), sender.clone()));
            if let Some(relay) = relay {
                tasks.spawn(keep_looking(endpoint, relay));
            }
        }
        events
    }

    /// Dials `to` through all our endpoints at once, and returns the first connection that is made.
    /// `purpose` is the protocol name (ALPN).
    pub async fn connect(
        &self,
        to: EndpointAddr,
        purpose: &'static [u8],
    ) -> Result<Connection, Failure> {
        // The peer has an endpoint at each relay too. The IP addresses in `to` belong to its endpoint
        // at the relay that `to` names, so only our endpoint at the same relay tries those addresses.
        let is_at_named_relay = |own: &EndpointAtRelay| {
            own.relay.as_ref().is_some_and(|relay| to.relay_urls().any(|url| *url == relay.url))
        };
        let direct = self.all.iter().position(is_at_named_relay).unwrap_or(0);

        let mut attempts = JoinSet::new();
        for (nth, EndpointAtRelay { endpoint, relay }) in self.all.iter().cloned().enumerate() {
            let mut paths = Vec::new();
            if nth == direct {
                paths.extend(to.ip_addrs().copied().map(TransportAddr::Ip));
            }
            if let Some(relay) = relay {
                paths.push(TransportAddr::Relay(relay.url));
            }
            let address = EndpointAddr::from_parts(to.id, paths);
            attempts.spawn(async move { endpoint.connect(address, purpose).await });
        }

        // Returning drops `attempts`, which cancels the dials that are still under way.
        loop {
            let result = attempts.join_next().await.expect("there is an endpoint")?;
            if result.is_ok() || attempts.is_empty() {
                return Ok(result?);
            }
        }
    }

    pub async fn close(&self) {
        let closing = self.all.iter().cloned().map(|own| async move { own.endpoint.close().await });
        let _ = timeout(CLOSING, JoinSet::from_iter(closing).join_all()).await;
    }
}

/// Configures an endpoint that publishes its address nowhere, and contacts no server but `relay`.
fn builder(relay: Option<&Relay>) -> Builder {
    let transport = QuicTransportConfig::builder()
        .datagram_send_buffer_size(DATAGRAM_BUFFER)
        .datagram_receive_buffer_size(Some(4 * DATAGRAM_BUFFER))
        .max_concurrent_bidi_streams(1u8.into())
        .max_concurrent_uni_streams(2u8.into())
        .receive_window((256u32 * 1024).into());

    let mut report = NetReportConfig::default();
    report.captive_portal_check = false;
    let builder = Endpoint::builder(presets::Minimal)
        .alpns(vec![PLAY.into(), ASK.into()])
        .net_report_config(report);

    let Some(Relay { config, proxy, trust, resolver }) = relay.cloned() else {
        let builder = builder.dns_resolver(DnsResolver::custom(SystemResolver::default()));
        return builder.relay_mode(RelayMode::Disabled).transport_config(transport.build());
    };
    let builder = builder
        .relay_mode(RelayMode::Custom(config.into()))
        .ca_tls_config(trust)
        .dns_resolver(resolver)
        .transport_config(transport.default_path_max_idle_timeout(DEAD_PATH).build());
    match proxy {
        Some(proxy) => builder.proxy_url(proxy),
        None => builder,
    }
}

fn is_online(endpoint: &Endpoint) -> bool {
    endpoint.home_relay_status().get().iter().any(|relay| relay.is_connected())
}

async fn forward_events(endpoint: Endpoint, events: mpsc::Sender<Event>) {
    let mut address = endpoint.watch_addr();
    let mut status = endpoint.home_relay_status();
    loop {
        let event = tokio::select! {
            Some(incoming) = endpoint.accept() => Event::Incoming(incoming.into()),
            Ok(_) = address.updated() => Event::Change,
            Ok(_) = status.updated() => Event::Change,
            else => return,
        };
        if events.send(event).await.is_err() {
            return;
        }
    }
}

/// Makes `endpoint` look for its relay again and again, until it is connected. We stop after a
/// minute. By then the relay is probably down, and iroh's own pace will do.
async fn keep_looking(endpoint: Endpoint, relay: RelayConfig) {
    for _ in 0..20 {
        if timeout(LOOK_AGAIN, endpoint.online()).await.is_ok() {
            return;
        }
        // iroh looks again after any change to its list of relays, so insert the same relay anew.
        endpoint.insert_relay(relay.url.clone(), relay.clone().into()).await;
    }
}

impl From<BindError> for JoinError {
    fn from(error: BindError) -> Self {
        Self::Unreachable(Problem::new("cannot open a socket").because(error))
    }
}
