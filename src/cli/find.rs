//! `mazewar find`: which matches are there?

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio::time::timeout_at;
use unicode_width::UnicodeWidthStr;

use super::settings::Settings;
use super::{Args, Failure, print};
use crate::observer::json;
use crate::observer::{Observer, Presence, Rat, Survey};

/// Two heartbeats and two beacons of every player.
const LISTENING: Duration = Duration::from_millis(2100);
/// For the players whom we have only heard of by then: on another port, or without multicast.
const OVERTIME: Duration = Duration::from_millis(2500);

pub async fn run(args: &Args, is_json: bool) -> Result<(), Failure> {
    let settings = Settings::resolve(args)?;
    let (net, end) = (&settings.net, Instant::now() + LISTENING);
    let mut survey = Survey::open(net, settings.filter(), None, None)?;
    while timeout_at(end.into(), survey.next()).await.is_ok() {}
    if survey.is_incomplete() {
        while timeout_at((end + OVERTIME).into(), survey.next()).await.is_ok() {}
    }

    let mut matches: Vec<&Observer> = survey.matches().collect();
    matches.sort_by_key(|it| it.group);
    if matches.is_empty() && !is_json {
        return print(&format!(
            "No match was heard on {}. `mazewar` starts one, and `mazewar doctor` looks for faults.\n",
            net.group.ip()
        ));
    }
    let entry =
        |it: &Observer| if is_json { format!("{}\n", describe(it, players(it))) } else { list(it) };
    print(&matches.into_iter().map(entry).collect::<String>())
}

/// Programs rely on these keys: add to them, but never rename or remove one.
pub fn describe(observer: &Observer, rats: Vec<&Rat>) -> Value {
    let player = |rat: &Rat| {
        json::merge([
            json::who(rat.who),
            json!({"score": rat.score, "playing": rat.presence == Presence::Playing, "team": rat.role.team.map(json::team), "lives": rat.role.lives}),
        ])
    };
    json!({
        "protocol": observer.protocol.map(|it| it.name()),
        "group": observer.group.ip().to_string(),
        "port": observer.group.port(),
        "maze": observer.maze_name().as_str(),
        "free_seats": free_seats(observer),
        "players": rats.into_iter().map(player).collect::<Value>(),
    })
}

fn players(observer: &Observer) -> Vec<&Rat> {
    observer.standings().into_iter().filter(|rat| rat.is_playing()).collect()
}

fn free_seats(observer: &Observer) -> usize {
    observer.protocol.unwrap_or_default().seats().saturating_sub(observer.playing().count())
}

fn list(observer: &Observer) -> String {
    let (protocol, players) = (observer.protocol.unwrap_or_default(), players(observer));
    let plural =
        |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let mut text = format!(
        "{} on {}: {}, {}, maze {}\n",
        protocol.name(),
        observer.group,
        plural(players.len(), "player"),
        plural(free_seats(observer), "free seat"),
        observer.maze_name(),
    );
    let names: Vec<String> = players.iter().map(|rat| json::name(rat.who)).collect();
    let width = names.iter().map(|name| name.width()).max().unwrap_or(0);
    for (name, rat) in names.iter().zip(players) {
        text += &format!("  {name}{} {:5}\n", " ".repeat(width - name.width()), rat.score);
    }
    text
}
