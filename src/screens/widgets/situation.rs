//! The facts below the scores: the set's score, the player's own shields and the cheese's time.

use std::time::Instant;

use ratatui::prelude::*;

use crate::appearance::colour::{ACCENT, FAINT, MARKER, SHIELD};
use crate::node::Snapshot;
use crate::observer::Observer;
use crate::rules::{Mode, ROUNDS_TO_WIN};
use crate::screens::standings::{Scoreboard, SetLead, Status};
use crate::screens::text;

/// The width of the names of the facts, with the gap after them.
const NAME_WIDTH: usize = 8;
/// The width of "◆ 20 s ", before the bar that shows the same.
const TIME_WIDTH: usize = 7;

#[derive(Clone, Copy, Debug)]
pub struct Situation {
    pub mode: Mode,
    /// `None` for a spectator.
    shields: Option<u8>,
    /// The seconds until the marker moves.
    marker_seconds: Option<u64>,
    /// We have had the marker's reward, and wait for the next.
    has_collected: bool,
}

impl Situation {
    pub fn of(snapshot: &Snapshot, now: Instant) -> Self {
        Self {
            mode: snapshot.mode,
            shields: Some(snapshot.shields),
            marker_seconds: snapshot.marker_moves.and_then(|moves| text::seconds_left(moves, now)),
            has_collected: snapshot.marker.is_none(),
        }
    }

    pub fn observed(observer: &Observer, now: Instant) -> Self {
        let state = &observer.state;
        Self {
            mode: state.mode,
            shields: None,
            marker_seconds: state.marker_moves.and_then(|moves| text::seconds_left(moves, now)),
            has_collected: false,
        }
    }

    /// A line for each fact that the match has. No line comes or goes during a round.
    pub fn lines(self, scoreboard: &Scoreboard, width: u16) -> Vec<Line<'static>> {
        let definition = self.mode.definition();
        let mut lines = Vec::new();
        if let Some(lead) = scoreboard.set_lead() {
            lines.push(fact("Set", [describe_set(lead).fg(ACCENT)]));
        }
        if let (Some(count), Some(_)) = (self.shields, definition.shields) {
            let shields =
                if count == 0 { "none".fg(FAINT) } else { text::shields(count).fg(SHIELD).bold() };
            lines.push(fact("Shields", [shields]));
        }
        if let Some(rule) = definition.marker {
            let room = usize::from(width).saturating_sub(NAME_WIDTH + TIME_WIDTH);
            let spans = match self.marker_seconds {
                None => vec!["stays until play begins".fg(FAINT)],
                Some(seconds) if self.has_collected => {
                    vec![format!("eaten, more in {seconds} s").fg(FAINT)]
                }
                Some(seconds) => {
                    let share = room as u64 * seconds / rule.stay.as_secs();
                    let bar = "━".repeat(room.min(share as usize));
                    vec![format!("◆ {seconds:2} s {bar}").fg(MARKER)]
                }
            };
            lines.push(fact("Cheese", spans));
        }
        lines
    }

    /// The most urgent facts, for a panel that has no rows for [`lines`](Self::lines).
    pub fn in_brief(self) -> Option<Span<'static>> {
        let colour = if self.has_collected { FAINT } else { MARKER };
        Some(format!(" ◆ {} s", self.marker_seconds?).fg(colour))
    }
}

fn fact(name: &str, value: impl IntoIterator<Item = Span<'static>>) -> Line<'static> {
    let mut line = Line::from(format!("{name:NAME_WIDTH$}").fg(FAINT));
    line.extend(value);
    line
}

fn describe_set(SetLead { leader, best, second }: SetLead) -> String {
    match leader.status {
        _ if best == 0 => format!("first to {ROUNDS_TO_WIN} rounds"),
        _ if best == second => format!("level at {best}-{second}"),
        Status::You => format!("you lead {best}-{second}"),
        _ => format!("{:.14} leads {best}-{second}", leader.who.to_string()),
    }
}
