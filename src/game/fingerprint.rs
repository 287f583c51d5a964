//! Naming a maze by its contents.

use super::Maze;
use crate::util::fields::pack_maze;

const FNV_OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x100_0000_01b3;

/// The 64-bit FNV-1a hash of a packed maze.
///
/// With a fingerprint, a node can check that a maze is the one that it wants, whoever sent it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fingerprint(pub u64);

impl Fingerprint {
    pub fn of(maze: &Maze) -> Self {
        let mut hash = FNV_OFFSET_BASIS;
        for byte in pack_maze(maze) {
            hash = (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        }
        Self(hash)
    }
}
