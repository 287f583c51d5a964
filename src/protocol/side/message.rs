//! The side channel's parcels, version 1.

use bytes::{Buf, BufMut};

use crate::fields::{get_name, put_name};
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

/// Names a maze by its contents: 64-bit FNV-1a of the data of its parcel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint(pub u64);

impl Fingerprint {
    pub fn of(maze: &Maze) -> Self {
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(pack(maze).into_iter().fold(0xcbf2_9ce4_8422_2325, mix))
    }
}

impl SideMessage {
    pub fn encode(&self) -> Parcel {
        let mut parcel = match self {
            Self::Chat { text, .. } => Parcel::new(CHAT, text.clone()),
            Self::WantMaze => Parcel::new(WANT_MAZE, ""),
            Self::Maze(maze) => Parcel::new(MAZE, pack(maze)),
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
            (ACTOR, MAZE) => unpack(data).map(Self::Maze),
            (ACTOR, KNOCK) => Some(Self::Knock),
            _ => None,
        }
    }
}

fn pack(maze: &Maze) -> Vec<u8> {
    let mut output = Vec::new();
    output.put_u8(maze.width() as u8);
    output.put_u8(maze.height() as u8);
    put_name(&mut output, maze.title());
    let byte =
        |cells: &[bool]| (0..).zip(cells).map(|(nth, &it)| u8::from(it) << (7 - nth)).sum::<u8>();
    output.extend(maze.cells().chunks(8).map(byte));
    output
}

fn unpack(mut input: &[u8]) -> Option<Maze> {
    let [width, height] = [input.try_get_u8().ok()?, input.try_get_u8().ok()?].map(usize::from);
    let name = get_name(&mut input).ok()?;
    let cells = (0..width * height).map(|nth| Some(input.get(nth / 8)? >> (7 - nth % 8) & 1 == 1));
    Maze::from_cells(name.as_str(), width, cells.collect::<Option<_>>()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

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
        let pit = pack(&Maze::built_in("pit").unwrap());
        assert_eq!(pit[34..], [0b0000_0011, 0b1001_0100, 0b1110_0000, 0]);
        let with = |index: usize, byte: u8| [&pit[..index], &[byte], &pit[index + 1..]].concat();
        let (hole, sealed, narrow, huge) =
            (with(34, 0x43), with(35, 0x80), with(0, 0), with(1, 255));
        for data in [hole, sealed, narrow, huge, pit[..37].to_vec()] {
            assert_eq!(unpack(&data), None, "{data:?}");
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
