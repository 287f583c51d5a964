//! What tells one maze from another: the colours and the bricks of its walls.

use crate::appearance::colour::Rgb;
use crate::game::Maze;

/// Walls that run away from the eye are dull, and those that face it are warm and bright.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub side: Rgb,
    pub facing: Rgb,
    pub floor: Rgb,
    pub ceiling: Rgb,
    /// The same walls among 256 colours, from bright to dim.
    pub side_of_256: [u8; 3],
    pub facing_of_256: [u8; 5],
    /// Bricks up a wall, and along one cell of it.
    pub bricks: (f32, f32),
}

const ORANGE: [u8; 5] = [223, 215, 173, 137, 95];
const GOLD: [u8; 5] = [230, 221, 179, 136, 94];
const BRICK: [u8; 5] = [216, 167, 131, 95, 52];
const RUST: [u8; 5] = [215, 166, 130, 94, 52];
const CREAM: [u8; 5] = [230, 223, 180, 137, 94];

/// In the order of the catalogue.
#[rustfmt::skip]
const LOOKS: [Look; 9] = [
    look([88, 122, 164], [226, 158, 92], [74, 72, 84], [110, 67, 60], ORANGE, (5.0, 2.0)),
    look([140, 68, 60], [244, 176, 72], [70, 56, 52], [174, 131, 52], ORANGE, (4.0, 1.0)),
    look([112, 122, 140], [226, 104, 96], [62, 66, 76], [146, 103, 60], BRICK, (3.0, 1.0)),
    look([164, 142, 104], [228, 122, 76], [112, 96, 70], [180, 137, 94], RUST, (3.0, 2.0)),
    look([118, 94, 166], [232, 198, 112], [84, 74, 92], [140, 97, 54], GOLD, (2.0, 1.0)),
    look([56, 138, 140], [242, 142, 112], [56, 78, 84], [73, 30, 23], ORANGE, (8.0, 4.0)),
    look([84, 126, 78], [208, 152, 92], [82, 68, 52], [108, 65, 22], ORANGE, (7.0, 3.0)),
    look([134, 70, 90], [228, 200, 150], [92, 66, 48], [138, 95, 52], CREAM, (1.0, 4.0)),
    look([98, 110, 128], [250, 204, 84], [52, 54, 60], [248, 243, 240], GOLD, (6.0, 1.0)),
];

const fn look(
    side: [u8; 3],
    facing: [u8; 3],
    floor: [u8; 3],
    side_of_256: [u8; 3],
    facing_of_256: [u8; 5],
    bricks: (f32, f32),
) -> Look {
    Look {
        side: Rgb::new(side[0], side[1], side[2]),
        facing: Rgb::new(facing[0], facing[1], facing[2]),
        floor: Rgb::new(floor[0], floor[1], floor[2]),
        ceiling: Rgb::new(14 + side[0] / 5, 14 + side[1] / 5, 18 + side[2] / 5),
        side_of_256,
        facing_of_256,
        bricks,
    }
}

impl Look {
    /// A maze that is not built in takes its colours from one look and its bricks from another.
    pub fn of(maze: &Maze) -> Self {
        if let Some(index) = Maze::catalogue().position(|(name, _)| name == maze.name()) {
            return LOOKS[index];
        }
        let hash = maze.cells().iter().fold(0_u32, |hash, &it| {
            (hash ^ u32::from(it)).wrapping_mul(16_777_619).rotate_left(5)
        });
        let [colours, bricks] = [hash, hash >> 16].map(|it| LOOKS[it as usize % LOOKS.len()]);
        Self { bricks: bricks.bricks, ..colours }
    }
}
