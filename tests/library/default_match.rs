//! Two friends with no flags: default rounds, squeaks, and a guest who has yet to press a key.

use mazewar::Direction::{East, North, South};
use mazewar::internals::{Proposal, put_on_screen, start_absent};
use mazewar::{Command, Goal, Maze, Name, NodeConfig, Pose, Protocol, SideEvent};

use crate::support::sim::sharing::{goal, is_agreed};
use crate::support::sim::{Host, LinkQuality, Sim, millis, secs};

fn on_screen(sim: &mut Sim, edit: impl FnOnce(&mut NodeConfig)) -> usize {
    let mut config = sim.config(false);
    put_on_screen(config.side.as_mut().unwrap(), false);
    edit(&mut config);
    let index = sim.start(config);
    if index == 0 {
        sim.press(0, Command::Found);
    }
    sim.run_for(secs(1));
    index
}

fn in_both_protocols(story: impl Fn(&mut Sim)) {
    for protocol in [Protocol::Ratpack, Protocol::Mapan] {
        let mut sim = Sim::new(1, LinkQuality::LAN);
        sim.protocol = protocol;
        story(&mut sim);
    }
}

fn goal_of(host: &Host) -> Option<Goal> {
    host.snapshot().round.map(|it| it.goal)
}

#[test]
fn round_1_starts_with_the_first_opponent_and_has_a_winner_after_three_minutes() {
    in_both_protocols(|sim| {
        on_screen(sim, |_| {});
        sim.press(0, Command::Fire);
        sim.propose(
            0,
            Proposal { maze: Maze::built_in("duel").map(Into::into), ..Proposal::default() },
        );
        sim.run_for(secs(600));
        assert_eq!(sim.hosts[0].times_told("Round"), 0);
        on_screen(sim, |_| {});
        assert!(sim.living().all(|it| it.times_told("Round 1: 3:00 on the clock.") == 1));
        assert_eq!(sim.hosts[0].snapshot().score, 0);
        sim.press(1, Command::Fire);
        let took =
            sim.within(secs(182), |sim| sim.living().all(|it| it.times_told("wins round 1") == 1));
        assert!(took > secs(180));
    });
}

#[test]
fn rounds_that_are_switched_on_begin_with_round_1() {
    in_both_protocols(|sim| {
        sim.gather(2);
        for goal in [None, Some(goal(60, 0))] {
            sim.propose(0, Proposal { goal, ..Proposal::default() });
            sim.run_for(secs(4));
        }
        assert!(sim.living().all(|it| it.snapshot().round.unwrap().number == 1));
    });
}

#[test]
fn default_rounds_yield_in_a_merge_to_a_younger_and_smaller_match() {
    for (is_on_screen, other) in [(false, goal(0, 0)), (true, goal(0, 0)), (false, goal(0, 50))] {
        let mut sim = Sim::new(1, LinkQuality::LAN);
        sim.network.islands = vec![0, 0, 1];
        (0..2).for_each(|_| _ = on_screen(&mut sim, |_| {}));
        let mut config = sim.config(false);
        let side = config.side.as_mut().unwrap();
        side.goal = other;
        if is_on_screen {
            put_on_screen(side, true);
        }
        sim.start(config);
        sim.run_for(secs(9));
        sim.heal();
        sim.within(secs(10), |sim| sim.is_one_match() && is_agreed(sim));
        assert_eq!(goal_of(&sim.hosts[0]).unwrap_or_default(), other);
    }
}

#[test]
fn while_a_plain_player_is_there_default_rounds_and_squeaks_stop_and_that_is_said_once() {
    in_both_protocols(|sim| {
        (0..2).for_each(|_| _ = on_screen(sim, |_| {}));
        let plain = sim.start_rat(true);
        sim.run_for(secs(200));
        for host in &sim.hosts[..plain] {
            assert_eq!(
                (
                    goal_of(host),
                    host.times_told("no rounds, and no squeaks"),
                    host.times_told("A squeak")
                ),
                (None, 1, 0)
            );
        }
        sim.press(plain, Command::Leave);
        sim.within(secs(12), |sim| sim.living().all(|it| goal_of(it) == Some(goal(180, 0))));
        assert!(sim.hosts[0].round_ends().unwrap() > sim.instant() + secs(179));
    });
}

#[test]
fn an_earlier_release_keeps_the_rounds_and_stops_the_squeaks() {
    in_both_protocols(|sim| {
        on_screen(sim, |_| {});
        let old = sim.start_rat(false);
        sim.hosts[old].has_old_beacons = true;
        sim.run_for(secs(60));
        let host = &sim.hosts[0];
        assert_eq!(
            (goal_of(host), host.times_told(": no squeaks"), host.times_told("A squeak")),
            (Some(goal(180, 0)), 1, 0)
        );
    });
}

#[test]
fn after_a_quiet_spell_a_squeak_shows_each_to_the_other_for_a_moment() {
    in_both_protocols(|sim| {
        let places = [Pose::new(1, 1, East), Pose::new(30, 14, South)];
        places.into_iter().for_each(|it| _ = on_screen(sim, |config| config.spawn = Some(it)));
        let clues =
            |sim: &Sim| Vec::from_iter(sim.living().map(|it| it.snapshot().rivals[0].squeak));
        let quiet = sim.within(secs(11), |sim| clues(sim) != [None; 2]);
        sim.run_for(millis(5));
        assert!(quiet > secs(8) && clues(sim) == [Some(places[1].cell), Some(places[0].cell)]);
        sim.within(secs(3), |sim| clues(sim) == [None; 2]);
        assert!(sim.living().all(|it| it.times_told("A squeak") == 1));
    });
}

#[test]
fn nobody_squeaks_while_one_has_the_other_in_sight() {
    in_both_protocols(|sim| {
        [3, 20]
            .into_iter()
            .for_each(|x| _ = on_screen(sim, |it| it.spawn = Some(Pose::new(x, 6, North))));
        sim.run_for(secs(60));
        assert!(
            sim.living().flat_map(|it| &it.news).all(|(_, it)| !matches!(it, SideEvent::Squeak(_)))
        );
    });
}

#[test]
fn before_its_first_key_a_guest_can_neither_be_harmed_nor_harm() {
    in_both_protocols(|sim| {
        [3, 7]
            .into_iter()
            .for_each(|x| _ = on_screen(sim, |it| it.spawn = Some(Pose::new(x, 6, North))));
        let guest = on_screen(sim, |config| {
            config.spawn = Some(Pose::new(4, 6, South));
            start_absent(config);
        });
        sim.press(guest, Command::Fire);
        sim.press(0, Command::Fire);
        sim.run_for(secs(2));
        assert_eq!(Vec::from_iter(sim.living().map(|it| it.snapshot().score)), [10, -5, 0]);
        assert!(
            [0, guest].iter().all(|&it| sim.hosts[it]
                .snapshot()
                .rivals
                .iter()
                .all(|it| it.pose.is_none()))
        );
        (0..2).for_each(|_| sim.press(0, Command::Forward));
        sim.run_for(secs(1));
        assert_eq!(sim.hosts[0].snapshot().pose, Pose::new(5, 6, North));

        // It is right behind the first, and must not appear there.
        sim.press_first_key(guest);
        sim.press(0, Command::AboutFace);
        sim.run_for(secs(1));
        assert!(
            sim.hosts[guest].snapshot().can_fire && sim.hosts[guest].snapshot().pose.cell.y != 6
        );
    });
}

#[test]
fn the_clock_waits_while_there_are_only_bots_and_guests_who_have_pressed_no_key() {
    in_both_protocols(|sim| {
        on_screen(sim, start_absent);
        for _ in 0..2 {
            on_screen(sim, |it| it.name = Name::new("Gnaw (bot)"));
        }
        on_screen(sim, start_absent);
        sim.run_for(secs(5));
        assert!(sim.living().all(|it| it.snapshot().round.unwrap().ends.is_none()));
        sim.press_first_key(0);
        sim.within(secs(1), |sim| sim.living().all(|it| it.times_told("Round 1") == 1));
    });
}
