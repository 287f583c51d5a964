//! What the referee knows of one player.

use std::sync::Arc;
use std::time::Duration;

use super::account::Account;
use super::conduct::Conduct;
use super::count::Count;
use super::income::Income;
use crate::game::{Fingerprint, Maze, Name, PlayerId, Who};
use crate::rules::Mode;

/// One player's figures in the referee's report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Statistics {
    pub who: Who,
    /// The last score that the player announced. `None` if the player never played.
    pub score: Option<i32>,
    pub shots: u64,
    /// How often the player has tagged somebody.
    pub tags: u64,
    /// How often the player has been tagged.
    pub tagged: u64,
    /// How many of the player's datagrams we have heard.
    pub received: u64,
    /// How many of the player's datagrams we have missed, going by their sequence numbers.
    pub lost: u64,
}

#[derive(Debug)]
pub struct Record {
    pub statistics: Statistics,
    pub count: Count,
    pub conduct: Conduct,
    pub account: Account,
    pub income: Income,
    /// The player has said goodbye, and has not come back since.
    pub has_left: bool,
    /// When we last noticed that we had missed some of the player's datagrams.
    pub last_gap: Option<Duration>,
    pub last_heard: Duration,
    /// The maze that the player is in. `None` while we have yet to overhear that maze, or while the
    /// player itself waits for it.
    pub maze: Option<Arc<Maze>>,
    pub setting: Option<Setting>,
    /// The setting has just changed. Until this time, datagrams from before the change may still
    /// arrive, so we do not blame the player for anything that the change could explain.
    pub unsettled_until: Duration,
    /// Since when the player's own beacons have said that it is out.
    pub out_since: Option<Duration>,
}

/// What a player's latest beacon says of the match. A change here can move the player's rat and
/// reset its score, so the referee's checks then start afresh.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    /// `None` stands for `classic`.
    pub maze: Option<Fingerprint>,
    /// Whether the player has received the charter's maze.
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

    /// Takes the player's next position, missile and score on trust, because we may have missed
    /// what led up to them.
    pub fn lose_track(&mut self, time: Duration) {
        self.conduct.lose_track();
        self.account.lose_track(time);
    }
}
