//! Following a match without a seat, from a socket or from a file.
//!
//! A [`Classifier`] picks Mazewar's datagrams out of any traffic. Each datagram of the game becomes
//! a [`Report`], which looks the same for Ratpack and for Ma-Pan. From those reports and the side
//! channel's messages, an [`Observer`] builds a picture of the match, and a [`Referee`] finds out
//! who departs from the specification.
//!
//! A [`Survey`] feeds observers from the network. A [`Timeline`] reads a capture file, and a
//! [`Replay`] seeks in that file.
//!
//! `docs/internals/glossary.md` defines *onlooker*, *seat*, *side channel*, *beacon* and *venue*.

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
