//! The play screen without a terminal, for benchmarks.

use std::time::Instant;

use ratatui::buffer::Buffer;

use super::play::{Options, PlayState, draw};
use crate::appearance::{Appearance, Depth, Throughput};
use crate::node::Snapshot;
use crate::node::task::Update;
use crate::terminal::Painter;

/// A state, and what its terminal shows.
pub struct Screen(PlayState, Painter);

impl Screen {
    /// Shows `snapshot` in `colours`, which is a value of `--color`.
    pub fn new(now: Instant, snapshot: Snapshot, colours: &str) -> Self {
        let depth = <Depth as clap::ValueEnum>::from_str(colours, true).expect("it is a depth");
        let appearance = Appearance { depth, ..Appearance::default() };
        let options = Options { appearance, ..Options::default() };
        Self(PlayState::new(now, options, snapshot), Painter::default())
    }

    /// Starts to glide to `snapshot`.
    pub fn update(&mut self, now: Instant, snapshot: Snapshot) {
        self.0.handle_update(now, Update { notices: Vec::new(), snapshot });
    }

    /// Draws into `frame`, and gives the time of the next frame.
    pub fn draw(&mut self, now: Instant, frame: &mut Buffer) -> Option<Instant> {
        let next = self.0.prepare_frame(now, Throughput::UNLIMITED);
        frame.reset();
        draw(&self.0, now, frame);
        next
    }

    /// Appends what the terminal is sent for `frame`.
    pub fn paint(&mut self, frame: &mut Buffer, output: &mut Vec<u8>) {
        self.1.paint(frame, usize::MAX, output);
    }
}
