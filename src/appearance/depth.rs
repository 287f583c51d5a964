//! How many colours a terminal has, and the nearest of them to any other.

use ratatui::style::Color;

use super::colour::{PLAYERS, Rgb};

/// By nearness, several of [`PLAYERS`] would get the same of the 16 basic colours.
const PLAYERS_OF_16: [u8; PLAYERS.len()] = [9, 12, 11, 14, 13, 10, 5, 3, 6, 7, 2, 1];
const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Depth {
    #[default]
    Auto,
    Truecolor,
    #[value(name = "256")]
    Ansi256,
    #[value(name = "16")]
    Ansi16,
    None,
}

impl Depth {
    /// The nearest colour that the terminal has. Indexes below 16 stand for the basic colours.
    pub fn reduce(self, colour: Color) -> Color {
        let Color::Rgb(red, green, blue) = colour else { return colour };
        let rgb = [red, green, blue];
        match self {
            Self::Auto | Self::Truecolor => colour,
            Self::Ansi256 => Color::Indexed(nearest_of_256(rgb)),
            Self::Ansi16 => {
                let player = PLAYERS.iter().position(|it| it.channels() == rgb);
                Color::Indexed(player.map_or_else(|| nearest_of_16(rgb), |nth| PLAYERS_OF_16[nth]))
            }
            Self::None => Color::Reset,
        }
    }
}

/// The colour that a terminal of 256 has at `index`, from 16 up.
pub const fn indexed(index: u8) -> Rgb {
    if index >= 232 {
        let grey = 8 + 10 * (index - 232);
        return Rgb::new(grey, grey, grey);
    }
    let cube = index as usize - 16;
    Rgb::new(CUBE_LEVELS[cube / 36], CUBE_LEVELS[cube / 6 % 6], CUBE_LEVELS[cube % 6])
}

fn nearest_of_256(rgb: [u8; 3]) -> u8 {
    let level = |channel: u8| if channel < 48 { 0 } else { (channel.max(75) - 35) / 40 };
    let error =
        |to: [u8; 3]| (0..3).map(|it| u32::from(rgb[it].abs_diff(to[it])).pow(2)).sum::<u32>();
    let [red, green, blue] = rgb.map(level);
    let mean = (rgb.map(u16::from).iter().sum::<u16>() / 3) as u8;
    let grey = (mean.saturating_sub(3) / 10).min(23);
    if error([8 + 10 * grey; 3]) < error([red, green, blue].map(|it| CUBE_LEVELS[usize::from(it)]))
    {
        232 + grey
    } else {
        16 + 36 * red + 6 * green + blue
    }
}

/// By hue and then by brightness. The nearest by distance would be grey for almost everything.
///
/// It is never 8, bright black, which Solarized makes the same as the background. A dark grey, which
/// is only used for walls and rules, becomes blue.
fn nearest_of_16(rgb: [u8; 3]) -> u8 {
    let (low, high) = (rgb[0].min(rgb[1]).min(rgb[2]), rgb[0].max(rgb[1]).max(rgb[2]));
    let is_grey = high - low < high / 3;
    match high {
        0..50 => 0,
        50..128 if is_grey => 4,
        128..200 if is_grey => 7,
        _ if is_grey => 15,
        _ => {
            let is_lit = |channel: usize| u8::from(rgb[channel] - low > (high - low) / 5 * 2);
            is_lit(0) | is_lit(1) << 1 | is_lit(2) << 2 | u8::from(high > 215) << 3
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::appearance::colour::{FAINT, TEXT};

    #[test]
    fn the_players_keep_different_colours_at_every_depth() {
        for depth in [Depth::Ansi256, Depth::Ansi16] {
            let reduced: HashSet<_> = PLAYERS.map(|it| depth.reduce(it.into())).into();
            assert_eq!(reduced.len(), PLAYERS.len(), "{depth:?}");
        }
    }

    #[test]
    fn nothing_becomes_bright_black() {
        let levels = || (0..=255).step_by(5);
        for (red, green) in levels().flat_map(|red| levels().map(move |green| (red, green))) {
            for blue in levels() {
                assert_ne!(Depth::Ansi16.reduce(Color::Rgb(red, green, blue)), Color::Indexed(8));
            }
        }
        assert_eq!(Depth::Ansi16.reduce(FAINT.into()), Color::Indexed(7));
        assert_eq!(Depth::Ansi16.reduce(TEXT.into()), Color::Indexed(15));
    }

    #[test]
    fn a_colour_of_the_256_is_painted_as_itself() {
        for index in 16..=255 {
            assert_eq!(Depth::Ansi256.reduce(indexed(index).into()), Color::Indexed(index));
        }
    }
}
