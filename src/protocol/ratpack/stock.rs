//! Recognising the *stock client*, which is the client that the protocol's authors wrote.
//!
//! It exits where other clients would try again, so we treat it with special care. "Sparing a stock
//! client" in `docs/internals/recovery.md` lists its weaknesses, and what we do about each.

use super::{SEATS, Sequence};
use crate::game::PlayerId;
use crate::util::queue::Bounded;

/// The stock client pads every datagram to this length. That gives it away, since no message needs
/// more than 53 bytes.
const PADDED_LENGTH: usize = 83;

/// The sequence number of a stock client's third JoinGameRequest. The client exits if that request
/// fails too.
pub const LAST_TRY: Sequence = Sequence(3);

/// The ids of the stock clients that we have heard lately.
#[derive(Debug, Default)]
pub struct StockClients(Bounded<PlayerId, { 4 * SEATS }>);

impl StockClients {
    /// Notes `source` as a stock client if its `datagram` has the stock client's length.
    pub fn hear(&mut self, source: PlayerId, datagram: &[u8]) {
        if datagram.len() == PADDED_LENGTH && !self.contains(source) {
            self.0.push(source);
        }
    }

    pub fn contains(&self, id: PlayerId) -> bool {
        self.0.iter().any(|&known| known == id)
    }
}
