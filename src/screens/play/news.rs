//! What the player is told of the match: the feed of events, the transcript and the drama.

use std::time::Instant;

use super::drama::{Drama, call_out};
use super::transcript::Transcript;
use crate::appearance::colour::ACCENT;
use crate::bot::ladder::STAGES;
use crate::game::{GameEvent, PlayerId, Tally, advice_on_deafness};
use crate::node::{Event, Snapshot};
use crate::protocol::side::SideEvent;
use crate::queue::Bounded;
use crate::render::FirstPerson;
use crate::rules::Round;
use crate::screens::text;
use crate::screens::widgets::confetti::Confetti;

#[derive(Debug, Default)]
pub struct News {
    pub events: Bounded<GameEvent, 128>,
    pub transcript: Transcript,
    pub drama: Drama,
    /// The last to go timed out, and may well be back.
    pub has_lost_touch: bool,
    pub is_side_blocked: bool,
    /// Its index, on the ladder. There the match's settings are not worth a line.
    pub stage: Option<usize>,
}

impl News {
    pub fn tell(&mut self, now: Instant, words: impl Into<String>) {
        self.transcript.push(now, text::notice(words.into()));
    }

    /// Takes the snapshots on either side of `event`.
    pub fn dramatise(
        &mut self,
        now: Instant,
        event: GameEvent,
        before: &Snapshot,
        after: &Snapshot,
    ) {
        let feat = self.drama.handle_event(now, event, before, after);
        if let (GameEvent::Tag { shooter, victim }, Some(feat)) = (event, feat)
            && let Some(words) =
                call_out(shooter, victim, feat).filter(|_| shooter.id != after.me.id)
        {
            self.tell(now, words);
        }
    }

    pub fn handle_event(&mut self, now: Instant, event: GameEvent, view: &FirstPerson) {
        let me = view.snapshot.me.id;
        // The status line says it for as long as it lasts, but for one player only.
        if let GameEvent::Deaf(who) = event
            && view.snapshot.deaf != Some(who)
        {
            self.tell(now, advice_on_deafness(who, me));
        }
        if text::event(event, Some(me), &view.colours).is_some() {
            self.has_lost_touch = matches!(event, GameEvent::TimedOut(_));
            self.events.push(event);
        }
    }

    /// No round is announced before the player `has_begun`.
    pub fn handle_side_event(
        &mut self,
        now: Instant,
        event: &SideEvent,
        view: &FirstPerson,
        has_begun: bool,
    ) {
        match *event {
            SideEvent::Blocked(is_blocked) => self.is_side_blocked = is_blocked,
            SideEvent::Squeak(who) => {
                let snapshot = &view.snapshot;
                let cell =
                    snapshot.rivals.iter().find(|it| it.who.id == who.id).and_then(|it| it.squeak);
                let route = cell.map(|it| snapshot.maze.route(snapshot.pose.cell, it));
                let way = text::way(snapshot.pose, &route.unwrap_or_default());
                let words = format!("Squeak! {who} is {way}");
                return self.drama.announce(now, words, view.colours.get(who.id));
            }
            SideEvent::Round(Round { winner: Some(_), .. }) => {
                let has_won = self
                    .stage
                    .map_or(view.snapshot.has_won(), |it| STAGES[it].is_cleared(&view.snapshot));
                self.drama.confetti = has_won.then(|| Confetti::new(now));
            }
            SideEvent::Round(Round { is_over: false, number, .. }) => {
                self.drama.tally = Tally::default();
                self.events.retain(|it| !matches!(it, GameEvent::Tag { .. }));
                if has_begun {
                    self.drama.announce(now, format!("Round {number}: go!"), ACCENT);
                }
            }
            _ => {}
        }
        let is_shown_elsewhere = match event {
            SideEvent::Chat { .. } | SideEvent::Team(_) => false,
            // The title, the banner and the podium have these.
            SideEvent::Round(_)
            | SideEvent::Maze { is_fallback: false, overrules_us: false, .. } => true,
            _ => self.stage.is_some(),
        };
        if !is_shown_elsewhere {
            self.transcript.push(now, text::side_event(event, &view.colours));
        }
    }
}

pub fn rings_bell(event: &Event, me: PlayerId) -> bool {
    match event {
        Event::Game(GameEvent::Tag { shooter, victim }) => shooter.id == me || victim.id == me,
        Event::Game(GameEvent::Joined(who)) => !who.name.is_bot(),
        Event::Side(SideEvent::Chat { from, .. }) => from.id != me,
        _ => false,
    }
}
