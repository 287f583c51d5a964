//! The lab's screen: both players' views, the sequence diagram, and a caption or the keys.

mod draw;
mod pane;
#[cfg(test)]
mod tests;

use std::future::pending;
use std::io;
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;

use super::Keymap;
use super::keymap::Action;
use crate::appearance::{Appearance, Conditions, FRAME};
use crate::lab::{Peer, Playback, Progress, Scene};
use crate::node::{Command, Event};
use crate::render::FirstPerson;
use crate::terminal::{Image, Input, Key, KeyCode, KeyKind, Next, Screen};

const DELAYS_IN_MILLIS: [u64; 8] = [0, 20, 50, 100, 200, 300, 500, 1000];
const LOSSES_IN_PERCENT: [u64; 6] = [0, 5, 10, 30, 50, 80];
/// The key for slow motion goes round these divisors of the clock's speed.
const SLOWDOWNS: [u32; 3] = [1, 4, 16];
/// After a longer gap between two frames, as when the process was suspended, the clock loses the rest.
const LONGEST_FRAME: Duration = Duration::from_millis(250);

pub struct LabScreen {
    playback: Playback,
    /// Each player's view, once its game has started. Views move in real time, so that a glide or a
    /// flash comes to its end while the experiment is stopped.
    views: [Option<FirstPerson>; 2],
    /// The experiment that the views show.
    generation: u32,
    /// The real time up to which the experiment has been run.
    last_run: Instant,
    is_paused: bool,
    slowdown: u32,
    shows_heartbeats: bool,
    appearance: Appearance,
    keymap: Keymap,
}

impl LabScreen {
    pub fn new(
        now: Instant,
        scene: &'static Scene,
        appearance: Appearance,
        keymap: Keymap,
    ) -> Self {
        Self {
            playback: Playback::new(scene, now),
            views: [None, None],
            generation: 0,
            last_run: now,
            is_paused: false,
            slowdown: 1,
            shows_heartbeats: false,
            appearance,
            keymap,
        }
    }

    fn is_running(&self) -> bool {
        !self.is_paused && matches!(self.playback.progress, Progress::Running | Progress::FreePlay)
    }

    /// Lets as much virtual time pass as the real time since the last call is worth.
    fn run(&mut self, now: Instant) {
        let elapsed = now.saturating_duration_since(self.last_run).min(LONGEST_FRAME);
        self.last_run = now;
        if self.is_running() {
            let virtual_time = elapsed * self.playback.speed / (100 * self.slowdown);
            self.playback.run_until(self.playback.experiment.now() + virtual_time);
        }
    }

    fn update_views(&mut self, now: Instant) {
        if self.generation != self.playback.generation {
            self.generation = self.playback.generation;
            self.views = [None, None];
        }
        let experiment = &mut self.playback.experiment;
        while let Some((peer, event)) = experiment.poll_event() {
            match (&mut self.views[peer as usize], event) {
                (Some(view), Event::Game(event)) => view.handle_event(now, event),
                (Some(view), Event::Side(event)) => view.handle_side_event(now, &event),
                _ => {}
            }
        }
        for (peer, view) in Peer::BOTH.into_iter().zip(&mut self.views) {
            let Some(snapshot) = experiment.snapshot(peer) else { continue };
            match view {
                Some(view) => view.follow(now, snapshot),
                None => *view = Some(FirstPerson::new(now, snapshot)),
            }
        }
    }

    /// The keys that cannot change what happens, and so work during a script too.
    fn handle_clock_key(&mut self, key: KeyCode) -> bool {
        match key {
            KeyCode::Char('p') => self.is_paused = !self.is_paused,
            KeyCode::Char('t') => self.slowdown = next_round(&SLOWDOWNS, self.slowdown),
            KeyCode::Char('h') => self.shows_heartbeats = !self.shows_heartbeats,
            KeyCode::Char('.') => {
                self.is_paused = true;
                self.playback.go_on();
                self.playback.run_to_next_datagram();
            }
            KeyCode::Char('r') => {
                self.is_paused = false;
                self.playback.restart();
            }
            _ => return false,
        }
        true
    }

    fn handle_script_key(&mut self, key: KeyCode) -> Next {
        match key {
            KeyCode::Enter | KeyCode::Char(' ') => self.playback.go_on(),
            KeyCode::Tab => self.playback.skip_script(),
            KeyCode::Char('q') => return Next::Quit,
            _ => return Next::Wait,
        }
        self.is_paused = false;
        Next::Draw
    }

    fn handle_free_play_key(&mut self, key: Key) -> Next {
        let experiment = &mut self.playback.experiment;
        let quality = &mut experiment.network.quality;
        match key.latin() {
            KeyCode::Char(bracket @ ('[' | ']')) => {
                let millis = quality.delay.as_millis() as u64;
                quality.delay =
                    Duration::from_millis(adjust(&DELAYS_IN_MILLIS, millis, bracket == ']'));
            }
            KeyCode::Char(sign @ ('-' | '+' | '=')) => {
                let percent = (100.0 * quality.loss).round() as u64;
                quality.loss = adjust(&LOSSES_IN_PERCENT, percent, sign != '-') as f64 / 100.0;
            }
            KeyCode::Char('n') => experiment.loses_next = !experiment.loses_next,
            KeyCode::Char('c') => experiment.set_cut(!experiment.is_cut()),
            KeyCode::Char('b') => {
                experiment.set_asleep(Peer::Bob, !experiment.is_asleep(Peer::Bob))
            }
            KeyCode::Char('l') => self.playback.switch_rulebook(),
            _ => match self.keymap.action(key) {
                Some(Action::Play(command)) => self.play(command),
                _ => return Next::Wait,
            },
        }
        Next::Draw
    }

    /// A peek lasts until the next key. A second press of the peek's own key just ends it.
    fn play(&mut self, command: Command) {
        let experiment = &mut self.playback.experiment;
        let peek = experiment.snapshot(Peer::Alice).and_then(|snapshot| snapshot.peek);
        let is_same_peek = peek.is_some_and(|side| command == Command::Peek(side));
        experiment.press(Peer::Alice, if is_same_peek { Command::StopPeeking } else { command });
    }
}

impl Screen for LabScreen {
    fn handle_input(&mut self, now: Instant, input: Input) -> Next {
        let Input::Key(key) = input else { return Next::Wait };
        if key.kind == KeyKind::Release || key.chord.is_some() {
            return Next::Wait;
        }
        // The key must take effect now, and not at the time of the last frame.
        self.run(now);
        if key.code == KeyCode::Esc {
            Next::Quit
        } else if self.handle_clock_key(key.latin()) {
            Next::Draw
        } else if self.playback.progress == Progress::FreePlay {
            self.handle_free_play_key(key)
        } else {
            self.handle_script_key(key.latin())
        }
    }

    async fn receive(&mut self) -> Next {
        pending().await
    }

    fn prepare_frame(
        &mut self,
        now: Instant,
        conditions: Conditions,
    ) -> io::Result<Option<Instant>> {
        self.appearance.adapt_to(conditions);
        self.run(now);
        self.update_views(now);
        if self.is_running() {
            return Ok(Some(now + FRAME));
        }
        let views = self.views.iter().flatten();
        Ok(views.filter_map(|view| view.next_change(now, self.appearance)).min())
    }

    fn draw(&self, now: Instant, frame: &mut Buffer) -> Option<Image> {
        draw::screen(self, now, frame);
        None
    }

    fn summary(&self) -> String {
        String::new()
    }
}

/// The value above or below `present` among the rising `values`. At either end it stays.
fn adjust(values: &[u64], present: u64, is_up: bool) -> u64 {
    let next = if is_up {
        values.iter().find(|&&value| value > present)
    } else {
        values.iter().rfind(|&&value| value < present)
    };
    next.copied().unwrap_or(present)
}

/// The value after `present` among the rising `values`, and the first after the last.
fn next_round(values: &[u32], present: u32) -> u32 {
    values.iter().copied().find(|&value| value > present).unwrap_or(values[0])
}
