//! The screen of a player.

mod attention;
mod bars;
mod commands;
mod dialogs;
mod dodging;
mod drama;
mod draw;
mod evening;
mod held_keys;
mod intermission;
mod keyboard;
mod lessons;
mod line_editor;
mod menu;
mod muted;
mod news;
mod options;
mod overlays;
mod state;
mod stats;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod transcript;
mod vote;

use std::io;
use std::time::Instant;

pub use keyboard::Ending;
pub use lessons::Lessons;
pub use options::Options;
use ratatui::buffer::Buffer;
use state::Output;
#[cfg(feature = "internals")]
pub(super) use {draw::draw, state::PlayState};

use super::{namesakes, text};
use crate::appearance::{Conditions, Pixels};
use crate::node::Command;
use crate::node::task::{NodeHandle, Request};
use crate::play::Controls;
use crate::terminal::{self, Device, Effect, Image, Input, Next, Screen};
use crate::util::clock::{now, sleep_until};

/// Joins the state to the player's node and bots.
struct PlayScreen<'a> {
    state: state::PlayState,
    controls: &'a mut Controls,
}

/// Shows the game until the player leaves or `stop` comes, and leaves the scores in the shell.
pub async fn run(
    device: impl Device,
    controls: &mut Controls,
    options: Options,
    stop: impl Future,
) -> io::Result<Ending> {
    let _ = controls.handle.requests.send(Request::Overhear).await;
    let state = state::PlayState::new(now(), options, controls.handle.view.borrow().clone());
    let mut screen = PlayScreen { state, controls };
    let result = terminal::run(device, &mut screen, stop).await;
    let ending = std::mem::take(&mut screen.state.ending);
    // A goodbye has timers too.
    controls.time.send_modify(|time| time.set_paused(now(), false));
    let _ = controls.handle.requests.send(Request::Command(Command::Leave)).await;
    result.map(|()| ending)
}

/// After [`run`]: a line that says who keeps the goodbye waiting. `None` when it is over.
pub async fn next_awaited(handle: &mut NodeHandle) -> Option<String> {
    loop {
        let mut update = handle.updates.recv().await?;
        namesakes::label_update(&mut update);
        if let Some(line) = text::awaited(&update.notices) {
            return Some(line);
        }
    }
}

impl PlayScreen<'_> {
    /// What does not fit in a queue is lost, rather than done long after it was asked for.
    fn send_outputs(&mut self) {
        let Controls { handle, bots, time } = &self.controls;
        time.send_if_modified(|it| std::mem::replace(it, self.state.time) != self.state.time);
        while let Some(output) = self.state.poll_output() {
            match output {
                Output::Command(command) => _ = handle.requests.try_send(Request::Command(command)),
                Output::Wake => _ = handle.requests.try_send(Request::Wake),
                Output::Say(text) => _ = handle.requests.try_send(Request::Say(text)),
                Output::Propose(proposal) => {
                    _ = handle.requests.try_send(Request::Propose(proposal))
                }
                Output::Save(change) => {
                    _ = self.state.options.profile.as_ref().map(|it| it.0(change))
                }
                Output::BotOrder(order) => _ = bots.try_send(order),
            }
        }
    }
}

impl Screen for PlayScreen<'_> {
    fn handle_input(&mut self, now: Instant, input: Input) -> Next {
        let next = self.state.handle_input(now, input);
        self.send_outputs();
        next
    }

    async fn receive(&mut self) -> Next {
        let next = tokio::select! {
            update = self.controls.handle.updates.recv() => {
                update.map_or(Next::Quit, |update| self.state.handle_update(now(), update))
            }
            () = sleep_until(self.state.deadline()) => {
                self.state.handle_timeout(now());
                Next::Wait
            }
        };
        self.send_outputs();
        next
    }

    fn prepare_frame(
        &mut self,
        now: Instant,
        conditions: Conditions,
    ) -> io::Result<Option<Instant>> {
        Ok(self.state.prepare_frame(now, conditions))
    }

    fn draw(&self, now: Instant, frame: &mut Buffer) -> Option<Image> {
        draw::draw(&self.state, now, frame)
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        self.state.effects.pop()
    }

    fn pixels(&self) -> Pixels {
        self.state.options.appearance.pixels
    }

    fn summary(&self) -> String {
        self.state.summary()
    }
}
