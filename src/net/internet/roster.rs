//! The *roster* lists the members of a match, and where each can be dialled.
//!
//! A newcomer gets a roster from the rendezvous. Members also send rosters to each other when they
//! connect, when their addresses change, and when they disagree about who is in the match. A roster
//! travels as JSON, on a QUIC stream of its own.

use std::net::{SocketAddr, SocketAddrV4};

use iroh::endpoint::Connection;
use iroh::{EndpointAddr, EndpointId, TransportAddr};
use serde::{Deserialize, Serialize};

use super::handshake::Failure;
use super::relay::Relays;
use crate::game::PlayerId;
use crate::net::dials::Distance;

/// The most bytes that we read for one roster.
const LONGEST: usize = 192 * 1024;
/// The most IP addresses that are listed for one member. iroh gives them sorted, so with a lower
/// limit a machine full of container networks would lose its real address.
const MAX_ADDRESSES: usize = 32;
/// The most player ids that we read for one member, which is as many as a match has seats.
const MAX_PLAYERS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Roster {
    /// The code of the game's protocol that the match is played in.
    pub protocol: u8,
    /// The match's multicast group. Nothing is sent there, but beacons and recordings identify a
    /// match by its group.
    pub group: SocketAddrV4,
    /// The sender of the roster comes first.
    pub members: Vec<Entry>,
}

/// One member, in the form in which it travels. The methods parse and check the fields.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    endpoint: String,
    relay: Option<String>,
    addresses: Vec<SocketAddr>,
    /// The ids of the member's players, in hexadecimal.
    players: Vec<String>,
}

impl Entry {
    pub fn new(address: &EndpointAddr, players: impl Iterator<Item = PlayerId>) -> Self {
        Self {
            endpoint: address.id.to_string(),
            relay: address.relay_urls().next().map(ToString::to_string),
            addresses: address.ip_addrs().take(MAX_ADDRESSES).copied().collect(),
            players: players.map(|id| format!("{:x}", id.0)).collect(),
        }
    }

    /// Where we may dial this member. Whoever names an address makes us send to it, so two things are
    /// left out: a relay that is not among `ours`, and any IP address that is nearer to us than the
    /// roster's sender, who is at `distance`.
    pub fn address(&self, ours: &Relays, distance: Distance) -> Option<EndpointAddr> {
        let relay = ours.urls().find(|url| Some(url.as_str()) == self.relay.as_deref());
        let allowed = self.addresses.iter().copied().filter(|&address| distance.may_name(address));
        let direct = allowed.take(MAX_ADDRESSES).map(TransportAddr::Ip);
        let all = relay.cloned().map(TransportAddr::Relay).into_iter().chain(direct);
        Some(EndpointAddr::from_parts(self.id()?, all))
    }

    pub fn id(&self) -> Option<EndpointId> {
        self.endpoint.parse().ok()
    }

    pub fn has_relay(&self) -> bool {
        self.relay.is_some()
    }

    pub fn players(&self) -> impl Iterator<Item = PlayerId> {
        self.players
            .iter()
            .take(MAX_PLAYERS)
            .filter_map(|hex| u128::from_str_radix(hex, 16).ok().map(PlayerId))
    }
}

impl Roster {
    pub async fn send(&self, connection: &Connection) -> Result<(), Failure> {
        let mut stream = connection.open_uni().await?;
        stream.write_all(&serde_json::to_vec(self)?).await?;
        Ok(stream.finish()?)
    }

    pub async fn receive(connection: &Connection) -> Result<Self, Failure> {
        let bytes = connection.accept_uni().await?.read_to_end(LONGEST).await?;
        Ok(serde_json::from_slice(&bytes)?)
    }
}
