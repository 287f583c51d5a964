//! Turning changes of the match's state into news.
//!
//! `docs/internals/glossary.md` defines *charter*, *goal*, *squeak* and *onlooker*.

use crate::game::{PlayerId, Team, Who};
use crate::protocol::side::SideEvent;
use crate::rules::{
    Charter, Countdown, Goal, MatchState, Mode, Round, RoundKey, RoundResult, RoundWinner,
    SetScore, Winner,
};
use crate::util::queue::Bounded;

/// Makes events out of state, by edge detection.
///
/// The rules only say how the match stands now, but a player wants to be told when something
/// happens. So the announcer remembers what it has said, and says each thing once. Call
/// [`news`](Self::news) after each run of the rules.
///
/// A round is announced in three steps: it begins, its winner is named, and its result is settled,
/// which means that the result is final. On a bad network the next round may begin before the last
/// two steps.
#[derive(Clone, Debug, Default)]
pub struct Announcer {
    /// The goal that the player asked for at the start, if the player asked for one.
    chosen_goal: Option<Goal>,
    /// The goal that the player expects: the chosen goal at first, and then the charter's.
    goal: Goal,
    /// The last round whose start we have announced. `None` while the match is endless or a round
    /// waits to start.
    begun: Option<RoundKey>,
    /// The earliest round that we have seen under way, and whose result has yet to be settled.
    unsettled: Option<RoundKey>,
    /// The result that we announced last: its round, its best player and its winner.
    named: Option<(RoundKey, Option<Winner>, RoundWinner)>,
    /// The round that was settled last. A member who was cut off may bring that round's result
    /// back, and we must not announce it a second time.
    settled: Option<RoundKey>,
    /// The players whom we have named as champions of the set since the last round was settled.
    champions: Vec<PlayerId>,
    /// The players who were one win away from the set, each with the number of the round in which
    /// that was so.
    set_points: Bounded<(u32, PlayerId), 128>,
    // The remaining fields hold what we saw last time, to compare the new state with.
    mode: Mode,
    is_mode_fallback: bool,
    fallback: Option<SideEvent>,
    squeaks: Vec<Who>,
    team: Option<Team>,
    countdown: Option<Countdown>,
}

impl Announcer {
    /// An announcer for a player who asked for `chosen_goal`.
    pub fn expecting(chosen_goal: Option<Goal>) -> Self {
        Self { chosen_goal, goal: chosen_goal.unwrap_or_default(), ..Self::default() }
    }

    /// What is new in `state` for the player `me`, or for an onlooker if `me` is `None`.
    pub fn news(
        &mut self,
        state: &MatchState,
        me: Option<PlayerId>,
    ) -> impl Iterator<Item = SideEvent> + use<> {
        let charter = state.charter.unwrap_or_default();
        let team = me.and_then(|me| state.lineup.role(me).team);

        let news = [
            self.new_countdown(state),
            // An onlooker has no expectation of the goal that could need correcting.
            self.new_goal(&charter).filter(|_| me.is_some()),
            // A player who was cut off learns who has won before it learns of the next round.
            self.new_winner(state),
            self.new_final_result(state),
            self.new_round(charter, state.round),
            self.new_fallback(state),
            me.and_then(|me| self.new_squeak(state, me)),
            self.new_mode(state),
            self.new_team(team),
        ];
        news.into_iter().flatten().chain(self.new_champions(state))
    }

    fn new_countdown(&mut self, state: &MatchState) -> Option<SideEvent> {
        let countdown = state.countdown?;
        if self.countdown == Some(countdown) {
            return None;
        }
        self.countdown = Some(countdown);
        Some(SideEvent::Countdown(countdown))
    }

    fn new_mode(&mut self, state: &MatchState) -> Option<SideEvent> {
        if self.mode == state.mode && self.is_mode_fallback == state.is_mode_fallback {
            return None;
        }
        self.mode = state.mode;
        self.is_mode_fallback = state.is_mode_fallback;
        Some(SideEvent::Mode { mode: state.mode, is_fallback: state.is_mode_fallback })
    }

    fn new_team(&mut self, team: Option<Team>) -> Option<SideEvent> {
        if self.team == team {
            return None;
        }
        self.team = team;
        team.map(SideEvent::Team)
    }

    /// Names the champions of a set, once the round that has ended the set is settled.
    fn new_champions(&mut self, state: &MatchState) -> Vec<SideEvent> {
        let Some(set) = &state.set else { return Vec::new() };
        if let Some(round) = state.round
            && !round.is_over
        {
            self.note_set_points(round.number, set);
        }

        let Some(result) = &state.result else { return Vec::new() };
        if self.settled != Some(result.round) || !set.has_just_ended {
            return Vec::new();
        }

        let had_set_point =
            |id: PlayerId| self.set_points.iter().any(|&point| point == (result.round.number, id));
        let is_champion = |who: &Who| {
            if set.is_over {
                set.champions.contains(who)
            } else {
                // The next set has begun, and the players count their wins from zero again. So we
                // must go by our memory of who needed only this round.
                result.is_won_by(who.id) && had_set_point(who.id)
            }
        };

        let mut news = Vec::new();
        for champion in result.ranking.iter().map(|placing| placing.who).filter(is_champion) {
            if !self.champions.contains(&champion.id) {
                self.champions.push(champion.id);
                news.push(SideEvent::SetWon(champion));
            }
        }
        news
    }

    fn note_set_points(&mut self, round_number: u32, set: &SetScore) {
        for id in set.at_set_point() {
            if self.set_points.iter().all(|&point| point != (round_number, id)) {
                self.set_points.push((round_number, id));
            }
        }
    }

    /// Tells a player who was expecting another goal what the match's goal is.
    ///
    /// A player who merely had no rounds so far is not told, because each round is announced with
    /// its goal as it begins.
    fn new_goal(&mut self, charter: &Charter) -> Option<SideEvent> {
        let goal = charter.goal();
        let expected = std::mem::replace(&mut self.goal, goal);

        // Once the charter has been revised, the goal that our player chose at the start is out of
        // date, and another goal does not overrule that choice.
        let is_revised = charter.seniority.revision != 0;
        let overrules_us = !is_revised && self.chosen_goal.is_some_and(|chosen| chosen != goal);

        if expected == goal || (expected.is_endless() && !overrules_us) {
            return None;
        }
        Some(SideEvent::Goal { goal, overrules_us })
    }

    /// Says that the match does without squeaks, and perhaps rounds, because a client lacks them.
    fn new_fallback(&mut self, state: &MatchState) -> Option<SideEvent> {
        let lacks_rounds = state.are_rounds_suspended;
        let fallback = state.is_limited.then_some(SideEvent::Fallback { lacks_rounds });
        if self.fallback == fallback {
            return None;
        }
        self.fallback = fallback.clone();
        fallback
    }

    fn new_squeak(&mut self, state: &MatchState, me: PlayerId) -> Option<SideEvent> {
        let shown_before = std::mem::replace(&mut self.squeaks, state.shown_to(me).collect());
        let newly_shown = self.squeaks.iter().find(|who| !shown_before.contains(who))?;
        Some(SideEvent::Squeak(*newly_shown))
    }

    /// Announces that a round has begun.
    fn new_round(&mut self, charter: Charter, round: Option<Round>) -> Option<SideEvent> {
        let Some(round) = round.filter(|round| !round.is_waiting) else {
            self.begun = None;
            return None;
        };
        let key = charter.round(round.number);
        if round.is_over || self.begun == Some(key) {
            return None;
        }
        self.begun = Some(key);

        let awaits_earlier_round = self.unsettled.is_some_and(|earlier| earlier.leads_to(key));
        if !awaits_earlier_round {
            self.unsettled = Some(key);
        }

        // A match that has been endless for a while numbers its rounds from the start again. So a
        // new round can have the same key as the round that we settled last.
        if self.settled == Some(key) {
            self.settled = None;
            self.named = None;
        }
        Some(SideEvent::Round(round))
    }

    /// Names the winner of the round that has ended. A late report may name another winner, and
    /// then we announce the round's end again.
    fn new_winner(&mut self, state: &MatchState) -> Option<SideEvent> {
        let result = state.result.as_deref()?;

        // Once we have announced the next round, we say no more of this one until its result is
        // final. A program would take the news that a round is over for a pause in the play.
        let has_next_begun = self.begun.is_some_and(|begun| !begun.leads_to(result.round));
        let is_wanted = result.is_on_podium || (self.awaits(result) && !has_next_begun);
        if result.best.is_none() || !is_wanted {
            return None;
        }

        let named = Some((result.round, result.best, result.winner));
        if self.named == named {
            return None;
        }
        self.named = named;
        Some(SideEvent::Round(finished_round(state, result)))
    }

    /// Announces that a round's result is final.
    fn new_final_result(&mut self, state: &MatchState) -> Option<SideEvent> {
        let result = state.result.as_deref()?;
        if !result.is_final || !self.awaits(result) {
            return None;
        }

        self.settled = Some(result.round);
        self.champions.clear();
        // If the next round is under way already, its result is the next to wait for.
        self.unsettled = self.begun.filter(|&begun| !begun.leads_to(result.round));
        Some(SideEvent::RoundSettled(finished_round(state, result)))
    }

    /// Whether we have yet to announce `result` as final. That takes having seen its round, or an
    /// earlier one, under way: a newcomer is not told of a round that ended before it came.
    fn awaits(&self, result: &RoundResult) -> bool {
        self.settled != Some(result.round)
            && self.unsettled.is_some_and(|round| round.leads_to(result.round))
    }
}

/// The round that `result` belongs to. If the match has moved on, the round is rebuilt from
/// `result`.
fn finished_round(state: &MatchState, result: &RoundResult) -> Round {
    match state.round {
        Some(round) if round.is_over => round,
        _ => Round::finished(result, None),
    }
}
