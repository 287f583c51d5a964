//! Lag compensation: the shooter's screen decides, if the victim really was there a moment before.
//! `docs/internals/hits.md` gives the rule. The game's protocol still confirms each tag in its own way.

use std::time::{Duration, Instant};

use super::{Outbox, SideMessage};
use crate::game::{Cell, Game, Impact, ShotNews};
use crate::queue::Bounded;

/// Between copies of a report. At 30% loss, the 25 tries of one second all fail to be answered once
/// in twenty million.
const REPEAT: Duration = Duration::from_millis(40);
/// After this, a hit is left to the game's protocol alone.
pub const LIFETIME: Duration = Duration::from_secs(1);
/// How long after a rat has left a cell it can be hit there. It covers a round trip of 200 ms with
/// two lost datagrams. A report may also be `LIFETIME` on its way.
const REWIND: Duration = Duration::from_millis(600);

/// The shooter's side: reports that are repeated until the hit has been ruled on.
#[derive(Debug, Default)]
pub struct HitReports(Bounded<OpenReport, 8>);

#[derive(Debug)]
struct OpenReport {
    impact: Impact,
    since: Instant,
    next_copy: Instant,
}

impl HitReports {
    /// Takes the game's news of our missiles, and sends the copies that are due.
    pub fn update(&mut self, now: Instant, game: &mut Game, outbox: &mut Outbox) {
        while let Some(news) = game.poll_shot_news() {
            match news {
                ShotNews::Hit(impact) if self.0.iter().all(|open| open.impact != impact) => {
                    self.0.push(OpenReport { impact, since: now, next_copy: now });
                }
                ShotNews::Hit(_) => {}
                ShotNews::Settled(missile) => self.0.retain(|open| open.impact.missile != missile),
            }
        }
        self.0.retain(|open| now - open.since <= LIFETIME);
        for open in self.0.iter_mut().filter(|open| open.next_copy <= now) {
            open.next_copy = now + REPEAT;
            // By multicast, which a firewall lets in unasked.
            outbox
                .send(None, &SideMessage::HitReport { impact: open.impact, age: now - open.since });
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.0.iter().map(|open| open.next_copy).min()
    }
}

/// The victim's side: where our rat has been since it last respawned.
#[derive(Debug, Default)]
pub struct Trail {
    spawns: u32,
    here: Option<Cell>,
    /// Each cell, and when we left it. At ten steps a second this outlasts any report.
    behind: Bounded<(Cell, Instant), 24>,
}

impl Trail {
    pub fn follow(&mut self, now: Instant, game: &Game) {
        // A rat that has paid for one missile is not there for the next to hit.
        if self.spawns != game.spawns() {
            *self = Self { spawns: game.spawns(), ..Self::default() };
        }
        let here = game.pose().cell;
        if let Some(former) = self.here.replace(here).filter(|&former| former != here) {
            self.behind.push((former, now));
        }
    }

    /// Whether a report that is `age` old may have hit us in `cell`.
    pub fn confirms(&self, now: Instant, cell: Cell, age: Duration) -> bool {
        let latest = age.min(LIFETIME) + REWIND;
        self.here == Some(cell)
            || self.behind.iter().any(|&(it, left)| it == cell && now - left <= latest)
    }
}
