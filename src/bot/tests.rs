//! How bots play.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::UNIX_EPOCH;

use super::arena::Arena;
use super::ladder::{self, STAGES, Stage};
use super::{Skill, setup};
use crate::game::Maze;
use crate::node::NodeConfig;
use crate::protocol::Phase;
use crate::protocol::side::SideConfig;
use crate::rules::Mode;

#[track_caller]
fn assert_of_100_seeds(at_least: usize, what: &str, holds: impl Fn(u64) -> bool) {
    let count = (0..100).filter(|&seed| holds(seed)).count();
    println!("{what}: {count} of 100");
    assert!(count >= at_least, "{what}: only {count} of 100");
}

fn wins_duel(seed: u64, stronger: Skill, weaker: Skill) -> bool {
    let mut arena = Arena::of_bots(seed, &[weaker, stronger]);
    arena.run_until(180, |_| false);
    arena.seats[1].0.snapshot().score > arena.seats[0].0.snapshot().score
}

#[test]
fn three_default_bots_tag_somebody_within_30_seconds() {
    assert_of_100_seeds(95, "a tag within 30 s", |seed| {
        Arena::of_bots(seed, &[Skill::default(); 3]).run_until(30, |arena| arena.tags > 0)
    });
}

#[test]
fn offline_brings_a_rat_into_sight_at_once_and_a_shot_at_an_idle_player_soon() {
    assert_of_100_seeds(95, "a rat in sight within 10 s", |seed| {
        let sees_a_rat =
            |arena: &Arena| arena.seats[0].0.snapshot().rivals.iter().any(|it| it.pose.is_some());
        Arena::offline(seed, 3).run_until(10, sees_a_rat)
    });
    assert_of_100_seeds(80, "an idle player tagged within 30 s", |seed| {
        Arena::offline(seed, 3).run_until(30, |arena| arena.seats[0].0.snapshot().score < 0)
    });
}

#[test]
fn four_bots_fight_in_every_built_in_maze() {
    for (name, _) in Maze::catalogue() {
        let side = SideConfig::new(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 1), UNIX_EPOCH);
        let side = Some(SideConfig { maze: Maze::built_in(name).map(Into::into), ..side });
        let tags_in_two_minutes = |seed: u64| {
            let mut arena = Arena::new();
            for number in 0..4 {
                let config = NodeConfig::new(&format!("{number} (bot)"), seed);
                arena.add(&NodeConfig { side: side.clone(), ..config }, Some(Skill::default()));
            }
            arena.run_until(120, |_| false);
            assert!(arena.seats.iter().all(|(node, _)| node.snapshot().maze.name() == name));
            // Each of the four reports every tag.
            arena.tags / 4
        };
        let tags: usize = (0..5).map(tags_in_two_minutes).sum();
        println!("{name}: {tags} tags in ten minutes");
        assert!(tags >= 10, "{name}");
    }
}

#[test]
fn normal_beats_easy() {
    assert_of_100_seeds(80, "normal beats easy", |seed| {
        wins_duel(seed, Skill::Normal, Skill::Easy)
    });
}

#[test]
fn hard_beats_normal() {
    assert_of_100_seeds(80, "hard beats normal", |seed| {
        wins_duel(seed, Skill::Hard, Skill::Normal)
    });
}

#[test]
fn exactly_one_bot_gives_its_seat_to_a_person_even_one_whose_client_is_strict() {
    for strict in [false, true] {
        let mut arena = Arena::offline(1, 7);
        assert_eq!(arena.playing(), [true; 8]);
        arena.add(&NodeConfig { strict, ..NodeConfig::new("Bob", 2) }, None);
        arena.run_until(10, |_| false);
        let playing = arena.playing();
        assert!(
            playing[0] && playing[8] && playing.iter().filter(|&&it| it).count() == 8,
            "{playing:?}"
        );
    }
}

#[test]
fn a_bot_that_finds_the_match_full_goes_home_and_unseats_nobody() {
    let mut arena = Arena::offline(1, 8);
    arena.run_until(10, |_| false);
    assert_eq!(arena.playing()[..8], [true; 8]);
    assert!(matches!(arena.seats[8].0.phase(), Phase::Over(_)));
}

/// In per cent of its games, with a bot of each skill by turns in the player's seat.
fn clear_rate(stage: Stage) -> u64 {
    const GAMES: u64 = 60;
    let side = SideConfig::new(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 1), UNIX_EPOCH);
    let maze = Maze::built_in(stage.maze).map(Into::into);
    let side = Some(SideConfig { maze, mode: stage.mode, goal: ladder::GOAL, ..side });
    let is_cleared = |&seed: &u64| {
        let mut arena = Arena::new();
        let stand_in = [Skill::Easy, Skill::Normal, Skill::Hard][seed as usize % 3];
        let alice = NodeConfig { side: side.clone(), ..NodeConfig::new("Alice", seed) };
        arena.add(&alice, Some(stand_in));
        for number in 1..=stage.bots.into() {
            let seen = arena.seats[0].0.snapshot();
            let config = setup::recruit(1000 * seed + number, &seen, &[], side.clone());
            arena.add(&config, Some(stage.skill));
        }
        arena.run_until(61, |_| false);
        ladder::margin(&arena.seats[0].0.snapshot()) > 0
    };
    100 * (0..GAMES).filter(is_cleared).count() as u64 / GAMES
}

#[test]
fn the_ladder_starts_easy_and_ends_hard() {
    let [first, middle, last] = [0, 5, 8].map(|nth| clear_rate(STAGES[nth]));
    assert!(first > 60 && first > middle && middle > last, "{first}, {middle}, {last}");
}

#[test]
#[ignore = "it takes over a minute"]
fn each_stage_of_the_ladder_is_harder_than_the_one_before() {
    let rates = STAGES.map(clear_rate);
    println!("cleared, in per cent: {rates:?}");
    assert!(rates.is_sorted_by(|easier, harder| easier > harder), "{rates:?}");
}

#[test]
fn a_bot_spends_most_of_its_time_on_the_cheese() {
    let side = SideConfig::new(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 1), UNIX_EPOCH);
    let side = Some(SideConfig { mode: Mode::Cheese, ..side });
    assert_of_100_seeds(90, "30 points from the cheese in a minute", |seed| {
        let mut arena = Arena::new();
        let config = NodeConfig { side: side.clone(), ..NodeConfig::new("Solo (bot)", seed) };
        arena.add(&config, Some(Skill::Normal));
        arena.run_until(60, |it| it.seats[0].0.snapshot().score >= 30)
    });
}
