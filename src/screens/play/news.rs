//! What the play screen does with the node's updates.

use std::time::Instant;

use super::drama::call_out;
use super::state::{Output, PlayState};
use crate::appearance::colour::ACCENT;
use crate::bot::ladder::{self, STAGES};
use crate::game::{GameEvent, Tally, advice_on_deafness};
use crate::node::task::{Notice, Update};
use crate::node::{Event, Snapshot};
use crate::play::profile::{Change, StatEvent};
use crate::protocol::side::{Round, SideEvent};
use crate::screens::{namesakes, text};
use crate::terminal::{Effect, Next};

impl PlayState {
    pub fn handle_update(&mut self, now: Instant, mut update: Update) -> Next {
        self.count_stats(&update);
        namesakes::label_update(&mut update);
        let Update { notices, snapshot } = update;
        let mut next = if snapshot == self.view.snapshot { Next::Wait } else { Next::Draw };
        for notice in &notices {
            if let &Notice::Event(Event::Game(event)) = notice {
                self.dramatise(now, event, &snapshot);
            }
        }
        if let Some(words) = self.drama.follow(now, &self.view.snapshot, &snapshot) {
            self.transcript.push(now, text::notice(words));
        }
        self.view.follow(now, snapshot);
        for notice in notices {
            next = next.max(self.handle_notice(now, notice));
        }
        self.update_pause(now);
        let phase = self.view.snapshot.phase;
        self.overheard.take_if(|_| phase.is_in_match());
        if phase.is_ending() { Next::Quit } else { next }
    }

    /// Under the names that players gave themselves, before namesakes are told apart.
    fn count_stats(&mut self, Update { notices, snapshot }: &Update) {
        let me = snapshot.me.id;
        if !self.awaits_first_key
            && !snapshot.rivals.is_empty()
            && !std::mem::replace(&mut self.has_counted_match, true)
        {
            self.outputs.push(Output::Save(Change::Stat(StatEvent::Match)));
        }
        for notice in notices {
            let event = match *notice {
                Notice::Event(Event::Game(GameEvent::Shot { shooter, .. })) if shooter.id == me => {
                    StatEvent::Shot
                }
                Notice::Event(Event::Game(GameEvent::Tag { shooter, victim }))
                    if shooter.id == me =>
                {
                    StatEvent::Tag {
                        victim: victim.name,
                        streak: self.drama.tally.get(me).streak + 1,
                    }
                }
                Notice::Event(Event::Game(GameEvent::Tag { shooter, victim }))
                    if victim.id == me =>
                {
                    StatEvent::Tagged { by: shooter.name }
                }
                Notice::Event(Event::Side(SideEvent::Round(Round { winner: Some(_), .. }))) => {
                    match self.options.stage {
                        Some((index, _)) if ladder::margin(snapshot) > 0 => {
                            StatEvent::Cleared { stage: STAGES[index].name, score: snapshot.score }
                        }
                        _ => continue,
                    }
                }
                _ => continue,
            };
            self.outputs.push(Output::Save(Change::Stat(event)));
        }
    }

    /// While a victim is still where it was tagged.
    fn dramatise(&mut self, now: Instant, event: GameEvent, after: &Snapshot) {
        self.view.handle_event(now, event);
        let feat = self.drama.handle_event(now, event, &self.view.snapshot, after);
        if let (GameEvent::Tag { shooter, victim }, Some(feat)) = (event, feat)
            && let Some(words) =
                call_out(shooter, victim, feat).filter(|_| shooter.id != after.me.id)
        {
            self.transcript.push(now, text::notice(words));
        }
    }

    fn handle_notice(&mut self, now: Instant, notice: Notice) -> Next {
        match notice {
            Notice::Reach(reach) => self.reach = Some(reach),
            Notice::Event(Event::Game(event)) => self.handle_event(now, event),
            Notice::Event(Event::Side(event)) => self.handle_side_event(now, &event),
            Notice::Invite(invite) => self.invite = Some(invite),
            Notice::Hint(hint) => self.hint = hint,
            Notice::Warning(warning) => self.transcript.push(now, text::notice(warning)),
            Notice::Overheard(packet) => return self.overhear(now, &packet),
            _ => return Next::Wait,
        }
        Next::Draw
    }

    fn handle_event(&mut self, now: Instant, event: GameEvent) {
        let me = self.view.snapshot.me.id;
        match event {
            GameEvent::Tag { shooter, victim } if [shooter.id, victim.id].contains(&me) => {
                self.ring()
            }
            GameEvent::Joined(who) if !who.name.is_bot() => self.ring(),
            // The status line says it for as long as it lasts, but for one player only.
            GameEvent::Deaf(who) if self.view.snapshot.deaf != Some(who) => {
                self.transcript.push(now, text::notice(advice_on_deafness(who, me)));
            }
            _ => {}
        }
        if text::event(event, Some(me), &self.view.colours).is_some() {
            self.has_lost_touch = matches!(event, GameEvent::TimedOut(_));
            self.events.push(event);
        }
    }

    fn handle_side_event(&mut self, now: Instant, event: &SideEvent) {
        match *event {
            SideEvent::Blocked(is_blocked) => self.is_side_blocked = is_blocked,
            SideEvent::Chat { from, .. } if from.id != self.view.snapshot.me.id => self.ring(),
            SideEvent::Round(Round { is_over: false, number, .. }) => {
                self.drama.tally = Tally::default();
                self.events.retain(|it| !matches!(it, GameEvent::Tag { .. }));
                if !self.awaits_first_key {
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
            _ => self.options.stage.is_some(),
        };
        if !is_shown_elsewhere {
            self.transcript.push(now, text::side_event(event, &self.view.colours));
        }
    }

    fn ring(&mut self) {
        if self.options.has_bell {
            self.effects.push(Effect::Bell);
        }
    }
}
