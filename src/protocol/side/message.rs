//! Every message of the side channel, version 1, and its bytes.

use std::iter;
use std::time::Duration;

use bytes::{Buf, BufMut, TryGetError};

use super::beacon::{Beacon, get_goal, put_goal};
use super::hit_messages::{HitAnswer, HitReport, get_hit_answer, put_hit_answer};
use super::id_sets::IdList;
use crate::game::{Cell, Impact, Maze, MissileId, PlayerId, Who, harmless};
use crate::protocol::ggmp::{Assembler, Body, Chunk, ClientId, MessageId, Parcel};
use crate::rules::{CountdownNotice, HitTime, Mode};
use crate::util::fields::{get_name, get_who, pack_maze, put_name, put_who, unpack_maze};

/// In characters, so that every script gets as many.
pub const LONGEST_LINE: usize = 200;

/// A message that stands alone starts with two letters and the version. A later release appends
/// fields, and changes the version only if it cannot.
const BEACON: &[u8; 3] = b"MW\x01";
const COUNTDOWN: &[u8; 3] = b"MC\x01";
const HIT_ANSWER: &[u8; 3] = b"MA\x01";
const HIT_REPORT: &[u8; 3] = b"MH\x01";
const MEMBER_LIST: &[u8; 3] = b"ML\x01";
const MENTION: &[u8; 3] = b"MM\x01";
/// No message has this id, so a DataEnd with it for a parent stands alone.
const NO_PARENT: MessageId = MessageId(0);

/// "MW", and the version, in each parcel's actor field.
pub const ACTOR: u32 = 0x4d57_0001;
const CHAT: u32 = 1;
const WANT_MAZE: u32 = 2;
const MAZE: u32 = 3;
const KNOCK: u32 = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SideMessage {
    Beacon(Box<Beacon>),
    Countdown(CountdownNotice),
    HitReport(HitReport),
    HitAnswer(HitAnswer),
    /// Who is in the sender's match, when that is too many for its beacon's filter.
    MemberList(IdList),
    /// A player's word that somebody is in the match.
    Mention(Who),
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

/// The two forms in which GGMP carries a message.
#[derive(Clone, Debug)]
pub enum Envelope {
    /// One datagram, which is never acknowledged.
    Alone(Chunk),
    Parcel(Parcel),
}

impl Envelope {
    /// The one that `body` completes. Without an `assembler`, only one that stands alone.
    pub fn complete(
        client: ClientId,
        id: MessageId,
        body: Body,
        assembler: Option<&mut Assembler>,
    ) -> Option<Self> {
        match body {
            Body::DataEnd(NO_PARENT, chunk) => Some(Self::Alone(chunk)),
            body => assembler?.add(client, id, body).map(Self::Parcel),
        }
    }

    /// Its GGMP messages, if the first is to have the id `first`.
    pub fn bodies(self, first: MessageId) -> Vec<Body> {
        match self {
            Self::Alone(chunk) => vec![Body::DataEnd(NO_PARENT, chunk)],
            Self::Parcel(parcel) => parcel.cut(first).into_iter().map(|(_, body)| body).collect(),
        }
    }
}

impl SideMessage {
    pub fn encode(&self) -> Envelope {
        match self {
            Self::Beacon(beacon) => alone(BEACON, |output| beacon.put(output)),
            Self::Countdown(next) => alone(COUNTDOWN, |output| {
                put_milliseconds(output, next.left);
                put_name(output, next.maze);
                output.put_u8(next.mode as u8);
                put_goal(output, next.goal);
            }),
            Self::HitReport(HitReport { impact, age, time }) => alone(HIT_REPORT, |output| {
                output.put_u128(impact.victim.0);
                output.put_u32(impact.missile.0);
                output.put_u16(impact.cell.x);
                output.put_u16(impact.cell.y);
                put_milliseconds(output, *age);
                if let Some(time) = time {
                    output.put_u32(time.0);
                }
            }),
            Self::HitAnswer(answer) => alone(HIT_ANSWER, |output| put_hit_answer(output, *answer)),
            Self::MemberList(IdList(ids)) => alone(MEMBER_LIST, |output| {
                output.extend(ids.iter().flat_map(|it| it.to_be_bytes()))
            }),
            Self::Mention(who) => alone(MENTION, |output| put_who(output, *who)),
            Self::Chat { number, text } => parcel(CHAT, *number, text.clone().into()),
            Self::WantMaze => parcel(WANT_MAZE, 0, Vec::new()),
            Self::Maze(maze) => parcel(MAZE, 0, pack_maze(maze)),
            Self::Knock => parcel(KNOCK, 0, Vec::new()),
        }
    }

    /// For a channel, which carries only parcels.
    pub fn to_parcel(&self) -> Parcel {
        let Envelope::Parcel(parcel) = self.encode() else { unreachable!("{self:?} stands alone") };
        parcel
    }

    /// `None` for another program's message, a later release's, or one that is damaged.
    pub fn decode(envelope: &Envelope) -> Option<Self> {
        match envelope {
            Envelope::Alone(chunk) => {
                let (signature, mut fields) = chunk.bytes().split_first_chunk()?;
                get_alone(signature, &mut fields).ok()?
            }
            Envelope::Parcel(Parcel { action, data }) => match (action.actor, action.action) {
                (ACTOR, CHAT) => {
                    let text = String::from_utf8_lossy(data);
                    let text = text.chars().filter_map(harmless).take(LONGEST_LINE).collect();
                    Some(Self::Chat { number: action.conditions[1], text })
                }
                (ACTOR, WANT_MAZE) => Some(Self::WantMaze),
                (ACTOR, MAZE) => unpack_maze(data).map(Self::Maze),
                (ACTOR, KNOCK) => Some(Self::Knock),
                _ => None,
            },
        }
    }
}

fn get_alone(signature: &[u8; 3], input: &mut &[u8]) -> Result<Option<SideMessage>, TryGetError> {
    Ok(match signature {
        BEACON => Some(SideMessage::Beacon(Beacon::get(input)?.into())),
        COUNTDOWN => {
            let (left, maze) = (get_milliseconds(input)?, get_name(input)?);
            let (mode, goal) = (Mode::from_code(input.try_get_u8()?), get_goal(input)?);
            mode.map(|mode| SideMessage::Countdown(CountdownNotice { left, maze, mode, goal }))
        }
        HIT_REPORT => Some(SideMessage::HitReport(HitReport {
            impact: Impact {
                victim: PlayerId(input.try_get_u128()?),
                missile: MissileId(input.try_get_u32()?),
                cell: Cell::new(input.try_get_u16()?, input.try_get_u16()?),
            },
            age: get_milliseconds(input)?,
            time: input.try_get_u32().ok().map(HitTime),
        })),
        HIT_ANSWER => get_hit_answer(input)?.map(SideMessage::HitAnswer),
        MEMBER_LIST => Some(SideMessage::MemberList(IdList(
            iter::from_fn(|| input.try_get_u16().ok()).collect(),
        ))),
        MENTION => Some(SideMessage::Mention(get_who(input)?)),
        _ => None,
    })
}

fn alone(signature: &[u8; 3], put_fields: impl FnOnce(&mut Vec<u8>)) -> Envelope {
    let mut output = signature.to_vec();
    put_fields(&mut output);
    Envelope::Alone(Chunk::new(output.into()).expect("each such message fits in one chunk"))
}

/// The first condition is the channel's.
fn parcel(action: u32, condition: u32, data: Vec<u8>) -> Envelope {
    let mut parcel = Parcel::new(action, data);
    (parcel.action.actor, parcel.action.conditions[1]) = (ACTOR, condition);
    Envelope::Parcel(parcel)
}

fn put_milliseconds(output: &mut Vec<u8>, time: Duration) {
    output.put_u16(time.as_millis().try_into().unwrap_or(u16::MAX));
}

fn get_milliseconds(input: &mut &[u8]) -> Result<Duration, TryGetError> {
    Ok(Duration::from_millis(input.try_get_u16()?.into()))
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
        let mut parcel = SideMessage::Chat { number: 3, text: String::new() }.to_parcel();
        parcel.data = [&b"\x1b[2J\xff\n"[..], &[b'x'; 999]].concat().into();
        let text = format!("?[2J??{}", "x".repeat(194));
        assert_eq!(
            SideMessage::decode(&Envelope::Parcel(parcel)),
            Some(SideMessage::Chat { number: 3, text })
        );
    }
}
