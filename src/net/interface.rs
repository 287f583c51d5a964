//! This machine's network interfaces, and which of them a match can be on.

use std::fmt;
use std::net::Ipv4Addr;

use if_addrs::{IfAddr, Ifv4Addr};

use super::NetError;
use crate::game::harmless;

/// The most interfaces that we use. Each takes five file descriptors, and by default macOS allows a
/// process only 256.
const MAX_INTERFACES: usize = 48;

/// One IPv4 address of a network interface. An interface with two addresses is listed twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    pub name: String,
    pub address: Ipv4Addr,
    /// The length of the subnet's prefix, in bits.
    prefix: u8,
    /// The system's number for the interface. It tells this interface from an earlier interface of
    /// the same name, whose sockets no longer work.
    pub index: Option<u32>,
    /// Why we do not multicast on this interface, or `None` if we do.
    pub unused: Option<Unused>,
}

/// A reason not to multicast on an interface, in the words that `mazewar doctor` shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unused {
    #[error("it is down, or has no cable")]
    Down,
    #[error("it is a tunnel, such as a VPN")]
    Tunnel,
    #[error("it is a second address of the same interface")]
    Alias,
    #[error("--interface names another")]
    NotChosen,
    #[error("there are too many interfaces")]
    TooMany,
}

/// Lists every IPv4 address of this machine, and decides which of them we use.
///
/// `wanted` is the value of `--interface`: a name or an address. If it is given, all other
/// interfaces are marked as unused, and it is an error if no interface matches.
pub fn survey(wanted: Option<&str>) -> Result<Vec<Interface>, NetError> {
    let mut all: Vec<Interface> = Vec::new();
    let virtual_adapters = virtual_adapters();

    for found in if_addrs::get_if_addrs().map_err(NetError::Listing)? {
        let IfAddr::V4(Ifv4Addr { ip: address, prefixlen: prefix, .. }) = found.addr else {
            continue;
        };

        let is_ruled_out =
            wanted.is_some_and(|wanted| wanted != found.name && wanted != address.to_string());
        let in_use = all.iter().filter(|earlier| earlier.carries_unicast()).count();
        let is_virtual = found.index.is_some_and(|index| virtual_adapters.contains(&index));
        let is_tunnel = found.is_p2p() || is_virtual;
        let is_alias = found.index.is_some()
            && all
                .iter()
                .any(|earlier| earlier.carries_multicast() && earlier.index == found.index);

        let unused = if is_ruled_out {
            Some(Unused::NotChosen)
        } else if !found.is_oper_up() {
            Some(Unused::Down)
        } else if in_use == MAX_INTERFACES {
            Some(Unused::TooMany)
        } else if is_tunnel && wanted.is_none() {
            Some(Unused::Tunnel)
        } else if is_alias {
            Some(Unused::Alias)
        } else {
            None
        };

        let name = found.name.chars().filter_map(harmless).collect();
        all.push(Interface { name, address, prefix, index: found.index, unused });
    }

    if let Some(wanted) = wanted
        && all.iter().all(|interface| interface.unused == Some(Unused::NotChosen))
    {
        let known = all.iter().map(Interface::to_string).collect::<Vec<_>>().join(", ");
        return Err(NetError::NoSuchInterface { wanted: wanted.to_owned(), known });
    }
    Ok(all)
}

/// The address at which a friend is most likely to reach us. An ordinary address is better than a
/// link-local address, and loopback is the last resort.
pub fn likeliest_address(interfaces: &[Interface]) -> Ipv4Addr {
    interfaces
        .iter()
        .filter(|interface| interface.carries_multicast())
        .map(|interface| interface.address)
        .min_by_key(|address| (address.is_loopback(), address.is_link_local()))
        .unwrap_or(Ipv4Addr::LOCALHOST)
}

/// The indices of the adapters that Windows calls virtual (IfType 53). WireGuard, Tailscale and
/// most other VPNs have adapters of this type.
#[cfg(windows)]
fn virtual_adapters() -> Vec<u32> {
    use netdev::interface::types::InterfaceType::ProprietaryVirtual;
    let adapters = netdev::get_interfaces().into_iter();
    adapters
        .filter(|adapter| adapter.if_type == ProprietaryVirtual)
        .map(|adapter| adapter.index)
        .collect()
}

/// Other systems need no such list, because they mark a tunnel as point-to-point.
#[cfg(not(windows))]
fn virtual_adapters() -> Vec<u32> {
    Vec::new()
}

impl Interface {
    /// Whether we multicast and broadcast on this interface.
    pub fn carries_multicast(&self) -> bool {
        self.unused.is_none()
    }

    /// Whether we use this interface for unicast. That includes tunnels: we do not multicast the
    /// player's name into a VPN unasked, but `mazewar join` must work through one.
    pub fn carries_unicast(&self) -> bool {
        matches!(self.unused, None | Some(Unused::Tunnel | Unused::Alias))
    }

    pub fn subnet(&self) -> Subnet {
        Subnet { address: self.address, prefix: self.prefix }
    }

    /// The address for broadcasts on this interface, or `None` if we do not broadcast here.
    pub fn broadcast(&self) -> Option<Ipv4Addr> {
        if self.carries_multicast() { self.subnet().broadcast() } else { None }
    }
}

/// A range of IPv4 addresses that begin with the same bits, such as 192.168.1.0/24.
#[derive(Clone, Copy, Debug)]
pub struct Subnet {
    /// Any address in the subnet.
    pub address: Ipv4Addr,
    /// How many leading bits all addresses in the subnet share.
    pub prefix: u8,
}

impl Subnet {
    pub(super) fn contains(self, ip: Ipv4Addr) -> bool {
        ip | self.host_bits() == self.address | self.host_bits()
    }

    /// The subnet's broadcast address. A subnet of only one or two addresses has none.
    pub(super) fn broadcast(self) -> Option<Ipv4Addr> {
        (self.prefix < 31).then(|| self.address | self.host_bits())
    }

    /// A mask of the bits that come after the prefix.
    fn host_bits(self) -> Ipv4Addr {
        Ipv4Addr::from_bits(u32::MAX.checked_shr(self.prefix.into()).unwrap_or(0))
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} ({})", self.name, self.address))
    }
}
