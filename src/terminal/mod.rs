//! A terminal is a size, input events and a byte sink: a [`Device`]. [`run`] shows a [`Screen`] on one.
//!
//! Only `local.rs` knows of this process's stdin, stdout, signals and environment.

mod capabilities;
mod connection;
mod device;
mod event_loop;
mod frame;
mod input;
mod keyboard;
pub mod local;
mod modes;
mod pacer;
mod painter;
mod parser;
mod paste;
mod pen;
mod sequence;
#[cfg(test)]
pub mod testing;
#[cfg(windows)]
mod windows_keys;

pub use device::Device;
pub use event_loop::{Next, Screen, run};
pub use frame::compose;
pub use input::{Chord, Input, Key, KeyCode, KeyKind};
pub use keyboard::KeyboardLayout;
#[cfg(feature = "internals")]
pub use painter::Painter;
