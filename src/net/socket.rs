//! Opening UDP sockets, with the options that each operating system needs.
//!
//! Each interface gets sockets of its own, because Linux lets one socket hold only 20 multicast
//! memberships. Listening and sending take separate sockets, because macOS cannot send from a
//! socket that is bound to a multicast group.

use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};

use socket2::{Domain, InterfaceIndexOrAddress, Protocol, SockRef, Socket, Type};
use tokio::net::UdpSocket;

use super::NetError;
use super::interface::Interface;

/// Opens a socket that receives the multicasts to `group` on `interface`, and nothing else. If the
/// group's port is 0, the system picks a free port.
pub fn listener(group: SocketAddrV4, interface: &Interface) -> Result<UdpSocket, NetError> {
    // Binding to the group's address keeps out other groups that use the same port. Windows refuses
    // such a bind, but does not need it: there a socket gets only the groups that it has joined.
    let ip = if cfg!(windows) { Ipv4Addr::UNSPECIFIED } else { *group.ip() };
    let socket = shared(SocketAddrV4::new(ip, group.port()))?;

    join_group(&socket, *group.ip(), interface).map_err(on(interface))?;
    Ok(socket)
}

fn join_group(socket: &UdpSocket, group: Ipv4Addr, interface: &Interface) -> io::Result<()> {
    let socket = SockRef::from(socket);

    // By default, Linux also delivers the groups that any other socket on the machine has joined.
    #[cfg(target_os = "linux")]
    socket.set_multicast_all_v4(false)?;

    // Only Linux lets us name the interface by its index. macOS would ignore the index, and join
    // the group on the default interface.
    match interface.index {
        Some(index) if cfg!(target_os = "linux") => {
            socket.join_multicast_v4_n(&group, &InterfaceIndexOrAddress::Index(index))
        }
        _ => socket.join_multicast_v4(&group, &interface.address),
    }
}

/// Opens a socket for sending from `interface`. Its multicasts leave through that interface,
/// whatever the routing table says. If `port` is 0, the system picks a free port.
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

/// Opens a socket on `address`, and lets the other players on this machine bind that address too.
pub fn shared(address: SocketAddrV4) -> Result<UdpSocket, NetError> {
    let open = || {
        let socket = udp_socket()?;
        socket.set_reuse_address(true)?;
        // macOS needs SO_REUSEPORT as well. On Linux that option does harm: the kernel may then
        // hand a datagram to the socket of another interface.
        #[cfg(all(unix, not(target_os = "linux")))]
        socket.set_reuse_port(true)?;
        socket.bind(&address.into())?;
        UdpSocket::from_std(socket.into())
    };
    open().map_err(|source| NetError::Bind { port: address.port(), source })
}

/// For `map_err`: turns an I/O error into a [`NetError`] that names `interface`.
pub fn on(interface: &Interface) -> impl FnOnce(io::Error) -> NetError {
    move |source| NetError::Multicast { interface: interface.to_string(), source }
}

fn udp_socket() -> io::Result<Socket> {
    let socket = Socket::new(Domain::IPV4, Type::DGRAM, Some(Protocol::UDP))?;
    socket.set_nonblocking(true)?;
    // Multicast must loop back to reach the other players on this machine. Unix reads this option
    // on the sending socket and Windows on the listening socket, so we set it on all.
    socket.set_multicast_loop_v4(true)?;
    Ok(socket)
}
