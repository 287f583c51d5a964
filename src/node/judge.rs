//! Judging the hits that shooters report on our rat. `docs/internals/hits.md` gives the rules.
//!
//! In most modes every fair hit is a tag. In a mode where the first hit wins, a fair hit can still
//! fail: it may come after our own hit on the shooter, or meet a shield. In such a mode the victim
//! answers each report with its verdict, by multicast, so that every member learns the outcome.
//! `Game::needs_hit_reports` says whether we are in such a mode.
//!
//! `docs/internals/glossary.md` defines *hit*, *tag*, *hit report* and *member*.

use std::time::{Duration, Instant};

use super::trail::Trail;
use crate::game::{Game, Impact, MissileId, PlayerId, ShotNews, Who};
use crate::protocol::ReportedHit;
use crate::protocol::side::{HeardHit, HitAnswer, HitVerdict, SideChannel, SideEvent};
use crate::rules::{OwnHits, Race, Shields, TimedHit};
use crate::util::queue::Bounded;

/// How long we remember a verdict. That is longer than a shooter repeats its report, so every copy
/// of a report gets the same answer.
const MEMORY: Duration = Duration::from_secs(3);

/// Rules on the hits that others report on our rat, and has our own hits reported to them.
///
/// Call [`follow`](Self::follow) after every input to the node. Pass each report of a hit on us to
/// [`judge`](Self::judge), and each other victim's verdict to
/// [`handle_answer`](Self::handle_answer). Then take the news from
/// [`poll_event`](Self::poll_event).
#[derive(Debug, Default)]
pub struct Judge {
    trail: Trail,
    own_hits: OwnHits,
    /// Our own recent verdicts and those of the other members, except for misses. A verdict arrives
    /// many times, and this list makes sure that the player is told of it only once.
    verdicts: Bounded<KnownVerdict, 128>,
    events: Bounded<SideEvent, 64>,
}

#[derive(Debug)]
struct KnownVerdict {
    /// When we gave the verdict, or first heard it.
    since: Instant,
    victim: PlayerId,
    answer: HitAnswer,
}

impl KnownVerdict {
    fn is_about(&self, shooter: PlayerId, victim: PlayerId, missile: MissileId) -> bool {
        self.answer.shooter == shooter && self.victim == victim && self.answer.missile == missile
    }
}

impl Judge {
    /// Notes where our rat is, and sends the reports of our own hits that are due.
    pub fn follow(&mut self, now: Instant, game: &mut Game, channel: &mut SideChannel) {
        self.trail.follow(now, game);

        while let Some(news) = game.poll_shot_news() {
            match news {
                ShotNews::Hit(impact) => self.start_reporting(now, impact, game, channel),
                ShotNews::Settled(missile) => channel.hit_reports.settle(missile),
            }
        }
        channel.report_hits(now);
    }

    /// Rules on a report of a hit on our rat, and returns the ruling for the game's protocol to act
    /// on. Returns `None` if we cannot rule yet. The shooter will then repeat its report.
    pub fn judge(
        &mut self,
        now: Instant,
        hit: HeardHit,
        game: &mut Game,
        shields: &mut Shields,
        channel: &mut SideChannel,
    ) -> Option<ReportedHit> {
        let reported = self.trail.judge(now, hit, game)?;
        if !game.needs_hit_reports {
            return Some(reported);
        }

        let ReportedHit { shooter, missile, is_fair } = reported;
        let verdict = match self.known_verdict(now, shooter, game.me.id, missile) {
            Some(verdict) => verdict,
            None if !is_fair => HitVerdict::Miss,
            None => self.weigh_fair_hit(now, hit, game, shields)?,
        };

        let answer = HitAnswer { shooter, missile, verdict };
        channel.answer_hit(answer);
        self.note_verdict(now, game.me.id, answer, game);

        // The game's protocol knows nothing of shields or of hits that are too late, so it is told
        // that such a hit was not fair.
        let is_tag = matches!(verdict, HitVerdict::Tag { .. });
        Some(ReportedHit { is_fair: is_fair && is_tag, ..reported })
    }

    /// Takes the verdict that another member, the `victim`, has given on a hit. The shooter may be
    /// us or a third player.
    pub fn handle_answer(
        &mut self,
        now: Instant,
        victim: PlayerId,
        answer: HitAnswer,
        game: &mut Game,
        channel: &mut SideChannel,
    ) {
        if !game.needs_hit_reports {
            return;
        }

        if answer.shooter == game.me.id {
            channel.hit_reports.handle_answer(victim, answer);
            match answer.verdict {
                HitVerdict::Tag { next_missile } => {
                    self.own_hits.note_tag(victim, answer.missile, next_missile)
                }
                _ => self.own_hits.note_failure(victim, answer.missile),
            }
        }
        self.note_verdict(now, victim, answer, game);
    }

    /// Whether a rival's missile can no longer tag us, because we have tagged that rival.
    pub fn is_harmless(&self, now: Instant, shooter: PlayerId, missile: MissileId) -> bool {
        self.own_hits.tag_that_disarmed(now, shooter, missile).is_some()
    }

    pub fn poll_event(&mut self) -> Option<SideEvent> {
        self.events.pop()
    }

    /// Begins to report a hit that our own missile has made on our screen.
    fn start_reporting(
        &mut self,
        now: Instant,
        impact: Impact,
        game: &Game,
        channel: &mut SideChannel,
    ) {
        // In Ma-Pan a missile flies on after a hit. We report only one of its hits at a time, so
        // that it cannot break one rat's shield and also tag the next rat.
        if game.needs_hit_reports && channel.hit_reports.is_open(impact.missile) {
            return;
        }

        // The hit has no time if the victim's release does not share its clock.
        let time = channel.time_hit(now, impact.victim);
        channel.hit_reports.open(now, impact, time, game.needs_hit_reports);
        if let Some(time) = time {
            let Impact { victim, missile, .. } = impact;
            self.own_hits.note_hit(now, TimedHit { shooter: game.me.id, victim, missile, time });
        }
    }

    /// Decides whether a fair hit on our rat is too late, is stopped by a shield, or is a tag.
    /// Returns `None` if that depends on another hit, which has yet to be settled.
    fn weigh_fair_hit(
        &self,
        now: Instant,
        hit: HeardHit,
        game: &Game,
        shields: &mut Shields,
    ) -> Option<HitVerdict> {
        let missile = hit.report.impact.missile;
        // The race is told from the shooter's side: `Won` means that no hit of ours came first.
        let race = match hit.report.time {
            Some(time) => {
                let on_us = TimedHit { shooter: hit.shooter, victim: game.me.id, missile, time };
                self.own_hits.race(now, on_us)
            }
            None => Race::Won,
        };

        match race {
            Race::Undecided => None,
            // We have already owned up to another hit. Once that tag is confirmed our rat respawns,
            // which will probably take it out of this missile's way.
            Race::Won if game.awaits_tag => None,
            Race::Lost(margin) => Some(HitVerdict::TooLate(margin)),
            Race::Won if shields.stop_missile() => Some(HitVerdict::Shield),
            Race::Won => Some(HitVerdict::Tag { next_missile: game.next_missile }),
        }
    }

    fn known_verdict(
        &self,
        now: Instant,
        shooter: PlayerId,
        victim: PlayerId,
        missile: MissileId,
    ) -> Option<HitVerdict> {
        self.verdicts
            .iter()
            .find(|known| known.is_about(shooter, victim, missile) && now - known.since <= MEMORY)
            .map(|known| known.answer.verdict)
    }

    /// Remembers a verdict that is new to us. If the hit was too late or met a shield, this also
    /// ends the missile's flight and tells the player.
    fn note_verdict(&mut self, now: Instant, victim: PlayerId, answer: HitAnswer, game: &mut Game) {
        let HitAnswer { shooter, missile, verdict } = answer;
        // A miss is not remembered, because in Ma-Pan the missile flies on and may hit after all.
        if verdict == HitVerdict::Miss {
            return;
        }
        if self.known_verdict(now, shooter, victim, missile).is_some() {
            return;
        }

        self.verdicts.push(KnownVerdict { since: now, victim, answer });
        if let Some(shooter) = player(game, shooter)
            && let Some(victim) = player(game, victim)
            && let Some(event) = SideEvent::of_verdict(verdict, shooter, victim)
        {
            game.stop_missile(shooter.id, missile);
            self.events.push(event);
        }
    }
}

/// Looks `id` up among the players of our match, ourselves included.
fn player(game: &Game, id: PlayerId) -> Option<Who> {
    if id == game.me.id { Some(game.me) } else { game.rivals.find(id).map(|rival| rival.who) }
}
