//! `mazewar serve`: each ssh guest gets an ordinary node, and the ordinary screens on a remote
//! terminal. `docs/ssh.md` is the reference.

mod admission;
mod authorized_keys;
mod bandwidth;
mod config;
mod connection;
mod delay;
mod elsewhere;
mod founder;
mod guest;
mod handler;
mod keys;
mod load;
mod negotiation;
mod offer;
mod rooms;
mod scores;
mod server;
mod shared;
mod terminal;

pub use authorized_keys::AuthorizedKeys;
pub use config::Config;
pub use keys::HostKeys;
pub use scores::Scores;
pub use server::{listen, serve};
