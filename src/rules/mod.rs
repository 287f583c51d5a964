//! How a match is run. It knows no bytes and no socket.

mod charter;
mod goal;
mod modes;
pub mod precedence;
mod proposal;
mod report;
mod round;
mod seniority;
pub mod teams;

pub use charter::Charter;
pub use goal::Goal;
pub use modes::{Marker, Mode};
pub use precedence::Priority;
pub use proposal::{Announcement, Countdown, Proposal};
pub use report::{Progress, Seat};
pub use round::{Round, Winner};
pub use seniority::Seniority;
