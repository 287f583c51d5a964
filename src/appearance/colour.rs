//! Colours. Everything is drawn in true colour, and [`Depth`](super::Depth) then reduces it to what the terminal has.

use std::ops::{Add, Mul};

use ratatui::style::Color;

/// Red, green and blue from 0 to 255. Light adds up, so a sum may be brighter than that.
/// The fourth number is unused: with it, a sum or a product is one vector instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgb([f32; 4]);

pub const BACKGROUND: Rgb = Rgb::new(13, 15, 23);
pub const BAR: Rgb = Rgb::new(27, 31, 46);
pub const TEXT: Rgb = Rgb::new(218, 222, 232);
pub const FAINT: Rgb = Rgb::new(132, 139, 158);
pub const ACCENT: Rgb = Rgb::new(255, 196, 84);
pub const GOOD: Rgb = Rgb::new(104, 226, 132);
pub const BAD: Rgb = Rgb::new(255, 88, 88);
pub const MARKER: Rgb = Rgb::new(255, 208, 48);
pub const SHIELD: Rgb = Rgb::new(130, 210, 255);
pub const BLACK: Rgb = Rgb::new(0, 0, 0);
pub const WHITE: Rgb = Rgb::new(255, 255, 255);

/// The rats' colours. Any two of the first eight differ clearly, to a red-green colour-blind player
/// too. All are among the 256 colours, so that holds in such a terminal as well.
pub const PLAYERS: [Rgb; 12] = [
    Rgb::new(255, 95, 95),   // coral
    Rgb::new(135, 175, 255), // sky
    Rgb::new(255, 255, 135), // lemon
    Rgb::new(95, 255, 175),  // mint
    Rgb::new(135, 95, 255),  // violet
    Rgb::new(175, 255, 0),   // lime
    Rgb::new(255, 175, 215), // pink
    Rgb::new(215, 135, 0),   // amber
    Rgb::new(0, 175, 175),   // teal
    Rgb::new(215, 95, 215),  // orchid
    Rgb::new(95, 175, 95),   // moss
    Rgb::new(215, 215, 175), // sand
];

/// A float this large has no fraction, so adding it rounds, and leaves the number in the low bits.
/// Unlike `round` and `as`, that vectorises on any processor.
pub const WHOLE: f32 = 12_582_912.0;

/// Like `clamp`, in two instructions.
pub fn within(value: f32, least: f32, most: f32) -> f32 {
    let value = if value > least { value } else { least };
    if value < most { value } else { most }
}

impl Rgb {
    pub const fn new(red: u8, green: u8, blue: u8) -> Self {
        Self([red as f32, green as f32, blue as f32, 0.0])
    }

    /// `self` at 0 and below, `other` at 1 and above.
    pub fn mix(self, other: Self, amount: f32) -> Self {
        let amount = amount.clamp(0.0, 1.0);
        self * (1.0 - amount) + other * amount
    }

    pub fn channels(self) -> [u8; 3] {
        let [red, green, blue, _] =
            self.0.map(|channel| (within(channel, 0.0, 255.0) + WHOLE).to_bits() as u8);
        [red, green, blue]
    }
}

impl Add for Rgb {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|channel| self.0[channel] + other.0[channel]))
    }
}

impl Mul<f32> for Rgb {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self(self.0.map(|channel| channel * factor))
    }
}

impl From<Rgb> for Color {
    fn from(colour: Rgb) -> Self {
        let [red, green, blue] = colour.channels();
        Self::Rgb(red, green, blue)
    }
}

#[cfg(test)]
mod tests;
