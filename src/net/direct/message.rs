//! The messages between direct peers, version 1.

use std::net::SocketAddrV4;

use bytes::{Buf, BufMut, Bytes};

use crate::net::{Channel, PlayerInfo};
use crate::util::fields::{get_address, get_who, put_address, put_who};

/// "MD", and the version. No GGMP message starts with an M, so both can use one port.
const MAGIC: [u8; 3] = *b"MD\x01";
/// The length of a Hello that introduces nobody.
pub const BARE_HELLO: usize = 36;
/// So many fit in a datagram that a tunnel carries in one piece.
pub const MOST_INTRODUCED: usize = 96;
/// Questions are padded to the length of their answers, to prevent amplification.
const LOOKUP_LENGTH: usize = 96;
const PROBE_LENGTH: usize = 256;

/// Names one run of one node, whatever its address and its player's id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(pub u32);

/// A node, and where it can be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    /// Who it is.
    pub node: NodeId,
    /// In a Hello, 0.0.0.0 stands for the sender's own machine.
    pub address: SocketAddrV4,
}

/// One datagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// Broadcast by each player.
    Announcement(Announcement),
    /// Proves an address, asks for unicast and introduces other members.
    Hello(Hello),
    /// A copy of a multicast, with the cookie that its receiver gave its sender.
    Data(u64, Channel, Bytes),
    /// From `mazewar join`: who plays on your machine?
    Lookup(u32, Preference),
    /// From `mazewar doctor`: answer in every way that you can.
    Probe(u32),
    /// To the Lookup or the Probe with this number: a player, and the port that it sends from.
    Answer(u32, u16, Announcement),
}

/// What a node says of itself and its match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sender {
    pub node: NodeId,
    pub group: SocketAddrV4,
    /// The exclusive or of the ids of the players that it hears, and its own.
    pub digest: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Announcement {
    pub sender: Sender,
    pub profile: PlayerInfo,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hello {
    pub sender: Sender,
    /// Whoever repeats this has shown that it receives at the address to which it went.
    pub cookie: u64,
    /// The receiver's cookie, or 0.
    pub echo: u64,
    /// The receiver's multicast does not arrive.
    pub wants_unicast: bool,
    pub wants_hellos: bool,
    pub is_onlooker: bool,
    pub is_leaving: bool,
    pub members: Vec<Member>,
}

/// Which match is meant, if a machine has several. A 0 means any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Preference {
    pub port: u16,
    pub protocol: u8,
}

impl Message {
    /// The datagram.
    pub fn encode(&self) -> Bytes {
        let mut output = MAGIC.to_vec();
        match self {
            Self::Announcement(announcement) => {
                output.put_u8(1);
                announcement.put(&mut output);
            }
            Self::Hello(hello) => {
                output.put_u8(2);
                hello.put(&mut output);
            }
            Self::Data(cookie, channel, bytes) => {
                output.put_u8(3);
                output.put_u64(*cookie);
                output.put_u8((*channel == Channel::Side).into());
                output.put_slice(bytes);
            }
            Self::Lookup(number, preference) => {
                output.put_u8(4);
                output.put_u32(*number);
                output.put_u16(preference.port);
                output.put_u8(preference.protocol);
                output.resize(LOOKUP_LENGTH, 0);
            }
            Self::Probe(number) => {
                output.put_u8(5);
                output.put_u32(*number);
                output.resize(PROBE_LENGTH, 0);
            }
            Self::Answer(number, port, announcement) => {
                output.put_u8(6);
                output.put_u32(*number);
                output.put_u16(*port);
                announcement.put(&mut output);
            }
        }
        output.into()
    }

    /// Whether `datagram` is meant to be one of these, in this version or a later.
    pub fn has_magic(datagram: &[u8]) -> bool {
        datagram.starts_with(&MAGIC[..2])
    }

    /// Bytes after the last field are ignored, so that a later release can add some.
    pub fn decode(datagram: &Bytes) -> Option<Self> {
        let input = &mut datagram.strip_prefix(&MAGIC)?;
        Some(match input.try_get_u8().ok()? {
            1 => Self::Announcement(Announcement::get(input)?),
            2 => Self::Hello(Hello::get(input)?),
            3 => {
                let cookie = input.try_get_u64().ok()?;
                let channels = [Channel::Game, Channel::Side];
                let channel = *channels.get(usize::from(input.try_get_u8().ok()?))?;
                Self::Data(cookie, channel, datagram.slice_ref(input))
            }
            4 if datagram.len() >= LOOKUP_LENGTH => {
                let number = input.get_u32();
                Self::Lookup(number, Preference { port: input.get_u16(), protocol: input.get_u8() })
            }
            5 if datagram.len() >= PROBE_LENGTH => Self::Probe(input.get_u32()),
            6 => {
                let (number, port) = (input.try_get_u32().ok()?, input.try_get_u16().ok()?);
                Self::Answer(number, port, Announcement::get(input)?)
            }
            _ => return None,
        })
    }
}

impl Sender {
    fn put(&self, output: &mut Vec<u8>) {
        output.put_u32(self.node.0);
        put_address(output, self.group);
        output.put_u32(self.digest);
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        let (node, group) = (NodeId(input.try_get_u32().ok()?), get_address(input).ok()?);
        let digest = input.try_get_u32().ok()?;
        (group.ip().is_multicast() && group.port() != 0).then_some(Self { node, group, digest })
    }
}

impl Announcement {
    fn put(&self, output: &mut Vec<u8>) {
        self.sender.put(output);
        output.put_u8(self.profile.protocol);
        output.put_u8(self.profile.is_playing.into());
        put_who(output, self.profile.who);
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        let sender = Sender::get(input)?;
        let [protocol, flags] = input.try_get_u16().ok()?.to_be_bytes();
        let profile =
            PlayerInfo { protocol, is_playing: flags & 1 == 1, who: get_who(input).ok()? };
        Some(Self { sender, profile })
    }
}

impl Hello {
    fn put(&self, output: &mut Vec<u8>) {
        self.sender.put(output);
        output.put_u64(self.cookie);
        output.put_u64(self.echo);
        let flags = [self.wants_unicast, self.wants_hellos, self.is_onlooker, self.is_leaving];
        output.put_u8((0..).zip(flags).map(|(nth, is_set)| u8::from(is_set) << nth).sum());
        output.put_u8(self.members.len() as u8);
        for member in &self.members {
            output.put_u32(member.node.0);
            put_address(output, member.address);
        }
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        let sender = Sender::get(input)?;
        let (cookie, echo) = (input.try_get_u64().ok()?, input.try_get_u64().ok()?);
        let [flags, count] = input.try_get_u16().ok()?.to_be_bytes();
        let [wants_unicast, wants_hellos, is_onlooker, is_leaving] =
            std::array::from_fn(|nth| flags >> nth & 1 == 1);
        let member = |_| {
            let node = NodeId(input.try_get_u32().ok()?);
            Some(Member { node, address: get_address(input).ok()? })
        };
        let members = (0..count).map(member).collect::<Option<_>>()?;
        Some(Self {
            sender,
            cookie,
            echo,
            wants_unicast,
            wants_hellos,
            is_onlooker,
            is_leaving,
            members,
        })
    }
}
