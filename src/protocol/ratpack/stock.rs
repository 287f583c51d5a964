//! Recognising the client of the protocol's authors, which exits where others would try again.

use super::{SEATS, Sequence};
use crate::game::PlayerId;
use crate::util::queue::Bounded;

/// It pads every datagram to this length. No message needs more than 53 bytes.
const PADDED_LENGTH: usize = 83;

/// It exits if this request of its own is turned down too.
pub const LAST_TRY: Sequence = Sequence(3);

/// The ids that we have lately heard from stock clients.
#[derive(Debug, Default)]
pub struct StockClients(Bounded<PlayerId, { 4 * SEATS }>);

impl StockClients {
    pub fn hear(&mut self, source: PlayerId, datagram: &[u8]) {
        if datagram.len() == PADDED_LENGTH && !self.contains(source) {
            self.0.push(source);
        }
    }

    pub fn contains(&self, id: PlayerId) -> bool {
        self.0.iter().any(|&known| known == id)
    }
}
