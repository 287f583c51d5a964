//! Choosing a place for a rat that has none.

use rand::SeedableRng;
use rand::seq::{IteratorRandom, SliceRandom};

use super::{Cell, Direction, Maze, PlayerId, Pose, Rng};

/// A random floor cell that `is_free` allows. It is one that none of `eyes` would see even if it
/// turned; or else one that none sees now; or else any.
pub(super) fn hidden(
    maze: &Maze,
    rng: &mut Rng,
    eyes: &[Pose],
    is_free: impl Fn(Cell) -> bool,
) -> Option<Pose> {
    let mut cells: Vec<Cell> = maze.floor().filter(|&cell| is_free(cell)).collect();
    cells.shuffle(rng);
    let turned: Vec<Pose> =
        eyes.iter().flat_map(|&eye| Direction::ALL.map(|facing| Pose { facing, ..eye })).collect();
    let unseen_by = |eyes: &[Pose]| {
        cells.iter().copied().find(|&it| eyes.iter().all(|&eye| !maze.is_in_sight(eye, it)))
    };
    facing_a_corridor(maze, [&turned, eyes, &[]].into_iter().find_map(unseen_by)?, rng)
}

/// Our place in a maze that everybody enters at once. All deal the same places, in the order of
/// their ids, so they start hidden from each other without a word.
pub(super) fn dealt(maze: &Maze, me: PlayerId, others: &[PlayerId], salt: u32) -> Option<Pose> {
    let mut rng = Rng::seed_from_u64(
        others.iter().fold(me.0 ^ u128::from(salt), |all, it| all ^ it.0) as u64,
    );
    let mut places: Vec<Pose> = Vec::new();
    for _ in 0..=others.iter().filter(|&&it| it < me).count() {
        let is_free = |cell: Cell| places.iter().all(|it| it.cell != cell);
        places.push(hidden(maze, &mut rng, &places, is_free)?);
    }
    places.pop()
}

fn facing_a_corridor(maze: &Maze, cell: Cell, rng: &mut Rng) -> Option<Pose> {
    let poses = Direction::ALL.map(|facing| Pose { cell, facing });
    poses.into_iter().filter(|pose| maze.is_open(pose.ahead())).choose(rng)
}

/// `home` if that is floor, and otherwise anywhere.
pub(super) fn at_home(maze: &Maze, home: Option<Pose>, rng: &mut Rng) -> Pose {
    home.filter(|pose| maze.is_open(pose.cell))
        .or_else(|| facing_a_corridor(maze, maze.floor().choose(rng)?, rng))
        .expect("every maze has a corridor")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rat_respawns_out_of_sight_wherever_a_cell_is() {
        let mut rng = Rng::seed_from_u64(1);
        for (maze, _) in Maze::catalogue().flat_map(|it| [it; 40]) {
            let maze = Maze::built_in(maze).unwrap();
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
            let ids = [0, 7, 300, 4000].map(|it| PlayerId(first + it));
            let others = |me| ids.into_iter().filter(|&it| it != me).collect::<Vec<_>>();
            let places = ids.map(|me| dealt(&maze, me, &others(me), 0).unwrap());
            for eye in places {
                assert_eq!(places.iter().filter(|it| maze.is_in_sight(eye, it.cell)).count(), 1);
            }
        }
    }
}
