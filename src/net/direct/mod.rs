//! Direct peers: a unicast copy of each datagram for every member whom our multicast does not
//! reach.
//!
//! Much Wi-Fi drops multicast, and routers do not pass it on. Start reading at `mesh.rs`, which
//! decides who gets copies and does no I/O. `transport.rs` connects the mesh to the sockets, and
//! `lookup.rs` is the first step of `mazewar join HOST`.
//!
//! `docs/internals/direct.md` gives the messages and the reasons for them.

mod directory;
mod greeter;
mod lookup;
mod mesh;
mod message;
mod peers;
mod scope;
#[cfg(test)]
mod tests;
mod transport;

pub use lookup::{Query, look_up};
pub use message::{Member, Message};
pub(super) use transport::Direct;
#[cfg(feature = "internals")]
pub use {mesh::Mesh, message::NodeId, scope::Scope};
