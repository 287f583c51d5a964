//! Who can be heard, and which kinds of datagram pass between us and their machines.
//!
//! Nothing is sent to the game's port. A stock client would stop anybody who spoke there, or lose
//! a seat to them for good.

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
use crate::protocol::side::SideMessage;

/// Three heartbeats and two announcements of every player.
pub const LISTENING: Duration = Duration::from_millis(3200);
const PROBE_INTERVAL: Duration = Duration::from_millis(500);
const MAX_LISTED: usize = 64;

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

/// Each array says, for each [`Way`], whether it was seen to work.
#[derive(Clone, Copy, Debug, Default)]
pub struct Machine {
    pub inbound: [bool; 3],
    pub outbound: [bool; 3],
    /// A player there that may answer probes.
    pub contact: Option<SocketAddrV4>,
    /// It has sent what release 0.1 and stock clients never do, so its silences mean something.
    pub is_testable: bool,
}

#[derive(Debug, Default)]
pub struct Diagnosis {
    pub players: BTreeMap<PlayerId, HeardPlayer>,
    pub machines: BTreeMap<Ipv4Addr, Machine>,
    /// Datagrams on the game's port that make no sense.
    pub noise: u64,
    classifier: Classifier,
    /// The number of a probe is this plus its way.
    first_probe: u32,
}

impl Diagnosis {
    pub async fn make(net: &NetConfig, filter: Filter) -> Result<Self, NetError> {
        let mut ports = Ports::open(net.clone(), NodeKind::Onlooker)?;
        let other = filter.usual_places(*net.group.ip()).find(|&it| it != net.group);
        let other = other.map(|group| NetConfig { group, side_port: None, ..net.clone() });
        let mut other = other.and_then(|config| Ports::open(config, NodeKind::Onlooker).ok());
        let mut diagnosis = Self { first_probe: rand::random::<u32>() / 2, ..Self::default() };
        let (mut end, mut probes) = (Box::pin(sleep(LISTENING)), interval(PROBE_INTERVAL));
        loop {
            let arrival = tokio::select! {
                arrival = ports.next() => arrival,
                arrival = async { other.as_mut()?.next().await }, if other.is_some() => arrival,
                _ = probes.tick() => {
                    diagnosis.probe(&mut ports);
                    None
                }
                () = &mut end => break,
            };
            if let Some(arrival) = arrival.filter(|it| !ports.is_ours(it.packet.from)) {
                diagnosis.handle(&arrival);
            }
        }
        diagnosis.players.retain(|_, it| filter.admits(it.group, it.protocol));
        Ok(diagnosis)
    }

    fn probe(&self, ports: &mut Ports) {
        let contacts = self.machines.values().filter_map(|it| it.contact);
        let unicasts = contacts.map(|it| (Way::Unicast, Destination::Node(it)));
        let to_all = [
            (Way::Multicast, Destination::Group(Channel::Side)),
            (Way::Broadcast, Destination::Broadcast),
        ];
        for (way, to) in to_all.into_iter().chain(unicasts) {
            ports.send(to, &Message::Probe(self.first_probe + way as u32).encode());
        }
    }

    fn handle(&mut self, Arrival { packet, socket, .. }: &Arrival) {
        let (answered, announcement) = match Message::decode(&packet.bytes) {
            Some(Message::Announcement(it)) => (None, it),
            Some(Message::Answer(number, _, it)) => {
                (Some(number.wrapping_sub(self.first_probe)), it)
            }
            Some(_) => return,
            None => return self.handle_multicast(packet, *socket),
        };
        let PlayerInfo { who, protocol, is_playing } = announcement.profile;
        if let Some(player) = self.player(who.id, packet, announcement.sender.group) {
            (player.who, player.protocol, player.is_playing) =
                (who, Protocol::from_code(protocol), is_playing);
        }
        let Some(machine) = self.machine(packet) else { return };
        machine.is_testable = true;
        // Bots do not answer probes.
        if !who.name.is_bot() {
            machine.contact = Some(packet.from);
        }
        machine.inbound[Way::Broadcast as usize] |= answered.is_none();
        machine.inbound[Way::Unicast as usize] |= *socket == Socket::Own;
        if let Some(has_arrived) = answered.and_then(|way| machine.outbound.get_mut(way as usize)) {
            *has_arrived = true;
        }
    }

    fn handle_multicast(&mut self, packet: &Packet, socket: Socket) {
        let content = self.classifier.classify(packet);
        if let Some(beacon) = content.as_ref().and_then(|it| it.beacon()) {
            if let Some(player) = self.player(beacon.report.who.id, packet, beacon.venue) {
                (player.who, player.is_playing) = (beacon.report.who, beacon.report.is_playing);
            }
            let contact = (!beacon.report.who.name.is_bot()).then_some(packet.from);
            self.machine(packet).into_iter().for_each(|it| it.contact = it.contact.or(contact));
        } else if let Some(Content::Side(_, Some(SideMessage::Mention(who)))) = content {
            self.players.entry(who.id).and_modify(|it| it.who = who);
        } else if let Some((report, content)) = content.and_then(|it| it.report().zip(Some(it))) {
            let Some(player) = self.player(report.source, packet, packet.to) else { return };
            (player.who.name, player.protocol) =
                (report.name.unwrap_or(player.who.name), content.protocol());
            if let Action::Stands { score, .. } = report.action {
                (player.is_playing, player.score) = (true, Some(score));
            }
        } else {
            self.noise += u64::from(socket == Socket::Game);
            return;
        }
        self.machine(packet).into_iter().for_each(|it| it.inbound[Way::Multicast as usize] = true);
    }

    fn player(
        &mut self,
        id: PlayerId,
        packet: &Packet,
        group: SocketAddrV4,
    ) -> Option<&mut HeardPlayer> {
        let (who, address) = (Who { id, name: Name::default() }, *packet.from.ip());
        let new =
            HeardPlayer { who, address, group, protocol: None, is_playing: false, score: None };
        let has_room = self.players.len() < MAX_LISTED || self.players.contains_key(&id);
        has_room.then(|| self.players.entry(id).or_insert(new))
    }

    fn machine(&mut self, packet: &Packet) -> Option<&mut Machine> {
        let ip = *packet.from.ip();
        let has_room = self.machines.len() < MAX_LISTED || self.machines.contains_key(&ip);
        has_room.then(|| self.machines.entry(ip).or_default())
    }
}
