//! Opening sockets, with what each system needs.
//!
//! Each interface gets its own. Linux allows one socket only 20 memberships, and macOS cannot
//! send from a socket that is bound to a group.

use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};

use socket2::{Domain, InterfaceIndexOrAddress, Protocol, SockRef, Socket, Type};
use tokio::net::UdpSocket;

use super::NetError;
use super::interface::Interface;

/// Hears `group` on `interface`, and nothing else. Port 0 picks a free port.
pub fn listener(group: SocketAddrV4, interface: &Interface) -> Result<UdpSocket, NetError> {
    // Binding to the group keeps out other groups on this port. Windows refuses such a bind, but
    // gives a socket only the groups that it joined.
    let ip = if cfg!(windows) { Ipv4Addr::UNSPECIFIED } else { *group.ip() };
    let socket = shared(SocketAddrV4::new(ip, group.port()))?;
    let join = || {
        let socket = SockRef::from(&socket);
        // Otherwise Linux also delivers what any other socket on the machine has joined.
        #[cfg(target_os = "linux")]
        socket.set_multicast_all_v4(false)?;
        // Only Linux reads an index here. macOS would ignore it, and join on the default interface.
        match interface.index.filter(|_| cfg!(target_os = "linux")) {
            Some(index) => {
                socket.join_multicast_v4_n(group.ip(), &InterfaceIndexOrAddress::Index(index))
            }
            None => socket.join_multicast_v4(group.ip(), &interface.address),
        }
    };
    join().map_err(on(interface)).map(|()| socket)
}

/// Multicasts through `interface`, whatever the routing table says. Port 0 picks a free port.
pub fn sender(interface: &Interface, port: u16, ttl: u8) -> Result<UdpSocket, NetError> {
    let open = || {
        let socket = udp_socket()?;
        socket.bind(&SocketAddrV4::new(interface.address, port).into())?;
        if interface.carries_multicast() {
            socket.set_multicast_if_v4(&interface.address)?;
            socket.set_multicast_ttl_v4(ttl.into())?;
            socket.set_broadcast(true)?;
        }
        UdpSocket::from_std(socket.into())
    };
    open().map_err(on(interface))
}

/// Bound to an address that the other players on this machine bind too.
pub fn shared(address: SocketAddrV4) -> Result<UdpSocket, NetError> {
    let open = || {
        let socket = udp_socket()?;
        // macOS wants the second option as well. On Linux it does harm: a datagram can then go to
        // the socket of another interface.
        socket.set_reuse_address(true)?;
        #[cfg(all(unix, not(target_os = "linux")))]
        socket.set_reuse_port(true)?;
        socket.bind(&address.into())?;
        UdpSocket::from_std(socket.into())
    };
    open().map_err(|source| NetError::Bind { port: address.port(), source })
}

/// Blames an error on `interface`.
pub fn on(interface: &Interface) -> impl FnOnce(io::Error) -> NetError {
    move |source| NetError::Multicast { interface: interface.to_string(), source }
}

fn udp_socket() -> io::Result<Socket> {
    let socket = Socket::new(Domain::IPV4, Type::DGRAM, Some(Protocol::UDP))?;
    socket.set_nonblocking(true)?;
    // For players on this machine. Unix reads it on the sender, and Windows on the listener.
    socket.set_multicast_loop_v4(true)?;
    Ok(socket)
}
