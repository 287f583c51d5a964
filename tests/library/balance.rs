//! Whether `arcade` makes a good duel: whole rounds between scripted players. With `--nocapture`
//! each test prints its rows of the table in `docs/internals/balance.md`.

use std::time::Duration;

use mazewar::internals::{choose_mode, put_on_screen};
use mazewar::{Command, GameEvent, Mode, Protocol};

use crate::support::sim::script::{Manner, Script, play_until};
use crate::support::sim::{LinkQuality, Sim, millis, secs};

/// Of each pairing, in each protocol and on each network.
const ROUNDS: u64 = 40;
/// Two tags of each other that are closer together than this are mutual.
const MUTUAL: Duration = Duration::from_secs(1);

/// A manner, and a reaction time in milliseconds.
type Player = (Manner, u64);

const HUNTER: Player = (Manner::Hunts, 300);
const QUICK: Player = (Manner::Hunts, 250);
const SLOW: Player = (Manner::Hunts, 600);

/// The sums of some rounds between two players.
#[derive(Debug, Default)]
struct Outcome {
    rounds: i32,
    scores: [i32; 2],
    wins: [i32; 2],
    tags: usize,
    mutual_tags: usize,
}

impl Outcome {
    fn mutual_share(&self) -> f64 {
        self.mutual_tags as f64 / self.tags as f64
    }

    fn win_share(&self, player: usize) -> f64 {
        f64::from(self.wins[player]) / f64::from(self.rounds)
    }

    fn is_lost_by_first(&self) -> bool {
        self.scores[0] < self.scores[1] && self.wins[0] < self.wins[1]
    }
}

fn play_rounds(
    mode: Mode,
    protocol: Protocol,
    quality: LinkQuality,
    players: [Player; 2],
) -> Outcome {
    let mut outcome = Outcome::default();
    for seed in 0..ROUNDS {
        let mut sim = Sim::new(seed, LinkQuality::LAN);
        sim.protocol = protocol;
        for _ in players {
            let mut config = sim.config(false);
            let side = config.side.as_mut().unwrap();
            put_on_screen(side, false);
            choose_mode(side, mode);
            sim.start(config);
            sim.press(0, Command::Found);
        }
        sim.within(secs(4), Sim::is_one_match);
        sim.network.quality = quality;
        play_round(&mut sim, seed, players);
        add_round(&mut outcome, &sim);
    }
    let network = if quality == LinkQuality::LAN { "LAN" } else { "far" };
    println!(
        "{mode:?} {protocol:?} {network} {players:?}: {} : {}, wins {:?}, {} tags a round, {:.0}% mutual",
        outcome.scores[0] / outcome.rounds,
        outcome.scores[1] / outcome.rounds,
        outcome.wins,
        outcome.tags as i32 / outcome.rounds,
        100.0 * outcome.mutual_share(),
    );
    outcome
}

fn play_round(sim: &mut Sim, seed: u64, players: [Player; 2]) {
    let mut scripts = [0, 1].map(|index| {
        let (manner, reaction) = players[index];
        Script::new(manner, millis(reaction), 2 * seed + index as u64)
    });
    play_until(sim, &mut scripts, |sim| sim.living().any(|host| !host.rounds_settled.is_empty()));
    sim.run_for(secs(3));
}

/// It also checks that both nodes have the same scores, and have seen the same tags.
fn add_round(outcome: &mut Outcome, sim: &Sim) {
    let [first, second] = [0, 1].map(|index| sim.hosts[index].snapshot());
    assert_eq!([first.score, first.rivals[0].score], [second.rivals[0].score, second.score]);
    let [tags, tags_at_second] = [0, 1].map(|index| tags_seen_by(sim, index));
    let count_of_first =
        |tags: &[(Duration, bool)]| tags.iter().filter(|(_, by_first)| *by_first).count();
    assert_eq!(
        (tags.len(), count_of_first(&tags)),
        (tags_at_second.len(), count_of_first(&tags_at_second))
    );

    outcome.rounds += 1;
    outcome.scores[0] += first.score;
    outcome.scores[1] += second.score;
    outcome.wins[0] += i32::from(first.score > second.score);
    outcome.wins[1] += i32::from(second.score > first.score);
    outcome.tags += tags.len();
    for &(time, by_first) in &tags {
        let is_reply = |&(other_time, other_by_first): &(Duration, bool)| {
            other_by_first != by_first && other_time.abs_diff(time) < MUTUAL
        };
        outcome.mutual_tags += usize::from(tags.iter().any(is_reply));
    }
}

/// When each tag was, and whether the first player scored it.
fn tags_seen_by(sim: &Sim, host: usize) -> Vec<(Duration, bool)> {
    let first = sim.hosts[0].id();
    let tags = sim.hosts[host].events.iter().filter_map(|(time, event)| match event {
        GameEvent::Tag { shooter, .. } => Some((*time, shooter.id == first)),
        _ => None,
    });
    tags.collect()
}

/// Plays `arcade` in both protocols, on a LAN and at a round trip of 200 ms with 5% loss.
fn everywhere(players: [Player; 2]) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    for protocol in [Protocol::Ratpack, Protocol::Mapan] {
        for quality in [LinkQuality::LAN, LinkQuality::FAR] {
            outcomes.push(play_rounds(Mode::Arcade, protocol, quality, players));
        }
    }
    outcomes
}

#[test]
#[ignore = "slow"]
fn in_classic_the_scripts_meet_the_faults_that_people_do() {
    let classic =
        |players| play_rounds(Mode::Classic, Protocol::Ratpack, LinkQuality::LAN, players);
    assert!(classic([HUNTER, HUNTER]).mutual_share() > 0.5);
    let unequal = classic([QUICK, SLOW]);
    assert!(2 * unequal.scores[1] < unequal.scores[0]);
    assert!(classic([HUNTER, (Manner::Camps, 300)]).is_lost_by_first());
}

#[test]
#[ignore = "slow"]
fn between_equals_few_tags_are_mutual() {
    for outcome in everywhere([HUNTER, HUNTER]) {
        assert!(outcome.mutual_share() < 0.2, "{outcome:?}");
    }
}

#[test]
#[ignore = "slow"]
fn the_quicker_player_wins_and_the_slower_gets_half_its_score() {
    for outcome in everywhere([QUICK, SLOW]) {
        assert!(outcome.win_share(0) >= 0.8, "{outcome:?}");
        assert!(2 * outcome.scores[1] >= outcome.scores[0], "{outcome:?}");
    }
}

#[test]
#[ignore = "slow"]
fn camping_loses() {
    for outcome in everywhere([(Manner::Camps, 300), HUNTER]) {
        assert!(outcome.is_lost_by_first(), "{outcome:?}");
    }
}

#[test]
#[ignore = "slow"]
fn firing_blindly_loses() {
    for outcome in everywhere([(Manner::FiresBlindly, 300), HUNTER]) {
        assert!(outcome.is_lost_by_first(), "{outcome:?}");
    }
}

#[test]
#[ignore = "slow"]
fn falling_behind_on_purpose_loses() {
    for outcome in everywhere([(Manner::FallsBehind, 300), HUNTER]) {
        assert!(outcome.is_lost_by_first(), "{outcome:?}");
    }
}

#[test]
#[ignore = "slow"]
fn a_slower_player_who_dodges_holds_its_own() {
    for outcome in everywhere([(Manner::Dodges, 400), QUICK]) {
        assert!(10 * outcome.scores[0] >= 9 * outcome.scores[1], "{outcome:?}");
    }
    // The slowest player still loses most rounds, but they are close.
    for outcome in everywhere([(Manner::Dodges, 600), QUICK]) {
        assert!(4 * outcome.scores[0] >= 3 * outcome.scores[1], "{outcome:?}");
    }
}
