//! The list of members that newcomers are given. It travels as JSON, on a stream of its own.

use std::net::{SocketAddr, SocketAddrV4};

use iroh::endpoint::Connection;
use iroh::{EndpointAddr, EndpointId, TransportAddr};
use serde::{Deserialize, Serialize};

use super::handshake::Failure;
use super::relay::Relays;
use crate::game::PlayerId;
use crate::net::dials::Distance;

const LONGEST: usize = 192 * 1024;
/// They come sorted, so with fewer a machine full of container networks would lose its real one.
const MAX_ADDRESSES: usize = 32;
/// As many as a match has seats.
const MAX_PLAYERS: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Roster {
    pub protocol: u8,
    /// Nothing is sent there. Beacons and recordings name a match by it.
    pub group: SocketAddrV4,
    pub members: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    endpoint: String,
    relay: Option<String>,
    addresses: Vec<SocketAddr>,
    /// In hexadecimal.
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

    /// Without a relay that is not one of ours, and what one at `distance` may not send us to.
    pub fn address(&self, ours: &Relays, distance: Distance) -> Option<EndpointAddr> {
        let relay = ours.urls().find(|it| Some(it.as_str()) == self.relay.as_deref());
        let direct = self.addresses.iter().copied().filter(|&it| distance.may_name(it));
        let direct = direct.take(MAX_ADDRESSES).map(TransportAddr::Ip);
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
            .filter_map(|it| u128::from_str_radix(it, 16).ok().map(PlayerId))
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
