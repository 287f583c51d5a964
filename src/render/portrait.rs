//! A rat by itself, facing us, for the podium.

use super::camera::Point;
use super::canvas::Canvas;
use super::dots::Dots;
use super::layer::Layer;
use super::lines;
use super::picture::{Extent, Picture};
use super::projection::RatStyle;
use super::rat::{self, Coat, Figure, Posture};
use crate::appearance::colour::{BAR, MARKER, Rgb};
use crate::appearance::{Appearance, Depth};

/// A rat's width from whisker to whisker, divided by its height.
const WIDTH_TO_HEIGHT: f32 = 1.25;
const CROWN: [&str; 4] = ["#  #  #", "#  #  #", "#######", " ##### "];

#[derive(Clone, Copy, Debug)]
pub struct Portrait {
    pub colour: Rgb,
    pub has_crown: bool,
}

impl Portrait {
    /// The rows that a rat fills in a picture of this `width`.
    pub fn rows_for(width: u16) -> u16 {
        (f32::from(width) / WIDTH_TO_HEIGHT / 2.0) as u16
    }

    /// The rat is as large as fits, and stands on the foot of the picture.
    pub fn render(self, appearance: Appearance, extent: Extent) -> Picture {
        let style = RatStyle::of(appearance);
        // A character has twice as many dots as pixels, each way.
        let scale = if style == RatStyle::Pixels { 1.0 } else { 2.0 };
        let width = scale * f32::from(extent.width);
        let floor = scale * 2.0 * f32::from(extent.height);
        let headroom = if self.has_crown { 2.0 * scale } else { 0.0 };
        let height = (floor - headroom).min(width / WIDTH_TO_HEIGHT);
        // The smallest rats come only in even heights.
        let height = 2.0 * (height / 2.0).floor();
        let figure = Figure {
            centre: Point { x: width / 2.0, y: floor - height / 2.0 },
            height,
            gaze: Point { x: 0.0, y: 1.0 },
            posture: Posture::default(),
        };
        // An eyeball has no ears between which a crown could sit.
        let brow = floor - height * if style == RatStyle::Eyeball { 1.0 } else { 0.8 };
        let crown = self.has_crown.then(|| crown(figure.centre.x as i32, brow.round() as i32));

        if style != RatStyle::Pixels {
            let mut dots = Dots::new(extent);
            lines::draw_rat(&figure, style, self.colour, |_| true, &mut dots);
            if let Some(crown) = &crown {
                lines::draw_layer(crown, MARKER, |_| true, &mut dots);
            }
            return Picture { extent, glyphs: dots.glyphs(appearance.ascii), ..Picture::default() };
        }
        let can_blend = !matches!(appearance.depth, Depth::Ansi256 | Depth::Ansi16);
        let rat =
            rat::draw(figure, Coat::new(self.colour, appearance.depth, can_blend.then_some(255.0)));
        let canvas = Canvas::new(extent, |pixel| {
            let layers = [Some(&rat), crown.as_ref()].into_iter().flatten();
            layers.fold(BAR, |behind, layer| layer.get(pixel.x as i32, pixel.y as i32).over(behind))
        });
        Picture { extent, canvas: Some(canvas), ..Picture::default() }
    }
}

/// A crown whose middle is in column `x`, and which rests on row `y`.
fn crown(x: i32, y: i32) -> Layer {
    let left = x - CROWN[0].len() as i32 / 2;
    let top = y - CROWN.len() as i32;
    let mut layer = Layer::transparent(left - 1..2 * x - left + 2, top - 1..y + 1);
    for (y, row) in (top..).zip(CROWN) {
        for (x, _) in (left..).zip(row.chars()).filter(|&(_, symbol)| symbol == '#') {
            layer.paint(x, y, MARKER, 1.0);
        }
    }
    layer.add_outline(1.0);
    layer
}
