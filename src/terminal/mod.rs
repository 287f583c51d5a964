//! A terminal is a size, input events and a byte sink: a [`Device`]. [`run`] shows a [`Screen`] on one.
//!
//! Only `local/` knows of this process's stdin, stdout, signals and environment.

mod capabilities;
mod connection;
mod device;
mod event_loop;
mod frame;
mod images;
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
mod wheel;
#[cfg(any(windows, test))]
mod windows_keys;

pub use capabilities::Capabilities;
pub use connection::Effect;
pub use device::{Device, Event};
pub use event_loop::{Next, Screen, run};
pub use frame::compose;
pub use images::Image;
pub use input::{Chord, Input, Key, KeyCode, KeyKind};
pub use keyboard::KeyboardLayout;
pub use modes::InputModes;
pub use painter::WRAPPED;
pub use parser::is_only_replies;
#[cfg(feature = "internals")]
pub use {images::Images, painter::Painter, parser::Parsed, parser::Parser, paste::PasteDetector};
