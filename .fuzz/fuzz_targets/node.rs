//! Any sequence of messages, commands and waits leaves a node in a state that makes sense.
#![no_main]

use std::collections::HashSet;
use std::time::{Duration, Instant};

use arbitrary::Arbitrary;
use mazewar::ratpack::{BROADCAST, Body, JoinCode, Message, Sequence, Verdict};
use mazewar::{
    Cell, Command, Direction, MissileId, Name, Node, NodeConfig, Outcome, Phase, PlayerId, Pose,
    Protocol, Side, mapan,
};

/// Small numbers throughout, so that the fuzzer's ids, cells and missiles often coincide.
#[derive(Arbitrary, Debug)]
enum Step {
    Wait { centiseconds: u16, oversleep: bool },
    Press(u8),
    Hear { from: u8, to: u8, skip: i8, kind: u8, a: u8, b: u8 },
    Noise(Vec<u8>),
}

const COMMANDS: [Command; 9] = [
    Command::Forward,
    Command::Back,
    Command::Turn(Side::Left),
    Command::AboutFace,
    Command::Fire,
    Command::Peek(Side::Right),
    Command::StopPeeking,
    Command::Found,
    Command::Leave,
];

libfuzzer_sys::fuzz_target!(|input: (bool, bool, Vec<Step>)| {
    let (is_mapan, strict, steps) = input;
    let mut config = NodeConfig::new("Alice", 1);
    (config.strict, config.spawn) = (strict, Some(Pose::new(5, 6, Direction::North)));
    config.protocol = if is_mapan { Protocol::Mapan } else { Protocol::Ratpack };
    let mut now = Instant::now();
    let mut node = Node::new(&config, now);
    let mut sequence = 0_u32;
    for step in steps {
        match step {
            Step::Wait { centiseconds, oversleep } => {
                now += Duration::from_millis(u64::from(centiseconds % 1200) * 10);
                while let Some(due) = node.poll_timeout().filter(|&due| due <= now) {
                    let woken = if oversleep { now } else { due };
                    node.handle_timeout(woken);
                    assert!(node.poll_timeout().is_none_or(|next| next > woken), "the node spins");
                }
            }
            Step::Press(key) => {
                node.handle_command(now, COMMANDS[usize::from(key) % COMMANDS.len()])
            }
            Step::Hear { from, to, skip, kind, a, b } => {
                let me = node.snapshot().me.id;
                let id = |n: u8| if n % 48 == 47 { me } else { PlayerId(u128::from(n % 48) << 26) };
                let destination = [BROADCAST, me, id(to / 3)][usize::from(to % 3)];
                sequence = sequence.wrapping_add_signed(skip.into());
                let message = Message {
                    source: id(from),
                    destination,
                    sequence: Sequence(sequence),
                    body: body(kind, a, b),
                };
                let in_mapan = mapan::Message {
                    source: PlayerId(u128::from(from) << 120),
                    sequence,
                    body: mapan_body(kind, a, b, destination),
                };
                let datagram = if is_mapan { in_mapan.encode() } else { message.encode() };
                node.handle_datagram(now, &datagram);
            }
            Step::Noise(bytes) => node.handle_datagram(now, &bytes),
        }
        check(&mut node, strict);
    }
});

fn body(kind: u8, a: u8, b: u8) -> Body {
    use JoinCode::*;
    let pose =
        Pose::new((a % 40).into(), 5 + u16::from(a / 100), Direction::ALL[usize::from(b % 4)]);
    let (name, missile) =
        (Name::new(if a < 128 { "Bob" } else { "Bob (bot)" }), MissileId((b / 4).into()));
    let codes =
        [Accept, RejectMaxPlayerLimitReached, RetryDuplicatePlayerId, RetryAnotherJoinInProgress];
    let verdict = [Verdict::AcceptTag, Verdict::RejectTag][usize::from(a % 2)];
    match kind % 9 {
        0 => Body::JoinGameRequest { name },
        1 => Body::JoinGameResponse { code: codes[usize::from(a % 4)], name, total_players: b },
        2 => Body::LeaveGameRequest,
        3 => Body::LeaveGameResponse,
        4 => Body::LocationStatus { pose, score: i32::from(b) << 24 },
        5 => Body::MissileStatus { pose, missile },
        6 => Body::TagConfirmationRequest { missile },
        7 => Body::TagConfirmationResponse { missile, verdict },
        _ => Body::ForceStopGame,
    }
}

fn mapan_body(kind: u8, a: u8, b: u8, other: PlayerId) -> mapan::Body {
    let (name, missile) = (Name::new("Bob"), MissileId((b % 4).into()));
    let pose = Pose::new((a % 40).into(), 6, Direction::South);
    match kind % 8 {
        0 => mapan::Body::Join { name },
        1 => mapan::Body::JoinResponse { joiner: other, name },
        2 => mapan::Body::Leave,
        3 => mapan::Body::Hit { shooter: other, missile },
        4 => mapan::Body::HitResponse { victim: other, missile },
        kind => {
            let missile = (kind == 5).then_some((missile, Cell::new((b / 4).into(), 6)));
            mapan::Body::Keepalive { pose, score: b.into(), missile }
        }
    }
}

fn check(node: &mut Node, strict: bool) {
    let seen = node.snapshot();
    while let Some(datagram) = node.poll_transmit() {
        match seen.protocol {
            Protocol::Mapan => {
                assert_eq!(mapan::Message::decode(&datagram).unwrap().source, seen.me.id)
            }
            _ => assert_ne!(Message::decode(&datagram).unwrap().source, BROADCAST),
        }
    }
    while node.poll_event().is_some() {}
    let ids: HashSet<PlayerId> = seen.players().map(|player| player.who.id).collect();
    assert!(ids.len() == seen.players().count() && ids.len() <= seen.protocol.seats());
    assert!(seen.protocol == Protocol::Mapan || !ids.contains(&BROADCAST));
    let mut cells = HashSet::new();
    for pose in seen.players().filter_map(|player| player.pose) {
        assert!(seen.maze.is_open(pose.cell) && cells.insert(pose.cell));
    }
    assert!(strict || !matches!(seen.phase, Phase::Over(outcome) if outcome != Outcome::Left));
}
