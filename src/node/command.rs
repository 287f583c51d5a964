//! What a player can ask for, whether by key, by a line on stdin or as a program.

use std::time::Instant;

use super::{Event, Node};
use crate::game::Side;

/// One press of a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Step one cell ahead.
    Forward,
    /// Step one cell back, without turning.
    Back,
    /// Make a quarter turn.
    Turn(Side),
    /// Make a half turn.
    AboutFace,
    /// Fire a missile.
    Fire,
    /// Look round the corner ahead until the next command. The rat stays where it is.
    Peek(Side),
    /// End a peek.
    StopPeeking,
    /// Stop a search that has met nobody, and found a match at once. A strict node will not.
    Found,
    /// Between rounds, vote for the first, second or third maze: 0, 1 or 2.
    Vote(u8),
    /// Leave the match.
    Leave,
}

impl Command {
    pub(crate) fn is_step(self) -> bool {
        matches!(self, Self::Forward | Self::Back)
    }
}

impl Node {
    /// Does what the player asks: at once, or in order behind a step that has to wait.
    ///
    /// A rat walks at most ten cells a second, and only one step waits. A command that is dropped
    /// for that, or that the rules do not allow, comes back as [`Event::Refused`].
    pub fn handle_command(&mut self, now: Instant, command: Command) {
        self.handle_timeout(now);
        if command == Command::Leave {
            self.leaves_by.get_or_insert(now + super::LAST_CHAT);
            self.with_session(now, |_, _| {});
        } else if let Some(dropped) = self.pace.offer(command) {
            self.report(Event::Refused(dropped));
        }
        self.obey_what_is_due(now);
    }

    pub(super) fn obey_what_is_due(&mut self, now: Instant) {
        while let Some(command) = self.pace.poll(now) {
            if !self.obey(now, command) {
                self.report(Event::Refused(command));
            } else if command.is_step() {
                self.pace.stepped(now);
            }
            self.with_session(now, |it, world| it.publish_changes(world));
        }
    }

    fn obey(&mut self, now: Instant, command: Command) -> bool {
        let phase = self.phase();
        if phase.is_ending() {
            return false;
        }
        let pose = self.game.pose();
        self.peek = None;
        match command {
            Command::Forward => return self.game.step(pose.facing),
            Command::Back => return self.game.step(pose.facing.opposite()),
            Command::Turn(side) => self.game.face(pose.facing.turned(side)),
            Command::AboutFace => self.game.face(pose.facing.opposite()),
            Command::Fire => return phase.is_in_match() && self.game.fire(now),
            Command::Peek(_) if !self.game.maze.is_open(pose.ahead()) => return false,
            Command::Peek(side) => self.peek = Some(side),
            Command::StopPeeking | Command::Leave => {}
            Command::Vote(choice @ 0..3)
                if self.match_state().is_some_and(|it| it.ballot.is_some()) =>
            {
                self.handle_side_input(now, super::Input::Vote(choice))
            }
            Command::Vote(_) => return false,
            Command::Found => return self.with_session(now, |it, world| it.found_now(world)),
        }
        true
    }
}
