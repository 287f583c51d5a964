//! Recognising a paste that the terminal did not mark, by its speed. Its letters must not play.

use std::time::{Duration, Instant};

use super::input::{Input, Key, KeyCode, KeyKind};

/// So many characters at once, each unlike the last, come from no fingers. A held key that a slow
/// link has bunched up counts once.
const CHANGES: usize = 4;
const AT_ONCE: Duration = Duration::from_millis(8);
/// A long paste comes in pieces, with pauses of less than this.
const PAUSE: Duration = Duration::from_millis(50);
/// No key repeats so often within a [`PAUSE`].
const LONG_PIECE: usize = 16;

#[derive(Debug, Default)]
pub struct PasteDetector {
    /// It pastes by pressing and releasing keys, which other terminals report only for real ones.
    is_console: bool,
    last: Option<(Instant, char)>,
    changes: usize,
    /// Only what fingers cannot do puts this off, so a player who goes on playing ends the paste.
    paste_ends: Option<Instant>,
}

impl PasteDetector {
    pub fn new(is_console: bool) -> Self {
        Self { is_console, ..Self::default() }
    }

    /// Takes inputs that came together. No key is held back, since that would slow every key.
    pub fn filter(&mut self, now: Instant, inputs: &[Input]) -> Vec<Input> {
        let has_paused = self.last.is_some_and(|(at, _)| now - at > AT_ONCE);
        if self.paste_ends.map_or(has_paused, |ends| ends < now) {
            *self = Self::new(self.is_console);
        }
        let (mut filtered, is_console) = (Vec::new(), self.is_console);
        let as_text = |input: &Input| as_text(input, is_console);
        let may_be_pasted = |input: &Input| is_release(input) || as_text(input).is_some();
        for mut run in inputs.chunk_by(|a, b| may_be_pasted(a) && may_be_pasted(b)) {
            // Enter before a burst is more likely typed, to open the chat line for it.
            if self.last.is_none() && as_text(&run[0]) == Some('\r') {
                filtered.push(run[0].clone());
                run = &run[1..];
            }
            let text: String = run.iter().filter_map(as_text).collect();
            self.count(now, &text);
            if self.paste_ends.is_some() && !text.is_empty() {
                filtered.push(Input::Burst(text));
                filtered.extend(run.iter().filter(|it| is_release(it)).cloned());
            } else {
                filtered.extend_from_slice(run);
            }
        }
        filtered
    }

    fn count(&mut self, now: Instant, text: &str) {
        for character in text.chars() {
            let former = self.last.replace((now, character));
            self.changes += usize::from(former.is_none_or(|(_, it)| it != character));
        }
        let goes_on = self.paste_ends.is_some() && text.chars().count() >= LONG_PIECE;
        if goes_on || self.changes >= CHANGES {
            (self.changes, self.paste_ends) = (0, Some(now + PAUSE));
        }
    }
}

fn is_release(input: &Input) -> bool {
    matches!(input, Input::Key(key) if key.kind == KeyKind::Release)
}

fn as_text(input: &Input, is_console: bool) -> Option<char> {
    let Input::Key(Key { code, chord: None, kind: KeyKind::Press, will_release, .. }) = *input
    else {
        return None;
    };
    match code {
        _ if will_release && !is_console => None,
        KeyCode::Char(character) => Some(character),
        KeyCode::Enter => Some('\r'),
        KeyCode::Tab => Some('\t'),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terminal::sequence::character_key;

    fn typed(text: &str) -> Vec<Input> {
        text.chars().filter_map(character_key).map(Input::Key).collect()
    }

    #[test]
    fn a_sentence_and_its_late_end_are_bursts_and_the_next_key_is_a_key() {
        let (start, mut detector) = (Instant::now(), PasteDetector::default());
        let mut at = |ms, text| detector.filter(start + Duration::from_millis(ms), &typed(text));
        assert_eq!(at(0, "bob was\rhere"), [Input::Burst("bob was\rhere".to_owned())]);
        assert_eq!(at(30, "!"), [Input::Burst("!".to_owned())]);
        assert_eq!(at(100, "b"), typed("b"));
    }

    #[test]
    fn fingers_and_a_held_key_end_a_paste() {
        for (gap, pieces) in [(33, ["d"; 2]), (5, ["d"; 2]), (40, ["ddd"; 2]), (45, ["w", "d"])] {
            let (start, mut detector) = (Instant::now(), PasteDetector::default());
            detector.filter(start, &typed("wd w"));
            for (nth, piece) in (1..100).zip(pieces.iter().cycle()) {
                let elapsed = Duration::from_millis(gap * nth);
                let passed = detector.filter(start + elapsed, &typed(piece));
                assert!(elapsed <= PAUSE || passed == typed(piece), "{pieces:?} at {elapsed:?}");
            }
        }
    }

    #[test]
    fn a_long_paste_stays_one_in_pieces_of_any_size() {
        let text = format!("was {} swept away, and was sad", "d".repeat(200)).repeat(9);
        let prose = "a bad dog was sad and barked at a bird. ".repeat(9);
        let rhythms =
            [(&text, 1, 100), (&text, 64, 40_000), (&prose, 3, 15_000), (&prose, 1, 10_000)];
        for (text, size, gap) in rhythms {
            let (start, mut detector) = (Instant::now(), PasteDetector::default());
            detector.filter(start, &typed("a sad tale: "));
            for (nth, piece) in (1..).zip(typed(text).chunks(size)) {
                let passed = detector.filter(start + Duration::from_micros(gap * nth), piece);
                assert!(matches!(passed[..], [Input::Burst(_)]), "piece {nth} of {size} bytes");
            }
        }
    }

    #[test]
    fn fast_fingers_and_bunched_repeats_are_keys() {
        let (start, mut detector) = (Instant::now(), PasteDetector::default());
        for (nth, text) in (0..).zip(["w", "d", "w", "a", " ", "wwwwwwdww", "hex\x08"]) {
            let now = start + Duration::from_millis(12 * nth);
            assert_eq!(detector.filter(now, &typed(text)), typed(text));
        }
    }
}
