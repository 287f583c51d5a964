//! GGMP: acknowledged messages over UDP. It knows nothing of Mazewar, and does no I/O.
//!
//! There are three layers, and each is usable alone:
//!
//! - [`Message`] is one datagram.
//! - An [`Endpoint`] exchanges [`Parcel`]s with one peer: it acknowledges, resends and gives up as
//!   GGMP's article on acknowledgements says.
//! - A [`Channel`] answers the two questions that the article leaves open: *events* arrive once and
//!   in order, and of *state* the newest wins.
//!
//! ```
//! use std::time::Instant;
//! use mazewar::ggmp::{Channel, ClientId, Parcel};
//!
//! let mut now = Instant::now();
//! let [mut alice, mut bob] = [1, 2].map(|id| Channel::new(ClientId::new(id), 0));
//! alice.send_event(now, Parcel::new(7, "hello")).unwrap();
//!
//! // The network loses the first try. 30 ms later there is a second.
//! while alice.poll_transmit().is_some() {}
//! now = alice.poll_timeout().unwrap();
//! alice.handle_timeout(now);
//! while let Some(message) = alice.poll_transmit() {
//!     bob.handle_message(now, message);
//! }
//! assert_eq!(bob.poll_received().unwrap().data, "hello");
//! ```

mod channel;
mod codec;
mod endpoint;
mod parcel;

pub use channel::Channel;
pub(crate) use codec::decode_unused;
pub use codec::{Action, Body, Chunk, ClientId, DecodeError, Message, MessageId};
pub use endpoint::{Endpoint, OnLoss, SendError};
pub(crate) use parcel::Assembler;
pub use parcel::Parcel;

/// The UDP port that GGMP names.
pub const PORT: u16 = 12358;
