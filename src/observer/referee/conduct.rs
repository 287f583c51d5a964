//! Whether one player's rat and missile move as the rules allow.

use std::time::Duration;

use super::finding::Departure;
use crate::game::{Cell, Direction, MISSILE_STEP, Maze, MissileId, Pose};
use crate::observer::report::Sighting;

/// How much timers, schedulers and a LAN may add to any interval.
const JITTER: Duration = Duration::from_millis(250);
/// The stock client moves its missile in bursts of this many cells.
const BURST: u32 = 3;

/// Checks each of a player's positions and missiles against the one before.
///
/// A lost datagram makes an honest step look like a jump. So two datagrams are compared only if
/// none is missing between them.
///
/// Call [`stand`](Self::stand) for each position, [`sight`](Self::sight) for each report of a
/// missile, and [`lose_track`](Self::lose_track) when datagrams are missing.
#[derive(Debug, Default)]
pub struct Conduct {
    /// When the player last sent its position, and that position.
    stand: Option<(Duration, Pose)>,
    /// The player's newest missile.
    flight: Option<Flight>,
    /// We have missed no datagram since the last position.
    is_stand_unbroken: bool,
    /// We have missed no datagram since we first saw the newest missile.
    is_flight_unbroken: bool,
    /// Until this time the rat may turn up anywhere, because it has been tagged or shares its cell.
    may_jump_until: Duration,
}

#[derive(Clone, Copy, Debug)]
struct Flight {
    id: MissileId,
    first_seen: Duration,
    /// The cell in which we first saw the missile.
    from: Cell,
    /// That cell, with the missile's heading. Ma-Pan does not send the heading, so there this is
    /// `None` until the missile has moved.
    start: Option<Pose>,
    has_hit: bool,
    /// We have already reported a departure for this missile.
    is_faulted: bool,
}

impl Conduct {
    /// Where the rat last stood.
    pub fn cell(&self) -> Option<Cell> {
        self.stand.map(|(_, pose)| pose.cell)
    }

    pub fn lose_track(&mut self) {
        self.is_stand_unbroken = false;
        self.is_flight_unbroken = false;
    }

    pub fn allow_jump(&mut self, until: Duration) {
        self.may_jump_until = until;
    }

    /// Notes that `missile` has hit a rat, so that its shooter may fire again.
    pub fn end_flight(&mut self, missile: MissileId) {
        if let Some(flight) = &mut self.flight
            && flight.id == missile
        {
            flight.has_hit = true;
        }
    }

    /// Takes a position that the player has sent. Returns what is wrong with its timing, and what
    /// is wrong with the position itself. Without a `maze`, walls are not checked.
    pub fn stand(
        &mut self,
        time: Duration,
        pose: Pose,
        heartbeat: Duration,
        maze: Option<&Maze>,
    ) -> [Option<Departure>; 2] {
        let late_heartbeat = self.check_heartbeat(time, heartbeat);
        let misstep = self.check_move(time, pose.cell, maze);

        self.stand = Some((time, pose));
        self.is_stand_unbroken = true;
        [late_heartbeat, misstep]
    }

    /// The last position and its time, unless we have missed a datagram since.
    fn unbroken_stand(&self) -> Option<(Duration, Pose)> {
        if self.is_stand_unbroken { self.stand } else { None }
    }

    fn check_heartbeat(&self, time: Duration, heartbeat: Duration) -> Option<Departure> {
        let (last_time, _) = self.unbroken_stand()?;
        let interval = time - last_time;
        (interval > heartbeat + JITTER).then_some(Departure::LateHeartbeat(interval))
    }

    /// Checks whether the rat can have got from its last position to the cell `to`.
    fn check_move(&self, time: Duration, to: Cell, maze: Option<&Maze>) -> Option<Departure> {
        let is_wall = |cell: Cell| maze.is_some_and(|maze| !maze.is_open(cell));
        if is_wall(to) {
            // A rat that stays in the wall is reported only once.
            let has_just_entered = self.cell() != Some(to);
            return has_just_entered.then_some(Departure::InWall(to));
        }

        let (_, from) = self.unbroken_stand()?;
        let is_step = from.cell.distance(to) <= 1;
        // A rat that comes out of a wall has been reported already.
        if is_step || time < self.may_jump_until || is_wall(from.cell) {
            return None;
        }

        let way = Pose { facing: from.heading_to(to), ..from };
        let is_straight = from.cell.x == to.x || from.cell.y == to.y;
        let is_blocked =
            is_straight && maze.is_some_and(|maze| maze.line(way).all(|cell| cell != to));
        if is_blocked {
            Some(Departure::ThroughWall(from.cell, to))
        } else {
            Some(Departure::Jump(from.cell, to))
        }
    }

    /// Takes the player's word for where its missile is. Returns how many new shots that reveals,
    /// and what is wrong with the missile, if anything.
    pub fn sight(
        &mut self,
        time: Duration,
        seen: Sighting,
        maze: Option<&Maze>,
    ) -> (u32, Option<Departure>) {
        let Some(known) = &mut self.flight else {
            self.launch(time, seen);
            return (1, None);
        };

        let newer_by = seen.id.0.wrapping_sub(known.id.0).cast_signed();
        if newer_by <= 0 {
            return (0, known.check_old_missile(time, seen, maze));
        }

        // If we have missed datagrams, they may have held whole flights. We count a shot for each
        // missile number, and blame the player for nothing.
        if !self.is_flight_unbroken {
            self.launch(time, seen);
            return (newer_by.cast_unsigned(), None);
        }

        let departure = if newer_by > 1 {
            Some(Departure::MissileNumber(known.id.0, seen.id.0))
        } else if known.must_be_flying(time, maze) {
            Some(Departure::TwoMissiles(known.id.0, seen.id.0))
        } else {
            None
        };
        let flight = self.launch(time, seen);
        flight.is_faulted = departure.is_some();
        (1, departure)
    }

    /// Starts to follow a new missile.
    fn launch(&mut self, time: Duration, seen: Sighting) -> &mut Flight {
        let Sighting { id, cell, facing } = seen;
        self.is_flight_unbroken = true;
        self.flight.insert(Flight {
            id,
            first_seen: time,
            from: cell,
            start: facing.map(|facing| Pose { cell, facing }),
            has_hit: false,
            is_faulted: false,
        })
    }
}

impl Flight {
    /// Checks a sighting of this missile, or of a missile that was fired before this one.
    fn check_old_missile(
        &mut self,
        time: Duration,
        seen: Sighting,
        maze: Option<&Maze>,
    ) -> Option<Departure> {
        let departure = if seen.id != self.id {
            Departure::TwoMissiles(seen.id.0, self.id.0)
        } else if self.is_astray(time, seen.cell, maze) {
            Departure::MissileAstray(seen.id.0, seen.cell)
        } else {
            return None;
        };

        // One finding for each missile is enough.
        if self.is_faulted {
            return None;
        }
        self.is_faulted = true;
        Some(departure)
    }

    /// Whether the missile cannot be in `cell` at `time`, because that cell is off its line or too
    /// far along it.
    fn is_astray(&mut self, time: Duration, cell: Cell, maze: Option<&Maze>) -> bool {
        let Some(maze) = maze else { return false };
        if cell == self.from {
            return false;
        }

        // If the protocol has not told us the missile's heading, its first move does. `heading_to`
        // needs a pose, so we give it an arbitrary facing.
        let origin = Pose { cell: self.from, facing: Direction::North };
        let start = *self.start.get_or_insert(Pose { facing: origin.heading_to(cell), ..origin });

        let longest_flight = time - self.first_seen + JITTER + MISSILE_STEP * BURST;
        match maze.line(start).position(|on_line| on_line == cell) {
            Some(steps) => MISSILE_STEP * steps as u32 > longest_flight,
            None => true,
        }
    }

    /// Whether the missile is certainly still in the air: it has hit no rat, and cannot have
    /// reached the wall yet.
    fn must_be_flying(&self, time: Duration, maze: Option<&Maze>) -> bool {
        if self.has_hit {
            return false;
        }
        let cells_to_wall = match (maze, self.start) {
            (Some(maze), Some(start)) => maze.line(start).count() as u32,
            _ => 0,
        };
        // A client may end the flight as the missile enters the last cell, and not at the wall.
        let shortest_flight = MISSILE_STEP * cells_to_wall.saturating_sub(1);
        time - self.first_seen + JITTER < shortest_flight
    }
}
