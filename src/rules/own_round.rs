//! A player's own part in the present round: entering the round, ending it, and claiming the win.

use std::time::{Duration, Instant};

use super::lives::Lives;
use super::rounds::Rounds;
use super::{Charter, GameOrders, GameView, MemberReport, Mode, RoundKey, Seat, Winner};
use crate::game::Lineup;

/// What a player knows of its match at one update.
#[derive(Clone, Copy, Debug)]
pub struct Surroundings<'a> {
    pub charter: Charter,
    pub mode: Mode,
    /// The newest report of each other member.
    pub others: &'a [&'a MemberReport],
    pub lineup: &'a Lineup,
    pub game: &'a GameView,
}

/// Keeps our own game in step with the match's rounds.
///
/// No message says that a round begins. The shared progress just moves on, by our own clock or by
/// another member's report. So each update compares the match's round with the round that we last
/// entered, and orders the game to start afresh if they differ.
///
/// Call [`play`](Self::play) at every update while we are in the match, and
/// [`stop_timer`](Self::stop_timer) while we are not.
#[derive(Debug, Default)]
pub struct OwnRound {
    /// The round in which our present score was made.
    played: Option<RoundKey>,
    /// Our lives in the present round, or `None` if we take no part in that round. It is `Some`
    /// even in a mode without lives.
    lives: Option<Lives>,
    /// The round's clock at the last update.
    clock: Duration,
    /// Our lives in the round that we left last, and that round's clock when we left.
    former: Option<(Lives, Duration)>,
    /// How often our rat had been tagged at the last update.
    times_tagged: u32,
}

impl OwnRound {
    /// Carries on in `round`, which we were playing before a restart, with the `lives` that were
    /// left.
    pub fn resume(&mut self, now: Instant, round: RoundKey, lives: Option<u8>) {
        self.played = Some(round);
        self.lives = Some(Lives::new(now, round, lives));
    }

    /// Enters a round that has begun, and ends a round that is decided. Notes our lives in `seat`,
    /// and gives the orders that bring the game into line.
    pub fn play(
        &mut self,
        now: Instant,
        around: Surroundings<'_>,
        rounds: &mut Rounds,
        seat: &mut Seat,
    ) -> GameOrders {
        let progress = rounds.progress(now);
        let round = around.charter.round(progress.number);
        let mut new_tags = around.game.times_tagged.wrapping_sub(self.times_tagged);
        self.times_tagged = around.game.times_tagged;

        let had_entered = self.has_entered(round);
        let mut orders = GameOrders::default();
        if round.goal.is_endless() || progress.is_waiting {
            // No round is under way.
            self.leave();
            self.played = None;
        } else if seat.is_absent {
            // An absent player is shown the lives with which it would enter at this moment.
            self.played = None;
            self.lives = Some(Lives::new(now, round, None));
        } else if !had_entered && progress.is_over {
            // We have missed this round, and must wait for the next.
            self.leave();
        } else if !had_entered {
            orders = self.enter(now, round, progress.elapsed, around.mode);
            // A tag from before we entered costs no life.
            new_tags = 0;
        }

        self.clock = progress.elapsed;
        self.count_lives(now, new_tags, around, seat);
        seat.is_spectator = !self.has_entered(round);

        // In the update in which we enter, the game still has the last round's score. That score
        // must neither end the new round nor win it.
        if had_entered && self.has_entered(round) {
            self.end_if_decided(now, around, rounds);
            self.claim_win(now, around, rounds);
        }
        orders.is_paused = Some(rounds.view().is_some_and(|round| round.is_over));
        orders
    }

    fn has_entered(&self, round: RoundKey) -> bool {
        self.played == Some(round) && self.lives.is_some()
    }

    /// Cancels our plan to end a round that lives have decided. Call it while we are not in the
    /// match, because then we cannot end the match's round.
    pub fn stop_timer(&mut self) {
        if let Some(lives) = &mut self.lives {
            lives.stop_timer();
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.lives.as_ref()?.deadline()
    }

    fn enter(
        &mut self,
        now: Instant,
        round: RoundKey,
        elapsed: Duration,
        mode: Mode,
    ) -> GameOrders {
        let needs_new_place = self.played.is_some() && mode.definition().deals_places;

        // On a bad network we may leave a round that goes on without us, and then find that round
        // again. In that case we get back the lives that we had. But if the round's clock has gone
        // back, the round has been started afresh for everybody.
        let is_same_round =
            |(lives, left_at): &mut (Lives, Duration)| lives.round == round && elapsed >= *left_at;
        let lives = match self.former.take_if(is_same_round) {
            Some((lives, _)) => lives,
            None => Lives::new(now, round, None),
        };

        self.leave();
        self.played = Some(round);
        self.lives = Some(lives);
        GameOrders {
            new_place: needs_new_place.then_some(round.number),
            enters_round: true,
            ..GameOrders::default()
        }
    }

    /// Leaves our round, and remembers our lives in case we come back to that round.
    fn leave(&mut self) {
        self.stop_timer();
        // The lives that an absent player is shown are not its own yet, and so are not remembered.
        if let Some(lives) = self.lives.take()
            && self.played.is_some()
        {
            self.former = Some((lives, self.clock));
        }
    }

    /// Takes a life for each of `new_tags`, and notes in `seat` our lives and any returner.
    fn count_lives(
        &mut self,
        now: Instant,
        new_tags: u32,
        around: Surroundings<'_>,
        seat: &mut Seat,
    ) {
        seat.lives = None;
        seat.returner = None;
        if let Some(lives) = &mut self.lives
            && let Some(full_lives) = around.mode.definition().lives
        {
            seat.lives = Some(lives.update(now, full_lives, new_tags, around.others, around.game));
            seat.returner = lives.returner(around.others).map(|who| who.id.short());
        }
    }

    /// Ends the round before its time is up. In a mode with lives, that happens when at most one
    /// rat is left. In other modes, it happens when our own score reaches the goal.
    fn end_if_decided(&mut self, now: Instant, around: Surroundings<'_>, rounds: &mut Rounds) {
        let is_running = !rounds.progress(now).is_over;
        let mode_has_lives = around.mode.definition().lives.is_some();
        let is_decided = match &mut self.lives {
            Some(lives) if is_running && mode_has_lives => {
                lives.ends_round(now, around.lineup, around.game)
            }
            _ => {
                self.stop_timer();
                is_running && around.charter.goal().is_reached_by(around.game.score)
            }
        };
        if is_decided {
            self.stop_timer();
            rounds.advance(now);
        }
    }

    /// Puts us forward as the winner of a round that is over, unless our lives rule that out. Every
    /// player does the same, because nobody knows a player's result better than that player.
    fn claim_win(&self, now: Instant, around: Surroundings<'_>, rounds: &mut Rounds) {
        let progress = rounds.progress(now);
        if !progress.is_over {
            return;
        }
        let endurance = match &self.lives {
            Some(lives) if around.mode.definition().lives.is_some() => {
                lives.endurance(now, progress.elapsed)
            }
            _ => Some(0),
        };
        if let Some(endurance) = endurance {
            let GameView { me, score, .. } = *around.game;
            rounds.nominate(Winner { who: me, score, endurance, is_tied: false });
        }
    }
}
