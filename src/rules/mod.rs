//! How a match is run. What its members report, and the time, go in; its state comes out.
//!
//! Nobody is a referee. Each member repeats what it believes, and of two beliefs the same one wins
//! everywhere. [`Rules`] does that merging, for a player and for an onlooker alike. A player's
//! [`Participant`] adds what only it can do: propose, vote, pick a team and keep its score.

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

/// Sans-IO. Give it each input with `handle_*`, and then ask for the [`state`](Self::state).
#[derive(Clone, Debug)]
pub struct Rules {
    pub mazes: Library,
    /// A match that a plain client founded has none, and is endless in `classic`.
    charter: Option<Charter>,
    precedence: Precedence,
    rounds: Rounds,
    score_sheet: ScoreSheet,
    countdown: Option<Countdown>,
}

impl Rules {
    /// An older report may come from before a sleep, and tell of a match that is long gone.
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

    /// Takes a member's report, which came `age` ago. `everybody` are the reports of all who can be
    /// heard, members or not.
    pub fn handle_report<'a>(
        &mut self,
        now: Instant,
        report: &MemberReport,
        age: Duration,
        everybody: impl Iterator<Item = &'a MemberReport>,
    ) {
        let Some(theirs) = report.charter.filter(|_| report.is_playing && age < Self::CURRENT)
        else {
            return;
        };
        let progress = report.progress.after(age);
        if let Some(ours) = self.charter.as_mut().filter(|ours| ours.is_same_as(&theirs)) {
            ours.complete_from(&theirs);
            report.priority.inspect(|&it| self.precedence.confirm(it));
            return self.rounds.merge(now, progress);
        }
        let inferred =
            || Priority::inferred(&theirs, everybody.filter(|it| it.holds(&theirs)).count());
        let priority = report.priority.unwrap_or_else(inferred);
        let rival =
            RivalCharter { charter: theirs, priority, is_inferred: report.priority.is_none() };
        if let Some(ours) = &mut self.charter
            && let Some(seniority) = self.precedence.defend(now, ours, &rival)
        {
            ours.seniority = seniority;
        } else {
            self.adopt(now, theirs, priority, progress);
        }
    }

    /// Copies of one notice differ a little in their ends, and only the first counts.
    pub fn handle_countdown(&mut self, now: Instant, notice: CountdownNotice) {
        let new = notice.countdown(now);
        if self.countdown.is_none_or(|old| Countdown { ends: old.ends, ..new } != old) {
            self.countdown = Some(new);
        }
    }

    /// Keeps `maze` if it is the charter's.
    pub fn handle_maze(&mut self, maze: Maze) {
        if self.charter.is_some_and(|it| it.maze == Fingerprint::of(&maze)) {
            self.mazes.add(maze.into());
        }
    }

    pub fn handle_timeout(&mut self, now: Instant, members: &[&MemberReport]) {
        self.countdown.take_if(|it| it.ends <= now);
        if self.are_rounds_suspended(members) {
            self.rounds.rewind();
        }
        self.rounds.handle_timeout(now);
    }

    /// Takes each player's score, as the game's protocol tells it. It matters once a round is over.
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
            let spectators = members.iter().filter(|member| member.is_spectator());
            let spectators = Vec::from_iter(spectators.map(|member| member.who.id));
            let players = scores.filter(|(who, _)| !spectators.contains(&who.id));
            let players = players.map(|(who, score)| Placing::new(who, score, lineup.role(who.id)));
            self.score_sheet.note(round, &Vec::from_iter(players), &spectators);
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

    /// Forgets what has been reported. An onlooker does that, since it has no belief of its own.
    pub fn forget_reports(&mut self, now: Instant) {
        (self.charter, self.precedence) = (None, Precedence::default());
        self.rounds = Rounds::new(now, Goal::default(), Progress::FIRST);
    }

    /// `members` are their newest reports, with ours if we play.
    pub fn state(&self, now: Instant, members: &[&MemberReport]) -> MatchState {
        let is_maze_fallback = members.iter().any(|it| it.needs_classic_maze);
        let mode = self.mode(members);
        let progress = self.rounds.progress(now);
        let marker = self.marker(now, members);
        let ballot = self.charter.filter(|_| !is_maze_fallback);
        let ballot = ballot.and_then(|it| Ballot::count(&it, progress, members));
        let are_rounds_suspended = self.are_rounds_suspended(members);
        let mut round = if are_rounds_suspended { None } else { self.rounds.view() };
        let result = round.and_then(|_| self.result(now));
        if let (Some(round), Some(result)) = (&mut round, &result)
            && round.is_over
        {
            *round = Round::finished(result, round.ends);
        }
        let marker_moves =
            marker.map(|it| self.rounds.when(it.until)).filter(|_| !progress.is_waiting);
        let changes = [
            self.rounds.deadline(now),
            self.countdown.map(|it| it.ends),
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
            set: round
                .and_then(|_| SetScore::new(progress, result.as_ref(), members))
                .map(Arc::new),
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
            next_change: changes.into_iter().flatten().min(),
        }
    }

    /// `None` while we lack it.
    pub fn charter_maze(&self) -> Option<&Arc<Maze>> {
        self.charter.map_or(Some(self.mazes.classic()), |it| self.mazes.find(it.maze))
    }

    /// `None` in a match that has no charter.
    pub fn round_id(&self) -> Option<RoundId> {
        Some(RoundId { charter: self.charter?.seniority.id(), number: self.rounds.number() })
    }

    /// The result of the last round that ended. It is named only after the tally.
    fn result(&self, now: Instant) -> Option<RoundResult> {
        if self.rounds.is_tallying(now) {
            return None;
        }
        let progress = self.rounds.progress(now);
        let round = self.charter?.round(progress.last_ended().try_into().ok()?);
        RoundResult::new(
            round,
            progress.result?,
            self.score_sheet.lines_of(round).to_vec(),
            progress.is_over,
        )
    }

    /// The maze to play in. `None` while we lack it.
    fn maze(&self, members: &[&MemberReport]) -> Option<&Arc<Maze>> {
        let is_fallback = members.iter().any(|member| member.needs_classic_maze);
        if is_fallback { Some(self.mazes.classic()) } else { self.charter_maze() }
    }

    fn marker(&self, now: Instant, members: &[&MemberReport]) -> Option<Marker> {
        self.charter?.marker(self.mode(members), self.maze(members)?, self.rounds.progress(now))
    }

    /// `None` if it is one of a later release.
    fn charter_mode(&self) -> Option<Mode> {
        Mode::from_code(self.charter.map_or(0, |it| it.mode))
    }

    fn mode(&self, members: &[&MemberReport]) -> Mode {
        let is_limited = members.iter().any(|it| it.needs_classic_mode);
        self.charter_mode().filter(|_| !is_limited).unwrap_or_default()
    }

    fn lineup(&self, members: &[&MemberReport]) -> Lineup {
        let (mode, number) = (self.mode(members), self.rounds.number());
        let roles = members.iter().map(|it| (it.who.id, it.role(mode, number))).collect();
        Lineup { roles }
    }

    /// An outdated member would go on with the rounds, and then we must too.
    fn are_rounds_suspended(&self, members: &[&MemberReport]) -> bool {
        self.charter.is_some_and(|charter| charter.has_default_rounds())
            && members.iter().any(|it| it.knows_plain)
            && !members.iter().any(|it| it.is_outdated)
    }

    fn adopt(&mut self, now: Instant, charter: Charter, priority: Priority, progress: Progress) {
        let former = self.charter.replace(charter);
        self.precedence.priority = priority;
        self.mazes.add_built_in(&charter);
        match former.is_some_and(|it| it.has_rounds_of(&charter)) {
            true => self.rounds.merge(now, progress),
            false => self.rounds = Rounds::new(now, charter.goal(), progress),
        }
    }
}

#[cfg(test)]
mod tests;
