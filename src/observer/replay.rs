//! Any moment of a recorded match.
//!
//! A moment of a match depends on all the datagrams before it. To seek quickly, we use keyframes as
//! a video player does. One pass over the file leaves copies of the observer along the way. A seek
//! takes the last copy before its target, and reads on from there. The number of copies is limited,
//! so memory does not grow with the file.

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

/// When there are this many keyframes, we drop every second one, and take new ones half as often.
const MAX_KEYFRAMES: usize = 512;
/// When we have listed this many tags, we drop every second one.
const MAX_TAGS: usize = 1 << 16;
/// How many datagrams lie between two keyframes at first.
const FIRST_STRIDE: u64 = 1024;

/// A recorded match that can be shown at any moment.
///
/// [`open`](Self::open) it, [`go_to`](Self::go_to) a time, and then look at the
/// [`view`](Self::view).
#[derive(Debug)]
pub struct Replay<R> {
    timeline: Timeline<R>,
    /// The instant that stands for the start of the file. An observer needs an `Instant` for its
    /// clock, but the file's times are durations.
    epoch: Instant,
    pub length: Duration,
    /// When somebody is first seen in the maze.
    pub first_rat: Option<Duration>,
    /// The time and the shooter of each tag. For a very long file this is only a sample.
    pub tags: Vec<(Duration, PlayerId)>,
    /// The match as it stands at the end of the file.
    pub ending: Observer,
    /// The address of another match in the file, which is not shown.
    pub other_group: Option<SocketAddrV4>,
    keyframes: Vec<Keyframe>,
    /// The match as it stands at `position`.
    observer: Observer,
    position: Duration,
    /// A datagram that we have read from the timeline, but that is later than `position`.
    upcoming: Option<Datagram>,
    /// The timeline is at the place where `observer` left off. That is not so before the first
    /// seek, because the first pass leaves the timeline at the end of the file.
    is_cued: bool,
}

/// A place from which the file can be played without reading what comes before.
#[derive(Debug)]
struct Keyframe {
    time: Duration,
    mark: Mark,
    observer: Observer,
}

#[derive(Debug)]
struct Datagram {
    time: Duration,
    to: SocketAddrV4,
    content: Content,
}

impl<R: Read> Replay<R> {
    /// Reads the whole of `timeline`, and follows the first match on it. From time to time it calls
    /// `progress` with the number of bytes read.
    pub fn open(
        mut timeline: Timeline<R>,
        epoch: Instant,
        maze: Option<Arc<Maze>>,
        mut progress: impl FnMut(u64),
    ) -> Result<Self, CaptureError> {
        let start = timeline.mark();

        // The first datagram of the game tells us which match to follow. Beacons can come before
        // that datagram, so we set them aside until we have an observer to give them to.
        let mut early = Bounded::<Datagram, 256>::default();
        let group = loop {
            let (time, packet, content) = timeline.next()?.ok_or_else(|| timeline.no_match())?;
            let is_game = content.report().is_some();
            early.push(Datagram { time, to: packet.to, content });
            if is_game {
                break packet.to;
            }
        };

        let observer = Observer::new(epoch, group, maze);
        let keyframe = Keyframe { time: Duration::ZERO, mark: start, observer: observer.clone() };
        let mut replay = Self {
            timeline,
            epoch,
            length: Duration::ZERO,
            first_rat: None,
            tags: Vec::new(),
            ending: observer.clone(),
            other_group: None,
            keyframes: vec![keyframe],
            observer,
            position: Duration::ZERO,
            upcoming: None,
            is_cued: false,
        };

        while let Some(Datagram { time, to, content }) = early.pop() {
            replay.index(time, to, &content);
        }
        replay.index_rest_of_file(&mut progress)?;
        Ok(replay)
    }

    /// Reads to the end of the file, and leaves keyframes along the way.
    fn index_rest_of_file(&mut self, progress: &mut impl FnMut(u64)) -> Result<(), CaptureError> {
        let mut count = 0;
        let mut stride = FIRST_STRIDE;
        while let Some((time, packet, content)) = self.timeline.next()? {
            self.index(time, packet.to, &content);

            count += 1;
            if count % stride == 0 {
                let mark = self.timeline.mark();
                self.keyframes.push(Keyframe { time, mark, observer: self.ending.clone() });
                if self.keyframes.len() >= MAX_KEYFRAMES {
                    drop_every_second(&mut self.keyframes);
                    stride *= 2;
                }
                progress(self.timeline.bytes_read());
            }
        }
        Ok(())
    }

    /// Takes one datagram of the first pass, and notes what it tells us about the whole file.
    fn index(&mut self, time: Duration, to: SocketAddrV4, content: &Content) {
        let last_event_before = self.ending.log().next().map(|(number, ..)| number);
        self.ending.handle(self.epoch + time, to, content);

        if let Some((number, _, event)) = self.ending.log().next()
            && Some(number) != last_event_before
            && let Event::Game(GameEvent::Tag { shooter, .. }) = event
        {
            self.tags.push((time, shooter.id));
            if self.tags.len() >= MAX_TAGS {
                drop_every_second(&mut self.tags);
            }
        }

        if to != self.ending.group && content.report().is_some() {
            self.other_group = Some(to);
        }
        if self.first_rat.is_none() && self.ending.playing().next().is_some() {
            self.first_rat = Some(time);
        }
        self.length = time;
    }

    /// What the user should know about the file.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.timeline.warnings();
        if let Some(group) = self.other_group {
            let port = group.port();
            warnings.push(format!("it also holds a match on {group}; --port {port} chooses that"));
        }
        warnings
    }

    /// The match at the present position, and that position as a time on the observer's clock.
    pub fn view(&self) -> (&Observer, Instant) {
        (&self.observer, self.epoch + self.position)
    }
}

impl<R: Read + Seek> Replay<R> {
    /// Moves the position to `target`, forwards or backwards.
    pub fn go_to(&mut self, target: Duration) -> Result<(), CaptureError> {
        let target = target.min(self.length);

        // The first keyframe is at time zero, so there is always one at or before the target.
        let first_after = self.keyframes.partition_point(|keyframe| keyframe.time <= target);
        let keyframe = &self.keyframes[first_after - 1];

        // In ordinary playback we are already between that keyframe and the target.
        let can_read_on = self.is_cued && (keyframe.time..=target).contains(&self.position);
        if !can_read_on {
            self.timeline.rewind(&keyframe.mark)?;
            self.observer = keyframe.observer.clone();
            self.upcoming = None;
            self.is_cued = true;
        }

        while let Some(Datagram { time, to, content }) = self.next_until(target)? {
            self.observer.handle(self.epoch + time, to, &content);
        }

        self.position = target;
        self.observer.handle_timeout(self.epoch + target);
        self.observer.learn_from(&self.ending);
        Ok(())
    }

    /// The next datagram, unless it is later than `target`. A later datagram is kept for next time.
    fn next_until(&mut self, target: Duration) -> Result<Option<Datagram>, CaptureError> {
        if self.upcoming.is_none()
            && let Some((time, packet, content)) = self.timeline.next()?
        {
            self.upcoming = Some(Datagram { time, to: packet.to, content });
        }
        Ok(self.upcoming.take_if(|datagram| datagram.time <= target))
    }
}

/// Keeps the first item, the third, the fifth and so on.
fn drop_every_second<T>(items: &mut Vec<T>) {
    let mut is_kept = false;
    items.retain(|_| {
        is_kept = !is_kept;
        is_kept
    });
}
