//! The four examples at the end of the Ratpack specification, byte for byte. A node draws its own
//! id and counts its own datagrams, so those two fields are filled in.

use crate::support::rig::{Rig, is_status};
use mazewar::ratpack::Body;
use mazewar::{Command, Direction::*, NodeConfig, Phase, PlayerId, Pose};

const PLAYER_1: PlayerId = PlayerId(0x0a23_0391);
const PLAYER_2: PlayerId = PlayerId(0x0002_03af);
const EVERYBODY: PlayerId = PlayerId(0);

fn datagram(kind: u8, source: PlayerId, to: PlayerId, sequence: u32, payload: &[u8]) -> Vec<u8> {
    let header = [source.0 as u32, to.0 as u32, sequence].map(u32::to_be_bytes).concat();
    [&[0xde, 0xad, 0xbe, 0xef, 0, 1, kind], &header[..], payload].concat()
}

fn name(text: &str) -> Vec<u8> {
    format!("{text:\0<32}").into_bytes()
}

fn player(name: &str, spawn: Pose) -> NodeConfig {
    let mut config = NodeConfig::new(name, 1);
    (config.spawn, config.strict) = (Some(spawn), true);
    config
}

fn sent(rig: &Rig) -> Vec<(u64, Vec<u8>)> {
    rig.sent().iter().map(|(ms, message)| (*ms, message.encode().to_vec())).collect()
}

#[track_caller]
fn assert_sent(rig: &Rig, ms: u64, kind: u8, to: PlayerId, payload: &[u8]) {
    let is_it = |(at, message): &(u64, mazewar::ratpack::Message)| {
        *at == ms && message.encode() == datagram(kind, rig.id(), to, message.sequence.0, payload)
    };
    assert!(rig.sent().iter().any(is_it), "{:#?}", rig.sent());
}

#[test]
fn example_1_player_1_starts_a_game() {
    let mut one = Rig::searching(&player("Player1", Pose::new(1, 10, North)));
    one.wait(8000);
    let request = |sequence| datagram(0, one.id(), EVERYBODY, sequence, &name("Player1"));
    let status =
        |sequence| datagram(4, one.id(), EVERYBODY, sequence, &[0, 1, 0, 10, 0, 0, 0, 0, 0]);
    assert_eq!(
        sent(&one),
        [
            (0, request(1)),
            (1000, request(2)),
            (3000, request(3)),
            (7000, status(4)),
            (8000, status(5))
        ]
    );
}

#[test]
fn example_2_player_2_joins_a_game() {
    let answer = [&[0][..], &name("Player1"), &[1]].concat();
    // The example's cell, (8, 7), is a wall of the classic maze. This one is next to it.
    let (spawn, status) = (Pose::new(8, 8, South), [0, 8, 0, 8, 1, 0, 0, 0, 0]);

    let mut one = Rig::playing(&player("Player1", Pose::new(1, 10, North)));
    one.hear_bytes(&datagram(0, PLAYER_2, EVERYBODY, 1, &name("Player2")));
    assert_sent(&one, 0, 1, PLAYER_2, &answer);
    assert_eq!(one.rivals(), []);
    one.hear_bytes(&datagram(4, PLAYER_2, EVERYBODY, 2, &status));
    assert_eq!(one.rivals(), [PLAYER_2]);

    let mut two = Rig::searching(&player("Player2", spawn));
    two.hear_bytes(&datagram(1, PLAYER_1, two.id(), 0x1b, &answer));
    assert_eq!(two.node.phase(), Phase::Playing);
    assert_eq!(sent(&two)[1], (0, datagram(4, two.id(), EVERYBODY, 2, &status)));
}

#[test]
fn example_3_player_1_fires_a_missile() {
    let launch = [0, 3, 0, 3, 2, 0, 0, 0, 0];

    let mut one = Rig::playing(&player("Player1", Pose::new(3, 3, East)));
    one.press(Command::Fire);
    one.wait(1000);
    assert_sent(&one, 0, 5, EVERYBODY, &launch);
    assert_sent(&one, 200, 5, EVERYBODY, &[0, 3, 0, 4, 2, 0, 0, 0, 0]);
    assert_sent(&one, 1000, 4, EVERYBODY, &[0, 3, 0, 3, 2, 0xff, 0xff, 0xff, 0xff]);

    let mut two =
        Rig::among(&player("Player2", Pose::new(3, 6, West)), &[(PLAYER_1, Pose::new(3, 3, East))]);
    two.hear_bytes(&datagram(5, PLAYER_1, EVERYBODY, 0xa3, &launch));
    two.wait(400);
    assert_eq!(two.node.snapshot().missiles[0].pose, Pose::new(3, 5, East));
}

#[test]
fn example_4_the_players_agree_on_a_tag() {
    let (shooter, victim) = (Pose::new(3, 3, East), Pose::new(3, 6, West));

    let mut one = Rig::among(&player("Player1", shooter), &[(PLAYER_2, victim)]);
    one.press(Command::Fire);
    one.wait(600);
    assert_sent(&one, 600, 6, PLAYER_2, &[0, 0, 0, 0]);
    assert_eq!(one.score(), -1);
    one.hear_bytes(&datagram(7, PLAYER_2, one.id(), 0x0f, &[0, 0, 0, 0, 0]));
    assert_eq!(one.score(), 10);

    let mut two = Rig::among(&player("Player2", victim), &[(PLAYER_1, shooter)]);
    two.hear_bytes(&datagram(5, PLAYER_1, EVERYBODY, 0xa3, &[0, 3, 0, 3, 2, 0, 0, 0, 0]));
    two.wait(600);
    two.hear_bytes(&datagram(6, PLAYER_1, two.id(), 0xac, &[0, 0, 0, 0]));
    assert_sent(&two, 600, 7, PLAYER_1, &[0, 0, 0, 0, 0]);
    assert_eq!(two.times(is_status), [600]);
    assert_eq!(
        two.sent().last().unwrap().1.body,
        Body::LocationStatus { pose: two.pose(), score: -5 }
    );
    assert_ne!(two.pose().cell, victim.cell);
}
