//! Telling our datagrams from all the other traffic, on whatever ports they are.

use std::collections::BTreeMap;
use std::net::SocketAddrV4;

use super::Report;
use crate::net::Packet;
use crate::protocol::ggmp::{self, Assembler, Body, ClientId};
use crate::protocol::side::{ACTOR, Beacon, Envelope, SideMessage};
use crate::protocol::{Protocol, mapan, ratpack};
use crate::util::queue::Bounded;

const MAX_CLIENTS: usize = 1024;

/// Where and how a match is played. Those who share one end up in one match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Venue {
    pub group: SocketAddrV4,
    pub protocol: Protocol,
}

#[derive(Clone, Debug)]
pub enum Content {
    Ratpack(ratpack::Message),
    Mapan(mapan::Message),
    /// With the message of ours that it completes.
    Side(ggmp::Message, Option<SideMessage>),
    /// It went where a match is played, and this is what is wrong with it.
    Malformed(Protocol, String),
}

impl Content {
    /// The game's protocol, unless this is the side channel.
    pub fn protocol(&self) -> Option<Protocol> {
        match self {
            Self::Ratpack(_) => Some(Protocol::Ratpack),
            Self::Mapan(_) => Some(Protocol::Mapan),
            Self::Malformed(protocol, _) => Some(*protocol),
            Self::Side(..) => None,
        }
    }

    pub fn report(&self) -> Option<Report> {
        match self {
            Self::Ratpack(message) => Some(message.into()),
            Self::Mapan(message) => Some(message.into()),
            Self::Side(..) | Self::Malformed(..) => None,
        }
    }

    pub fn beacon(&self) -> Option<&Beacon> {
        if let Self::Side(_, Some(SideMessage::Beacon(it))) = self { Some(it) } else { None }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Classifier {
    /// Ignore the matches on all other ports.
    only_port: Option<u16>,
    venues: Bounded<Venue, 32>,
    /// The port of each client's match. A GGMP message has no signature, so we know it by its sender.
    clients: BTreeMap<ClientId, u16>,
    pub(super) assembler: Assembler,
}

impl Classifier {
    pub fn new(only_port: Option<u16>) -> Self {
        Self { only_port, ..Self::default() }
    }

    pub fn classify(&mut self, packet: &Packet) -> Option<Content> {
        let is_wanted = self.only_port.is_none_or(|port| port == packet.to.port());
        let game = is_wanted.then(|| self.as_game(packet)).flatten();
        game.or_else(|| self.as_side(packet))
    }

    fn as_game(&mut self, packet: &Packet) -> Option<Content> {
        let (bytes, is_multicast) = (&packet.bytes[..], packet.to.ip().is_multicast());
        let known = self.venues.iter().find(|it| it.group == packet.to).map(|it| it.protocol);
        let is_usual = |it: &Protocol| is_multicast && it.port() == packet.to.port();
        let expected = known.or_else(|| Protocol::ALL.into_iter().find(is_usual));
        let is_suspect = expected.is_some() || self.only_port.is_some();

        // Ratpack has a magic number. Ma-Pan's two bytes are too little to go by outside multicast.
        let protocol = match bytes {
            _ if bytes.starts_with(&ratpack::MAGIC.to_be_bytes()) => Protocol::Ratpack,
            [0xe0..=0xe5, 0, ..] if is_multicast || is_suspect => Protocol::Mapan,
            _ => expected.or(is_suspect.then_some(Protocol::Ratpack))?,
        };
        let decoded = match protocol {
            Protocol::Ratpack => {
                ratpack::Message::decode(bytes).map(Content::Ratpack).map_err(|it| it.to_string())
            }
            Protocol::Mapan => {
                mapan::Message::decode(bytes).map(Content::Mapan).map_err(|it| it.to_string())
            }
        };
        if known.is_none() && decoded.is_ok() {
            self.venues.push(Venue { group: packet.to, protocol });
        }
        let is_ours =
            decoded.is_ok() || is_suspect || (is_multicast && protocol == Protocol::Ratpack);
        is_ours.then(|| decoded.unwrap_or_else(|problem| Content::Malformed(protocol, problem)))
    }

    fn as_side(&mut self, packet: &Packet) -> Option<Content> {
        let message = ggmp::Message::decode(&packet.bytes).ok()?;
        let client = message.client();
        let (mut has_our_actor, mut ours) = (false, None);
        if let ggmp::Message::Payload { id, body, .. } = &message {
            has_our_actor =
                matches!(body, Body::Action(it) | Body::ActionExtended(it) if it.actor == ACTOR);
            let envelope = Envelope::complete(client, *id, body.clone(), Some(&mut self.assembler));
            ours = envelope.as_ref().and_then(SideMessage::decode);
        }
        let content = Content::Side(message, ours);
        if let Some(beacon) = content.beacon() {
            if self.clients.len() == MAX_CLIENTS {
                self.clients.pop_first();
            }
            self.clients.insert(client, beacon.venue.port());
        }
        let is_ours = match (self.clients.get(&client), self.only_port) {
            (Some(&port), only) => only.is_none_or(|only| only == port),
            (None, only) => only.is_none() && (has_our_actor || packet.to.port() == ggmp::PORT),
        };
        is_ours.then_some(content)
    }
}
