//! Every screen shows a rat in the same colour, and no two rats share one.

use std::collections::HashSet;

use mazewar::internals::{Onlooker, colours};
use mazewar::{Command, PlayerId, Protocol};

use crate::support::sim::{LinkQuality, Sim, VENUE, secs};

/// The colours that all the players show, and also an onlooker who has only just begun to listen.
fn agreed_colours(sim: &mut Sim, seed: u64) -> Vec<(PlayerId, [u8; 3])> {
    sim.within(secs(60), Sim::is_one_match);
    sim.run_for(secs(6));
    let mut onlooker = Onlooker::new(sim.instant(), VENUE);
    sim.captured = Some(Vec::new());
    sim.run_for(secs(2));
    let now = sim.instant();
    for sent in sim.captured.take().unwrap() {
        onlooker.hear(now, sent.from, sent.to, &sent.bytes);
    }
    let first = sim.living().next().unwrap().id();
    let watched = colours(now, onlooker.through_eyes_of(now, first).unwrap());
    for host in sim.living() {
        assert_eq!(colours(now, host.snapshot()), watched, "seed {seed}");
    }
    let different = HashSet::<_>::from_iter(watched.iter().map(|(_, colour)| colour));
    assert_eq!(different.len(), watched.len(), "seed {seed}");
    watched
}

#[test]
fn players_who_arrive_at_once_agree_on_colours_and_keep_them_as_others_come_and_go() {
    for seed in 0..12 {
        let mut sim = Sim::new(seed, [LinkQuality::LAN, LinkQuality::FAR][seed as usize % 2]);
        sim.protocol = [Protocol::Ratpack, Protocol::Mapan][seed as usize / 2 % 2];
        for _ in 0..6 {
            sim.start_rat(false);
        }
        let before = agreed_colours(&mut sim, seed);

        sim.press(0, Command::Leave);
        sim.press(3, Command::Leave);
        sim.run_for(secs(10));
        sim.start_rat(false);
        let after = agreed_colours(&mut sim, seed);
        assert_eq!(after.iter().filter(|entry| before.contains(entry)).count(), 4, "seed {seed}");
    }
}

#[test]
fn players_of_older_releases_and_other_clients_get_colours_that_everybody_agrees_on() {
    for seed in 0..12 {
        let mut sim = Sim::new(seed, LinkQuality::LAN);
        for arrival in 0..5 {
            let mut config = sim.config(false);
            if arrival == 1 {
                config.side = None;
            }
            let before = sim.hosts.first().map(|host| colours(sim.instant(), host.snapshot()));
            let index = sim.start(config);
            sim.hosts[index].has_old_beacons = arrival == 3;
            sim.within(secs(8), Sim::is_one_match);
            sim.run_for(secs(5));
            let after = colours(sim.instant(), sim.hosts[0].snapshot());
            if let (Some(before), 2 | 4) = (before, arrival) {
                assert!(before.iter().all(|entry| after.contains(entry)), "seed {seed}");
            }
        }
        let [first, second, third] =
            [0, 2, 4].map(|index| colours(sim.instant(), sim.hosts[index].snapshot()));
        assert!(first == second && second == third, "seed {seed}");
        assert_eq!(HashSet::<_>::from_iter(first.iter().map(|(_, colour)| colour)).len(), 5);
    }
}
