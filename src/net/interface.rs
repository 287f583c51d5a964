//! This machine's network interfaces, and which of them a match can be on.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};

use super::NetError;
use crate::game::harmless;

/// Each takes four descriptors, and macOS allows a process only 256 by default.
const MAX_INTERFACES: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    pub name: String,
    pub address: Ipv4Addr,
    /// Tells an interface from an earlier one of the same name, whose sockets no longer work.
    pub index: Option<u32>,
    /// Why we do not use it, if we do not.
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
    for found in if_addrs::get_if_addrs().map_err(NetError::Listing)? {
        let IpAddr::V4(address) = found.ip() else { continue };
        let used = || all.iter().filter(|it| it.unused.is_none());
        let unused = match wanted {
            Some(wanted) if wanted != found.name && wanted != address.to_string() => {
                Some(Unused::NotChosen)
            }
            _ if !found.is_oper_up() => Some(Unused::Down),
            None if found.is_p2p() => Some(Unused::Tunnel),
            _ if used().any(|it| it.index.is_some() && it.index == found.index) => {
                Some(Unused::Alias)
            }
            _ if used().count() == MAX_INTERFACES => Some(Unused::TooMany),
            _ => None,
        };
        let name = found.name.chars().filter_map(harmless).collect();
        all.push(Interface { name, address, index: found.index, unused });
    }
    match wanted {
        Some(wanted) if all.iter().all(|it| it.unused == Some(Unused::NotChosen)) => {
            let known = all.iter().map(Interface::to_string).collect::<Vec<_>>().join(", ");
            Err(NetError::NoSuchInterface { wanted: wanted.to_owned(), known })
        }
        _ => Ok(all),
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{} ({})", self.name, self.address))
    }
}
