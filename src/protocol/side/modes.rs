//! Making our copy of the game follow the match's mode.

use std::time::Instant;

use super::{SideChannel, SideEvent};
use crate::game::{Game, Lineup, Rival, Role};
use crate::rules::Mode;
use crate::rules::teams::{Entrant, Stage};

impl SideChannel {
    /// Whether we know of a player who has no modes, or are one for the match's.
    pub(super) fn needs_classic_mode(&self, now: Instant) -> bool {
        self.members.has_plain(now)
            || self.beacons().any(|it| it.extension.is_none())
            || Mode::from_code(self.settings.mode).is_none()
    }

    /// Gives the time at which the cheese moves.
    pub(super) fn apply_mode(&mut self, now: Instant, game: &mut Game) -> Option<Instant> {
        let wanted = Mode::from_code(self.settings.mode).unwrap_or_default();
        let is_limited = self.needs_classic_mode(now)
            || self.beacons().any(|it| it.extension.is_some_and(|it| it.needs_classic_mode));
        let mode = if is_limited { Mode::Classic } else { wanted };
        let news = (mode, mode != wanted);
        if std::mem::replace(&mut self.outcome.mode, news) != news {
            self.events.push(SideEvent::Mode { mode, is_fallback: news.1 });
        }
        self.pick_team(now, mode, game);
        let progress = self.settings.rounds.progress(now);
        let (charter, maze) = (self.settings.charter, &game.maze);
        self.outcome.marker = charter.and_then(|it| it.marker(mode, maze, progress));
        self.outcome.marker.map(|it| now + (it.until - progress.elapsed))
    }

    /// Takes the point that is due, and notes the time of the next.
    pub(super) fn earn(&mut self, now: Instant, game: &mut Game) {
        let is_there = self.outcome.marker.is_some_and(|it| it.cell == game.pose().cell);
        let pace = self.outcome.mode.0.definition().time_per_point.filter(|_| is_there);
        if self.next_bite.take_if(|due| *due <= now && is_there).is_some() {
            game.score_point();
        }
        self.next_bite = pace.map(|pace| self.next_bite.unwrap_or(now + pace));
    }

    fn pick_team(&mut self, now: Instant, mode: Mode, game: &mut Game) {
        game.lineup = Lineup { roles: Vec::new(), can_tag: mode.definition().can_tag };
        if !mode.definition().has_teams {
            self.seat.team = None;
            return;
        }
        let entrant = |rival: &Rival| {
            let seat = self.beacons().find(|it| it.who.id == rival.who.id)?.extension?.seat;
            Some(Entrant { who: rival.who, since: seat.since, score: rival.score, team: seat.team })
        };
        let others: Vec<Entrant> = game.rivals().iter().filter_map(entrant).collect();
        let me = Entrant {
            who: game.me,
            since: self.seat.since,
            score: game.score(),
            team: self.seat.team,
        };
        let stage = match self.settings.rounds.view(now) {
            None => Stage::Endless,
            Some(round) if round.is_over => Stage::Intermission,
            Some(_) => Stage::Round,
        };
        let team = self.team_picker.pick(now, stage, me, &others);
        if self.seat.team.replace(team) != Some(team) {
            self.events.push(SideEvent::Team(team));
        }
        let teams = others.iter().map(|it| (it.who.id, it.team)).chain([(game.me.id, Some(team))]);
        game.lineup.roles.extend(teams.map(|(id, team)| (id, Role { team })));
    }
}
