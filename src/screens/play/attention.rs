//! Whether the player is at the window, and calling it back when a friend comes.

use std::time::{Duration, Instant};

use crate::game::Who;
use crate::node::Snapshot;
use crate::terminal::{Effect, Input};

/// Many terminals do not report the focus, nor does tmux by default. Then idleness must tell.
const IDLE: Duration = Duration::from_secs(20);

#[derive(Debug)]
pub struct Attention {
    /// `None` until the terminal has said.
    has_focus: Option<bool>,
    last_input: Instant,
    is_alerted: bool,
}

impl Attention {
    pub fn new(now: Instant) -> Self {
        Self { has_focus: None, last_input: now, is_alerted: false }
    }

    pub fn handle_input(&mut self, now: Instant, input: &Input) -> Option<Effect> {
        let is_here = *input != Input::FocusLost;
        if matches!(input, Input::FocusLost | Input::FocusGained) || self.has_focus.is_some() {
            self.has_focus = Some(is_here);
        }
        self.last_input = now;
        (is_here && std::mem::take(&mut self.is_alerted)).then_some(Effect::EndAlert)
    }

    /// Takes the snapshots on either side of an update.
    pub fn handle_update(
        &mut self,
        now: Instant,
        before: &Snapshot,
        after: &Snapshot,
    ) -> Option<Effect> {
        let is_away = self.has_focus.map_or(now - self.last_input >= IDLE, |it| !it);
        let friend =
            first_person_in(after).filter(|_| is_away && first_person_in(before).is_none())?;
        self.is_alerted = true;
        Some(Effect::Alert(format!("{friend} is here")))
    }
}

fn first_person_in(snapshot: &Snapshot) -> Option<Who> {
    snapshot.rivals.iter().map(|it| it.who).find(|it| !it.name.is_bot())
}
