//! Cheaper pictures for a view that moves, and which of them an allowance of bytes pays for.

use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Draft {
    pub shading: Shading,
    /// So many pixels each way are drawn as one.
    pub block: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shading {
    Smooth,
    /// Each material in a few shades, and no blending of two. Such a picture compresses well.
    Stepped,
    /// One shade for each cell's wall or floor.
    Flat,
}

/// What a terminal may be sent.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub bytes_per_second: f32,
    pub is_compressed: bool,
    pub characters: f32,
    /// How long until what it has been sent is paid for.
    pub debt: Duration,
}

/// From the best down: the frames a second that it must be good for, and the bytes of one in true
/// colour, compressed and not, for each unit of [`Allowance::size`]. `cargo bench --bench ssh` shows
/// what comes of them.
const LADDER: [(Draft, f32, [f32; 2]); 4] = [
    (Draft::EXACT, 25.0, [6.6, 31.0]),
    (Draft { shading: Shading::Stepped, block: 1 }, 12.0, [3.4, 19.0]),
    (Draft { shading: Shading::Stepped, block: 2 }, 12.0, [1.2, 8.5]),
    (Draft { shading: Shading::Flat, block: 1 }, 0.0, [0.5, 3.8]),
];

impl Draft {
    pub const EXACT: Self = Self { shading: Shading::Smooth, block: 1 };
}

impl Default for Draft {
    fn default() -> Self {
        Self::EXACT
    }
}

impl Allowance {
    /// The best draft that it pays for, and how long it takes to pay for a frame of that. `scale` is
    /// the cost beside true colour. Nothing that was measured goes in, so the choice does not flicker.
    pub(super) fn best_draft(self, scale: f32) -> (Draft, Duration) {
        let seconds = |costs: [f32; 2]| {
            costs[usize::from(!self.is_compressed)] * scale * self.size() / self.bytes_per_second
        };
        let best = LADDER.into_iter().find(|&(_, frames, costs)| frames * seconds(costs) <= 1.0);
        let (draft, _, costs) = best.expect("the last needs no frames");
        (draft, Duration::from_secs_f32(seconds(costs)))
    }

    /// A larger picture has longer runs of one colour, so its cost grows a little slower than it.
    fn size(self) -> f32 {
        self.characters.powf(0.85)
    }
}
