//! A match by invite: a full mesh of iroh connections, one key to a process.
//! `docs/internals/invites.md` gives the design and the messages.
//!
//! The process's nodes plug into a [`Hub`](super::Hub), as they do offline. The gateway carries that
//! hub's datagrams to the other processes, and theirs into it.

mod code;
mod endpoints;
mod frame;
mod gateway;
mod handshake;
mod identities;
mod members;
mod membership;
mod probe;
mod proxy;
mod relay;
mod remote;
mod rendezvous;
mod resolver;
mod roster;
mod threads;
mod trust;

pub use code::Code;
pub use identities::Identity;
pub use membership::{Membership, Options};
pub use probe::Probes;
pub use relay::Relays;
#[cfg(feature = "internals")]
pub use {super::dials::Distance, frame::Frame, members::RemoteMembers, roster::Roster};
