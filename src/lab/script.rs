//! The language in which scenes are written.
//!
//! A script can only press keys and disturb the network. It cannot make a node send anything, and
//! each of its captions waits until the facts that it tells of have come about.

use super::diagram::{Fate, Row};
use super::experiment::Experiment;
use super::setup::{Peer, Setup};
use crate::node::{Command, Snapshot};
use crate::protocol::Phase;

#[derive(Debug)]
pub struct Scene {
    pub name: &'static str,
    pub summary: &'static str,
    /// Something to try in free play.
    pub suggestion: &'static str,
    pub acts: &'static [Act],
    /// Afterwards the player gets the keys, in the last act's setup as these steps prepare it.
    pub free_play: &'static [Step],
}

/// A part of a scene that has an experiment of its own.
#[derive(Debug)]
pub struct Act {
    pub title: &'static str,
    pub setup: Setup,
    /// These steps run before the diagram begins, and are not shown.
    pub preparation: &'static [Step],
    pub steps: &'static [Step],
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// The player starts the game.
    Start(Peer),
    Press(Peer, Command),
    Sleep(Peer),
    Wake(Peer),
    CutLink,
    MendLink,
    /// The network will lose the next datagram that the diagram shows.
    LoseNext,
    /// From now on a screen runs the clock at this percentage of real time.
    Speed(u32),
    WaitMillis(u64),
    /// Waits until all these facts hold.
    Until(&'static [Fact]),
    /// Waits until all these facts hold, and then stops to show the caption.
    Explain(&'static [Fact], Caption),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Caption {
    pub text: &'static str,
    /// The file under `src/` that does what the text tells of.
    pub source: &'static str,
}

/// Something that can be checked in an experiment. A datagram is named by the start of its label.
#[derive(Clone, Copy, Debug)]
pub enum Fact {
    /// The player has sent at least so many such datagrams.
    Sent(Peer, &'static str, usize),
    /// At least so many such datagrams from the player have arrived.
    Arrived(Peer, &'static str, usize),
    /// Such a datagram from the player has been lost.
    Lost(Peer, &'static str),
    /// The player has sent no such datagram.
    NeverSent(Peer, &'static str),
    /// The player's own score.
    Score(Peer, i32),
    InPhase(Peer, Phase),
    /// The player's node has the other player in its match, and has heard where that rat is.
    Knows(Peer),
    Alone(Peer),
    /// The player's node has the other rat in a cell where that rat is not.
    Misplaces(Peer),
    /// No missile is in flight in the player's view.
    SeesNoMissile(Peer),
    InMaze(Peer, &'static str),
}

impl Fact {
    pub fn holds(self, experiment: &Experiment) -> bool {
        let sent = |peer: Peer, label: &'static str| {
            let is_meant =
                move |row: &&Row| row.sender == peer && row.label.text.starts_with(label);
            experiment.diagram.rows().filter(is_meant)
        };
        let believes = |peer: Peer, test: &dyn Fn(Snapshot) -> bool| {
            experiment.snapshot(peer).is_some_and(test)
        };
        match self {
            Self::Sent(peer, label, count) => sent(peer, label).count() >= count,
            Self::Arrived(peer, label, count) => {
                sent(peer, label).filter(|row| row.fate == Fate::Arrived).count() >= count
            }
            Self::Lost(peer, label) => sent(peer, label).any(|row| row.fate == Fate::Lost),
            Self::NeverSent(peer, label) => sent(peer, label).next().is_none(),
            Self::Score(peer, score) => believes(peer, &|view| view.score == score),
            Self::InPhase(peer, phase) => believes(peer, &|view| view.phase == phase),
            Self::Knows(peer) => experiment.belief_of(peer).is_some(),
            Self::Alone(peer) => believes(peer, &|view| view.rivals.is_empty()),
            Self::Misplaces(peer) => experiment.correction_for(peer).is_some(),
            Self::SeesNoMissile(peer) => believes(peer, &|view| view.missiles.is_empty()),
            Self::InMaze(peer, name) => believes(peer, &|view| view.maze.name() == name),
        }
    }
}
