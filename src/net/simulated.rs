//! A network that exists only as a model: what happens to a datagram on its way to each receiver.
//!
//! `mazewar lab` and the tests' simulator both run on it. Hosts are numbers, time is a `Duration`
//! since the start, and the caller's seeded generator decides every loss and delay. The caller
//! passes each datagram to [`send`](SimulatedNetwork::send), and takes the copies that get through
//! from [`pop_arrival`](SimulatedNetwork::pop_arrival).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use bytes::Bytes;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;

/// The default is a perfect link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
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
    /// The host that sent it, if it went by multicast.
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

#[derive(Debug)]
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
    /// These are like `cuts`, but stop only multicast.
    pub multicast_cuts: Vec<(usize, usize)>,
    /// These stop only broadcast, which the lab's nodes do not use.
    #[cfg(feature = "internals")]
    pub broadcast_cuts: Vec<(usize, usize)>,
    /// Each copy's time of arrival, serial number and receiver. The earliest is on top.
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
            #[cfg(feature = "internals")]
            broadcast_cuts: Vec::new(),
            in_flight: BinaryHeap::new(),
            copies_sent: 0,
        }
    }

    #[cfg(feature = "internals")]
    pub fn carries_broadcast(&self, from: usize, to: usize) -> bool {
        self.is_one_subnet(from, to) && !self.broadcast_cuts.contains(&(from, to))
    }

    /// Sends `datagram` to each of the hosts `to`. Gives the number of copies that will arrive.
    pub fn send(
        &mut self,
        now: Duration,
        from: usize,
        to: impl IntoIterator<Item = usize>,
        datagram: &Datagram,
        rng: &mut ChaCha8Rng,
    ) -> u64 {
        let LinkQuality { loss, duplication, delay, jitter } = self.quality;
        let sent_before = self.copies_sent;
        for receiver in to {
            if !self.carries(from, receiver, datagram) || rng.random_bool(loss) {
                continue;
            }
            let copies = if rng.random_bool(duplication) { 2 } else { 1 };
            for _ in 0..copies {
                let lateness =
                    Duration::from_micros(rng.random_range(0..=jitter.as_micros() as u64));
                let arrival = now + delay + lateness;
                self.copies_sent += 1;
                self.in_flight.push(Reverse((
                    arrival,
                    self.copies_sent,
                    receiver,
                    datagram.clone(),
                )));
            }
        }
        self.copies_sent - sent_before
    }

    /// The next copy that arrives by `until`, with its time and its receiver.
    pub fn pop_arrival(&mut self, until: Duration) -> Option<(Duration, usize, Datagram)> {
        let Reverse((next_arrival, ..)) = self.in_flight.peek()?;
        if *next_arrival > until {
            return None;
        }
        let Reverse((arrival, _, receiver, datagram)) = self.in_flight.pop()?;
        Some((arrival, receiver, datagram))
    }

    fn carries(&self, from: usize, to: usize, datagram: &Datagram) -> bool {
        let island = |host: usize| self.islands.get(host).copied().unwrap_or(0);
        if island(from) != island(to) || self.cuts.contains(&(from, to)) {
            return false;
        }
        if datagram.multicast_from.is_none() || from == to {
            return true;
        }
        let is_multicast_cut = self.drops_multicast || self.multicast_cuts.contains(&(from, to));
        self.is_one_subnet(from, to) && !is_multicast_cut
    }

    fn is_one_subnet(&self, one: usize, other: usize) -> bool {
        self.subnets.get(one).unwrap_or(&0) == self.subnets.get(other).unwrap_or(&0)
    }
}
