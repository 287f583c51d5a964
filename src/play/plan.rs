//! All that decides how one person plays.

use crate::bot::Skill;
use crate::net::NetConfig;
use crate::node::NodeConfig;

#[derive(Clone, Debug)]
pub struct Plan {
    pub node: NodeConfig,
    pub net: NetConfig,
    /// There is known to be no match to look for.
    pub founds_at_once: bool,
    /// It plays through somebody else's process, and so keeps no file.
    pub is_guest: bool,
    pub bots: u8,
    /// Further bots, for as long as the player is the only person. With none, no bots fill its room.
    pub company: u8,
    pub max_bots: u8,
    pub skill: Skill,
}
