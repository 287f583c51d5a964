//! A player's own part in the present round.

use std::time::Instant;

use super::rounds::Rounds;
use super::{Charter, Mode, Winner};
use crate::game::Game;

#[derive(Debug, Default)]
pub struct OwnRound {
    /// The round in which our score was made.
    played: Option<(Charter, u32)>,
}

impl OwnRound {
    /// We played in round `number` before a restart.
    pub fn resume(&mut self, charter: Charter, number: u32) {
        self.played = Some((charter, number));
    }

    /// Ends the round if we have won it, and makes `game` follow.
    pub fn play(
        &mut self,
        now: Instant,
        charter: Charter,
        mode: Mode,
        rounds: &mut Rounds,
        game: &mut Game,
    ) {
        let Some(round) = rounds.view(now).filter(|it| !it.is_waiting) else {
            self.played = None;
            return game.set_paused(false);
        };
        let has_played = (self.played)
            .is_some_and(|(it, number)| it.has_rounds_of(&charter) && number == round.number);
        let is_won = has_played && (mode.definition().ends_round)(round.goal, game.score());
        if is_won && !round.is_over {
            rounds.advance(now);
        }
        let is_over = round.is_over || is_won;
        game.set_paused(is_over);
        if is_over && has_played {
            // Nobody knows our final score better than we do.
            rounds.nominate(Winner { who: game.me, score: game.score(), is_tied: false });
        } else if !is_over && !has_played {
            self.played = Some((charter, round.number));
            game.reset_score();
        }
    }
}
