//! The side channel's parcels, version 1.

use crate::fields::{pack_maze, unpack_maze};
use crate::game::{Maze, harmless};
use crate::protocol::ggmp::Parcel;

/// In characters, so that every script gets as many.
pub const LONGEST_LINE: usize = 200;

/// "MW", and the version, in each parcel's actor field.
pub const ACTOR: u32 = 0x4d57_0001;
const CHAT: u32 = 1;
const WANT_MAZE: u32 = 2;
const MAZE: u32 = 3;
const KNOCK: u32 = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SideMessage {
    /// `number` counts the sender's lines.
    Chat {
        number: u32,
        text: String,
    },
    WantMaze,
    Maze(Maze),
    /// It means nothing. Sending it makes our own firewall expect datagrams from the receiver.
    Knock,
}

impl SideMessage {
    pub fn encode(&self) -> Parcel {
        let mut parcel = match self {
            Self::Chat { text, .. } => Parcel::new(CHAT, text.clone()),
            Self::WantMaze => Parcel::new(WANT_MAZE, ""),
            Self::Maze(maze) => Parcel::new(MAZE, pack_maze(maze)),
            Self::Knock => Parcel::new(KNOCK, ""),
        };
        parcel.action.actor = ACTOR;
        if let Self::Chat { number, .. } = self {
            parcel.action.conditions[1] = *number;
        }
        parcel
    }

    /// `None` for another program's parcel, a later release's, or a maze that a file could not hold.
    pub fn decode(Parcel { action, data }: &Parcel) -> Option<Self> {
        match (action.actor, action.action) {
            (ACTOR, CHAT) => {
                let text = String::from_utf8_lossy(data);
                let text = text.chars().filter_map(harmless).take(LONGEST_LINE).collect();
                Some(Self::Chat { number: action.conditions[1], text })
            }
            (ACTOR, WANT_MAZE) => Some(Self::WantMaze),
            (ACTOR, MAZE) => unpack_maze(data).map(Self::Maze),
            (ACTOR, KNOCK) => Some(Self::Knock),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::Fingerprint;

    #[test]
    fn every_built_in_maze_survives_the_wire_and_has_its_own_fingerprint() {
        let mut fingerprints = Vec::new();
        for (name, _) in Maze::catalogue() {
            let maze = Maze::built_in(name).unwrap();
            assert!(!fingerprints.contains(&Fingerprint::of(&maze)));
            fingerprints.push(Fingerprint::of(&maze));
            let message = SideMessage::Maze(maze);
            assert_eq!(SideMessage::decode(&message.encode()), Some(message));
        }
    }

    #[test]
    fn a_maze_from_the_network_meets_the_checks_of_a_file() {
        let pit = pack_maze(&Maze::built_in("pit").unwrap());
        assert_eq!(pit[34..], [0b0000_0011, 0b1001_0100, 0b1110_0000, 0]);
        let with = |index: usize, byte: u8| [&pit[..index], &[byte], &pit[index + 1..]].concat();
        let (hole, sealed, narrow, huge) =
            (with(34, 0x43), with(35, 0x80), with(0, 0), with(1, 255));
        for data in [hole, sealed, narrow, huge, pit[..37].to_vec()] {
            assert_eq!(unpack_maze(&data), None, "{data:?}");
        }
    }

    #[test]
    fn a_received_line_is_cut_and_made_harmless() {
        let mut parcel = SideMessage::Chat { number: 3, text: String::new() }.encode();
        parcel.data = [&b"\x1b[2J\xff\n"[..], &[b'x'; 999]].concat().into();
        let text = format!("?[2J??{}", "x".repeat(194));
        assert_eq!(SideMessage::decode(&parcel), Some(SideMessage::Chat { number: 3, text }));
    }
}
