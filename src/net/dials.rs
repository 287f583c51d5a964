//! Dialling on another's word, for direct peers and for invites. Whoever names an address makes us
//! send to it, so such dials are few and spare special addresses.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

use super::interface::Subnet;

pub const ATTEMPTS: u8 = 4;
/// After its last attempt a target is left alone for this long, however often it is introduced.
const COOLDOWN: Duration = Duration::from_secs(5);
const MAX_DIALS: usize = 128;
/// What carriers use behind their NATs, and Tailscale for its machines.
const SHARED: Subnet = Subnet { address: Ipv4Addr::new(100, 64, 0, 0), prefix: 10 };

/// How far off an address is. Nobody may send us to one that is nearer than its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Distance {
    Machine,
    /// Where clouds keep their machines' secrets, too.
    Link,
    Private,
    Public,
}

impl Distance {
    /// `None` unless it is a port of one host.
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

    /// Whether one who is this far off may send us to `address`.
    pub fn may_name(self, address: SocketAddr) -> bool {
        Self::of(address) >= Some(self)
    }
}

/// The targets that we have been told of, and try a few times.
#[derive(Debug)]
pub struct Dials<T> {
    retry: Duration,
    dials: Vec<Dial<T>>,
}

#[derive(Debug)]
struct Dial<T> {
    target: T,
    attempts_left: u8,
    next: Instant,
}

impl<T: Clone + PartialEq> Dials<T> {
    pub fn new(retry: Duration) -> Self {
        Self { retry, dials: Vec::new() }
    }

    pub fn add(&mut self, now: Instant, target: T) {
        self.dials.retain(|it| now < it.next + COOLDOWN);
        if self.dials.len() < MAX_DIALS && self.dials.iter().all(|it| it.target != target) {
            self.dials.push(Dial { target, attempts_left: ATTEMPTS, next: now });
        }
    }

    pub fn remove(&mut self, is_reached: impl Fn(&T) -> bool) {
        self.dials.retain(|it| !is_reached(&it.target));
    }

    /// A target that is due another attempt.
    pub fn poll(&mut self, now: Instant) -> Option<T> {
        let dial = self.dials.iter_mut().find(|it| it.attempts_left > 0 && it.next <= now)?;
        (dial.attempts_left, dial.next) = (dial.attempts_left - 1, now + self.retry);
        Some(dial.target.clone())
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.dials.iter().filter(|it| it.attempts_left > 0).map(|it| it.next).min()
    }
}
