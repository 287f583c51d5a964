//! The players on this machine. They share the side port, and the system gives a Lookup to only
//! one of them, so each must be able to answer for all.

use std::time::Instant;

use super::message::{Announcement, Preference};
use super::peers::RECENT;
use crate::queue::Bounded;

/// Each with the port that it sends from, and when it was heard.
#[derive(Debug, Default)]
pub struct Directory(Bounded<(u16, Announcement, Instant), 128>);

impl Directory {
    pub fn add(&mut self, now: Instant, port: u16, announcement: Announcement) {
        self.0.retain(|it| it.1.sender.node != announcement.sender.node);
        self.0.push((port, announcement, now));
    }

    /// Of equals `own` wins, since we know that it is alive.
    pub fn choose(
        &self,
        now: Instant,
        own: (u16, Announcement),
        wanted: Preference,
    ) -> (u16, Announcement) {
        let others = self.0.iter().filter(|it| now - it.2 < RECENT).map(|it| (it.0, it.1));
        let fit = |(_, it): &(u16, Announcement)| {
            let profile = it.profile;
            (
                it.sender.group.port() == wanted.port,
                profile.protocol == wanted.protocol,
                profile.is_playing,
            )
        };
        others.chain([own]).max_by_key(fit).unwrap_or(own)
    }
}
