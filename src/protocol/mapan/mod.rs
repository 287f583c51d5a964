//! The Mazewar protocol of Sining Ma and Tony Pan: no seats, no handshake, and the victim sees the hit.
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

mod codec;
mod context;
mod hits;
mod play;
mod roster;
mod session;

use std::time::Duration;

pub use codec::{Body, DecodeError, Message};
pub(crate) use session::Mapan;

/// The UDP port of its authors' client. The group is Ratpack's.
pub const PORT: u16 = 5010;
/// The most players that a node keeps track of. The protocol itself has no limit.
pub const SEATS: usize = 64;
/// The longest name on the wire, in bytes.
pub const NAME_BYTES: usize = 20;

/// The longest gap between two KEEPALIVE messages, and the gap between two copies of a HIT.
pub(crate) const KEEPALIVE: Duration = Duration::from_millis(200);
