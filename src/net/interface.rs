//! This machine's network interfaces, and which of them a match can be on.

use std::fmt;
use std::net::Ipv4Addr;

use if_addrs::{IfAddr, Ifv4Addr};

use super::NetError;
use crate::game::harmless;

/// Each takes five descriptors, and macOS allows a process only 256 by default.
const MAX_INTERFACES: usize = 48;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    pub name: String,
    pub address: Ipv4Addr,
    prefix: u8,
    /// Tells an interface from an earlier one of the same name, whose sockets no longer work.
    pub index: Option<u32>,
    /// Why we do not multicast on it, if we do not.
    pub unused: Option<Unused>,
}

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

/// Every IPv4 address of this machine. `wanted`, a name or an address, rules out the others.
pub fn survey(wanted: Option<&str>) -> Result<Vec<Interface>, NetError> {
    let mut all: Vec<Interface> = Vec::new();
    let virtual_adapters = virtual_adapters();
    for found in if_addrs::get_if_addrs().map_err(NetError::Listing)? {
        let IfAddr::V4(Ifv4Addr { ip: address, prefixlen: prefix, .. }) = found.addr else {
            continue;
        };
        let is_virtual = found.index.is_some_and(|index| virtual_adapters.contains(&index));
        let is_same = |it: &Interface| it.index.is_some() && it.index == found.index;
        let unused = match wanted {
            Some(wanted) if wanted != found.name && wanted != address.to_string() => {
                Some(Unused::NotChosen)
            }
            _ if !found.is_oper_up() => Some(Unused::Down),
            _ if all.iter().filter(|it| it.carries_unicast()).count() == MAX_INTERFACES => {
                Some(Unused::TooMany)
            }
            None if found.is_p2p() || is_virtual => Some(Unused::Tunnel),
            _ if all.iter().any(|it| it.carries_multicast() && is_same(it)) => Some(Unused::Alias),
            _ => None,
        };
        let name = found.name.chars().filter_map(harmless).collect();
        all.push(Interface { name, address, prefix, index: found.index, unused });
    }
    match wanted {
        Some(wanted) if all.iter().all(|it| it.unused == Some(Unused::NotChosen)) => {
            let known = all.iter().map(Interface::to_string).collect::<Vec<_>>().join(", ");
            Err(NetError::NoSuchInterface { wanted: wanted.to_owned(), known })
        }
        _ => Ok(all),
    }
}

/// The one at which a friend can most likely reach us.
pub fn likeliest_address(interfaces: &[Interface]) -> Ipv4Addr {
    let usable = interfaces.iter().filter(|it| it.carries_multicast()).map(|it| it.address);
    usable.min_by_key(|it| (it.is_loopback(), it.is_link_local())).unwrap_or(Ipv4Addr::LOCALHOST)
}

/// The indices of the adapters of IfType 53, as WireGuard's, Tailscale's and most other VPNs' are.
#[cfg(windows)]
fn virtual_adapters() -> Vec<u32> {
    use netdev::interface::types::InterfaceType::ProprietaryVirtual;
    let adapters = netdev::get_interfaces().into_iter();
    adapters.filter(|it| it.if_type == ProprietaryVirtual).map(|it| it.index).collect()
}

/// Elsewhere a tunnel says that it is point-to-point.
#[cfg(not(windows))]
fn virtual_adapters() -> Vec<u32> {
    Vec::new()
}

impl Interface {
    pub fn carries_multicast(&self) -> bool {
        self.unused.is_none()
    }

    /// Nothing is sent into a tunnel unasked, but `mazewar join` works through one.
    pub fn carries_unicast(&self) -> bool {
        matches!(self.unused, None | Some(Unused::Tunnel | Unused::Alias))
    }

    pub fn subnet(&self) -> Subnet {
        Subnet { address: self.address, prefix: self.prefix }
    }

    pub fn broadcast(&self) -> Option<Ipv4Addr> {
        self.subnet().broadcast().filter(|_| self.carries_multicast())
    }
}

/// An address, and the hosts that share its first bits.
#[derive(Clone, Copy, Debug)]
pub struct Subnet {
    /// Any address in it.
    pub address: Ipv4Addr,
    /// How many bits they share.
    pub prefix: u8,
}

impl Subnet {
    pub(super) fn contains(self, ip: Ipv4Addr) -> bool {
        ip | self.host_bits() == self.address | self.host_bits()
    }

    /// A subnet of one or two addresses has none.
    pub(super) fn broadcast(self) -> Option<Ipv4Addr> {
        (self.prefix < 31).then(|| self.address | self.host_bits())
    }

    fn host_bits(self) -> Ipv4Addr {
        Ipv4Addr::from_bits(u32::MAX.checked_shr(self.prefix.into()).unwrap_or(0))
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} ({})", self.name, self.address))
    }
}
