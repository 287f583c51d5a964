//! What the referee knows of one player.

use std::sync::Arc;
use std::time::Duration;

use super::account::Account;
use super::conduct::Conduct;
use super::count::Count;
use super::income::Income;
use crate::game::{Fingerprint, Maze, Name, PlayerId, Who};
use crate::rules::Mode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statistics {
    pub who: Who,
    /// `None` for one who never played.
    pub score: Option<i32>,
    pub shots: u64,
    pub tags: u64,
    pub tagged: u64,
    pub received: u64,
    pub lost: u64,
}

#[derive(Debug)]
pub struct Record {
    pub statistics: Statistics,
    pub count: Count,
    pub conduct: Conduct,
    pub account: Account,
    pub income: Income,
    pub has_left: bool,
    pub last_gap: Option<Duration>,
    pub last_heard: Duration,
    /// `None` while we have yet to overhear it.
    pub maze: Option<Arc<Maze>>,
    pub setting: Option<Setting>,
    pub unsettled_until: Duration,
    /// Since when its own beacons have said that it is out.
    pub out_since: Option<Duration>,
}

/// What a player's latest beacon says of the match. When it changes, the rules start afresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    /// `None` for classic.
    pub maze: Option<Fingerprint>,
    pub has_maze: bool,
    pub round: u32,
    pub mode: Mode,
    pub is_over: bool,
}

impl Record {
    pub fn new(id: PlayerId, maze: Arc<Maze>) -> Self {
        let who = Who { id, name: Name::default() };
        Self {
            statistics: Statistics {
                who,
                score: None,
                shots: 0,
                tags: 0,
                tagged: 0,
                received: 0,
                lost: 0,
            },
            count: Count::default(),
            conduct: Conduct::default(),
            account: Account::default(),
            income: Income::default(),
            has_left: false,
            last_gap: None,
            last_heard: Duration::ZERO,
            maze: Some(maze),
            setting: None,
            unsettled_until: Duration::ZERO,
            out_since: None,
        }
    }

    pub fn lose_track(&mut self, time: Duration) {
        self.conduct.lose_track();
        self.account.lose_track(time);
    }
}
