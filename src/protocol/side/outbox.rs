//! The side channel's way out.

use std::net::SocketAddrV4;

use bytes::Bytes;

use super::SideMessage;
use crate::protocol::ggmp::{ClientId, Message, MessageId};
use crate::util::queue::Bounded;

/// A datagram for the side channel's socket.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SideDatagram {
    /// One peer, or else the match's group on the side port. Send both kinds from one socket,
    /// since that is where the answers go.
    pub to: Option<SocketAddrV4>,
    /// One GGMP message.
    pub bytes: Bytes,
}

#[derive(Debug)]
pub struct Outbox {
    pub client: ClientId,
    last_id: u32,
    /// Room for the longest line of chat to go to 63 players at once.
    queue: Bounded<SideDatagram, 512>,
}

impl Outbox {
    pub fn new(client: ClientId) -> Self {
        Self { client, last_id: 0, queue: Bounded::default() }
    }

    pub fn send_ggmp(&mut self, to: Option<SocketAddrV4>, message: &Message) {
        self.queue.push(SideDatagram { to, bytes: message.encode() });
    }

    /// Sends it once, and asks for no Ack.
    pub fn send(&mut self, to: Option<SocketAddrV4>, message: &SideMessage) {
        for body in message.encode().bodies(MessageId(self.last_id.wrapping_add(1))) {
            self.last_id = self.last_id.wrapping_add(1);
            let (client, id) = (self.client, MessageId(self.last_id));
            self.send_ggmp(to, &Message::Payload { client, id, wants_ack: false, body });
        }
    }

    pub fn pop(&mut self) -> Option<SideDatagram> {
        self.queue.pop()
    }
}
