//! A match that is followed from its datagrams, as they come.

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::spectator::Spectator;
use crate::appearance::Appearance;
use crate::game::Maze;
use crate::net::Packet;
use crate::observer::{Classifier, Observer};
use crate::screens::text;
use crate::terminal::Key;
use crate::util::clock;

/// How late a silent player's timeout may be shown.
const IDLE_FRAME: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub struct LiveMatch {
    pub observer: Observer,
    pub(in crate::screens) spectator: Spectator,
    classifier: Classifier,
}

impl From<Observer> for LiveMatch {
    fn from(observer: Observer) -> Self {
        let classifier = Classifier::new(Some(observer.group.port()));
        Self { observer, spectator: Spectator::directed(), classifier }
    }
}

impl LiveMatch {
    pub fn new(group: SocketAddrV4, maze: Option<Arc<Maze>>) -> Self {
        Observer::new(clock::now(), group, maze).into()
    }

    pub fn handle_packet(&mut self, now: Instant, packet: &Packet) {
        if let Some(content) = self.classifier.classify(packet) {
            self.observer.handle(now, packet.to, &content);
        }
    }

    /// Says whether the key was one of the spectator's.
    pub fn handle_key(&mut self, key: Key) -> bool {
        self.spectator.handle_key(key, &self.observer)
    }

    /// Gives the time of the frame after this one, if no datagram comes before.
    pub fn prepare_frame(&mut self, now: Instant, appearance: Appearance) -> Instant {
        self.observer.handle_timeout(now);
        self.spectator.follow(&self.observer, now);
        let tick = self.observer.state.round.and_then(|round| text::next_second(round.ends?, now));
        let change = self.spectator.next_change(&self.observer, now, appearance);
        tick.into_iter().chain(change).fold(now + IDLE_FRAME, Instant::min)
    }
}
