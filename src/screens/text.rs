//! The sentences on the screen.

use std::fmt::Display;
use std::time::{Duration, Instant};

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span, StyledGrapheme};
use unicode_width::UnicodeWidthStr;

use crate::appearance::colour::ACCENT;
use crate::game::{Cell, Direction, GameEvent, PlayerId, Pose, Side, Who, advice_on_deafness};
use crate::net::Reach;
use crate::node::task::Notice;
use crate::node::{Event, Snapshot};
use crate::protocol::side::{SideEvent, describe_margin};
use crate::protocol::{Phase, Search};
use crate::render::{PlayerColours, SHIELD_SYMBOL};
use crate::rules::{ROUNDS_TO_WIN, Round, SetScore};

pub fn event(
    event: GameEvent,
    me: Option<PlayerId>,
    colours: &PlayerColours,
) -> Option<Line<'static>> {
    let named = |who: Who| who.to_string().fg(colours.get(who.id));
    let spans: Vec<Span<'static>> = match event {
        GameEvent::Joined(who) => vec![named(who), " joined".into()],
        GameEvent::Returned(who) => vec![named(who), " reconnected".into()],
        GameEvent::Left(who) => vec![named(who), " left".into()],
        GameEvent::TimedOut(who) => vec![named(who), " timed out".into()],
        GameEvent::SeatWanted(who) => vec!["A bot makes room for ".into(), named(who)],
        GameEvent::Tag { shooter, victim } if Some(shooter.id) == me => {
            vec!["You tagged ".into(), named(victim)]
        }
        GameEvent::Tag { shooter, victim } if Some(victim.id) == me => {
            vec![named(shooter), " tagged you".into()]
        }
        GameEvent::Tag { shooter, victim } => {
            vec![named(shooter), " tagged ".into(), named(victim)]
        }
        GameEvent::Shot { .. } | GameEvent::Deaf(_) | GameEvent::Awaited(_) => return None,
    };
    Some(spans.into())
}

pub fn side_event(
    event: &SideEvent,
    me: Option<PlayerId>,
    colours: &PlayerColours,
) -> Line<'static> {
    let named = |who: &Who| who.to_string().fg(colours.get(who.id));
    let is_me = |who: &Who| Some(who.id) == me;
    match event {
        SideEvent::TooLate { shooter, margin, .. } => {
            let lateness = format!(" {} too late", describe_margin(*margin));
            if is_me(shooter) {
                format!("You were{lateness}").into()
            } else {
                Line::from_iter([named(shooter), format!(" was{lateness}").into()])
            }
        }
        SideEvent::ShieldBroken { shooter, victim } if is_me(victim) => {
            Line::from_iter([named(shooter), " broke your shield".into()])
        }
        SideEvent::ShieldBroken { shooter, victim } => {
            let shooter = if is_me(shooter) { "You".into() } else { named(shooter) };
            Line::from_iter([shooter, " broke ".into(), named(victim), "'s shield".into()])
        }
        SideEvent::Chat { from, text } => Line::from_iter([
            format!("{from}: ").fg(colours.get(from.id)).bold(),
            text.clone().into(),
        ]),
        other => notice(other),
    }
}

/// The dot tells our words from a player's, where there is no colour.
pub fn notice(text: impl Display) -> Line<'static> {
    format!("• {text}").fg(ACCENT).into()
}

/// Why the process has not ended yet, if `notices` say.
pub fn awaited(notices: &[Notice]) -> Option<String> {
    let name = |notice: &Notice| match notice {
        Notice::Event(Event::Game(GameEvent::Awaited(who))) => Some(who.to_string()),
        _ => None,
    };
    let names = notices.iter().filter_map(name).reduce(|all, next| format!("{all}, {next}"))?;
    Some(format!("Waiting up to 7 s for {names} to answer our goodbye. Ctrl-C skips it."))
}

/// How long `route` is, and how it begins for a rat in `pose`.
pub fn way(pose: Pose, route: &[Cell]) -> String {
    let is_first = |way: Direction| route.first() == Some(&pose.cell.step(way));
    let way = match pose.facing {
        _ if route.len() < 2 => return "next to you".to_owned(),
        it if is_first(it) => "on",
        it if is_first(it.turned(Side::Left)) => "left",
        it if is_first(it.turned(Side::Right)) => "right",
        _ => "back",
    };
    format!("{} steps off: go {way}", route.len())
}

pub fn lives(left: u8) -> String {
    if left == 0 { "out".to_owned() } else { "♥".repeat(left.into()) }
}

pub fn shields(count: u8) -> String {
    SHIELD_SYMBOL.repeat(count.into())
}

/// A star for each round that is won, and a dot for each that the set still needs.
pub fn rounds_won(count: u8) -> String {
    "★".repeat(count.into()) + &"·".repeat(ROUNDS_TO_WIN.saturating_sub(count).into())
}

/// For the border of the results. `seconds` are those left of the intermission.
pub fn next_round_in(seconds: u64, set: Option<&SetScore>) -> String {
    let what = if set.is_some_and(|set| set.is_over) { "set" } else { "round" };
    if seconds <= 1 { " get ready ".to_owned() } else { format!(" next {what} in {seconds} ") }
}

/// `None` if nobody is awaited.
pub fn waiting_for(awaited: &[Who]) -> Option<String> {
    match awaited {
        [] => None,
        [who] => Some(format!("Waiting for {who}")),
        _ => Some(format!("Waiting for {} players", awaited.len())),
    }
}

pub fn count_shields(count: u8) -> String {
    if count == 1 { "a shield".to_owned() } else { format!("{count} shields") }
}

pub fn count_rats(count: usize) -> String {
    format!("{count} rat{}", if count == 1 { "" } else { "s" })
}

pub fn clock(seconds: u64) -> String {
    match seconds / 3600 {
        0 => format!("{}:{:02}", seconds / 60, seconds % 60),
        hours => format!("{hours}:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
    }
}

/// Rounded up, as a countdown is. `None` once it has ended.
pub fn seconds_left(ends: Instant, now: Instant) -> Option<u64> {
    Some(ends.checked_duration_since(now)?.as_nanos().div_ceil(1_000_000_000) as u64)
}

/// When [`seconds_left`] next changes.
pub fn next_second(ends: Instant, now: Instant) -> Option<Instant> {
    let left_then = Duration::from_secs(seconds_left(ends, now)?.checked_sub(1)?);
    Some(now + (ends - now).saturating_sub(left_then))
}

pub fn round(round: Round, now: Instant) -> String {
    let running =
        round.ends.filter(|_| !round.is_over).map(|it| seconds_left(it, now).unwrap_or(0));
    let clock =
        running.or(round.goal.seconds.filter(|_| round.is_waiting).map(|it| it.get().into()));
    let clock = clock.map(|left| format!(" · {}", self::clock(left)));
    let target = round.goal.score.map(|score| format!(" · first to {score}"));
    format!("round {}{}{}", round.number, target.unwrap_or_default(), clock.unwrap_or_default())
}

/// What is going on, when that is anything but a fight.
pub fn status(snapshot: &Snapshot, reach: Option<Reach>, has_lost_touch: bool) -> Option<String> {
    let has_no_friend = snapshot.rivals.iter().all(|rival| rival.who.name.is_bot());
    let text = match snapshot.phase {
        Phase::Searching(Search::Asking { attempt }) => {
            &format!("Looking for a match (try {attempt} of 3). Walk around meanwhile.")
        }
        Phase::Searching(Search::Joining { accepted, total }) => {
            &format!("Joining a match: {accepted} of {total} players have answered.")
        }
        Phase::Searching(Search::Heard) => "Found a match. Joining it.",
        Phase::Searching(Search::Queued) => "Found a match. Waiting for our turn to join.",
        Phase::Searching(Search::Full) => "The match is full. You get the next free seat.",
        Phase::Playing if snapshot.watches_round() => match reach {
            Some(Reach::Offline) => "You are out. R starts again.",
            _ => "You are out, and watch until the next round.",
        },
        Phase::Reconnecting => "Reconnecting. Your score is safe.",
        Phase::Playing if reach == Some(Reach::LanRefused) && has_no_friend => Reach::LAN_REFUSED,
        Phase::Playing if snapshot.deaf.is_some() && reach != Some(Reach::Nowhere) => {
            return snapshot.deaf.map(|who| advice_on_deafness(who, snapshot.me.id));
        }
        Phase::Playing if reach == Some(Reach::NoRelay) => Reach::NO_RELAY,
        Phase::Playing if snapshot.rivals.is_empty() => match reach {
            Some(Reach::Offline) | None => "You are alone.",
            _ if has_lost_touch => "Lost touch. Reconnecting as soon as anybody is heard.",
            Some(Reach::Internet | Reach::NoRelay) => {
                "You are alone. Whoever has the code can join."
            }
            Some(Reach::Room) => "You are alone. Friends who type the same ssh command land here.",
            Some(Reach::Lan) => "You are alone. Friends on the LAN can join now.",
            Some(Reach::ThisMachine | Reach::LanRefused) => {
                "You are alone. Others on this machine can join now."
            }
            Some(Reach::Nowhere) => "You are alone, with no network. Try `mazewar doctor`.",
        },
        Phase::Playing | Phase::Leaving | Phase::Over(_) => return None,
    };
    Some(text.to_owned())
}

/// Breaks `line` at spaces, or anywhere in a word that is too long.
pub fn wrap(line: &Line<'_>, width: usize) -> Vec<Line<'static>> {
    let letters: Vec<StyledGrapheme<'_>> = line.styled_graphemes(Style::new()).collect();
    let (mut rest, mut rows) = (&letters[..], Vec::new());
    while !rest.is_empty() {
        let mut used = 0;
        let overflow = rest.iter().position(|letter| {
            used += letter.symbol.width();
            used > width
        });
        let last_space = |end: usize| {
            rest[..=end].iter().rposition(|it| it.symbol == " ").filter(|&it| 2 * it > end)
        };
        let end = overflow.map_or(rest.len(), |end| last_space(end).unwrap_or(end).max(1));
        let span = |it: &StyledGrapheme<'_>| Span::styled(it.symbol.to_owned(), it.style);
        rows.push(rest[..end].iter().map(span).collect());
        rest = &rest[end + usize::from(rest.get(end).is_some_and(|it| it.symbol == " "))..];
    }
    rows
}
