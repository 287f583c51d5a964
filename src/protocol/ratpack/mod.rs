//! Ratpack v0.1, by Ahmed Aljunied and Mansoor Malik: Mazewar for eight over UDP multicast.
//!
//! There is no server, and every player receives every message. A newcomer asks to join, and each
//! player must accept it. Each player then sends its own place and score, on every move and once a
//! second. A shooter who sees its missile hit claims the tag, and the victim accepts or rejects
//! that.
//!
//! The codec is public. To speak the whole protocol, use a [`Node`](crate::Node).
//!
//! ```
//! use mazewar::PlayerId;
//! use mazewar::ratpack::{BROADCAST, Body, Message, Sequence};
//!
//! let goodbye = Message {
//!     source: PlayerId(7),
//!     destination: BROADCAST,
//!     sequence: Sequence(1),
//!     body: Body::LeaveGameRequest,
//! };
//! assert_eq!(Message::decode(&goodbye.encode()), Ok(goodbye));
//! ```

// To read the protocol, start with `codec` for the messages and `session` for a node's life. Each
// handshake has an asking side and an answering side:
//
//   join    `search/` asks, and `play/admission.rs` answers
//   tag     `claims.rs` asks, and `play/shots.rs` answers from `ledger.rs`
//   leave   `leave.rs` asks, and `play/members.rs` answers
//
// `recovery/` mends the faults that would end the game by the letter of the specification.
// `docs/internals/ratpack.md` says what we do where the specification is open.
mod backoff;
mod claims;
mod codec;
mod context;
mod held_seat;
mod leave;
mod ledger;
mod play;
mod recovery;
mod roster;
mod search;
mod session;
mod stock;
mod timing;

use std::net::Ipv4Addr;

pub(crate) use codec::MAGIC;
pub use codec::{BROADCAST, Body, DecodeError, JoinCode, Message, Sequence, Verdict};
pub(crate) use session::Ratpack;
pub(crate) use timing::HEARTBEAT;

/// The multicast group that the specification names.
pub const GROUP: Ipv4Addr = Ipv4Addr::new(224, 1, 1, 1);
/// The UDP port that the specification names.
pub const PORT: u16 = 5016;
/// The most players in one match.
pub const SEATS: usize = 8;
