//! Three lives, and the last rat standing, between real nodes in the simulator.

use mazewar::Direction::{North, South};
use mazewar::{Command, Direction, Goal, Maze, Mode, NodeConfig, Pose, Protocol, SideEvent};
use serde_json::json;

use crate::support::capture::{Run, pcap};
use crate::support::sim::modes::is_agreed;
use crate::support::sim::sharing::goal;
use crate::support::sim::{LinkQuality, Sim, millis, secs};

/// One corridor, so that everybody is always in the line of fire.
pub const CORRIDOR: &str =
    "##############\n#............#\n##############\n##############\n##############";

pub fn join(sim: &mut Sim, goal: Goal) -> usize {
    join_as(sim, goal, |_| {})
}

pub fn join_as(sim: &mut Sim, goal: Goal, edit: impl FnOnce(&mut NodeConfig)) -> usize {
    let mut config = sim.config(false);
    edit(&mut config);
    let side = config.side.as_mut().unwrap();
    (side.maze, side.mode, side.goal) =
        (Some(Maze::parse(CORRIDOR, "corridor").unwrap().into()), Mode::Survival, goal);
    config.spawn = Some(Pose::new(1 + 3 * (sim.hosts.len() as u16 % 4), 1, North));
    let index = sim.start(config);
    if index == 0 {
        sim.press(0, Command::Found);
    }
    sim.within(secs(15), |sim| sim.is_one_match() && is_agreed(sim));
    index
}

pub fn in_both_protocols(rats: usize, goal: Goal, story: impl Fn(&mut Sim)) {
    for protocol in [Protocol::Ratpack, Protocol::Mapan] {
        println!("{protocol:?}");
        let mut sim = Sim::new(1, LinkQuality::LAN);
        (sim.protocol, sim.captured) = (protocol, Some(Vec::new()));
        (0..rats).for_each(|_| _ = join(&mut sim, goal));
        sim.run_for(secs(2));
        story(&mut sim);
    }
}

pub fn x(sim: &Sim, rat: usize) -> u16 {
    sim.hosts[rat].snapshot().pose.cell.x
}

pub fn aim(sim: &mut Sim, shooter: usize, target: usize) {
    let way: Direction = if x(sim, target) > x(sim, shooter) { North } else { South };
    if sim.hosts[shooter].snapshot().pose.facing != way {
        sim.press(shooter, Command::AboutFace);
    }
}

pub fn lives(sim: &Sim) -> Vec<u8> {
    sim.living().map(|it| it.snapshot().lives.unwrap()).collect()
}

/// Fires until somebody has lost a life.
pub fn shoot(sim: &mut Sim, shooter: usize, target: usize) {
    let before = lives(sim);
    aim(sim, shooter, target);
    sim.press(shooter, Command::Fire);
    sim.within(secs(3), |sim| lives(sim) != before);
    sim.run_for(millis(100));
}

/// Has the nearest rat shoot `target` until it is out.
pub fn knock_out(sim: &mut Sim, target: usize) {
    while sim.hosts[target].snapshot().lives != Some(0) {
        let can_shoot = |&rat: &usize| {
            rat != target && sim.hosts[rat].is_alive() && sim.hosts[rat].snapshot().lives != Some(0)
        };
        let shooters = (0..sim.hosts.len())
            .filter(can_shoot)
            .filter(|&rat| sim.hosts[rat].members().contains(&sim.hosts[target].id()));
        let nearest = shooters.min_by_key(|&rat| x(sim, rat).abs_diff(x(sim, target))).unwrap();
        shoot(sim, nearest, target);
    }
}

/// The name on which all agree.
pub fn winner(sim: &mut Sim, limit: u64) -> String {
    let of = |sim: &Sim| Vec::from_iter(sim.living().map(|it| it.snapshot().round.unwrap().winner));
    sim.within(secs(limit), |sim| of(sim).iter().all(Option::is_some));
    assert!(of(sim).windows(2).all(|it| it[0] == it[1]));
    of(sim)[0].unwrap().who.to_string()
}

pub fn departures(sim: &Sim) -> serde_json::Value {
    Run::on(&["inspect", "--report", "--json"], &pcap(sim.captured.as_ref().unwrap())).lines()[0]["departures"].clone()
}

#[test]
fn it_always_has_rounds_and_the_last_rat_standing_wins_whatever_its_score() {
    in_both_protocols(2, goal(0, 5), |sim| {
        assert_eq!(sim.hosts[0].snapshot().round.unwrap().goal, goal(180, 0));
        // The first wastes more than three tags earn.
        sim.press(0, Command::AboutFace);
        for _ in 0..60 {
            sim.press(0, Command::Fire);
            sim.run_for(millis(250));
        }
        (0..3).for_each(|_| shoot(sim, 0, 1));
        assert_eq!(lives(sim), [3, 0]);
        assert_eq!(winner(sim, 3), "rat0");
        assert!(sim.hosts[0].snapshot().score < sim.hosts[1].snapshot().score);
        sim.within(secs(8), |sim| lives(sim) == [3, 3]);
        sim.run_for(secs(6));
        assert_eq!(departures(sim), json!([]));
    });
}

#[test]
fn at_the_time_limit_the_most_lives_win() {
    in_both_protocols(2, goal(30, 0), |sim| {
        shoot(sim, 1, 0);
        assert_eq!(winner(sim, 30), "rat1");
    });
}

#[test]
fn a_rat_that_is_out_cannot_be_seen_hit_or_bumped_into() {
    in_both_protocols(3, Goal::default(), |sim| {
        knock_out(sim, 2);
        let place = x(sim, 2);
        let score = sim.hosts[2].snapshot().score;
        // The rat next to it shoots at it, and walks through it.
        let walker = if x(sim, 0).abs_diff(place) < x(sim, 1).abs_diff(place) { 0 } else { 1 };
        aim(sim, walker, 2);
        let seen = sim.hosts[walker].snapshot();
        assert!(seen.rivals.iter().all(|rival| rival.lives != Some(0) || rival.pose.is_none()));
        sim.press(2, Command::Fire);
        sim.press(2, Command::Forward);
        while x(sim, walker) != place {
            sim.press(walker, Command::Forward);
            sim.run_for(secs(1));
            assert!(sim.now() < secs(60), "the rat that is out is in the way");
        }
        sim.press(1 - walker, Command::Leave);
        sim.run_for(millis(100));
        sim.press(walker, Command::Fire);
        sim.run_for(millis(500));
        assert_eq!((x(sim, 2), sim.hosts[2].snapshot().score), (place, score));
        sim.within(secs(12), |sim| lives(sim) == [3; 2]);
        sim.run_for(secs(6));
        assert_eq!(departures(sim), json!([]));
    });
}

#[test]
fn a_double_knock_out_goes_to_the_better_of_the_last_two() {
    in_both_protocols(2, Goal::default(), |sim| {
        for (shooter, target) in [(0, 1), (1, 0), (0, 1), (1, 0)] {
            shoot(sim, shooter, target);
        }
        // A miss costs the second a point. The first's last missile lands later, and still counts.
        aim(sim, 1, 0);
        [Command::AboutFace, Command::Fire].into_iter().for_each(|it| sim.press(1, it));
        sim.run_for(secs(3));
        aim(sim, 0, 1);
        aim(sim, 1, 0);
        sim.press(1, Command::Fire);
        sim.run_for(millis(150));
        sim.press(0, Command::Fire);
        assert_eq!(winner(sim, 6), "rat0");
        assert_eq!(lives(sim), [0, 0]);
    });
}

#[test]
fn a_restart_keeps_the_lives_that_were_left() {
    in_both_protocols(2, Goal::default(), |sim| {
        shoot(sim, 0, 1);
        sim.run_for(secs(20));
        sim.restart(1);
        sim.run_for(secs(4));
        assert_eq!(lives(sim), [3, 2]);
    });
}

#[test]
fn one_who_is_cut_off_does_not_end_the_others_round() {
    in_both_protocols(3, Goal::default(), |sim| {
        sim.network.islands = vec![0, 0, 1];
        sim.run_for(secs(30));
        sim.heal();
        sim.within(secs(10), |sim| sim.is_one_match() && is_agreed(sim));
        let is_end =
            |(_, it): &(_, SideEvent)| matches!(it, SideEvent::Round(round) if round.is_over);
        assert!(lives(sim) == [3; 3] && !sim.living().flat_map(|it| &it.news).any(is_end));
    });
}

#[test]
fn the_referee_flags_a_rat_that_fires_while_it_says_that_it_is_out() {
    in_both_protocols(2, Goal::default(), |sim| {
        sim.run_for(secs(3));
        shoot(sim, 0, 1);
        sim.run_for(secs(6));
        let from = crate::support::sim::address_of(0);
        for sent in sim
            .captured
            .iter_mut()
            .flatten()
            .filter(|it| it.from == from && it.bytes.get(13..15) == Some(b"MW"))
        {
            // Its lives, plus one.
            sent.bytes[13 + 226] = 1;
        }
        assert_eq!(departures(sim)[0]["kind"], "while_out");
    });
}

#[test]
fn a_visit_by_a_client_that_lacks_the_mode_refills_no_lives() {
    in_both_protocols(2, goal(180, 0), |sim| {
        shoot(sim, 0, 1);
        let mut config = sim.config(false);
        config.side = None;
        let plain = sim.start(config);
        sim.within(secs(15), |sim| sim.hosts[1].snapshot().lives.is_none());
        sim.run_for(secs(3));
        sim.press(plain, Command::Leave);
        sim.within(secs(40), |sim| sim.living().all(|it| it.snapshot().lives.is_some()));
        sim.run_for(secs(1));
        assert_eq!(lives(sim), [3, 2]);
    });
}

#[test]
fn a_missile_that_was_fired_before_a_round_began_takes_no_life_in_it() {
    in_both_protocols(2, goal(60, 0), |sim| {
        sim.propose(0, mazewar::internals::Proposal::default());
        sim.run_for(millis(2900));
        sim.press(0, Command::Fire);
        sim.run_for(millis(200));
        assert_eq!(sim.hosts[0].snapshot().round.unwrap().number, 2);
        assert!(sim.living().all(|host| host.snapshot().missiles.is_empty()));
        sim.run_for(secs(3));
        assert_eq!(lives(sim), [3, 3]);
    });
}
