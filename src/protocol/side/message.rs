//! Every message of the side channel, version 1, and its bytes.
//!
//! A message travels in one of two forms. A short message *stands alone* in one GGMP datagram, and
//! is never acknowledged. Chat and mazes travel as parcels, which may take several datagrams.
//! `docs/internals/side-channel.md` lists the fields.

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

/// The longest line of chat. It is counted in characters and not in bytes, so that every script
/// gets the same length.
pub const LONGEST_LINE: usize = 200;

// A message that stands alone starts with a signature: two letters and the version. A later release
// appends its new fields, and changes the version only if appending will not do.
const BEACON: &[u8; 3] = b"MW\x01";
const COUNTDOWN: &[u8; 3] = b"MC\x01";
const HIT_ANSWER: &[u8; 3] = b"MA\x01";
const HIT_REPORT: &[u8; 3] = b"MH\x01";
const MEMBER_LIST: &[u8; 3] = b"ML\x01";
const MENTION: &[u8; 3] = b"MM\x01";

/// A GGMP DataEnd normally names the message that began its parcel. No message has this id, so a
/// DataEnd that names it as the parent stands alone.
const NO_PARENT: MessageId = MessageId(0);

/// The actor field of each of our parcels: "MW" and the version.
pub const ACTOR: u32 = 0x4d57_0001;

// The action field of a parcel says which message the parcel holds.
const CHAT: u32 = 1;
const WANT_MAZE: u32 = 2;
const MAZE: u32 = 3;
const KNOCK: u32 = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SideMessage {
    Beacon(Box<Beacon>),
    /// The leader's notice that the maze, the mode or the rounds are about to change.
    Countdown(CountdownNotice),
    HitReport(HitReport),
    HitAnswer(HitAnswer),
    /// The players in the sender's match, when there are too many for the filter in its beacon.
    MemberList(IdList),
    /// The sender's statement that this player is in the match.
    Mention(Who),
    /// A line of chat. `number` counts the sender's lines.
    Chat {
        number: u32,
        text: String,
    },
    /// A request for the charter's maze.
    WantMaze,
    Maze(Maze),
    /// The receiver ignores this message. Sending it makes our own firewall expect datagrams from
    /// the receiver, and let them in (hole punching).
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
    /// Takes one GGMP message, and returns the envelope that it completes, if any. Without an
    /// `assembler`, the parts of parcels are dropped, and only a message that stands alone is
    /// returned.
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

    /// The GGMP messages that carry this envelope. `first` is the id that the first of them will
    /// get.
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
            Self::Countdown(notice) => alone(COUNTDOWN, |output| {
                put_milliseconds(output, notice.left);
                put_name(output, notice.maze);
                output.put_u8(notice.mode as u8);
                put_goal(output, notice.goal);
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
                for &id in ids {
                    output.put_u16(id);
                }
            }),
            Self::Mention(who) => alone(MENTION, |output| put_who(output, *who)),
            Self::Chat { number, text } => parcel(CHAT, *number, text.clone().into()),
            Self::WantMaze => parcel(WANT_MAZE, 0, Vec::new()),
            Self::Maze(maze) => parcel(MAZE, 0, pack_maze(maze)),
            Self::Knock => parcel(KNOCK, 0, Vec::new()),
        }
    }

    /// Encodes the message for a reliable channel, which carries only parcels. Panics for a message
    /// that stands alone.
    pub fn to_parcel(&self) -> Parcel {
        let Envelope::Parcel(parcel) = self.encode() else { unreachable!("{self:?} stands alone") };
        parcel
    }

    /// Returns `None` if the message is damaged, comes from another program, or is new in a later
    /// release.
    pub fn decode(envelope: &Envelope) -> Option<Self> {
        match envelope {
            Envelope::Alone(chunk) => {
                let (signature, mut fields) = chunk.bytes().split_first_chunk()?;
                get_alone(signature, &mut fields).ok()?
            }
            Envelope::Parcel(Parcel { action, data }) => match (action.actor, action.action) {
                (ACTOR, CHAT) => {
                    // Do not trust the sender to have cleaned its line or kept it short.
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

/// Reads the fields of a message that stands alone. Returns `Ok(None)` for a signature or a value that
/// we do not know. Bytes after the known fields are ignored.
fn get_alone(signature: &[u8; 3], input: &mut &[u8]) -> Result<Option<SideMessage>, TryGetError> {
    Ok(match signature {
        BEACON => Some(SideMessage::Beacon(Beacon::get(input)?.into())),
        COUNTDOWN => get_countdown(input)?.map(SideMessage::Countdown),
        HIT_REPORT => Some(SideMessage::HitReport(get_hit_report(input)?)),
        HIT_ANSWER => get_hit_answer(input)?.map(SideMessage::HitAnswer),
        MEMBER_LIST => {
            let ids = iter::from_fn(|| input.try_get_u16().ok()).collect();
            Some(SideMessage::MemberList(IdList(ids)))
        }
        MENTION => Some(SideMessage::Mention(get_who(input)?)),
        _ => None,
    })
}

/// Returns `Ok(None)` for a mode that we do not know.
fn get_countdown(input: &mut &[u8]) -> Result<Option<CountdownNotice>, TryGetError> {
    let left = get_milliseconds(input)?;
    let maze = get_name(input)?;
    let mode = Mode::from_code(input.try_get_u8()?);
    let goal = get_goal(input)?;
    Ok(mode.map(|mode| CountdownNotice { left, maze, mode, goal }))
}

fn get_hit_report(input: &mut &[u8]) -> Result<HitReport, TryGetError> {
    let victim = PlayerId(input.try_get_u128()?);
    let missile = MissileId(input.try_get_u32()?);
    let cell = Cell::new(input.try_get_u16()?, input.try_get_u16()?);
    let age = get_milliseconds(input)?;
    // The report has no time if either player runs a release before 0.4.
    let time = input.try_get_u32().ok().map(HitTime);
    Ok(HitReport { impact: Impact { victim, missile, cell }, age, time })
}

fn alone(signature: &[u8; 3], put_fields: impl FnOnce(&mut Vec<u8>)) -> Envelope {
    let mut output = signature.to_vec();
    put_fields(&mut output);
    Envelope::Alone(Chunk::new(output.into()).expect("each such message fits in one chunk"))
}

/// `condition` goes into the parcel's second condition, because the reliable channel uses the first
/// for its serial number.
fn parcel(action: u32, condition: u32, data: Vec<u8>) -> Envelope {
    let mut parcel = Parcel::new(action, data);
    parcel.action.actor = ACTOR;
    parcel.action.conditions[1] = condition;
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
        let hole = with(34, 0x43);
        let sealed = with(35, 0x80);
        let narrow = with(0, 0);
        let huge = with(1, 255);
        let cut_short = pit[..37].to_vec();
        for data in [hole, sealed, narrow, huge, cut_short] {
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
