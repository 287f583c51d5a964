//! What a member who lies, or an outsider, cannot do. `docs/trust.md` makes these promises.

use crate::support::rig::{Rig, STRANGER, alice, corridor};
use crate::support::sim::liar::Liar;
use crate::support::sim::{Datagram, LinkQuality, Sim, address_of, millis, secs};
use mazewar::Direction::{North, South};
use mazewar::ratpack::{BROADCAST, Body, JoinCode, Message, Sequence};
use mazewar::{
    Cell, Command, Direction, GameEvent, Maze, Name, PlayerId, Pose, Protocol, internals,
};
use rand::RngExt;
use rand::seq::IndexedRandom;

const PROTOCOLS: [Protocol; 2] = [Protocol::Ratpack, Protocol::Mapan];
const LIAR: usize = 0;

/// The liar is at the first of `poses`.
fn gather(protocol: Protocol, seed: u64, poses: &[Pose]) -> (Sim, Liar) {
    let mut sim = Sim::new(seed, LinkQuality::LAN);
    (sim.protocol, sim.captured) = (protocol, Some(Vec::new()));
    for &pose in poses {
        let mut config = sim.config(false);
        config.spawn = Some(pose);
        sim.start(config);
        sim.press(LIAR, Command::Found);
        sim.within(secs(8), Sim::is_one_match);
    }
    sim.run_for(secs(2));
    let liar = Liar::new(&mut sim, LIAR);
    (sim, liar)
}

fn times_tagged(sim: &Sim, host: usize) -> usize {
    let me = sim.hosts[host].id();
    let events = sim.hosts[host].events.iter();
    events.filter(|(_, it)| matches!(it, GameEvent::Tag { victim, .. } if victim.id == me)).count()
}

/// How often a report of a missile that was never announced is paid for.
fn paid(protocol: Protocol, from: Pose, before: impl Fn(&mut Sim, &mut Liar)) -> usize {
    let at = corridor(20, South);
    let (mut sim, mut liar) = gather(protocol, 1, &[from, at]);
    before(&mut sim, &mut liar);
    let victim = sim.hosts[1].id();
    liar.report_hit(&mut sim, victim, 7, at.cell, 0);
    sim.run_for(secs(3));
    times_tagged(&sim, 1)
}

#[test]
fn a_report_counts_only_from_where_the_shooter_was_along_an_open_line() {
    for protocol in PROTOCOLS {
        assert_eq!(paid(protocol, corridor(15, North), |_, _| {}), 1);
        // Behind many walls, behind one, and with its back turned.
        for from in [Pose::new(1, 1, North), Pose::new(1, 6, North), corridor(15, South)] {
            assert_eq!(paid(protocol, from, |_, _| {}), 0, "{protocol:?} from {from}");
        }
        let turn_away = |sim: &mut Sim, _: &mut Liar| {
            sim.press(LIAR, Command::AboutFace);
            sim.run_for(secs(3));
        };
        assert_eq!(paid(protocol, corridor(15, North), turn_away), 0, "{protocol:?}");
    }
}

#[test]
fn a_report_does_not_count_while_another_missile_of_its_shooter_flies() {
    for protocol in PROTOCOLS {
        let fire_another = |sim: &mut Sim, _: &mut Liar| {
            sim.run_for(secs(2));
            sim.press(LIAR, Command::Fire);
            sim.run_for(millis(900));
        };
        // That one is real, and arrives later.
        assert_eq!(paid(protocol, corridor(3, North), fire_another), 1);
        let (mut sim, mut liar) = gather(protocol, 1, &[corridor(3, North), corridor(20, South)]);
        fire_another(&mut sim, &mut liar);
        let victim = sim.hosts[1].id();
        liar.report_hit(&mut sim, victim, 7, corridor(20, South).cell, 0);
        sim.run_for(millis(200));
        assert_eq!(times_tagged(&sim, 1), 0, "{protocol:?}");
    }
}

/// Whether a rat within a step of `from` has an open line to `cell`.
fn could_hit(maze: &Maze, from: Cell, cell: Cell) -> bool {
    let step = |it: Cell, way: Direction| Some(it.step(way)).filter(|it| maze.is_open(*it));
    let line = |way: Direction| std::iter::successors(Some(cell), move |it| step(*it, way));
    Direction::ALL
        .into_iter()
        .flat_map(line)
        .any(|it| it.x.abs_diff(from.x) + it.y.abs_diff(from.y) <= 1)
}

#[test]
fn whatever_a_member_says_nobody_pays_for_an_impossible_shot_or_loses_a_seat_or_an_id() {
    let maze = Maze::classic();
    for (protocol, seed) in PROTOCOLS.into_iter().flat_map(|it| (0..12).map(move |seed| (it, seed)))
    {
        let den = corridor(14, North);
        let (mut sim, mut liar) =
            gather(protocol, seed, &[den, corridor(20, South), Pose::new(1, 1, North)]);
        let ids = [1, 2].map(|it| sim.hosts[it].id());
        // When each was last where the liar could hit it.
        let mut exposed = [None; 2];
        for _ in 0..600 {
            let victim = sim.rng.random_range(1..3);
            let moves = [Command::Forward, Command::Forward, Command::Turn(mazewar::Side::Left)];
            let (command, before) =
                (*moves.choose(&mut sim.rng).unwrap(), [1, 2].map(|it| times_tagged(&sim, it)));
            let mut look = |sim: &Sim| {
                for host in (1..3)
                    .filter(|&it| could_hit(&maze, den.cell, sim.hosts[it].snapshot().pose.cell))
                {
                    exposed[host - 1] = Some(sim.now());
                }
            };
            look(&sim);
            sim.press(victim, command);
            look(&sim);
            liar.lie(&mut sim, victim);
            // Longer than a step, so that none waits and is taken unseen.
            sim.run_for(millis(110));
            for host in 1..3 {
                let story = format!("{protocol:?}, seed {seed}, host {host} at {:?}", sim.now());
                // Ratpack keeps a hit until it is claimed.
                let was_exposed = exposed[host - 1].is_some_and(|at| sim.now() - at < secs(3));
                assert!(times_tagged(&sim, host) == before[host - 1] || was_exposed, "{story}");
                let (own, other) = (&sim.hosts[host], &sim.hosts[3 - host]);
                assert!(own.id() == ids[host - 1] && own.phase().is_in_match(), "{story}");
                assert!(other.members().contains(&own.id()), "{story}");
            }
        }
    }
}

#[test]
fn outsiders_get_45_answers_a_second_of_all_kinds_together() {
    let mut sim = Sim::new(1, LinkQuality::LAN);
    (sim.has_meshes, sim.captured) = (true, Some(Vec::new()));
    sim.gather(2);
    sim.run_for(secs(2));
    let sent = |sim: &Sim| {
        let audit = &sim.hosts[1].audit;
        audit.datagrams + audit.side_datagrams + audit.mesh_datagrams
    };
    let own = sim.captured.take().unwrap().into_iter().filter(|it| it.from == address_of(0));
    let member = own
        .filter_map(|it| mazewar::ggmp::Message::decode(&it.bytes).ok())
        .next_back()
        .unwrap()
        .client();
    let (before, outsider) = (sent(&sim), 9);
    for nth in 0..500u32 {
        // An Action, a type that we have no use for, and an Action under a member's client id.
        for (head, client, length) in [(0x01, nth, 24), (0x03, nth, 16), (0x01, member.get(), 24)] {
            let mut datagram = [(head << 24 | client).to_be_bytes(), nth.to_be_bytes()].concat();
            datagram.resize(length, 0);
            sim.deliver(1, Datagram::side(outsider, datagram.into()));
        }
        let body = Body::JoinGameRequest { name: Name::new("Eve") };
        let join = Message {
            source: PlayerId((nth + 1).into()),
            destination: BROADCAST,
            sequence: Sequence(1),
            body,
        };
        sim.deliver(1, join.encode().into());
        sim.deliver(1, Datagram::side(outsider, internals::Message::Probe(nth).encode()));
        sim.run_for(millis(2));
    }
    // It also sends a heartbeat, an announcement and beacons of its own.
    assert!((30..=45 + 6).contains(&(sent(&sim) - before)), "{}", sent(&sim) - before);
}

#[test]
fn by_invite_a_member_cannot_unseat_a_player_with_an_invented_ninth_rat() {
    let others = Vec::from_iter((1..8).map(|it| (PlayerId(it), corridor(10 + it as u16, North))));
    let stays = |is_invited: bool| {
        let mut config = alice(false);
        if is_invited {
            internals::keep_seat(&mut config);
        }
        let mut rig = Rig::among(&config, &others);
        (0..40).all(|_| {
            others.iter().for_each(|&(id, pose)| rig.hear_status(id, pose));
            rig.hear_status(STRANGER, corridor(25, North));
            rig.tell(PlayerId(1), Body::ForceStopGame);
            rig.hear_answer(PlayerId(1), JoinCode::RejectMaxPlayerLimitReached, 8);
            rig.wait(500);
            rig.node.phase().is_in_match()
        })
    };
    // On a LAN that is just how a second match would look.
    assert_eq!([true, false].map(stays), [true, false]);
}
