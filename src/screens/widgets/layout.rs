//! How the body of a screen is shared between the view, the map and the panel.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Margin, Rect, Size};

use crate::render::Extent;

/// A phone's window, above its keyboard.
pub const SMALLEST: Size = Size::new(40, 14);
/// The width of the panel, and of the classic maze's map, wherever the view can spare it.
pub const PANEL: u16 = 32;
/// The least width of a panel beside the map, below the view.
const NARROW_PANEL: u16 = 24;
/// The map grows past three eighths of the width only while the view keeps this much.
const WIDE_VIEW: u16 = 72;
/// The rows that the map leaves to the scores.
const SCORES: u16 = 4;

#[derive(Clone, Copy, Debug)]
pub struct Places {
    pub scene: Rect,
    pub map: Rect,
    pub panel: Rect,
}

pub fn room_for_map(body: Rect) -> Extent {
    let Rect { width, height, .. } = body;
    match below_view(body) {
        Some(below) if has_two_columns(below) => {
            Extent { width: width - NARROW_PANEL - 4, height: below.height }
        }
        Some(below) => Extent { width: width - 2, height: below.height - SCORES },
        None => Extent {
            width: (width * 3 / 8)
                .max(width.saturating_sub(WIDE_VIEW))
                .clamp(side_width(body), 2 * PANEL),
            // The classic maze has 16 rows, or 8 in half blocks.
            height: (height / 2).max(if height >= 26 { 16 } else { 8 }).min(height - SCORES),
        },
    }
}

/// `map` must fit in the [`room_for_map`].
pub fn split(body: Rect, map: Extent) -> Places {
    let (scene, side) = match below_view(body) {
        Some(below) => {
            (Rect { height: body.height - below.height, ..body }, below.inner(Margin::new(1, 0)))
        }
        None => {
            let (width, margin) = (map.width.max(side_width(body)), u16::from(body.width >= 60));
            let [scene, _, side, _] =
                Layout::horizontal([Fill(1), Length(1), Length(width), Length(margin)]).areas(body);
            (scene, side)
        }
    };
    let [for_map, panel] = if !below_view(body).is_some_and(has_two_columns) {
        Layout::vertical([Length(map.height), Fill(1)]).areas(side)
    } else {
        Layout::horizontal([Length(map.width), Fill(1)]).spacing(2).areas(side)
    };
    let map = Rect { height: map.height, ..for_map }.centered_horizontally(Length(map.width));
    Places { scene, map, panel }
}

/// In a tall window, a view beside the map would be a slit.
fn below_view(body: Rect) -> Option<Rect> {
    let view = (body.width * 2 / 5 + 1).max(body.height / 2).min(body.height * 3 / 5);
    let is_tall = body.height >= 22 && body.width < 2 * body.height;
    is_tall.then_some(Rect { y: body.y + view, height: body.height - view, ..body })
}

fn has_two_columns(below: Rect) -> bool {
    below.width >= PANEL + NARROW_PANEL + 4
}

fn side_width(body: Rect) -> u16 {
    if body.width >= 70 { PANEL } else { body.width * 2 / 5 }
}
