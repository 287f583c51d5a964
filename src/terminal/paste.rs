//! Recognising a paste that the terminal did not mark, by its speed. Its letters must not play.

use std::time::{Duration, Instant};

use super::input::{Input, Key, KeyCode, KeyKind};

/// So many characters at once, each unlike the last, come from no fingers. A held key that a slow
/// link has bunched up counts once.
const CHANGES: usize = 4;
const AT_ONCE: Duration = Duration::from_millis(8);
/// A long paste comes in pieces, with pauses of less than this.
const PAUSE: Duration = Duration::from_millis(50);

#[derive(Debug, Default)]
pub struct PasteDetector {
    last: Option<(Instant, char)>,
    changes: usize,
}

impl PasteDetector {
    /// Takes inputs that came together. No key is held back, since that would slow every key.
    pub fn filter(&mut self, now: Instant, inputs: &[Input]) -> Vec<Input> {
        let gap = if self.is_pasting() { PAUSE } else { AT_ONCE };
        if self.last.is_some_and(|(at, _)| now - at > gap) {
            *self = Self::default();
        }
        let mut filtered = Vec::new();
        let may_be_pasted = |input: &Input| is_release(input) || as_text(input).is_some();
        for mut run in inputs.chunk_by(|a, b| may_be_pasted(a) && may_be_pasted(b)) {
            // Enter before a burst is more likely typed, to open the chat line for it.
            if self.last.is_none() && as_text(&run[0]) == Some('\r') {
                filtered.push(run[0].clone());
                run = &run[1..];
            }
            let text: String = run.iter().filter_map(as_text).collect();
            for character in text.chars() {
                let former = self.last.replace((now, character));
                self.changes += usize::from(former.is_none_or(|(_, it)| it != character));
            }
            if self.is_pasting() && !text.is_empty() {
                filtered.push(Input::Burst(text));
                filtered.extend(run.iter().filter(|it| is_release(it)).cloned());
            } else {
                filtered.extend_from_slice(run);
            }
        }
        filtered
    }

    fn is_pasting(&self) -> bool {
        self.changes >= CHANGES
    }
}

fn is_release(input: &Input) -> bool {
    matches!(input, Input::Key(key) if key.kind == KeyKind::Release)
}

fn as_text(input: &Input) -> Option<char> {
    let Input::Key(Key { code, chord: None, kind: KeyKind::Press, .. }) = *input else {
        return None;
    };
    match code {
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
    fn fast_fingers_and_bunched_repeats_are_keys() {
        let (start, mut detector) = (Instant::now(), PasteDetector::default());
        for (nth, text) in (0..).zip(["w", "d", "w", "a", " ", "wwwwwwdww", "hex\x08"]) {
            let now = start + Duration::from_millis(12 * nth);
            assert_eq!(detector.filter(now, &typed(text)), typed(text));
        }
    }
}
