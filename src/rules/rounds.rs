//! Rounds without a referee.
//!
//! Every node runs its own clock for the round, and reports its [`Progress`]. A node merges
//! another's progress into its own by taking the later round, the further clock and the better
//! result. The outcome is the same in whatever order and however often reports are merged, as in a
//! *CRDT*. So all nodes agree in the end, whoever leaves and whichever reports are lost.

use std::time::{Duration, Instant};

use super::round::{INTERMISSION, SET_INTERMISSION};
use super::teams::TeamScores;
use super::{Goal, Progress, ResultReport, Round, Winner};

/// How long the players exchange their final scores before a winner is named.
const TALLY: Duration = Duration::from_millis(1500);
/// The least time from the last key press on the champion's screen to the start of the next set.
const LAST_CALL: Duration = Duration::from_secs(3);
/// If another member's clock leads ours by less than this, it is not worth making our clock jump.
const SLACK: Duration = Duration::from_millis(20);

/// Our copy of the match's progress, with a running clock.
///
/// A round waits until [`start`](Self::start) is called. It then runs until its time is up, or
/// until a player finds it decided and calls [`advance`](Self::advance). After the intermission,
/// the next round waits in its turn. Call [`merge`](Self::merge) for each report, and
/// [`handle_timeout`](Self::handle_timeout) at the [`deadline`](Self::deadline).
#[derive(Clone, Debug)]
pub struct Rounds {
    goal: Goal,
    /// The progress as it stood at the time `as_of`.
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

    /// Merges another member's progress into ours.
    pub fn merge(&mut self, now: Instant, theirs: Progress) {
        let ours = self.progress(now);

        // Stages are ordered by the round's number, and within a round as waiting, running, over.
        let stage = |progress: Progress| (progress.number, !progress.is_waiting, progress.is_over);
        let is_member_ahead = stage(theirs) > stage(ours)
            || (stage(theirs) == stage(ours) && theirs.elapsed > ours.elapsed + SLACK);
        if is_member_ahead {
            self.progress = theirs;
            self.as_of = now;
        }

        // The later end of a set holds. But a round that has not ended cannot have ended a set.
        let is_possible = i64::from(theirs.set_ended_with) <= theirs.last_ended();
        let their_set_end = if is_possible { theirs.set_ended_with } else { 0 };
        self.progress.set_ended_with = ours.set_ended_with.max(their_set_end);

        // The results are merged separately from the clocks, because the member whose clock is
        // behind may have the better claim.
        if theirs.last_ended() == ours.last_ended() {
            self.progress.result = ours.result;
            if let Some(result) = theirs.result {
                self.merge_result(result);
            }
        }
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if !self.goal.is_endless() && self.ends().is_some_and(|ends| ends <= now) {
            self.advance(now);
        }
    }

    /// Ends the round or, if the round is already over, ends the intermission.
    pub fn advance(&mut self, now: Instant) {
        if self.progress.is_over {
            self.rewind();
        } else {
            let result = Some(ResultReport::default());
            self.progress = Progress {
                is_waiting: false,
                is_over: true,
                elapsed: Duration::ZERO,
                result,
                ..self.progress
            };
        }
        self.as_of = now;
    }

    /// Starts the round's clock, if the round is waiting.
    pub fn start(&mut self, now: Instant) {
        if self.progress.is_waiting {
            self.progress.is_waiting = false;
            self.as_of = now;
        }
    }

    /// Makes the present round wait at its start. If that round is over, the next round waits
    /// instead.
    pub fn rewind(&mut self) {
        let number = self.progress.number.wrapping_add(self.progress.is_over.into());
        let Progress { result, set_ended_with, .. } = self.progress;
        self.progress = Progress { number, result, set_ended_with, ..Progress::FIRST };
    }

    /// Notes that the last round that ended has also ended a set.
    pub fn end_set(&mut self) {
        self.progress.set_ended_with = self.progress.last_ended().try_into().unwrap_or(0);
    }

    /// Cuts the pause after a set short, but leaves it at least as long as an ordinary
    /// intermission.
    ///
    /// This needs no message of its own. We put our clock forward, and the other members follow, as
    /// they follow any clock that is ahead of their own.
    pub fn hurry_to_next_set(&mut self, now: Instant) {
        let progress = self.progress(now);
        if progress.is_set_over() && progress.elapsed + INTERMISSION < SET_INTERMISSION {
            let left = INTERMISSION.saturating_sub(progress.elapsed).max(LAST_CALL);
            self.progress.elapsed = SET_INTERMISSION - left;
            self.as_of = now;
        }
    }

    /// Whether the round has only just ended, so that it is too early to name a winner.
    pub fn is_tallying(&self, now: Instant) -> bool {
        self.progress.is_over && self.progress(now).elapsed < TALLY
    }

    /// Whether the last round's result has been named, and is not yet final.
    pub fn is_result_open(&self, now: Instant) -> bool {
        !self.is_tallying(now) && self.progress.result.is_some_and(|result| !result.is_final)
    }

    /// The present round, without its result. It is `None` in an endless match.
    pub fn view(&self) -> Option<Round> {
        if self.goal.is_endless() {
            return None;
        }
        let Progress { number, is_waiting, is_over, .. } = self.progress;
        Some(Round {
            number,
            goal: self.goal,
            is_over,
            is_waiting,
            ends: self.ends(),
            winner: None,
            outcome: None,
        })
    }

    /// When the tally, the round or the intermission ends, whichever is under way.
    pub fn deadline(&self, now: Instant) -> Option<Instant> {
        if self.goal.is_endless() {
            return None;
        }
        if self.is_tallying(now) { Some(self.when(TALLY)) } else { self.ends() }
    }

    /// When the round or the intermission ends. It is `None` if the round is waiting, or is running
    /// without a time limit.
    fn ends(&self) -> Option<Instant> {
        if self.progress.is_waiting {
            return None;
        }
        let length = if self.progress.is_over {
            self.progress.intermission()
        } else {
            Duration::from_secs(self.goal.seconds?.get().into())
        };
        Some(self.when(length))
    }

    /// When the round's clock will show `elapsed`.
    pub fn when(&self, elapsed: Duration) -> Instant {
        self.as_of + elapsed.saturating_sub(self.progress.elapsed)
    }

    /// Puts a player forward as the winner of the round that is over.
    pub fn nominate(&mut self, claim: Winner) {
        self.merge_result(ResultReport { best: Some(claim), ..ResultReport::default() });
    }

    /// Replaces the teams' scores with our own count, unless the result is final. The sums are
    /// known to be right only once every member has counted the same. So each member must report
    /// its own count, and not a count that it has merged from another report.
    pub fn set_team_scores(&mut self, team_scores: TeamScores) {
        if let Some(result) = &mut self.progress.result
            && !result.is_final
        {
            result.team_scores = Some(team_scores);
        }
    }

    pub fn make_result_final(&mut self) {
        if let Some(result) = &mut self.progress.result {
            result.is_final = true;
        }
    }

    fn merge_result(&mut self, other: ResultReport) {
        let round_number = self.progress.last_ended() as u32;
        self.progress.result.get_or_insert_default().merge(other, round_number);
    }
}
