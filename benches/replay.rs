//! How long the real binary takes to open a long recording, and to seek in it.

#[path = "../tests/support/mod.rs"]
mod support;

use std::io::Write;
use std::time::{Duration, Instant};

use mazewar::{Command, Side};
use rand::seq::IndexedRandom;
use support::capture::{Captured, pcap};
use support::process::scratch_file;
use support::pty::Screen;
use support::sim::{LinkQuality, Sim};

const HOUR: Duration = Duration::from_secs(3600);
const PCAP_HEADER: usize = 24;

fn main() {
    let hour = an_hour_of_eight_players();
    for hours in [1, 10] {
        let path = scratch_file("bench.pcap", pcap(&[]));
        let mut file = std::fs::OpenOptions::new().append(true).open(&path).unwrap();
        for nth in 0..hours {
            let later: Vec<_> = hour
                .iter()
                .map(|it| Captured { time: it.time + HOUR * nth, ..it.clone() })
                .collect();
            file.write_all(&pcap(&later)[PCAP_HEADER..]).unwrap();
        }
        let (opening, seek, memory) = (0..3).map(|_| measure(&path)).min().unwrap();
        let (datagrams, megabytes) =
            (hour.len() * hours as usize, file.metadata().unwrap().len() / 1_000_000);
        println!(
            "{hours} h, {datagrams} datagrams, {megabytes} MB: opens in {opening:.2?}, slowest seek {seek:.1?}, {memory} kB"
        );
        std::fs::remove_file(path).unwrap();
    }
}

/// Each presses ten keys a second, which is as fast as a rat can walk.
fn an_hour_of_eight_players() -> Vec<Captured> {
    use Command::{Fire, Forward, Turn};
    let mut sim = Sim::new(1, LinkQuality::LAN);
    sim.captured = Some(Vec::new());
    (0..8).for_each(|_| _ = sim.start_rat(false));
    while sim.now() < HOUR {
        for index in 0..8 {
            let command =
                *[Forward, Forward, Forward, Turn(Side::Left), Fire].choose(&mut sim.rng).unwrap();
            sim.press(index, command);
        }
        sim.run_for(Duration::from_millis(100));
    }
    sim.captured.unwrap()
}

/// The time to the first frame, the slowest of 50 seeks backwards, and the peak memory.
fn measure(path: &str) -> (Duration, Duration, u64) {
    let mut command = support::pty::command(support::process::BINARY);
    command.args(["replay", path]);
    let start = Instant::now();
    let mut screen = Screen::run(command);
    screen.hurry_until(|it| it.shows(&["MAZEWAR"]));
    let opening = start.elapsed();
    screen.press("\x1b[F");
    screen.until_line(&["the end"]);
    let seeks = (0..50).map(|_| screen.time_to_answer("\x1b[5~"));
    (opening, seeks.max().unwrap(), support::process::peak_memory(screen.id()))
}
