//! What a frame of a glide costs, in time and in bytes.

use std::time::{Duration, Instant};

use mazewar::internals::Screen;
use mazewar::{Command, Direction, Node, NodeConfig, Pose, Side, Snapshot};
use ratatui::prelude::{Buffer, Rect};

const COMMANDS: u32 = 24;
/// Each case has a name, a command, and the distances of the rats that walk ahead of the player.
const CASES: [(&str, Command, &[u16]); 4] = [
    ("a step", Command::Forward, &[]),
    ("a turn", Command::Turn(Side::Left), &[]),
    ("a step behind a rat", Command::Forward, &[1]),
    ("a step behind two far rats", Command::Forward, &[3, 6]),
];

#[derive(Default)]
struct Cost {
    frames: u32,
    draw: Duration,
    paint: Duration,
    bytes: usize,
    /// The pixels of the largest image, and its time.
    still: (usize, Duration),
}

fn main() {
    for colours in ["pixels", "truecolor", "256", "16", "none"] {
        for (width, height) in [(80, 24), (120, 40), (240, 70)] {
            for (name, command, rats) in CASES {
                let area = Rect::new(0, 0, width, height);
                let runs = (0..5).map(|_| measure(area, colours, command, rats));
                let Cost { frames, draw, paint, bytes, still } =
                    runs.min_by_key(|it| it.draw + it.paint).unwrap();
                let bytes = bytes as f64 / f64::from(frames);
                println!(
                    "{colours}, {width} x {height}, {name}: draw {} µs + paint {} µs; {:.1} kB, {:.1} bytes a character",
                    (draw / frames).as_micros(),
                    (paint / frames).as_micros(),
                    bytes / 1000.0,
                    bytes / f64::from(area.area()),
                );
                if let (pixels @ 1.., time) = still {
                    println!("  at rest, {pixels} pixels: draw {time:.1?}");
                }
            }
        }
    }
}

/// In the long corridor of the classic maze, coming to rest after each command.
fn measure(area: Rect, colours: &str, command: Command, rats: &[u16]) -> Cost {
    let (mut now, mut config, mut cost) =
        (Instant::now(), NodeConfig::new("Alice", 1), Cost::default());
    config.spawn = Some(Pose::new(3, 6, Direction::North));
    let mut node = Node::new(&config, now);
    node.handle_command(now, Command::Found);
    let depth = if colours == "pixels" { "truecolor" } else { colours };
    let (mut screen, mut frame, mut output) =
        (Screen::new(now, node.snapshot(), depth), Buffer::empty(area), Vec::new());
    if colours == "pixels" {
        screen.allow_images();
    }
    screen.draw(now, &mut frame);
    screen.paint(&mut frame, &mut output);
    for _ in 0..COMMANDS {
        now += Duration::from_secs(1);
        node.handle_command(now, command);
        screen.update(now, with_rats_ahead(now, node.snapshot(), rats));
        let mut next = Some(now);
        while let Some(due) = next {
            output.clear();
            let mut time = Duration::ZERO;
            next = timed(&mut time, || screen.draw(due, &mut frame));
            // The sharp picture that follows a glide is no frame of it.
            if next.is_none() && screen.pixels() > 0 {
                cost.still = (screen.pixels(), time);
                break;
            }
            cost.draw += time;
            timed(&mut cost.paint, || screen.paint(&mut frame, &mut output));
            (cost.frames, cost.bytes) = (cost.frames + 1, cost.bytes + output.len());
        }
    }
    cost
}

fn with_rats_ahead(now: Instant, mut snapshot: Snapshot, distances: &[u16]) -> Snapshot {
    for &distance in distances {
        let other = Node::new(&NodeConfig::new("Bob", 1 + u64::from(distance)), now).snapshot();
        let mut rat = other.players().next().expect("a snapshot has its own player");
        let x = (snapshot.pose.cell.x + distance).min(30);
        rat.pose = Some(Pose::new(x, 6, Direction::South));
        snapshot.rivals.push(rat);
    }
    snapshot
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
