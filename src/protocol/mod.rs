//! Wire formats and state machines. Nothing here reads a clock or touches a socket.
//!
//! A match is played in one of two protocols, [`ratpack`] or [`mapan`]. Both carry only places,
//! shots and scores. Everything else, such as mazes and chat, travels on the [`side`] channel,
//! whose datagrams have the format of [`ggmp`].

pub mod ggmp;
mod kind;
pub mod mapan;
mod peers;
mod phase;
pub mod ratpack;
mod session;
pub mod side;

pub use kind::Protocol;
pub(crate) use peers::{SidePeer, SidePeers};
pub(crate) use phase::JoinStage;
pub use phase::{Outcome, Phase, Search};
pub(crate) use session::{Medium, ReportedHit, Session, World};
