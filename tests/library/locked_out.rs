//! No fault of one player's network keeps another from playing, and nobody waits without a word.

use crate::support::sim::{Firewall, LinkQuality, Sim, millis, secs};
use mazewar::{Command, GameEvent, Phase, Protocol, Search};

fn for_each_seed(story: impl Fn(&mut Sim)) {
    for protocol in [Protocol::Ratpack, Protocol::Mapan] {
        for seed in 0..20 {
            println!("{protocol:?}, seed {seed}");
            let mut sim = Sim::new(seed, LinkQuality::LAN);
            sim.protocol = protocol;
            story(&mut sim);
        }
    }
}

fn plays_with(sim: &Sim, host: usize, other: usize) -> bool {
    sim.hosts[host].phase() == Phase::Playing
        && sim.hosts[host].members().contains(&sim.hosts[other].id())
}

fn names_deaf(sim: &Sim, host: usize, other: usize) -> bool {
    sim.hosts[host].has_named_deaf(&sim.hosts[other])
}

#[test]
fn a_deaf_founder_is_named_and_the_others_play_without_it() {
    for_each_seed(|sim| {
        let deaf = sim.start_rat(false);
        sim.hosts[deaf].firewall = Firewall::DEAF;
        sim.run_for(secs(10));
        assert!(names_deaf(sim, deaf, deaf), "it should know that nothing gets in");

        let first = sim.start_rat(false);
        sim.within(millis(4500), |sim| sim.hosts[first].phase() == Phase::Playing);
        let second = sim.start_rat(false);
        sim.within(millis(4500), |sim| plays_with(sim, second, first));
        sim.within(secs(4), |sim| names_deaf(sim, first, deaf) && names_deaf(sim, second, deaf));

        sim.hosts[deaf].firewall = Firewall::OPEN;
        sim.within(secs(3), Sim::is_one_match);
    });
}

#[test]
fn a_mute_player_disturbs_nobody() {
    for_each_seed(|sim| {
        sim.gather(2);
        let mute = sim.start_rat(false);
        sim.hosts[mute].firewall = Firewall::MUTE;
        sim.within(secs(8), |sim| sim.hosts[mute].phase() == Phase::Playing);
        sim.run_for(secs(20));
        assert!(names_deaf(sim, mute, 0) && names_deaf(sim, mute, 1));
        assert_eq!((sim.hosts[0].members().len(), plays_with(sim, 0, 1)), (2, true));

        sim.hosts[mute].firewall = Firewall::OPEN;
        sim.within(secs(4), Sim::is_one_match);
    });
}

/// For any of three players who cannot hear any other, since before the join or from mid-match.
#[test]
fn a_link_that_works_one_way_parts_only_its_own_pair() {
    for (unheard, deaf) in [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)] {
        for is_from_the_start in [true, false] {
            for_each_seed(|sim| {
                sim.network.cuts.extend(is_from_the_start.then_some((unheard, deaf)));
                for host in 0..3 {
                    sim.start_rat(false);
                    sim.within(secs(8), |sim| sim.hosts[host].phase().is_in_match());
                }
                sim.network.cuts.push((unheard, deaf));
                sim.run_for(secs(16));
                let third = 3 - unheard - deaf;
                assert!([unheard, deaf].iter().all(|&it| plays_with(sim, third, it)));
                assert!([unheard, deaf].iter().all(|&it| plays_with(sim, it, third)));
                assert!(names_deaf(sim, unheard, deaf), "{}", sim.describe());
                assert!(!names_deaf(sim, third, deaf) && !names_deaf(sim, third, unheard));

                sim.network.cuts.clear();
                sim.within(secs(4), Sim::is_one_match);
            });
        }
    }
}

#[test]
fn loss_alone_seldom_gets_anybody_called_deaf() {
    let calls = (0..200).filter(|&seed| {
        let mut sim = Sim::new(seed, LinkQuality::CROWDED_WIFI);
        (0..3).for_each(|_| _ = sim.start_rat(false));
        sim.run_for(secs(30));
        sim.hosts.iter().any(|host| sim.hosts.iter().any(|other| host.has_named_deaf(other)))
    });
    assert!(calls.count() <= 2);
}

#[test]
#[ignore = "slow"]
fn those_who_wait_for_a_full_match_are_seated_in_the_order_of_their_arrival() {
    for (protocol, seeds) in [(Protocol::Ratpack, 0..20), (Protocol::Mapan, 0..1)] {
        for seed in seeds {
            let mut sim = Sim::new(seed, LinkQuality::LAN);
            sim.protocol = protocol;
            let seats = protocol.seats();
            (0..seats).for_each(|_| _ = sim.start_rat(false));
            sim.within(secs(20), Sim::is_one_match);
            for waiter in seats..seats + 4 {
                sim.start_rat(false);
                sim.within(secs(4), |sim| {
                    sim.hosts[waiter].phase() == Phase::Searching(Search::Full)
                });
                sim.run_for(secs(1));
            }
            for leaver in 0..4 {
                sim.press(leaver, Command::Leave);
                sim.run_for(secs(3));
                let is_seated = |nth: usize| sim.hosts[seats + nth].phase().is_in_match();
                let seated: Vec<usize> = (0..4).filter(|&nth| is_seated(nth)).collect();
                assert_eq!(seated, Vec::from_iter(0..=leaver), "{protocol:?}, seed {seed}");
            }
        }
    }
}

#[test]
fn a_leaver_says_whose_answer_it_is_waiting_for() {
    let mut sim = Sim::new(1, LinkQuality::LAN);
    sim.gather(3);
    sim.hosts[2].has_crashed = true;
    sim.press(0, Command::Leave);
    sim.run_for(millis(500));
    let awaited = sim.hosts[0].events.iter().filter_map(|(_, event)| match event {
        GameEvent::Awaited(who) => Some(who.name.as_str()),
        _ => None,
    });
    assert_eq!(Vec::from_iter(awaited), ["rat2"]);
}

/// The filter in a beacon holds nearly half of all ids by then.
#[test]
#[ignore = "slow"]
fn the_deaf_are_named_in_a_crowd_of_64() {
    let mut sim = Sim::new(1, LinkQuality::LAN);
    sim.protocol = Protocol::Mapan;
    (0..64).for_each(|_| _ = sim.start_rat(false));
    sim.network.cuts = (0..12).map(|pair| (2 * pair, 2 * pair + 1)).collect();
    sim.run_for(secs(9));
    let pairs = (0..64).flat_map(|host| (0..64).map(move |other| (host, other)));
    let named: Vec<_> = pairs.filter(|&(host, other)| names_deaf(&sim, host, other)).collect();
    assert_eq!(named, sim.network.cuts);
}
