//! How the body of a screen is shared between the view, the map and the panel.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect, Size};

use crate::render::Extent;

/// Room for the side panel with eight players, and a view that can still be played.
pub const SMALLEST: Size = Size::new(60, 20);
/// The least width of the side panel.
pub const PANEL: u16 = 32;

pub fn room_for_map(body: Rect) -> Extent {
    Extent { width: (body.width * 3 / 8).clamp(PANEL, 2 * PANEL), height: body.height / 2 }
}

/// The places of the first-person view, a map of this size, and the panel under that.
pub fn split(body: Rect, map: Extent) -> [Rect; 3] {
    let side_width = Length(map.width.max(PANEL));
    let [scene, _, side, _] =
        Layout::horizontal([Fill(1), Length(1), side_width, Length(1)]).areas(body);
    let [above, panel] = Layout::vertical([Length(map.height), Fill(1)]).areas(side);
    [scene, above.centered_horizontally(Length(map.width)), panel]
}
