//! The stone theme's colours, for each depth.
//!
//! Walls that run away from you are cool and walls that face you are warm. Through a side opening
//! you see a wall that faces you, so every opening shows as a warm band.

use super::look::Look;
use super::rat::Coat;
use crate::appearance::colour::{BLACK, Rgb, WHITE, WHOLE};
use crate::appearance::{Depth, Shading, indexed};

pub const LAMP: Rgb = Rgb::new(255, 226, 170);
const DARK: Rgb = Rgb::new(5, 6, 12);
/// So many shades look continuous. More would only cost bytes.
const SHADES: f32 = 56.0;
const STEPPED_SHADES: f32 = 16.0;
const FLAT_SHADES: f32 = 8.0;

/// Shades from bright to dark, each with the least light that it stands for.
type Ramp<T> = &'static [(f32, T)];

/// The least light for each of a look's shades of 256, and then for the greys that a corridor fades
/// into, since the 256 have no other dark colours.
const SIDE_LIGHTS: [f32; 6] = [1.5, 0.6, 0.3, 0.2, 0.0, 0.0];
const FACING_LIGHTS: [f32; 7] = [1.5, 0.85, 0.62, 0.42, 0.22, 0.0, 0.0];
const SIDE_GREYS: [u8; 3] = [238, 237, 235];
const FACING_GREYS: [u8; 2] = [239, 237];

/// The floor and the ceiling.
#[rustfmt::skip]
const RAMPS_OF_256: [Ramp<u8>; 2] = [
    &[(1.9, 101), (1.55, 242), (1.3, 241), (1.12, 240), (0.97, 239), (0.83, 238), (0.69, 237), (0.55, 236), (0.41, 235), (0.27, 234), (0.0, 233)],
    &[(2.6, 95), (1.9, 238), (1.3, 236), (0.85, 235), (0.55, 234), (0.28, 233), (0.0, 232)],
];

/// In the order of [`Surface`]: cyan, yellow and blue. The screen thins the dimmer shades out with black.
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
    pub look: Look,
    depth: Depth,
    /// One shade for each cell's wall or floor: no bricks, no shadows and no smoothing.
    pub is_flat: bool,
    shades: f32,
}

impl Palette {
    pub fn new(look: Look, depth: Depth, shading: Shading) -> Self {
        let shading = if depth == Depth::Ansi16 { Shading::Flat } else { shading };
        let shades = match shading {
            Shading::Smooth => SHADES,
            Shading::Stepped => STEPPED_SHADES,
            Shading::Flat => FLAT_SHADES,
        };
        Self { look, depth, is_flat: shading == Shading::Flat, shades }
    }

    /// An image costs the same bytes however many shades it has, and would show bands.
    pub fn for_image(look: Look) -> Self {
        Self { look, depth: Depth::Truecolor, is_flat: false, shades: 255.0 }
    }

    /// Whether two of its colours can be mixed, and light of another colour added.
    pub fn can_blend(self) -> bool {
        !self.is_flat && self.depth != Depth::Ansi256
    }

    /// Whether a pixel at the edge of a wall is a mix of both sides. Each is then a colour of its own.
    pub fn smooths_edges(self) -> bool {
        self.can_blend() && self.shades > STEPPED_SHADES
    }

    /// Among 16 colours a warm lamp would be the yellow of the cheese.
    pub fn bulb(self) -> Rgb {
        if self.depth == Depth::Ansi16 { WHITE } else { LAMP }
    }

    /// The shades of a rat whose fur has this `colour`.
    pub fn coat(self, colour: Rgb) -> Coat {
        Coat::new(colour, self.depth, self.can_blend().then_some(self.shades))
    }

    /// `amount` of some light, in its steps.
    pub fn in_steps(self, amount: f32) -> f32 {
        let steps = 1.5 * self.shades;
        if self.smooths_edges() { amount } else { (amount * steps + WHOLE - WHOLE) / steps }
    }

    /// Lays the share `amount` of `colour` over `pixel`. With few colours a mix would come out as some third one.
    pub fn tint(self, pixel: Rgb, colour: Rgb, amount: f32) -> Rgb {
        match amount {
            _ if self.can_blend() => pixel.mix(colour, self.in_steps(amount)),
            0.5.. => colour,
            0.2.. => colour * 0.58,
            _ => pixel,
        }
    }

    /// `light` is about 1 near the eye.
    pub fn shade(self, surface: Surface, light: f32) -> Rgb {
        let Look { side, facing, floor, ceiling, .. } = self.look;
        match self.depth {
            Depth::Ansi256 => self.of_256(surface, light, 0),
            Depth::Ansi16 => pick(RAMPS_OF_16[surface as usize], light),
            _ => self.lit([side, facing, floor, ceiling][surface as usize], light),
        }
    }

    /// [`shade`](Self::shade) for a run of pixels.
    pub fn shade_all(self, surface: Surface, lights: &[f32], pixels: &mut [Rgb]) {
        let Look { side, facing, floor, ceiling, .. } = self.look;
        let (colour, runs) =
            ([side, facing, floor, ceiling][surface as usize], pixels.iter_mut().zip(lights));
        match self.can_blend() {
            true => runs.for_each(|(pixel, &light)| *pixel = self.lit(colour, light)),
            false => runs.for_each(|(pixel, &light)| *pixel = self.shade(surface, light)),
        }
    }

    /// Something with a colour of its own, such as a banner.
    pub fn shade_colour(self, colour: Rgb, light: f32) -> Rgb {
        if self.can_blend() {
            self.lit(colour, light)
        } else {
            colour * if light > 0.5 { 0.85 } else { 0.6 }
        }
    }

    /// `facing` runs from 0, for a wall that runs away from the eye, to 1. `textures` are factors on
    /// the light, one for each pixel.
    pub fn shade_wall(self, facing: f32, light: f32, textures: &[f32], pixels: &mut [Rgb]) {
        let surface = if facing < 0.5 { Surface::SideWall } else { Surface::FacingWall };
        if self.is_flat {
            return pixels.fill(self.shade(surface, light));
        }
        let runs = pixels.iter_mut().zip(textures);
        if self.can_blend() {
            let colour = self.look.side.mix(self.look.facing, facing);
            runs.for_each(|(pixel, texture)| *pixel = self.lit(colour, light * texture));
        } else {
            // These steps are too coarse for gradients: mortar is the next one down, and an edge the next up.
            let shades = [1, 0, -1].map(|steps| self.of_256(surface, light, steps));
            let nth = |texture: f32| usize::from(texture >= 0.8) + usize::from(texture > 1.2);
            runs.for_each(|(pixel, &texture)| *pixel = shades[nth(texture)]);
        }
    }

    /// The shade for `light`, or one that is some `steps` darker.
    fn of_256(self, surface: Surface, light: f32, steps: isize) -> Rgb {
        let (lights, colours, greys): (&[f32], &[u8], &[u8]) = match surface {
            Surface::SideWall => (&SIDE_LIGHTS, &self.look.side_of_256, &SIDE_GREYS),
            Surface::FacingWall => (&FACING_LIGHTS, &self.look.facing_of_256, &FACING_GREYS),
            Surface::Floor => return indexed(pick(RAMPS_OF_256[0], light)),
            Surface::Ceiling => return indexed(pick(RAMPS_OF_256[1], light)),
        };
        let nth = lights.iter().take_while(|&&least| light < least).count();
        let nth = nth.saturating_add_signed(steps).min(lights.len() - 1);
        indexed(*colours.get(nth).unwrap_or_else(|| &greys[nth - colours.len()]))
    }

    fn lit(self, colour: Rgb, light: f32) -> Rgb {
        DARK + colour * self.shades.recip() * (light * self.shades + WHOLE - WHOLE)
    }
}

fn pick<T: Copy>(ramp: Ramp<T>, light: f32) -> T {
    ramp.iter().find(|it| light >= it.0).unwrap_or(&ramp[ramp.len() - 1]).1
}
