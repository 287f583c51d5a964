//! Agreeing on one maze and one round, and telling the others where we stand.

use std::sync::Arc;
use std::time::{Duration, Instant, UNIX_EPOCH};

use super::beacon::{Extension, bit};
use super::match_settings::{MatchSettings, PATIENCE};
use super::{Beacon, SideChannel, SideConfig, SideEvent, SideMessage};
use crate::game::{Game, Maze, Name, PlayerId, Rng};
use crate::protocol::JoinStage;
use crate::rules::{Mode, Priority};

/// How often one player multicasts the maze, for onlookers and for recordings.
const MAZE_INTERVAL: Duration = Duration::from_secs(2);
/// Among so many, each final score is repeated often enough with no extra beacons.
const CROWD: usize = 12;

impl SideChannel {
    pub(super) fn agree(
        &mut self,
        now: Instant,
        join_stage: JoinStage,
        game: &mut Game,
        rng: &mut Rng,
    ) {
        self.enter_stage(now, join_stage, game);
        self.count_down(now);
        self.close_ballot(now, game);
        self.fetch_maze(now);
        let is_playing = join_stage == JoinStage::Inside;
        // Whoever hears nothing cannot know that no plain player is listening.
        let is_deaf = game.deaf().iter().any(|who| who.id == game.me.id);
        let needs_classic_maze =
            is_deaf || self.members.has_plain(now) || self.settings.is_maze_overdue(now);
        let is_fallback =
            needs_classic_maze || self.beacons().any(|beacon| beacon.needs_classic_maze);
        let maze = if is_fallback { Some(&self.classic) } else { self.settings.maze() }.cloned();

        let doubts = self.members.doubts(now);
        let is_briefed = self.beacons().any(|it| it.is_playing) || self.beacons().next().is_none();
        self.outcome.withholds_far_cells = doubts != 0 || is_fallback;
        self.outcome.may_enter = join_stage == JoinStage::Admitted
            && ((doubts == 0 && is_briefed && maze.is_some())
                || now - self.join_stage.1 >= PATIENCE);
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
            self.members.name_the_deaf(now, &self.contacts, game);
            self.settings.rounds.referee(now, self.outcome.mode.0, game, &mut self.events);
            self.multicast_maze(now, game);
            self.name_the_unnamed(game);
            self.exchange_mentions(now, game);
        }
        self.cheese_moves = is_playing.then(|| self.apply_mode(now, game)).flatten();
        self.outcome.leader = self.find_leader(game.me).filter(|_| is_playing);
        self.count_votes(now, is_playing && !is_fallback);
        self.outcome.round = self.settings.rounds.view(now).filter(|_| is_playing);

        let asks = match join_stage {
            JoinStage::Admitted if !is_briefed => {
                self.beacons().fold(doubts, |all, it| all | bit(it.who.id))
            }
            // Where the maze is classic anyway, the ordinary beacons are soon enough.
            JoinStage::Inside if self.settings.maze() == Some(&self.classic) => 0,
            _ => doubts,
        };
        let beacon = Beacon {
            venue: self.config.venue,
            who: game.me,
            is_playing,
            needs_classic_maze,
            is_in_classic: game.maze == self.classic,
            has_maze: self.settings.maze().is_some(),
            asks,
            charter: self.settings.charter,
            progress: self.settings.rounds.progress(now),
            extension: Some(Extension {
                members: self.members.all().iter().map(|member| member.who.id).collect(),
                waited: now - self.last_seated,
                priority: self.settings.precedence.priority,
                mode: self.settings.mode,
                needs_classic_mode: self.needs_classic_mode(now),
                seat: self.seat,
            }),
        };
        self.send_beacon(now, &beacon);
    }

    pub(super) fn beacons(&self) -> impl Iterator<Item = &Beacon> {
        self.members.beacons(&self.contacts).map(|(_, beacon)| beacon)
    }

    /// Whoever comes in without having been let in is a founder.
    fn enter_stage(&mut self, now: Instant, join_stage: JoinStage, game: &Game) {
        let former = self.join_stage.0;
        if join_stage != former {
            self.join_stage = (join_stage, now);
        }
        if former == JoinStage::Inside || join_stage == JoinStage::Inside {
            self.last_seated = now;
        }
        if (former, join_stage) == (JoinStage::Outside, JoinStage::Inside)
            && self.settings.charter.is_none()
        {
            self.found(now, Arc::clone(&game.maze));
        }
        if former != JoinStage::Inside && join_stage == JoinStage::Inside {
            let earlier =
                self.beacons().filter_map(|it| Some(it.extension?.seat.since.saturating_add(1)));
            self.seat.since = earlier.fold(self.time_of_day(now), u64::max);
        }
    }

    pub(super) fn found(&mut self, now: Instant, maze: Arc<Maze>) {
        let SideConfig { goal, mode, .. } = self.config;
        let is_chosen = self.config.maze.is_some() || !goal.is_endless() || mode != Mode::Classic;
        let priority = Priority { is_chosen, size: 1, founded: self.time_of_day(now) };
        self.settings = MatchSettings::found(now, self.outbox.client.get(), priority, maze, goal);
        self.settings.mode = mode as u8;
    }

    /// In milliseconds since 1970.
    fn time_of_day(&self, now: Instant) -> u64 {
        let started = self.config.started.duration_since(UNIX_EPOCH).unwrap_or_default();
        (started + (now - self.started)).as_millis() as u64
    }

    fn count_holders(&mut self, now: Instant) {
        let Some(ours) = self.settings.charter else { return };
        let holds =
            |it: &&Beacon| it.is_playing && it.charter.is_some_and(|it| it.is_same_as(&ours));
        let size = 1 + self.beacons().filter(holds).count() + self.members.count_plain(now);
        self.settings.precedence.set_size(now, size);
    }

    /// Rounds announce themselves as they begin. This is for those who were expecting other ones.
    fn announce_goal(&mut self) {
        let (goal, wish) = (self.settings.goal(), self.config.goal);
        let expected = std::mem::replace(&mut self.expected_goal, goal);
        if expected != goal && !expected.is_endless() {
            self.events.push(SideEvent::Goal {
                goal,
                overrules_us: !wish.is_endless() && wish != goal && !self.is_revised(),
            });
        }
    }

    /// Whether the match has changed its settings since we came. Then our wishes are out of date.
    fn is_revised(&self) -> bool {
        self.join_stage.0 == JoinStage::Inside
            && self.settings.charter.is_some_and(|it| it.seniority.revision != 0)
    }

    fn fetch_maze(&mut self, now: Instant) {
        let Some(nth) = self.settings.poll_request(now) else { return };
        let wanted = self.settings.charter.map(|charter| charter.maze);
        let has_it = |(_, it): &(_, &Beacon)| it.has_maze && it.charter.map(|it| it.maze) == wanted;
        let holders: Vec<_> =
            self.members.beacons(&self.contacts).filter(has_it).map(|it| it.0).collect();
        if let Some(holder) =
            holders.get(nth % holders.len().max(1)).and_then(|&it| self.contacts.get_mut(it))
        {
            // If its queue is full, the next request goes elsewhere.
            let _ = holder.channel.send_state(now, SideMessage::WantMaze.to_parcel());
        }
    }

    fn move_into(&mut self, maze: Arc<Maze>, is_fallback: bool, game: &mut Game, rng: &mut Rng) {
        if maze != game.maze {
            let is_another = self.config.maze.as_ref().is_some_and(|choice| *choice != maze);
            let overrules_us = is_another && (is_fallback || !self.is_revised());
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
    fn multicast_maze(&mut self, now: Instant, game: &Game) {
        let is_lower = |id: PlayerId| id < game.me.id;
        if now >= self.next_maze_multicast
            && game.maze != self.classic
            && !self.beacons().any(|it| it.is_playing && it.has_maze && is_lower(it.who.id))
        {
            // A little early, because it is the next beacon that wakes us.
            self.next_maze_multicast = now + MAZE_INTERVAL.mul_f32(0.9);
            self.outbox.send(None, &SideMessage::Maze((*game.maze).clone()));
        }
    }

    fn send_beacon(&mut self, now: Instant, beacon: &Beacon) {
        let is_blocked = self.beacon_timer.is_blocked(now);
        if std::mem::replace(&mut self.outcome.is_blocked, is_blocked) != is_blocked {
            self.events.push(SideEvent::Blocked(is_blocked));
        }
        let is_crowd = self.members.all().len() >= CROWD;
        let is_gossiping = beacon.is_playing && !is_crowd && self.settings.rounds.is_tallying(now);
        if self.beacon_timer.poll(now, beacon, beacon.asks != 0 || is_gossiping, is_crowd) {
            self.outbox.send(None, &SideMessage::Beacon(Box::new(*beacon)));
        }
    }
}
