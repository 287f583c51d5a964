//! When to send the next frame.
//!
//! That a write has returned says nothing: ssh and the kernel take megabytes, and deliver them
//! seconds later. So a status query follows each frame, and the terminal's replies serve as
//! acknowledgements. From them we learn the round trip and the link's speed, and start a frame
//! only when the link should have drained.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::appearance::FRAME;

/// The longest that one write should keep the link busy, and so delay the answer to a key.
const SLICE: Duration = Duration::from_millis(100);
/// The time of a smaller write is mostly jitter.
const LEAST_SAMPLE: usize = 2000;
/// The weight that the samples so far keep beside a new one.
const MEMORY: f32 = 0.75;
const MOST_IN_FLIGHT: usize = 16;
/// A reply that is this late is taken for lost.
const TIMEOUT: Duration = Duration::from_secs(5);

/// Tell it of each write and each reply. Add a query to a write when it says so.
#[derive(Debug)]
pub struct Pacer {
    state: State,
    /// The writes whose queries are unanswered, oldest first.
    in_flight: VecDeque<Write>,
    /// Written since the last query.
    unqueried: usize,
    round_trip: Option<Duration>,
    /// The recent samples, as the seconds that they took and their bytes.
    speed: Option<(f32, f32)>,
    last_reply: Instant,
    /// When the link should have sent all that it has.
    drained: Instant,
    /// After a timeout, a reply may belong to another query than we think.
    has_timed_out: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    New,
    /// One query went out at this time. Frames do not wait, since this terminal may answer none.
    Probing(Instant),
    Answering,
}

#[derive(Clone, Copy, Debug)]
struct Write {
    at: Instant,
    bytes: usize,
}

impl Pacer {
    pub fn new(now: Instant) -> Self {
        Self {
            state: State::New,
            in_flight: VecDeque::new(),
            unqueried: 0,
            round_trip: None,
            speed: None,
            last_reply: now,
            drained: now,
            has_timed_out: false,
        }
    }

    /// Says whether a query is to follow these `bytes`.
    pub fn handle_write(&mut self, now: Instant, bytes: usize) -> bool {
        if self.in_flight.front().is_some_and(|oldest| now >= oldest.at + TIMEOUT) {
            self.in_flight.clear();
            (self.state, self.has_timed_out) = (State::New, true);
        }
        self.handle_unqueried_write(now, bytes);
        match self.state {
            State::Probing(_) => return false,
            State::Answering if self.unqueried == 0 => return false,
            State::New => self.state = State::Probing(now),
            State::Answering => self.in_flight.push_back(Write { at: now, bytes: self.unqueried }),
        }
        self.unqueried = 0;
        true
    }

    /// For `bytes` that no query may follow. The next query acknowledges them too.
    pub fn handle_unqueried_write(&mut self, now: Instant, bytes: usize) {
        self.drained = self.drained.max(now) + self.time_for(bytes);
        self.unqueried = self.unqueried.saturating_add(bytes);
    }

    pub fn handle_reply(&mut self, now: Instant) {
        let write = match self.state {
            State::Probing(at) => Some(Write { at, bytes: 0 }),
            _ => self.in_flight.pop_front(),
        };
        let Some(Write { at, bytes }) = write else { return };
        if !self.has_timed_out {
            self.round_trip = Some(self.round_trip.map_or(now - at, |it| it.min(now - at)));
        }
        let round_trip = self.round_trip.unwrap_or_default();
        // Had the write been empty, its reply would have come then.
        let earliest = self.last_reply.max(at + round_trip);
        if bytes >= LEAST_SAMPLE {
            let (seconds, total) = self.speed.unwrap_or_default();
            let taken = now.saturating_duration_since(earliest).as_secs_f32();
            self.speed = Some((MEMORY * seconds + taken, MEMORY * total + bytes as f32));
        }
        (self.state, self.last_reply) = (State::Answering, now);
        let passed_link = at + (now - at).saturating_sub(round_trip);
        let rest = self.in_flight.iter();
        self.drained = rest.fold(passed_link, |free, it| free.max(it.at) + self.time_for(it.bytes));
    }

    /// The earliest time for the next frame, unless a reply comes first.
    pub fn ready_at(&self) -> Instant {
        let Some(oldest) = self.in_flight.front() else { return self.drained };
        // One round trip's worth, and one frame more, keeps the link busy.
        let older = self.in_flight.iter().rev().skip(1);
        let queued: Duration = older.map(|it| self.time_for(it.bytes).max(FRAME)).sum();
        let is_full = queued > self.round_trip.unwrap_or_default()
            || self.in_flight.len() >= MOST_IN_FLIGHT
            || self.speed.is_none();
        if is_full { oldest.at + TIMEOUT } else { self.drained }
    }

    /// Since when a reply has been owed.
    pub fn awaits_reply_since(&self) -> Option<Instant> {
        match self.state {
            State::Probing(at) => Some(at),
            _ => self.in_flight.back().map(|newest| newest.at),
        }
    }

    /// Infinite until it has been measured.
    pub fn bytes_per_second(&self) -> f32 {
        self.speed.map_or(f32::INFINITY, |(seconds, bytes)| bytes / seconds)
    }

    /// The bytes that one write should not go far beyond.
    pub fn budget(&self) -> usize {
        // A write that is too small to be a sample would never show that the link has recovered.
        ((self.bytes_per_second() * SLICE.as_secs_f32()) as usize).max(LEAST_SAMPLE)
    }

    /// How long the link should take to send so many `bytes`.
    pub fn time_for(&self, bytes: usize) -> Duration {
        Duration::from_secs_f32((bytes as f32 / self.bytes_per_second()).min(TIMEOUT.as_secs_f32()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: Duration = Duration::from_millis(1);

    /// A round trip of 100 ms and 100 kB a second, measured by 700 ms.
    fn measured(start: Instant) -> Pacer {
        let mut pacer = Pacer::new(start);
        assert!(pacer.handle_write(start, 40));
        pacer.handle_reply(start + 100 * MS);
        assert!(pacer.handle_write(start + 100 * MS, 50_000));
        pacer.handle_reply(start + 700 * MS);
        pacer
    }

    #[test]
    fn a_terminal_that_never_answers_is_asked_once_and_never_waited_for() {
        let start = Instant::now();
        let mut pacer = Pacer::new(start);
        for nth in 0..1000 {
            assert!(pacer.ready_at() <= start + nth * FRAME);
            assert_eq!(pacer.handle_write(start + nth * FRAME, 90_000), nth == 0);
        }
    }

    #[test]
    fn a_frame_waits_for_the_link_to_drain_and_a_third_for_a_reply() {
        let start = Instant::now();
        let (mut pacer, now) = (measured(start), start + 1000 * MS);
        assert!((9_990..10_010).contains(&pacer.budget()));
        pacer.handle_write(now, 15_000);
        assert!((pacer.ready_at() - now).abs_diff(150 * MS) < MS);
        pacer.handle_write(now + 150 * MS, 15_000);
        assert_eq!(pacer.ready_at(), now + TIMEOUT);
        pacer.handle_reply(now + 250 * MS);
        assert!((pacer.ready_at() - now).abs_diff(300 * MS) < MS);
    }

    #[test]
    fn a_terminal_that_stops_answering_gets_frames_again_at_the_old_speed() {
        let start = Instant::now();
        let mut pacer = measured(start);
        let send = |_| {
            let now = pacer.ready_at().max(start + 700 * MS);
            pacer.handle_write(now, 15_000);
            now
        };
        let times: Vec<Instant> = (0..6).map(send).collect();
        assert_eq!(times[2], times[0] + TIMEOUT);
        assert!((times[5] - times[2]).abs_diff(450 * MS) < MS);
    }
}
