//! Who can be heard, and which kinds of datagram pass between us and their machines.
//!
//! This is the measurement behind `mazewar doctor`. We listen for a few seconds, which shows what
//! can get in. Meanwhile we send probes by multicast, broadcast and unicast, and the players'
//! answers show which of those got out.
//!
//! Nothing is sent to the game's port. If we spoke there, a stock client would either tell us to
//! stop, or hold a seat for us and so lose that seat for good.

use std::collections::BTreeMap;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use tokio::time::{interval, sleep};

use super::{Action, Classifier, Content, Filter};
use crate::game::{Name, PlayerId, Who};
use crate::net::direct::Message;
use crate::net::port::Socket;
use crate::net::ports::{Arrival, Destination, Ports};
use crate::net::{Channel, NetConfig, NetError, NodeKind, Packet, PlayerInfo};
use crate::protocol::Protocol;
use crate::protocol::side::{Beacon, SideMessage};

/// How long we listen: long enough for three heartbeats and two announcements from every player.
pub const LISTENING: Duration = Duration::from_millis(3200);
const PROBE_INTERVAL: Duration = Duration::from_millis(500);
/// The most players that we list, and also the most machines.
const MAX_LISTED: usize = 64;

/// A way to address a datagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Multicast,
    Broadcast,
    Unicast,
}

impl Way {
    pub const ALL: [Self; 3] = [Self::Multicast, Self::Broadcast, Self::Unicast];
}

#[derive(Clone, Copy, Debug)]
pub struct HeardPlayer {
    pub who: Who,
    pub address: Ipv4Addr,
    pub group: SocketAddrV4,
    pub protocol: Option<Protocol>,
    pub is_playing: bool,
    pub score: Option<i32>,
}

/// What passes between us and one other machine. Both arrays are indexed by [`Way`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Machine {
    /// Whether a datagram from that machine has reached us in each way.
    pub inbound: [bool; 3],
    /// Whether that machine has answered a probe that we sent in each way.
    pub outbound: [bool; 3],
    /// The address of a player on that machine who may answer probes.
    pub contact: Option<SocketAddrV4>,
    /// The machine has sent an announcement or an answer, which release 0.1 and stock clients never
    /// do. Only then does a missing answer mean that a datagram was blocked.
    pub is_testable: bool,
}

#[derive(Debug, Default)]
pub struct Diagnosis {
    pub players: BTreeMap<PlayerId, HeardPlayer>,
    pub machines: BTreeMap<Ipv4Addr, Machine>,
    /// How many datagrams on the game's port made no sense.
    pub noise: u64,
    classifier: Classifier,
    /// A probe's number is this plus the index of its [`Way`]. An answer repeats the number, and so
    /// tells us in which way the probe got through.
    first_probe: u32,
}

impl Diagnosis {
    /// Listens and probes for the time of [`LISTENING`].
    pub async fn make(net: &NetConfig, filter: Filter) -> Result<Self, NetError> {
        let mut ports = Ports::open(net.clone(), NodeKind::Onlooker)?;
        let mut other_ports = open_other_protocol(net, filter);

        // The number is halved so that adding the index of a way cannot overflow.
        let mut diagnosis = Self { first_probe: rand::random::<u32>() / 2, ..Self::default() };
        let mut end = Box::pin(sleep(LISTENING));
        let mut probes = interval(PROBE_INTERVAL);
        loop {
            let arrival = tokio::select! {
                arrival = ports.next() => arrival,
                arrival = async { other_ports.as_mut()?.next().await }, if other_ports.is_some() => {
                    arrival
                }
                _ = probes.tick() => {
                    diagnosis.probe(&mut ports);
                    None
                }
                () = &mut end => break,
            };
            if let Some(arrival) = arrival
                && !ports.is_ours(arrival.packet.from)
            {
                diagnosis.handle(&arrival);
            }
        }

        diagnosis.players.retain(|_, player| filter.admits(player.group, player.protocol));
        Ok(diagnosis)
    }

    /// Sends one probe by multicast, one by broadcast, and one by unicast to each known machine.
    fn probe(&self, ports: &mut Ports) {
        let mut send = |way: Way, to: Destination| {
            ports.send(to, &Message::Probe(self.first_probe + way as u32).encode());
        };

        send(Way::Multicast, Destination::Group(Channel::Side));
        send(Way::Broadcast, Destination::Broadcast);
        for contact in self.machines.values().filter_map(|machine| machine.contact) {
            send(Way::Unicast, Destination::Node(contact));
        }
    }

    fn handle(&mut self, arrival: &Arrival) {
        let (announcement, answered_probe) = match Message::decode(&arrival.packet.bytes) {
            Some(Message::Announcement(announcement)) => (announcement, None),
            Some(Message::Answer(probe, _, announcement)) => (announcement, Some(probe)),
            Some(_) => return,
            None => return self.handle_multicast(&arrival.packet, arrival.socket),
        };
        let group = announcement.sender.group;
        self.handle_announcement(arrival, announcement.profile, group, answered_probe);
    }

    /// Takes what a player in the match at `group` says of itself, either unasked or in answer to
    /// the probe with the number `answered_probe`.
    fn handle_announcement(
        &mut self,
        arrival: &Arrival,
        profile: PlayerInfo,
        group: SocketAddrV4,
        answered_probe: Option<u32>,
    ) {
        let packet = &arrival.packet;
        let PlayerInfo { who, protocol, is_playing } = profile;
        if let Some(player) = self.player(who.id, packet, group) {
            player.who = who;
            player.protocol = Protocol::from_code(protocol);
            player.is_playing = is_playing;
        }

        let first_probe = self.first_probe;
        let Some(machine) = self.machine(packet) else { return };
        machine.is_testable = true;
        // Bots do not answer probes.
        if !who.name.is_bot() {
            machine.contact = Some(packet.from);
        }

        if arrival.socket == Socket::Own {
            machine.inbound[Way::Unicast as usize] = true;
        }
        match answered_probe {
            // A player sends its unasked announcements by broadcast.
            None => machine.inbound[Way::Broadcast as usize] = true,
            Some(probe) => {
                // The answer to somebody else's probe gives an index that is out of range.
                let way = probe.wrapping_sub(first_probe) as usize;
                if let Some(has_got_through) = machine.outbound.get_mut(way) {
                    *has_got_through = true;
                }
            }
        }
    }

    /// Takes a datagram of the game or of the side channel, which players send by multicast.
    fn handle_multicast(&mut self, packet: &Packet, socket: Socket) {
        let content = self.classifier.classify(packet);
        if let Some(beacon) = content.as_ref().and_then(Content::beacon) {
            self.handle_beacon(packet, beacon);
        } else if let Some(Content::Side(_, Some(SideMessage::Mention(who)))) = content {
            // A mention tells us the name of a player who sends no beacon.
            if let Some(player) = self.players.get_mut(&who.id) {
                player.who = who;
            }
        } else if let Some(content) = content
            && let Some(report) = content.report()
        {
            let Some(player) = self.player(report.source, packet, packet.to) else { return };
            if let Some(name) = report.name {
                player.who.name = name;
            }
            player.protocol = content.protocol();
            if let Action::Stands { score, .. } = report.action {
                player.is_playing = true;
                player.score = Some(score);
            }
        } else {
            if socket == Socket::Game {
                self.noise += 1;
            }
            return;
        }

        if let Some(machine) = self.machine(packet) {
            machine.inbound[Way::Multicast as usize] = true;
        }
    }

    fn handle_beacon(&mut self, packet: &Packet, beacon: &Beacon) {
        let who = beacon.report.who;
        if let Some(player) = self.player(who.id, packet, beacon.venue) {
            player.who = who;
            player.is_playing = beacon.report.is_playing;
        }

        if let Some(machine) = self.machine(packet)
            && machine.contact.is_none()
            && !who.name.is_bot()
        {
            machine.contact = Some(packet.from);
        }
    }

    /// The entry for the player `id`, which is added if it is new. `None` if the list is full.
    fn player(
        &mut self,
        id: PlayerId,
        packet: &Packet,
        group: SocketAddrV4,
    ) -> Option<&mut HeardPlayer> {
        let has_room = self.players.len() < MAX_LISTED || self.players.contains_key(&id);
        if !has_room {
            return None;
        }
        Some(self.players.entry(id).or_insert(HeardPlayer {
            who: Who { id, name: Name::default() },
            address: *packet.from.ip(),
            group,
            protocol: None,
            is_playing: false,
            score: None,
        }))
    }

    /// The entry for the machine that sent `packet`, which is added if it is new. `None` if the
    /// list is full.
    fn machine(&mut self, packet: &Packet) -> Option<&mut Machine> {
        let ip = *packet.from.ip();
        let has_room = self.machines.len() < MAX_LISTED || self.machines.contains_key(&ip);
        if !has_room {
            return None;
        }
        Some(self.machines.entry(ip).or_default())
    }
}

/// Opens the usual port of the other protocol, so that we hear its players too. Returns `None` if
/// `filter` rules that protocol out, or if its port cannot be opened.
fn open_other_protocol(net: &NetConfig, filter: Filter) -> Option<Ports> {
    let group = filter.usual_places(*net.group.ip()).find(|&group| group != net.group)?;
    let config = NetConfig { group, side_port: None, ..net.clone() };
    Ports::open(config, NodeKind::Onlooker).ok()
}
