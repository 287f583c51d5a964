//! The queue of datagrams that the side channel wants to send.

use std::net::SocketAddrV4;

use bytes::Bytes;

use super::SideMessage;
use crate::protocol::ggmp::{ClientId, Message, MessageId};
use crate::util::queue::Bounded;

/// A datagram for the side channel's socket.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SideDatagram {
    /// The peer to unicast to. If it is `None`, multicast to the match's group on the side port.
    /// Send both kinds from the same socket, because peers answer to the address that our datagrams
    /// come from.
    pub to: Option<SocketAddrV4>,
    /// One GGMP message.
    pub bytes: Bytes,
}

#[derive(Debug)]
pub struct Outbox {
    /// Our own GGMP client id.
    pub client: ClientId,
    /// The id of the last message that [`send`](Self::send) queued. Each channel numbers its own
    /// messages.
    last_id: u32,
    /// It has room for the longest line of chat to go to 63 players at once.
    queue: Bounded<SideDatagram, 512>,
}

impl Outbox {
    pub fn new(client: ClientId) -> Self {
        Self { client, last_id: 0, queue: Bounded::default() }
    }

    /// Queues a finished GGMP message for the peer `to`, or for multicast if `to` is `None`.
    pub fn send_ggmp(&mut self, to: Option<SocketAddrV4>, message: &Message) {
        self.queue.push(SideDatagram { to, bytes: message.encode() });
    }

    /// Sends `message` once, and asks for no Ack. It is multicast if `to` is `None`.
    pub fn send(&mut self, to: Option<SocketAddrV4>, message: &SideMessage) {
        let first_id = MessageId(self.last_id.wrapping_add(1));
        for body in message.encode().bodies(first_id) {
            self.last_id = self.last_id.wrapping_add(1);
            let id = MessageId(self.last_id);
            let payload = Message::Payload { client: self.client, id, wants_ack: false, body };
            self.send_ggmp(to, &payload);
        }
    }

    pub fn pop(&mut self) -> Option<SideDatagram> {
        self.queue.pop()
    }
}
