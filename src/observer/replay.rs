//! Any moment of a recorded match.
//!
//! One pass over the file leaves copies of the observer along the way. To seek is to take the last
//! copy before the target and read on from there, so memory does not grow with the file.

use std::io::{Read, Seek};
use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::timeline::Mark;
use super::{Content, Observer, Timeline};
use crate::game::{GameEvent, Maze, PlayerId};
use crate::net::capture::CaptureError;
use crate::node::Event;
use crate::util::queue::Bounded;

/// When there are this many, every second one goes.
const MAX_CHECKPOINTS: usize = 512;
const MAX_TAGS: usize = 1 << 16;
/// In datagrams, at first.
const STRIDE: u64 = 1024;

#[derive(Debug)]
pub struct Replay<R> {
    timeline: Timeline<R>,
    /// What the start of the file is on the observer's clock.
    epoch: Instant,
    pub length: Duration,
    /// When somebody is first seen in the maze.
    pub first_rat: Option<Duration>,
    /// When each tag was, and whose. In a very long file, only a sample.
    pub tags: Vec<(Duration, PlayerId)>,
    /// The match as the file leaves it.
    pub ending: Observer,
    /// Other matches in the file, which are not shown.
    pub other_group: Option<SocketAddrV4>,
    checkpoints: Vec<(Duration, Mark, Observer)>,
    observer: Observer,
    position: Duration,
    /// Read from the timeline, but later than the position.
    upcoming: Option<(Duration, SocketAddrV4, Content)>,
    is_cued: bool,
}

impl<R: Read> Replay<R> {
    /// Reads the first match on `timeline`, and calls `progress` with the bytes read.
    pub fn open(
        mut timeline: Timeline<R>,
        epoch: Instant,
        maze: Option<Arc<Maze>>,
        mut progress: impl FnMut(u64),
    ) -> Result<Self, CaptureError> {
        let start = timeline.mark();
        // Beacons can come before the first datagram of the game, which is what names the match.
        let mut early = Bounded::<_, 256>::default();
        let group = loop {
            let (time, packet, content) = timeline.next()?.ok_or_else(|| timeline.no_match())?;
            let is_game = content.report().is_some();
            early.push((time, packet.to, content));
            if is_game {
                break packet.to;
            }
        };
        let observer = Observer::new(epoch, group, maze);
        let mut replay = Self {
            timeline,
            epoch,
            length: Duration::ZERO,
            first_rat: None,
            tags: Vec::new(),
            ending: observer.clone(),
            other_group: None,
            checkpoints: vec![(Duration::ZERO, start, observer.clone())],
            observer,
            position: Duration::ZERO,
            upcoming: None,
            is_cued: false,
        };
        while let Some((time, to, content)) = early.pop() {
            replay.index(time, to, &content);
        }
        let (mut count, mut stride) = (0, STRIDE);
        while let Some((time, packet, content)) = replay.timeline.next()? {
            replay.index(time, packet.to, &content);
            count += 1;
            if count % stride == 0 {
                replay.checkpoints.push((time, replay.timeline.mark(), replay.ending.clone()));
                stride <<= u8::from(thin(&mut replay.checkpoints, MAX_CHECKPOINTS));
                progress(replay.timeline.bytes_read());
            }
        }
        Ok(replay)
    }

    fn index(&mut self, time: Duration, to: SocketAddrV4, content: &Content) {
        let newest = |observer: &Observer| observer.log().next().map(|(nth, ..)| nth);
        let before = newest(&self.ending);
        self.ending.handle(self.epoch + time, to, content);
        if let Some((nth, _, Event::Game(GameEvent::Tag { shooter, .. }))) =
            self.ending.log().next()
            && Some(nth) != before
        {
            self.tags.push((time, shooter.id));
            thin(&mut self.tags, MAX_TAGS);
        }
        if to != self.ending.group && content.report().is_some() {
            self.other_group = Some(to);
        }
        self.first_rat = self.first_rat.or_else(|| self.ending.playing().next().map(|_| time));
        self.length = time;
    }

    pub fn warnings(&self) -> Vec<String> {
        let other = self
            .other_group
            .map(|it| format!("it also holds a match on {it}; --port {} chooses that", it.port()));
        self.timeline.warnings().into_iter().chain(other).collect()
    }

    /// The match at the position, and the position on that observer's clock.
    pub fn view(&self) -> (&Observer, Instant) {
        (&self.observer, self.epoch + self.position)
    }
}

impl<R: Read + Seek> Replay<R> {
    pub fn go_to(&mut self, target: Duration) -> Result<(), CaptureError> {
        let target = target.min(self.length);
        let after = self.checkpoints.partition_point(|&(time, ..)| time <= target);
        let (time, mark, observer) = &self.checkpoints[after - 1];
        if !self.is_cued || target < self.position || *time > self.position {
            self.timeline.rewind(mark)?;
            (self.observer, self.upcoming, self.is_cued) = (observer.clone(), None, true);
        }
        loop {
            if self.upcoming.is_none() {
                self.upcoming =
                    self.timeline.next()?.map(|(time, packet, content)| (time, packet.to, content));
            }
            let Some((time, to, content)) = self.upcoming.take_if(|(time, ..)| *time <= target)
            else {
                break;
            };
            self.observer.handle(self.epoch + time, to, &content);
        }
        self.position = target;
        self.observer.handle_timeout(self.epoch + target);
        self.observer.learn_from(&self.ending);
        Ok(())
    }
}

/// Drops every second item if there are `limit`, and says whether it did.
fn thin<T>(items: &mut Vec<T>, limit: usize) -> bool {
    let is_full = items.len() >= limit;
    if is_full {
        let mut keeps = [true, false].into_iter().cycle();
        items.retain(|_| keeps.next() == Some(true));
    }
    is_full
}
