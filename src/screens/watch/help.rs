//! The help that `watch` and `replay` open with `?`, and their way out.

use ratatui::prelude::{Buffer, Rect};

use crate::screens::widgets::dialog;
use crate::terminal::{Key, KeyCode, KeyKind};

const SPECTATOR_KEYS: [(&str, &str); 5] = [
    ("D", "the director, who follows the action"),
    ("Tab E", "the next rat's eyes"),
    ("1 to 9", "a rat's eyes, by its place in the scores"),
    ("M", "the whole maze"),
    ("Q Esc", "quit"),
];

#[derive(Debug, Default)]
pub struct Help {
    is_open: bool,
}

impl Help {
    /// Says whether the key opened or closed it.
    pub fn handle_key(&mut self, key: Key) -> bool {
        let asks = matches!(key.latin(), KeyCode::Char('?' | 'h') | KeyCode::F(1));
        let toggles = key.kind == KeyKind::Press && (self.is_open || asks);
        self.is_open ^= toggles;
        toggles
    }

    /// `keys` are those that this screen has besides a spectator's.
    pub fn draw(&self, keys: &[(&str, &str)], body: Rect, buffer: &mut Buffer) {
        if self.is_open {
            let keys = keys.iter().chain(&SPECTATOR_KEYS);
            dialog::draw_help(
                keys.map(|&(keys, it)| (keys.to_owned(), it)),
                Vec::new(),
                body,
                buffer,
            );
        }
    }
}

pub fn is_quit(key: Key) -> bool {
    key.kind == KeyKind::Press && matches!(key.latin(), KeyCode::Char('q') | KeyCode::Esc)
}
