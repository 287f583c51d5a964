//! The players on this machine. They share the side port, and the system gives a Lookup to only
//! one of them, so each must be able to answer for all.

use std::time::Instant;

use super::message::{Announcement, Preference};
use super::peers::RECENT;
use crate::util::queue::Bounded;

/// Each with the port that it sends from, and when it was heard.
#[derive(Debug, Default)]
pub struct Directory(Bounded<(u16, Announcement, Instant), 128>);

impl Directory {
    pub fn add(&mut self, now: Instant, port: u16, announcement: Announcement) {
        self.0.retain(|(_, known, _)| known.sender.node != announcement.sender.node);
        self.0.push((port, announcement, now));
    }

    /// Of equals `own` wins, since we know that it is alive.
    pub fn choose(
        &self,
        now: Instant,
        own: (u16, Announcement),
        wanted: Preference,
    ) -> (u16, Announcement) {
        let recent = self.0.iter().filter(|(.., heard)| now - *heard < RECENT);
        let others = recent.map(|&(port, announcement, _)| (port, announcement));
        let fit = |&(_, Announcement { sender, profile }): &(u16, Announcement)| {
            let has_port = sender.group.port() == wanted.port;
            (has_port, profile.protocol == wanted.protocol, profile.is_playing)
        };
        others.chain([own]).max_by_key(fit).unwrap_or(own)
    }
}
