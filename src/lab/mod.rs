//! `mazewar lab`: two real nodes on a simulated network, with a diagram of their datagrams.
//!
//! An [`Experiment`] holds the nodes, the network and the [`Diagram`]. A [`Scene`] is a script for
//! experiments, and a [`Playback`] carries it out. All of it runs on virtual time from fixed seeds,
//! so a scene is the same every time, and no socket is opened.

mod diagram;
mod experiment;
mod host;
mod label;
mod playback;
mod scenes;
mod script;
mod setup;
#[cfg(test)]
mod tests;
mod transcript;

pub use diagram::{Fate, Row};
pub use experiment::Experiment;
pub use playback::{Playback, Progress};
pub use scenes::SCENES;
pub use script::Scene;
pub use setup::{Peer, Rulebook};
pub use transcript::transcript;
