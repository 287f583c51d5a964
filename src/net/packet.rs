//! A datagram together with its time and addresses.

use std::net::SocketAddrV4;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use bytes::Bytes;

/// A UDP datagram that was sent, received or read from a capture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// When the datagram was seen, as the time since 1970.
    pub time: Duration,
    pub from: SocketAddrV4,
    pub to: SocketAddrV4,
    /// The UDP payload.
    pub bytes: Bytes,
    /// Whether the datagram comes from a capture that kept only the start of the payload.
    pub is_cut: bool,
}

impl Packet {
    /// A whole datagram, stamped with the present time of the system clock.
    pub fn now(from: SocketAddrV4, to: SocketAddrV4, bytes: Bytes) -> Self {
        let time = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Self { time, from, to, bytes, is_cut: false }
    }
}
