//! Turning changes of the match's state into news.

use crate::game::{PlayerId, Team, Who};
use crate::protocol::side::SideEvent;
use crate::rules::{
    Charter, Countdown, Goal, MatchState, Mode, Round, RoundKey, RoundResult, RoundWinner,
    SetScore, Winner,
};
use crate::util::queue::Bounded;

/// It remembers what has been said, and says each thing once.
#[derive(Clone, Debug, Default)]
pub struct Announcer {
    /// The rounds that the player asked for, if it did.
    chosen_goal: Option<Goal>,
    goal: Goal,
    /// The round whose start has been announced, unless the rounds have stopped since.
    begun: Option<RoundKey>,
    /// The earliest round that we have seen under way, and whose result has yet to be settled.
    unsettled: Option<RoundKey>,
    /// The result that was announced last.
    named: Option<(RoundKey, Option<Winner>, RoundWinner)>,
    /// The round that was settled last. A member who was cut off may bring its result back.
    settled: Option<RoundKey>,
    /// Those who have been named as champions since that round was settled.
    champions: Vec<PlayerId>,
    /// The players who could win the set, each with the number of the round in which it could.
    set_points: Bounded<(u32, PlayerId), 128>,
    mode: Mode,
    is_mode_fallback: bool,
    fallback: Option<SideEvent>,
    squeaks: Vec<Who>,
    team: Option<Team>,
    countdown: Option<Countdown>,
}

impl Announcer {
    pub fn expecting(chosen_goal: Option<Goal>) -> Self {
        Self { chosen_goal, goal: chosen_goal.unwrap_or_default(), ..Self::default() }
    }

    /// What is new in `state`, for the player `me` or for an onlooker.
    pub fn news(
        &mut self,
        state: &MatchState,
        me: Option<PlayerId>,
    ) -> impl Iterator<Item = SideEvent> + use<> {
        let charter = state.charter.unwrap_or_default();
        let team = me.and_then(|me| state.lineup.role(me).team);
        let (mode, is_fallback) = (state.mode, state.is_mode_fallback);
        let is_new_mode =
            replace(&mut self.mode, mode) | replace(&mut self.is_mode_fallback, is_fallback);
        let news = [
            state
                .countdown
                .filter(|_| replace(&mut self.countdown, state.countdown))
                .map(SideEvent::Countdown),
            self.new_goal(&charter).filter(|_| me.is_some()),
            // A player who was cut off learns who has won before it learns of the next round.
            self.new_winner(state),
            self.new_final_result(state),
            self.new_round(charter, state.round),
            self.new_fallback(state),
            me.and_then(|me| self.new_squeak(state, me)),
            is_new_mode.then_some(SideEvent::Mode { mode, is_fallback }),
            replace(&mut self.team, team).then_some(team).flatten().map(SideEvent::Team),
        ];
        news.into_iter().flatten().chain(self.new_champions(state))
    }

    fn new_champions(&mut self, state: &MatchState) -> Vec<SideEvent> {
        let Some(set) = &state.set else { return Vec::new() };
        if let Some(round) = state.round.filter(|round| !round.is_over) {
            self.note_set_points(round.number, set);
        }
        let result = state.result.as_ref().filter(|result| self.settled == Some(result.round));
        let Some(result) = result.filter(|_| set.has_just_ended) else { return Vec::new() };

        // Once the next set has begun the players count afresh, so we must go by our memory.
        let had_set_point =
            |id: PlayerId| self.set_points.iter().any(|&point| point == (result.round.number, id));
        let is_champion = |who: &Who| {
            if set.is_over {
                set.champions.contains(who)
            } else {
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

    /// Rounds announce themselves as they begin. This is for one who was expecting other ones.
    fn new_goal(&mut self, charter: &Charter) -> Option<SideEvent> {
        let goal = charter.goal();
        let expected = std::mem::replace(&mut self.goal, goal);
        // After a revision, what we chose at the start is out of date.
        let overrules_us =
            self.chosen_goal.is_some_and(|it| it != goal) && charter.seniority.revision == 0;
        let was_expected = expected == goal || (expected.is_endless() && !overrules_us);
        (!was_expected).then_some(SideEvent::Goal { goal, overrules_us })
    }

    fn new_fallback(&mut self, state: &MatchState) -> Option<SideEvent> {
        let lacks_rounds = state.are_rounds_suspended;
        let fallback = state.is_limited.then_some(SideEvent::Fallback { lacks_rounds });
        let former = std::mem::replace(&mut self.fallback, fallback.clone());
        fallback.filter(|_| former != self.fallback)
    }

    fn new_squeak(&mut self, state: &MatchState, me: PlayerId) -> Option<SideEvent> {
        let former = std::mem::replace(&mut self.squeaks, state.shown_to(me).collect());
        self.squeaks.iter().find(|it| !former.contains(it)).copied().map(SideEvent::Squeak)
    }

    fn new_round(&mut self, charter: Charter, round: Option<Round>) -> Option<SideEvent> {
        let Some(round) = round.filter(|round| !round.is_waiting) else {
            self.begun = None;
            return None;
        };
        let key = charter.round(round.number);
        if round.is_over || self.begun.replace(key) == Some(key) {
            return None;
        }
        if !self.unsettled.is_some_and(|earlier| earlier.leads_to(key)) {
            self.unsettled = Some(key);
        }
        // A match that has been endless counts its rounds afresh, so a key can come again.
        if self.settled == Some(key) {
            self.settled = None;
            self.named = None;
        }
        Some(SideEvent::Round(round))
    }

    /// A late report may name another winner, which is news again. Once the next round has been
    /// announced, only the final result is: a program would take the end of a round for a pause.
    fn new_winner(&mut self, state: &MatchState) -> Option<SideEvent> {
        let result = state.result.as_deref()?;
        let has_next_begun = self.begun.is_some_and(|begun| !begun.leads_to(result.round));
        let is_wanted = result.is_on_podium || (self.awaits(result) && !has_next_begun);
        if result.best.is_none() || !is_wanted {
            return None;
        }
        let is_news = replace(&mut self.named, Some((result.round, result.best, result.winner)));
        is_news.then(|| SideEvent::Round(finished_round(state, result)))
    }

    fn new_final_result(&mut self, state: &MatchState) -> Option<SideEvent> {
        let result = state.result.as_deref()?;
        if !result.is_final || !self.awaits(result) {
            return None;
        }
        self.settled = Some(result.round);
        self.champions.clear();
        // The next round may be under way already.
        self.unsettled = self.begun.filter(|&begun| !begun.leads_to(result.round));
        Some(SideEvent::RoundSettled(finished_round(state, result)))
    }

    /// A newcomer is not told of a round that ended before it came.
    fn awaits(&self, result: &RoundResult) -> bool {
        self.settled != Some(result.round)
            && self.unsettled.is_some_and(|round| round.leads_to(result.round))
    }
}

fn finished_round(state: &MatchState, result: &RoundResult) -> Round {
    match state.round {
        Some(round) if round.is_over => round,
        _ => Round::finished(result, None),
    }
}

/// Says whether that changed it.
fn replace<T: Copy + PartialEq>(known: &mut T, new: T) -> bool {
    std::mem::replace(known, new) != new
}
