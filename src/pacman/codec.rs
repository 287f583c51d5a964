//! The twelve messages, under the specification's names, and their bits.

use super::bits::{BitReader, BitWriter};
use super::{Heading, Maze, Spot, Tile};

/// In bytes, by type.
const LENGTHS: [usize; 12] = [166, 1, 1, 1, 2, 1, 1, 2, 5, 10, 4, 7];
const STATES: [Status; 6] = [
    Status::Startup,
    Status::Chase,
    Status::Frighten,
    Status::GameOver,
    Status::NextLevelWait,
    Status::ReadyToRestart,
];

/// All but [`Numbered`](Self::Numbered) go over TCP.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    /// The sender's maze.
    MazeUpdate(Box<Maze>),
    /// The state of the sender's game.
    StatusUpdate(Status),
    /// The sender's pacman has come into our maze.
    PacmanArrived,
    /// It has gone back.
    PacmanLeft,
    /// One of our ghosts caught it here.
    PacmanDied(Spot),
    /// Our pacman must leave the sender's maze.
    PacmanGoHome,
    /// The answer to that.
    ForeignPacmanLeft,
    /// The sender's pacman ate one of our ghosts here: 0 red, 1 blue, 2 yellow or 3 pink.
    PacmanAteGhost(Spot, u8),
    /// A UDP message, with its SEQ.
    Numbered(u16, Update),
}

/// The four UDP messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    /// `pacman_update`.
    Pacman(Mover),
    /// `ghost_update`.
    Ghosts {
        /// How many have not been eaten, or 3 for all four.
        alive: u8,
        /// Whether they can be eaten.
        is_frightened: bool,
        /// Red, blue, yellow and pink.
        ghosts: [Mover; 4],
    },
    /// `eat`.
    Eat {
        /// Where the food was.
        spot: Spot,
        /// It was in the receiver's maze.
        is_foreign: bool,
        /// It was a power pill.
        is_pill: bool,
    },
    /// `score_update`.
    Score(u32),
}

/// A pacman or a ghost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mover {
    /// Where it is.
    pub spot: Spot,
    /// Which way it faces.
    pub heading: Heading,
    /// From 0 to 3. Ours are 0 at rest, 1 frightened, 2 normal, and 3 for a ghost that has been eaten.
    pub speed: u8,
}

/// The six game states, with their values on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// A new game is about to begin.
    Startup = 0,
    /// The ghosts hunt.
    Chase = 1,
    /// The ghosts flee.
    Frighten = 2,
    /// The game has ended for both.
    GameOver = 3,
    /// Between two levels.
    NextLevelWait = 4,
    /// The sender wants another game.
    ReadyToRestart = 5,
}

impl Status {
    pub(super) fn is_playing(self) -> bool {
        matches!(self, Self::Chase | Self::Frighten)
    }

    pub(super) fn is_over(self) -> bool {
        matches!(self, Self::GameOver | Self::ReadyToRestart)
    }
}

/// Why some bytes are not a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// They end too soon.
    #[error("a message is too short")]
    TooShort,
    /// The type is not one of the twelve. Such a message is discarded.
    #[error("unknown message type {0}")]
    Type(u8),
    /// G_STATUS is 6 or 7, which is answered with STARTUP.
    #[error("illegal game state {0}")]
    Status(u8),
    /// A coordinate is over 24, which is answered with GAME_OVER.
    #[error("a place outside the maze")]
    Coordinate,
    /// A cell of a maze has the value 3.
    #[error("a maze with a cell that is neither wall nor road")]
    Tile,
}

impl Message {
    /// How many bytes a message has that starts with `first_byte`, unless its type is unknown.
    pub fn length(first_byte: u8) -> Option<usize> {
        LENGTHS.get(usize::from(first_byte >> 4)).copied()
    }

    /// Whether a message that starts with `first_byte` belongs on TCP.
    pub(super) fn is_for_tcp(first_byte: u8) -> bool {
        first_byte >> 4 < 8
    }

    /// Reads the message at the start of `bytes`. Unused bits and further bytes are ignored.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let first = *bytes.first().ok_or(DecodeError::TooShort)?;
        let length = Self::length(first).ok_or(DecodeError::Type(first >> 4))?;
        let input = &mut BitReader::new(bytes.get(..length).ok_or(DecodeError::TooShort)?);
        Ok(match input.get(4) {
            0 => Self::MazeUpdate(get_maze(input)?.into()),
            1 => {
                let code = input.get(3) as u8;
                Self::StatusUpdate(*STATES.get(usize::from(code)).ok_or(DecodeError::Status(code))?)
            }
            2 => Self::PacmanArrived,
            3 => Self::PacmanLeft,
            4 => Self::PacmanDied(get_spot(input)?),
            5 => Self::PacmanGoHome,
            6 => Self::ForeignPacmanLeft,
            7 => Self::PacmanAteGhost(get_spot(input)?, input.get(2) as u8),
            message_type => Self::Numbered(input.get(16) as u16, get_update(message_type, input)?),
        })
    }

    /// The message's bytes, with 0 in each unused bit.
    pub fn encode(&self) -> Vec<u8> {
        let mut output = BitWriter::default();
        output.put(4, self.message_type());
        match self {
            Self::MazeUpdate(maze) => {
                maze.tiles.iter().for_each(|&tile| output.put(2, tile as u8));
                maze.pills.iter().chain(&maze.ends).for_each(|&spot| put_spot(&mut output, spot));
            }
            Self::StatusUpdate(status) => output.put(3, *status as u8),
            Self::PacmanDied(spot) => put_spot(&mut output, *spot),
            Self::PacmanAteGhost(spot, ghost) => {
                put_spot(&mut output, *spot);
                output.put(2, *ghost);
            }
            Self::Numbered(sequence, update) => {
                output.put(16, *sequence);
                put_update(&mut output, *update);
            }
            Self::PacmanArrived
            | Self::PacmanLeft
            | Self::PacmanGoHome
            | Self::ForeignPacmanLeft => {}
        }
        output.bytes
    }

    fn message_type(&self) -> u8 {
        match self {
            Self::MazeUpdate(_) => 0,
            Self::StatusUpdate(_) => 1,
            Self::PacmanArrived => 2,
            Self::PacmanLeft => 3,
            Self::PacmanDied(_) => 4,
            Self::PacmanGoHome => 5,
            Self::ForeignPacmanLeft => 6,
            Self::PacmanAteGhost(..) => 7,
            Self::Numbered(_, Update::Pacman(_)) => 8,
            Self::Numbered(_, Update::Ghosts { .. }) => 9,
            Self::Numbered(_, Update::Eat { .. }) => 10,
            Self::Numbered(_, Update::Score(_)) => 11,
        }
    }
}

fn get_update(message_type: u32, input: &mut BitReader<'_>) -> Result<Update, DecodeError> {
    Ok(match message_type {
        8 => Update::Pacman(get_mover(input)?),
        9 => Update::Ghosts {
            alive: input.get(2) as u8,
            is_frightened: input.get(1) == 1,
            ghosts: get_array(input, get_mover)?,
        },
        10 => Update::Eat {
            spot: get_spot(input)?,
            is_foreign: input.get(1) == 1,
            is_pill: input.get(1) == 1,
        },
        _ => Update::Score(input.get(32)),
    })
}

fn put_update(output: &mut BitWriter, update: Update) {
    match update {
        Update::Pacman(mover) => put_mover(output, mover),
        Update::Ghosts { alive, is_frightened, ghosts } => {
            output.put(2, alive.min(3));
            output.put(1, is_frightened);
            ghosts.into_iter().for_each(|ghost| put_mover(output, ghost));
        }
        Update::Eat { spot, is_foreign, is_pill } => {
            put_spot(output, spot);
            output.put(1, is_foreign);
            output.put(1, is_pill);
        }
        Update::Score(score) => output.put(32, score),
    }
}

fn get_maze(input: &mut BitReader<'_>) -> Result<Maze, DecodeError> {
    let tiles = [Tile::Wall, Tile::Food, Tile::Road];
    let get_tile = |input: &mut BitReader<'_>| {
        tiles.get(input.get(2) as usize).copied().ok_or(DecodeError::Tile)
    };
    Ok(Maze {
        tiles: get_array(input, get_tile)?,
        pills: get_array(input, get_spot)?,
        ends: get_array(input, get_spot)?,
    })
}

fn get_array<T: Copy, const N: usize>(
    input: &mut BitReader<'_>,
    get: impl Fn(&mut BitReader<'_>) -> Result<T, DecodeError>,
) -> Result<[T; N], DecodeError> {
    let mut array = [get(input)?; N];
    for item in &mut array[1..] {
        *item = get(input)?;
    }
    Ok(array)
}

fn get_mover(input: &mut BitReader<'_>) -> Result<Mover, DecodeError> {
    Ok(Mover {
        spot: get_spot(input)?,
        heading: Heading::ALL[input.get(2) as usize],
        speed: input.get(2) as u8,
    })
}

fn put_mover(output: &mut BitWriter, mover: Mover) {
    put_spot(output, mover.spot);
    output.put(2, mover.heading as u8);
    output.put(2, mover.speed);
}

fn get_spot(input: &mut BitReader<'_>) -> Result<Spot, DecodeError> {
    Spot::new(input.get(5) as u8, input.get(5) as u8).ok_or(DecodeError::Coordinate)
}

fn put_spot(output: &mut BitWriter, spot: Spot) {
    output.put(5, spot.x());
    output.put(5, spot.y());
}
