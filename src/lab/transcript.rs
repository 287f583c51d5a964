//! A scene as plain text: its diagram, with each caption at the moment at which it appears.

use std::time::{Duration, Instant};

use super::diagram::Row;
use super::playback::{Playback, Progress};
use super::script::{Caption, Scene};
use crate::util::problem::Problem;

/// With these widths a line has 80 characters at most.
const ARROW_WIDTH: usize = 42;
const CAPTION_WIDTH: usize = 72;

const LEGEND: &str = "\
Each arrow is one datagram, after the second at which it was sent. A dotted
arrow is on our side channel. Heartbeats that say nothing new are left out.";

pub fn transcript(scene: &'static Scene, epoch: Instant) -> Result<String, Problem> {
    let mut lines = vec![format!("{}: {}", scene.name, scene.summary), LEGEND.to_owned()];
    let mut playback = Playback::new(scene, epoch);
    while playback.progress != Progress::FreePlay {
        let act = playback.act();
        let delay = act.setup.delay.as_millis();
        lines.push(format!(
            "\n{}. {}\n   Each datagram takes {delay} ms.\n",
            playback.act + 1,
            act.title
        ));
        play_act(&mut playback, &mut lines)?;
    }
    Ok(lines.join("\n") + "\n")
}

/// Plays the present act to its end, and only then writes it down. A row can change until then,
/// because later copies of its datagram are counted on it.
fn play_act(playback: &mut Playback, lines: &mut Vec<String>) -> Result<(), Problem> {
    // Each caption comes with the number of datagrams that were sent before it.
    let mut captions = Vec::new();
    loop {
        playback.run_until(Duration::MAX);
        let Progress::Explaining(caption) = playback.progress else {
            return Err(Problem::new(format!("the scene `{}` is stuck", playback.scene.name)));
        };
        captions.push((playback.experiment.diagram.rows().count(), caption));
        if playback.is_at_end_of_act() {
            break;
        }
        playback.go_on();
    }

    let diagram = &playback.experiment.diagram;
    let mut written = 0;
    for (sent_before, caption) in captions {
        let rows = diagram.rows().take(sent_before).skip(written);
        lines.extend(rows.filter(|row| !row.is_folded).map(|row| row_line(row, diagram.origin)));
        lines.extend(caption_lines(caption));
        written = sent_before;
    }
    playback.go_on();
    Ok(())
}

fn row_line(row: &Row, origin: Duration) -> String {
    let seconds = (row.sent - origin).as_secs_f64();
    let line = format!("{seconds:6.2}  Alice {} Bob  {}", row.arrow(ARROW_WIDTH), row.remark());
    line.trim_end().to_owned()
}

fn caption_lines(caption: Caption) -> Vec<String> {
    let source = format!("[{}]", caption.source);
    let mut lines: Vec<String> = Vec::new();
    for word in caption.text.split(' ').chain([source.as_str()]) {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < CAPTION_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| format!("      > {line}")).collect()
}
