//! Whether a rival can have fired the shot that it tells of: from where it has been, along an open
//! line, and one missile at a time. `docs/internals/hits.md` gives the rule.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::{Cell, Direction, MISSILE_STEP, Maze, MissileId, PlayerId, Pose};
use crate::util::queue::Bounded;
use crate::util::serial;

/// By how much the network may stretch or squeeze the time between two datagrams.
const SLACK: Duration = Duration::from_millis(600);
/// If the news of a move is lost, the next heartbeat brings it.
const LATE_PLACE: Duration = Duration::from_secs(1);
/// A flight across the largest maze, and its report.
const LONGEST_FLIGHT: Duration = Duration::from_secs(15);
/// More than can be fired in that time.
const MAX_FLIGHTS: usize = 96;

/// What a rival says of one of its missiles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShotClaim {
    pub shooter: PlayerId,
    pub missile: MissileId,
    pub cell: Cell,
    /// When it was there.
    pub at: Instant,
    pub kind: ClaimKind,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ClaimKind {
    /// It flies there, this way if the protocol says. We may have missed its shooter's last step or turn.
    Flying(Option<Direction>),
    Hit,
}

#[derive(Debug, Default)]
pub(crate) struct Shots(BTreeMap<PlayerId, Shooter>);

#[derive(Debug, Default)]
struct Shooter {
    /// Oldest first, each with when we first heard of it.
    poses: Bounded<(Pose, Instant), 256>,
    flights: Vec<Flight>,
}

#[derive(Clone, Copy, Debug)]
struct Flight {
    missile: MissileId,
    from: Pose,
    fired: Instant,
    /// It has been in the air at least until then.
    until: Instant,
    /// We have heard of it in the air, and not only of its hit.
    was_announced: bool,
}

impl Shots {
    pub fn note_pose(&mut self, now: Instant, id: PlayerId, pose: Pose) {
        let poses = &mut self.0.entry(id).or_default().poses;
        if poses.iter().next_back().is_none_or(|it| it.0 != pose) {
            poses.push((pose, now));
        }
        while poses.iter().nth(1).is_some_and(|next| now - next.1 > LONGEST_FLIGHT) {
            poses.pop();
        }
    }

    pub fn forget(&mut self, id: PlayerId) {
        self.0.remove(&id);
    }

    /// Whether we have heard of that missile in the air, since its shooter last joined us.
    pub fn was_announced(&self, shooter: PlayerId, missile: MissileId) -> bool {
        let mut flights = self.0.get(&shooter).into_iter().flat_map(|shooter| &shooter.flights);
        flights.any(|flight| flight.missile == missile && flight.was_announced)
    }

    /// Says whether `claim` can be true, and if so holds its shooter to it.
    pub fn admit(&mut self, maze: &Maze, claim: ShotClaim) -> bool {
        self.0.get_mut(&claim.shooter).and_then(|it| it.admit(maze, claim)).is_some()
    }
}

impl Shooter {
    fn admit(&mut self, maze: &Maze, claim: ShotClaim) -> Option<()> {
        self.flights.retain(|it| claim.at < it.until + LONGEST_FLIGHT);
        let known = self.flights.iter().position(|it| it.missile == claim.missile);
        let continued = known.and_then(|nth| self.flights[nth].continued(maze, claim));
        let mut flight = continued.or_else(|| self.launch(maze, claim))?;
        flight.was_announced |= matches!(claim.kind, ClaimKind::Flying(_));
        match known {
            Some(nth) => self.flights[nth] = flight,
            None if self.flights.len() < MAX_FLIGHTS => self.flights.push(flight),
            None => return None,
        }
        Some(())
    }

    /// The shortest flight that fits `claim`, if the shooter had no other missile in the air.
    fn launch(&self, maze: &Maze, claim: ShotClaim) -> Option<Flight> {
        let ends = self.poses.iter().skip(1).map(|it| it.1).chain([claim.at]);
        let flights = self.poses.iter().zip(ends).flat_map(|(&(pose, since), until)| {
            origins(pose, claim.kind).filter_map(move |from| {
                let flown = time_of_flight(from, claim.cell)?;
                let fired = claim.at.checked_sub(flown)?;
                let was_there =
                    since <= fired + LATE_PLACE && fired <= until + MISSILE_STEP + SLACK;
                (was_there && is_open_line(maze, from, claim.cell)).then_some((from, fired))
            })
        });
        let (from, fired) = flights.max_by_key(|it| it.1)?;
        // Each flight starts where the last ended, so that the slack is not given anew for each.
        let mut start = fired;
        for other in self.flights.iter().filter(|it| it.missile != claim.missile) {
            if serial::is_after(claim.missile.0, other.missile.0) {
                start = start.max(other.until);
            } else if claim.at > other.fired + SLACK {
                return None;
            }
        }
        let until = start + (claim.at - fired).max(MISSILE_STEP);
        (start <= fired + SLACK).then_some(Flight {
            missile: claim.missile,
            from,
            fired,
            until,
            was_announced: false,
        })
    }
}

impl Flight {
    fn continued(self, maze: &Maze, claim: ShotClaim) -> Option<Self> {
        let due = self.fired + time_of_flight(self.from, claim.cell)?;
        let is_on_time = due <= claim.at + SLACK && claim.at <= due + MISSILE_STEP + LATE_PLACE;
        let turns = matches!(claim.kind, ClaimKind::Flying(Some(way)) if way != self.from.facing);
        (is_on_time && !turns && is_open_line(maze, self.from, claim.cell))
            .then_some(Self { until: self.until.max(due), ..self })
    }
}

/// From where a rat that was heard of in `pose` may have fired.
fn origins(pose: Pose, kind: ClaimKind) -> impl Iterator<Item = Pose> {
    let cells = Direction::ALL.map(|it| pose.cell.step(it)).into_iter().chain([pose.cell]);
    // Its own facing comes last, and so wins a tie.
    let ways = Direction::ALL.into_iter().filter(move |it| *it != pose.facing).chain([pose.facing]);
    let all = cells.flat_map(move |cell| ways.clone().map(move |facing| Pose { cell, facing }));
    all.filter(move |it| match kind {
        ClaimKind::Flying(way) => way.is_none_or(|way| way == it.facing),
        ClaimKind::Hit => *it == pose,
    })
}

/// `None` unless `cell` lies straight ahead, walls or not.
fn time_of_flight(from: Pose, cell: Cell) -> Option<Duration> {
    let (across, down) = (from.cell.x.abs_diff(cell.x), from.cell.y.abs_diff(cell.y));
    let is_ahead = across.min(down) == 0 && from.heading_to(cell) == from.facing;
    is_ahead.then(|| MISSILE_STEP * across.max(down).into())
}

fn is_open_line(maze: &Maze, from: Pose, cell: Cell) -> bool {
    maze.line(from).any(|it| it == cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flights_down_a_long_corridor_cannot_overlap() {
        let (maze, start, shooter) = (Maze::classic(), Instant::now(), PlayerId(1));
        let mut shots = Shots::default();
        shots.note_pose(start, shooter, Pose::new(3, 6, Direction::North));
        // Each takes 5.4 s.
        let admitted = [(0, 6), (1, 10), (2, 12)].map(|(missile, seconds)| {
            let (missile, at) = (MissileId(missile), start + Duration::from_secs(seconds));
            shots.admit(
                &maze,
                ShotClaim { shooter, missile, cell: Cell::new(30, 6), at, kind: ClaimKind::Hit },
            )
        });
        assert_eq!(admitted, [true, false, true]);
    }
}
