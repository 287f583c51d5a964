//! Ma-Pan, the Mazewar protocol of Sining Ma and Tony Pan.
//!
//! Every message is one UDP datagram, multicast to all players. A newcomer asks nobody for a seat:
//! it announces itself, listens for a moment, and starts to play. Each player then keeps sending
//! its whole state, so the next datagram makes up for a lost one. It is the victim of a missile who
//! notices the hit, and the shooter confirms it.
//!
//! The codec is public. To speak the whole protocol, give a [`Node`](crate::Node)
//! [`Protocol::Mapan`](crate::Protocol::Mapan).
//!
//! ```
//! use mazewar::PlayerId;
//! use mazewar::mapan::{Body, Message};
//!
//! let goodbye = Message { source: PlayerId(7), sequence: 1, body: Body::Leave };
//! assert_eq!(Message::decode(&goodbye.encode()), Ok(goodbye));
//! ```

// To read the protocol, start with `codec` for the messages and `session` for joining. Then `play`
// has the match itself, `hits` the exchange that scores a tag, and `roster` the table of peers.
// `docs/internals/mapan.md` says what we do where the specification is open.
mod codec;
mod context;
mod hits;
mod play;
mod roster;
mod session;

use std::time::Duration;

pub use codec::{Body, DecodeError, Message};
pub(crate) use session::Mapan;

/// The UDP port that the client of the protocol's authors uses. The multicast group is the same as
/// Ratpack's.
pub const PORT: u16 = 5010;
/// The most players that a node keeps track of. The protocol itself has no limit.
pub const SEATS: usize = 64;
/// The longest name on the wire, in bytes.
pub const NAME_BYTES: usize = 20;

/// The longest gap between two KEEPALIVE messages, and the usual gap between two copies of a HIT.
pub(crate) const KEEPALIVE: Duration = Duration::from_millis(200);
