//! A player's own part in the present set: counting its wins, ending the set, and saying when it is
//! ready for the next. `sets.rs` says how the players agree.

use std::time::{Duration, Instant};

use super::rounds::Rounds;
use super::{
    MemberReport, Progress, ROUNDS_TO_WIN, RoundResult, RoundWinner, Rules, Seat, SetScore,
};
use crate::game::Who;

/// A key that is pressed this soon after the end of a set was still meant for the maze. It does not
/// mean that the player is ready for the next set.
const SURPRISE: Duration = Duration::from_secs(2);

/// The rounds that one player has won in the present set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Wins {
    /// The client id of the match's founder. The wins count in no other match.
    pub founder: u32,
    /// The numbers of the rounds that were won.
    pub rounds: Vec<u32>,
}

/// Counts our wins in the present set, and ends the set with our third win.
///
/// It keeps the numbers of the rounds that we have won, and not just a count. So the same result
/// can be seen at every update without counting twice, and a win can be taken back after a split.
///
/// Call [`play`](Self::play) at every update while we are in the match, and
/// [`press_key`](Self::press_key) for a key on the champion's screen.
#[derive(Debug, Default)]
pub struct OwnSet {
    pub wins: Wins,
    /// The rounds among our wins in which at most one person played against bots. Such a win counts
    /// only until a second person comes, who would otherwise start behind.
    practice_rounds: Vec<u32>,
    /// When we learned that the set is over. It is `None` while a set is being played.
    over_since: Option<Instant>,
    /// Our player has pressed a key on the champion's screen.
    is_ready: bool,
}

impl OwnSet {
    /// Does all that is due, and notes our part in `seat`. `members` includes our own report.
    pub fn play(
        &mut self,
        now: Instant,
        me: Who,
        members: &[&MemberReport],
        rules: &mut Rules,
        seat: &mut Seat,
    ) {
        let founder = rules.charter.unwrap_or_default().seniority.founder;
        let people = members.iter().filter(|member| !member.who.name.is_bot()).count();
        let progress = rules.rounds.progress(now);
        self.follow_progress(now, founder, progress, people);

        let has_sets = SetScore::new(progress, None, members).is_some();
        if has_sets && let Some(result) = rules.result(now) {
            // A team-mate may end the set before we have counted the set's last round. So that
            // round can still be counted while the champion's screen is shown.
            let is_of_this_set =
                result.round.number > progress.set_ended_with || progress.is_set_over();
            if is_of_this_set {
                self.count_result(me, &result, people, &mut rules.rounds);
                // Our win may just have ended the set.
                self.follow_progress(now, founder, rules.rounds.progress(now), people);
            }
        }

        seat.rounds_won = Some(self.rounds_won());
        seat.waits_for_key = seat.is_person && !seat.is_absent && !self.is_ready;

        // Our own report in `members` is from before this update, so we use `seat` instead.
        let others = members.iter().filter(|member| member.who.id != me.id);
        let mut other_seats = others.filter_map(|member| member.seat);
        let is_key_awaited = seat.waits_for_key || other_seats.any(|other| other.waits_for_key);
        if !is_key_awaited {
            rules.rounds.hurry_to_next_set(now);
        }
    }

    pub fn press_key(&mut self, now: Instant) {
        if self.over_since.is_some_and(|since| now - since >= SURPRISE) {
            self.is_ready = true;
        }
    }

    /// Counts `result` if it is final, and ends the set if we now have three wins. `people` is how
    /// many of the members are not bots.
    fn count_result(&mut self, me: Who, result: &RoundResult, people: usize, rounds: &mut Rounds) {
        let bots = result.ranking.iter().filter(|placing| placing.who.name.is_bot()).count();
        let is_practice = bots > 0 && result.ranking.len() - bots <= 1;
        if !result.is_final || (is_practice && people > 1) {
            return;
        }

        let number = result.round.number;
        if result.is_won_by(me.id) && !self.wins.rounds.contains(&number) {
            self.wins.rounds.push(number);
            if is_practice {
                self.practice_rounds.push(number);
            }
        }

        // We give back a win if it turns out that the other half of a split match had a better
        // winner. This compares names, because a restart may change our id but not our name.
        if let RoundWinner::Player(winner) = result.winner
            && winner.who.name != me.name
        {
            self.wins.rounds.retain(|&won| won != number);
        }

        if self.rounds_won() >= ROUNDS_TO_WIN {
            rounds.end_set();
        }
    }

    /// Notes whether the set is over, and forgets the wins that do not belong to the present set of
    /// `founder`'s match.
    fn follow_progress(&mut self, now: Instant, founder: u32, progress: Progress, people: usize) {
        if self.wins.founder != founder {
            self.wins = Wins { founder, rounds: Vec::new() };
        }
        if progress.is_set_over() {
            self.over_since.get_or_insert(now);
            return;
        }

        // Once we have seen a set end, its wins are gone. We cannot rely on `set_ended_with` for
        // that, because after a split we may follow rounds in which the set has not ended.
        if self.over_since.take().is_some() {
            self.wins.rounds.clear();
        }
        self.is_ready = false;

        let has_ended = |round: u32| i64::from(round) <= progress.last_ended();
        self.wins.rounds.retain(|&round| round > progress.set_ended_with && has_ended(round));
        if people > 1 {
            self.wins.rounds.retain(|round| !self.practice_rounds.contains(round));
        }
        self.practice_rounds.retain(|round| self.wins.rounds.contains(round));
    }

    fn rounds_won(&self) -> u8 {
        self.wins.rounds.len().min(ROUNDS_TO_WIN.into()) as u8
    }
}
