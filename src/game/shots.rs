//! Checks whether a rival can really have fired the shot that it reports.
//!
//! There is no server, so nothing but the receiver stops a rival from reporting a missile or a hit
//! anywhere it likes. We therefore make a plausibility check against a short history of each rival.
//! A missile must come from a place where its shooter was at the time, fly along an open line at
//! the right speed, and be the shooter's only missile in the air. The times have some slack,
//! because datagrams are delayed and lost. `docs/internals/hits.md` gives the rule.
//!
//! Call [`Shots::note_pose`] for each position that a rival reports, [`Shots::admit`] for each
//! claim about one of its missiles, and [`Shots::forget`] when the rival leaves or joins afresh.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::{Cell, Direction, MISSILE_STEP, Maze, MissileId, PlayerId, Pose};
use crate::util::queue::Bounded;
use crate::util::serial;

/// By how much the network may stretch or squeeze the time between two datagrams.
const SLACK: Duration = Duration::from_millis(600);
/// How late we may learn of a move. If the news of a move is lost, the next heartbeat brings it.
const LATE_PLACE: Duration = Duration::from_secs(1);
/// Time enough for a missile to cross the largest maze, and for its hit to be reported. We keep a
/// rival's history for this long.
const LONGEST_FLIGHT: Duration = Duration::from_secs(15);
/// More missiles than a rival can fire within [`LONGEST_FLIGHT`].
const MAX_FLIGHTS: usize = 96;

/// A rival's statement that one of its missiles was in a certain cell at a certain time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShotClaim {
    pub shooter: PlayerId,
    pub missile: MissileId,
    pub cell: Cell,
    /// When the missile was in `cell`, by our clock.
    pub at: Instant,
    pub kind: ClaimKind,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ClaimKind {
    /// The missile is flying through the cell, in this direction if the protocol gives one. The
    /// check allows for our having missed the shooter's last step or turn.
    Flying(Option<Direction>),
    /// The missile has hit a rat in the cell.
    Hit,
}

/// The recent history of every rival.
#[derive(Debug, Default)]
pub(crate) struct Shots(BTreeMap<PlayerId, Shooter>);

/// One rival's recent history: where it has been, and which of its missiles we have believed in.
#[derive(Debug, Default)]
struct Shooter {
    /// Oldest first. Each stay lasts until the next one begins.
    stays: Bounded<Stay, 256>,
    flights: Vec<Flight>,
}

/// A time that a rival spent in one pose.
#[derive(Clone, Copy, Debug)]
struct Stay {
    pose: Pose,
    /// When we first heard that the rival was there.
    since: Instant,
}

/// A missile's flight, as we have worked it out from its shooter's claims.
#[derive(Clone, Copy, Debug)]
struct Flight {
    missile: MissileId,
    from: Pose,
    fired: Instant,
    /// The missile was in the air at least until this time.
    until: Instant,
    /// We have heard of the missile while it was in the air, and not only of its hit.
    was_announced: bool,
}

impl Shots {
    /// Records that the rival `id` has reported itself at `pose`.
    pub fn note_pose(&mut self, now: Instant, id: PlayerId, pose: Pose) {
        let stays = &mut self.0.entry(id).or_default().stays;
        let has_moved = stays.iter().next_back().is_none_or(|latest| latest.pose != pose);
        if has_moved {
            stays.push(Stay { pose, since: now });
        }

        // The oldest stay ended when the second began. Drop it once no missile can come from it.
        while stays.iter().nth(1).is_some_and(|second| now - second.since > LONGEST_FLIGHT) {
            stays.pop();
        }
    }

    pub fn forget(&mut self, id: PlayerId) {
        self.0.remove(&id);
    }

    /// Whether we have heard of `missile` while it was in the air, since `shooter` last joined us.
    pub fn was_announced(&self, shooter: PlayerId, missile: MissileId) -> bool {
        let Some(shooter) = self.0.get(&shooter) else { return false };
        shooter.flights.iter().any(|flight| flight.missile == missile && flight.was_announced)
    }

    /// Says whether `claim` can be true. If so, the flight is recorded, and the shooter's later
    /// claims are checked against it.
    pub fn admit(&mut self, maze: &Maze, claim: ShotClaim) -> bool {
        let Some(shooter) = self.0.get_mut(&claim.shooter) else { return false };
        shooter.admit(maze, claim)
    }
}

impl Shooter {
    fn admit(&mut self, maze: &Maze, claim: ShotClaim) -> bool {
        self.flights.retain(|flight| claim.at < flight.until + LONGEST_FLIGHT);

        // The claim either continues the flight that we know for this missile, or needs a new one.
        let known_index = self.flights.iter().position(|flight| flight.missile == claim.missile);
        let continued = known_index.and_then(|index| self.flights[index].continued(maze, claim));
        let Some(mut flight) = continued.or_else(|| self.new_flight(maze, claim)) else {
            return false;
        };
        if matches!(claim.kind, ClaimKind::Flying(_)) {
            flight.was_announced = true;
        }

        match known_index {
            Some(index) => self.flights[index] = flight,
            None if self.flights.len() < MAX_FLIGHTS => self.flights.push(flight),
            None => return false,
        }
        true
    }

    /// The shortest flight that explains `claim`. Returns `None` if no flight does, or if the
    /// shooter had another missile in the air at the time.
    fn new_flight(&self, maze: &Maze, claim: ShotClaim) -> Option<Flight> {
        let (from, fired) = self.latest_launch(maze, claim)?;

        // A flight may overlap its neighbours by the slack. But we count it as starting where the
        // earlier flights ended, so that overlaps add up and the slack is not given anew each time.
        let mut start = fired;
        for other in self.flights.iter().filter(|flight| flight.missile != claim.missile) {
            let other_is_earlier = serial::is_after(claim.missile.0, other.missile.0);
            if other_is_earlier {
                start = start.max(other.until);
            } else if claim.at > other.fired + SLACK {
                // The claimed missile would still be flying after a later missile was fired.
                return None;
            }
        }
        if start > fired + SLACK {
            // The claimed missile would have been fired while an earlier missile was still flying.
            return None;
        }

        let duration = (claim.at - fired).max(MISSILE_STEP);
        let until = start + duration;
        Some(Flight { missile: claim.missile, from, fired, until, was_announced: false })
    }

    /// From where and when the claimed missile can have been fired. Of all the launches that fit
    /// the shooter's history, this is the latest, which gives the shortest flight.
    fn latest_launch(&self, maze: &Maze, claim: ShotClaim) -> Option<(Pose, Instant)> {
        let stay_ends = self.stays.iter().skip(1).map(|next| next.since).chain([claim.at]);
        let mut latest = None;
        for (stay, stay_end) in self.stays.iter().zip(stay_ends) {
            for from in possible_origins(stay.pose, claim.kind) {
                let Some(flown) = time_of_flight(from, claim.cell) else { continue };
                let Some(fired) = claim.at.checked_sub(flown) else { continue };

                // We may have heard of the stay late. The missile may also have been in its cell
                // for up to one step already, so that it was fired earlier than we reckon.
                let was_there =
                    stay.since <= fired + LATE_PLACE && fired <= stay_end + MISSILE_STEP + SLACK;
                if !was_there || !is_open_line(maze, from, claim.cell) {
                    continue;
                }

                // Of two launches at the same time, the one that we try last wins.
                if latest.is_none_or(|(_, latest_fired)| fired >= latest_fired) {
                    latest = Some((from, fired));
                }
            }
        }
        latest
    }
}

impl Flight {
    /// This flight, extended to the cell in `claim`. Returns `None` if the missile cannot have been
    /// in that cell at that time.
    fn continued(self, maze: &Maze, claim: ShotClaim) -> Option<Self> {
        let due = self.fired + time_of_flight(self.from, claim.cell)?;
        let is_on_time = due <= claim.at + SLACK && claim.at <= due + MISSILE_STEP + LATE_PLACE;
        let has_turned =
            matches!(claim.kind, ClaimKind::Flying(Some(heading)) if heading != self.from.facing);
        if !is_on_time || has_turned || !is_open_line(maze, self.from, claim.cell) {
            return None;
        }
        Some(Self { until: self.until.max(due), ..self })
    }
}

/// The poses from which a rat may have fired, if we last heard of it at `pose`.
///
/// A hit must come from exactly that pose. A missile in the air may also come from one step away,
/// and in any direction that the claim allows, because we may have missed a step or a turn.
fn possible_origins(pose: Pose, kind: ClaimKind) -> impl Iterator<Item = Pose> {
    // The reported cell and the reported facing come last, so that they win a tie.
    let neighbours = Direction::ALL.map(|direction| pose.cell.step(direction));
    let cells = neighbours.into_iter().chain([pose.cell]);
    let other_facings = Direction::ALL.into_iter().filter(move |&facing| facing != pose.facing);
    let facings = other_facings.chain([pose.facing]);

    let nearby =
        cells.flat_map(move |cell| facings.clone().map(move |facing| Pose { cell, facing }));
    nearby.filter(move |&origin| match kind {
        ClaimKind::Flying(Some(heading)) => origin.facing == heading,
        ClaimKind::Flying(None) => true,
        ClaimKind::Hit => origin == pose,
    })
}

/// How long a missile takes from `from` to `cell`, if walls are ignored. Returns `None` unless
/// `cell` lies straight ahead.
fn time_of_flight(from: Pose, cell: Cell) -> Option<Duration> {
    let columns = from.cell.x.abs_diff(cell.x);
    let lines = from.cell.y.abs_diff(cell.y);
    let is_in_line = columns == 0 || lines == 0;
    if !is_in_line || from.heading_to(cell) != from.facing {
        return None;
    }
    Some(MISSILE_STEP * columns.max(lines).into())
}

/// Whether a missile that is fired from `from` reaches `target` before it meets a wall.
fn is_open_line(maze: &Maze, from: Pose, target: Cell) -> bool {
    maze.line(from).any(|cell| cell == target)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flights_down_a_long_corridor_cannot_overlap() {
        let maze = Maze::classic();
        let start = Instant::now();
        let shooter = PlayerId(1);
        let mut shots = Shots::default();
        shots.note_pose(start, shooter, Pose::new(3, 6, Direction::North));

        // Each flight takes 5.4 s, so the second hit comes too soon after the first.
        let admitted = [(0, 6), (1, 10), (2, 12)].map(|(missile, seconds)| {
            let missile = MissileId(missile);
            let at = start + Duration::from_secs(seconds);
            shots.admit(
                &maze,
                ShotClaim { shooter, missile, cell: Cell::new(30, 6), at, kind: ClaimKind::Hit },
            )
        });
        assert_eq!(admitted, [true, false, true]);
    }
}
