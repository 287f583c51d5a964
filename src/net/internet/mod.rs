//! A match by invite, across the internet. `docs/internals/invites.md` gives the design and the
//! messages.
//!
//! Every process in the match keeps a QUIC connection to every other process (a full mesh). The
//! iroh library makes those connections: it dials a peer by its public key, finds a direct path
//! where it can, and otherwise goes through a *relay* server. In this folder a *member* is one such
//! process. It has one key, and may run several nodes, such as a player and its bots.
//!
//! The process's nodes plug into a [`Hub`](super::Hub), as they do offline. The gateway carries
//! that hub's datagrams to the other members, and brings the other members' datagrams into the hub.
//!
//! To read this folder, start with `membership.rs`, and go on to `rendezvous.rs` and `gateway.rs`.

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
