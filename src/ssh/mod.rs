//! `mazewar serve`: each ssh guest gets an ordinary node, and the ordinary screens on a remote
//! terminal. `docs/ssh.md` is the reference.

mod admission;
mod config;
mod connection;
mod delay;
mod guest;
mod handler;
mod keys;
mod rooms;
mod server;
mod shared;
mod terminal;

pub use config::Config;
pub use keys::{load_authorized_keys, load_host_key};
pub use server::{listen, serve};
