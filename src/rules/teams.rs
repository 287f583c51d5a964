//! Teams: choosing sides with no referee, and adding up their scores.
//!
//! Each player picks its own side, and reports it. All players follow the same rules and agree on
//! whose turn comes first, so picks that are made at the same time still fit together:
//!
//! - A newcomer takes the smaller side.
//! - If a side has at least two players more than the other side, the last of them in turn moves.
//! - After a round, the players are dealt out again by their scores.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use crate::game::{Team, Who};

/// After a pick we stay on that side for this long, so that the others' reports have time to show
/// how they have answered the pick.
const SETTLING: Duration = Duration::from_millis(1200);
/// In a match with rounds, a player changes sides to even the teams only for this long after the
/// round has begun, or after the player has entered it.
const GRACE: Duration = Duration::from_secs(6);

/// The sum of each team's scores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct TeamScores {
    pub red: i32,
    pub blue: i32,
}

impl TeamScores {
    /// Takes each player's team and score. Gives `None` if nobody has a team.
    pub fn add_up(players: impl Iterator<Item = (Option<Team>, i32)>) -> Option<Self> {
        let mut sums = None::<Self>;
        for (team, score) in players {
            let Some(team) = team else { continue };
            let sums = sums.get_or_insert_default();
            let sum = if team == Team::Red { &mut sums.red } else { &mut sums.blue };
            *sum = sum.saturating_add(score);
        }
        sums
    }

    /// The better team comes first, and Red in a draw.
    pub fn ranked(self) -> [(Team, i32); 2] {
        let red = (Team::Red, self.red);
        let blue = (Team::Blue, self.blue);
        if self.blue > self.red { [blue, red] } else { [red, blue] }
    }
}

/// A player who is to have a team.
#[derive(Clone, Copy, Debug)]
pub struct Entrant {
    pub who: Who,
    /// When the player took its seat, in milliseconds since 1970.
    pub since: u64,
    pub score: i32,
    pub team: Option<Team>,
}

impl Entrant {
    /// The order in which players pick. People come before bots, so that the sides get equally many
    /// people, and so that a bot is the first to be moved.
    fn turn(&self) -> impl Ord + use<> {
        (self.who.name.is_bot(), self.since, self.who.id)
    }
}

/// Where the match is in its rounds, which decides whether a player may change sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Endless,
    InRound,
    BetweenRounds,
}

/// Picks our own side. Call [`pick`](Self::pick) at every update while the mode has teams.
#[derive(Debug, Default)]
pub struct TeamPicker {
    picked: Option<PickTimes>,
    /// Our side for the next round, from the scores of the round that has just ended.
    drafted: Option<Team>,
}

/// When we first picked a side for this round, and when we last did.
#[derive(Clone, Copy, Debug)]
struct PickTimes {
    first: Instant,
    last: Instant,
}

impl TeamPicker {
    /// Gives the side that we are on from now. `others` are all the other players.
    pub fn pick(&mut self, now: Instant, stage: Stage, me: Entrant, others: &[Entrant]) -> Team {
        // The draft is worked out between the rounds, and takes effect with the next round.
        if stage == Stage::BetweenRounds {
            self.drafted = Some(draft(me, others));
        } else if let Some(team) = self.drafted.take() {
            self.picked = Some(PickTimes { first: now, last: now });
            return team;
        }

        let (Some(team), Some(picked)) = (me.team, self.picked) else {
            self.picked = Some(PickTimes { first: now, last: now });
            return side_for_newcomer(me, others);
        };

        let has_settled = now - picked.last >= SETTLING;
        let stage_allows_move = match stage {
            Stage::Endless => true,
            Stage::InRound => now - picked.first < GRACE,
            Stage::BetweenRounds => false,
        };
        // Only one player of a side may move, or all of them would change sides at once.
        let is_last_of_team =
            others.iter().all(|other| other.team != Some(team) || other.turn() < me.turn());
        if has_settled && stage_allows_move && is_last_of_team && is_too_large(team, others) {
            self.picked = Some(PickTimes { last: now, ..picked });
            return team.other();
        }
        team
    }
}

/// Whether our `team` has at least two players more than the other team. `others` leaves us out.
fn is_too_large(team: Team, others: &[Entrant]) -> bool {
    size(team, others) > size(team.other(), others)
}

/// Our side in a *snake draft*: the players are ranked by score, and dealt Red, Blue, Blue, Red,
/// and so on. That keeps the best two players apart, and neither side always picks first.
fn draft(me: Entrant, others: &[Entrant]) -> Team {
    let rank = |entrant: &Entrant| (Reverse(entrant.score), entrant.turn());
    let place = others.iter().filter(|other| rank(other) < rank(&me)).count();
    Team::BOTH[place.div_ceil(2) % 2]
}

/// Our side as a newcomer. The newcomers take the sides by turns, beginning with the smaller side,
/// so that those who arrive together do not all pick the same side.
fn side_for_newcomer(me: Entrant, others: &[Entrant]) -> Team {
    let ahead = others.iter().filter(|other| other.team.is_none() && other.turn() < me.turn());
    let smaller = usize::from(size(Team::Blue, others) < size(Team::Red, others));
    Team::BOTH[(smaller + ahead.count()) % 2]
}

fn size(team: Team, players: &[Entrant]) -> usize {
    players.iter().filter(|player| player.team == Some(team)).count()
}
