//! The table of faults in `docs/internals/recovery.md`, in the simulator. With `--nocapture` each prints the
//! slowest of its seeds.

use std::time::Duration;

use crate::support::rig::corridor;
use crate::support::sim::{LinkQuality, Nap, Sim, secs, seeds};
use mazewar::ratpack::{Body, Message, Sequence};
use mazewar::{Command, Direction::North, Phase, PlayerId, Search};

const FORGIVING: bool = false;
const STRICT: bool = true;

fn for_each_seed(story: impl Fn(&mut Sim) -> Duration) {
    let slowest =
        seeds(100).map(|seed| story(&mut Sim::new(seed, LinkQuality::LAN))).max().unwrap();
    println!("{}: {slowest:.1?}", std::thread::current().name().unwrap());
}

/// Starts a match in which everybody has fired once, and so has a score to lose.
fn gather(sim: &mut Sim, strictness: &[bool]) {
    for &strict in strictness {
        sim.start_rat(strict);
        sim.within(secs(8), Sim::is_one_match);
        sim.press(sim.hosts.len() - 1, Command::Fire);
        sim.run_for(secs(7));
    }
}

/// Applies `fault`, and gives the time until one match holds everybody again with the old scores.
fn mended(sim: &mut Sim, limit: u64, fault: impl Fn(&mut Sim)) -> Duration {
    let scores = |sim: &Sim| sim.living().map(|host| host.snapshot().score).collect::<Vec<_>>();
    let before = scores(sim);
    fault(sim);
    let took = sim.within(secs(limit), Sim::is_one_match);
    sim.run_for(secs(12));
    assert!(sim.is_one_match(), "{}", sim.describe());
    assert_eq!(scores(sim), before, "{}", sim.describe());
    took
}

fn nap(sim: &mut Sim, index: usize, nap: Nap) {
    sim.sleep(index, nap);
    sim.run_for(secs(12));
    sim.wake(index);
}

fn split(sim: &mut Sim, islands: &[usize]) {
    sim.network.islands = islands.to_vec();
    sim.run_for(secs(12));
    assert!(!sim.is_one_match());
    sim.network.islands.clear();
}

fn everyone_in(sim: &mut Sim, limit: u64) -> Duration {
    let took = sim.within(secs(limit), Sim::is_one_match);
    assert_eq!(sim.living().count(), sim.hosts.len(), "{}", sim.describe());
    took
}

#[test]
fn two_start_2_seconds_apart_even_if_one_is_strict() {
    for pair in [[FORGIVING, FORGIVING], [FORGIVING, STRICT], [STRICT, FORGIVING]] {
        for_each_seed(|sim| {
            sim.start_rat(pair[0]);
            sim.run_for(secs(2));
            sim.start_rat(pair[1]);
            everyone_in(sim, 10)
        });
    }
}

#[test]
fn two_start_2_seconds_apart_with_the_same_seed_and_name() {
    for_each_seed(|sim| {
        let config = sim.config(FORGIVING);
        sim.start(config.clone());
        sim.run_for(secs(2));
        sim.start(config);
        everyone_in(sim, 10)
    });
}

#[test]
fn eight_start_together() {
    for_each_seed(|sim| {
        (0..8).for_each(|_| _ = sim.start_rat(FORGIVING));
        everyone_in(sim, 15)
    });
}

#[test]
fn a_laptop_sleeps_12_seconds_and_no_strict_player_pays_for_it() {
    for (players, sleeper) in
        [([FORGIVING; 3], 0), ([FORGIVING, STRICT, STRICT], 0), ([FORGIVING, FORGIVING, STRICT], 2)]
    {
        for kind in [Nap::Suspended, Nap::Stopped] {
            for_each_seed(|sim| {
                gather(sim, &players);
                mended(sim, 10, |sim| nap(sim, sleeper, kind))
            });
        }
    }
}

#[test]
fn the_network_is_down_for_12_seconds() {
    for players in [[FORGIVING; 4], [STRICT, FORGIVING, FORGIVING, FORGIVING]] {
        for_each_seed(|sim| {
            gather(sim, &players);
            mended(sim, 15, |sim| split(sim, &[0, 1, 2, 3]))
        });
    }
}

#[test]
fn the_network_splits_in_two() {
    for players in [[FORGIVING; 4], [STRICT, STRICT, FORGIVING, FORGIVING]] {
        for_each_seed(|sim| {
            gather(sim, &players);
            mended(sim, 15, |sim| split(sim, &[0, 0, 1, 1]))
        });
    }
}

#[test]
fn two_matches_that_never_met_become_one_and_keep_their_strict_players() {
    for players in [[FORGIVING; 4], [STRICT, STRICT, FORGIVING, FORGIVING]] {
        for_each_seed(|sim| {
            sim.network.islands = vec![0, 0, 1, 1];
            for strict in players {
                sim.start_rat(strict);
                sim.run_for(Duration::from_millis(7300));
            }
            sim.network.islands.clear();
            everyone_in(sim, 15)
        });
    }
}

#[test]
#[ignore = "slow"]
fn two_matches_of_six_become_one_of_eight_and_a_queue() {
    for_each_seed(|sim| {
        sim.network.islands = (0..12).map(|index| index % 2).collect();
        (0..12).for_each(|_| _ = sim.start_rat(FORGIVING));
        sim.run_for(secs(15));
        sim.network.islands.clear();
        everyone_in(sim, 20)
    });
}

#[test]
fn a_player_crashes_and_restarts_at_once() {
    for_each_seed(|sim| {
        gather(sim, &[FORGIVING, STRICT, FORGIVING]);
        sim.hosts[2].has_crashed = true;
        sim.start(sim.hosts[2].config.clone());
        sim.within(secs(15), Sim::is_one_match)
    });
}

#[test]
fn five_join_through_30_percent_loss() {
    for_each_seed(|sim| {
        gather(sim, &[FORGIVING]);
        sim.network.quality = LinkQuality::LOSSY;
        (0..5).for_each(|_| _ = sim.start_rat(FORGIVING));
        everyone_in(sim, 25)
    });
}

#[test]
fn a_stop_from_a_stranger_changes_nothing() {
    for_each_seed(|sim| {
        gather(sim, &[FORGIVING; 2]);
        let before = sim.hosts[0].audit.upheavals;
        let destination = sim.hosts[0].snapshot().me.id;
        let stop = Message {
            source: PlayerId(99),
            destination,
            sequence: Sequence(1),
            body: Body::ForceStopGame,
        };
        let took = mended(sim, 0, |sim| sim.inject(stop));
        assert_eq!(sim.hosts[0].audit.upheavals, before);
        took
    });
}

#[test]
fn two_rats_in_one_cell_part_even_if_the_other_never_moves() {
    for other in [FORGIVING, STRICT] {
        for_each_seed(|sim| {
            for (strict, x) in [(FORGIVING, 5), (other, 7)] {
                let mut config = sim.config(strict);
                config.spawn = Some(corridor(x, North));
                sim.start(config);
                sim.run_for(secs(9));
            }
            sim.press(0, Command::Forward);
            sim.press(1, Command::Back);
            let are_apart =
                |sim: &Sim| sim.hosts[0].snapshot().pose.cell != sim.hosts[1].snapshot().pose.cell;
            assert!(!are_apart(sim));
            sim.within(secs(3), are_apart)
        });
    }
}

#[test]
fn a_ninth_player_waits_and_takes_the_next_free_seat() {
    for_each_seed(|sim| {
        (0..8).for_each(|_| _ = sim.start_rat(FORGIVING));
        everyone_in(sim, 15);
        let ninth = sim.start_rat(FORGIVING);
        sim.run_for(secs(20));
        assert_eq!(sim.hosts[ninth].phase(), Phase::Searching(Search::Full));
        sim.press(3, Command::Leave);
        sim.within(secs(3), |sim| sim.hosts[ninth].phase() == Phase::Playing && sim.is_one_match())
    });
}

#[test]
fn a_sleeper_whose_seat_was_taken_queues_with_its_score_and_unseats_nobody() {
    for_each_seed(|sim| {
        (0..8).for_each(|_| _ = sim.start_rat(FORGIVING));
        everyone_in(sim, 15);
        sim.press(0, Command::Fire);
        sim.run_for(secs(7));
        sim.start_rat(FORGIVING);
        let took = mended(sim, 10, |sim| nap(sim, 0, Nap::Suspended));
        assert_eq!(sim.hosts[0].phase(), Phase::Searching(Search::Full));
        took
    });
}
