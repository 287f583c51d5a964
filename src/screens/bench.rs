//! The play screen without a terminal, for benchmarks and fuzzers.

use std::time::Instant;

use ratatui::buffer::Buffer;

use super::play::{Options, PlayState, draw};
use crate::appearance::{Appearance, Conditions, Depth};
use crate::node::Snapshot;
use crate::node::task::Update;
use crate::terminal::{Painter, Parsed, Parser, PasteDetector};

/// A state, and what its terminal shows.
pub struct Screen {
    state: PlayState,
    painter: Painter,
    parser: Parser,
    pastes: PasteDetector,
}

impl Screen {
    /// Shows `snapshot` in `colours`, which is a value of `--color`.
    pub fn new(now: Instant, snapshot: Snapshot, colours: &str) -> Self {
        let depth = <Depth as clap::ValueEnum>::from_str(colours, true).expect("it is a depth");
        let appearance = Appearance { depth, ..Appearance::default() };
        let options = Options { appearance, ..Options::default() };
        Self {
            state: PlayState::new(now, options, snapshot),
            painter: Painter::default(),
            parser: Parser::default(),
            pastes: PasteDetector::default(),
        }
    }

    /// Starts to glide to `snapshot`.
    pub fn update(&mut self, now: Instant, snapshot: Snapshot) {
        self.state.handle_update(now, Update { notices: Vec::new(), snapshot });
    }

    /// Draws into `frame`, and gives the time of the next frame.
    pub fn draw(&mut self, now: Instant, frame: &mut Buffer) -> Option<Instant> {
        let next = self.state.prepare_frame(now, Conditions::IDEAL);
        frame.reset();
        draw(&self.state, now, frame);
        next
    }

    /// Appends what the terminal is sent for `frame`.
    pub fn paint(&mut self, frame: &mut Buffer, output: &mut Vec<u8>) {
        self.painter.paint(frame, usize::MAX, output);
    }

    /// Takes bytes from a terminal.
    pub fn press(&mut self, now: Instant, bytes: &[u8]) {
        let late = self
            .parser
            .deadline()
            .filter(|&it| it <= now)
            .and_then(|_| self.parser.handle_timeout());
        let parsed = self.parser.handle_bytes(now, bytes).into_iter();
        let inputs =
            parsed.filter_map(|it| if let Parsed::Input(input) = it { Some(input) } else { None });
        for input in self.pastes.filter(now, &late.into_iter().chain(inputs).collect::<Vec<_>>()) {
            self.state.handle_input(now, input);
        }
    }
}
