//! Multicast, and a [`Mesh`] that makes up for where it does not reach.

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

pub struct Direct {
    multicast: Multicast,
    mesh: Mesh,
    node_kind: NodeKind,
}

impl Direct {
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
        host.into_iter().for_each(|host| direct.mesh.join(now(), host));
        direct
    }

    fn follow_interfaces(&mut self) {
        let ports = &self.multicast.ports;
        self.mesh.scope = Scope {
            subnets: ports.interfaces().map(|it| it.subnet()).collect(),
            port: ports.number(),
            stays_on_machine: ports.config().ttl == 0,
        };
    }

    fn flush(&mut self) {
        while let Some((to, message)) = self.mesh.poll_transmit() {
            self.multicast.ports.send(to, &message.encode());
        }
    }

    fn reach(&self) -> Reach {
        match self.multicast.ports.reach() {
            reach if reach < Reach::Lan && self.mesh.reaches_other_machine(now()) => Reach::Lan,
            reach => reach,
        }
    }

    fn handle_arrival(&mut self, arrival: Arrival) -> Option<Incoming> {
        let Arrival { packet, socket, .. } = &arrival;
        let channel = match socket {
            Socket::Game => Channel::Game,
            // By its bytes and not by its socket, since Windows gives a port's datagrams to any.
            _ if Message::has_magic(&packet.bytes) => return self.handle_message(arrival),
            Socket::SideGroup | Socket::Own => Channel::Side,
            Socket::Broadcast | Socket::Shared => return None,
        };
        if *socket != Socket::Own {
            self.mesh.handle_multicast(now(), packet.from, channel, packet.bytes.len());
        }
        self.multicast.accept(channel, arrival)
    }

    fn handle_message(&mut self, mut arrival: Arrival) -> Option<Incoming> {
        let message = Message::decode(&arrival.packet.bytes)?;
        let news = match &message {
            Message::Announcement(it) if self.node_kind == NodeKind::Onlooker => {
                Some(Incoming::Announced(it.sender.group, it.profile))
            }
            _ => None,
        };
        let Some((channel, bytes)) = self.mesh.handle_message(now(), arrival.packet.from, message)
        else {
            return news;
        };
        // From here on, and in a recording, it is the multicast that it stands for.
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
