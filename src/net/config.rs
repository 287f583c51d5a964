//! Where on a LAN a match takes place.

use std::net::SocketAddrV4;

use super::link::Channel;

#[derive(Clone, Debug)]
pub struct NetConfig {
    pub group: SocketAddrV4,
    /// The side channel's port on the same group. Without one there are no direct peers either.
    pub side_port: Option<u16>,
    /// An interface's name or IPv4 address. Without one, every suitable interface is used.
    pub interface: Option<String>,
    pub ttl: u8,
}

impl NetConfig {
    pub fn side_group(&self) -> Option<SocketAddrV4> {
        self.side_port.map(|port| SocketAddrV4::new(*self.group.ip(), port))
    }

    /// Where a datagram for every member goes.
    pub fn group_of(&self, channel: Channel) -> SocketAddrV4 {
        self.side_group().filter(|_| channel == Channel::Side).unwrap_or(self.group)
    }
}

/// What a node is to the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// It also answers for its machine, when somebody types `mazewar join`.
    Person,
    /// A bot, or somebody who plays through another's process.
    Guest,
    /// It listens, and speaks only to ask for what multicast does not bring.
    Onlooker,
}
