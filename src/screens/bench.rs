//! The play screen without a terminal, for benchmarks and fuzzers.

use std::time::Instant;

use ratatui::buffer::Buffer;

use super::play::{Options, PlayState, draw};
use crate::appearance::{Appearance, Conditions, Depth};
use crate::node::Snapshot;
use crate::node::task::Update;
use crate::terminal::{Image, Images, Painter, Parsed, Parser, PasteDetector};

/// A state, and what its terminal shows.
pub struct Screen {
    state: PlayState,
    conditions: Conditions,
    painter: Painter,
    images: Images,
    image: Option<Image>,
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
            conditions: Conditions::IDEAL,
            painter: Painter::default(),
            images: Images::default(),
            image: None,
            parser: Parser::default(),
            pastes: PasteDetector::default(),
        }
    }

    /// As in a terminal that has images, and characters of 9 x 18 pixels.
    pub fn allow_images(&mut self) {
        (self.images.has_answered, self.images.character) = (true, Some((9, 18)));
        self.conditions.graphics = self.images.graphics();
    }

    /// The pixels of the image that was last drawn, and has yet to be painted.
    pub fn pixels(&self) -> usize {
        self.image.as_ref().map_or(0, |it| it.pixels.len())
    }

    /// Starts to glide to `snapshot`.
    pub fn update(&mut self, now: Instant, snapshot: Snapshot) {
        self.state.handle_update(now, Update { notices: Vec::new(), snapshot });
    }

    /// Draws into `frame`, and gives the time of the next frame.
    pub fn draw(&mut self, now: Instant, frame: &mut Buffer) -> Option<Instant> {
        let next = self.state.prepare_frame(now, self.conditions);
        frame.reset();
        self.image = draw(&self.state, now, frame);
        next
    }

    /// Appends what the terminal is sent for `frame`.
    pub fn paint(&mut self, frame: &mut Buffer, output: &mut Vec<u8>) {
        let image_commands = self.images.send(self.image.take(), output);
        self.painter.paint(frame, usize::MAX, output, &image_commands);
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
