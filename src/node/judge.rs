//! Judging the hits that shooters report on our rat. `docs/internals/hits.md` gives the rules.
//!
//! In most modes a fair hit is a tag. Where the first hit wins, it may come too late or meet a
//! shield. There the victim answers each report with its verdict, so that everybody learns of it.

use std::time::{Duration, Instant};

use super::trail::Trail;
use crate::game::{Game, MissileId, PlayerId, ShotNews, Who};
use crate::protocol::ReportedHit;
use crate::protocol::side::{HeardHit, HitAnswer, HitVerdict, SideChannel, SideEvent};
use crate::rules::{OwnHits, Race, Shields, TimedHit};
use crate::util::queue::Bounded;

/// A verdict is remembered for longer than its report is repeated.
const MEMORY: Duration = Duration::from_secs(3);

#[derive(Debug, Default)]
pub struct Judge {
    trail: Trail,
    own_hits: OwnHits,
    /// Ours and the other members', except for misses. Each is told to the player once.
    verdicts: Bounded<KnownVerdict, 128>,
    events: Bounded<SideEvent, 64>,
}

#[derive(Debug)]
struct KnownVerdict {
    since: Instant,
    victim: PlayerId,
    answer: HitAnswer,
}

impl Judge {
    /// Call it after every input. It follows our rat, and has our own hits reported.
    pub fn follow(&mut self, now: Instant, game: &mut Game, channel: &mut SideChannel) {
        self.trail.follow(now, game);
        while let Some(news) = game.poll_shot_news() {
            match news {
                // In Ma-Pan a missile flies on after a hit. It must not break one rat's shield and
                // also tag the next.
                ShotNews::Hit(impact)
                    if game.needs_hit_reports && channel.hit_reports.is_open(impact.missile) => {}
                ShotNews::Hit(impact) => {
                    let time = channel.time_hit(now, impact.victim);
                    channel.hit_reports.open(now, impact, time, game.needs_hit_reports);
                    if let Some(time) = time {
                        let hit = TimedHit {
                            shooter: game.me.id,
                            victim: impact.victim,
                            missile: impact.missile,
                            time,
                        };
                        self.own_hits.note_hit(now, hit);
                    }
                }
                ShotNews::Settled(missile) => channel.hit_reports.settle(missile),
            }
        }
        channel.report_hits(now);
    }

    /// Gives what the game's protocol is to act on. A report on which we cannot rule yet gives
    /// `None`, and will be repeated.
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
        let is_tag = matches!(verdict, HitVerdict::Tag { .. });
        Some(ReportedHit { is_fair: is_fair && is_tag, ..reported })
    }

    /// Takes the answer of another member, the `victim`, to a report of ours or of a third player.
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

    fn weigh_fair_hit(
        &self,
        now: Instant,
        hit: HeardHit,
        game: &Game,
        shields: &mut Shields,
    ) -> Option<HitVerdict> {
        let missile = hit.report.impact.missile;
        let race = hit.report.time.map_or(Race::Won, |time| {
            let theirs = TimedHit { shooter: hit.shooter, victim: game.me.id, missile, time };
            self.own_hits.race(now, theirs)
        });
        match race {
            Race::Undecided => None,
            // Another rat's hit has come first. It will probably take our rat out of this one's way.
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
        let known = self.verdicts.iter().find(|known| {
            (known.answer.shooter, known.victim, known.answer.missile) == (shooter, victim, missile)
                && now - known.since <= MEMORY
        });
        known.map(|known| known.answer.verdict)
    }

    /// A miss is not kept, because in Ma-Pan the missile flies on and may hit after all.
    fn note_verdict(&mut self, now: Instant, victim: PlayerId, answer: HitAnswer, game: &mut Game) {
        let HitAnswer { shooter, missile, verdict } = answer;
        if verdict == HitVerdict::Miss
            || self.known_verdict(now, shooter, victim, missile).is_some()
        {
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

fn player(game: &Game, id: PlayerId) -> Option<Who> {
    if id == game.me.id { Some(game.me) } else { game.rivals.find(id).map(|rival| rival.who) }
}
