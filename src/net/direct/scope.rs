//! Which addresses may be direct peers. Nothing is authenticated, so public ones may not.

use std::net::{Ipv4Addr, SocketAddrV4};

use crate::net::dials::Distance;
use crate::net::interface::Subnet;

/// Where a node is.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// Of each interface in use.
    pub subnets: Vec<Subnet>,
    /// The port that the node sends from.
    pub port: u16,
    /// As `--ttl 0` asks.
    pub stays_on_machine: bool,
}

impl Scope {
    pub(super) fn is_this_machine(&self, ip: Ipv4Addr) -> bool {
        ip.is_loopback() || self.subnets.iter().any(|it| it.address == ip)
    }

    pub(super) fn admits(&self, address: SocketAddrV4) -> bool {
        let ip = *address.ip();
        let distance = Distance::of(address.into());
        let is_one_host =
            distance.is_some() && self.subnets.iter().all(|it| it.broadcast() != Some(ip));
        let is_near =
            distance == Some(Distance::Private) || self.subnets.iter().any(|it| it.contains(ip));
        is_one_host && (self.is_this_machine(ip) || (is_near && !self.stays_on_machine))
    }
}
