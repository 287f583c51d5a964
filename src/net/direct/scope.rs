//! Which addresses may be direct peers.
//!
//! Nothing between direct peers is authenticated. So we talk only to private addresses and to our
//! own subnets, and never to the rest of the internet.

use std::net::{Ipv4Addr, SocketAddrV4};

use crate::net::dials::Distance;
use crate::net::interface::Subnet;

/// A node's own place in the network, which decides what addresses it may talk to.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The subnet of each interface in use, given by the node's own address on that interface.
    pub subnets: Vec<Subnet>,
    /// The port that the node sends from.
    pub port: u16,
    /// Whether no datagram may leave this machine, as `--ttl 0` asks.
    pub stays_on_machine: bool,
}

impl Scope {
    pub(super) fn is_this_machine(&self, ip: Ipv4Addr) -> bool {
        ip.is_loopback() || self.subnets.iter().any(|subnet| subnet.address == ip)
    }

    /// Whether we may exchange messages with `address`.
    pub(super) fn admits(&self, address: SocketAddrV4) -> bool {
        let ip = *address.ip();
        let distance = Distance::of(address.into());

        let is_one_host =
            distance.is_some() && self.subnets.iter().all(|subnet| subnet.broadcast() != Some(ip));
        let is_near = distance == Some(Distance::Private)
            || self.subnets.iter().any(|subnet| subnet.contains(ip));
        is_one_host && (self.is_this_machine(ip) || (is_near && !self.stays_on_machine))
    }
}
