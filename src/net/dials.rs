//! Contacting ("dialling") an address that another node has told us about.
//!
//! Direct peers and invites both learn of members in this way. But whoever names an address makes
//! us send to it, and could aim us at a victim. So [`Dials`] limits how often we try an address,
//! and [`Distance`] limits which addresses a node may name.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

use super::interface::Subnet;

/// How many times we try a target.
pub const ATTEMPTS: u8 = 4;
/// After our last attempt we leave a target alone for this long, however often it is named again.
const COOLDOWN: Duration = Duration::from_secs(5);
const MAX_DIALS: usize = 128;
/// The "shared address space". Carriers use it behind their NATs, and Tailscale for its machines.
const SHARED: Subnet = Subnet { address: Ipv4Addr::new(100, 64, 0, 0), prefix: 10 };

/// How far from us an address is, from the nearest to the furthest.
///
/// A node may not make us dial an address that is nearer to us than the node itself is. Otherwise
/// it could use us to reach services that it cannot reach directly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Distance {
    /// A loopback address.
    Machine,
    /// A link-local address. Cloud providers serve a machine's secrets at such an address.
    Link,
    /// An address that is set aside for private networks, or for a carrier's NAT.
    Private,
    /// Any other address.
    Public,
}

impl Distance {
    /// The distance of `address`. It is `None` if the address does not name one port of one host:
    /// a multicast, broadcast or unspecified address, or port 0.
    pub fn of(address: SocketAddr) -> Option<Self> {
        Some(match address.ip().to_canonical() {
            ip if ip.is_multicast() || ip.is_unspecified() || address.port() == 0 => return None,
            IpAddr::V4(ip) if ip.is_broadcast() => return None,
            ip if ip.is_loopback() => Self::Machine,
            IpAddr::V4(ip) if ip.is_link_local() => Self::Link,
            IpAddr::V6(ip) if ip.is_unicast_link_local() => Self::Link,
            IpAddr::V4(ip) if ip.is_private() || SHARED.contains(ip) => Self::Private,
            IpAddr::V6(ip) if ip.is_unique_local() => Self::Private,
            _ => Self::Public,
        })
    }

    /// Whether a node at this distance may make us dial `address`.
    pub fn may_name(self, address: SocketAddr) -> bool {
        Self::of(address).is_some_and(|named| named >= self)
    }
}

/// The targets that we have been told about, each of which we try a few times at a fixed interval.
///
/// [`add`](Self::add) a target when it is named. Then call [`poll`](Self::poll) until it returns
/// `None`, dial each target that it gives, and do so again at the [`deadline`](Self::deadline).
/// [`remove`](Self::remove) a target once it has answered.
#[derive(Debug)]
pub struct Dials<T> {
    retry_interval: Duration,
    dials: Vec<Dial<T>>,
}

#[derive(Debug)]
struct Dial<T> {
    target: T,
    attempts_left: u8,
    /// When the next attempt is due. If no attempt is left, the cooldown counts from this time.
    next_attempt: Instant,
}

impl<T: Clone + PartialEq> Dials<T> {
    pub fn new(retry_interval: Duration) -> Self {
        Self { retry_interval, dials: Vec::new() }
    }

    /// Starts dialling `target`, unless we are dialling it already, it is cooling down, or the list
    /// is full.
    pub fn add(&mut self, now: Instant, target: T) {
        self.dials.retain(|dial| now < dial.next_attempt + COOLDOWN);

        let has_room = self.dials.len() < MAX_DIALS;
        if has_room && self.dials.iter().all(|dial| dial.target != target) {
            self.dials.push(Dial { target, attempts_left: ATTEMPTS, next_attempt: now });
        }
    }

    /// Stops dialling the targets that have been reached.
    pub fn remove(&mut self, is_reached: impl Fn(&T) -> bool) {
        self.dials.retain(|dial| !is_reached(&dial.target));
    }

    /// Returns a target that should be dialled now, and counts the attempt.
    pub fn poll(&mut self, now: Instant) -> Option<T> {
        let dial = self
            .dials
            .iter_mut()
            .find(|dial| dial.attempts_left > 0 && dial.next_attempt <= now)?;
        dial.attempts_left -= 1;
        dial.next_attempt = now + self.retry_interval;
        Some(dial.target.clone())
    }

    /// When the next attempt on any target is due.
    pub fn deadline(&self) -> Option<Instant> {
        self.dials.iter().filter(|dial| dial.attempts_left > 0).map(|dial| dial.next_attempt).min()
    }
}
