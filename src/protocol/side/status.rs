//! What a node gives the side channel to publish.

use std::sync::Arc;
use std::time::Duration;

use crate::game::{Maze, PlayerId, Who};
use crate::rules::MemberReport;

/// What our node has to say about itself and its match. The side channel makes our beacon and our
/// mentions from it.
#[derive(Debug)]
pub(crate) struct Status<'a> {
    pub report: MemberReport,
    /// The members who have a rat in our maze.
    pub rivals: Vec<PlayerId>,
    /// The players who cannot hear us, and whom our own player has already been told about.
    pub deaf: &'a [Who],
    /// The charter's maze, if we have it.
    pub maze: Option<Arc<Maze>>,
    /// Whether our rat is in the `classic` maze, whichever maze the charter names.
    pub is_in_classic: bool,
    /// How long we have been without a seat.
    pub waited: Duration,
    pub asks: Asks,
    /// Whether to repeat the beacon at the fastest pace, as we do while a round's scores are
    /// tallied.
    pub is_urgent: bool,
}

/// The members that our beacon asks to send their own beacons now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Asks {
    Nobody,
    /// The members whose beacons we have not heard, and who do not count as plain yet.
    Unheard,
    Everybody,
}
