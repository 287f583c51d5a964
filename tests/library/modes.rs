//! Teams, the cheese, votes and changes of maze between real nodes in the simulator.

use std::sync::Arc;

use crate::support::capture::{Run, pcap};
use crate::support::sim::modes::{are_teams_even, is_agreed};
use crate::support::sim::sharing::{goal, home_made};
use crate::support::sim::{Host, LinkQuality, Sim, millis, secs};
use mazewar::internals::{Proposal, ballot};
use mazewar::{Command, Direction, Goal, Maze, Mode, Pose, Protocol, Team};
use serde_json::json;

/// In the long corridor, each looking at the back of the next.
fn join(sim: &mut Sim, mode: Mode, goal: Goal) {
    let mut config = sim.config(false);
    let side = config.side.as_mut().unwrap();
    (side.mode, side.goal) = (mode, goal);
    config.spawn = Some(Pose::new(4 + 2 * sim.hosts.len() as u16, 6, Direction::North));
    if sim.start(config) == 0 {
        sim.press(0, Command::Found);
    }
    sim.within(secs(25), |sim| sim.is_one_match() && is_agreed(sim));
}

pub fn founded(seed: u64, protocol: Protocol, mode: Mode, goal: Goal, players: usize) -> Sim {
    let mut sim = Sim::new(seed, LinkQuality::LAN);
    (sim.protocol, sim.captured) = (protocol, Some(Vec::new()));
    join(&mut sim, mode, goal);
    (1..players).for_each(|_| join(&mut sim, Mode::Classic, Goal::default()));
    sim
}

fn to(maze: Arc<Maze>) -> Proposal {
    Proposal { maze: Some(maze), ..Proposal::default() }
}

fn all_play(name: &str, mode: Mode) -> impl Fn(&Sim) -> bool {
    let is_right = move |it: &Host| (it.snapshot().maze.name(), it.snapshot().mode) == (name, mode);
    move |sim| sim.is_one_match() && sim.living().all(is_right)
}

fn was_told(host: &Host, words: &str) -> bool {
    host.news.iter().any(|(_, event)| event.to_string().contains(words))
}

fn scores(sim: &Sim) -> Vec<i32> {
    sim.living().map(|it| it.snapshot().score).collect()
}

fn teams(sim: &Sim) -> Vec<Team> {
    sim.living().map(|it| it.snapshot().team.unwrap()).collect()
}

fn walk_to_cheese(sim: &mut Sim, index: usize) {
    for _ in 0..250 {
        let seen = sim.hosts[index].snapshot();
        let mut path = vec![seen.cheese.unwrap()];
        let mut next = 0;
        while !path.contains(&seen.pose.cell) {
            let around = Direction::ALL.map(|way| path[next].step(way));
            let new = around.into_iter().filter(|it| seen.maze.is_open(*it) && !path.contains(it));
            path.extend(new.collect::<Vec<_>>());
            next += 1;
        }
        let Some(nearer) = next.checked_sub(1).map(|it| path[it]) else { return };
        let is_ahead = seen.pose.cell.step(seen.pose.facing) == nearer;
        sim.press(
            index,
            if is_ahead { Command::Forward } else { Command::Turn(mazewar::Side::Left) },
        );
        sim.run_for(millis(100));
    }
    panic!("it never got there");
}

#[test]
fn all_see_three_seconds_counted_down_and_then_the_new_maze_also_through_loss() {
    for seed in 0..40 {
        let protocol = [Protocol::Ratpack, Protocol::Mapan][seed as usize % 2];
        let mut sim = founded(seed, protocol, Mode::Classic, Goal::default(), 3);
        sim.network.quality = LinkQuality::LOSSY;
        sim.propose(0, Proposal { mode: Some(Mode::Cheese), ..to(home_made("den")) });
        sim.run_for(millis(2900));
        assert!(all_play("classic", Mode::Classic)(&sim), "seed {seed}");
        assert!(sim.living().all(|it| was_told(it, "Next: den, cheese, endless.")), "seed {seed}");
        sim.within(secs(4), all_play("den", Mode::Cheese));
    }
}

#[test]
fn only_the_longest_seated_decides_and_the_next_takes_over() {
    let mut sim = founded(1, Protocol::Ratpack, Mode::Classic, Goal::default(), 3);
    sim.propose(1, to(home_made("den")));
    sim.run_for(secs(5));
    assert!(all_play("classic", Mode::Classic)(&sim));
    assert!(was_told(&sim.hosts[1], "rat0 has been here longest"));

    sim.press(0, Command::Leave);
    sim.run_for(secs(2));
    sim.propose(1, to(home_made("den")));
    sim.within(secs(4), all_play("den", Mode::Classic));
}

#[test]
fn halves_that_each_change_the_match_end_in_one_and_a_joiner_gets_that() {
    for seed in 0..20 {
        let mut sim = founded(seed, Protocol::Ratpack, Mode::Classic, Goal::default(), 4);
        sim.network.islands = vec![0, 0, 1, 1];
        sim.run_for(secs(15));
        for (index, name) in [(0, "west"), (2, "east"), (2, "far east")] {
            sim.propose(index, Proposal { mode: Some(Mode::Teams), ..to(home_made(name)) });
            sim.run_for(secs(4));
        }
        sim.heal();
        sim.within(secs(25), all_play("far east", Mode::Teams));
        join(&mut sim, Mode::Cheese, Goal::default());
        sim.within(secs(5), |sim| all_play("far east", Mode::Teams)(sim) && are_teams_even(sim));
    }
}

#[test]
fn the_maze_with_the_most_votes_is_next_and_without_votes_it_stays() {
    let mut sim = founded(1, Protocol::Ratpack, Mode::Classic, goal(10, 0), 3);
    let round = |sim: &Sim| sim.hosts[0].snapshot().round.map(|it| (it.number, it.is_over));
    sim.within(secs(25), |sim| round(sim) == Some((2, false)));
    assert!(all_play("classic", Mode::Classic)(&sim));

    sim.within(secs(11), |sim| round(sim) == Some((2, true)));
    sim.run_for(secs(1));
    for (index, choice) in [(0, 0), (1, 2), (2, 2)] {
        sim.press(index, Command::Vote(choice));
    }
    sim.run_for(secs(1));
    let (choices, votes) = ballot(&sim.hosts[0].snapshot()).unwrap();
    assert_eq!(votes, [1, 0, 2]);
    sim.within(secs(7), |sim| round(sim) == Some((3, false)));
    assert!(all_play(choices[2].as_str(), Mode::Classic)(&sim));
}

#[test]
fn a_missile_passes_a_team_mate_and_tags_the_enemy_behind() {
    for protocol in [Protocol::Ratpack, Protocol::Mapan] {
        let mut sim = founded(1, protocol, Mode::Teams, Goal::default(), 4);
        assert_eq!(teams(&sim), [Team::Red, Team::Blue, Team::Red, Team::Blue]);
        // The first takes the second out of the way, and then has its mate ahead.
        for expected in [[10, -5, 0, 0], [20, -5, 0, -5]] {
            sim.press(0, Command::Fire);
            sim.run_for(secs(3));
            assert_eq!(scores(&sim), expected, "{protocol:?}");
        }
    }
}

#[test]
fn teams_are_evened_at_once_in_an_endless_match_and_else_for_the_next_round() {
    for (goal, is_even_soon) in [(goal(0, 0), true), (goal(40, 0), false)] {
        let mut sim = founded(1, Protocol::Ratpack, Mode::Teams, goal, 4);
        sim.run_for(secs(10));
        [1, 3].into_iter().for_each(|index| sim.press(index, Command::Leave));
        sim.run_for(secs(5));
        assert_eq!(are_teams_even(&sim), is_even_soon);
        sim.within(secs(40), |sim| are_teams_even(sim) && is_agreed(sim));
    }
}

#[test]
fn the_cheese_pays_a_point_a_second_moves_each_30_seconds_and_satisfies_the_referee() {
    for protocol in [Protocol::Ratpack, Protocol::Mapan] {
        let mut sim = founded(3, protocol, Mode::Cheese, Goal::default(), 1);
        let first = sim.hosts[0].snapshot().cheese;
        walk_to_cheese(&mut sim, 0);
        sim.run_for(millis(5500));
        assert_eq!(scores(&sim), [5]);
        join(&mut sim, Mode::Classic, Goal::default());
        sim.run_for(millis(29_900) - sim.now());
        assert!(sim.living().all(|it| it.snapshot().cheese == first));
        sim.run_for(millis(200));
        assert!(is_agreed(&sim) && sim.hosts[0].snapshot().cheese != first);
        let earned = scores(&sim);
        sim.run_for(secs(5));
        assert_eq!(scores(&sim), earned);

        let file = pcap(sim.captured.as_ref().unwrap());
        let report = Run::on(&["inspect", "--report", "--json"], &file).lines().remove(0);
        assert_eq!(report["departures"], json!([]));
    }
}

#[test]
fn a_change_of_rounds_during_a_fallback_keeps_the_maze_and_the_mode() {
    let mut sim = founded(1, Protocol::Ratpack, Mode::Cheese, Goal::default(), 2);
    sim.propose(0, to(Maze::built_in("arena").unwrap().into()));
    sim.within(secs(4), all_play("arena", Mode::Cheese));
    let guest = sim.start_rat(true);
    sim.within(secs(10), all_play("classic", Mode::Classic));
    sim.propose(0, Proposal { goal: Some(goal(300, 0)), ..Proposal::default() });
    sim.run_for(secs(4));
    sim.press(guest, Command::Leave);
    sim.within(secs(15), all_play("arena", Mode::Cheese));
    assert_eq!(sim.hosts[1].snapshot().round.unwrap().goal, goal(300, 0));
}

#[test]
fn a_plain_or_an_old_player_brings_the_classic_rules_back_until_it_leaves() {
    for is_old in [false, true] {
        let mut sim = founded(1, Protocol::Ratpack, Mode::Teams, Goal::default(), 2);
        let guest = sim.start_rat(!is_old);
        sim.hosts[guest].has_old_beacons = is_old;
        sim.run_for(secs(10));
        for host in &sim.hosts[..guest] {
            assert_eq!((host.snapshot().mode, host.snapshot().team), (Mode::Classic, None));
            assert!(was_told(
                host,
                "The rules are classic, since a player's client lacks this mode."
            ));
        }
        sim.press(guest, Command::Leave);
        sim.within(secs(15), all_play("classic", Mode::Teams));
    }
}

#[test]
fn a_goal_outlives_a_mode_that_cannot_play_by_it_and_the_leader_who_chose_it() {
    for chosen in [goal(0, 50), goal(120, 50), goal(0, 0)] {
        let mut sim = founded(1, Protocol::Ratpack, Mode::Classic, chosen, 1);
        sim.propose(0, Proposal { mode: Some(Mode::Survival), ..Proposal::default() });
        sim.run_for(secs(4));
        join(&mut sim, Mode::Classic, Goal::default());
        let played =
            |sim: &Sim| sim.hosts[1].snapshot().round.map(|round| round.goal).unwrap_or_default();
        assert_eq!(played(&sim), goal(chosen.seconds.map_or(180, Into::into), 0));

        sim.press(0, Command::Leave);
        sim.run_for(secs(1));
        sim.propose(1, Proposal { mode: Some(Mode::Classic), ..Proposal::default() });
        sim.run_for(secs(4));
        assert_eq!(played(&sim), chosen);
    }
}
