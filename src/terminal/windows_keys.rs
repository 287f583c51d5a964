//! The events of the Windows console as our inputs.

use crossterm::event::{self, Event, KeyEvent, KeyEventKind, KeyModifiers};

use super::input::{Chord, Input, Key, KeyCode, KeyKind};

/// The console reports a repeat as one more press, so we remember which key is down.
#[derive(Debug, Default)]
pub struct ConsoleKeys {
    /// Only the last key to go down repeats.
    down: Option<KeyCode>,
}

impl ConsoleKeys {
    /// Takes the events that came together.
    ///
    /// Some consoles report a release with every press, also while the key is held. Such a release
    /// says nothing, so it is dropped, and the key counts as one whose release will not be reported.
    pub fn translate_all(&mut self, events: Vec<Event>) -> Vec<Input> {
        let mut inputs: Vec<Input> = Vec::new();
        for input in events.into_iter().filter_map(|event| self.translate(event)) {
            match (inputs.last_mut(), &input) {
                (Some(Input::Key(press)), Input::Key(release))
                    if press.kind == KeyKind::Press
                        && release.kind == KeyKind::Release
                        && press.code == release.code =>
                {
                    press.will_release = false;
                }
                _ => inputs.push(input),
            }
        }
        inputs
    }

    fn translate(&mut self, event: Event) -> Option<Input> {
        match event {
            Event::Key(key) => self.translate_key(key).map(Input::Key),
            Event::FocusLost => {
                self.down = None;
                Some(Input::FocusLost)
            }
            Event::FocusGained => Some(Input::FocusGained),
            _ => None,
        }
    }

    fn translate_key(&mut self, key: KeyEvent) -> Option<Key> {
        let code = key_code(key.code)?;
        let kind = if key.kind == KeyEventKind::Release {
            self.down.take_if(|it| *it == code.lowercase());
            KeyKind::Release
        } else if self.down.replace(code.lowercase()) == Some(code.lowercase()) {
            KeyKind::Repeat
        } else {
            KeyKind::Press
        };
        // AltGr is reported as both Ctrl and Alt.
        let chord =
            match [KeyModifiers::CONTROL, KeyModifiers::ALT].map(|it| key.modifiers.contains(it)) {
                [true, false] => Some(Chord::Ctrl),
                [false, true] => Some(Chord::Alt),
                _ => None,
            };
        Some(Key { code, position: None, chord, kind, will_release: true })
    }
}

fn key_code(code: event::KeyCode) -> Option<KeyCode> {
    Some(match code {
        event::KeyCode::Char(character) => KeyCode::Char(character),
        event::KeyCode::F(number) => KeyCode::F(number),
        event::KeyCode::Up => KeyCode::Up,
        event::KeyCode::Down => KeyCode::Down,
        event::KeyCode::Left => KeyCode::Left,
        event::KeyCode::Right => KeyCode::Right,
        event::KeyCode::Enter => KeyCode::Enter,
        event::KeyCode::Tab => KeyCode::Tab,
        event::KeyCode::BackTab => KeyCode::BackTab,
        event::KeyCode::Backspace => KeyCode::Backspace,
        event::KeyCode::Esc => KeyCode::Esc,
        event::KeyCode::Home => KeyCode::Home,
        event::KeyCode::End => KeyCode::End,
        event::KeyCode::PageUp => KeyCode::PageUp,
        event::KeyCode::PageDown => KeyCode::PageDown,
        event::KeyCode::Insert => KeyCode::Insert,
        event::KeyCode::Delete => KeyCode::Delete,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_press_without_a_release_is_a_repeat() {
        use KeyEventKind::{Press, Release};
        let mut keys = ConsoleKeys::default();
        let kinds = [Press, Press, Release, Press].map(|kind| {
            let key = KeyEvent::new_with_kind(event::KeyCode::Up, KeyModifiers::NONE, kind);
            let Some(Input::Key(key)) = keys.translate(Event::Key(key)) else { panic!("no key") };
            key.kind
        });
        assert_eq!(kinds, [KeyKind::Press, KeyKind::Repeat, KeyKind::Release, KeyKind::Press]);
    }
}
