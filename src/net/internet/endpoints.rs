//! One key, and an iroh endpoint for it at each relay.
//!
//! A single endpoint waits at one relay, and nobody learns when it moves to another. Worse, in iroh
//! 1.4 what it queues for a dead relay blocks its sending to all. So each of ours knows one relay
//! and no other, a dial goes out through all of them, and the first to connect wins.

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

/// If iroh's first look for a relay fails, its next would come after 20 s.
const LOOK_AGAIN: Duration = Duration::from_secs(3);
/// iroh's own is 1 MiB, which would keep many seconds of stale positions.
const DATAGRAM_BUFFER: usize = 16 * 1024;
/// Then a direct path is given up for the relay. A live one carries a status each way every second.
const DEAD_PATH: Duration = Duration::from_millis(1500);
const CLOSING: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Endpoints {
    /// Without relays there is one.
    all: Arc<[(Endpoint, Option<RelayConfig>)]>,
    /// The one whose addresses we give out: the first to reach its relay, and so the nearest.
    advertised: Arc<AtomicUsize>,
}

pub enum Event {
    Incoming(Box<Incoming>),
    /// In our addresses, or in which relays we have.
    Change,
}

/// Whether endpoints have UDP sockets, beside their relays.
#[derive(Clone, Copy)]
pub enum Udp {
    None,
    /// The first has this IPv4 port, or any.
    Port(Option<u16>),
}

impl Endpoints {
    pub async fn bind(relays: &Relays, key: SecretKey, mut udp: Udp) -> Result<Self, JoinError> {
        let mut all = Vec::new();
        for relay in relays.0.iter().map(Some).chain(relays.is_none().then_some(None)) {
            let builder = builder(relay).secret_key(key.clone());
            let builder = match &mut udp {
                Udp::None => builder.clear_ip_transports(),
                Udp::Port(port) => builder
                    .bind_addr((Ipv4Addr::UNSPECIFIED, port.take().unwrap_or(0)))
                    .expect("it is the only IPv4 address"),
            };
            all.push((builder.bind().await?, relay.map(|it| it.config.clone())));
        }
        Ok(Self { all: all.into(), advertised: Arc::default() })
    }

    pub fn id(&self) -> EndpointId {
        self.all[0].0.id()
    }

    pub fn is_online(&self) -> bool {
        self.all.iter().any(|it| is_online(&it.0))
    }

    pub fn address(&self) -> EndpointAddr {
        let last = self.advertised.load(Ordering::Relaxed);
        let mut candidates = [last].into_iter().chain(0..self.all.len());
        let nth = candidates.find(|&it| is_online(&self.all[it].0)).unwrap_or(last);
        self.advertised.store(nth, Ordering::Relaxed);
        self.all[nth].0.addr()
    }

    /// The interfaces are listed a moment after the start.
    pub async fn until_addressed(&self) {
        let mut address = self.all[0].0.watch_addr();
        while address.get().is_empty() && address.updated().await.is_ok() {}
    }

    /// The events come for as long as `tasks` run.
    pub fn listen(&self, tasks: &mut JoinSet<()>) -> mpsc::Receiver<Event> {
        let (sender, events) = mpsc::channel(16);
        for (endpoint, relay) in self.all.iter().cloned() {
            tasks.spawn(forward(endpoint.clone(), sender.clone()));
            relay.map(|it| tasks.spawn(keep_looking(endpoint, it)));
        }
        events
    }

    /// The IP addresses in `to` are those of its endpoint at the relay in `to`, so only ours at that
    /// relay tries them.
    pub async fn connect(
        &self,
        to: EndpointAddr,
        purpose: &'static [u8],
    ) -> Result<Connection, Failure> {
        let is_named = |relay: &RelayConfig| to.relay_urls().any(|it| *it == relay.url);
        let direct =
            self.all.iter().position(|it| it.1.as_ref().is_some_and(is_named)).unwrap_or(0);
        let mut attempts = JoinSet::new();
        for (nth, (endpoint, relay)) in self.all.iter().cloned().enumerate() {
            let ips = to.ip_addrs().filter(|_| nth == direct).copied().map(TransportAddr::Ip);
            let paths = ips.chain(relay.map(|it| TransportAddr::Relay(it.url)));
            let address = EndpointAddr::from_parts(to.id, paths);
            attempts.spawn(async move { endpoint.connect(address, purpose).await });
        }
        loop {
            match attempts.join_next().await.expect("there is an endpoint")? {
                Err(_) if !attempts.is_empty() => {}
                result => return Ok(result?),
            }
        }
    }

    pub async fn close(&self) {
        let closing = self.all.iter().cloned().map(|it| async move { it.0.close().await });
        let _ = timeout(CLOSING, JoinSet::from_iter(closing).join_all()).await;
    }
}

/// It publishes no address, and contacts nothing but `relay`.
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
    proxy.into_iter().fold(builder, Builder::proxy_url)
}

fn is_online(endpoint: &Endpoint) -> bool {
    endpoint.home_relay_status().get().iter().any(|it| it.is_connected())
}

async fn forward(endpoint: Endpoint, events: mpsc::Sender<Event>) {
    let (mut address, mut status) = (endpoint.watch_addr(), endpoint.home_relay_status());
    loop {
        let event = tokio::select! {
            Some(incoming) = endpoint.accept() => Event::Incoming(incoming.into()),
            Ok(_) = address.updated() => Event::Change,
            Ok(_) = status.updated() => Event::Change,
            else => return,
        };
        let Ok(()) = events.send(event).await else { return };
    }
}

/// Through the first minute, after which iroh's own pace will do for a relay that is down.
async fn keep_looking(endpoint: Endpoint, relay: RelayConfig) {
    for _ in 0..20 {
        let Err(_) = timeout(LOOK_AGAIN, endpoint.online()).await else { return };
        // Any change to the list starts another look.
        endpoint.insert_relay(relay.url.clone(), relay.clone().into()).await;
    }
}

impl From<BindError> for JoinError {
    fn from(error: BindError) -> Self {
        Self::Unreachable(Problem::new("cannot open a socket").because(error))
    }
}
