//! Making our copy of the game follow the match's mode.

use std::time::{Duration, Instant};

use super::teams::{Entrant, Stage};
use super::{SideChannel, SideEvent};
use crate::game::{CHEESE_STAY, Game, Mode, Rival};

impl SideChannel {
    /// Whether we know of a player who has no modes, or are one for the match's.
    pub(super) fn needs_classic_rules(&self, now: Instant) -> bool {
        self.members.has_plain(now)
            || self.beacons().any(|it| it.extension.is_none())
            || Mode::from_code(self.settings.mode).is_none()
    }

    /// Gives the time at which the cheese moves.
    pub(super) fn apply_mode(&mut self, now: Instant, game: &mut Game) -> Option<Instant> {
        let wanted = Mode::from_code(self.settings.mode).unwrap_or_default();
        let is_limited = self.needs_classic_rules(now)
            || self.beacons().any(|it| it.extension.is_some_and(|it| it.needs_classic_rules));
        let mode = if is_limited { Mode::Classic } else { wanted };
        let news = (mode, mode != wanted);
        if std::mem::replace(&mut self.outcome.mode, news) != news {
            self.events.push(SideEvent::Mode { mode, is_fallback: news.1 });
        }
        self.pick_team(now, mode, game);
        let progress = self.settings.rounds.progress(now);
        game.cheese = self
            .settings
            .charter
            .filter(|_| mode == Mode::Cheese)
            .and_then(|it| it.cheese(&game.maze, progress));
        let stayed =
            Duration::from_nanos((progress.elapsed.as_nanos() % CHEESE_STAY.as_nanos()) as u64);
        game.cheese.map(|_| now + (CHEESE_STAY - stayed))
    }

    fn pick_team(&mut self, now: Instant, mode: Mode, game: &mut Game) {
        game.teams.clear();
        if mode != Mode::Teams {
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
        game.teams.extend(
            others.iter().filter_map(|it| Some((it.who.id, it.team?))).chain([(game.me.id, team)]),
        );
    }
}
