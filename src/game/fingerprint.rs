//! Naming a maze by its contents.

use super::Maze;
use crate::util::fields::pack_maze;

/// 64-bit FNV-1a of the packed maze. It vouches for a maze, whoever sent that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fingerprint(pub u64);

impl Fingerprint {
    pub fn of(maze: &Maze) -> Self {
        let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(pack_maze(maze).into_iter().fold(0xcbf2_9ce4_8422_2325, mix))
    }
}
