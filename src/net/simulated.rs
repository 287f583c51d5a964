//! What happens to a datagram between its sender and each receiver.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use bytes::Bytes;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkQuality {
    /// The chance that one receiver misses one datagram.
    pub loss: f64,
    /// The chance that it gets the datagram twice.
    pub duplication: f64,
    pub delay: Duration,
    /// Each copy is later by up to this much more, which reorders them.
    pub jitter: Duration,
}

/// The links on which the tests run.
#[cfg(feature = "internals")]
impl LinkQuality {
    pub const LAN: Self = Self {
        loss: 0.0,
        duplication: 0.0,
        delay: Duration::from_micros(200),
        jitter: Duration::from_micros(300),
    };
    pub const LOSSY: Self = Self { loss: 0.3, ..Self::LAN };
    pub const CROWDED_WIFI: Self = Self {
        loss: 0.1,
        duplication: 0.05,
        delay: Duration::from_millis(10),
        jitter: Duration::from_millis(100),
    };
    /// A round trip of 200 ms.
    pub const FAR: Self = Self {
        loss: 0.05,
        duplication: 0.0,
        delay: Duration::from_millis(90),
        jitter: Duration::from_millis(20),
    };
    pub const STORM: Self = Self {
        loss: 0.5,
        duplication: 0.2,
        delay: Duration::from_millis(100),
        jitter: Duration::from_millis(1500),
    };
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Datagram {
    pub bytes: Bytes,
    /// The host that sent it, if it is on the side channel.
    pub side_from: Option<usize>,
    pub multicast_from: Option<usize>,
}

impl Datagram {
    pub fn side(from: usize, bytes: Bytes) -> Self {
        Self { bytes, side_from: Some(from), multicast_from: None }
    }
}

impl From<Bytes> for Datagram {
    fn from(bytes: Bytes) -> Self {
        Self { bytes, side_from: None, multicast_from: None }
    }
}

pub struct SimulatedNetwork {
    pub quality: LinkQuality,
    /// Datagrams pass only between hosts on the same island. A host not listed is on island 0.
    pub islands: Vec<usize>,
    /// Nothing passes from the first host of a pair to the second. The way back is not affected.
    pub cuts: Vec<(usize, usize)>,
    /// Only unicast passes between subnets. A host not listed is on subnet 0.
    pub subnets: Vec<usize>,
    /// Multicast gets back to its sender, and nowhere else.
    pub drops_multicast: bool,
    pub multicast_cuts: Vec<(usize, usize)>,
    pub broadcast_cuts: Vec<(usize, usize)>,
    /// By time of arrival, then in the order sent.
    in_flight: BinaryHeap<Reverse<(Duration, u64, usize, Datagram)>>,
    copies_sent: u64,
}

impl SimulatedNetwork {
    pub fn new(quality: LinkQuality) -> Self {
        Self {
            quality,
            islands: Vec::new(),
            cuts: Vec::new(),
            subnets: Vec::new(),
            drops_multicast: false,
            multicast_cuts: Vec::new(),
            broadcast_cuts: Vec::new(),
            in_flight: BinaryHeap::new(),
            copies_sent: 0,
        }
    }

    #[cfg(feature = "internals")]
    pub fn carries_broadcast(&self, from: usize, to: usize) -> bool {
        self.is_one_subnet(from, to) && !self.broadcast_cuts.contains(&(from, to))
    }

    fn is_one_subnet(&self, one: usize, other: usize) -> bool {
        self.subnets.get(one).unwrap_or(&0) == self.subnets.get(other).unwrap_or(&0)
    }

    pub fn send(
        &mut self,
        now: Duration,
        from: usize,
        to: impl IntoIterator<Item = usize>,
        datagram: &Datagram,
        rng: &mut ChaCha8Rng,
    ) {
        let island = |host: usize| self.islands.get(host).copied().unwrap_or(0);
        let LinkQuality { loss, duplication, delay, jitter } = self.quality;
        let is_open = |&to: &usize| island(to) == island(from) && !self.cuts.contains(&(from, to));
        let is_carried = |&to: &usize| {
            let is_cut = self.drops_multicast || self.multicast_cuts.contains(&(from, to));
            datagram.multicast_from.is_none()
                || from == to
                || (self.is_one_subnet(from, to) && !is_cut)
        };
        for to in to.into_iter().filter(is_open).filter(is_carried).collect::<Vec<_>>() {
            let copies =
                if rng.random_bool(loss) { 0 } else { 1 + u8::from(rng.random_bool(duplication)) };
            for _ in 0..copies {
                let arrival = now
                    + delay
                    + Duration::from_micros(rng.random_range(0..=jitter.as_micros() as u64));
                self.copies_sent += 1;
                self.in_flight.push(Reverse((arrival, self.copies_sent, to, datagram.clone())));
            }
        }
    }

    pub fn pop_arrival(&mut self, until: Duration) -> Option<(Duration, usize, Datagram)> {
        self.in_flight.peek().filter(|Reverse((at, ..))| *at <= until)?;
        self.in_flight.pop().map(|Reverse((at, _, to, datagram))| (at, to, datagram))
    }
}
