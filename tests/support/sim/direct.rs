//! Direct peers in the simulator: each host's mesh, and networks that do not carry multicast.

use std::net::SocketAddrV4;

use bytes::Bytes;
use mazewar::internals::{
    Channel, Destination, Member, Mesh, Message, NodeId, NodeKind, PlayerInfo,
};
use mazewar::{NodeConfig, ggmp};
use rand::RngExt;

use super::{Datagram, STOCK, Sim, VENUE, address_of};

impl Sim {
    /// What `mazewar join` does once it has had its answer. The newcomer has a subnet to itself.
    pub fn join(&mut self, config: NodeConfig, host: usize) -> usize {
        let index = self.hosts.len();
        self.network.subnets.resize(index, 0);
        self.network.subnets.push(index);
        self.start(config);
        let (now, node) = (self.epoch + self.now, NodeId(node_id(host)));
        self.hosts[index]
            .with_mesh(now, |mesh, now| mesh.join(now, Member { node, address: address_of(host) }));
        self.drain(index);
        index
    }

    pub(super) fn new_mesh(&mut self) -> Mesh {
        let random = (node_id(self.hosts.len()), self.rng.random());
        let mut mesh =
            Mesh::new(self.epoch + self.now, VENUE, ggmp::PORT, NodeKind::Person, random);
        mesh.scope.port = address_of(self.hosts.len()).port();
        mesh
    }

    pub(super) fn forward(&mut self, index: usize, channel: Channel, bytes: &Bytes) {
        if index != STOCK {
            self.hosts[index]
                .with_mesh(self.epoch + self.now, |mesh, now| mesh.forward(now, channel, bytes));
        }
    }

    pub(super) fn drain_mesh(&mut self, index: usize) {
        let host = &mut self.hosts[index];
        let (has_ended, now) = (!host.is_alive() && !host.has_crashed, self.epoch + self.now);
        if host.mesh.as_ref().is_some_and(|mesh| mesh.profile.is_none() != host.phase().is_ending())
        {
            let profile = PlayerInfo { who: host.snapshot().me, protocol: 1, is_playing: true };
            let profile = (!host.phase().is_ending()).then_some(profile);
            host.with_mesh(now, |mesh, _| mesh.profile = profile);
        }
        if has_ended {
            host.with_mesh(now, Mesh::leave);
        }
        while let Some((to, message)) =
            self.hosts[index].mesh.as_mut().and_then(Mesh::poll_transmit)
        {
            if !matches!(message, Message::Data(..)) {
                self.say(index, (to, &message));
            }
            let datagram = Datagram::side(index, message.encode());
            let is_for = |&host: &usize| match to {
                Destination::Node(to) | Destination::Asker(to) => is_at(host, to),
                _ => self.network.carries_broadcast(index, host),
            };
            let receivers: Vec<usize> = (0..self.hosts.len()).filter(is_for).collect();
            self.hosts[index].audit.mesh_datagrams += 1;
            if !self.hosts[index].firewall.blocks_side_out {
                self.network.send(self.now, index, receivers, &datagram, &mut self.rng);
            }
        }
        self.hosts[index].mesh.take_if(|_| has_ended);
    }
}

fn is_at(host: usize, address: SocketAddrV4) -> bool {
    let own = address_of(host);
    own.ip() == address.ip() && [own.port(), ggmp::PORT].contains(&address.port())
}

/// A bit each, so that no two sets of hosts have one digest.
fn node_id(host: usize) -> u32 {
    1u32.rotate_left(host as u32) + (host as u32 / 32) * 3
}
