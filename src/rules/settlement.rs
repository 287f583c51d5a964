//! Settling a round that has ended: noting the players' last scores, and deciding when the result
//! is final.
//!
//! A timer cannot decide that, because a better claim may be delayed for any length of time.
//! Instead the result is final once every member has been heard since the end of the round. A
//! member's first report after the end includes that member's own claim, so by then no better claim
//! can exist.

use std::time::{Duration, Instant};

use super::ranking::Placing;
use super::{Progress, RoundKey, TeamScores};
use crate::game::PlayerId;

/// For this long after the end of a round, the scores that we hear still belong to that round. In
/// the last second of the intermission, a member whose clock is ahead may have reset its score.
pub const COUNTING: Duration = Duration::from_secs(7);
/// How long a member can keep a result from becoming final. A silent member is dropped after 10 s
/// anyway. So a member who disagrees for longer than this either does not hear the others or lies,
/// and must not hold up the result for ever.
const LONGEST_OBJECTION: Duration = Duration::from_secs(12);
/// The most lines on a score sheet. It is twice the size of the largest match.
const MOST_PLAYERS: usize = 128;

/// The final scores of the last round that ended. A player who leaves after the end keeps its line,
/// and so stays on the podium.
#[derive(Clone, Debug, Default)]
pub(crate) struct ScoreSheet {
    round: Option<RoundKey>,
    lines: Vec<Placing>,
    /// The sums at the last count. Unlike `lines`, they leave out a player who has left.
    team_scores: Option<TeamScores>,
}

impl ScoreSheet {
    /// Notes the newest line of each of the `players`, and strikes out the `spectators`.
    pub fn note(&mut self, round: RoundKey, players: &[Placing], spectators: &[PlayerId]) {
        if self.round != Some(round) {
            self.round = Some(round);
            self.lines.clear();
        }

        self.team_scores =
            TeamScores::add_up(players.iter().map(|player| (player.role.team, player.score)));

        self.lines.retain(|line| !spectators.contains(&line.who.id));
        for &player in players {
            match self.lines.iter().position(|line| line.who.id == player.who.id) {
                Some(index) => self.lines[index] = player,
                None if self.lines.len() < MOST_PLAYERS => self.lines.push(player),
                None => {}
            }
        }
    }

    pub fn team_scores_of(&self, round: RoundKey) -> Option<TeamScores> {
        if self.round == Some(round) { self.team_scores } else { None }
    }

    /// The players' lines, not yet ranked. There are none if we missed the end of `round`.
    pub fn lines_of(&self, round: RoundKey) -> &[Placing] {
        if self.round == Some(round) { &self.lines } else { &[] }
    }
}

/// Limits how long a player waits for the members to agree.
#[derive(Debug, Default)]
pub struct Patience {
    waiting_since: Option<Instant>,
}

impl Patience {
    /// Says whether the player has waited long enough. Call it at every update. The wait starts
    /// afresh after any call in which `is_waiting` is false.
    pub fn has_run_out(&mut self, now: Instant, is_waiting: bool) -> bool {
        if !is_waiting {
            self.waiting_since = None;
            return false;
        }
        let waiting_since = *self.waiting_since.get_or_insert(now);
        now - waiting_since >= LONGEST_OBJECTION
    }
}

/// Whether a member agrees with our result, and so has nothing to add to it. `ours` is our own
/// progress, and `theirs` is the progress in that member's report.
pub fn agrees(ours: Progress, theirs: Progress) -> bool {
    if theirs.last_ended() != ours.last_ended() {
        return false;
    }
    // A member of a release before 0.4 reports no result once the next round has begun.
    let (Some(our_result), Some(their_result)) = (ours.result, theirs.result) else { return true };

    // The node does not merge the report of a member who has yet to hear us. So that report may
    // hold a claim that we lack, which we find out by merging the report into a copy of our result.
    let mut merged = our_result;
    merged.merge(their_result, ours.last_ended() as u32);
    let has_nothing_new = merged == our_result;

    // Each member knows its own score exactly. So if all members count the same team scores, those
    // scores are right.
    let has_other_team_scores =
        their_result.team_scores.is_some() && their_result.team_scores != our_result.team_scores;

    has_nothing_new && !has_other_team_scores
}
