//! Choosing which of our own addresses to send from, when we send a unicast to a host.

use std::net::{IpAddr, Ipv4Addr, UdpSocket};

use crate::util::queue::Bounded;

/// Remembers which of our addresses each host was last in touch with, so that an answer leaves by
/// the interface on which its question arrived.
#[derive(Debug, Default)]
pub struct Routes(Bounded<Route, 256>);

#[derive(Debug, PartialEq, Eq)]
struct Route {
    host: Ipv4Addr,
    /// The address of our interface that leads to `host`.
    local: Ipv4Addr,
}

impl Routes {
    /// Notes that our address `local` leads to `host`. In a full table, the route that has gone
    /// unused for longest makes room.
    pub fn learn(&mut self, host: Ipv4Addr, local: Ipv4Addr) {
        let route = Route { host, local };
        let is_newest_already = self.0.iter().next_back() == Some(&route);
        if !is_newest_already {
            self.0.retain(|old| old.host != host);
            self.0.push(route);
        }
    }

    /// Our address that leads to `host`, if we have learned one.
    pub fn get(&self, host: Ipv4Addr) -> Option<Ipv4Addr> {
        self.0.iter().rfind(|route| route.host == host).map(|route| route.local)
    }

    /// Forgets every route through our address `local`.
    pub fn forget(&mut self, local: Ipv4Addr) {
        self.0.retain(|route| route.local != local);
    }
}

/// Asks the system's routing table which of our addresses it would send from to reach `host`.
///
/// Connecting a UDP socket sends nothing, but makes the system choose the socket's address.
pub fn ask_system(host: Ipv4Addr) -> Option<Ipv4Addr> {
    const ANY_PORT: u16 = 9;
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).ok()?;
    socket.connect((host, ANY_PORT)).ok()?;
    let IpAddr::V4(local) = socket.local_addr().ok()?.ip() else { return None };
    Some(local)
}
