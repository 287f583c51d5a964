//! The transport that the protocols' authors had in mind: one multicast reaches everybody.

use super::capture::Tap;
use super::duplicates::Duplicates;
use super::link::Transport;
use super::port::Socket;
use super::ports::{Arrival, Destination, Ports};
use super::{Channel, Incoming, NetConfig, NetError, NodeKind, Outgoing, Packet, Reach};

pub struct Multicast {
    pub ports: Ports,
    duplicates: Duplicates,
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

    /// Gives `reach` if it is news.
    pub fn report(&mut self, reach: Reach) -> Option<Incoming> {
        (self.reported_reach.replace(reach) != Some(reach)).then_some(Incoming::Reach(reach))
    }

    /// Records a datagram and passes it on, unless it has just come by another way.
    pub fn accept(&mut self, channel: Channel, arrival: Arrival) -> Option<Incoming> {
        let Arrival { packet, local, socket } = arrival;
        // Unicast is sent by one way only, and a repeat of it is owed its Ack.
        let is_for_all = packet.to.ip().is_multicast();
        let way = (local, *packet.from.ip(), socket);
        if is_for_all && self.duplicates.is_copy(packet.time, &packet.bytes, way) {
            return None;
        }
        if let Some(tap) = self.tap.as_ref().filter(|_| !self.ports.is_ours(packet.from)) {
            tap.record(packet.clone());
        }
        Some(Incoming::Datagram(channel, packet))
    }
}

impl Transport for Multicast {
    fn send(&mut self, outgoing: Outgoing) {
        let (destination, to, bytes) = match outgoing {
            Outgoing::All(channel, bytes) => {
                (Destination::Group(channel), self.ports.config().group_of(channel), bytes)
            }
            Outgoing::One(to, bytes) => (Destination::Node(to), to, bytes),
            Outgoing::PlayerInfo(_) => return,
        };
        let from = self.ports.send(destination, &bytes);
        if let Some((tap, from)) = self.tap.as_ref().zip(from) {
            tap.record(Packet::now(from, to, bytes));
        }
    }

    async fn receive(&mut self) -> Incoming {
        loop {
            if let Some(news) = self.report(self.ports.reach()) {
                return news;
            }
            if let Some(arrival) = self.ports.next().await.filter(|it| it.socket == Socket::Game)
                && let Some(incoming) = self.accept(Channel::Game, arrival)
            {
                return incoming;
            }
        }
    }
}
