//! A player who crashes and starts again is the same player, with the same score.

use crate::support::rig::corridor;
use crate::support::sim::sharing::goal;
use crate::support::sim::{LinkQuality, Sim, secs};
use mazewar::Direction::{North, South};
use mazewar::{Command, GameEvent, Goal, MissileId, Phase, Protocol};

const PROTOCOLS: [Protocol; 2] = [Protocol::Ratpack, Protocol::Mapan];

/// A match of three, in which rat0 has tagged rat1.
fn after_a_tag(protocol: Protocol, seed: u64, goal: Goal) -> Sim {
    let mut sim = Sim::new(seed, LinkQuality::LAN);
    sim.protocol = protocol;
    for pose in [corridor(5, North), corridor(7, North), corridor(3, South)] {
        let mut config = sim.config(false);
        (config.spawn, config.side.as_mut().unwrap().goal) = (Some(pose), goal);
        sim.start(config);
        sim.within(secs(8), Sim::is_one_match);
    }
    sim.press(0, Command::Fire);
    sim.within(secs(1), all_show([10, -5, 0]));
    sim
}

/// Whether every scoreboard has just these scores, in the order of the names.
fn all_show<const N: usize>(scores: [i32; N]) -> impl Fn(&Sim) -> bool {
    move |sim| {
        sim.living().all(|host| {
            let seen = host.snapshot();
            let mut board: Vec<_> = seen.players().map(|it| (it.who.name, it.score)).collect();
            board.sort_by_key(|(name, _)| name.to_string());
            seen.phase.is_in_match() && board.iter().map(|&(_, score)| score).eq(scores)
        })
    }
}

#[test]
fn it_is_back_within_two_seconds_listed_once_and_with_its_score() {
    for protocol in PROTOCOLS {
        let mut slowest = secs(0);
        for seed in 0..100 {
            let goal = goal(if seed % 2 == 0 { 0 } else { 600 }, 0);
            let mut sim = after_a_tag(protocol, seed, goal);
            let mut player = 0;
            for _ in 0..3 {
                player = sim.restart(player);
                let is_back = |sim: &Sim| sim.is_one_match() && all_show([10, -5, 0])(sim);
                slowest = slowest.max(sim.within(secs(2), is_back));
            }
        }
        println!("{protocol:?}: back within {slowest:?}");
    }
}

#[test]
fn its_next_missile_is_not_taken_for_its_last() {
    for protocol in PROTOCOLS {
        let mut sim = after_a_tag(protocol, 1, Goal::default());
        let restarted = sim.restart(0);
        sim.within(secs(2), Sim::is_one_match);
        sim.press(restarted, Command::AboutFace);
        sim.press(restarted, Command::Fire);
        sim.within(secs(1), all_show([20, -5, -5]));
    }
}

/// The others still know its id, and the numbers of its datagrams and missiles.
#[test]
fn it_is_heard_and_can_tag_after_a_restart_during_an_outage() {
    for protocol in PROTOCOLS {
        let mut sim = after_a_tag(protocol, 1, Goal::default());
        sim.network.islands = vec![0, 0, 0, 1];
        let restarted = sim.restart(0);
        sim.within(secs(8), |sim| sim.hosts[restarted].phase() == Phase::Playing);
        sim.heal();
        sim.within(secs(2), Sim::is_one_match);

        sim.press(restarted, Command::AboutFace);
        sim.press(restarted, Command::Fire);
        sim.within(secs(1), all_show([10, -5, -5]));

        let fired = sim.hosts[restarted].events.iter().find_map(|(_, event)| match event {
            GameEvent::Shot { missile, .. } => Some(*missile),
            _ => None,
        });
        assert_ne!(fired, Some(MissileId(0)), "{protocol:?} uses a missile's number again");
    }
}

/// A start that comes `downtime` seconds after the crash.
fn restart_after(sim: &mut Sim, downtime: u64) {
    sim.hosts[0].has_crashed = true;
    sim.run_for(secs(downtime));
    sim.restart(0);
}

#[test]
fn it_keeps_its_score_long_after_the_others_have_dropped_it() {
    for protocol in PROTOCOLS {
        let mut sim = after_a_tag(protocol, 1, Goal::default());
        restart_after(&mut sim, 60);
        sim.within(secs(2), all_show([10, -5, 0]));
    }
}

#[test]
fn a_score_is_worth_nothing_in_the_next_round() {
    for protocol in PROTOCOLS {
        let mut sim = after_a_tag(protocol, 1, goal(30, 0));
        restart_after(&mut sim, 40);
        sim.within(secs(2), all_show([0, 0, 0]));
    }
}

#[test]
fn a_score_is_worth_nothing_in_another_match() {
    for protocol in PROTOCOLS {
        let mut sim = after_a_tag(protocol, 1, Goal::default());
        sim.hosts.iter_mut().for_each(|host| host.has_crashed = true);
        sim.gather(1);
        sim.restart(0);
        sim.within(secs(4), all_show([0, 0]));
    }
}
