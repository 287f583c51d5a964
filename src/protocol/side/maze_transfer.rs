//! Getting the charter's maze from those who have it, and giving it to those who have not.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::contacts::Contacts;
use super::members::Members;
use super::{Beacon, Outbox, SideMessage};
use crate::game::{Fingerprint, Maze};

/// Between requests. Each goes to the next player who has the maze.
const ASK_AGAIN: Duration = Duration::from_millis(400);
/// Between multicasts for onlookers and recordings. It is a little under two seconds, because it is
/// the next beacon that wakes us.
const MULTICAST: Duration = Duration::from_millis(1800);

#[derive(Debug, Default)]
pub struct MazeTransfer {
    /// The charter's, for those who ask.
    pub held: Option<Arc<Maze>>,
    wanted: Option<Wanted>,
    last_multicast: Option<Instant>,
}

#[derive(Clone, Copy, Debug)]
struct Wanted {
    maze: Fingerprint,
    since: Instant,
    requests: usize,
    next_request: Instant,
}

impl MazeTransfer {
    /// Asks for the maze, if our `own` beacon says that we lack it.
    pub fn fetch(
        &mut self,
        now: Instant,
        own: &Beacon,
        members: &Members,
        contacts: &mut Contacts,
    ) {
        let missing = own.report.charter.filter(|_| !own.has_maze).map(|it| it.maze);
        self.wanted = missing.map(|maze| {
            let fresh = Wanted { maze, since: now, requests: 0, next_request: now };
            self.wanted.filter(|it| it.maze == maze).unwrap_or(fresh)
        });
        let Some(wanted) = self.wanted.as_mut().filter(|it| it.next_request <= now) else { return };
        let has_it =
            |beacon: &Beacon| beacon.has_maze && beacon.report.charter.map(|it| it.maze) == missing;
        let holders =
            members.beacons(contacts).filter_map(|(client, it)| has_it(it).then_some(client));
        let holders: Vec<_> = holders.collect();
        let holder = holders.get(wanted.requests % holders.len().max(1));
        if let Some(holder) = holder.and_then(|&client| contacts.get_mut(client)) {
            // If its queue is full, the next request goes elsewhere.
            let _ = holder.channel.send_state(now, SideMessage::WantMaze.to_parcel());
        }
        (wanted.next_request, wanted.requests) = (now + ASK_AGAIN, wanted.requests + 1);
    }

    /// The lowest id does it. If two think that they are the one, no harm is done.
    pub fn multicast<'a>(
        &mut self,
        now: Instant,
        own: &Beacon,
        mut others: impl Iterator<Item = &'a Beacon>,
        outbox: &mut Outbox,
    ) {
        let goes_first = |other: &Beacon| {
            other.report.is_playing && other.has_maze && other.report.who.id < own.report.who.id
        };
        if let Some(maze) = self.held.as_deref().filter(|_| !own.is_in_classic)
            && self.last_multicast.is_none_or(|at| now - at >= MULTICAST)
            && !others.any(goes_first)
        {
            self.last_multicast = Some(now);
            outbox.send(None, &SideMessage::Maze(maze.clone()));
        }
    }

    pub fn wanted_since(&self) -> Option<Instant> {
        self.wanted.map(|it| it.since)
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.wanted.map(|it| it.next_request)
    }
}
