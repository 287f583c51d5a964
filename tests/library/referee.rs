//! `inspect --report`: each kind of departure is found, and neither loss nor fair play is blamed.

use std::time::Duration;

use crate::support::capture::{Captured, Run, pcap};
use crate::support::rig::{BOB, CAROL, corridor};
use crate::support::sim::chaos::{self, Cast};
use crate::support::sim::{LinkQuality, VENUE, address_of};
use mazewar::Direction::{East, North, South};
use mazewar::ratpack::{BROADCAST, Body, Message, Sequence, Verdict};
use mazewar::{Direction, MissileId, PlayerId, Pose};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

/// What Bob and Carol send, with times in milliseconds.
#[derive(Default)]
struct Script {
    datagrams: Vec<Captured>,
    sequences: [u32; 2],
}

impl Script {
    fn raw(mut self, ms: u64, bytes: &[u8]) -> Self {
        let (time, bytes) = (Duration::from_millis(ms), bytes.to_vec());
        self.datagrams.push(Captured { time, from: address_of(1), to: VENUE, bytes });
        self
    }

    fn send(mut self, ms: u64, source: PlayerId, destination: PlayerId, body: Body) -> Self {
        let sequence = &mut self.sequences[usize::from(source == CAROL)];
        *sequence += 1;
        let message = Message { source, destination, sequence: Sequence(*sequence), body };
        self.raw(ms, &message.encode())
    }

    fn at(self, ms: u64, pose: Pose, score: i32) -> Self {
        self.send(ms, BOB, BROADCAST, Body::LocationStatus { pose, score })
    }

    /// Bob at the end of the corridor, once a second.
    fn rests(self, seconds: std::ops::Range<u64>, score: i32) -> Self {
        seconds.fold(self, |it, second| it.at(1000 * second, corridor(3, North), score))
    }

    fn carol(self, ms: u64, x: u16, score: i32) -> Self {
        self.send(ms, CAROL, BROADCAST, Body::LocationStatus { pose: corridor(x, South), score })
    }

    fn missile(self, ms: u64, id: u32, x: u16, facing: Direction) -> Self {
        self.send(
            ms,
            BOB,
            BROADCAST,
            Body::MissileStatus { pose: corridor(x, facing), missile: MissileId(id) },
        )
    }

    /// Bob shoots Carol, who stands next to him, and claims the tag.
    fn claim() -> Self {
        let script = Self::default()
            .rests(0..1, 0)
            .carol(0, 4, 0)
            .missile(100, 0, 3, North)
            .missile(300, 0, 4, North);
        script.send(300, BOB, CAROL, Body::TagConfirmationRequest { missile: MissileId(0) })
    }

    fn verdict(self, verdict: Verdict) -> Self {
        self.send(301, CAROL, BOB, Body::TagConfirmationResponse { missile: MissileId(0), verdict })
    }

    /// The last datagram was sent, but not captured.
    fn lost(mut self) -> Self {
        self.datagrams.pop();
        self
    }

    fn report(mut self) -> Value {
        self.datagrams.sort_by_key(|it| it.time);
        report(&self.datagrams)
    }

    #[track_caller]
    fn finds(self, expected: &[(f64, &str)]) {
        let report = self.report();
        let found = report["departures"].as_array().unwrap().iter();
        let found: Vec<_> =
            found.map(|it| (it["time"].as_f64().unwrap(), it["kind"].as_str().unwrap())).collect();
        assert_eq!(found, expected, "{}", report["departures"]);
    }
}

fn report(datagrams: &[Captured]) -> Value {
    Run::on(&["inspect", "--report", "--json"], &pcap(datagrams)).lines().remove(0)
}

#[test]
fn a_late_heartbeat_is_told_from_a_lost_one() {
    Script::default().rests(0..2, 0).rests(3..5, 0).finds(&[(3.0, "late_heartbeat")]);
    let report = Script::default().rests(0..3, 0).lost().rests(3..5, 0).report();
    assert_eq!((&report["departures"], &report["players"][0]["loss"]), (&json!([]), &json!(0.2)));
}

#[test]
fn a_walk_through_a_wall_or_into_one_and_a_jump_are_found_unless_steps_were_lost() {
    let start = || Script::default().rests(0..1, 0);
    start().at(500, Pose::new(1, 6, South), 0).finds(&[(0.5, "wall")]);
    start()
        .at(500, Pose::new(2, 6, South), 0)
        .at(900, Pose::new(2, 6, East), 0)
        .finds(&[(0.5, "wall")]);
    start().at(500, Pose::new(65535, 65535, South), 0).finds(&[(0.5, "wall")]);
    start().at(500, corridor(9, North), 0).finds(&[(0.5, "jump")]);
    start().at(100, corridor(4, North), 0).lost().at(200, corridor(5, North), 0).finds(&[]);
}

#[test]
fn either_of_two_rats_in_a_cell_may_jump() {
    Script::default().rests(0..1, 0).carol(100, 3, 0).at(200, corridor(5, North), 0).finds(&[]);
}

#[test]
fn a_second_missile_is_found_unless_the_first_has_landed() {
    let first = |facing| Script::default().rests(0..1, 0).missile(100, 0, 3, facing);
    first(North)
        .missile(400, 1, 3, North)
        .missile(500, 0, 5, North)
        .rests(1..5, -2)
        .finds(&[(0.4, "two_missiles")]);
    first(South).missile(400, 1, 3, South).rests(1..5, -2).finds(&[]);
    Script::claim()
        .verdict(Verdict::RejectTag)
        .missile(400, 1, 3, South)
        .rests(1..5, -2)
        .finds(&[]);
}

#[test]
fn a_missile_that_skips_a_number_or_flies_too_fast_is_found() {
    let first = |facing| Script::default().rests(0..1, 0).missile(100, 0, 3, facing);
    first(South).missile(900, 5, 3, South).finds(&[(0.9, "missile_number")]);
    first(North).missile(300, 0, 20, North).finds(&[(0.3, "missile_flight")]);
}

#[test]
fn a_score_that_does_not_add_up_is_found() {
    Script::default().rests(0..2, 0).rests(2..4, 100).finds(&[(2.0, "score")]);
    Script::default()
        .rests(0..1, 0)
        .missile(100, 0, 3, South)
        .rests(1..6, 0)
        .finds(&[(0.1, "score")]);
    Script::claim().verdict(Verdict::RejectTag).rests(1..6, 10).finds(&[(1.0, "score")]);
    Script::claim().verdict(Verdict::AcceptTag).rests(1..6, 21).finds(&[(1.0, "score")]);
    let carol_stays =
        |it, score| (1..6).fold(it, |it: Script, second| it.carol(1000 * second, 4, score));
    carol_stays(Script::claim().verdict(Verdict::AcceptTag), 0).finds(&[(0.301, "score")]);
    carol_stays(Script::claim().rests(1..6, 10), 0).finds(&[(1.0, "score")]);
}

#[test]
fn a_fair_tag_counts_once_and_also_if_its_verdict_was_not_captured() {
    let accepted = || Script::claim().verdict(Verdict::AcceptTag);
    for script in [accepted(), accepted().verdict(Verdict::AcceptTag), accepted().lost()] {
        let report = script.carol(302, 20, -5).rests(1..6, 10).report();
        let figures = |nth: usize| {
            ["score", "shots", "tags", "tagged"]
                .map(|key| report["players"][nth][key].as_i64().unwrap())
        };
        assert_eq!((figures(0), figures(1)), ([10, 1, 1, 0], [-5, 0, 0, 1]));
        assert_eq!(
            (&report["departures"], &report["players"][0]["accuracy"]),
            (&json!([]), &json!(1.0))
        );
    }
}

#[test]
fn slips_of_form_are_found() {
    let start = || Script::default().rests(0..1, 0);
    start().raw(100, b"\xde\xad\xbe\xef\x00\x02").finds(&[(0.1, "malformed")]);
    start().send(100, BOB, BROADCAST, Body::ForceStopGame).finds(&[(0.1, "misaddressed")]);
    start()
        .send(100, BOB, BROADCAST, Body::LeaveGameRequest)
        .rests(1..3, 0)
        .finds(&[(1.0, "after_leaving")]);
    Script { sequences: [0; 2], ..start() }
        .at(100, corridor(4, North), 0)
        .finds(&[(0.1, "sequence")]);
}

#[test]
fn a_duplicate_is_no_fault_and_a_late_datagram_is_no_loss() {
    let mut script = Script::default().rests(0..1, 0).at(100, corridor(4, North), 0).at(
        200,
        corridor(5, North),
        0,
    );
    script.datagrams.push(script.datagrams[2].clone());
    script.datagrams[1].time = Duration::from_millis(300);
    let report = script.report();
    assert_eq!((&report["departures"], &report["players"][0]["lost"]), (&json!([]), &json!(0)));
}

#[test]
#[ignore = "slow"]
fn honest_players_are_never_blamed_whatever_they_or_the_capture_lose() {
    let seeds = std::env::var("MAZEWAR_FIGHTS").map_or(12, |count| count.parse().unwrap());
    let mut tags = 0;
    for (cast, seed) in
        Cast::ALL.into_iter().flat_map(|cast| (0..seeds).map(move |seed| (cast, seed)))
    {
        let quality =
            [LinkQuality::LAN, LinkQuality::LOSSY, LinkQuality::CROWDED_WIFI][seed as usize % 3];
        let (captured, mut rng) = (
            chaos::fair_fight(cast, seed, quality).captured.unwrap(),
            ChaCha8Rng::seed_from_u64(seed),
        );
        for loss in [0.0, 0.2] {
            let kept: Vec<_> =
                captured.iter().filter(|_| !rng.random_bool(loss)).cloned().collect();
            let report = report(&kept);
            assert_eq!(report["departures"], json!([]), "{cast:?}, seed {seed}, loss {loss}");
            tags += report["players"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| it["tags"].as_u64().unwrap())
                .sum::<u64>();
        }
    }
    assert!(tags > 0, "nobody fought, so this proves nothing");
}
