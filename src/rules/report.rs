//! What a member says of itself and of its match.

use std::time::Duration;

use super::Winner;
use crate::game::Team;

/// A player's own part in the match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Seat {
    /// Milliseconds since 1970, and later than those of all who were there before it.
    pub since: u64,
    pub team: Option<Team>,
    pub vote: Option<u8>,
}

/// How far the rounds have got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    pub number: u32,
    pub is_over: bool,
    /// Since the round began or, if it is over, since it ended.
    pub elapsed: Duration,
    /// The best final score that has been heard of.
    pub best: Option<Winner>,
}
