//! How a match is run. The members' reports and the time go in, and the match's state comes out.
//!
//! Nobody is a referee. Each member repeats what it believes in a [`MemberReport`], and when two
//! beliefs differ, the same belief wins on every machine. So the members come to agree, even though
//! reports are lost, repeated or late. The technique is known as *gossip*, and the guarantee as
//! *eventual consistency*.
//!
//! [`Rules`] does that merging, for a player and for an onlooker alike. A [`Participant`] adds what
//! only a player can do: propose, vote, pick a team and keep its score.
//!
//! `docs/internals/glossary.md` defines *member*, *charter*, *seniority* and *plain player*.

mod ballot;
mod charter;
mod colours;
mod first_hit;
mod game_view;
mod goal;
mod library;
mod lives;
mod marker;
mod modes;
mod own_round;
mod own_set;
mod participant;
mod precedence;
mod proposal;
mod ranking;
mod report;
mod result;
mod result_report;
mod round;
mod round_key;
mod rounds;
mod seniority;
mod sets;
mod settlement;
mod shields;
mod squeak;
mod state;
mod teams;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use ballot::Ballot;
pub use charter::Charter;
pub use colours::{COLOURS, TakenColours};
pub use first_hit::{HitTime, OwnHits, Race, TimedHit};
pub use game_view::{GameOrders, GameView};
pub use goal::Goal;
pub use library::Library;
pub use marker::{Marker, Reward};
pub use modes::Mode;
pub use own_set::Wins;
pub use participant::{Limits, Participant};
pub use precedence::Priority;
use precedence::{Precedence, RivalCharter};
pub use proposal::{Countdown, CountdownNotice, Proposal};
pub(crate) use ranking::{Placing, rank};
pub use report::{MemberReport, Seat};
pub(crate) use result::{RoundResult, RoundWinner, Victory};
pub use result_report::{ResultReport, Winner};
pub use round::{Progress, Round, RoundId};
pub use round_key::RoundKey;
use rounds::Rounds;
pub use seniority::Seniority;
#[cfg(test)]
pub use sets::SetPlayer;
pub use sets::{ROUNDS_TO_WIN, SetScore};
use settlement::ScoreSheet;
pub use shields::Shields;
pub use state::MatchState;
pub use teams::TeamScores;

use crate::game::{Fingerprint, Lineup, Maze, Who};

/// What one node or onlooker believes about the match, merged from all the reports that it has
/// heard.
///
/// It does no I/O and reads no clock. Pass in each report, countdown and maze as it arrives. To
/// bring the rules up to date, call [`handle_timeout`](Self::handle_timeout),
/// [`handle_scores`](Self::handle_scores) and [`settle_result`](Self::settle_result) in that order,
/// and then ask for the [`state`](Self::state).
///
/// Wherever a method takes `members`, that is the newest report of each member, including our own
/// report if we play.
#[derive(Clone, Debug)]
pub struct Rules {
    pub mazes: Library,
    /// A match that a plain player founded has no charter. It is played in `classic`, without
    /// rounds.
    charter: Option<Charter>,
    precedence: Precedence,
    rounds: Rounds,
    score_sheet: ScoreSheet,
    countdown: Option<Countdown>,
}

impl Rules {
    /// A report is merged only while it is younger than this. An older report may date from before
    /// the machine went to sleep, and describe a match that is long gone.
    pub const CURRENT: Duration = Duration::from_secs(3);

    pub fn new(now: Instant) -> Self {
        Self {
            mazes: Library::default(),
            charter: None,
            precedence: Precedence::default(),
            rounds: Rounds::new(now, Goal::default(), Progress::FIRST),
            score_sheet: ScoreSheet::default(),
            countdown: None,
        }
    }

    /// Merges a member's report, which arrived `age` ago, into what we believe.
    ///
    /// `everybody` has the report of each player whom we can hear, member or not. It is used to
    /// count the players of another match, if `report` does not say how many they are.
    pub fn handle_report<'a>(
        &mut self,
        now: Instant,
        report: &MemberReport,
        age: Duration,
        everybody: impl Iterator<Item = &'a MemberReport>,
    ) {
        if !report.is_playing || age >= Self::CURRENT {
            return;
        }
        let Some(their_charter) = report.charter else { return };
        let their_progress = report.progress.after(age);

        // Usually the member has the same charter as we do, and there is no dispute to settle.
        if let Some(our_charter) = &mut self.charter
            && our_charter.is_same_as(&their_charter)
        {
            our_charter.complete_from(&their_charter);
            if let Some(priority) = report.priority {
                self.precedence.confirm(priority);
            }
            self.rounds.merge(now, their_progress);
            return;
        }

        // Otherwise we either defend our own charter, or give it up for the member's.
        let priority = report.priority.unwrap_or_else(|| {
            let holders = everybody.filter(|player| player.holds(&their_charter)).count();
            Priority::inferred(&their_charter, holders)
        });
        let is_inferred = report.priority.is_none();
        let rival = RivalCharter { charter: their_charter, priority, is_inferred };
        if let Some(our_charter) = &mut self.charter
            && let Some(seniority) = self.precedence.defend(now, our_charter, &rival)
        {
            our_charter.seniority = seniority;
        } else {
            self.adopt(now, their_charter, priority, their_progress);
        }
    }

    /// Takes a copy of the leader's countdown. Each copy of the same notice works out to a slightly
    /// different end time, so only the first copy counts.
    pub fn handle_countdown(&mut self, now: Instant, notice: CountdownNotice) {
        let new = notice.countdown(now);
        let is_repeat =
            self.countdown.is_some_and(|old| Countdown { ends: old.ends, ..new } == old);
        if !is_repeat {
            self.countdown = Some(new);
        }
    }

    /// Keeps `maze` if it is the maze that our charter names.
    pub fn handle_maze(&mut self, maze: Maze) {
        if self.charter.is_some_and(|charter| charter.maze == Fingerprint::of(&maze)) {
            self.mazes.add(maze.into());
        }
    }

    /// Ends the countdown, the round or the intermission whose time is up. While the rounds are
    /// suspended, it holds the round at its start.
    pub fn handle_timeout(&mut self, now: Instant, members: &[&MemberReport]) {
        if self.countdown.is_some_and(|countdown| countdown.ends <= now) {
            self.countdown = None;
        }
        if self.are_rounds_suspended(members) {
            self.rounds.rewind();
        }
        self.rounds.handle_timeout(now);
    }

    /// Takes each player's score from the game's protocol. Once a round is over, those scores give
    /// its ranking and the teams' sums. At any other time they are ignored.
    pub fn handle_scores(
        &mut self,
        now: Instant,
        members: &[&MemberReport],
        scores: impl Iterator<Item = (Who, i32)>,
    ) {
        let progress = self.rounds.progress(now);
        let Some(charter) = self.charter else { return };
        if !progress.is_over {
            return;
        }

        let round = charter.round(progress.number);
        if progress.elapsed < settlement::COUNTING {
            let lineup = self.lineup(members);
            let spectators: Vec<_> = members
                .iter()
                .filter(|member| member.is_spectator())
                .map(|member| member.who.id)
                .collect();
            let players: Vec<_> = scores
                .filter(|(who, _)| !spectators.contains(&who.id))
                .map(|(who, score)| Placing::new(who, score, lineup.role(who.id)))
                .collect();
            self.score_sheet.note(round, &players, &spectators);
        }
        if let Some(team_scores) = self.score_sheet.team_scores_of(round) {
            self.rounds.set_team_scores(team_scores);
        }
    }

    /// Makes the last round's result final, unless one of the `others` may still change it.
    pub fn settle_result(&mut self, now: Instant, others: &[&MemberReport]) {
        let Some(charter) = self.charter else { return };
        let ours = self.rounds.progress(now);
        let mut players = others.iter().filter(|member| member.plays_rounds_of(&charter));
        if self.rounds.is_result_open(now)
            && players.all(|member| settlement::agrees(ours, member.progress))
        {
            self.rounds.make_result_final();
        }
    }

    /// Forgets the charter and the rounds. An onlooker has no belief of its own to repeat, so it
    /// calls this and then works the state out afresh from the newest reports.
    pub fn forget_reports(&mut self, now: Instant) {
        self.charter = None;
        self.precedence = Precedence::default();
        self.rounds = Rounds::new(now, Goal::default(), Progress::FIRST);
    }

    /// Works out how the match stands at `now`.
    pub fn state(&self, now: Instant, members: &[&MemberReport]) -> MatchState {
        let is_maze_fallback = members.iter().any(|member| member.needs_classic_maze);
        let mode = self.mode(members);
        let progress = self.rounds.progress(now);

        let marker = self.marker(now, members);
        let marker_moves = match marker {
            Some(marker) if !progress.is_waiting => Some(self.rounds.when(marker.until)),
            _ => None,
        };

        // There is no vote on the maze while the match can play only in `classic`.
        let ballot = match &self.charter {
            Some(charter) if !is_maze_fallback => Ballot::count(charter, progress, members),
            _ => None,
        };

        // A match without rounds has no result and no set either.
        let are_rounds_suspended = self.are_rounds_suspended(members);
        let mut round = if are_rounds_suspended { None } else { self.rounds.view() };
        let mut result = None;
        let mut set = None;
        if let Some(round) = &mut round {
            result = self.result(now);
            set = SetScore::new(progress, result.as_ref(), members);
            if round.is_over
                && let Some(result) = &result
            {
                *round = Round::finished(result, round.ends);
            }
        }

        let coming_changes = [
            self.rounds.deadline(now),
            self.countdown.map(|countdown| countdown.ends),
            marker_moves,
            ballot.map(|_| self.rounds.when(Ballot::closing(progress))),
        ];
        MatchState {
            charter: self.charter,
            maze: self.maze(members).cloned(),
            is_maze_fallback,
            mode,
            is_mode_fallback: mode != self.charter_mode().unwrap_or_default(),
            round,
            set: set.map(Arc::new),
            result: result.map(Arc::new),
            are_rounds_suspended,
            is_limited: report::is_limited(members),
            squeaks: squeak::squeaks(members),
            leader: report::leader(members),
            countdown: self.countdown,
            ballot,
            marker,
            marker_moves,
            lineup: self.lineup(members),
            next_change: coming_changes.into_iter().flatten().min(),
        }
    }

    /// The maze that the charter names, or `classic` if there is no charter. It is `None` until we
    /// have received that maze.
    pub fn charter_maze(&self) -> Option<&Arc<Maze>> {
        match self.charter {
            Some(charter) => self.mazes.find(charter.maze),
            None => Some(self.mazes.classic()),
        }
    }

    /// Names the present round. It is `None` in a match that has no charter.
    pub fn round_id(&self) -> Option<RoundId> {
        Some(RoundId { charter: self.charter?.seniority.id(), number: self.rounds.number() })
    }

    /// The result of the last round that ended. It is `None` during the tally, while the players
    /// are still comparing their claims.
    fn result(&self, now: Instant) -> Option<RoundResult> {
        if self.rounds.is_tallying(now) {
            return None;
        }
        let progress = self.rounds.progress(now);
        let round = self.charter?.round(progress.last_ended().try_into().ok()?);
        let report = progress.result?;
        let placings = self.score_sheet.lines_of(round).to_vec();
        RoundResult::new(round, report, placings, progress.is_over)
    }

    /// The maze to play in: the charter's, unless some member needs `classic`. It is `None` until
    /// we have received that maze.
    fn maze(&self, members: &[&MemberReport]) -> Option<&Arc<Maze>> {
        let is_fallback = members.iter().any(|member| member.needs_classic_maze);
        if is_fallback { Some(self.mazes.classic()) } else { self.charter_maze() }
    }

    fn marker(&self, now: Instant, members: &[&MemberReport]) -> Option<Marker> {
        self.charter?.marker(self.mode(members), self.maze(members)?, self.rounds.progress(now))
    }

    /// The mode that the charter names. It is `None` if only a later release knows that mode.
    fn charter_mode(&self) -> Option<Mode> {
        Mode::from_code(self.charter.map_or(0, |charter| charter.mode))
    }

    /// The mode to play: the charter's if everybody can play it, and otherwise `classic`.
    fn mode(&self, members: &[&MemberReport]) -> Mode {
        if members.iter().any(|member| member.needs_classic_mode) {
            return Mode::Classic;
        }
        self.charter_mode().unwrap_or(Mode::Classic)
    }

    fn lineup(&self, members: &[&MemberReport]) -> Lineup {
        let mode = self.mode(members);
        let round_number = self.rounds.number();
        let roles =
            members.iter().map(|member| (member.who.id, member.role(mode, round_number))).collect();
        Lineup { roles }
    }

    /// Rounds that nobody asked for stop while a plain player, who cannot play rounds, is in the
    /// match. A member of a release before 0.3 would go on with the rounds regardless, so if such a
    /// member is there too, we must go on as well.
    fn are_rounds_suspended(&self, members: &[&MemberReport]) -> bool {
        self.charter.is_some_and(|charter| charter.has_default_rounds())
            && members.iter().any(|member| member.knows_plain)
            && !members.iter().any(|member| member.is_outdated)
    }

    /// Replaces our charter. If the new charter continues the same rounds, `progress` is merged
    /// into our own progress. Otherwise we start over from `progress`.
    fn adopt(&mut self, now: Instant, charter: Charter, priority: Priority, progress: Progress) {
        let former = self.charter.replace(charter);
        self.precedence.priority = priority;
        self.mazes.add_built_in(&charter);

        if former.is_some_and(|former| former.has_rounds_of(&charter)) {
            self.rounds.merge(now, progress);
        } else {
            self.rounds = Rounds::new(now, charter.goal(), progress);
        }
    }
}

#[cfg(test)]
mod tests;
