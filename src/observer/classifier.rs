//! Telling our datagrams from all the other traffic, on whatever ports they are.

use std::collections::BTreeMap;
use std::net::SocketAddrV4;

use super::Report;
use crate::net::Packet;
use crate::protocol::ggmp::{self, Assembler, Body, ClientId};
use crate::protocol::side::{ACTOR, Beacon, Envelope, SideMessage};
use crate::protocol::{Protocol, mapan, ratpack};
use crate::util::queue::Bounded;

/// How many side-channel clients we remember.
const MAX_CLIENTS: usize = 1024;

/// Where a match is played, and in which protocol. Players who share a venue end up in one match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Venue {
    pub group: SocketAddrV4,
    pub protocol: Protocol,
}

/// What one of Mazewar's datagrams holds.
#[derive(Clone, Debug)]
pub enum Content {
    Ratpack(ratpack::Message),
    Mapan(mapan::Message),
    /// A GGMP datagram of the side channel, and the side message that it completes, if any. An Ack
    /// completes no message, and neither does an early piece of a parcel.
    Side(ggmp::Message, Option<SideMessage>),
    /// A datagram that seems meant for a match, but cannot be decoded. The text says what is wrong.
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
        match self {
            Self::Side(_, Some(SideMessage::Beacon(beacon))) => Some(beacon),
            _ => None,
        }
    }
}

/// Recognises and decodes Mazewar's datagrams, as a packet analyser's heuristic dissector does.
///
/// A match can use any port, and a capture can hold any other traffic. So the classifier goes by a
/// datagram's first bytes, and by what earlier datagrams have shown about its address and its
/// sender. Give every packet to [`classify`](Self::classify), in the order of arrival.
#[derive(Clone, Debug, Default)]
pub struct Classifier {
    /// If this is set, the matches on all other ports are ignored.
    only_port: Option<u16>,
    /// The addresses to which we have seen a valid datagram of the game go.
    venues: Bounded<Venue, 32>,
    /// The port of each client's match, from that client's beacon. A GGMP datagram has no magic
    /// number, so we recognise it by its sender.
    clients: BTreeMap<ClientId, u16>,
    /// Puts the pieces of parcels together.
    pub(super) assembler: Assembler,
}

impl Classifier {
    pub fn new(only_port: Option<u16>) -> Self {
        Self { only_port, ..Self::default() }
    }

    /// Returns `None` for a packet that is not Mazewar's, or that belongs to a match that we
    /// ignore.
    pub fn classify(&mut self, packet: &Packet) -> Option<Content> {
        let is_wanted_port = self.only_port.is_none_or(|port| port == packet.to.port());
        if is_wanted_port && let Some(content) = self.as_game(packet) {
            return Some(content);
        }
        self.as_side(packet)
    }

    /// Tries to read `packet` as Ratpack or Ma-Pan.
    fn as_game(&mut self, packet: &Packet) -> Option<Content> {
        let bytes = &packet.bytes[..];
        let is_multicast = packet.to.ip().is_multicast();

        // We expect a game's datagram at an address where we have seen one before, at a protocol's
        // usual port, and at the port that the user has named.
        let known = self.known_protocol(packet.to);
        let expected = known.or_else(|| usual_protocol(packet.to));
        let expects_game = expected.is_some() || self.only_port.is_some();

        // Ratpack has a magic number. Ma-Pan has only its type byte and a zero, which other traffic
        // could easily start with. So those two bytes count only in multicast, or where we expect a
        // game.
        let protocol = match bytes {
            _ if bytes.starts_with(&ratpack::MAGIC.to_be_bytes()) => Protocol::Ratpack,
            [0xe0..=0xe5, 0, ..] if is_multicast || expects_game => Protocol::Mapan,
            _ if expects_game => expected.unwrap_or(Protocol::Ratpack),
            _ => return None,
        };

        match decode_as(protocol, bytes) {
            Ok(content) => {
                if known.is_none() {
                    self.venues.push(Venue { group: packet.to, protocol });
                }
                Some(content)
            }
            Err(problem) => {
                let is_ours = expects_game || (is_multicast && protocol == Protocol::Ratpack);
                is_ours.then_some(Content::Malformed(protocol, problem))
            }
        }
    }

    fn known_protocol(&self, address: SocketAddrV4) -> Option<Protocol> {
        let venue = self.venues.iter().find(|venue| venue.group == address)?;
        Some(venue.protocol)
    }

    /// Tries to read `packet` as a datagram of the side channel.
    fn as_side(&mut self, packet: &Packet) -> Option<Content> {
        let carrier = ggmp::Message::decode(&packet.bytes).ok()?;
        let client = carrier.client();

        let mut has_our_actor = false;
        let mut side_message = None;
        if let ggmp::Message::Payload { id, body, .. } = &carrier {
            if let Body::Action(action) | Body::ActionExtended(action) = body {
                has_our_actor = action.actor == ACTOR;
            }
            let envelope = Envelope::complete(client, *id, body.clone(), Some(&mut self.assembler));
            side_message = envelope.as_ref().and_then(SideMessage::decode);
        }
        let content = Content::Side(carrier, side_message);

        if let Some(beacon) = content.beacon() {
            if self.clients.len() == MAX_CLIENTS {
                self.clients.pop_first();
            }
            self.clients.insert(client, beacon.venue.port());
        }

        let is_ours = match self.clients.get(&client) {
            Some(&match_port) => self.only_port.is_none_or(|port| port == match_port),
            // Until its sender's beacon comes, we cannot tell which match a datagram belongs to. So
            // we take it only if every match is wanted, and if it looks like the side channel's.
            None => self.only_port.is_none() && (has_our_actor || packet.to.port() == ggmp::PORT),
        };
        is_ours.then_some(content)
    }
}

/// The protocol whose usual port `address` has, if that is a multicast address.
fn usual_protocol(address: SocketAddrV4) -> Option<Protocol> {
    if !address.ip().is_multicast() {
        return None;
    }
    Protocol::ALL.into_iter().find(|protocol| protocol.port() == address.port())
}

fn decode_as(protocol: Protocol, bytes: &[u8]) -> Result<Content, String> {
    match protocol {
        Protocol::Ratpack => {
            ratpack::Message::decode(bytes).map(Content::Ratpack).map_err(|error| error.to_string())
        }
        Protocol::Mapan => {
            mapan::Message::decode(bytes).map(Content::Mapan).map_err(|error| error.to_string())
        }
    }
}
