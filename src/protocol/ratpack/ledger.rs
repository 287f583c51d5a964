//! The victim's side of a tag: what became of each of one rival's missiles in our copy of the game.
//!
//! Messages repeat, but a missile only moves forward through [`Fate`], so it costs points once.

use std::time::{Duration, Instant};

use super::Verdict;
use crate::game::MissileId;
use crate::util::queue::Bounded;

/// A rat fires at most five missiles a second, so this outlasts the 7 s in which a claim repeats.
const REMEMBERED: usize = 64;
/// How long a claim waits for the shooter's report. The claim's first repeat comes just after.
const REPORT_WAIT: Duration = Duration::from_millis(900);

#[derive(Debug, Default)]
pub struct Ledger {
    fates: Bounded<(MissileId, Fate), REMEMBERED>,
    /// Missiles that we saw a third player concede.
    witnessed: Bounded<MissileId, REMEMBERED>,
}

#[derive(Clone, Copy, Debug)]
enum Fate {
    /// A claim that comes now must wait: our copy of the missile runs behind the shooter's.
    Flying {
        claimed: bool,
    },
    /// It hit us, which costs nothing unless the shooter saw the same.
    Hit,
    /// It missed us here, or we never saw it. The shooter's report may yet overrule that.
    Missed {
        claimed_at: Option<Instant>,
    },
    Judged(Verdict),
}

/// An answer that is due to the shooter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    /// The first acceptance of this missile: lose the points and respawn.
    Concede,
    /// An answer and nothing more.
    Reply(Verdict),
}

impl Fate {
    /// The first verdict stands, whatever a later one would be.
    fn judge(&mut self, verdict: Verdict) -> Ruling {
        if let Self::Judged(first) = *self {
            return Ruling::Reply(first);
        }
        *self = Self::Judged(verdict);
        if verdict == Verdict::AcceptTag { Ruling::Concede } else { Ruling::Reply(verdict) }
    }
}

impl Ledger {
    pub fn knows(&self, missile: MissileId) -> bool {
        self.fates.iter().any(|&(id, _)| id == missile)
    }

    pub fn launched(&mut self, missile: MissileId) {
        self.fates.push((missile, Fate::Flying { claimed: false }));
    }

    /// Notes the end of a flight, and says whether a claim has been waiting for it.
    pub fn landed(&mut self, missile: MissileId, hit_us: bool) -> bool {
        let Some(fate) = self.fate(missile) else { return false };
        let Fate::Flying { claimed } = *fate else { return false };
        *fate = if hit_us { Fate::Hit } else { Fate::Missed { claimed_at: None } };
        claimed
    }

    /// Rules on a claim, unless its missile is still in flight, or a report on it is due.
    pub fn claimed(
        &mut self,
        now: Instant,
        missile: MissileId,
        expects_report: bool,
    ) -> Option<Ruling> {
        let fate = self.entry(missile);
        match fate {
            Fate::Flying { claimed } => {
                *claimed = true;
                None
            }
            Fate::Missed { claimed_at } => {
                let may_wait = expects_report && now - *claimed_at.get_or_insert(now) < REPORT_WAIT;
                (!may_wait).then(|| fate.judge(Verdict::RejectTag))
            }
            Fate::Hit | Fate::Judged(_) => Some(fate.judge(Verdict::AcceptTag)),
        }
    }

    /// Rules on the shooter's report. One that is not fair counts only if the missile hit us here too.
    pub fn reported(&mut self, now: Instant, missile: MissileId, is_fair: bool) -> Option<Ruling> {
        if is_fair {
            Some(self.entry(missile).judge(Verdict::AcceptTag))
        } else {
            self.claimed(now, missile, false)
        }
    }

    /// Notes that a third player conceded `missile`, and says whether that is news.
    pub fn witness(&mut self, missile: MissileId) -> bool {
        let is_news = self.witnessed.iter().all(|&id| id != missile);
        if is_news {
            self.witnessed.push(missile);
        }
        is_news
    }

    fn entry(&mut self, missile: MissileId) -> &mut Fate {
        if !self.knows(missile) {
            self.fates.push((missile, Fate::Missed { claimed_at: None }));
        }
        self.fate(missile).expect("it has just been added")
    }

    fn fate(&mut self, missile: MissileId) -> Option<&mut Fate> {
        self.fates.iter_mut().find(|(id, _)| *id == missile).map(|(_, fate)| fate)
    }
}
