//! A snapshot in, a [`Picture`] out. It knows no terminal and no widget.

mod camera;
mod canvas;
mod district;
mod dots;
mod effects;
mod first_person;
mod ground;
mod layer;
mod lines;
mod look;
pub mod map;
mod motion;
pub mod overview;
mod palette;
mod picture;
mod player_colours;
mod portrait;
mod projection;
mod rat;
mod ray;
mod scene;
mod shot_replay;
mod sprites;
mod stone;
mod surfaces;
mod thumbnail;
mod walls;

pub use first_person::FirstPerson;
pub use picture::{Extent, Label, Picture, SHIELD_SYMBOL};
pub use player_colours::{PlayerColours, team_colour};
pub use portrait::Portrait;
pub use shot_replay::{History, ShotReplay};
pub use thumbnail::thumbnail;
