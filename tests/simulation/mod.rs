//! Random faults against the invariants. With one seed in `MAZEWAR_SEEDS`, a test prints its whole story.

use std::panic::catch_unwind;

use mazewar::Protocol;

use crate::support::sim::chaos::{self, Cast};
use crate::support::sim::seeds;

#[test]
fn random_faults_break_no_invariant_of_ratpack() {
    try_seeds(Cast::Ratpack, "of_ratpack");
}

#[test]
fn random_faults_break_no_invariant_of_mapan() {
    try_seeds(Cast::Mapan, "of_mapan");
}

#[test]
fn random_faults_break_no_invariant_of_sharing_over_ratpack() {
    try_seeds(Cast::Sharing(Protocol::Ratpack), "over_ratpack");
}

#[test]
fn random_faults_break_no_invariant_of_sharing_over_mapan() {
    try_seeds(Cast::Sharing(Protocol::Mapan), "over_mapan");
}

#[test]
fn random_faults_break_no_invariant_of_rough_ratpack() {
    try_seeds(Cast::Rough(Protocol::Ratpack), "rough_ratpack");
}

#[test]
fn random_faults_break_no_invariant_of_rough_mapan() {
    try_seeds(Cast::Rough(Protocol::Mapan), "rough_mapan");
}

#[test]
fn random_faults_break_no_invariant_of_direct_ratpack() {
    try_seeds(Cast::Direct(Protocol::Ratpack), "direct_ratpack");
}

#[test]
fn random_faults_break_no_invariant_of_direct_mapan() {
    try_seeds(Cast::Direct(Protocol::Mapan), "direct_mapan");
}

#[test]
fn random_faults_break_no_invariant_of_full_ratpack() {
    try_seeds(Cast::Full(Protocol::Ratpack), "full_ratpack");
}

#[test]
fn random_faults_break_no_invariant_of_full_mapan() {
    try_seeds(Cast::Full(Protocol::Mapan), "full_mapan");
}

fn try_seeds(cast: Cast, test: &str) {
    // A story with the side channel takes five times as long.
    let seeds = seeds(if matches!(cast, Cast::Ratpack | Cast::Mapan) { 200 } else { 60 });
    let is_replay = seeds.end == seeds.start + 1;
    let (mut failed, mut tags) = (Vec::new(), 0);
    for seed in seeds.clone() {
        match catch_unwind(|| chaos::run(cast, seed, is_replay)) {
            Ok(sim) => tags += sim.hosts.iter().map(|host| host.audit.tags_scored).sum::<usize>(),
            Err(_) => {
                println!(
                    "replay: MAZEWAR_SEEDS={seed} cargo test --test all {test} -- --nocapture"
                );
                failed.push(seed);
            }
        }
    }
    println!("{cast:?}, seeds {seeds:?}: {tags} tags, {} failures", failed.len());
    assert!(failed.is_empty(), "failing seeds: {failed:?}");
    assert!(tags > 0 || is_replay, "nobody fought, so the scores prove nothing");
}

#[test]
fn a_seed_tells_the_same_story_every_time() {
    for cast in Cast::ALL {
        let story = |seed| chaos::run(cast, seed, false).describe();
        assert!(story(7) == story(7) && story(7) != story(8));
    }
}

/// The faults that these found in the node also have tests of their own in `tests/library/`.
#[test]
fn seeds_that_once_failed() {
    for seed in [
        136, 155, 173, 19930, 83967, 97428, 8971, 12490, 19317, 20288, 23322, 26633, 28275, 31039,
        31348, 32277, 33231, 38930, 44255, 45652, 46178, 50394, 53633, 55410, 55921, 57021, 59300,
        61795, 69531, 69557, 70237, 70918,
    ] {
        println!("seed {seed}");
        chaos::run(Cast::Ratpack, seed, false);
    }
    for seed in
        [4568, 8981, 12132, 18568, 25317, 33950, 55686, 56241, 59592, 72210, 75006, 75285, 77822]
    {
        println!("Ma-Pan, seed {seed}");
        chaos::run(Cast::Mapan, seed, false);
    }
    chaos::run(Cast::Sharing(Protocol::Mapan), 3894, false);
    chaos::run(Cast::Rough(Protocol::Mapan), 4093, false);
    for seed in [343, 350, 974, 1007, 1228, 1236, 2917, 3378, 10799, 17226] {
        println!("rough, seed {seed}");
        chaos::run(Cast::Rough(Protocol::Ratpack), seed, false);
    }
    for seed in [124, 139, 207, 2796, 6169, 7516, 13054, 13692, 27594, 43885, 46191] {
        println!("full Ma-Pan, seed {seed}");
        chaos::run(Cast::Full(Protocol::Mapan), seed, false);
    }
    for seed in [172, 1199, 1442, 1496, 7325, 8158, 10504, 14980, 19093, 26889, 28245, 50171, 60035]
    {
        println!("full, seed {seed}");
        chaos::run(Cast::Full(Protocol::Ratpack), seed, false);
    }
}
