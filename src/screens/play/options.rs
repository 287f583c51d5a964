//! What a player has set for its screen. The menu changes some of it.

use std::net::SocketAddrV4;

use crate::appearance::Appearance;
use crate::bot::Skill;
use crate::screens::Keymap;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub appearance: Appearance,
    pub keymap: Keymap,
    pub skill: Skill,
    /// Where the match is, for watching it while we wait for a seat.
    pub group: Option<SocketAddrV4>,
    /// What the title calls the room of an ssh guest.
    pub room: Option<String>,
    /// It plays through somebody else's process.
    pub is_guest: bool,
}
