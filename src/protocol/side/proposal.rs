//! Changing the maze, the mode or the rounds of a match that is under way.
//!
//! The *leader* is the person who has been in the match longest. It counts down in everybody's
//! sight, and then revises the charter, which spreads as any charter does.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Buf;

use super::{Countdown, Goal, Proposal, SideChannel, SideEvent, SideMessage};
use crate::game::{Game, Maze, Who};
use crate::rules::{Announcement, Mode, Progress};

pub const COUNTDOWN: Duration = Duration::from_secs(3);
const REPEAT: Duration = Duration::from_millis(250);

/// Our own countdown.
#[derive(Debug)]
pub struct Pending {
    maze: Arc<Maze>,
    countdown: Countdown,
    next_copy: Instant,
}

impl Pending {
    pub fn deadline(&self) -> Instant {
        self.next_copy.min(self.countdown.ends)
    }
}

impl SideChannel {
    pub fn propose(&mut self, now: Instant, proposal: Proposal, game: &Game) {
        self.settled = None;
        if self.outcome.leader != Some(game.me) {
            self.events.push(SideEvent::NotLeader(self.outcome.leader));
            return;
        }
        // A second wish adds to one that is still being counted down.
        let (maze, mode, goal) = match self.pending.take() {
            Some(Pending { maze, countdown, .. }) => (maze, countdown.mode, countdown.goal),
            None => (
                Arc::clone(self.settings.maze().unwrap_or(&game.maze)),
                Mode::from_code(self.settings.mode).unwrap_or_default(),
                self.settings.goal(),
            ),
        };
        let maze = proposal.maze.unwrap_or(maze);
        let countdown = Countdown {
            ends: now + COUNTDOWN,
            maze: maze.title(),
            mode: proposal.mode.unwrap_or(mode),
            goal: proposal.goal.unwrap_or(goal),
        };
        self.hear_countdown(countdown);
        self.pending = Some(Pending { maze, countdown, next_copy: now });
    }

    /// Copies of one countdown differ a little in their ends, and only the first is news.
    pub(super) fn hear_countdown(&mut self, countdown: Countdown) {
        if self.outcome.countdown.is_none_or(|old| Countdown { ends: old.ends, ..countdown } != old)
        {
            self.outcome.countdown = Some(countdown);
            self.events.push(SideEvent::Countdown(countdown));
        }
    }

    pub(super) fn count_down(&mut self, now: Instant) {
        self.outcome.countdown.take_if(|it| it.ends <= now);
        if let Some(Pending { maze, countdown, .. }) =
            self.pending.take_if(|it| it.countdown.ends <= now)
        {
            let progress = Progress {
                number: self.settings.rounds.number().wrapping_add(1),
                ..Progress::default()
            };
            self.revise(now, maze, countdown.goal, countdown.mode as u8, progress);
        } else if let Some(pending) = self.pending.as_mut().filter(|it| it.next_copy <= now) {
            pending.next_copy = now + REPEAT;
            let Countdown { ends, maze, mode, goal } = pending.countdown;
            let next = Announcement { left: ends - now, maze, mode, goal };
            self.outbox.send(None, &SideMessage::Countdown(next));
        }
    }

    pub(super) fn revise(
        &mut self,
        now: Instant,
        maze: Arc<Maze>,
        goal: Goal,
        mode: u8,
        progress: Progress,
    ) {
        if self.settings.charter.is_none() {
            self.found(now, Arc::clone(&maze));
        }
        self.settings.revise(now, maze, goal, mode, progress);
    }

    pub(super) fn find_leader(&self, me: Who) -> Option<Who> {
        let others = self
            .beacons()
            .filter(|it| it.is_playing)
            .filter_map(|it| Some((it.extension?.seat.since, it.who)));
        let people = others.chain([(self.seat.since, me)]).filter(|it| !it.1.name.is_bot());
        people.min_by_key(|&(since, who)| (since, who.id)).map(|it| it.1)
    }
}
