//! The transport that the protocols' authors had in mind: one multicast reaches everybody.

use std::net::SocketAddrV4;

use bytes::Bytes;

use super::capture::Tap;
use super::duplicates::Duplicates;
use super::link::Transport;
use super::port::Socket;
use super::ports::{Arrival, Destination, Ports};
use super::{Channel, Incoming, NetConfig, NetError, NodeKind, Outgoing, Packet, Reach};

/// Sends on every interface, and passes on one copy of each datagram that arrives.
///
/// As a [`Transport`] by itself, it receives only the game's channel. When there is a side channel,
/// the transport in `direct` wraps this one and reads the sockets in its place.
pub struct Multicast {
    pub ports: Ports,
    duplicates: Duplicates,
    /// The reach that the node was last told of.
    reported_reach: Option<Reach>,
    tap: Option<Tap>,
}

impl Multicast {
    pub fn open(
        config: &NetConfig,
        node_kind: NodeKind,
        tap: Option<Tap>,
    ) -> Result<Self, NetError> {
        let ports = Ports::open(config.clone(), node_kind)?;
        Ok(Self { ports, duplicates: Duplicates::default(), reported_reach: None, tap })
    }

    /// Returns `reach` as news for the node, unless it is the same as at the last call.
    pub fn report(&mut self, reach: Reach) -> Option<Incoming> {
        if self.reported_reach == Some(reach) {
            return None;
        }
        self.reported_reach = Some(reach);
        Some(Incoming::Reach(reach))
    }

    /// Records a datagram that has arrived, and returns it for the node. Returns `None` if the same
    /// datagram has just arrived by another path.
    pub fn accept(&mut self, channel: Channel, arrival: Arrival) -> Option<Incoming> {
        let Arrival { packet, local, socket } = arrival;

        // Only multicasts are checked for copies. A unicast is sent by one path only, so a repeat
        // is a retransmission, which the side channel must see in order to send its Ack again.
        let is_for_all = packet.to.ip().is_multicast();
        let path = (local, *packet.from.ip(), socket);
        if is_for_all && self.duplicates.is_copy(packet.time, &packet.bytes, path) {
            return None;
        }

        // Our own datagrams were recorded when we sent them.
        if let Some(tap) = &self.tap
            && !self.ports.is_ours(packet.from)
        {
            tap.record(packet.clone());
        }
        Some(Incoming::Datagram(channel, packet))
    }

    /// Sends a datagram to `destination`. A recording shows it as sent to the address `to`.
    fn send_and_record(&mut self, destination: Destination, to: SocketAddrV4, bytes: Bytes) {
        let source = self.ports.send(destination, &bytes);
        if let Some(tap) = &self.tap
            && let Some(from) = source
        {
            tap.record(Packet::now(from, to, bytes));
        }
    }
}

impl Transport for Multicast {
    fn send(&mut self, outgoing: Outgoing) {
        match outgoing {
            Outgoing::All(channel, bytes) => {
                let group = self.ports.config().group_of(channel);
                self.send_and_record(Destination::Group(channel), group, bytes);
            }
            Outgoing::One(to, bytes) => self.send_and_record(Destination::Node(to), to, bytes),
            Outgoing::PlayerInfo(_) => {}
        }
    }

    async fn receive(&mut self) -> Incoming {
        loop {
            if let Some(news) = self.report(self.ports.reach()) {
                return news;
            }
            if let Some(arrival) = self.ports.next().await
                && arrival.socket == Socket::Game
                && let Some(incoming) = self.accept(Channel::Game, arrival)
            {
                return incoming;
            }
        }
    }
}
