//! Choosing sides with no referee. Each player picks its own, by rules under which all picks fit.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::Round;
use crate::game::{Team, Who};

/// After a pick, the others' reports must have had time to answer it.
const SETTLING: Duration = Duration::from_millis(1200);
/// For so long into a round, or into one's time in it, a player still changes sides to even them.
const GRACE: Duration = Duration::from_secs(6);

#[derive(Clone, Copy, Debug)]
pub struct Entrant {
    pub who: Who,
    /// When it took its seat.
    pub since: u64,
    pub score: i32,
    pub team: Option<Team>,
}

#[derive(Debug, Default)]
pub struct TeamPicker {
    /// When we first picked for this round, and when last.
    picked: Option<(Instant, Instant)>,
    /// From the scores of the round that has just ended.
    drafted: Option<Team>,
}

impl TeamPicker {
    pub fn pick(
        &mut self,
        now: Instant,
        round: Option<Round>,
        me: Entrant,
        others: &[Entrant],
    ) -> Team {
        let size = |team: Team| others.iter().filter(|it| it.team == Some(team)).count();
        // People come before bots, so that each side gets as many, and a bot is the one to move.
        let order = |it: &Entrant| (it.who.name.is_bot(), it.since, it.who.id);
        let is_intermission = round.is_some_and(|it| it.is_over);
        if is_intermission {
            let rank = |it: &Entrant| (Reverse(it.score), order(it));
            // Red, Blue, Blue, Red: the best two are apart, and neither side always picks first.
            let place = others.iter().filter(|it| rank(it) < rank(&me)).count();
            self.drafted = Some(Team::BOTH[place.div_ceil(2) % 2]);
        }
        let drafted = self.drafted.take_if(|_| !is_intermission);
        let (Some(team), Some((first, last)), None) = (me.team, self.picked, drafted) else {
            self.picked = Some((now, now));
            let ahead =
                others.iter().filter(|it| it.team.is_none() && order(it) < order(&me)).count();
            let smaller = usize::from(size(Team::Blue) < size(Team::Red));
            return drafted.unwrap_or(Team::BOTH[(smaller + ahead) % 2]);
        };
        let may_move = now - last >= SETTLING
            && (round.is_none() || (!is_intermission && now - first < GRACE));
        let is_last = others.iter().all(|it| it.team != Some(team) || order(it) < order(&me));
        if may_move && is_last && size(team) > size(team.other()) {
            self.picked = Some((first, now));
            return team.other();
        }
        team
    }
}
