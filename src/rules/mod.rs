//! How a match is run. It knows no bytes and no socket.

mod goal;
mod modes;
mod proposal;
mod round;

pub use goal::Goal;
pub use modes::{Marker, Mode};
pub use proposal::{Announcement, Countdown, Proposal};
pub use round::{Round, Winner};
