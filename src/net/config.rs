//! Where on a LAN a match takes place.

use std::net::SocketAddrV4;

use super::link::Channel;

/// The addresses of a match, and how this machine sends to them.
#[derive(Clone, Debug)]
pub struct NetConfig {
    /// The multicast group and port of the game's protocol.
    pub group: SocketAddrV4,
    /// The side channel's port, on the same multicast group. Direct peers find each other through
    /// this port too, so `None` switches off both.
    pub side_port: Option<u16>,
    /// The name or IPv4 address of the only interface to use. `None` means every suitable
    /// interface.
    pub interface: Option<String>,
    /// The time to live of our multicasts. With 0, no datagram leaves this machine.
    pub ttl: u8,
}

impl NetConfig {
    /// The multicast group and port of the side channel, if there is a side channel.
    pub fn side_group(&self) -> Option<SocketAddrV4> {
        self.side_port.map(|port| SocketAddrV4::new(*self.group.ip(), port))
    }

    /// The address to which a datagram for every member is sent on `channel`.
    pub fn group_of(&self, channel: Channel) -> SocketAddrV4 {
        match channel {
            Channel::Game => self.group,
            Channel::Side => self.side_group().unwrap_or(self.group),
        }
    }
}

/// Who is behind a node. This decides which questions its transport answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    /// Somebody who plays at this machine. Such a node also answers for the whole machine when
    /// somebody else types `mazewar join`.
    Person,
    /// A bot, or somebody who plays through another person's process, as an ssh guest does.
    Guest,
    /// A node that follows a match without playing. It sends only what is needed to get unicast
    /// copies of the multicasts that do not reach it.
    Onlooker,
}
