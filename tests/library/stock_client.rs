//! Nothing that we send ends the game of a stock client for which there is a seat.

use std::time::Duration;

use crate::support::sim::sharing::home_made;
use crate::support::sim::{Firewall, LinkQuality, Nap, STOCK, Sim, secs, seeds};
use mazewar::{Command, Direction, Phase, Pose, Search};

/// Whatever the story, the stock client must be alive a minute later, with every seat that it had.
fn for_each_seed(story: impl Fn(&mut Sim)) {
    for seed in seeds(20) {
        let mut sim = Sim::new(seed, LinkQuality::LAN);
        story(&mut sim);
        sim.run_for(secs(60));
        let stock = sim.stock();
        assert!(stock.is_playing() && stock.leaks.is_empty(), "seed {seed}:\n{}", sim.describe());
    }
}

fn gather_with_stock(sim: &mut Sim, ours: usize) {
    sim.start_stock();
    sim.run_for(secs(15));
    sim.gather(ours);
}

fn knows(sim: &Sim, host: usize, other: usize) -> bool {
    let id = if other == STOCK { sim.stock().id } else { sim.hosts[other].snapshot().me.id };
    sim.hosts[host].phase() == Phase::Playing && sim.hosts[host].members().contains(&id)
}

#[test]
fn when_one_member_never_answers_we_play_with_those_who_did() {
    for_each_seed(|sim| {
        gather_with_stock(sim, 1);
        sim.network.cuts.push((1, 0));
        let late = sim.start_rat(false);
        sim.within(secs(5), |sim| knows(sim, late, STOCK));
    });
}

#[test]
fn we_crash_and_restart_as_a_new_player_ten_times() {
    for_each_seed(|sim| {
        gather_with_stock(sim, 1);
        for life in 0..10 {
            sim.hosts[life].has_crashed = true;
            let next = sim.start_rat(false);
            sim.within(secs(5), |sim| knows(sim, next, STOCK));
            sim.run_for(secs(1));
        }
    });
}

#[test]
fn we_crash_and_resume_ten_times() {
    for_each_seed(|sim| {
        gather_with_stock(sim, 1);
        for life in 0..10 {
            sim.restart(life);
            sim.within(secs(2), Sim::is_one_match);
        }
    });
}

#[test]
fn it_joins_while_a_crashed_player_is_still_counted() {
    for_each_seed(|sim| {
        sim.gather(3);
        sim.hosts[2].has_crashed = true;
        sim.start_stock();
        sim.within(secs(8), |sim| knows(sim, 0, STOCK) && knows(sim, 1, STOCK));
    });
}

#[test]
fn it_takes_the_seat_of_a_crashed_player_in_a_full_match() {
    for_each_seed(|sim| {
        sim.gather(8);
        sim.hosts[2].has_crashed = true;
        sim.run_for(secs(3));
        sim.start_stock();
        sim.within(secs(20), Sim::is_one_match);
    });
}

#[test]
fn it_joins_although_it_cannot_hear_one_of_us() {
    for_each_seed(|sim| {
        sim.gather(2);
        sim.network.cuts.push((1, STOCK));
        sim.start_stock();
        sim.within(secs(8), |sim| knows(sim, 0, STOCK));
    });
}

#[test]
fn it_joins_behind_a_joiner_that_crashed_at_the_door() {
    for_each_seed(|sim| {
        sim.gather(2);
        let ghost = sim.start_rat(false);
        sim.hosts[ghost].has_crashed = true;
        sim.run_for(Duration::from_millis(10));
        sim.start_stock();
        sim.within(secs(10), Sim::is_one_match);
    });
}

#[test]
fn it_is_back_in_the_match_when_one_of_ours_joined_while_it_slept() {
    for nap in [Nap::Stopped, Nap::Suspended] {
        for_each_seed(|sim| {
            gather_with_stock(sim, 1);
            sim.sleep(STOCK, nap);
            sim.run_for(secs(2));
            sim.start_rat(false);
            sim.run_for(secs(11));
            sim.wake(STOCK);
            sim.within(secs(3), Sim::is_one_match);
        });
    }
}

#[test]
fn it_outlives_a_player_who_cannot_hear_and_starts_again_and_again() {
    for_each_seed(|sim| {
        gather_with_stock(sim, 0);
        for _ in 0..10 {
            let deaf = sim.start_rat(false);
            sim.hosts[deaf].firewall = Firewall::DEAF;
            sim.run_for(secs(9));
            sim.press(deaf, Command::Leave);
            sim.run_for(secs(1));
        }
    });
}

/// A player who has chosen a large maze, and stands beyond the classic board in it.
fn start_far_away(sim: &mut Sim) -> usize {
    let mut config = sim.config(false);
    config.side.as_mut().unwrap().maze = Some(home_made("den"));
    config.spawn = Some(Pose::new(36, 5, Direction::North));
    sim.start(config)
}

#[test]
fn it_outlives_a_player_who_cannot_hear_and_has_chosen_a_large_maze() {
    for_each_seed(|sim| {
        gather_with_stock(sim, 0);
        let deaf = start_far_away(sim);
        sim.hosts[deaf].firewall = Firewall::DEAF;
    });
}

#[test]
fn it_is_back_after_a_sleep_in_which_we_returned_to_a_large_maze() {
    for nap in [Nap::Stopped, Nap::Suspended] {
        for_each_seed(|sim| {
            start_far_away(sim);
            sim.run_for(secs(8));
            sim.start_stock();
            sim.within(secs(8), Sim::is_one_match);
            sim.run_for(secs(2));
            sim.sleep(STOCK, nap);
            sim.within(secs(30), |sim| sim.hosts[0].snapshot().maze.name() == "den");
            sim.run_for(secs(5));
            sim.wake(STOCK);
            sim.within(secs(4), Sim::is_one_match);
        });
    }
}

#[test]
fn it_keeps_its_seats_when_we_quit_at_its_door() {
    for wait in [Duration::from_millis(10), secs(1)] {
        for_each_seed(|sim| {
            gather_with_stock(sim, 1);
            // The first wait is for its side channel, and the second for a player who has crashed.
            sim.hosts[0].has_crashed = wait == secs(1);
            let quitter = sim.start_rat(false);
            sim.run_for(wait);
            sim.press(quitter, Command::Leave);
        });
    }
}

#[test]
fn it_keeps_its_seats_when_it_wakes_and_accepts_one_who_is_leaving() {
    for_each_seed(|sim| {
        gather_with_stock(sim, 1);
        sim.sleep(STOCK, Nap::Stopped);
        let quitter = sim.start_rat(false);
        sim.run_for(Duration::from_millis(10));
        sim.network.cuts.push((quitter, STOCK));
        sim.within(secs(5), |sim| knows(sim, quitter, 0));
        // Its goodbye gets no answer, so it is still there when the acceptance comes.
        sim.network.cuts.push((0, quitter));
        sim.press(quitter, Command::Leave);
        sim.run_for(secs(1));
        sim.heal();
        sim.wake(STOCK);
    });
}

#[test]
fn it_keeps_its_seats_when_it_alone_has_room_for_a_ninth_player() {
    for_each_seed(|sim| {
        gather_with_stock(sim, 7);
        sim.network.cuts.push((0, STOCK));
        sim.run_for(secs(12));
        let ninth = sim.start_rat(false);
        sim.run_for(secs(30));
        assert_eq!(sim.hosts[ninth].phase(), Phase::Searching(Search::Full));
    });
}

#[test]
fn it_keeps_its_place_when_its_match_meets_a_full_one() {
    for_each_seed(|sim| {
        sim.network.islands = vec![1; 8];
        sim.gather(8);
        gather_with_stock(sim, 0);
        sim.network.islands.clear();
        sim.within(secs(20), Sim::is_one_match);
    });
}
