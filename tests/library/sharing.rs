//! Mazes, chat and rounds between real nodes in the simulator.

use std::sync::Arc;
use std::time::Duration;

use crate::support::capture::Captured;
use crate::support::sim::sharing::{goal, home_made, is_agreed};
use crate::support::sim::{Datagram, Host, LinkQuality, Sim, address_of, secs};
use mazewar::ggmp::{Action, Body, ClientId, Message, MessageId};
use mazewar::{Command, Direction, Goal, Maze, Pose, Protocol, SideEvent, Unsaid, Winner, ggmp};

fn start(sim: &mut Sim, maze: Option<Arc<Maze>>, goal: Goal) -> usize {
    let mut config = sim.config(false);
    let side = config.side.as_mut().unwrap();
    (side.maze, side.goal) = (maze, goal);
    // Each looks at the back of the next, far outside the classic board or else along its corridor.
    let (x, y) = if side.maze.is_some() { (36, 5) } else { (5, 6) };
    config.spawn = Some(Pose::new(x + 2 * sim.hosts.len() as u16, y, Direction::North));
    sim.start(config)
}

/// A match of `players`, the first of whom has founded it.
fn founded(seed: u64, maze: Option<Arc<Maze>>, goal: Goal, players: usize) -> Sim {
    let mut sim = Sim::new(seed, LinkQuality::LAN);
    start(&mut sim, maze, goal);
    sim.press(0, Command::Found);
    (1..players).for_each(|_| join(&mut sim, None));
    sim
}

fn join(sim: &mut Sim, maze: Option<Arc<Maze>>) {
    start(sim, maze, Goal::default());
    sim.within(secs(25), Sim::is_one_match);
}

fn maze_of(host: &Host) -> String {
    host.snapshot().maze.name().to_owned()
}

fn all_in(name: &str) -> impl Fn(&Sim) -> bool {
    move |sim| sim.is_one_match() && sim.living().all(|host| maze_of(host) == name)
}

fn told(host: &Host) -> Vec<String> {
    host.news.iter().map(|(_, event)| event.to_string()).collect()
}

fn winners(host: &Host) -> Vec<(u32, Winner)> {
    let winner = |(_, event): &(_, SideEvent)| match event {
        SideEvent::Round(round) => Some((round.number, round.winner?)),
        _ => None,
    };
    host.news.iter().filter_map(winner).collect()
}

#[test]
fn a_joiner_is_in_the_founders_maze_before_it_plays_also_through_loss() {
    for seed in 0..100 {
        let mut sim = founded(seed, Some(home_made("den")), Goal::default(), 1);
        sim.network.quality = if seed % 2 == 0 { LinkQuality::LAN } else { LinkQuality::LOSSY };
        start(&mut sim, Maze::built_in("duel").map(Arc::new), Goal::default());
        while !sim.hosts[1].phase().is_in_match() {
            sim.run_for(Duration::from_millis(1));
        }
        assert_eq!(sim.hosts[1].snapshot().maze, home_made("den"), "seed {seed}");
        assert_eq!(told(&sim.hosts[1]), ["The match's maze is den. Your choice is overruled."]);
    }
}

#[test]
fn a_joiner_whose_unicast_is_blocked_overhears_the_maze_and_is_told_that_its_chat_is_stuck() {
    let mut sim = founded(1, Some(home_made("den")), Goal::default(), 1);
    start(&mut sim, None, Goal::default());
    sim.hosts[1].firewall.blocks_unicast_out = true;
    sim.within(secs(3), all_in("den"));
    sim.chat(1, "hello?");
    sim.run_for(secs(7));
    assert!(told(&sim.hosts[1]).iter().any(|it| it.starts_with("Chat is not reaching rat0")));
    sim.hosts[1].firewall.blocks_unicast_out = false;
    sim.within(secs(5), |sim| sim.hosts[0].chat_from("rat1") == ["hello?"]);
}

#[test]
fn when_two_matches_merge_the_older_keeps_its_maze_and_its_rounds() {
    for older in [0, 1] {
        let mut sim = Sim::new(1, LinkQuality::LAN);
        sim.network.islands = vec![0, 1, 0, 1];
        let founders = [("maze0", 100), ("maze1", 200)]
            .map(|(name, seconds)| start(&mut sim, Some(home_made(name)), goal(seconds, 0)));
        for founder in [founders[older], founders[1 - older]] {
            sim.press(founder, Command::Found);
            sim.run_for(secs(1));
        }
        (0..2).for_each(|_| _ = start(&mut sim, None, Goal::default()));
        sim.run_for(secs(5));
        sim.network.islands.clear();
        sim.within(secs(5), |sim| all_in(&format!("maze{older}"))(sim) && is_agreed(sim));
        assert_eq!(sim.hosts[3].snapshot().round.unwrap().goal, goal(100 + 100 * older as u32, 0));
    }
}

#[test]
fn a_plain_joiner_makes_the_match_classic_and_never_hears_of_a_cell_beyond_its_board() {
    let mut sim = founded(1, Some(home_made("den")), Goal::default(), 2);
    sim.run_for(secs(2));
    let plain = sim.start_rat(true);
    sim.run_for(Duration::from_millis(1));
    let knocked = sim.now();
    for _ in 0..40 {
        [Command::AboutFace, Command::Fire].into_iter().for_each(|it| sim.press(0, it));
        sim.run_for(Duration::from_millis(100));
    }
    assert!(all_in("classic")(&sim) && sim.hosts[0].audit.last_far.unwrap() < knocked);
    assert_eq!(
        told(&sim.hosts[0]),
        [
            "The match's maze is classic, since a player has no side channel. Your choice is overruled.",
            "A player has an older or other client: no squeaks to find rats by.",
            "No side channel is heard from rat2, who gets no chat, rounds or other mazes.",
        ]
    );
    sim.press(plain, Command::Leave);
    sim.within(secs(20), all_in("den"));
}

#[test]
fn joining_a_plain_match_takes_half_a_second_longer_and_overrules_our_maze() {
    let mut sim = Sim::new(1, LinkQuality::LAN);
    sim.start_rat(true);
    sim.run_for(secs(8));
    start(&mut sim, Some(home_made("den")), goal(60, 0));
    assert_eq!(sim.within(secs(1), all_in("classic")), Duration::from_millis(550));
    assert_eq!((sim.hosts[1].audit.last_far, sim.hosts[1].snapshot().round), (None, None));
    assert!(told(&sim.hosts[1])[0].ends_with("no side channel. Your choice is overruled."));
}

#[test]
fn whichever_way_the_side_channel_is_blocked_all_play_in_classic_and_are_told() {
    for (blocks_in, blocks_out) in [(true, false), (false, true), (true, true)] {
        let mut sim = founded(1, Some(home_made("den")), Goal::default(), 2);
        let blocked = start(&mut sim, None, Goal::default());
        let firewall = &mut sim.hosts[blocked].firewall;
        (firewall.blocks_side_in, firewall.blocks_side_out) = (blocks_in, blocks_out);
        sim.run_for(secs(25));
        assert!(all_in("classic")(&sim), "{blocks_in} {blocks_out}");
        let is_told =
            |host: usize, what: &str| told(&sim.hosts[host]).iter().any(|it| it.contains(what));
        assert_eq!(is_told(blocked, "blocked here"), blocks_in);
        assert_eq!(is_told(0, "No side channel is heard from rat2"), blocks_out);
    }
}

#[test]
fn a_node_of_another_venue_is_not_listened_to() {
    let mut sim = founded(1, Some(home_made("den")), Goal::default(), 1);
    let mut config = sim.config(false);
    config.side.as_mut().unwrap().venue = address_of(5017);
    sim.start(config);
    sim.within(secs(2), all_in("classic"));
    sim.chat(1, "hello");
    sim.run_for(secs(2));
    assert!(sim.hosts[0].chat_from("rat1").is_empty());
}

#[test]
fn twenty_lines_through_loss_arrive_once_and_in_order() {
    let lines: Vec<String> =
        (0..20).map(|nth| format!("{nth} {}", "鼠".repeat(10 * nth + 1))).collect();
    for seed in 0..30 {
        let mut sim = founded(seed, None, Goal::default(), 3);
        sim.network.quality = LinkQuality::LOSSY;
        for line in &lines {
            sim.chat(0, line);
            sim.run_for(Duration::from_millis(600));
        }
        sim.within(secs(10), |sim| sim.hosts.iter().all(|host| host.chat_from("rat0") == lines));
    }
}

#[test]
fn a_player_who_was_cut_off_gets_what_it_missed_but_a_newcomer_gets_no_old_lines() {
    let mut sim = founded(1, None, Goal::default(), 2);
    sim.network.islands = vec![0, 1];
    for line in ["one", "two"] {
        sim.chat(0, line);
        sim.run_for(secs(20));
    }
    sim.network.islands.clear();
    join(&mut sim, None);
    sim.chat(0, "three");
    sim.run_for(secs(5));
    assert_eq!(sim.hosts[1].chat_from("rat0"), ["one", "two", "three"]);
    assert_eq!(sim.hosts[2].chat_from("rat0"), ["three"]);
}

#[test]
fn last_words_arrive_before_the_goodbye() {
    let mut sim = founded(1, None, Goal::default(), 2);
    ["good", "game", "bye"].into_iter().for_each(|line| sim.chat(0, line));
    sim.press(0, Command::Leave);
    sim.within(Duration::from_millis(50), |sim| !sim.hosts[0].is_alive());
    assert_eq!(sim.hosts[1].chat_from("rat0"), ["good", "game", "bye"]);
}

#[test]
fn a_line_that_is_not_sent_comes_back_with_the_reason() {
    let mut sim = founded(1, None, Goal::default(), 1);
    let reason = |sim: &mut Sim, host: usize, text: &str| {
        sim.chat(host, text);
        match sim.hosts[host].news.last() {
            Some(&(_, SideEvent::Unsaid(reason))) => Some(reason),
            _ => None,
        }
    };
    assert_eq!(reason(&mut sim, 0, " \t"), Some(Unsaid::Blank));
    assert_eq!(reason(&mut sim, 0, &"ж".repeat(201)), Some(Unsaid::TooLong));
    assert!((0..20).all(|_| reason(&mut sim, 0, &"ж".repeat(200)).is_none()));
    assert_eq!(reason(&mut sim, 0, "more"), Some(Unsaid::TooFast));
    for (strict, expected) in [(false, Unsaid::NotInMatch), (true, Unsaid::NoSideChannel)] {
        let host = sim.start_rat(strict);
        assert_eq!(reason(&mut sim, host, "hi"), Some(expected));
    }
}

#[test]
fn a_stranger_gets_a_few_acks_and_nothing_more() {
    let mut sim = founded(1, Some(home_made("den")), Goal::default(), 2);
    let sent_in_ten_seconds = |sim: &mut Sim, requests: u32| {
        let before = sim.hosts[0].audit.side_datagrams;
        for nth in 0..requests {
            let wants_maze = Action { actor: 0x4d57_0001, action: 2, conditions: [nth, 0] };
            let (client, id) = (ClientId::new(nth), MessageId(nth));
            let request =
                Message::Payload { client, id, wants_ack: true, body: Body::Action(wants_maze) };
            sim.deliver(0, Datagram::side(999, request.encode()));
        }
        sim.run_for(secs(10));
        sim.hosts[0].audit.side_datagrams - before
    };
    sim.run_for(secs(1));
    assert_eq!(sent_in_ten_seconds(&mut sim, 0) + 20, sent_in_ten_seconds(&mut sim, 1000));
    sim.chat(1, "still here");
    sim.within(secs(1), |sim| sim.hosts[0].chat_from("rat1") == ["still here"]);
}

#[test]
fn the_score_limit_ends_a_round_for_all_and_the_next_starts_from_nothing() {
    let mut sim = founded(1, None, goal(0, 10), 3);
    sim.press(1, Command::Fire);
    sim.run_for(secs(1));
    sim.press(0, Command::Fire);
    sim.run_for(secs(2));
    let scores = |sim: &Sim| sim.hosts.iter().map(|it| it.snapshot().score).collect::<Vec<_>>();
    assert_eq!(scores(&sim), [0, 10, -5], "nobody can fire between rounds");
    sim.run_for(secs(6));
    assert_eq!(scores(&sim), [0, 0, 0]);
    for host in &sim.hosts {
        assert_eq!(
            told(host),
            [
                "Round 1: first to 10.",
                "rat1 wins round 1 with 10.",
                "The result of round 1 is final.",
                "Round 2: first to 10."
            ]
        );
    }
}

#[test]
fn the_clock_outlives_the_founder_and_a_late_joiner_shares_it_and_the_winner() {
    for seed in 0..30 {
        let mut sim = founded(seed, None, goal(30, 0), 3);
        sim.press(1, Command::Fire);
        sim.run_for(secs(5));
        sim.press(0, Command::Leave);
        sim.network.quality = LinkQuality::LOSSY;
        join(&mut sim, None);
        sim.within(secs(1), is_agreed);
        sim.run_for(secs(80) - sim.now());
        let expected = winners(&sim.hosts[1]);
        let [(1, first), (2, second)] = expected[..] else { panic!("{expected:?}") };
        assert_eq!((first.who.name.as_str(), first.score, first.is_tied), ("rat1", 10, false));
        assert_eq!((second.score, second.is_tied), (0, true));
        assert!(sim.living().all(|host| winners(host) == expected), "seed {seed}");
    }
}

#[test]
fn in_mapan_the_maze_is_shared_within_the_join_phase_and_a_merge_brings_names() {
    let mut sim = Sim::new(1, LinkQuality::LAN);
    sim.protocol = Protocol::Mapan;
    sim.network.islands = vec![0, 0, 1];
    for maze in [Some(home_made("den")), None, None] {
        start(&mut sim, maze, Goal::default());
        sim.run_for(Duration::from_millis(3001));
    }
    assert!(sim.hosts[1].phase().is_in_match() && maze_of(&sim.hosts[1]) == "den");
    sim.network.islands.clear();
    let is_named =
        |host: &Host| host.snapshot().players().all(|it| it.who.name.as_str().starts_with("rat"));
    sim.within(secs(2), |sim| all_in("den")(sim) && sim.hosts.iter().all(is_named));

    sim.start_rat(true);
    sim.run_for(Duration::from_millis(1));
    let knocked = sim.now();
    sim.within(secs(4), all_in("classic"));
    assert!(sim.hosts.iter().all(|host| host.audit.last_far < Some(knocked)));
}

/// A line is two messages, and one in ten loses either or an Ack. Without a measure of the round
/// trip, each message goes out four times.
#[test]
fn on_a_long_path_chat_is_not_resent_in_vain() {
    let mut sim = Sim::new(1, LinkQuality::FAR);
    sim.gather(2);
    sim.run_for(secs(5));
    sim.captured = Some(Vec::new());
    for nth in 0..100 {
        sim.chat(0, &format!("line {nth}"));
        sim.run_for(secs(1));
    }
    let is_repeatable = |it: &&Captured| {
        matches!(
            ggmp::Message::decode(&it.bytes),
            Ok(ggmp::Message::Payload { wants_ack: true, .. })
        )
    };
    let sent = sim.captured.iter().flatten().filter(is_repeatable).count();
    println!("{sent} datagrams for 200 messages");
    assert!(sim.hosts[1].chat_from("rat0").len() == 100 && (200..240).contains(&sent));
}
