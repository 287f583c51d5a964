//! The players on this machine, in all of its matches.
//!
//! They share the side port, and the system delivers a Lookup to only one of them. So each player
//! collects the Announcements of the others, and can answer for all.

use std::time::Instant;

use super::message::{Announcement, Preference};
use super::peers::RECENT;
use crate::util::queue::Bounded;

/// The latest Announcement of each player on this machine.
#[derive(Debug, Default)]
pub struct Directory(Bounded<Entry, 128>);

#[derive(Debug)]
struct Entry {
    /// The port that the player sends from.
    port: u16,
    announcement: Announcement,
    heard: Instant,
}

impl Directory {
    /// Notes an Announcement that came from `port`, in place of any earlier one of the same node.
    pub fn add(&mut self, now: Instant, port: u16, announcement: Announcement) {
        self.0.retain(|entry| entry.announcement.sender.node != announcement.sender.node);
        self.0.push(Entry { port, announcement, heard: now });
    }

    /// Chooses the player to name in the Answer to a Lookup, and returns its port and Announcement.
    /// `own` is the same pair for our own player.
    ///
    /// The wanted port counts most, then the wanted protocol, and then having a seat. In a tie our
    /// own player wins, because we know that it is alive.
    pub fn choose(
        &self,
        now: Instant,
        own: (u16, Announcement),
        wanted: Preference,
    ) -> (u16, Announcement) {
        let recent = self.0.iter().filter(|entry| now - entry.heard < RECENT);
        let others = recent.map(|entry| (entry.port, entry.announcement));

        // Of several equal items, `max_by_key` returns the last.
        let best = others.chain([own]).max_by_key(|(_, Announcement { sender, profile })| {
            let has_port = sender.group.port() == wanted.port;
            let has_protocol = profile.protocol == wanted.protocol;
            (has_port, has_protocol, profile.is_playing)
        });
        best.unwrap_or(own)
    }
}
