//! A line that is being typed: chat, or a name.

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use crate::appearance::colour::{ACCENT, BAR, FAINT};
use crate::game::harmless;
use crate::protocol::side::LONGEST_LINE;
use crate::terminal::{Chord, Key, KeyCode};

/// The cursor stands between its two halves.
#[derive(Clone, Debug, Default)]
pub struct LineEditor {
    before: String,
    after: String,
}

impl LineEditor {
    pub fn text(&self) -> String {
        format!("{}{}", self.before, self.after)
    }

    /// How many more characters fit.
    fn room(&self) -> usize {
        LONGEST_LINE - self.before.chars().count() - self.after.chars().count()
    }

    pub fn insert(&mut self, text: &str) {
        let plain = |it: char| if it.is_ascii_whitespace() { Some(' ') } else { harmless(it) };
        self.before.extend(text.chars().filter_map(plain).take(self.room()));
    }

    pub fn handle_key(&mut self, key: Key) {
        // The chords are those of a shell's line editor.
        let code = match (key.chord, key.latin()) {
            (None, _) => key.code,
            (Some(Chord::Ctrl), KeyCode::Char('a')) => KeyCode::Home,
            (Some(Chord::Ctrl), KeyCode::Char('e')) => KeyCode::End,
            (Some(Chord::Ctrl), KeyCode::Char('h')) => KeyCode::Backspace,
            (Some(Chord::Ctrl), KeyCode::Char('k')) => return self.after.clear(),
            (Some(Chord::Ctrl), KeyCode::Char('u')) => return self.before.clear(),
            (Some(Chord::Ctrl), KeyCode::Char('w') | KeyCode::Backspace) => {
                let word = self.before.trim_end().rfind(' ').map_or(0, |space| space + 1);
                return self.before.truncate(word);
            }
            (Some(_), KeyCode::Char(_)) => return,
            (Some(_), code) => code,
        };
        match code {
            KeyCode::Char(character) => self.insert(character.encode_utf8(&mut [0; 4])),
            KeyCode::Backspace => _ = self.take_before(),
            KeyCode::Delete => _ = self.take_after(),
            KeyCode::Left => self.after = self.take_before() + &self.after,
            KeyCode::Right => {
                let passed = self.take_after();
                self.before += &passed;
            }
            KeyCode::Home => *self = Self { before: String::new(), after: self.text() },
            KeyCode::End => *self = Self { before: self.text(), after: String::new() },
            _ => {}
        }
    }

    pub fn draw(&self, prompt: &str, area: Rect, buffer: &mut Buffer) {
        let count = if self.room() < 30 { format!(" {} ", self.room()) } else { String::new() };
        let prompt = prompt.fg(ACCENT).bold();
        let room = usize::from(area.width).saturating_sub(prompt.width() + count.len() + 3);
        // A long line scrolls, so that the cursor stays in view.
        let mut tails = self.before.char_indices().map(|(index, _)| &self.before[index..]);
        let before = tails.find(|tail| tail.width() <= room).unwrap_or_default();
        let mut after = self.after.chars();
        let cursor = after.next().unwrap_or(' ').to_string().reversed();
        Line::from_iter([prompt, before.into(), cursor, after.as_str().into()])
            .bg(BAR)
            .render(area, buffer);
        Line::from(count.fg(FAINT)).right_aligned().render(area, buffer);
    }

    fn take_before(&mut self) -> String {
        let last = letter_lengths(&self.before).pop().unwrap_or(self.before.len());
        self.before.split_off(self.before.len() - last)
    }

    fn take_after(&mut self) -> String {
        let first = letter_lengths(&self.after).first().copied().unwrap_or(self.after.len());
        self.after.drain(..first).collect()
    }
}

/// The bytes in each of what a reader takes for one letter.
fn letter_lengths(text: &str) -> Vec<usize> {
    Span::raw(text).styled_graphemes(Style::new()).map(|it| it.symbol.len()).collect()
}
