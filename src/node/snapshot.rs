//! What one player may know.
//!
//! A node hears where every rat is, but the game is about hiding. So whatever is out of sight is
//! left out here, in one place, for the screen and for programs alike (a fog of war).
//!
//! `docs/internals/glossary.md` defines *absent*, *deaf*, *marker*, *squeak* and *onlooker*.

use std::sync::Arc;
use std::time::Instant;

use crate::game::{Cell, Maze, MissileId, PlayerId, Pose, Role, Side, Team, Who};
use crate::net::{Path, Paths};
use crate::protocol::{Phase, Protocol};
use crate::rules::{
    Ballot, Countdown, Goal, Marker, MatchState, Mode, Round, RoundResult, SetScore,
};

/// One player's view of the match at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Snapshot {
    /// Where the node stands with its match.
    pub phase: Phase,
    /// The protocol that the node speaks.
    pub protocol: Protocol,
    /// The board.
    pub maze: Arc<Maze>,
    /// The round, unless the match is endless.
    pub round: Option<Round>,
    /// Who we are.
    pub me: Who,
    /// Where our rat is.
    pub pose: Pose,
    /// Our score.
    pub score: i32,
    /// The corner that we are looking round, if any.
    pub peek: Option<Side>,
    /// Whether a [`Command::Fire`](super::Command::Fire) would fire.
    pub can_fire: bool,
    /// Everybody else in the match.
    pub rivals: Vec<Player>,
    /// Our own missile, and the others that are in sight.
    pub missiles: Vec<MissileView>,
    /// The rules that are played.
    pub mode: Mode,
    /// Our team, if there are teams.
    pub team: Option<Team>,
    /// How many lives we have left, in a mode with lives. With 0 lives we are out, and only watch.
    pub lives: Option<u8>,
    /// How many shields we have. Each stops one missile.
    pub shields: u8,
    /// Where the cheese is, in a mode with cheese. Every player knows this, even out of sight. In
    /// `arcade` it is `None` from the moment that we have eaten a piece until the next piece
    /// appears.
    pub cheese: Option<Cell>,
    /// We have yet to press a key, and are not in the maze.
    pub(crate) is_absent: bool,
    /// The number of the colour that we claim.
    pub(crate) colour: Option<u8>,
    /// The cheese, with its reward.
    pub(crate) marker: Option<Marker>,
    /// When the cheese next moves.
    pub(crate) marker_moves: Option<Instant>,
    /// The result of the last round that ended. It stays while the next round is played.
    pub(crate) result: Option<Arc<RoundResult>>,
    /// How the present set stands. `None` in a match without sets.
    pub(crate) set: Option<Arc<SetScore>>,
    /// The goal that the players asked for, if they asked. The mode may play by a different goal.
    pub(crate) chosen_goal: Option<Goal>,
    /// Who decides about the maze, the mode and the rounds.
    pub(crate) leader: Option<Who>,
    /// A change of maze, mode or rounds that is about to happen.
    pub(crate) countdown: Option<Countdown>,
    /// The vote on the next maze, between rounds.
    pub(crate) ballot: Option<Ballot>,
    /// Where the last shot that tagged us was fired from.
    pub(crate) last_shot_from: Option<Pose>,
    /// A player who does not hear us, for as long as that lasts. This is our own player if not even
    /// our own multicast comes back.
    pub(crate) deaf: Option<Who>,
}

/// A line of the scoreboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Player {
    /// The player's id and name.
    pub who: Who,
    /// The score that the player last reported.
    pub score: i32,
    /// Where the player's rat is, while we can see that rat.
    pub pose: Option<Pose>,
    /// The player's team, if there are teams.
    pub team: Option<Team>,
    /// How many lives the player has left, in a mode with lives.
    pub lives: Option<u8>,
    /// How many shields the player has. Everybody knows this, even out of sight.
    pub shields: u8,
    /// Where the player's rat is, while a squeak shows that rat and our rat to each other. A squeak
    /// is a clue that comes after a quiet spell.
    pub squeak: Option<Cell>,
    /// Where the map shows the player's rat. The map shows a rat that is in sight, a team-mate
    /// wherever it is, and every rat once we are out.
    pub(crate) on_map: Option<Pose>,
    pub(crate) is_absent: bool,
    /// The number of the colour that the player claims.
    pub(crate) colour: Option<u8>,
    /// How our datagrams get to the player, if the transport knows.
    pub(crate) path: Option<Path>,
}

/// A missile in flight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MissileView {
    /// Who fired it.
    pub shooter: PlayerId,
    /// The shooter's number for it.
    pub id: MissileId,
    /// Its cell and heading.
    pub pose: Pose,
}

/// The player for whom a [`Snapshot`] is taken. Either that player's own node fills this in, or an
/// onlooker that looks through the player's eyes.
#[derive(Debug)]
pub(crate) struct Viewer<'a> {
    pub phase: Phase,
    pub protocol: Protocol,
    pub maze: &'a Arc<Maze>,
    pub who: Who,
    pub pose: Pose,
    pub score: i32,
    pub peek: Option<Side>,
    pub has_missile_ready: bool,
    pub last_shot_from: Option<Pose>,
    pub deaf: Option<Who>,
}

impl Player {
    pub(crate) fn new(who: Who, score: i32, pose: Option<Pose>) -> Self {
        Self {
            who,
            score,
            pose,
            team: None,
            lives: None,
            shields: 0,
            squeak: None,
            on_map: pose,
            is_absent: false,
            colour: None,
            path: None,
        }
    }

    pub(crate) fn role(&self) -> Role {
        let Self { team, lives, is_absent, shields, colour, .. } = *self;
        Role { team, lives, is_absent, shields, colour, ..Role::default() }
    }
}

impl Snapshot {
    /// Takes all that is known of the match, and keeps what `viewer` may know.
    ///
    /// Each of `all_rivals` comes with its position, if that is known, whether or not it is in
    /// sight. To spare allocations, the new snapshot reuses the lists of the `spare` snapshot.
    pub(crate) fn new(
        viewer: &Viewer<'_>,
        state: &MatchState,
        all_rivals: impl Iterator<Item = Player>,
        all_missiles: impl Iterator<Item = MissileView>,
        spare: Option<Self>,
    ) -> Self {
        let (mut rivals, mut missiles) = match spare {
            Some(spare) => (spare.rivals, spare.missiles),
            None => (Vec::new(), Vec::new()),
        };
        let me = viewer.who;
        let own_role = state.lineup.role(me.id);
        let eye = eye(viewer.pose, viewer.peek);
        let is_in_sight = |pose: &Pose| viewer.maze.is_in_sight(eye, pose.cell);

        rivals.clear();
        for rival in all_rivals {
            let role = state.lineup.role(rival.who.id);
            // Nobody sees an absent player, so in fairness an absent player sees nobody.
            let place = if role.is_in_maze() && !own_role.is_absent { rival.pose } else { None };
            let seen = place.filter(is_in_sight);

            let is_always_on_map = own_role.is_out() || own_role.is_team_mate(role);
            let is_given_away = state.shown_to(me.id).any(|shown| shown.id == rival.who.id);
            rivals.push(Player {
                pose: seen,
                team: role.team,
                lives: role.lives,
                shields: role.shields,
                is_absent: role.is_absent,
                colour: role.colour,
                squeak: if is_given_away { place.map(|pose| pose.cell) } else { None },
                on_map: if is_always_on_map { place } else { seen },
                ..rival
            });
        }

        missiles.clear();
        missiles.extend(
            all_missiles.filter(|missile| missile.shooter == me.id || is_in_sight(&missile.pose)),
        );

        // A piece of cheese that we have eaten is gone for us, though the others can still eat it.
        let marker = if own_role.has_collected { None } else { state.marker };

        Self {
            phase: viewer.phase,
            protocol: viewer.protocol,
            maze: Arc::clone(viewer.maze),
            me,
            pose: viewer.pose,
            score: viewer.score,
            peek: viewer.peek,
            can_fire: viewer.phase.is_in_match() && viewer.has_missile_ready,
            last_shot_from: viewer.last_shot_from,
            deaf: viewer.deaf,
            rivals,
            missiles,
            team: own_role.team,
            lives: own_role.lives,
            shields: own_role.shields,
            is_absent: own_role.is_absent,
            colour: own_role.colour,
            round: state.round,
            result: state.result.clone(),
            set: state.set.clone(),
            mode: state.mode,
            cheese: marker.map(|marker| marker.cell),
            marker,
            marker_moves: state.marker_moves,
            chosen_goal: state.chosen_goal(),
            leader: state.leader,
            countdown: state.countdown,
            ballot: state.ballot,
        }
    }

    /// The result, while its round is over and the next has not begun.
    pub(crate) fn podium(&self) -> Option<&RoundResult> {
        self.result.as_deref().filter(|result| result.is_on_podium)
    }

    /// Whether we, or our team, won the last round that ended.
    pub(crate) fn has_won(&self) -> bool {
        self.result.as_ref().is_some_and(|result| result.is_won_by(self.me.id))
    }

    /// Whether `missile` will tag us if we stay where we are.
    pub(crate) fn is_threat(&self, missile: &MissileView) -> bool {
        self.is_enemy(missile.shooter)
            && self.maze.line(missile.pose).any(|cell| cell == self.pose.cell)
    }

    /// Whether a rat that we see is in our line of fire.
    pub(crate) fn has_target(&self) -> bool {
        let mut seen = self.rivals.iter().filter_map(|rival| rival.pose);
        seen.any(|rat| self.maze.line(self.pose).any(|cell| cell == rat.cell))
    }

    pub(crate) fn sees_enemy(&self) -> bool {
        self.rivals.iter().any(|rival| rival.pose.is_some() && self.is_enemy(rival.who.id))
    }

    /// Whether we can tag the player `id`.
    pub(crate) fn is_enemy(&self, id: PlayerId) -> bool {
        self.rival(id).is_some_and(|rival| self.role().can_tag(rival.role()))
    }

    pub(crate) fn is_team_mate(&self, id: PlayerId) -> bool {
        self.rival(id).is_some_and(|rival| self.role().is_team_mate(rival.role()))
    }

    /// Whether we have lost our last life.
    pub(crate) fn is_out(&self) -> bool {
        self.role().is_out()
    }

    /// Whether we are out of a round that the others still play.
    pub(crate) fn watches_round(&self) -> bool {
        self.is_out() && self.round.is_some_and(|round| !round.is_over)
    }

    fn role(&self) -> Role {
        let Self { team, lives, is_absent, shields, .. } = *self;
        Role { team, lives, is_absent, shields, ..Role::default() }
    }

    fn rival(&self, id: PlayerId) -> Option<&Player> {
        self.rivals.iter().find(|rival| rival.who.id == id)
    }

    /// Where we are looking from: our pose, or round the corner during a peek.
    pub fn eye(&self) -> Pose {
        eye(self.pose, self.peek)
    }

    /// Adds how our datagrams get to each rival, which only the transport knows.
    pub(super) fn set_paths(&mut self, paths: &Paths) {
        for rival in &mut self.rivals {
            rival.path = paths.iter().find(|(id, _)| *id == rival.who.id).map(|&(_, path)| path);
        }
    }

    /// Everybody in the match, starting with our own player.
    pub fn players(&self) -> impl Iterator<Item = Player> + '_ {
        let me = Player {
            team: self.team,
            lives: self.lives,
            shields: self.shields,
            is_absent: self.is_absent,
            colour: self.colour,
            ..Player::new(self.me, self.score, Some(self.pose))
        };
        [me].into_iter().chain(self.rivals.iter().copied())
    }
}

fn eye(pose: Pose, peek: Option<Side>) -> Pose {
    match peek {
        Some(side) => pose.peeking(side),
        None => pose,
    }
}
