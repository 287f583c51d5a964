//! The usual transport on a LAN: multicast, and a [`Mesh`] for the members that it does not reach.

use std::net::SocketAddrV4;

use tokio::time::sleep_until;

use super::mesh::Mesh;
use super::message::{Member, Message};
use super::scope::Scope;
use crate::net::link::Transport;
use crate::net::multicast::Multicast;
use crate::net::port::Socket;
use crate::net::ports::Arrival;
use crate::net::{Channel, Incoming, NodeKind, Outgoing, Reach};
use crate::util::answers::Answers;
use crate::util::clock::now;

/// Joins a [`Mesh`], which does no I/O, to the sockets and the clock.
///
/// The node above cannot tell whether a datagram came by multicast or as a unicast copy.
pub struct Direct {
    multicast: Multicast,
    mesh: Mesh,
    node_kind: NodeKind,
}

impl Direct {
    /// `side` is the side channel's group. `host` is the member to dial first, after
    /// `mazewar join`.
    pub fn new(
        multicast: Multicast,
        side: SocketAddrV4,
        node_kind: NodeKind,
        host: Option<Member>,
    ) -> Self {
        let group = multicast.ports.config().group;
        let mesh = Mesh::new(now(), group, side.port(), node_kind, rand::random());
        let mut direct = Self { multicast, mesh, node_kind };
        direct.follow_interfaces();
        if let Some(host) = host {
            direct.mesh.join(now(), host);
        }
        direct
    }

    /// Tells the mesh which interfaces we have now.
    fn follow_interfaces(&mut self) {
        let ports = &self.multicast.ports;
        self.mesh.scope = Scope {
            subnets: ports.interfaces().map(|interface| interface.subnet()).collect(),
            port: ports.number(),
            stays_on_machine: ports.config().ttl == 0,
        };
    }

    /// Sends every message that the mesh has queued.
    fn flush(&mut self) {
        while let Some((to, message)) = self.mesh.poll_transmit() {
            self.multicast.ports.send(to, &message.encode());
        }
    }

    /// How far our datagrams get. A direct peer on another machine counts as the LAN, even if our
    /// multicasts do not leave this machine.
    fn reach(&self) -> Reach {
        let by_multicast = self.multicast.ports.reach();
        if by_multicast < Reach::Lan && self.mesh.reaches_other_machine(now()) {
            return Reach::Lan;
        }
        by_multicast
    }

    /// Sorts a received datagram, and returns whatever the node should get of it.
    fn handle_arrival(&mut self, arrival: Arrival) -> Option<Incoming> {
        let Arrival { packet, socket, .. } = &arrival;
        let channel = match socket {
            Socket::Game => Channel::Game,
            // The mesh's messages are recognised by their bytes and not by their socket, because
            // Windows may deliver a datagram to any of the sockets on its port.
            _ if Message::has_magic(&packet.bytes) => return self.handle_message(arrival),
            Socket::SideGroup | Socket::Own => Channel::Side,
            Socket::Broadcast | Socket::Shared => return None,
        };

        let is_multicast = *socket != Socket::Own;
        if is_multicast {
            self.mesh.handle_multicast(now(), packet.from, channel, packet.bytes.len());
        }
        self.multicast.accept(channel, arrival)
    }

    /// Gives a message to the mesh. Returns the datagram that the message carried, if any, or else
    /// the news of an Announcement for an onlooker.
    fn handle_message(&mut self, mut arrival: Arrival) -> Option<Incoming> {
        let message = Message::decode(&arrival.packet.bytes)?;
        let news = match &message {
            Message::Announcement(heard) if self.node_kind == NodeKind::Onlooker => {
                Some(Incoming::Announced(heard.sender.group, heard.profile))
            }
            _ => None,
        };

        let carried = self.mesh.handle_message(now(), arrival.packet.from, message);
        let Some((channel, bytes)) = carried else { return news };

        // Turn the copy back into the multicast that it stands for. The check for duplicates, the
        // recording and the node all see it as that multicast.
        arrival.packet.to = self.multicast.ports.config().group_of(channel);
        arrival.packet.bytes = bytes;
        self.multicast.accept(channel, arrival)
    }
}

impl Transport for Direct {
    fn answers(&self) -> Answers {
        self.mesh.answers.clone()
    }

    fn send(&mut self, outgoing: Outgoing) {
        match &outgoing {
            Outgoing::All(channel, bytes) => self.mesh.forward(now(), *channel, bytes),
            Outgoing::PlayerInfo(profile) => self.mesh.profile = *profile,
            Outgoing::One(..) => {}
        }
        self.multicast.send(outgoing);
        self.flush();
    }

    async fn receive(&mut self) -> Incoming {
        loop {
            self.flush();
            if let Some(news) = self.multicast.report(self.reach()) {
                return news;
            }

            tokio::select! {
                arrival = self.multicast.ports.next() => match arrival {
                    Some(arrival) => if let Some(incoming) = self.handle_arrival(arrival) {
                        return incoming;
                    },
                    // The interfaces have just been checked, and may have changed.
                    None => self.follow_interfaces(),
                },
                () = sleep_until(self.mesh.poll_timeout().into()) => self.mesh.handle_timeout(now()),
            }
        }
    }

    async fn close(mut self) {
        self.mesh.leave(now());
        self.flush();
    }
}
