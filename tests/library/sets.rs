//! Sets of three won rounds, between real nodes in the simulator.

use std::time::Duration;

use mazewar::internals::{Proposal, put_on_screen, rounds_won};
use mazewar::{Command, Maze, Mode, Protocol, SideEvent};

use crate::support::sim::sharing::goal;
use crate::support::sim::{Host, LinkQuality, Sim, millis, secs};

/// Two players in `classic`, with rounds of 20 s.
fn in_both_protocols(is_on_screen: bool, story: impl Fn(&mut Sim)) {
    for protocol in [Protocol::Ratpack, Protocol::Mapan] {
        println!("{protocol:?}");
        let mut sim = Sim::new(1, LinkQuality::LAN);
        sim.protocol = protocol;
        for _ in 0..2 {
            let mut config = sim.config(false);
            let side = config.side.as_mut().unwrap();
            side.goal = goal(20, 0);
            if is_on_screen {
                put_on_screen(side, true);
                mazewar::internals::choose_mode(side, Mode::Classic);
            }
            sim.start(config);
            sim.press(0, Command::Found);
        }
        sim.within(secs(4), Sim::is_one_match);
        story(&mut sim);
    }
}

fn is_running(host: &Host) -> bool {
    host.snapshot().round.is_some_and(|round| !round.is_over && !round.is_waiting)
}

/// The `loser` wastes a shot. It returns once the result is known everywhere.
fn lose_round(sim: &mut Sim, loser: usize) {
    sim.within(secs(70), |sim| sim.living().all(is_running));
    while sim.hosts[loser].snapshot().rivals[0].pose.is_some() {
        sim.press(loser, Command::Turn(mazewar::Side::Left));
    }
    sim.press(loser, Command::Fire);
    sim.within(secs(21), |sim| !sim.living().any(is_running));
    sim.run_for(secs(2));
}

/// Of each living player. Every node must say the same.
fn wins(sim: &Sim) -> Vec<u8> {
    let seen_by = |host: &Host| -> Vec<u8> {
        sim.living().map(|player| rounds_won(&host.snapshot(), player.id()).unwrap()).collect()
    };
    let first = seen_by(sim.living().next().unwrap());
    assert!(sim.living().all(|host| seen_by(host) == first));
    first
}

fn time_to_next_round(sim: &mut Sim) -> Duration {
    sim.within(secs(60), |sim| sim.living().all(is_running))
}

fn is_in_classic(sim: &Sim) -> bool {
    sim.living().all(|host| *host.snapshot().maze == Maze::classic())
}

#[test]
fn the_third_win_takes_the_set_and_after_a_minute_the_next_begins_in_a_new_maze() {
    in_both_protocols(true, |sim| {
        for (loser, expected) in [(1, [1, 0]), (0, [1, 1]), (1, [2, 1]), (1, [3, 1])] {
            assert_eq!(sim.hosts[0].times_told("the set"), 0);
            lose_round(sim, loser);
            assert_eq!(wins(sim), expected);
        }
        assert!(is_in_classic(sim));
        assert!(time_to_next_round(sim) > secs(57));
        assert!(sim.living().all(|host| *host.snapshot().maze != Maze::classic()));
        assert_eq!(wins(sim), [0, 0]);
        lose_round(sim, 1);
        assert_eq!(wins(sim), [1, 0]);
        assert!(sim.living().all(|host| host.times_told("rat0 wins the set.") == 1));
    });
}

#[test]
fn the_next_set_begins_once_each_person_has_pressed_a_key_and_a_vote_can_keep_the_maze() {
    in_both_protocols(true, |sim| {
        (0..3).for_each(|_| lose_round(sim, 1));
        // This key was still meant for the maze.
        sim.press(1, Command::Fire);
        sim.run_for(secs(3));
        sim.press(0, Command::Vote(0));
        sim.run_for(secs(20));
        assert!(!sim.living().any(is_running));
        sim.press(1, Command::Fire);
        assert!(time_to_next_round(sim).abs_diff(secs(3)) <= millis(100));
        assert!(is_in_classic(sim));
    });
}

#[test]
fn programs_keep_their_maze_and_their_usual_pause_after_a_set() {
    in_both_protocols(false, |sim| {
        (0..3).for_each(|_| lose_round(sim, 1));
        assert!(sim.living().all(|host| host.times_told("rat0 wins the set.") == 1));
        assert!(time_to_next_round(sim).abs_diff(secs(6)) <= millis(100));
        assert!(is_in_classic(sim));
    });
}

#[test]
fn rounds_won_survive_a_change_of_maze_a_split_and_a_crash() {
    in_both_protocols(true, |sim| {
        lose_round(sim, 1);
        lose_round(sim, 0);
        lose_round(sim, 0);
        let maze = Maze::built_in("duel").map(Into::into);
        sim.propose(0, Proposal { maze, goal: Some(goal(90, 0)), ..Proposal::default() });
        sim.run_for(secs(5));
        assert_eq!((wins(sim), is_in_classic(sim)), (vec![1, 2], false));

        sim.network.islands = vec![0, 1];
        sim.within(secs(15), |sim| sim.living().all(|host| host.snapshot().rivals.is_empty()));
        sim.heal();
        sim.within(secs(15), Sim::is_one_match);
        sim.run_for(secs(2));
        assert_eq!(wins(sim), [1, 2]);

        sim.restart(1);
        sim.within(secs(15), Sim::is_one_match);
        sim.run_for(secs(2));
        assert_eq!(wins(sim), [1, 2]);
    });
}

#[test]
fn a_round_that_both_halves_of_a_split_have_won_counts_only_for_the_better() {
    in_both_protocols(true, |sim| {
        sim.propose(0, Proposal { goal: Some(goal(30, 0)), ..Proposal::default() });
        sim.run_for(secs(5));
        sim.press(1, Command::Fire);
        sim.network.islands = vec![0, 1];
        sim.within(secs(120), |sim| sim.living().all(|host| !host.rounds_settled.is_empty()));
        assert_eq!(rounds_won(&sim.hosts[1].snapshot(), sim.hosts[1].id()), Some(1));
        sim.heal();
        sim.within(secs(15), Sim::is_one_match);
        sim.run_for(secs(2));
        assert_eq!(wins(sim), [1, 0]);
    });
}

#[test]
fn a_champion_who_leaves_has_still_ended_the_set() {
    in_both_protocols(true, |sim| {
        sim.gather(1);
        for loser in [0, 1, 1, 1] {
            sim.within(secs(10), |sim| sim.living().all(is_running));
            sim.press(2, Command::Fire);
            lose_round(sim, loser);
        }
        sim.press(0, Command::Leave);
        sim.run_for(secs(20));
        assert!(!sim.living().any(is_running));
        time_to_next_round(sim);
        assert_eq!(wins(sim), [0, 0]);
    });
}

#[test]
fn with_a_player_of_an_earlier_release_there_are_rounds_and_no_sets() {
    in_both_protocols(true, |sim| {
        sim.hosts[1].has_old_beacons = true;
        for _ in 0..4 {
            lose_round(sim, 1);
            assert_eq!(rounds_won(&sim.hosts[0].snapshot(), sim.hosts[0].id()), None);
        }
        assert!(sim.hosts[0].news.iter().all(|(_, event)| !matches!(event, SideEvent::SetWon(_))));
    });
}

#[test]
fn each_player_of_a_team_that_wins_its_third_round_is_a_champion() {
    in_both_protocols(false, |sim| {
        sim.gather(2);
        sim.network.quality = LinkQuality { loss: 0.0, ..LinkQuality::FAR };
        sim.propose(0, Proposal { mode: Some(Mode::Teams), ..Proposal::default() });
        sim.run_for(secs(12));
        // After a draw the teams are dealt as they will be after each round that the last rat loses.
        sim.within(secs(20), |sim| !sim.living().any(is_running));
        let mut expected = [0; 4];
        while !expected.contains(&3) {
            lose_round(sim, 3);
            sim.run_for(secs(1));
            for (count, host) in expected.iter_mut().zip(&sim.hosts) {
                *count += u8::from(mazewar::internals::has_won(&host.snapshot()));
            }
            assert_eq!(wins(sim), expected);
        }
        let champions = expected.iter().filter(|&&count| count == 3).count();
        assert_eq!(champions, 2);
        assert!(sim.living().all(|host| host.times_told("wins the set") == champions));
    });
}

#[test]
fn a_set_that_ended_in_one_half_of_a_split_gives_no_crown_to_the_winner_in_the_other() {
    in_both_protocols(true, |sim| {
        lose_round(sim, 1);
        lose_round(sim, 1);
        time_to_next_round(sim);
        sim.press(0, Command::Fire);
        sim.network.islands = vec![0, 1];
        sim.within(secs(120), |sim| sim.hosts[0].times_told("rat0 wins the set") == 1);
        sim.heal();
        sim.run_for(secs(70));
        assert!(sim.living().all(|host| host.times_told("rat1 wins the set") == 0));
    });
}

#[test]
fn a_person_gets_a_new_maze_also_where_a_program_leads() {
    in_both_protocols(false, |sim| {
        let mut config = sim.config(false);
        put_on_screen(config.side.as_mut().unwrap(), false);
        sim.start(config);
        sim.within(secs(4), Sim::is_one_match);
        for _ in 0..3 {
            time_to_next_round(sim);
            sim.press(2, Command::Fire);
            lose_round(sim, 1);
        }
        time_to_next_round(sim);
        assert!(!is_in_classic(sim));
    });
}

#[test]
fn rounds_that_were_won_against_bots_alone_do_not_count_against_a_friend_who_comes() {
    in_both_protocols(true, |sim| {
        let mut config = sim.config(false);
        config.name = mazewar::Name::new("Gnaw (bot)");
        let bot = sim.start(config);
        sim.press(1, Command::Leave);
        sim.run_for(secs(4));
        lose_round(sim, bot);
        lose_round(sim, bot);
        assert_eq!(wins(sim), [2, 0]);
        sim.gather(1);
        sim.run_for(secs(1));
        assert_eq!(wins(sim), [0, 0, 0]);
    });
}

#[test]
fn a_champion_is_named_also_when_the_last_round_is_settled_during_the_next() {
    in_both_protocols(true, |sim| {
        lose_round(sim, 1);
        lose_round(sim, 1);
        time_to_next_round(sim);
        sim.press(1, Command::Fire);
        sim.run_for(secs(19));
        sim.network.islands = vec![0, 1];
        sim.run_for(millis(9200));
        assert_eq!(sim.hosts[0].times_told("wins the set"), 0);
        sim.heal();
        sim.within(secs(10), |sim| {
            sim.living().all(|host| host.times_told("rat0 wins the set") == 1)
        });
        sim.run_for(secs(1));
        assert_eq!(wins(sim), [0, 0]);
    });
}
