//! The real binary against its goals, on loopback. Linux only. An argument picks one benchmark.

#[path = "../tests/support/mod.rs"]
mod support;

use std::thread::sleep;
use std::time::{Duration, Instant};

use mazewar::ratpack::{BROADCAST, Body};
use support::process::{Lan, cpu_time, peak_memory};
use support::pty::{Link, Screen, game_command};
use support::rig::{BOB, name_of};
use support::wire::Wire;

const BENCHMARKS: [(&str, fn()); 6] = [
    ("join", join),
    ("idle", idle),
    ("screen", screen),
    ("glide", glide),
    ("slow", slow_link),
    ("missile", missile),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let chosen = BENCHMARKS.iter().filter(|(name, _)| arguments.iter().all(|it| it == name));
    chosen.for_each(|(_, run)| run());
}

fn median(times: &mut [Duration]) -> Duration {
    times.sort();
    times[times.len() / 2]
}

fn join() {
    let lan = Lan::new();
    let mut game = lan.start("Alice", &[]);
    game.send("found");
    game.until_players(1);
    let mut wire = Wire::tap(&lan);
    let ask = |_| {
        // Slowly enough to stay under the limit on answers.
        sleep(Duration::from_millis(45));
        let asked = Instant::now();
        wire.send(BOB, BROADCAST, Body::JoinGameRequest { name: name_of(BOB) });
        wire.expect(|body| matches!(body, Body::JoinGameResponse { .. }));
        asked.elapsed()
    };
    let mut times: Vec<_> = (0..300).map(ask).collect();
    println!("a join is answered in {:.0?} (median of 300)", median(&mut times));
}

fn in_the_corridor(lan: &Lan) -> portable_pty::CommandBuilder {
    game_command(lan, &["--name", "Alice", "--spawn", "3,6,north"])
}

fn large_screen(lan: &Lan) -> Screen {
    Screen::run_at(in_the_corridor(lan), 120, 40)
}

/// To the end of the corridor and back, for ever: each key, and where it leads.
fn walk() -> impl Iterator<Item = (&'static str, u16)> {
    (4..=30).map(|x| ("w", x)).chain((3..30).rev().map(|x| ("s", x))).cycle()
}

fn idle() {
    let lan = Lan::new();
    let mut bob = lan.start("Bob", &["--spawn", "1,1,east"]);
    bob.send("found");
    let alice = large_screen(&lan);
    alice.until_line(&["Bob joined"]);
    sleep(Duration::from_secs(12));
    let (start, cpu, bytes) = (Instant::now(), cpu_time(alice.id()), alice.terminal().output.len());
    sleep(Duration::from_secs(30));
    let share = 100.0 * (cpu_time(alice.id()) - cpu).div_duration_f64(start.elapsed());
    let (written, memory) =
        (alice.terminal().output.len() - bytes, peak_memory(alice.id()) as f64 / 1024.0);
    println!(
        "idle for 30 s: {share:.3}% CPU, {written} bytes written, peak memory {memory:.2} MiB"
    );
}

fn screen() {
    let lan = Lan::new();
    let first_frame = |_| {
        let started = Instant::now();
        large_screen(&lan).hurry_until(|it| it.shows(&["Esc", "menu"]));
        started.elapsed()
    };
    println!(
        "start to first frame: {:.1?} (median of 21)",
        median(&mut (0..21).map(first_frame).collect::<Vec<_>>())
    );

    let mut alice = large_screen(&lan);
    alice.until_line(&["You are alone"]);
    let mut times: Vec<_> = walk().take(300).map(|(key, _)| alice.time_to_answer(key)).collect();
    let median = median(&mut times);
    println!("key to first byte: median {median:.2?}, 99% within {:.2?} (of 300)", times[296]);
}

fn glide() {
    let mut alice = Screen::run_at(in_the_corridor(&Lan::new()), 240, 70);
    alice.until_line(&["You are alone"]);
    let (start, before) = (Instant::now(), alice.terminal().output.len());
    for (nth, (key, _)) in (1..=54).zip(walk()) {
        alice.press(key);
        sleep((start + nth * Duration::from_millis(100)).saturating_duration_since(Instant::now()));
    }
    let (seconds, terminal) = (start.elapsed().as_secs_f64(), alice.terminal());
    let output = &terminal.output[before..];
    let frames = output.windows(8).filter(|it| it == b"\x1b[?2026l").count() as f64;
    let megabytes = output.len() as f64 / 1e6;
    println!(
        "a walk at 240 x 70: {:.1} frames and {:.1} MB a second",
        frames / seconds,
        megabytes / seconds
    );
}

/// How long the oldest step whose result is not on the map has been waiting, looked at each 10 ms.
fn slow_link() {
    let link = Link { bytes_per_second: 125_000.0, one_way: Duration::from_millis(50) };
    let mut alice = Screen::run_over(link, in_the_corridor(&Lan::new()), 120, 40);
    alice.until_line(&["You are alone"]);
    let (mut steps, mut lags) = (Vec::new(), Vec::new());
    for (key, x) in walk().take(108) {
        alice.press(key);
        steps.push((Instant::now(), x));
        for _ in 0..10 {
            sleep(Duration::from_millis(10));
            let terminal = alice.terminal();
            let is_shown =
                |x| terminal.emulator.screen().cell(7, 87 + x).unwrap().contents() == "►";
            let unseen = steps.iter().rposition(|it| is_shown(it.1)).map_or(0, |seen| seen + 1);
            lags.push(steps.get(unseen).map_or(Duration::ZERO, |it| it.0.elapsed()));
        }
    }
    let (median, worst) = (median(&mut lags), lags[lags.len() - 1]);
    println!(
        "at 1 Mbit/s and 100 ms the picture is {median:.0?} behind (median; worst {worst:.0?})"
    );
}

fn missile() {
    let lan = Lan::new();
    let (wire, mut alice) = (Wire::tap(&lan), lan.start("Alice", &["--spawn", "3,6,north"]));
    alice.send("found");
    let mut errors = Vec::new();
    for _ in 0..3 {
        alice.until(|state| state["can_fire"] == true);
        alice.send("fire");
        let mut launched = None;
        for x in 3..=30 {
            let body = wire.expect(|it| matches!(it, Body::MissileStatus { .. })).body;
            let flown = launched.get_or_insert_with(Instant::now).elapsed();
            assert!(
                matches!(body, Body::MissileStatus { pose, .. } if pose.cell.x == x),
                "a cell was skipped"
            );
            errors.push(flown.abs_diff(Duration::from_millis(200) * (x - 3).into()));
        }
    }
    println!(
        "all {} missile updates came, {:.2?} from their time (median; worst {:.2?})",
        errors.len(),
        median(&mut errors.clone()),
        errors.iter().max().unwrap()
    );
}
