//! The units of time and of progress.

/// In ticks of 20 ms.
pub const SECOND: u32 = 50;
/// A mover steps each time that its progress reaches this.
pub const CELL: u32 = 1000;

/// A pacman's progress in each tick. `level` counts from 0.
pub fn pace(level: u32) -> u32 {
    140 + 12 * level.min(7)
}
