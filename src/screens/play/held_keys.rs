//! Keys that stay down.
//!
//! Most terminals only repeat a held key, at a rate of their own, and never say when it is let go.
//! Those with the kitty keyboard protocol do say, and so does the Windows console.

use std::time::{Duration, Instant};

use crate::node::{Command, STEP};
use crate::terminal::{Key, KeyKind};
use crate::util::throttle::Throttle;

/// Longer than a tap, so that a tap is one step.
const WALK_DELAY: Duration = Duration::from_millis(170);
/// With no release to wait for, a peek lasts until a held key would have repeated.
const PEEK_WITHOUT_RELEASE: Duration = Duration::from_millis(700);
/// Even a tap shows what is round the corner.
const SHORTEST_PEEK: Duration = Duration::from_millis(350);
/// Quick taps all count, but a key that repeats 30 times a second must not spin the rat.
const TURNS: Throttle = Throttle::new(Duration::from_millis(140), 4);

#[derive(Debug)]
pub struct HeldKeys {
    /// The step whose key is down, and when it is next due.
    walk: Option<(Command, Instant)>,
    peek: Option<Peek>,
    turns: Throttle,
}

#[derive(Clone, Copy, Debug)]
struct Peek {
    command: Command,
    ends: Instant,
    is_down: bool,
}

impl Default for HeldKeys {
    fn default() -> Self {
        Self { walk: None, peek: None, turns: TURNS }
    }
}

impl HeldKeys {
    /// Takes an event of the key for `command`, and says whether to send that command now.
    pub fn handle_key(&mut self, now: Instant, command: Command, key: Key) -> bool {
        let Key { kind, will_release, .. } = key;
        if kind == KeyKind::Release {
            self.walk.take_if(|(step, _)| *step == command);
            self.peek
                .iter_mut()
                .filter(|peek| peek.command == command)
                .for_each(|peek| peek.is_down = false);
            return false;
        }
        match command {
            Command::Peek(_) => {
                let is_down = will_release;
                let ends = now + if is_down { SHORTEST_PEEK } else { PEEK_WITHOUT_RELEASE };
                (self.walk, self.peek) = (None, Some(Peek { command, ends, is_down }));
            }
            Command::Turn(_) | Command::AboutFace => return self.turns.allow(now),
            _ if command.is_step() && kind == KeyKind::Repeat && self.walk.is_some() => {
                return false;
            }
            _ if command.is_step() && will_release => self.walk = Some((command, now + WALK_DELAY)),
            _ => {}
        }
        true
    }

    /// For when releases may go elsewhere: to a menu, another window or the shell.
    pub fn release_all(&mut self) {
        self.walk = None;
        self.peek.iter_mut().for_each(|peek| peek.is_down = false);
    }

    pub fn deadline(&self) -> Option<Instant> {
        let peek_ends = self.peek.filter(|peek| !peek.is_down).map(|peek| peek.ends);
        self.walk.map(|(_, due)| due).or(peek_ends)
    }

    pub fn poll(&mut self, now: Instant) -> Option<Command> {
        self.deadline().filter(|&due| due <= now)?;
        self.peek = None;
        let Some((step, due)) = &mut self.walk else { return Some(Command::StopPeeking) };
        *due = now + STEP;
        Some(*step)
    }
}
