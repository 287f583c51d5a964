//! What makes a hit feel like one: banners, flying points, call-outs and the replay of the shot.

use std::time::{Duration, Instant};

use super::transcript::Topic;
use crate::appearance::colour::{ACCENT, BAD, GOOD, MARKER, Rgb, SHIELD};
use crate::appearance::{Appearance, FRAME};
use crate::game::{Feat, GameEvent, Pose, Side, TAG_PENALTY, TAG_REWARD, Tally, Who};
use crate::node::{Player, Snapshot};
use crate::protocol::side::describe_margin;
use crate::render::{History, ShotReplay};
use crate::rules::{Marker, Reward};
use crate::screens::text;
use crate::screens::widgets::confetti::Confetti;
use crate::util::queue::Bounded;

const BANNER: Duration = Duration::from_millis(1800);
pub const FLIGHT: Duration = Duration::from_millis(800);
const STREAK: u32 = 3;

#[derive(Debug, Default)]
pub struct Drama {
    pub tally: Tally,
    pub replay: Option<ShotReplay>,
    pub confetti: Option<Confetti>,
    /// Points on their way up the screen, each with its start.
    pub points: Bounded<(Instant, i32), 4>,
    /// With the time at which it goes.
    banner: Option<(Instant, String, Rgb)>,
    next_banner: Option<(String, Rgb)>,
    history: History,
    leader: Option<Who>,
    /// The last that we were shown. A piece of cheese vanishes once we have eaten it.
    marker: Option<Marker>,
}

impl Drama {
    /// Takes the snapshots on either side of `event`. Gives the feat, if it is a tag.
    pub fn handle_event(
        &mut self,
        now: Instant,
        event: GameEvent,
        before: &Snapshot,
        after: &Snapshot,
    ) -> Option<Feat> {
        let (feat, GameEvent::Tag { shooter, victim }) = (self.tally.handle_event(event)?, event)
        else {
            return None;
        };
        if shooter.id == before.me.id {
            let praise = match feat {
                Feat { streak: STREAK.., .. } => format!("{} in a row! ", feat.streak),
                Feat { is_revenge: true, .. } => "Revenge! ".to_owned(),
                _ => String::new(),
            };
            self.announce(now, format!("{praise}You tagged {victim}!"), GOOD);
            self.points.push((now, TAG_REWARD));
        } else if victim.id == before.me.id {
            let from = after.last_shot_from;
            let side = from.map_or("", |from| direction(before.pose, from));
            let left = match after.lives {
                Some(0) => ". You are out!",
                Some(1) => ". Last life!",
                _ => "",
            };
            self.announce(now, format!("You were tagged by {shooter}{side}{left}"), BAD);
            self.points.push((now, -TAG_PENALTY));
            let history = std::mem::take(&mut self.history);
            self.replay =
                from.and_then(|from| ShotReplay::new(now, shooter, from, before, history));
        }
        Some(feat)
    }

    /// Gives the words for a knock-out, or a change of lead.
    pub fn follow(
        &mut self,
        now: Instant,
        before: &Snapshot,
        after: &Snapshot,
    ) -> Option<(Topic, String)> {
        if self.history.iter().next_back().is_none_or(|it| it.1 != after.pose) {
            self.history.push((now, after.pose));
        }
        self.follow_marker(now, before, after);
        if after.shields < before.shields {
            self.next_banner.take_if(|&mut (_, colour)| colour == SHIELD);
        } else if after.shields > before.shields {
            let words =
                format!("You are behind, so you get {}", text::count_shields(after.shields));
            self.announce_next(now, words, SHIELD);
        }
        self.replay.take_if(|_| after.maze != before.maze);

        let was_in = |rival: &Player| {
            let earlier = before.rivals.iter().find(|earlier| earlier.who == rival.who);
            earlier.is_some_and(|earlier| earlier.lives.is_some() && !earlier.role().is_out())
        };
        if let Some(rival) =
            after.rivals.iter().find(|rival| rival.role().is_out() && was_in(rival))
        {
            return Some((Topic::Presence(rival.who.id), format!("{} is out", rival.who)));
        }
        let best = after
            .players()
            .max_by_key(|it| it.score)
            .filter(|it| it.score > 0 && after.team.is_none() && after.lives.is_none());
        let Some(best) = best else {
            self.leader = None;
            return None;
        };
        // A lead of one shot's cost would change hands with every shot.
        let is_clear = after.players().all(|it| it.who == best.who || it.score < best.score - 1);
        let former = self.leader.filter(|it| is_clear && it.id != best.who.id);
        self.leader = if is_clear { Some(best.who) } else { self.leader };
        former.map(|_| match best.who == after.me {
            true => (Topic::Lead, "You take the lead".to_owned()),
            false => (Topic::Lead, format!("{} takes the lead", best.who)),
        })
    }

    fn follow_marker(&mut self, now: Instant, before: &Snapshot, after: &Snapshot) {
        if let Some(marker) = after.marker.or(self.marker)
            && marker.cell == after.pose.cell
            && after.score == before.score.wrapping_add(marker.reward.points())
        {
            self.points.push((now, marker.reward.points()));
        }
        let Some(marker) = after.marker else { return };
        let has_moved =
            self.marker.replace(marker).is_some_and(|former| former.until < marker.until);
        match marker.reward {
            _ if !has_moved => {}
            Reward::PointEvery(_) => {
                self.announce(now, format!("The {} has moved", marker.name), ACCENT)
            }
            // It comes so often that it must not get in the way of a fight.
            Reward::Once(_) if after.sees_enemy() => {}
            Reward::Once(_) => {
                let way = text::way(after.pose, &after.maze.route(after.pose.cell, marker.cell));
                self.announce_next(now, format!("New {} is {way}", marker.name), MARKER);
            }
        }
    }

    pub fn handle_late_hit(
        &mut self,
        now: Instant,
        shooter: Who,
        victim: Who,
        margin: Duration,
        snapshot: &Snapshot,
    ) {
        let margin = describe_margin(margin);
        if shooter.id == snapshot.me.id {
            self.announce(now, format!("{victim} hit first: {margin} too late"), BAD);
        } else if victim.id == snapshot.me.id {
            self.announce(now, format!("You tagged {shooter} first, by {margin}!"), GOOD);
        }
    }

    pub fn handle_broken_shield(
        &mut self,
        now: Instant,
        shooter: Who,
        victim: Who,
        snapshot: &Snapshot,
    ) {
        self.tally.count_broken_shield(shooter.id);
        if victim.id == snapshot.me.id {
            self.announce(now, format!("Your shield stopped {shooter}'s shot"), SHIELD);
        } else if shooter.id == snapshot.me.id {
            self.announce(now, format!("You broke {victim}'s shield. Again!"), SHIELD);
        }
    }

    pub fn announce(&mut self, now: Instant, text: String, colour: Rgb) {
        self.banner = Some((now + BANNER, text, colour));
    }

    /// It waits for the banner that is up, which may tell of the tag that led to it.
    fn announce_next(&mut self, now: Instant, text: String, colour: Rgb) {
        if self.banner(now).is_some() {
            self.next_banner = Some((text, colour));
        } else {
            self.announce(now, text, colour);
        }
    }

    pub fn banner(&self, now: Instant) -> Option<(&str, Rgb)> {
        let (ends, text, colour) = self.banner.as_ref()?;
        (now < *ends).then_some((text, *colour))
    }

    /// Gives the time at which the picture will next change by itself.
    pub fn prepare_frame(&mut self, now: Instant, appearance: Appearance) -> Option<Instant> {
        if self.banner(now).is_none()
            && let Some((text, colour)) = self.next_banner.take()
        {
            self.announce(now, text, colour);
        }
        let of_replay = self.replay.as_mut().and_then(|it| it.advance(now, appearance));
        self.replay.take_if(|_| of_replay.is_none());
        self.points.retain(|it| now < it.0 + FLIGHT);
        let of_points = self
            .points
            .iter()
            .map(|it| if appearance.is_animated() { now + 3 * FRAME } else { it.0 + FLIGHT });
        let of_banner = self.banner.as_ref().map(|it| it.0).filter(|&ends| now < ends);
        of_points
            .chain(of_replay)
            .chain(of_banner)
            .chain(self.confetti.and_then(|it| it.next_change(now, appearance)))
            .min()
    }
}

/// What everybody is told of somebody else's tag.
pub fn call_out(shooter: Who, victim: Who, feat: Feat) -> Option<String> {
    match feat {
        Feat { ended_streak: STREAK.., .. } => {
            Some(format!("{shooter} ends {victim}'s streak of {}", feat.ended_streak))
        }
        Feat { streak: STREAK.., .. } => Some(format!("{shooter} has {} in a row", feat.streak)),
        _ => None,
    }
}

/// Where a missile that was fired `from` there came from, for a rat in `pose`.
fn direction(pose: Pose, from: Pose) -> &'static str {
    match from.facing.opposite() {
        way if way == pose.facing => "",
        way if way == pose.facing.turned(Side::Left) => ", from the left",
        way if way == pose.facing.turned(Side::Right) => ", from the right",
        _ => ", from behind",
    }
}
