//! A round's result. It is worked out here and nowhere else, so the podium, the feed, the
//! statistics and a program's output cannot disagree.

use super::ranking::{Placing, rank};
use super::{ResultReport, RoundKey, TeamScores, Winner};
use crate::game::{PlayerId, Role, Team};

/// Who has won a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RoundWinner {
    Player(Winner),
    Team {
        team: Team,
        score: i32,
        other_score: i32,
    },
    Draw {
        score: i32,
    },
    /// The round is void, because every player who could have won it has gone.
    Nobody,
}

/// What has decided the round, when a single player has won it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Victory {
    /// The mode has no lives, or the best two players had equally many left.
    Points,
    /// Several rats were still in at the end, and the winner had the most lives.
    MostLives,
    /// Every other rat was out.
    LastStanding,
    /// The last rats went out together, and their scores decided.
    DoubleKnockOut,
}

/// The result that the members have reported, joined with the ranking that we have noted ourselves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RoundResult {
    pub round: RoundKey,
    pub winner: RoundWinner,
    /// The best single player, also when a team has won or the round is drawn.
    pub best: Option<Winner>,
    pub team_scores: Option<TeamScores>,
    /// The players who took part to the end, best first. A node that missed the end of the round
    /// knows only the best player.
    pub ranking: Vec<Placing>,
    /// No late claim can change the winner any more, so a win may be counted.
    pub is_final: bool,
    /// The next round has not begun.
    pub is_on_podium: bool,
}

impl RoundResult {
    /// Gives `None` while no claim has been heard, but a claim may still come.
    pub fn new(
        round: RoundKey,
        report: ResultReport,
        mut ranking: Vec<Placing>,
        is_on_podium: bool,
    ) -> Option<Self> {
        let ResultReport { best, team_scores, is_final } = report;
        let winner = match (best, team_scores.map(TeamScores::ranked)) {
            (None, _) if !is_final => return None,
            (None, _) => RoundWinner::Nobody,
            (_, Some([(_, score), (_, other_score)])) if score == other_score => {
                RoundWinner::Draw { score }
            }
            (_, Some([(team, score), (_, other_score)])) => {
                RoundWinner::Team { team, score, other_score }
            }
            (Some(best), None) if best.is_tied => RoundWinner::Draw { score: best.score },
            (Some(best), None) => RoundWinner::Player(best),
        };

        // We may not have noted the best player's score ourselves, but its claim tells us that
        // score.
        if let Some(best) = best
            && ranking.iter().all(|placing| placing.who.id != best.who.id)
        {
            let role = Role { lives: best.endurance.checked_sub(1), ..Role::default() };
            ranking.push(Placing::new(best.who, best.score, role));
        }
        rank(&mut ranking, best);
        Some(Self { round, winner, best, team_scores, ranking, is_final, is_on_podium })
    }

    /// Whether the player `id` has won, alone or by playing for the winning team.
    pub fn is_won_by(&self, id: PlayerId) -> bool {
        match self.winner {
            RoundWinner::Player(winner) => winner.who.id == id,
            RoundWinner::Team { team, .. } => self
                .ranking
                .iter()
                .any(|placing| placing.who.id == id && placing.role.team == Some(team)),
            RoundWinner::Draw { .. } | RoundWinner::Nobody => false,
        }
    }

    /// Tells from the lives of the best two players what has decided the round.
    pub fn victory(&self) -> Victory {
        let lives_in_place = |index: usize| self.ranking.get(index)?.role.lives;
        match (lives_in_place(0), lives_in_place(1)) {
            (None, _) => Victory::Points,
            (Some(0), _) => Victory::DoubleKnockOut,
            (Some(_), None | Some(0)) => Victory::LastStanding,
            (Some(most), Some(next)) if most > next => Victory::MostLives,
            (Some(_), Some(_)) => Victory::Points,
        }
    }
}
