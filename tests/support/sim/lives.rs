//! What must hold of lives, whatever the network does.

use std::sync::Arc;
use std::time::Duration;

use mazewar::{Command, GameEvent, Maze, SideEvent, Snapshot};
use rand::RngExt;

use super::sharing::sharers;
use super::{Host, Sim, millis};

/// A rat that wins a double knock-out went out at most 2.5 s before the end. The podium stays for 8 s.
const KNOCK_OUT_TO_NEXT_ROUND: Duration = Duration::from_millis(10_500);

/// The long corridor of the classic maze, and nothing else.
pub fn corridor() -> Arc<Maze> {
    let mut rows = vec!["#".repeat(32); 8];
    rows[6] = format!("#{}#", ".".repeat(30));
    Arc::new(Maze::parse(&rows.join("\n"), "corridor").unwrap())
}

/// Whoever sees a rat fires, and now and then an absent player presses its first key.
pub fn shoot_on_sight(sim: &mut Sim) {
    for index in 0..sim.hosts.len() {
        if sim.rng.random_ratio(1, 40) {
            sim.press_first_key(index);
        }
        let sees_rat = sim.hosts[index].snapshot().rivals.iter().any(|rival| rival.pose.is_some());
        if sees_rat && sim.rng.random_ratio(1, 3) {
            sim.press(index, Command::Fire);
        }
    }
}

/// Call it at any moment.
pub fn check(sim: &Sim) {
    for host in sharers(sim) {
        let seen = host.snapshot();
        let (Some(lives), Some(round)) = (seen.lives, seen.round) else { continue };
        if lives == 0 {
            check_rat_that_is_out(sim, host, &seen);
        }
        if !round.is_over && !round.is_waiting {
            let counted_from = last_news(host, |event| {
                // A tag that came while it followed another match's rounds took no life in these.
                starts_round(event)
                    || matches!(event, SideEvent::Mode { .. } | SideEvent::Goal { .. })
            });
            let tags = times_tagged(host).filter(|&time| time > counted_from).count();
            assert!(
                usize::from(lives) <= 3_usize.saturating_sub(tags),
                "{lives} lives after {tags} tags"
            );
        }
        let is_hidden = |rival: &mazewar::Player| rival.lives != Some(0) || rival.pose.is_none();
        assert!(seen.rivals.iter().all(is_hidden), "a rat that is out is seen");
    }
}

/// No round goes on that has been decided.
pub fn check_after_calm(sim: &mut Sim) {
    let is_undecided = |host: &&Host| {
        let seen = host.snapshot();
        let is_running = seen.round.is_some_and(|round| !round.is_over && !round.is_waiting);
        let rats_in = seen.players().filter(|player| player.lives != Some(0)).count();
        seen.lives.is_none()
            || !is_running
            || rats_in > 1
            || (seen.rivals.is_empty() && !was_left_alone(host))
    };
    sim.within(millis(1200), |sim| sharers(sim).iter().all(is_undecided));
}

fn check_rat_that_is_out(sim: &Sim, host: &Host, seen: &Snapshot) {
    assert!(!seen.can_fire, "a rat that is out can fire");

    // A host may leave a round for a moment, and is then told of its start again.
    let start_times =
        host.news.iter().filter(|(_, event)| starts_round(event)).map(|&(time, _)| time);
    let mut starts = host.rounds_begun.iter().zip(start_times);
    let first_start = starts.find(|(round, _)| Some(*round) == host.rounds_begun.last());
    let round_began = first_start.map_or(Duration::ZERO, |(_, time)| time);
    let last_tag = times_tagged(host).last();
    let is_former_self =
        |other: &&Host| !std::ptr::eq(*other, host) && other.config.name == host.config.name;
    let was_tagged_before_restart =
        sim.hosts.iter().filter(is_former_self).any(|other| times_tagged(other).count() > 0);
    assert!(
        last_tag.is_some_and(|time| time >= round_began) || was_tagged_before_restart,
        "{} is out, but no tag took its lives",
        seen.me
    );

    let winner = seen.round.and_then(|round| round.winner);
    let is_winner = winner.is_some_and(|winner| winner.who.id == seen.me.id);
    // It may have won on points, while the match had fallen back to classic.
    let has_mode_changed =
        Some(last_news(host, |event| matches!(event, SideEvent::Mode { .. }))) > last_tag;
    if is_winner
        && !has_mode_changed
        && !host.was_suspended()
        && host.is_up_to_date(sim.instant())
        && !was_tagged_before_restart
    {
        let was_among_last =
            last_tag.is_some_and(|time| sim.now() - time <= KNOCK_OUT_TO_NEXT_ROUND);
        assert!(was_among_last, "{} wins, although it went out long ago", seen.me);
    }
}

/// Whether the last rival to go said goodbye, and the host has kept its seat since.
fn was_left_alone(host: &Host) -> bool {
    let is_departure =
        |event: &GameEvent| matches!(event, GameEvent::Left(_) | GameEvent::TimedOut(_));
    let last = host.events.iter().rfind(|(_, event)| is_departure(event));
    matches!(last, Some((time, GameEvent::Left(_))) if *time >= host.last_search)
}

fn starts_round(event: &SideEvent) -> bool {
    matches!(event, SideEvent::Round(round) if !round.is_over)
}

/// When the host last had such news, or else the start of the story.
fn last_news(host: &Host, is_wanted: impl Fn(&SideEvent) -> bool) -> Duration {
    host.news.iter().rfind(|(_, event)| is_wanted(event)).map_or(Duration::ZERO, |&(time, _)| time)
}

fn times_tagged(host: &Host) -> impl Iterator<Item = Duration> {
    // A node may draw a new id, but it keeps its name.
    let name = host.config.name;
    host.events.iter().filter_map(move |&(time, event)| match event {
        GameEvent::Tag { victim, .. } if victim.name == name => Some(time),
        _ => None,
    })
}
