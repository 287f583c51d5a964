//! Sets: the first to win three rounds is the champion, and then the count begins again.
//!
//! Each player counts its own wins and reports them, as it does its lives. Only the end of a set is
//! shared. The champion writes the number of the round that ended the set into the match's
//! [`Progress`]. When reports are merged the highest such number holds, and each player then
//! forgets its wins up to that round.

use super::{MemberReport, Progress, RoundResult, RoundWinner};
use crate::game::{PlayerId, Who};

pub const ROUNDS_TO_WIN: u8 = 3;

/// How the present set stands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SetScore {
    pub players: Vec<SetPlayer>,
    /// The champion's screen is shown, and the next set has not begun.
    pub is_over: bool,
    /// The last round that ended has ended a set. On a bad network we may learn that only during
    /// the next round, and then there is no champion's screen.
    pub has_just_ended: bool,
    /// Who is on the champion's screen. With teams there may be several.
    pub champions: Vec<Who>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SetPlayer {
    pub id: PlayerId,
    pub rounds_won: u8,
    /// The next set waits for this player to press a key.
    pub is_awaited: bool,
}

impl SetScore {
    /// Gathers the set's score from the members' reports. Gives `None` if some player's client has
    /// no sets. `result` is the result of the last round that ended.
    pub fn new(
        progress: Progress,
        result: Option<&RoundResult>,
        members: &[&MemberReport],
    ) -> Option<Self> {
        let is_over = progress.is_set_over();
        let mut players = Vec::new();
        for member in members {
            // Neither a plain player nor a release before 0.4 has sets.
            if member.knows_plain {
                return None;
            }
            let seat = member.seat?;
            let rounds_won = seat.rounds_won?;

            // A member who has yet to hear that the next set has begun still reports its wins from
            // the last set.
            let is_in_former_set = !is_over && member.progress.number <= progress.set_ended_with;
            players.push(SetPlayer {
                id: member.who.id,
                rounds_won: if is_in_former_set { 0 } else { rounds_won },
                is_awaited: is_over && seat.waits_for_key,
            });
        }

        let has_just_ended =
            result.is_some_and(|result| result.round.number == progress.set_ended_with);
        let mut score = Self { players, is_over, has_just_ended, champions: Vec::new() };
        if is_over && let Some(result) = result {
            let ranked = result.ranking.iter().map(|placing| placing.who);
            score.champions = ranked.filter(|who| score.is_champion(who.id, result)).collect();
        }
        Some(score)
    }

    pub fn rounds_won(&self, id: PlayerId) -> u8 {
        // A champion who has left no longer reports its wins.
        let has_won_set = self.champions.iter().any(|champion| champion.id == id);
        if has_won_set {
            ROUNDS_TO_WIN
        } else {
            self.player(id).map_or(0, |player| player.rounds_won)
        }
    }

    /// The players who need only one more round.
    pub fn at_set_point(&self) -> impl Iterator<Item = PlayerId> {
        let players = self.players.iter().filter(|player| player.rounds_won + 1 == ROUNDS_TO_WIN);
        players.map(|player| player.id)
    }

    /// Whether the next set waits for the player `id` to press a key.
    pub fn awaits(&self, id: PlayerId) -> bool {
        self.player(id).is_some_and(|player| player.is_awaited)
    }

    fn player(&self, id: PlayerId) -> Option<&SetPlayer> {
        self.players.iter().find(|player| player.id == id)
    }

    /// `result` is the result of the round that has ended the set.
    fn is_champion(&self, id: PlayerId, result: &RoundResult) -> bool {
        match self.player(id) {
            Some(player) => result.is_won_by(id) && player.rounds_won >= ROUNDS_TO_WIN,
            // The player has left, so its count of wins is unknown. We can be sure that it is the
            // champion only if it won the last round alone, and not as part of a team.
            None => matches!(result.winner, RoundWinner::Player(winner) if winner.who.id == id),
        }
    }
}
