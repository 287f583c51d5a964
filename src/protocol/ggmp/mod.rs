//! GGMP is a general format for game messages over UDP, with optional acknowledgements (Acks). This
//! module knows nothing of Mazewar, and does no I/O.
//!
//! There are three layers, and each can be used alone:
//!
//! - A [`Message`] is one datagram.
//! - An [`Endpoint`] exchanges [`Parcel`]s with one peer. A parcel may take several datagrams. The
//!   endpoint acknowledges, resends and gives up as GGMP's article on acknowledgements says.
//! - A [`Channel`] adds two guarantees that the article leaves open. A parcel that is sent as an
//!   *event* arrives once and in order. Among parcels that are sent as *state*, the newest wins.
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

/// The UDP port that GGMP's specification names.
pub const PORT: u16 = 12358;
