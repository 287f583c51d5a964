//! Rounds without a referee.
//!
//! Every node runs the clock, and beacons carry its [`Progress`]. Two of those merge by taking the
//! further round, the further clock and the better winner. That gives the same result in any order
//! and however often, so all agree in the end, whoever leaves and whatever is lost.

use std::time::{Duration, Instant};

use super::{Events, Goal, Round, SideEvent, Winner};
use crate::game::Game;
use crate::rules::{Mode, Progress};

/// How long final scores are gossiped before a winner is named.
const TALLY: Duration = Duration::from_millis(1500);
/// From the end of a round to the start of the next. It outlasts every claim of a tag.
const INTERMISSION: Duration = Duration::from_secs(8);
/// A clock that leads ours by less than this is not worth a jump.
const SLACK: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub struct Rounds {
    goal: Goal,
    /// As it stood at `as_of`.
    progress: Progress,
    as_of: Instant,
    /// The round in which our score was made.
    played: Option<u32>,
    announced: Option<(u32, Option<Winner>)>,
}

impl Rounds {
    pub fn first(now: Instant, goal: Goal) -> Self {
        Self::join(now, goal, Progress { number: 1, ..Progress::default() })
    }

    pub fn join(now: Instant, goal: Goal, progress: Progress) -> Self {
        Self { goal, progress, as_of: now, played: None, announced: None }
    }

    pub fn number(&self) -> u32 {
        self.progress.number
    }

    pub fn progress(&self, now: Instant) -> Progress {
        Progress { elapsed: self.progress.elapsed + (now - self.as_of), ..self.progress }
    }

    pub fn merge(&mut self, now: Instant, theirs: Progress) {
        let ours = self.progress(now);
        let stage = |it: Progress| (it.number, it.is_over);
        if stage(theirs) > stage(ours) {
            (self.progress, self.as_of) = (theirs, now);
        } else if stage(theirs) == stage(ours) {
            if theirs.elapsed > ours.elapsed + SLACK {
                (self.progress.elapsed, self.as_of) = (theirs.elapsed, now);
            }
            theirs.best.into_iter().for_each(|candidate| self.nominate(candidate));
        }
    }

    /// Moves on if it is time to, and makes our copy of the game follow.
    pub fn referee(&mut self, now: Instant, mode: Mode, game: &mut Game, events: &mut Events) {
        if self.goal.is_endless() {
            return game.set_paused(false);
        }
        let Progress { number, is_over, .. } = self.progress;
        let is_won = (mode.definition().ends_round)(self.goal, game.score());
        let is_won = is_won && !is_over && self.played == Some(number);
        if is_won || self.ends().is_some_and(|ends| ends <= now) {
            let number = number.wrapping_add(is_over.into());
            self.progress = Progress { number, is_over: !is_over, ..Progress::default() };
            self.as_of = now;
        }

        let Progress { number, is_over, .. } = self.progress;
        game.set_paused(is_over);
        if !is_over && self.played.replace(number) != Some(number) {
            game.reset_score();
        } else if is_over && self.played == Some(number) {
            // Nobody knows our final score better than we do.
            self.nominate(Winner { who: game.me, score: game.score(), is_tied: false });
        }
        if let Some(round) = self.view(now).filter(|it| !it.is_over || it.winner.is_some())
            && self.announced.replace((number, round.winner)) != Some((number, round.winner))
        {
            events.push(SideEvent::Round(round));
        }
    }

    /// Our score, from before a restart, was made in the present round.
    pub fn keep_score(&mut self) {
        self.played = Some(self.progress.number);
    }

    pub fn is_tallying(&self, now: Instant) -> bool {
        self.progress.is_over && self.progress(now).elapsed < TALLY
    }

    pub fn view(&self, now: Instant) -> Option<Round> {
        let Progress { number, is_over, best, .. } = self.progress;
        let winner = best.filter(|_| is_over && !self.is_tallying(now));
        let round = Round { number, goal: self.goal, is_over, ends: self.ends(), winner };
        (!self.goal.is_endless()).then_some(round)
    }

    pub fn deadline(&self, now: Instant) -> Option<Instant> {
        let next = if self.is_tallying(now) { Some(self.when(TALLY)) } else { self.ends() };
        next.filter(|_| !self.goal.is_endless())
    }

    fn ends(&self) -> Option<Instant> {
        let round = self.goal.seconds.map(|seconds| Duration::from_secs(seconds.get().into()));
        let length = if self.progress.is_over { Some(INTERMISSION) } else { round };
        length.map(|length| self.when(length))
    }

    fn when(&self, elapsed: Duration) -> Instant {
        self.as_of + elapsed.saturating_sub(self.progress.elapsed)
    }

    fn nominate(&mut self, candidate: Winner) {
        // The toss must fall the same way everywhere, but not favour one id in every round.
        let coin = (2 * u128::from(self.progress.number) + 1)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        let rank = |it: &Winner| (it.score, it.who.id.0.wrapping_mul(coin));
        let best = self.progress.best.get_or_insert(candidate);
        let is_tied = best.score == candidate.score
            && (best.is_tied || candidate.is_tied || best.who.id != candidate.who.id);
        if rank(&candidate) > rank(best) {
            *best = candidate;
        }
        best.is_tied |= is_tied;
    }
}
