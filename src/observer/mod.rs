//! Following a match without a seat, from a socket or from a file.
//!
//! A [`Classifier`] picks our datagrams out of any traffic. Those of the game become [`Report`]s, which
//! are the same in every protocol. An [`Observer`] makes a picture of them, and a [`Referee`] a verdict.

mod beacons;
mod classifier;
mod decode;
pub mod diagnosis;
pub mod json;
mod match_state;
mod rat;
mod referee;
mod replay;
mod report;
mod survey;
mod timeline;

pub use classifier::{Classifier, Content, Venue};
pub use decode::decode;
pub use match_state::Observer;
pub use rat::{Presence, Rat};
pub use referee::{Finding, Referee, Statistics};
pub use replay::Replay;
pub use report::{Action, Report};
pub use survey::{Filter, Survey};
pub use timeline::Timeline;
