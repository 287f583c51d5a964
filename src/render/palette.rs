//! The stone theme's colours, for each depth.
//!
//! Walls that run away from you are cool and walls that face you are warm. Through a side opening
//! you see a wall that faces you, so every opening shows as a warm band.

use crate::appearance::colour::{BLACK, Rgb};
use crate::appearance::{Depth, indexed};

pub const LAMP: Rgb = Rgb::new(255, 226, 170);
const DARK: Rgb = Rgb::new(5, 6, 12);
/// In the order of [`Surface`], here and below.
const TRUE_COLOURS: [Rgb; 4] =
    [Rgb::new(88, 122, 164), Rgb::new(226, 158, 92), Rgb::new(74, 72, 84), Rgb::new(34, 36, 52)];
/// So many shades look continuous. More would only cost bytes.
const SHADES: f32 = 56.0;
const DRAFT_SHADES: f32 = 8.0;

/// Shades from bright to dark, each with the least light that it stands for.
type Ramp<T> = &'static [(f32, T)];

/// The 256 have no dark colours but greys, so the far end of a corridor fades into those.
#[rustfmt::skip]
const RAMPS_OF_256: [Ramp<u8>; 4] = [
    &[(1.5, 110), (0.6, 67), (0.3, 60), (0.2, 238), (0.0, 237), (0.0, 235)],
    &[(1.5, 223), (0.85, 215), (0.62, 173), (0.42, 137), (0.22, 95), (0.0, 239), (0.0, 237)],
    &[(1.9, 101), (1.55, 242), (1.3, 241), (1.12, 240), (0.97, 239), (0.83, 238), (0.69, 237), (0.55, 236), (0.41, 235), (0.27, 234), (0.0, 233)],
    &[(2.6, 95), (1.9, 238), (1.3, 236), (0.85, 235), (0.55, 234), (0.28, 233), (0.0, 232)],
];

/// Cyan, yellow and grey. The screen thins the dimmer shades out with black.
#[rustfmt::skip]
const RAMPS_OF_16: [Ramp<Rgb>; 4] = [
    &[(0.7, Rgb::new(0, 110, 110)), (0.0, Rgb::new(0, 60, 60))],
    &[(0.42, Rgb::new(110, 110, 0)), (0.0, Rgb::new(60, 60, 0))],
    &[(0.4, Rgb::new(60, 60, 60)), (0.0, BLACK)],
    &[(0.0, BLACK)],
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    SideWall,
    FacingWall,
    Floor,
    Ceiling,
}

#[derive(Clone, Copy, Debug)]
pub struct Palette {
    depth: Depth,
    /// One shade for each cell's wall or floor: no bricks, no shadows and no smoothing.
    pub is_flat: bool,
}

impl Palette {
    pub fn new(depth: Depth, is_draft: bool) -> Self {
        Self { depth, is_flat: is_draft || depth == Depth::Ansi16 }
    }

    /// Whether two of its colours can be mixed, and light of another colour added.
    pub fn can_blend(self) -> bool {
        !self.is_flat && self.depth != Depth::Ansi256
    }

    /// `light` is about 1 near the eye.
    pub fn shade(self, surface: Surface, light: f32) -> Rgb {
        let nth = surface as usize;
        match self.depth {
            Depth::Ansi256 => indexed(pick(RAMPS_OF_256[nth], light, 0)),
            Depth::Ansi16 => pick(RAMPS_OF_16[nth], light, 0),
            _ => self.lit(TRUE_COLOURS[nth], light),
        }
    }

    /// `facing` runs from 0, for a wall that runs away from the eye, to 1. `texture` is a factor on
    /// the light.
    pub fn shade_wall(self, facing: f32, light: f32, texture: f32) -> Rgb {
        let surface = if facing < 0.5 { Surface::SideWall } else { Surface::FacingWall };
        if self.can_blend() {
            self.lit(TRUE_COLOURS[0].mix(TRUE_COLOURS[1], facing), light * texture)
        } else if self.depth == Depth::Ansi256 {
            // These steps are too coarse for gradients: mortar is the next one down, and an edge the next up.
            let steps = isize::from(texture < 0.8) - isize::from(texture > 1.2);
            indexed(pick(RAMPS_OF_256[surface as usize], light, steps))
        } else {
            self.shade(surface, light)
        }
    }

    fn lit(self, colour: Rgb, light: f32) -> Rgb {
        let shades = if self.is_flat { DRAFT_SHADES } else { SHADES };
        DARK + colour * ((light * shades + 0.5) as i32 as f32 / shades)
    }
}

/// The shade for `light`, or one that is some `steps` darker.
fn pick<T: Copy>(ramp: Ramp<T>, light: f32, steps: isize) -> T {
    let nth = ramp.iter().take_while(|&&(least, _)| light < least).count();
    ramp[nth.saturating_add_signed(steps).min(ramp.len() - 1)].1
}
