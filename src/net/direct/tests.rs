//! Tests of a single mesh, Alice's. The tests write the messages of her peers themselves, and check
//! what she sends and what she refuses. `tests/library/direct.rs` tests whole matches.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use bytes::Bytes;

use super::mesh::Mesh;
use super::message::{
    Announcement, BARE_HELLO, Hello, Member, Message, NodeId, Preference, Sender,
};
use super::scope::Scope;
use crate::game::{Name, PlayerId, Who};
use crate::net::interface::Subnet;
use crate::net::ports::Destination;
use crate::net::{Channel, NodeKind, PlayerInfo};

const GROUP: &str = "224.1.1.1:5016";
const BOB: &str = "10.9.0.2:4000";

fn at(address: &str) -> SocketAddrV4 {
    address.parse().unwrap()
}

fn profile(protocol: u8) -> PlayerInfo {
    PlayerInfo {
        who: Who { id: PlayerId(1), name: Name::new("Alice") },
        protocol,
        is_playing: true,
    }
}

fn sender(node: u32) -> Sender {
    Sender { node: NodeId(node), group: at(GROUP), digest: 0 }
}

/// A Hello in which `node` asks for unicast. It proves its address only if `echo` is the right
/// cookie.
fn hello(node: u32, echo: u64) -> Hello {
    Hello {
        sender: sender(node),
        cookie: 77,
        echo,
        wants_unicast: true,
        wants_hellos: true,
        is_onlooker: false,
        is_leaving: false,
        members: Vec::new(),
    }
}

/// The mesh under test, and its virtual clock.
struct Alice {
    mesh: Mesh,
    now: Instant,
}

impl Alice {
    /// Alice is at 192.0.2.1:3000, and has listened for long enough to miss a peer's multicast.
    fn new() -> Self {
        let now = Instant::now();
        let mut mesh = Mesh::new(now, at(GROUP), 12358, NodeKind::Person, (1, 42));
        let subnet = Subnet { address: "192.0.2.1".parse().unwrap(), prefix: 24 };
        mesh.scope = Scope { subnets: vec![subnet], port: 3000, stays_on_machine: false };
        mesh.profile = Some(profile(1));
        let mut alice = Self { mesh, now };
        alice.wait(2);
        alice
    }

    /// Takes all that Alice has queued, and returns the unicasts.
    fn unicasts(&mut self) -> Vec<(SocketAddrV4, Message)> {
        let unicast = |(to, message)| match to {
            Destination::Node(to) | Destination::Asker(to) => Some((to, message)),
            _ => None,
        };
        std::iter::from_fn(|| self.mesh.poll_transmit()).filter_map(unicast).collect()
    }

    /// Gives Alice a message, and returns the unicasts that she sends in answer.
    fn hear(&mut self, from: SocketAddrV4, message: Message) -> Vec<(SocketAddrV4, Message)> {
        assert_eq!(Message::decode(&message.encode()).as_ref(), Some(&message));
        self.mesh.handle_message(self.now, from, message);
        self.unicasts()
    }

    /// Gets Alice's cookie for an address as a peer would, by sending a first Hello from there.
    fn cookie_for(&mut self, from: SocketAddrV4) -> u64 {
        match &self.hear(from, Message::Hello(hello(2, 0)))[..] {
            [(_, Message::Hello(answer))] => answer.cookie,
            other => panic!("{other:?}"),
        }
    }

    /// Lets time pass, and returns the unicasts that Alice sends meanwhile.
    fn wait(&mut self, seconds: u64) -> Vec<(SocketAddrV4, Message)> {
        let end = self.now + Duration::from_secs(seconds);
        let mut sent = Vec::new();
        while self.mesh.poll_timeout() <= end {
            self.now = self.mesh.poll_timeout();
            self.mesh.handle_timeout(self.now);
            sent.extend(self.unicasts());
        }
        self.now = end;
        sent
    }

    /// Has Alice multicast a datagram, and returns the addresses that get a copy.
    fn forwards_to(&mut self) -> Vec<SocketAddrV4> {
        self.mesh.forward(self.now, Channel::Game, &Bytes::from_static(b"status"));
        self.unicasts().into_iter().map(|(to, _)| to).collect()
    }
}

#[test]
fn an_unproved_address_gets_no_game_traffic_and_no_more_than_it_sent() {
    let announcement = Announcement { sender: sender(2), profile: profile(1) };
    for message in [
        Message::Announcement(announcement),
        Message::Hello(hello(2, 0)),
        Message::Lookup(5, Preference::default()),
        Message::Probe(5),
    ] {
        let mut alice = Alice::new();
        let length = message.encode().len();

        let mut sent = alice.hear(at(BOB), message);
        assert_eq!(alice.forwards_to(), []);
        sent.extend(alice.wait(60));

        let total: usize = sent.iter().map(|(_, answer)| answer.encode().len()).sum();
        assert!(0 < total && total <= length, "{sent:?}");
    }
    assert_eq!(Message::Hello(hello(2, 0)).encode().len(), BARE_HELLO);
}

#[test]
fn a_question_without_its_padding_is_no_message() {
    for question in [Message::Lookup(5, Preference::default()), Message::Probe(5)] {
        let bytes = question.encode();
        assert_eq!(Message::decode(&bytes.slice(..bytes.len() - 1)), None);
    }
}

#[test]
fn a_cookie_proves_only_the_address_that_it_went_to() {
    let mut alice = Alice::new();
    let cookie = alice.cookie_for(at(BOB));
    let forged = at("10.9.0.3:4000");
    let data = Message::Data(cookie, Channel::Game, Bytes::from_static(b"status"));

    alice.hear(forged, Message::Hello(hello(2, cookie)));
    assert_eq!(alice.mesh.handle_message(alice.now, forged, data.clone()), None);
    assert_eq!(alice.forwards_to(), []);

    alice.hear(at(BOB), Message::Hello(hello(2, cookie)));
    assert!(alice.mesh.handle_message(alice.now, at(BOB), data).is_some());
    assert_eq!(alice.forwards_to(), [at(BOB)]);
}

#[test]
fn only_private_shared_and_on_link_addresses_are_answered() {
    let is_answered = |ip: &str| {
        !Alice::new().hear(at(&format!("{ip}:4000")), Message::Hello(hello(2, 0))).is_empty()
    };
    for ip in [
        "10.1.2.3",
        "172.31.0.1",
        "192.168.0.9",
        "100.64.0.1",
        "100.127.1.1",
        "192.0.2.9",
        "127.0.0.1",
    ] {
        assert!(is_answered(ip), "{ip}");
    }
    for ip in [
        "198.51.100.7",
        "172.32.0.1",
        "100.128.0.1",
        "169.254.0.1",
        "192.0.2.255",
        "224.1.1.1",
        "0.0.0.0",
    ] {
        assert!(!is_answered(ip), "{ip}");
    }
}

#[test]
fn an_introduction_is_tried_four_times_and_never_outside_the_scope() {
    let mut alice = Alice::new();
    let addresses = ["10.9.0.7:1", "198.51.100.7:1", "127.0.0.1:1", "192.0.2.255:1"];
    let members = (3..)
        .zip(addresses)
        .map(|(node, address)| Member { node: NodeId(node), address: at(address) });
    let hello = Hello { members: members.collect(), ..hello(2, alice.cookie_for(at(BOB))) };

    let mut sent: Vec<_> =
        (0..20).flat_map(|_| alice.hear(at(BOB), Message::Hello(hello.clone()))).collect();
    sent.extend(alice.wait(30));

    let dialled: Vec<_> =
        sent.iter().map(|&(to, _)| to).filter(|to| to.ip() != at(BOB).ip()).collect();
    assert_eq!(dialled, [at(addresses[0]); 4]);
}

#[test]
fn a_flood_of_peers_fills_the_table_and_ousts_no_player() {
    let mut alice = Alice::new();
    for node in 2..200 {
        let from = SocketAddrV4::new(*at(BOB).ip(), 3998 + node as u16);
        alice.now += Duration::from_millis(40);
        let cookie = alice.cookie_for(from);
        alice.hear(from, Message::Hello(hello(node, cookie)));
    }
    let receivers = alice.forwards_to();
    assert_eq!(receivers.len(), 128);
    assert_eq!(receivers[0], at(BOB));
}

#[test]
fn a_silent_peer_is_looked_for_for_ten_minutes_and_one_that_left_is_not() {
    for is_leaving in [false, true] {
        let mut alice = Alice::new();
        let hello = hello(2, alice.cookie_for(at(BOB)));
        alice.hear(at(BOB), Message::Hello(hello.clone()));
        alice.hear(at(BOB), Message::Hello(Hello { is_leaving, ..hello }));
        alice.wait(590);
        assert_eq!(alice.forwards_to(), []);
        assert_eq!(alice.wait(12).is_empty(), is_leaving);
        assert_eq!(alice.wait(60), []);
    }
}

#[test]
fn a_lookup_is_answered_for_the_match_on_this_machine_that_it_asks_for() {
    let mut alice = Alice::new();
    let mapan = |node| Sender { group: at("224.1.1.1:5010"), ..sender(node) };
    // Two players announce a Ma-Pan match, and only the first is on Alice's machine.
    for (node, from) in [(2, "192.0.2.1:3001"), (3, "192.0.2.8:3002")] {
        alice.hear(
            at(from),
            Message::Announcement(Announcement { sender: mapan(node), profile: profile(2) }),
        );
    }

    for (port, protocol, expected) in [(0, 0, 3000), (5010, 0, 3001), (0, 2, 3001), (5016, 2, 3000)]
    {
        let answers = alice.hear(at(BOB), Message::Lookup(9, Preference { port, protocol }));
        assert!(
            matches!(answers[..], [(_, Message::Answer(9, named, _))] if named == expected),
            "{answers:?}"
        );
    }
}
