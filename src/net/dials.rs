//! The addresses that we have been told of, and try a few times.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

pub const ATTEMPTS: u8 = 4;
/// Soon enough that a lost Hello does not show in the time to join.
const RETRY: Duration = Duration::from_millis(250);
/// After its last attempt an address is left alone for this long, however often it is introduced.
const COOLDOWN: Duration = Duration::from_secs(5);
const MAX_DIALS: usize = 128;

#[derive(Debug, Default)]
pub struct Dials(Vec<Dial>);

#[derive(Debug)]
struct Dial {
    address: SocketAddrV4,
    attempts_left: u8,
    next: Instant,
}

impl Dials {
    pub fn add(&mut self, now: Instant, address: SocketAddrV4) {
        self.0.retain(|it| now < it.next + COOLDOWN);
        if self.0.len() < MAX_DIALS && self.0.iter().all(|it| it.address != address) {
            self.0.push(Dial { address, attempts_left: ATTEMPTS, next: now });
        }
    }

    pub fn remove(&mut self, address: SocketAddrV4) {
        self.0.retain(|it| it.address != address);
    }

    /// An address that is due another Hello.
    pub fn poll(&mut self, now: Instant) -> Option<SocketAddrV4> {
        let dial = self.0.iter_mut().find(|it| it.attempts_left > 0 && it.next <= now)?;
        (dial.attempts_left, dial.next) = (dial.attempts_left - 1, now + RETRY);
        Some(dial.address)
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.iter().filter(|it| it.attempts_left > 0).map(|it| it.next).min()
    }
}
