//! The messages between direct peers, version 1. `docs/internals/direct.md` gives their bytes.

use std::net::SocketAddrV4;

use bytes::{Buf, BufMut, Bytes};

use crate::net::{Channel, PlayerInfo};
use crate::util::fields::{get_address, get_who, put_address, put_who};

/// Each message starts with "MD" and the version. No GGMP message starts with an M, so these
/// messages can share a port with the side channel.
const MAGIC: [u8; 3] = *b"MD\x01";
/// The length of a Hello that introduces nobody.
pub const BARE_HELLO: usize = 36;
/// The most members in one Hello. With this many, a tunnel still carries the datagram in one piece.
pub const MOST_INTRODUCED: usize = 96;
/// A Lookup is padded to be at least as long as its Answer. So a Lookup with a forged source cannot
/// make us send a victim more bytes than the forger sent (amplification).
const LOOKUP_LENGTH: usize = 96;
/// A Probe is padded for the same reason, and has three Answers to cover.
const PROBE_LENGTH: usize = 256;

// The byte after the magic, which gives the message's type.
const ANNOUNCEMENT: u8 = 1;
const HELLO: u8 = 2;
const DATA: u8 = 3;
const LOOKUP: u8 = 4;
const PROBE: u8 = 5;
const ANSWER: u8 = 6;

// The bits of a Hello's flags.
const WANTS_UNICAST: u8 = 1 << 0;
const WANTS_HELLOS: u8 = 1 << 1;
const IS_ONLOOKER: u8 = 1 << 2;
const IS_LEAVING: u8 = 1 << 3;

/// A random number that identifies a node until it exits, whatever its address and its player's id.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(pub u32);

/// A node, and where it can be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    /// The node's id.
    pub node: NodeId,
    /// The address that the node sends from. In a Hello's list of members, 0.0.0.0 stands for the
    /// machine that sent the Hello.
    pub address: SocketAddrV4,
}

/// A message between direct peers. Each message is one datagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// Each player broadcasts this at intervals, to say that it is there.
    Announcement(Announcement),
    /// Proves an address, asks for unicast and introduces other members.
    Hello(Hello),
    /// The unicast copy of a multicast datagram. The number is the cookie that the receiver gave to
    /// the sender, which proves the sender's address.
    Data(u64, Channel, Bytes),
    /// `mazewar join` asks who plays on the receiving machine. The Answer repeats the number.
    Lookup(u32, Preference),
    /// `mazewar doctor` asks for an Answer by each of unicast, broadcast and multicast. The Answers
    /// repeat the number.
    Probe(u32),
    /// The reply to a Lookup or a Probe. It holds the question's number, the port that a player
    /// sends from, and that player's Announcement.
    Answer(u32, u16, Announcement),
}

/// What a node says about itself and its match, in each Announcement and Hello.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sender {
    pub node: NodeId,
    /// The multicast group and port of the node's match.
    pub group: SocketAddrV4,
    /// The exclusive or of the node ids of all players that the node hears, including its own id
    /// if it is a player. Two nodes that hear the same players have the same digest.
    pub digest: u32,
}

/// Tells other nodes that a player exists, and which match it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Announcement {
    pub sender: Sender,
    pub profile: PlayerInfo,
}

/// Opens a connection between two nodes, keeps it alive, or closes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hello {
    pub sender: Sender,
    /// The sender's cookie for the address that this Hello goes to. By repeating the cookie, the
    /// receiver proves that it really is at that address.
    pub cookie: u64,
    /// The cookie that the sender has had from the receiver, or 0 if it has had none.
    pub echo: u64,
    /// The receiver's multicast does not reach the sender, which asks for unicast copies.
    pub wants_unicast: bool,
    /// The sender asks the receiver to keep sending Hellos.
    pub wants_hellos: bool,
    /// The sender only follows the match, and does not count as a player.
    pub is_onlooker: bool,
    /// The sender is leaving, and the receiver should forget it.
    pub is_leaving: bool,
    /// Other players that the sender introduces to the receiver.
    pub members: Vec<Member>,
}

/// Which match a Lookup asks for, in case the machine has several. In each field, 0 means any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Preference {
    pub port: u16,
    pub protocol: u8,
}

impl Message {
    /// The datagram that carries this message.
    pub fn encode(&self) -> Bytes {
        let mut output = MAGIC.to_vec();
        match self {
            Self::Announcement(announcement) => {
                output.put_u8(ANNOUNCEMENT);
                announcement.put(&mut output);
            }
            Self::Hello(hello) => {
                output.put_u8(HELLO);
                hello.put(&mut output);
            }
            Self::Data(cookie, channel, bytes) => {
                output.put_u8(DATA);
                output.put_u64(*cookie);
                output.put_u8(match channel {
                    Channel::Game => 0,
                    Channel::Side => 1,
                });
                output.put_slice(bytes);
            }
            Self::Lookup(number, preference) => {
                output.put_u8(LOOKUP);
                output.put_u32(*number);
                output.put_u16(preference.port);
                output.put_u8(preference.protocol);
                output.resize(LOOKUP_LENGTH, 0);
            }
            Self::Probe(number) => {
                output.put_u8(PROBE);
                output.put_u32(*number);
                output.resize(PROBE_LENGTH, 0);
            }
            Self::Answer(number, port, announcement) => {
                output.put_u8(ANSWER);
                output.put_u32(*number);
                output.put_u16(*port);
                announcement.put(&mut output);
            }
        }
        output.into()
    }

    /// Whether `datagram` starts like a message between direct peers, of any version.
    pub fn has_magic(datagram: &[u8]) -> bool {
        datagram.starts_with(&MAGIC[..2])
    }

    /// Reads a message, or returns `None` if `datagram` is not a valid message of this version.
    /// Bytes after the last field are ignored, so that a later release can add fields.
    pub fn decode(datagram: &Bytes) -> Option<Self> {
        let input = &mut datagram.strip_prefix(&MAGIC)?;
        Some(match input.try_get_u8().ok()? {
            ANNOUNCEMENT => Self::Announcement(Announcement::get(input)?),
            HELLO => Self::Hello(Hello::get(input)?),
            DATA => {
                let cookie = input.try_get_u64().ok()?;
                let channel = match input.try_get_u8().ok()? {
                    0 => Channel::Game,
                    1 => Channel::Side,
                    _ => return None,
                };
                Self::Data(cookie, channel, datagram.slice_ref(input))
            }
            // A question without its padding is refused. The check also keeps `get_*` from
            // panicking.
            LOOKUP if datagram.len() >= LOOKUP_LENGTH => {
                let number = input.get_u32();
                let port = input.get_u16();
                let protocol = input.get_u8();
                Self::Lookup(number, Preference { port, protocol })
            }
            PROBE if datagram.len() >= PROBE_LENGTH => Self::Probe(input.get_u32()),
            ANSWER => {
                let number = input.try_get_u32().ok()?;
                let port = input.try_get_u16().ok()?;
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
        let node = NodeId(input.try_get_u32().ok()?);
        let group = get_address(input).ok()?;
        let digest = input.try_get_u32().ok()?;

        let is_valid_group = group.ip().is_multicast() && group.port() != 0;
        is_valid_group.then_some(Self { node, group, digest })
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
        let protocol = input.try_get_u8().ok()?;
        let flags = input.try_get_u8().ok()?;
        let who = get_who(input).ok()?;

        let profile = PlayerInfo { who, protocol, is_playing: flags & 1 == 1 };
        Some(Self { sender, profile })
    }
}

impl Hello {
    fn put(&self, output: &mut Vec<u8>) {
        self.sender.put(output);
        output.put_u64(self.cookie);
        output.put_u64(self.echo);
        output.put_u8(self.flags());
        output.put_u8(self.members.len() as u8);
        for member in &self.members {
            output.put_u32(member.node.0);
            put_address(output, member.address);
        }
    }

    fn flags(&self) -> u8 {
        let bit_if = |is_set: bool, bit: u8| if is_set { bit } else { 0 };
        bit_if(self.wants_unicast, WANTS_UNICAST)
            | bit_if(self.wants_hellos, WANTS_HELLOS)
            | bit_if(self.is_onlooker, IS_ONLOOKER)
            | bit_if(self.is_leaving, IS_LEAVING)
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        let sender = Sender::get(input)?;
        let cookie = input.try_get_u64().ok()?;
        let echo = input.try_get_u64().ok()?;
        let flags = input.try_get_u8().ok()?;
        let count = input.try_get_u8().ok()?;

        let mut members = Vec::new();
        for _ in 0..count {
            let node = NodeId(input.try_get_u32().ok()?);
            let address = get_address(input).ok()?;
            members.push(Member { node, address });
        }

        Some(Self {
            sender,
            cookie,
            echo,
            wants_unicast: flags & WANTS_UNICAST != 0,
            wants_hellos: flags & WANTS_HELLOS != 0,
            is_onlooker: flags & IS_ONLOOKER != 0,
            is_leaving: flags & IS_LEAVING != 0,
            members,
        })
    }
}
