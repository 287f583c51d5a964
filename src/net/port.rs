//! A node's sockets on one interface.

use std::io;
use std::net::SocketAddrV4;

use socket2::SockRef;
use tokio::net::UdpSocket;
use tracing::{debug, info, warn};

use super::interface::Interface;
use super::{NetConfig, NetError, NodeKind, socket};

/// The sockets that a node may have on an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Socket {
    /// Receives the multicasts of the game's protocol.
    Game,
    /// Receives the multicasts of the side channel.
    SideGroup,
    /// Receives the subnet's broadcasts to the side port.
    Broadcast,
    /// Receives unicasts to the side port. All the people who play on a machine share that port.
    Shared,
    /// Has a port number that belongs to this node alone. The node sends from this socket, so
    /// unicasts for the node arrive here.
    Own,
}

impl Socket {
    pub const ALL: [Self; 5] =
        [Self::Game, Self::SideGroup, Self::Broadcast, Self::Shared, Self::Own];
}

/// One interface, and the sockets that a node has open on it.
#[derive(Debug)]
pub struct Port {
    pub interface: Interface,
    /// The address of [`Socket::Own`], which others see as the source of our datagrams.
    pub address: SocketAddrV4,
    /// Why the last datagram of the game could not be sent, or `None` if it was sent.
    pub last_send_error: Option<io::ErrorKind>,
    /// In the order of [`Socket::ALL`].
    sockets: [Option<UdpSocket>; Socket::ALL.len()],
}

impl Port {
    /// Opens the sockets that the game's protocol needs. The node will send from the UDP port
    /// `number`, or from any free port if `number` is 0 or taken.
    pub fn open(config: &NetConfig, interface: Interface, number: u16) -> Result<Self, NetError> {
        let game = if interface.carries_multicast() {
            Some(socket::listener(config.group, &interface)?)
        } else {
            None
        };

        let open_sender = |number: u16| socket::sender(&interface, number, config.ttl);
        let own = open_sender(number).or_else(|_| open_sender(0))?;
        let bound_number = own.local_addr().map_err(socket::on(&interface))?.port();

        info!("using {interface}");
        Ok(Self {
            address: SocketAddrV4::new(interface.address, bound_number),
            interface,
            last_send_error: None,
            sockets: [game, None, None, None, Some(own)],
        })
    }

    /// Opens whichever sockets on the side port are not open yet.
    ///
    /// If the port is taken or forbidden, the game carries on without that socket. So the only
    /// error that is returned is that the process has run out of file descriptors.
    pub fn open_side(&mut self, group: SocketAddrV4, node_kind: NodeKind) -> Result<(), NetError> {
        let interface = &self.interface;
        let bind_side_port = |ip| socket::shared(SocketAddrV4::new(ip, group.port()));

        for kind in Socket::ALL {
            if self.sockets[kind as usize].is_some() {
                continue;
            }

            let opened = match (kind, interface.broadcast()) {
                (Socket::SideGroup, _) if interface.carries_multicast() => {
                    socket::listener(group, interface)
                }
                // Windows needs no socket for broadcasts. There the side group's socket is bound to
                // every address, and so receives the broadcasts too.
                (Socket::Broadcast, Some(broadcast)) if cfg!(unix) => bind_side_port(broadcast),
                (Socket::Shared, _) if node_kind == NodeKind::Person => {
                    bind_side_port(interface.address)
                }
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

    /// Multicasts a datagram of the game. Of several failures in a row, only the first is logged.
    pub fn send_game(&mut self, datagram: &[u8], group: SocketAddrV4) {
        let result = self.send(Socket::Own, datagram, group);
        if let Err(error) = &result
            && self.last_send_error.is_none()
        {
            warn!("cannot send on {}: {error}", self.interface);
        }
        self.last_send_error = result.err().map(|error| error.kind());
    }

    /// Sends a datagram of the side channel, or a message between direct peers.
    ///
    /// If we could not open the socket that listens to the side channel, we send nothing. The other
    /// nodes then treat us as a player with no side channel, which in effect we are.
    pub fn send_side(&self, from: Socket, datagram: &[u8], to: SocketAddrV4) {
        let cannot_listen =
            self.interface.carries_multicast() && self.socket(Socket::SideGroup).is_none();
        if cannot_listen {
            return;
        }

        if let Err(error) = self.send(from, datagram, to) {
            debug!("cannot send to {to} on {}: {error}", self.interface);
        }
    }

    fn send(&self, from: Socket, datagram: &[u8], to: SocketAddrV4) -> io::Result<usize> {
        let socket = self.socket(from).ok_or(io::ErrorKind::NotConnected)?;
        // Bypass tokio, which refuses to send until it has polled the socket and found it writable.
        SockRef::from(socket).send_to(datagram, &to.into())
    }
}

/// Whether a send failed because the system forbids it. macOS reports `HostUnreachable` when the
/// program lacks the Local Network permission, and a firewall causes `PermissionDenied`.
pub fn is_refusal(error: io::ErrorKind) -> bool {
    matches!(error, io::ErrorKind::HostUnreachable | io::ErrorKind::PermissionDenied)
}
