//! A member that lies. It is a real node, so it has a seat and sends beacons, and beside what that
//! sends it says anything under its own ids, as a member of an invited match can.

use bytes::BufMut;
use mazewar::ggmp::{self, ClientId};
use mazewar::ratpack::{BROADCAST, Body, JoinCode, Message, Sequence, Verdict};
use mazewar::{Cell, Direction, MissileId, Name, PlayerId, Pose, Protocol, mapan};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Datagram, Sim};

pub struct Liar {
    pub host: usize,
    client: ClientId,
    /// Ahead of its node's, so that its word is the newest.
    sequence: u32,
}

impl Liar {
    /// `host` must have been in the match for a while, with the simulator capturing.
    pub fn new(sim: &mut Sim, host: usize) -> Self {
        let own = sim
            .captured
            .take()
            .unwrap()
            .into_iter()
            .filter(|it| it.from == super::address_of(host));
        let beacon = own
            .filter(|it| it.to == super::SIDE_GROUP)
            .find_map(|it| ggmp::Message::decode(&it.bytes).ok());
        Self { host, client: beacon.unwrap().client(), sequence: 1 << 20 }
    }

    /// Says that its `missile` has hit `victim` in `cell`.
    pub fn report_hit(
        &mut self,
        sim: &mut Sim,
        victim: PlayerId,
        missile: u32,
        cell: Cell,
        age_ms: u16,
    ) {
        let mut data = b"MH\x01".to_vec();
        data.put_u128(victim.0);
        data.put_u32(missile);
        [cell.x, cell.y, age_ms].into_iter().for_each(|it| data.put_u16(it));
        self.sequence += 1;
        // A DataEnd with no parent.
        let mut datagram = (0x12 << 24 | self.client.get()).to_be_bytes().to_vec();
        datagram.put_u32(self.sequence);
        datagram.put_u32(0);
        datagram.put_u8(data.len() as u8);
        datagram.extend(data);
        self.send(sim, Datagram::side(self.host, datagram.into()));
        // In Ma-Pan the shooter must confirm it.
        self.say_in_mapan(sim, mapan::Body::HitResponse { victim, missile: MissileId(missile) });
    }

    /// Says that its `missile` is at `pose`, and asks `victim` to own up to it.
    pub fn place_missile(&mut self, sim: &mut Sim, victim: PlayerId, missile: u32, pose: Pose) {
        let (missile, own) = (MissileId(missile), sim.hosts[self.host].snapshot().pose);
        self.say_in_ratpack(sim, BROADCAST, Body::MissileStatus { pose, missile });
        self.say_in_ratpack(sim, victim, Body::TagConfirmationRequest { missile });
        self.say_in_mapan(
            sim,
            mapan::Body::Keepalive { pose: own, score: 0, missile: Some((missile, pose.cell)) },
        );
        self.say_in_mapan(sim, mapan::Body::HitResponse { victim, missile });
    }

    /// One lie of any kind but where its rat is, aimed at `victim`.
    pub fn lie(&mut self, sim: &mut Sim, victim: usize) {
        let (seen, rng) = (sim.hosts[victim].snapshot(), &mut sim.rng);
        let (victim, cell, number) = (seen.me.id, seen.pose.cell, rng.random_range(0..500));
        let (missile, name) = (MissileId(number), Name::new("Mallory"));
        let codes = [
            JoinCode::Accept,
            JoinCode::RejectMaxPlayerLimitReached,
            JoinCode::RetryDuplicatePlayerId,
        ];
        let of_ratpack = [
            Body::ForceStopGame,
            Body::LeaveGameResponse,
            Body::JoinGameResponse {
                code: *codes.choose(rng).unwrap(),
                name,
                total_players: rng.random(),
            },
            Body::TagConfirmationRequest { missile },
            Body::TagConfirmationResponse { missile, verdict: Verdict::AcceptTag },
        ];
        let of_mapan = [
            mapan::Body::JoinResponse { joiner: victim, name },
            mapan::Body::Hit { shooter: victim, missile },
            mapan::Body::HitResponse { victim, missile },
        ];
        let (of_ratpack, of_mapan) =
            (*of_ratpack.choose(rng).unwrap(), *of_mapan.choose(rng).unwrap());
        let (facing, age) = (*Direction::ALL.choose(rng).unwrap(), rng.random_range(0..1500));
        match rng.random_range(0..3) {
            0 => self.report_hit(sim, victim, number, cell, age),
            1 => self.place_missile(sim, victim, number, Pose { cell, facing }),
            _ => {
                self.say_in_ratpack(sim, victim, of_ratpack);
                self.say_in_mapan(sim, of_mapan);
            }
        }
    }

    fn say_in_ratpack(&mut self, sim: &mut Sim, destination: PlayerId, body: Body) {
        if sim.protocol == Protocol::Ratpack {
            self.sequence += 1;
            let (source, sequence) = (sim.hosts[self.host].id(), Sequence(self.sequence));
            self.send(sim, Message { source, destination, sequence, body }.encode().into());
        }
    }

    fn say_in_mapan(&mut self, sim: &mut Sim, body: mapan::Body) {
        if sim.protocol == Protocol::Mapan {
            self.sequence += 1;
            let (source, sequence) = (sim.hosts[self.host].id(), self.sequence);
            self.send(sim, mapan::Message { source, sequence, body }.encode().into());
        }
    }

    fn send(&self, sim: &mut Sim, datagram: Datagram) {
        for host in (0..sim.hosts.len()).filter(|it| *it != self.host) {
            sim.deliver(host, datagram.clone());
        }
    }
}
