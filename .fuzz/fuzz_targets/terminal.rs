//! Any bytes from a terminal, cut anywhere, into the play screen at any size. Nothing may panic, and
//! no frame may hold a character that could steer a terminal.
#![no_main]

use std::time::{Duration, Instant};

use mazewar::internals::Screen;
use mazewar::{Command, Node, NodeConfig};
use ratatui::prelude::{Buffer, Rect};

libfuzzer_sys::fuzz_target!(|input: (u8, u8, Vec<(u8, &[u8])>)| {
    let (width, height, pieces) = input;
    let mut now = Instant::now();
    let mut node = Node::new(&NodeConfig::new("Alice", 1), now);
    node.handle_command(now, Command::Found);
    let mut screen = Screen::new(now, node.snapshot(), "none");
    for (pause, bytes) in pieces {
        now += Duration::from_millis(4 * u64::from(pause));
        screen.press(now, bytes);
    }
    let mut frame = Buffer::empty(Rect::new(0, 0, u16::from(width % 90), u16::from(height % 30)));
    screen.draw(now, &mut frame);
    assert!(frame.content.iter().all(|it| !it.symbol().contains(char::is_control)));
});
