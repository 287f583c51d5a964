//! Rounds without a referee.
//!
//! Every node runs the clock, and reports carry its [`Progress`]. Two of those merge by taking the
//! further round, the further clock and the better winner. That gives the same result in any order
//! and however often, so all agree in the end, whoever leaves and whatever is lost.

use std::time::{Duration, Instant};

use super::{Goal, Progress, Round, Winner};

/// How long final scores are gossiped before a winner is named.
const TALLY: Duration = Duration::from_millis(1500);
/// From the end of a round to the start of the next. It outlasts every claim of a tag.
const INTERMISSION: Duration = Duration::from_secs(8);
/// A clock that leads ours by less than this is not worth a jump.
const SLACK: Duration = Duration::from_millis(20);

#[derive(Clone, Debug)]
pub struct Rounds {
    goal: Goal,
    /// As it stood at `as_of`.
    progress: Progress,
    as_of: Instant,
}

impl Rounds {
    pub fn new(now: Instant, goal: Goal, progress: Progress) -> Self {
        Self { goal, progress, as_of: now }
    }

    pub fn number(&self) -> u32 {
        self.progress.number
    }

    pub fn progress(&self, now: Instant) -> Progress {
        self.progress.after(now - self.as_of)
    }

    pub fn merge(&mut self, now: Instant, theirs: Progress) {
        let ours = self.progress(now);
        let stage = |it: Progress| (it.number, !it.is_waiting, it.is_over);
        if stage(theirs) > stage(ours) {
            (self.progress, self.as_of) = (theirs, now);
        } else if stage(theirs) == stage(ours) {
            if theirs.elapsed > ours.elapsed + SLACK {
                (self.progress.elapsed, self.as_of) = (theirs.elapsed, now);
            }
            theirs.best.into_iter().for_each(|candidate| self.nominate(candidate));
        }
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if !self.goal.is_endless() && self.ends().is_some_and(|ends| ends <= now) {
            self.advance(now);
        }
    }

    /// Ends the round, or the intermission.
    pub fn advance(&mut self, now: Instant) {
        let Progress { number, is_over, .. } = self.progress;
        let number = number.wrapping_add(is_over.into());
        self.progress =
            Progress { number, is_waiting: is_over, is_over: !is_over, ..Progress::default() };
        self.as_of = now;
    }

    /// Starts the clock of a round that waits.
    pub fn start(&mut self, now: Instant) {
        if std::mem::take(&mut self.progress.is_waiting) {
            self.as_of = now;
        }
    }

    /// Makes the round that is under way, or else the next, wait at its start.
    pub fn rewind(&mut self) {
        let number = self.progress.number.wrapping_add(self.progress.is_over.into());
        self.progress = Progress { number, ..Progress::FIRST };
    }

    pub fn is_tallying(&self, now: Instant) -> bool {
        self.progress.is_over && self.progress(now).elapsed < TALLY
    }

    pub fn view(&self, now: Instant) -> Option<Round> {
        let Progress { number, is_waiting, is_over, best, .. } = self.progress;
        let winner = best.filter(|_| is_over && !self.is_tallying(now));
        let round =
            Round { number, goal: self.goal, is_over, is_waiting, ends: self.ends(), winner };
        (!self.goal.is_endless()).then_some(round)
    }

    pub fn deadline(&self, now: Instant) -> Option<Instant> {
        let next = if self.is_tallying(now) { Some(self.when(TALLY)) } else { self.ends() };
        next.filter(|_| !self.goal.is_endless())
    }

    fn ends(&self) -> Option<Instant> {
        let round = self.goal.seconds.map(|seconds| Duration::from_secs(seconds.get().into()));
        let length = if self.progress.is_over { Some(INTERMISSION) } else { round };
        length.filter(|_| !self.progress.is_waiting).map(|length| self.when(length))
    }

    /// When the clock will show `elapsed`.
    pub fn when(&self, elapsed: Duration) -> Instant {
        self.as_of + elapsed.saturating_sub(self.progress.elapsed)
    }

    pub fn nominate(&mut self, candidate: Winner) {
        // The toss must fall the same way everywhere, but not favour one id in every round.
        let coin = (2 * u128::from(self.progress.number) + 1)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        let rank = |it: &Winner| (it.endurance, it.score, it.who.id.0.wrapping_mul(coin));
        let best = self.progress.best.get_or_insert(candidate);
        let is_tied = (best.endurance, best.score) == (candidate.endurance, candidate.score)
            && (best.is_tied || candidate.is_tied || best.who.id != candidate.who.id);
        if rank(&candidate) > rank(best) {
            *best = candidate;
        }
        best.is_tied |= is_tied;
    }
}
