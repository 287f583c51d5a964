//! A match by invite: a full mesh of iroh connections, one endpoint to a process.
//! `docs/internals/invites.md` gives the design and the messages.
//!
//! The process's nodes plug into a [`Hub`](super::Hub), as they do offline. The gateway carries that
//! hub's datagrams to the other processes, and theirs into it.

mod code;
mod frame;
mod gateway;
mod handshake;
mod identities;
mod membership;
mod relay;
mod remote;
mod rendezvous;
mod roster;

pub use code::Code;
pub use identities::Identity;
pub use membership::{Membership, Options};
pub use relay::Relay;
