//! The colours of a rat, in as many shades as the terminal can show.

use crate::appearance::colour::{BLACK, Rgb, WHITE, WHOLE};
use crate::appearance::{Depth, indexed};
use crate::render::layer::Layer;

const SKIN: Rgb = indexed(217);
const DARK_SKIN: Rgb = indexed(168);
const MAGENTA: Rgb = Rgb::new(190, 0, 190);
const IVORY: Rgb = Rgb::new(250, 247, 240);
const PUPIL: Rgb = Rgb::new(8, 6, 14);
/// Where a palette has only two tones of a colour, less light than this takes the darker.
const SHADOW: f32 = 0.73;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Material {
    Fur,
    /// The tail and the feet.
    Skin,
    InnerEar,
    Nose,
    Whisker,
    /// The teeth and the white of the eye.
    Ivory,
    Iris,
    Pupil,
}

#[derive(Clone, Copy, Debug)]
pub struct Coat {
    fur: Rgb,
    tones: Tones,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tones {
    /// So many shades of each material.
    Many(f32),
    Two,
    One,
    /// The rat will become dots. It is white where a dot is to be set.
    Ink,
}

impl Coat {
    pub const INK: Self = Self { fur: WHITE, tones: Tones::Ink };

    /// `shades` is `None` where colours must not be mixed.
    pub fn new(fur: Rgb, depth: Depth, shades: Option<f32>) -> Self {
        let tones = match shades {
            Some(shades) => Tones::Many(shades),
            None if depth == Depth::Ansi16 => Tones::One,
            None => Tones::Two,
        };
        Self { fur, tones }
    }

    /// Whether a pixel at an edge may be a mix of both sides.
    pub(super) fn can_blend(self) -> bool {
        matches!(self.tones, Tones::Many(_))
    }

    pub(super) fn is_ink(self) -> bool {
        self.tones == Tones::Ink
    }

    /// Call it before the whiskers are drawn, which an outline would make as thick as legs.
    pub(super) fn outline(self, layer: &mut Layer) {
        layer.add_outline(if self.can_blend() { 0.72 } else { 1.0 });
        // Dots need a wider margin, to stand apart from the dots of the walls.
        if self.is_ink() {
            layer.add_outline(1.0);
        }
    }

    /// `light` is 1 where a surface faces the lamp.
    #[inline]
    pub(super) fn colour(self, material: Material, light: f32) -> Rgb {
        let base = self.base(material);
        match self.tones {
            Tones::Many(shades) => base * ((light * shades + WHOLE - WHOLE) / shades),
            Tones::Two if material == Material::Fur && light < SHADOW => base * 0.7,
            Tones::Two | Tones::One | Tones::Ink => base,
        }
    }

    fn base(self, material: Material) -> Rgb {
        match (self.tones, material) {
            (Tones::Ink, Material::Ivory | Material::Iris) => BLACK,
            (Tones::Ink, _) => WHITE,
            (_, Material::Fur) => self.fur,
            (_, Material::Ivory | Material::Whisker) => IVORY,
            // The 16 colours have no pink.
            (Tones::One, Material::Skin) => IVORY,
            (Tones::One, Material::InnerEar | Material::Nose) => MAGENTA,
            (Tones::One, Material::Iris) | (_, Material::Pupil) => PUPIL,
            (_, Material::Skin) => SKIN,
            (_, Material::InnerEar | Material::Nose) => DARK_SKIN,
            (_, Material::Iris) => self.fur * 0.5,
        }
    }
}
