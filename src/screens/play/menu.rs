//! The Esc menu's items and what they change.

use clap::ValueEnum;

use super::options::Options;
use crate::appearance::{Depth, Theme};
use crate::game::Side;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Resume,
    AddBot,
    RemoveBot,
    Skill,
    Theme,
    Colours,
    Motion,
    Help,
    Leave,
}

impl Item {
    pub const ALL: [Self; 9] = [
        Self::Resume,
        Self::AddBot,
        Self::RemoveBot,
        Self::Skill,
        Self::Theme,
        Self::Colours,
        Self::Motion,
        Self::Help,
        Self::Leave,
    ];

    pub fn label(self) -> &'static str {
        match self {
            Self::Resume => "Back to the maze",
            Self::AddBot => "Add a bot",
            Self::RemoveBot => "Remove a bot",
            Self::Skill => "Bot skill",
            Self::Theme => "Theme",
            Self::Colours => "Colours",
            Self::Motion => "Motion",
            Self::Help => "Help",
            Self::Leave => "Leave the match",
        }
    }

    /// The item's setting, if it is one.
    pub fn value(self, options: &Options) -> Option<String> {
        let appearance = options.appearance;
        match self {
            Self::Skill => spelling(&options.skill),
            Self::Theme => {
                spelling(&if appearance.has_pixels() { appearance.theme } else { Theme::Lines })
            }
            Self::Colours => spelling(&appearance.depth),
            Self::Motion => {
                Some(if appearance.reduced_motion { "reduced" } else { "full" }.to_owned())
            }
            _ => None,
        }
    }

    pub fn adjust(self, options: &mut Options, side: Side) {
        match self {
            Self::Skill => {
                options.skill = neighbour(ValueEnum::value_variants(), options.skill, side)
            }
            Self::Theme => {
                options.appearance.theme =
                    neighbour(ValueEnum::value_variants(), options.appearance.theme, side)
            }
            Self::Colours => {
                let depths = [Depth::Truecolor, Depth::Ansi256, Depth::Ansi16, Depth::None];
                options.appearance.choose_depth(neighbour(&depths, options.appearance.depth, side));
            }
            Self::Motion => options.appearance.reduced_motion ^= true,
            _ => {}
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Menu(Item);

impl Default for Menu {
    fn default() -> Self {
        Self(Item::Resume)
    }
}

impl Menu {
    pub fn selected(self) -> Item {
        self.0
    }

    /// Left is up.
    pub fn select(&mut self, side: Side) {
        self.0 = neighbour(&Item::ALL, self.0, side);
    }
}

fn neighbour<T: Copy + PartialEq>(ring: &[T], of: T, side: Side) -> T {
    let index = ring.iter().position(|&it| it == of).unwrap_or(0);
    ring[(index + if side == Side::Left { ring.len() - 1 } else { 1 }) % ring.len()]
}

fn spelling(value: &impl ValueEnum) -> Option<String> {
    Some(value.to_possible_value()?.get_name().to_owned())
}
