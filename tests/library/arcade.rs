//! The three rules of `arcade`, between real nodes in the simulator.

use std::time::Duration;

use mazewar::Direction::{North, South};
use mazewar::internals::{choose_mode, put_on_screen};
use mazewar::{Command, GameEvent, Maze, Mode, Pose, Protocol, SideEvent};
use serde_json::json;

use super::survival::{CORRIDOR, aim, departures, x};
use crate::support::sim::script::{Manner, Script, play_until};
use crate::support::sim::{Host, LinkQuality, Sim, millis, secs};

const PROTOCOLS: [Protocol; 2] = [Protocol::Ratpack, Protocol::Mapan];

/// Two rats face each other in one corridor. Their clocks have started at different times.
fn duel(protocol: Protocol, seed: u64, quality: LinkQuality) -> Sim {
    let mut sim = Sim::new(seed, LinkQuality::LAN);
    sim.protocol = protocol;
    for pose in [Pose::new(3, 1, North), Pose::new(7, 1, South)] {
        let mut config = sim.config(false);
        config.spawn = Some(pose);
        let side = config.side.as_mut().unwrap();
        side.maze = Some(Maze::parse(CORRIDOR, "corridor").unwrap().into());
        side.mode = Mode::Arcade;
        sim.start(config);
        sim.press(0, Command::Found);
        sim.run_for(millis(1234));
    }
    sim.network.quality = quality;
    sim.run_for(secs(10));
    sim
}

/// The hosts that have scored the tags which `host` has seen, in order.
fn scorers(sim: &Sim, host: &Host) -> Vec<usize> {
    let tags = host.events.iter().filter_map(|(_, event)| match event {
        GameEvent::Tag { shooter, .. } => sim.hosts.iter().position(|host| host.id() == shooter.id),
        _ => None,
    });
    tags.collect()
}

fn margins(host: &Host) -> Vec<Duration> {
    let margins = host.news.iter().filter_map(|(_, event)| match event {
        SideEvent::TooLate { margin, .. } => Some(*margin),
        _ => None,
    });
    margins.collect()
}

fn fire_at_each_other(sim: &mut Sim, first: usize, lead: Duration) {
    aim(sim, first, 1 - first);
    aim(sim, 1 - first, first);
    sim.press(first, Command::Fire);
    sim.run_for(lead);
    sim.press(1 - first, Command::Fire);
    sim.run_for(secs(5));
}

fn shoot(sim: &mut Sim, shooter: usize, target: usize) {
    aim(sim, shooter, target);
    sim.press(shooter, Command::Fire);
    sim.run_for(secs(3));
}

/// Every host must say the same of everybody's shields.
fn shields_of(sim: &Sim, rat: usize) -> u8 {
    let own = sim.hosts[rat].snapshot();
    for host in sim.living() {
        let shown = host.snapshot().players().find(|player| player.who.id == own.me.id);
        assert_eq!(shown.unwrap().shields, own.shields);
    }
    own.shields
}

#[test]
fn the_earlier_hit_wins_at_either_end_of_a_slow_link_and_both_are_told_by_how_much() {
    for protocol in PROTOCOLS {
        for seed in 0..20 {
            let quality = [LinkQuality::LAN, LinkQuality::FAR][seed as usize / 2 % 2];
            let mut sim = duel(protocol, seed, quality);
            let first = seed as usize % 2;
            fire_at_each_other(&mut sim, first, millis(40));
            for host in &sim.hosts {
                assert_eq!(scorers(&sim, host), [first], "{protocol:?}, seed {seed}");
                let [margin] = margins(host)[..] else { panic!("{protocol:?}, seed {seed}") };
                assert!(margin.abs_diff(millis(40)) <= millis(5), "{margin:?}");
            }
        }
    }
}

#[test]
fn in_a_dead_heat_through_heavy_loss_both_nodes_name_one_winner() {
    for protocol in PROTOCOLS {
        let mut wins = [0, 0];
        for seed in 0..40 {
            let mut sim = duel(protocol, seed, LinkQuality { loss: 0.3, ..LinkQuality::FAR });
            fire_at_each_other(&mut sim, 0, Duration::ZERO);
            let [winner] = scorers(&sim, &sim.hosts[0])[..] else {
                panic!("{protocol:?}, seed {seed}")
            };
            assert_eq!(scorers(&sim, &sim.hosts[1]), [winner]);
            wins[winner] += 1;
        }
        assert!(wins.iter().all(|&count| count >= 10), "{wins:?}");
    }
}

#[test]
fn a_shot_that_is_fired_before_the_news_of_a_tag_has_come_is_too_late_as_well() {
    for protocol in PROTOCOLS {
        // The first missile hits after 800 ms, and in Ma-Pan its victim respawns 300 ms later.
        for lead in (700..1150).step_by(50) {
            let mut sim = duel(protocol, 1, LinkQuality { loss: 0.0, ..LinkQuality::FAR });
            sim.press(0, Command::Fire);
            sim.run_for(millis(lead));
            if scorers(&sim, &sim.hosts[1]).is_empty() {
                sim.press(1, Command::Fire);
            }
            sim.run_for(secs(4));
            assert_eq!(scorers(&sim, &sim.hosts[0]), [0], "{protocol:?}, {lead} ms");
        }
    }
}

#[test]
fn a_rat_gets_a_shield_for_every_two_tags_that_it_is_behind_and_each_stops_one_missile() {
    for protocol in PROTOCOLS {
        let mut sim = duel(protocol, 1, LinkQuality { loss: 0.0, ..LinkQuality::FAR });
        let mut after_each_tag = Vec::new();
        for tags in 1..=8 {
            for left in (0..shields_of(&sim, 1)).rev() {
                let place = x(&sim, 1);
                shoot(&mut sim, 0, 1);
                assert_eq!((shields_of(&sim, 1), x(&sim, 1)), (left, place));
            }
            shoot(&mut sim, 0, 1);
            assert_eq!(scorers(&sim, &sim.hosts[1]).len(), tags);
            after_each_tag.push(shields_of(&sim, 1));
        }
        assert_eq!(after_each_tag, [0, 1, 1, 2, 2, 3, 3, 3]);
        assert!(sim.living().all(|host| host.times_told("rat0 broke rat1's shield") == 12));
    }
}

#[test]
fn an_earlier_hit_on_a_shield_does_not_save_its_shooter() {
    for protocol in PROTOCOLS {
        let mut sim = duel(protocol, 1, LinkQuality::FAR);
        shoot(&mut sim, 0, 1);
        shoot(&mut sim, 0, 1);
        fire_at_each_other(&mut sim, 0, millis(40));
        assert!(sim.living().all(|host| scorers(&sim, host) == [0, 0, 1]));
        assert!(sim.living().all(|host| host.times_told("shield.") == 1));
    }
}

#[test]
fn a_rat_that_has_caught_up_loses_its_shields() {
    for protocol in PROTOCOLS {
        let mut sim = duel(protocol, 1, LinkQuality::LAN);
        shoot(&mut sim, 0, 1);
        shoot(&mut sim, 0, 1);
        assert_eq!(shields_of(&sim, 1), 1);
        shoot(&mut sim, 1, 0);
        shoot(&mut sim, 1, 0);
        assert_eq!([shields_of(&sim, 0), shields_of(&sim, 1)], [0, 0]);
    }
}

#[test]
fn a_leader_who_has_crashed_is_still_as_many_tags_ahead() {
    let mut sim = duel(Protocol::Ratpack, 1, LinkQuality::LAN);
    shoot(&mut sim, 0, 1);
    let restarted = sim.restart(0);
    sim.within(secs(15), Sim::is_one_match);
    sim.run_for(secs(2));
    shoot(&mut sim, restarted, 1);
    assert_eq!(shields_of(&sim, 1), 1);
}

#[test]
fn each_rat_gets_five_points_once_for_each_piece_of_cheese() {
    let mut sim = duel(Protocol::Ratpack, 1, LinkQuality::LAN);
    let walk_to = |sim: &mut Sim, rat: usize, goal: u16| {
        while x(sim, rat) != goal {
            let faces_goal = (goal > x(sim, rat)) == (rat == 0);
            sim.press(rat, if faces_goal { Command::Forward } else { Command::Back });
            sim.run_for(millis(100));
        }
    };
    walk_to(&mut sim, 0, 1);
    walk_to(&mut sim, 1, 12);
    let is_between_them = |sim: &Sim| sim.living().all(|host| host.snapshot().cheese.is_some());
    sim.within(secs(60), is_between_them);
    let cheese = sim.hosts[0].snapshot().cheese.unwrap();
    for (rat, home) in [(0, 1), (1, 12)] {
        let before = sim.hosts[rat].snapshot();
        assert_eq!(before.cheese, Some(cheese));
        for goal in [cheese.x, home, cheese.x, home] {
            walk_to(&mut sim, rat, goal);
        }
        let after = sim.hosts[rat].snapshot();
        assert_eq!((after.score, after.cheese), (before.score + 5, None));
    }
    sim.within(secs(30), is_between_them);
}

fn start_on_screen(sim: &mut Sim, mode: Option<Mode>) {
    let mut config = sim.config(false);
    let side = config.side.as_mut().unwrap();
    put_on_screen(side, false);
    if let Some(mode) = mode {
        choose_mode(side, mode);
    }
    sim.start(config);
    sim.run_for(secs(8));
}

fn all_play(sim: &Sim, mode: Mode) -> bool {
    sim.living().filter(|host| host.has_side()).all(|host| host.snapshot().mode == mode)
}

#[test]
fn it_is_the_default_on_a_screen_unless_a_client_lacks_it() {
    for is_plain in [true, false] {
        let mut sim = Sim::new(1, LinkQuality::LAN);
        start_on_screen(&mut sim, None);
        sim.gather(1);
        assert!(all_play(&sim, Mode::Arcade));
        let lacking = sim.start_rat(is_plain);
        sim.hosts[lacking].has_old_beacons = true;
        sim.within(secs(10), |sim| sim.hosts[0].snapshot().mode == Mode::Classic);
        sim.run_for(secs(5));
        sim.press(lacking, Command::Leave);
        sim.within(secs(20), |sim| all_play(sim, Mode::Arcade));
    }
}

#[test]
fn the_default_yields_in_a_merge_to_a_choice_of_classic_and_to_a_headless_match() {
    for is_headless in [false, true] {
        let mut sim = Sim::new(1, LinkQuality::LAN);
        sim.network.islands = vec![0, 0, 1];
        start_on_screen(&mut sim, None);
        start_on_screen(&mut sim, None);
        if is_headless {
            sim.start_rat(false);
            sim.run_for(secs(8));
        } else {
            start_on_screen(&mut sim, Some(Mode::Classic));
        }
        sim.heal();
        sim.within(secs(10), |sim| sim.is_one_match() && all_play(sim, Mode::Classic));
    }
}

#[test]
fn the_referee_finds_no_fault_with_cheese_shields_and_late_hits() {
    for protocol in PROTOCOLS {
        let mut sim = Sim::new(1, LinkQuality::LAN);
        sim.protocol = protocol;
        sim.captured = Some(Vec::new());
        start_on_screen(&mut sim, None);
        start_on_screen(&mut sim, None);
        let mut scripts = [250, 600].map(|lag| Script::new(Manner::Hunts, millis(lag), lag));
        play_until(&mut sim, &mut scripts, |sim| sim.now() > secs(220));
        assert!(sim.hosts[0].times_told("shield.") > 0 && sim.hosts[0].times_told("too late") > 0);
        assert_eq!(departures(&sim), json!([]));
    }
}

#[test]
fn the_cost_of_the_leaders_own_shot_does_not_take_a_shield_away() {
    let mut sim = duel(Protocol::Ratpack, 1, LinkQuality::LAN);
    shoot(&mut sim, 0, 1);
    shoot(&mut sim, 0, 1);
    sim.press(0, Command::Turn(mazewar::Side::Left));
    // Two tags are a gap of 30 points.
    for _ in 0..10 {
        sim.press(0, Command::Fire);
        sim.run_for(millis(250));
    }
    sim.press(0, Command::Turn(mazewar::Side::Right));
    shoot(&mut sim, 0, 1);
    assert_eq!(sim.hosts[1].times_told("broke rat1's shield"), 1);
}

#[test]
fn a_rat_that_two_missiles_hit_at_once_is_too_late_only_for_the_one_that_tagged_it() {
    for protocol in PROTOCOLS {
        let mut sim = duel(protocol, 1, LinkQuality::LAN);
        let mut config = sim.config(false);
        config.spawn = Some(Pose::new(11, 1, South));
        config.side.as_mut().unwrap().maze = Some(sim.hosts[0].snapshot().maze);
        sim.start(config);
        sim.run_for(secs(3));
        sim.network.quality = LinkQuality { loss: 0.0, ..LinkQuality::FAR };
        sim.run_for(secs(10));
        for rat in [2, 0, 1] {
            sim.press(rat, Command::Fire);
            sim.run_for(millis(50));
        }
        sim.run_for(secs(4));
        // The first's hit has tagged nobody, so the middle rat's missile tags the first.
        assert_eq!(scorers(&sim, &sim.hosts[1])[..2], [2, 1], "{protocol:?}");
    }
}

#[test]
fn a_shot_in_the_first_second_after_two_players_have_met_counts() {
    let mut sim = duel(Protocol::Ratpack, 1, LinkQuality::LAN);
    let mut config = sim.config(false);
    config.spawn = Some(Pose::new(8, 1, South));
    config.side.as_mut().unwrap().maze = Some(sim.hosts[0].snapshot().maze);
    let newcomer = sim.start(config);
    sim.within(millis(300), Sim::is_one_match);
    shoot(&mut sim, newcomer, 1);
    assert_eq!(scorers(&sim, &sim.hosts[1]), [newcomer]);
}

#[test]
fn rats_that_face_each_other_on_the_podium_start_the_next_round_out_of_sight() {
    let mut sim = Sim::new(1, LinkQuality::LAN);
    for pose in [Pose::new(3, 6, North), Pose::new(4, 6, South)] {
        let mut config = sim.config(false);
        config.spawn = Some(pose);
        put_on_screen(config.side.as_mut().unwrap(), false);
        sim.start(config);
        sim.press(0, Command::Found);
    }
    let sees_rat = |host: &Host| host.snapshot().rivals[0].pose.is_some();
    sim.run_for(secs(185));
    assert!(sim.living().all(sees_rat));
    sim.run_for(secs(5));
    assert!(!sim.living().any(sees_rat));
}
