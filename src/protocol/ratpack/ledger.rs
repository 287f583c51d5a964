//! The victim's side of a tag: what became of each of one rival's missiles in our copy of the game.
//!
//! A shooter repeats its claim until it hears our answer, so we may be asked about one missile many
//! times. We must give the same verdict each time, and pay only once. The ledger makes our answers
//! idempotent in that way: a missile only moves forward through [`Fate`], and its verdict is final.
//!
//! `docs/internals/glossary.md` defines a claim and a hit report.

use std::time::{Duration, Instant};

use super::Verdict;
use crate::game::MissileId;
use crate::util::queue::Bounded;

/// How many missiles we remember. A rat fires at most five a second, so a missile stays in the
/// ledger for longer than the 7 s in which its claim can be repeated.
const REMEMBERED: usize = 64;
/// How long we hold back the rejection of a claim, in case the shooter's hit report is late. This
/// needs no timer: the shooter repeats its claim after 1 s, and we answer that copy.
const REPORT_WAIT: Duration = Duration::from_millis(900);

/// The record of one rival's missiles.
///
/// Call [`launched`](Self::launched) and [`landed`](Self::landed) as our copy of a missile flies.
/// [`claimed`](Self::claimed) and [`reported`](Self::reported) take what the shooter says of that
/// missile. They can be called at any time, even for a missile that we never saw.
#[derive(Debug, Default)]
pub struct Ledger {
    fates: Bounded<(MissileId, Fate), REMEMBERED>,
    /// The rival's missiles for which we heard a third player accept a tag.
    witnessed: Bounded<MissileId, REMEMBERED>,
}

#[derive(Clone, Copy, Debug)]
enum Fate {
    /// The missile is still in flight here. Our copy runs behind the shooter's, so a claim can
    /// arrive this early. Such a claim must wait until the missile lands. The flag is true while a
    /// claim is waiting.
    Flying { claimed: bool },
    /// The missile hit us here. That costs us nothing unless the shooter saw the same.
    Hit,
    /// The missile missed us here, or we never saw it. The shooter's hit report may yet overrule
    /// that. `claimed_at` is when a claim began to wait for such a report.
    Missed { claimed_at: Option<Instant> },
    /// We have given the shooter this verdict.
    Judged(Verdict),
}

/// An answer that we owe to the shooter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    /// We accept this missile's tag for the first time, so we also lose the points and respawn.
    Concede,
    /// We send this verdict, and nothing else happens. It is a rejection, or a repeated answer.
    Reply(Verdict),
}

impl Fate {
    /// Gives the missile its `verdict`. If it has a verdict already, that one is repeated instead.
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

    /// Notes that we have started to fly our copy of `missile`.
    pub fn launched(&mut self, missile: MissileId) {
        self.fates.push((missile, Fate::Flying { claimed: false }));
    }

    /// Notes the end of a flight, and returns whether a claim has been waiting for that end.
    pub fn landed(&mut self, missile: MissileId, hit_us: bool) -> bool {
        let Some(fate) = self.fate(missile) else { return false };
        let Fate::Flying { claimed } = *fate else { return false };

        *fate = if hit_us { Fate::Hit } else { Fate::Missed { claimed_at: None } };
        claimed
    }

    /// Rules on the shooter's claim that `missile` hit us.
    ///
    /// Returns `None` if we cannot answer yet. Either the missile is still in flight here, or it
    /// missed and we are waiting for a hit report. We wait for one only if `expects_report`.
    pub fn claimed(
        &mut self,
        now: Instant,
        missile: MissileId,
        expects_report: bool,
    ) -> Option<Ruling> {
        let fate = self.fate_or_missed(missile);
        match fate {
            Fate::Flying { claimed } => {
                *claimed = true;
                None
            }
            Fate::Missed { claimed_at } => {
                if expects_report {
                    let waiting_since = *claimed_at.get_or_insert(now);
                    if now - waiting_since < REPORT_WAIT {
                        return None;
                    }
                }
                Some(fate.judge(Verdict::RejectTag))
            }
            Fate::Hit => Some(fate.judge(Verdict::AcceptTag)),
            Fate::Judged(verdict) => Some(Ruling::Reply(*verdict)),
        }
    }

    /// Rules on the shooter's hit report.
    ///
    /// A report is fair if our rat really was where the shooter says that it hit us. A fair report
    /// is accepted whatever our copy of the missile did, unless we have given a verdict already. An
    /// unfair report is treated as an ordinary claim, and so counts only if the missile hit us here
    /// too.
    pub fn reported(&mut self, now: Instant, missile: MissileId, is_fair: bool) -> Option<Ruling> {
        if is_fair {
            Some(self.fate_or_missed(missile).judge(Verdict::AcceptTag))
        } else {
            self.claimed(now, missile, false)
        }
    }

    /// Notes that a third player has accepted a tag by `missile`, and returns whether that is news.
    pub fn witness(&mut self, missile: MissileId) -> bool {
        let is_news = self.witnessed.iter().all(|&id| id != missile);
        if is_news {
            self.witnessed.push(missile);
        }
        is_news
    }

    /// The fate of `missile`. A missile that we never saw is entered as having missed.
    fn fate_or_missed(&mut self, missile: MissileId) -> &mut Fate {
        if !self.knows(missile) {
            self.fates.push((missile, Fate::Missed { claimed_at: None }));
        }
        self.fate(missile).expect("it has just been added")
    }

    fn fate(&mut self, missile: MissileId) -> Option<&mut Fate> {
        self.fates.iter_mut().find(|(id, _)| *id == missile).map(|(_, fate)| fate)
    }
}
