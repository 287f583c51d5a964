//! A number in large figures, for the last seconds of a countdown.

use ratatui::prelude::*;

use crate::appearance::colour::Rgb;

/// Three dots across and five down, top left first.
const FIGURES: [u16; 10] =
    [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];

/// In the middle of the top of `area`, over whatever is there.
pub fn draw(number: u64, colour: Rgb, area: Rect, buffer: &mut Buffer) {
    let text = number.to_string();
    let left = (area.x + area.width / 2).saturating_sub(4 * text.len() as u16 - 1);
    for (nth, digit) in (0..).zip(text.bytes()) {
        let is_set = |dot: &u16| FIGURES[usize::from(digit - b'0')] >> (14 - dot) & 1 == 1;
        for dot in (0..15).filter(is_set) {
            let place = Rect::new(left + 8 * nth + 2 * (dot % 3), area.y + 1 + dot / 3, 2, 1);
            for cell in place.intersection(area).positions() {
                // The background fills the seams that some fonts leave between blocks.
                buffer[cell].set_char('█').set_fg(colour.into()).set_bg(colour.into());
            }
        }
    }
}
