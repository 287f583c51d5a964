//! Agreeing on one maze and one round, and telling the others where we stand.

use std::sync::Arc;
use std::time::{Duration, Instant, UNIX_EPOCH};

use super::beacon::{Extension, Merit, bit};
use super::terms::{PATIENCE, Terms};
use super::{Beacon, Note, SideChannel, SideConfig, SideEvent};
use crate::game::{Game, Maze, Name, PlayerId, Rng};
use crate::protocol::Footing;

/// How often one player multicasts the maze, for onlookers and for recordings.
const HERALD: Duration = Duration::from_secs(2);
/// Among so many, each final score is repeated often enough with no extra beacons.
const CROWD: usize = 12;

impl SideChannel {
    pub(super) fn agree(&mut self, now: Instant, footing: Footing, game: &mut Game, rng: &mut Rng) {
        self.take_footing(now, footing, game);
        self.fetch_maze(now);
        let is_playing = footing == Footing::Inside;
        // Whoever hears nothing cannot know that no plain player is listening.
        let is_deaf = game.deaf().iter().any(|who| who.id == game.me.id);
        let needs_classic = is_deaf || self.roll.has_plain(now) || self.terms.is_maze_overdue(now);
        let is_fallback = needs_classic || self.beacons().any(|beacon| beacon.needs_classic);
        let maze = if is_fallback { Some(&self.classic) } else { self.terms.maze() }.cloned();

        let doubts = self.roll.doubts(now);
        let is_briefed = self.beacons().any(|it| it.is_playing) || self.beacons().next().is_none();
        self.outcome.is_wary = doubts != 0 || is_fallback;
        self.outcome.may_enter = footing == Footing::AtTheDoor
            && ((doubts == 0 && is_briefed && maze.is_some()) || now - self.footing.1 >= PATIENCE);
        if is_playing || self.outcome.may_enter {
            // In a merge, the old maze serves until the new one is here.
            let stopgap = (!is_playing).then(|| Arc::clone(&self.classic));
            if let Some(maze) = maze.or(stopgap) {
                self.move_into(maze, is_fallback, game, rng);
            }
        }
        if is_playing {
            self.count_holders(now);
            self.announce_goal();
            self.roll.name_the_deaf(now, &self.contacts, game);
            self.terms.rounds.referee(now, game, &mut self.events);
            self.herald(now, game);
            self.name_the_unnamed(game);
        }
        self.outcome.round = self.terms.rounds.view(now).filter(|_| is_playing);

        let asks = match footing {
            Footing::AtTheDoor if !is_briefed => {
                self.beacons().fold(doubts, |all, it| all | bit(it.who.id))
            }
            // Where the maze is classic anyway, the ordinary beacons are soon enough.
            Footing::Inside if self.terms.maze() == Some(&self.classic) => 0,
            _ => doubts,
        };
        let beacon = Beacon {
            venue: self.config.venue,
            who: game.me,
            is_playing,
            needs_classic,
            is_in_classic: game.maze == self.classic,
            has_maze: self.terms.maze().is_some(),
            asks,
            charter: self.terms.charter,
            progress: self.terms.rounds.progress(now),
            extension: Some(Extension {
                members: self.roll.members().iter().map(|member| member.who.id).collect(),
                waited: now - self.last_seated,
                merit: self.terms.precedence.merit,
            }),
        };
        self.send_beacon(now, &beacon);
    }

    fn beacons(&self) -> impl Iterator<Item = &Beacon> {
        self.roll.beacons(&self.contacts).map(|(_, beacon)| beacon)
    }

    /// Whoever comes in without having been let in is a founder.
    fn take_footing(&mut self, now: Instant, footing: Footing, game: &Game) {
        let former = self.footing.0;
        if footing != former {
            self.footing = (footing, now);
        }
        if former == Footing::Inside || footing == Footing::Inside {
            self.last_seated = now;
        }
        if (former, footing) == (Footing::Outside, Footing::Inside) && self.terms.charter.is_none()
        {
            let SideConfig { started, ref maze, goal, .. } = self.config;
            let started = started.duration_since(UNIX_EPOCH).unwrap_or_default();
            let merit = Merit {
                is_chosen: maze.is_some() || !goal.is_endless(),
                size: 1,
                founded: (started + (now - self.started)).as_millis() as u64,
            };
            self.terms =
                Terms::found(now, self.post.client.get(), merit, Arc::clone(&game.maze), goal);
        }
    }

    fn count_holders(&mut self, now: Instant) {
        let Some(ours) = self.terms.charter else { return };
        let holds =
            |it: &&Beacon| it.is_playing && it.charter.is_some_and(|it| it.is_same_as(&ours));
        let size = 1 + self.beacons().filter(holds).count() + self.roll.count_plain(now);
        self.terms.precedence.set_size(now, size);
    }

    /// Rounds announce themselves as they begin. This is for those who were expecting other ones.
    fn announce_goal(&mut self) {
        let (goal, wish) = (self.terms.goal(), self.config.goal);
        let expected = std::mem::replace(&mut self.expected_goal, goal);
        if expected != goal && !expected.is_endless() {
            self.events
                .push(SideEvent::Goal { goal, overrules_us: !wish.is_endless() && wish != goal });
        }
    }

    fn fetch_maze(&mut self, now: Instant) {
        let Some(nth) = self.terms.poll_request(now) else { return };
        let wanted = self.terms.charter.map(|charter| charter.maze);
        let has_it = |(_, it): &(_, &Beacon)| it.has_maze && it.charter.map(|it| it.maze) == wanted;
        let holders: Vec<_> =
            self.roll.beacons(&self.contacts).filter(has_it).map(|it| it.0).collect();
        if let Some(holder) =
            holders.get(nth % holders.len().max(1)).and_then(|&it| self.contacts.get_mut(it))
        {
            // If its queue is full, the next request goes elsewhere.
            let _ = holder.channel.send_state(now, Note::WantMaze.encode());
        }
    }

    fn move_into(&mut self, maze: Arc<Maze>, is_fallback: bool, game: &mut Game, rng: &mut Rng) {
        if maze != game.maze {
            let overrules_us = self.config.maze.as_ref().is_some_and(|choice| *choice != maze);
            game.change_maze(Arc::clone(&maze), rng);
            self.events.push(SideEvent::Maze { maze, is_fallback, overrules_us });
        }
    }

    /// Ma-Pan tells names only at a join, so after a merge a beacon is the only source.
    fn name_the_unnamed(&self, game: &mut Game) {
        if game.rivals().iter().any(|rival| rival.who.name.as_str() == Name::UNNAMED) {
            self.beacons().for_each(|beacon| game.rename_rival(beacon.who));
        }
    }

    /// The lowest id does it. If two think that they are the one, no harm is done.
    fn herald(&mut self, now: Instant, game: &Game) {
        let is_lower = |id: PlayerId| id < game.me.id;
        if now >= self.next_herald
            && game.maze != self.classic
            && !self.beacons().any(|it| it.is_playing && it.has_maze && is_lower(it.who.id))
        {
            // A little early, because it is the next beacon that wakes us.
            self.next_herald = now + HERALD.mul_f32(0.9);
            self.post.cast_note(None, &Note::Maze((*game.maze).clone()));
        }
    }

    fn send_beacon(&mut self, now: Instant, beacon: &Beacon) {
        let is_blocked = self.pulse.is_blocked(now);
        if std::mem::replace(&mut self.outcome.is_blocked, is_blocked) != is_blocked {
            self.events.push(SideEvent::Blocked(is_blocked));
        }
        let is_crowd = self.roll.members().len() >= CROWD;
        let is_gossiping = beacon.is_playing && !is_crowd && self.terms.rounds.is_tallying(now);
        if self.pulse.poll(now, beacon, beacon.asks != 0 || is_gossiping, is_crowd) {
            self.post.cast(None, beacon.encode());
        }
    }
}
