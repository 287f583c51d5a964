//! By which of our addresses a host is reached.

use std::net::{IpAddr, Ipv4Addr, UdpSocket};

use crate::util::queue::Bounded;

/// Each host with our address. An answer goes back by the way that its question came.
#[derive(Debug, Default)]
pub struct Routes(Bounded<(Ipv4Addr, Ipv4Addr), 256>);

impl Routes {
    pub fn learn(&mut self, host: Ipv4Addr, local: Ipv4Addr) {
        if self.0.iter().next_back() != Some(&(host, local)) {
            self.0.retain(|old| old.0 != host);
            self.0.push((host, local));
        }
    }

    pub fn get(&self, host: Ipv4Addr) -> Option<Ipv4Addr> {
        self.0.iter().rfind(|it| it.0 == host).map(|it| it.1)
    }

    pub fn forget(&mut self, local: Ipv4Addr) {
        self.0.retain(|it| it.1 != local);
    }
}

/// The address that the system would send from. Connecting a UDP socket sends nothing.
pub fn ask_system(host: Ipv4Addr) -> Option<Ipv4Addr> {
    const ANY_PORT: u16 = 9;
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).ok()?;
    socket.connect((host, ANY_PORT)).ok()?;
    let IpAddr::V4(local) = socket.local_addr().ok()?.ip() else { return None };
    Some(local)
}
