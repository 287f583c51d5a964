//! How the picture is to look: what the player chose, and what the terminal and its link allow.

pub mod colour;
mod depth;
mod draft;

use std::time::Duration;

pub use depth::{Depth, indexed};
pub use draft::{Allowance, Draft, Shading};

/// Between the frames of an animation. Timers fire up to 1 ms late, and this still gives 60 a second.
pub const FRAME: Duration = Duration::from_millis(15);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Theme {
    #[default]
    Stone,
    Lines,
}

/// Whether the view is an image, where the terminal has the kitty graphics protocol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Pixels {
    #[default]
    Auto,
    On,
    Off,
}

/// The images that a terminal can show, and keep up with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Graphics {
    /// The screen's pixels across half a character.
    pub density: f32,
    /// The most pixels in an image that moves, and in one that stays.
    pub moving: f32,
    pub still: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Appearance {
    pub theme: Theme,
    pub depth: Depth,
    /// By the player, whose word counts for more than the terminal's.
    pub is_depth_chosen: bool,
    pub ascii: bool,
    pub reduced_motion: bool,
    /// The link has no room for them, so a step is one frame.
    pub skips_glides: bool,
    /// For the view while the eye moves. The exact picture follows when it rests.
    pub draft: Draft,
    /// By so much a frame is drawn ahead, so that it shows the middle of its time on the screen.
    pub lead: Duration,
    pub pixels: Pixels,
    /// Only if the view is to be an image.
    pub graphics: Option<Graphics>,
}

/// How hard a process with many terminals is working.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "ssh"), allow(dead_code))]
pub enum Load {
    Light,
    /// It has no time for glides.
    Busy,
    /// Keys would wait, unless frames are few and cheap.
    Overloaded,
}

/// What has been learned about a terminal while drawing on it.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// The bytes that its link carries in a second, for each character of the screen.
    pub throughput: f32,
    pub load: Load,
    pub allowance: Option<Allowance>,
    /// It was asked, and has said so.
    pub has_truecolor: bool,
    /// It draws blocks and lines two columns wide, so only ASCII keeps its columns straight.
    pub has_wide_symbols: bool,
    pub graphics: Option<Graphics>,
}

impl Conditions {
    pub const IDEAL: Self = Self {
        throughput: f32::INFINITY,
        load: Load::Light,
        allowance: None,
        has_truecolor: false,
        has_wide_symbols: false,
        graphics: None,
    };
}

impl Appearance {
    /// Whether a character can be two pixels. Without that there is only line art.
    pub fn has_half_blocks(self) -> bool {
        self.depth != Depth::None && !self.ascii
    }

    pub fn is_shaded(self) -> bool {
        self.has_half_blocks() && self.theme == Theme::Stone
    }

    pub fn is_animated(self) -> bool {
        !self.reduced_motion && !self.skips_glides
    }

    pub fn choose_depth(&mut self, depth: Depth) {
        (self.depth, self.is_depth_chosen) = (depth, true);
    }

    pub fn adapt_to(&mut self, conditions: Conditions) {
        if conditions.has_truecolor && !self.is_depth_chosen {
            self.depth = Depth::Truecolor;
        }
        self.ascii |= conditions.has_wide_symbols;
        self.graphics =
            conditions.graphics.filter(|_| self.is_shaded() && self.depth == Depth::Truecolor);
        // For each character, in a frame of a glide. `cargo bench --bench frame` measures these.
        let bytes = match self.depth {
            _ if !self.is_shaded() => 0.3,
            Depth::Auto | Depth::Truecolor => 9.0,
            Depth::Ansi256 => 2.0,
            Depth::Ansi16 | Depth::None => 0.6,
        };
        // A glide needs two frames to a step, and walking needs nearly one.
        let frames = conditions.throughput / bytes;
        self.skips_glides = frames < 18.0 || conditions.load != Load::Light;
        let (afforded, cost) =
            conditions.allowance.map(|it| it.best_draft(bytes / 9.0)).unwrap_or_default();
        self.lead = conditions.allowance.map_or(Duration::ZERO, |it| it.debt + cost / 2);
        self.draft =
            if frames < 8.0 { Draft { shading: Shading::Flat, ..afforded } } else { afforded };
        if conditions.load == Load::Overloaded {
            self.draft.shading = Shading::Flat;
        }
    }
}
