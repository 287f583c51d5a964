//! The screens: play, watch, replay, the ladder and the lab. Each is a state, with input in and a frame out.

#[cfg(feature = "internals")]
pub mod bench;
mod keymap;
pub mod lab;
pub mod ladder;
mod namesakes;
pub mod play;
pub mod replay;
mod standings;
mod text;
pub mod watch;
pub(crate) mod widgets;

pub use keymap::Keymap;
