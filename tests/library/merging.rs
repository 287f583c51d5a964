//! When two matches merge, a choice beats a default, then the larger wins, then the older.

use crate::support::sim::sharing::{goal, home_made, is_agreed};
use crate::support::sim::{LinkQuality, Sim, secs, seeds};
use mazewar::{Command, Goal, Protocol};

/// One of the two matches.
#[derive(Clone, Copy)]
struct Half {
    /// Its founder's choice.
    maze: Option<&'static str>,
    goal: Goal,
    players: usize,
    /// Its players send the beacons of release 0.1.
    is_old: bool,
}

const DEFAULT: Half =
    Half { maze: None, goal: Goal { seconds: None, score: None }, players: 2, is_old: false };
const DEN: Half = Half { maze: Some("den"), ..DEFAULT };
const NEST: Half = Half { maze: Some("nest"), ..DEFAULT };

fn merged(protocol: Protocol, seed: u64, older: Half, younger: Half) -> Sim {
    let mut sim = Sim::new(seed, LinkQuality::LAN);
    sim.protocol = protocol;
    // A match that was founded at the very start of 1970 could not be challenged.
    sim.run_for(secs(1));
    for (island, half) in [older, younger].into_iter().enumerate() {
        for nth in 0..half.players {
            sim.network.islands.push(island);
            let mut config = sim.config(false);
            if let Some(side) = config.side.as_mut().filter(|_| nth == 0) {
                (side.maze, side.goal) = (half.maze.map(home_made), half.goal);
            }
            let host = sim.start(config);
            sim.hosts[host].has_old_beacons = half.is_old;
            if nth == 0 {
                sim.press(host, Command::Found);
            }
            sim.run_for(secs(4));
        }
    }
    sim.network.islands.clear();
    sim.run_for(secs(10));
    assert!(sim.is_one_match() && is_agreed(&sim), "{}", sim.describe());
    sim
}

#[track_caller]
fn assert_ends_in(maze: &str, older: Half, younger: Half) {
    for protocol in [Protocol::Ratpack, Protocol::Mapan] {
        for seed in seeds(20) {
            let sim = merged(protocol, seed, older, younger);
            assert_eq!(sim.hosts[0].snapshot().maze.name(), maze, "{protocol:?}, seed {seed}");
        }
    }
}

fn told(sim: &Sim, host: usize) -> Vec<String> {
    sim.hosts[host].news.iter().map(|(_, event)| event.to_string()).collect()
}

#[test]
fn a_choice_beats_a_default_that_is_older_and_larger() {
    assert_ends_in("den", Half { players: 4, ..DEFAULT }, Half { players: 1, ..DEN });
}

#[test]
fn between_choices_the_larger_wins() {
    assert_ends_in("nest", DEN, Half { players: 3, ..NEST });
    assert_ends_in("den", Half { players: 3, ..DEN }, NEST);
}

#[test]
fn between_choices_of_one_size_the_older_wins() {
    assert_ends_in("den", DEN, NEST);
}

#[test]
fn the_rule_holds_against_the_beacons_of_release_0_1() {
    assert_ends_in("den", Half { is_old: true, players: 3, ..DEFAULT }, DEN);
    assert_ends_in("nest", Half { is_old: true, ..DEN }, Half { players: 3, ..NEST });
    assert_ends_in("nest", DEN, Half { is_old: true, players: 3, ..NEST });
}

#[test]
fn rounds_are_a_choice_too_and_whoever_is_overruled_is_told() {
    let timed = |seconds, players| Half { goal: goal(seconds, 0), players, ..DEFAULT };
    let sim = merged(Protocol::Ratpack, 1, DEFAULT, timed(300, 1));
    assert_eq!(sim.hosts[0].snapshot().round.unwrap().goal, goal(300, 0));

    let sim = merged(Protocol::Ratpack, 1, timed(300, 1), timed(120, 2));
    let expected =
        format!("The match is played in rounds: {}. Your choice is overruled.", goal(120, 0));
    assert!(told(&sim, 0).contains(&expected), "{:?}", told(&sim, 0));
    assert!(told(&sim, 1).iter().all(|line| !line.contains("overruled")));

    let sim = merged(Protocol::Ratpack, 1, timed(300, 1), DEN);
    let expected = "The match has no rounds. Your choice is overruled.".to_owned();
    assert!(told(&sim, 0).contains(&expected), "{:?}", told(&sim, 0));
}

#[test]
fn a_joiner_whose_rounds_are_overruled_is_told() {
    let mut sim = Sim::new(1, LinkQuality::LAN);
    sim.gather(1);
    let mut config = sim.config(false);
    config.side.as_mut().unwrap().goal = goal(60, 0);
    sim.start(config);
    sim.run_for(secs(2));
    assert_eq!(told(&sim, 1), ["The match has no rounds. Your choice is overruled."]);
}
