//! What a player can ask for, whether by key, by a line on stdin or as a program.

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
    /// Stop a search that has met nobody, and start a new match at once. A strict node refuses
    /// this command.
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
