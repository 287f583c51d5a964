//! A node's sockets on one interface.

use std::io;
use std::net::SocketAddrV4;

use socket2::SockRef;
use tokio::net::UdpSocket;
use tracing::{debug, info, warn};

use super::interface::Interface;
use super::{NetConfig, NetError, NodeKind, socket};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Socket {
    /// Hears the game's group.
    Game,
    /// Hears the side channel's group.
    SideGroup,
    /// Hears the subnet's broadcasts to the side port.
    Broadcast,
    /// Hears unicast to the side port, which the players of a machine share.
    Shared,
    /// Sends, from a port of the node's own. Unicast for this node arrives here.
    Own,
}

impl Socket {
    pub const ALL: [Self; 5] =
        [Self::Game, Self::SideGroup, Self::Broadcast, Self::Shared, Self::Own];
}

#[derive(Debug)]
pub struct Port {
    pub interface: Interface,
    /// Of [`Socket::Own`].
    pub address: SocketAddrV4,
    /// Why the last datagram of the game could not be sent.
    pub last_send_error: Option<io::ErrorKind>,
    sockets: [Option<UdpSocket>; Socket::ALL.len()],
}

impl Port {
    /// Sends from port `number`, or from any if that is 0 or taken.
    pub fn open(config: &NetConfig, interface: Interface, number: u16) -> Result<Self, NetError> {
        let game =
            interface.carries_multicast().then(|| socket::listener(config.group, &interface));
        let sender = |number: u16| socket::sender(&interface, number, config.ttl);
        let (game, own) = (game.transpose()?, sender(number).or_else(|_| sender(0))?);
        let number = own.local_addr().map_err(socket::on(&interface))?.port();
        info!("using {interface}");
        Ok(Self {
            address: SocketAddrV4::new(interface.address, number),
            interface,
            last_send_error: None,
            sockets: [game, None, None, None, Some(own)],
        })
    }

    /// Opens those on the side port that are not open. The game does without one that is
    /// taken or forbidden, so the only error is to be out of descriptors.
    pub fn open_side(&mut self, group: SocketAddrV4, node_kind: NodeKind) -> Result<(), NetError> {
        let interface = &self.interface;
        let at = |ip| socket::shared(SocketAddrV4::new(ip, group.port()));
        for kind in Socket::ALL {
            let opened = match (kind, interface.broadcast()) {
                _ if self.sockets[kind as usize].is_some() => continue,
                (Socket::SideGroup, _) if interface.carries_multicast() => {
                    socket::listener(group, interface)
                }
                // On Windows the group's socket is bound to every address, and gets these too.
                (Socket::Broadcast, Some(ip)) if cfg!(unix) => at(ip),
                (Socket::Shared, _) if node_kind == NodeKind::Person => at(interface.address),
                _ => continue,
            };
            match opened {
                Ok(socket) => self.sockets[kind as usize] = Some(socket),
                Err(error) if error.is_out_of_descriptors() => return Err(error),
                Err(error) => debug!("no {kind:?}: {error}"),
            }
        }
        Ok(())
    }

    pub fn socket(&self, kind: Socket) -> Option<&UdpSocket> {
        self.sockets[kind as usize].as_ref()
    }

    pub fn send_game(&mut self, datagram: &[u8], group: SocketAddrV4) {
        let result = self.send(Socket::Own, datagram, group);
        if let (Err(error), None) = (&result, self.last_send_error) {
            warn!("cannot send on {}: {error}", self.interface);
        }
        self.last_send_error = result.err().map(|error| error.kind());
    }

    /// A node that cannot listen stays silent, so that the others take it for the plain client that it is.
    pub fn send_side(&self, from: Socket, datagram: &[u8], to: SocketAddrV4) {
        let is_deaf =
            self.interface.carries_multicast() && self.socket(Socket::SideGroup).is_none();
        if !is_deaf && let Err(error) = self.send(from, datagram, to) {
            debug!("cannot send to {to} on {}: {error}", self.interface);
        }
    }

    fn send(&self, from: Socket, datagram: &[u8], to: SocketAddrV4) -> io::Result<usize> {
        let socket = self.socket(from).ok_or(io::ErrorKind::NotConnected)?;
        // Past tokio, which would refuse until its first poll has found the socket writable.
        SockRef::from(socket).send_to(datagram, &to.into())
    }
}

/// Whether a send has failed by the system's choice. macOS gives the first of these errors without
/// its Local Network permission, and a firewall gives the second.
pub fn is_refusal(error: io::ErrorKind) -> bool {
    matches!(error, io::ErrorKind::HostUnreachable | io::ErrorKind::PermissionDenied)
}
