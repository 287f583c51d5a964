//! What tells one part of a maze from the rest: a colour and an emblem, on the banners of its walls.

use crate::appearance::colour::Rgb;
use crate::game::{Cell, Maze};

/// Along the walls, one cell in so many has a banner.
const BANNER_SPACING: u16 = 4;
const LIGHT: Rgb = Rgb::new(255, 248, 230);
const DARK: Rgb = Rgb::new(24, 20, 30);

/// Each sixth of a maze, as the map shows them: left to right, and then the lower half.
const DISTRICTS: [District; 6] = [
    District { colour: Rgb::new(205, 45, 45), ink: LIGHT, emblem: Emblem::Cross },
    District { colour: Rgb::new(235, 195, 45), ink: DARK, emblem: Emblem::Bars },
    District { colour: Rgb::new(35, 150, 60), ink: LIGHT, emblem: Emblem::Triangle },
    District { colour: Rgb::new(145, 65, 215), ink: LIGHT, emblem: Emblem::Ring },
    District { colour: Rgb::new(235, 235, 235), ink: DARK, emblem: Emblem::Saltire },
    District { colour: Rgb::new(25, 125, 235), ink: LIGHT, emblem: Emblem::Stripe },
];

#[derive(Clone, Copy, Debug)]
pub struct District {
    /// The cloth of its banners. The map's walls have a tinge of it.
    pub colour: Rgb,
    /// The colour of its emblem.
    pub ink: Rgb,
    pub emblem: Emblem,
}

/// Each is bold enough to be told from the others in five pixels each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Emblem {
    Cross,
    Bars,
    Triangle,
    Ring,
    Saltire,
    Stripe,
}

impl District {
    pub fn of(maze: &Maze, cell: Cell) -> Self {
        let column = 3 * u32::from(cell.x) / u32::from(maze.width());
        let row = 2 * u32::from(cell.y) / u32::from(maze.height());
        DISTRICTS[(3 * row.min(1) + column.min(2)) as usize]
    }
}

impl Emblem {
    /// How far inside the emblem a place is, which is negative outside. `right` and `down` run from
    /// -1 to 1 over the square part of the banner.
    pub fn depth_at(self, right: f32, down: f32) -> f32 {
        let across = right.abs();
        let from_middle = (right * right + down * down).sqrt();
        match self {
            Self::Cross => (0.22 - across.min(down.abs())).min(0.8 - across.max(down.abs())),
            Self::Bars => 0.22 - (down.abs() - 0.42).abs(),
            Self::Triangle => (0.62 - down).min(0.45 * (down + 0.8) - 0.85 * across),
            Self::Ring => 0.18 - (from_middle - 0.58).abs(),
            Self::Saltire => (0.26 - (across - down.abs()).abs()).min(0.9 - down.abs()),
            Self::Stripe => 0.28 - across,
        }
    }
}

pub fn has_banner(wall: Cell) -> bool {
    wall.x.wrapping_add(wall.y).is_multiple_of(BANNER_SPACING)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_emblems_differ_in_five_pixels_each_way() {
        let centres = [-0.8, -0.4, 0.0, 0.4, 0.8];
        let pixels = |district: &District| {
            let row = |down| centres.map(|right| district.emblem.depth_at(right, down) >= 0.0);
            centres.map(row).concat()
        };
        for (index, one) in DISTRICTS.iter().enumerate() {
            for other in &DISTRICTS[..index] {
                let pairs = pixels(one).into_iter().zip(pixels(other));
                let differences = pairs.filter(|(one, other)| one != other).count();
                assert!(differences >= 4, "{:?} and {:?}", one.emblem, other.emblem);
            }
        }
    }
}
