//! Recognising the mouse wheel, which terminals turn into arrow keys on the alternate screen.
//!
//! Asking for mouse reports would stop that, but then no text could be selected. Most terminals have
//! a mode that stops it. For the others, such as kitty, a notch is told by its burst of arrows.

use std::time::{Duration, Instant};

use super::input::{Input, Key, KeyCode, KeyKind};

/// A notch scrolls at least three lines, and no finger presses a key so often at once.
const LEAST_BURST: usize = 3;
/// Longer than any system waits before it repeats a held key.
const HELD: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub struct WheelDetector {
    /// The last arrow that came from a key. A slow link may bunch its repeats up like a notch.
    last_arrow: Option<(Instant, KeyCode)>,
}

impl WheelDetector {
    /// Takes inputs that came together, and says whether they are a turn of the wheel.
    pub fn is_wheel(&mut self, now: Instant, inputs: &[Input]) -> bool {
        let mut presses = Vec::new();
        for input in inputs {
            match input {
                Input::Key(Key { kind: KeyKind::Release, .. }) => {}
                Input::Key(Key { code: code @ (KeyCode::Up | KeyCode::Down), kind, .. }) => {
                    presses.push((*code, *kind));
                }
                _ => return false,
            }
        }
        let Some(&(arrow, _)) = presses.last() else { return false };
        let is_burst = presses.len() >= LEAST_BURST
            && presses.iter().all(|&press| press == (arrow, KeyKind::Press));
        // A terminal that reports releases also tells repeats from presses.
        let hides_repeats = matches!(inputs[0], Input::Key(Key { will_release: false, .. }));
        let is_held = hides_repeats
            && self.last_arrow.is_some_and(|(at, last)| last == arrow && now - at < HELD);
        if is_burst && !is_held {
            return true;
        }
        self.last_arrow = Some((now, arrow));
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_the_wheel_unless_that_key_is_being_held() {
        let start = Instant::now();
        let mut detector = WheelDetector::default();
        for (ms, count, is_wheel) in [
            (0, 5, true),
            (50, 3, true),
            (500, 1, false),
            (1000, 4, false),
            (1900, 9, false),
            (3000, 3, true),
        ] {
            let inputs = vec![Input::Key(KeyCode::Up.into()); count];
            let now = start + Duration::from_millis(ms);
            assert_eq!(detector.is_wheel(now, &inputs), is_wheel, "at {ms} ms");
        }
        let press = Input::Key(Key { will_release: true, ..KeyCode::Up.into() });
        let now = start + Duration::from_secs(9);
        assert!(!detector.is_wheel(now, std::slice::from_ref(&press)));
        assert!(detector.is_wheel(now, &vec![press; 5]));
    }
}
