//! Direct peers: unicast to each member whom multicast does not reach. `docs/internals/direct.md` gives the
//! messages and the reasons.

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
