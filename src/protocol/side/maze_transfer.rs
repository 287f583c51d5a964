//! Fetches the match's maze from the members who have it, and offers it to onlookers.
//!
//! The charter names its maze only by a fingerprint, so a joiner may lack the maze itself. The
//! joiner sends a WantMaze to one member after another, round robin, until a member answers with
//! the maze. Onlookers do not ask, so one member also multicasts the maze every two seconds.
//!
//! With each new beacon of ours, set [`MazeTransfer::held`], and then call [`MazeTransfer::fetch`]
//! and [`MazeTransfer::multicast`]. `docs/internals/glossary.md` defines *charter*, *beacon* and
//! *onlooker*.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::contacts::Contacts;
use super::members::Members;
use super::{Beacon, Outbox, SideMessage};
use crate::game::{Fingerprint, Maze};
use crate::protocol::ggmp::ClientId;

/// The time between our requests. Each request goes to the next member who has the maze.
const ASK_AGAIN: Duration = Duration::from_millis(400);
/// The least time between multicasts for onlookers and recordings. These have no timer of their
/// own, and go out when the beacon's timer wakes us. So this is a little under two seconds, in
/// order to have run out by the second beacon.
const MULTICAST: Duration = Duration::from_millis(1800);

#[derive(Debug, Default)]
pub struct MazeTransfer {
    /// The charter's maze, if we have it. We send it to members who ask.
    pub held: Option<Arc<Maze>>,
    wanted: Option<Wanted>,
    last_multicast: Option<Instant>,
}

/// A maze that we lack and are asking for.
#[derive(Clone, Copy, Debug)]
struct Wanted {
    maze: Fingerprint,
    since: Instant,
    /// How many requests have been due so far. It picks the member to ask next.
    requests: usize,
    next_request: Instant,
}

impl MazeTransfer {
    /// Asks a member for the charter's maze, if our `own` beacon says that we lack it and a request
    /// is due.
    pub fn fetch(
        &mut self,
        now: Instant,
        own: &Beacon,
        members: &Members,
        contacts: &mut Contacts,
    ) {
        let missing = match own.report.charter {
            Some(charter) if !own.has_maze => charter.maze,
            _ => {
                self.wanted = None;
                return;
            }
        };

        // Start afresh if the charter now names a different maze.
        let wanted = match &mut self.wanted {
            Some(wanted) if wanted.maze == missing => wanted,
            other => {
                other.insert(Wanted { maze: missing, since: now, requests: 0, next_request: now })
            }
        };
        if now < wanted.next_request {
            return;
        }

        let holders = holders_of(missing, members, contacts);
        if !holders.is_empty()
            && let Some(holder) = contacts.get_mut(holders[wanted.requests % holders.len()])
        {
            // If the queue to this holder is full, the next request goes to the next holder anyway.
            let _ = holder.channel.send_state(now, SideMessage::WantMaze.to_parcel());
        }
        wanted.next_request = now + ASK_AGAIN;
        wanted.requests += 1;
    }

    /// Multicasts the maze if that is due, and is our job. The job falls to the player with the lowest
    /// id among those who have the maze. If two players both take it on, no harm is done.
    pub fn multicast<'a>(
        &mut self,
        now: Instant,
        own: &Beacon,
        mut others: impl Iterator<Item = &'a Beacon>,
        outbox: &mut Outbox,
    ) {
        let Some(maze) = self.held.as_deref() else { return };
        let is_due = self.last_multicast.is_none_or(|at| now - at >= MULTICAST);
        // Everybody knows `classic` already.
        if own.is_in_classic || !is_due {
            return;
        }

        let goes_before_us = |other: &Beacon| {
            other.report.is_playing && other.has_maze && other.report.who.id < own.report.who.id
        };
        if others.any(goes_before_us) {
            return;
        }

        self.last_multicast = Some(now);
        outbox.send(None, &SideMessage::Maze(maze.clone()));
    }

    /// Since when we have been asking for the maze that we lack.
    pub fn wanted_since(&self) -> Option<Instant> {
        self.wanted.map(|wanted| wanted.since)
    }

    /// When our next request is due.
    pub fn deadline(&self) -> Option<Instant> {
        self.wanted.map(|wanted| wanted.next_request)
    }
}

/// The members whose beacons say that they can send `maze`.
fn holders_of(maze: Fingerprint, members: &Members, contacts: &Contacts) -> Vec<ClientId> {
    let has_maze = |beacon: &Beacon| {
        beacon.has_maze && beacon.report.charter.is_some_and(|charter| charter.maze == maze)
    };
    members
        .beacons(contacts)
        .filter(|(_, beacon)| has_maze(beacon))
        .map(|(client, _)| client)
        .collect()
}
