//! Choosing where a rat starts, or starts again.

use rand::SeedableRng;
use rand::seq::{IteratorRandom, SliceRandom};

use super::{Cell, Direction, Maze, PlayerId, Pose, Rng};

/// A random place among the floor cells that `is_free` allows, hidden from the rats at `eyes` if
/// possible. Returns `None` if no cell is free.
///
/// The first choice is a cell that no rat would see even if it turned. The second is a cell that no
/// rat sees now. The last resort is any free cell.
pub(super) fn hidden(
    maze: &Maze,
    rng: &mut Rng,
    eyes: &[Pose],
    is_free: impl Fn(Cell) -> bool,
) -> Option<Pose> {
    let mut cells: Vec<Cell> = maze.floor().filter(|&cell| is_free(cell)).collect();
    cells.shuffle(rng);

    let turned_eyes: Vec<Pose> =
        eyes.iter().flat_map(|&eye| Direction::ALL.map(|facing| Pose { facing, ..eye })).collect();
    let first_unseen_by = |eyes: &[Pose]| {
        cells.iter().copied().find(|&cell| eyes.iter().all(|&eye| !maze.is_in_sight(eye, cell)))
    };
    let cell = first_unseen_by(&turned_eyes)
        .or_else(|| first_unseen_by(eyes))
        .or_else(|| cells.first().copied())?;

    facing_a_corridor(maze, cell, rng)
}

/// Our place in a maze that all players enter at the same moment.
///
/// Nobody knows yet where the others are, so nobody can hide from them. Instead every node seeds a
/// generator with the same number, and deals out the same hidden places in the order of the
/// players' ids. So the rats start out of each other's sight, without any message. A different
/// `salt` gives a different deal.
pub(super) fn dealt(maze: &Maze, me: PlayerId, others: &[PlayerId], salt: u32) -> Option<Pose> {
    // XOR gives the same seed in whichever order a node lists the players.
    let mut seed = me.0 ^ u128::from(salt);
    for other in others {
        seed ^= other.0;
    }
    let mut rng = Rng::seed_from_u64(seed as u64);

    // Deal a place to each player with a lower id than ours, and the last place to us.
    let players_before_us = others.iter().filter(|&&other| other < me).count();
    let mut places: Vec<Pose> = Vec::new();
    for _ in 0..=players_before_us {
        let is_free = |cell: Cell| places.iter().all(|place| place.cell != cell);
        places.push(hidden(maze, &mut rng, &places, is_free)?);
    }
    places.pop()
}

/// A random pose in `cell` that does not face a wall.
fn facing_a_corridor(maze: &Maze, cell: Cell, rng: &mut Rng) -> Option<Pose> {
    let poses = Direction::ALL.map(|facing| Pose { cell, facing });
    poses.into_iter().filter(|pose| maze.is_open(pose.ahead())).choose(rng)
}

/// Returns `home` if it is on the floor, and otherwise a random place.
pub(super) fn at_home(maze: &Maze, home: Option<Pose>, rng: &mut Rng) -> Pose {
    if let Some(home) = home
        && maze.is_open(home.cell)
    {
        return home;
    }

    let cell = maze.floor().choose(rng);
    cell.and_then(|cell| facing_a_corridor(maze, cell, rng)).expect("every maze has a corridor")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rat_respawns_out_of_sight_wherever_a_cell_is() {
        let mut rng = Rng::seed_from_u64(1);
        for (name, _) in Maze::catalogue().flat_map(|entry| [entry; 40]) {
            let maze = Maze::built_in(name).unwrap();
            let eyes: Vec<Pose> = (0..7).map(|_| at_home(&maze, None, &mut rng)).collect();
            let is_seen = |cell| eyes.iter().any(|&eye| maze.is_in_sight(eye, cell));
            let cell = hidden(&maze, &mut rng, &eyes, |_| true).unwrap().cell;
            assert_eq!(is_seen(cell), maze.floor().all(is_seen), "{}", maze.name());
        }
    }

    #[test]
    fn rats_that_enter_a_maze_together_do_not_see_each_other() {
        let maze = Maze::built_in("duel").unwrap();
        for first in 0..50 {
            let ids = [0, 7, 300, 4000].map(|offset| PlayerId(first + offset));
            let others = |me| ids.into_iter().filter(|&id| id != me).collect::<Vec<_>>();
            let places = ids.map(|me| dealt(&maze, me, &others(me), 0).unwrap());
            for eye in places {
                // Each rat sees only its own cell.
                let seen = places.iter().filter(|place| maze.is_in_sight(eye, place.cell));
                assert_eq!(seen.count(), 1);
            }
        }
    }
}
