//! Images, by the kitty graphics protocol.
//!
//! They go through the terminal's own stream, so there is no file or shared memory to leave behind.
//! An image lies under the text and over the cells' backgrounds, so those are painted into it. The
//! protocol can put it below them too, but kitty 0.26 does not.

use std::io::Write;
use std::time::Duration;

use ratatui::prelude::{Buffer, Color, Modifier, Rect};
use unicode_width::UnicodeWidthStr;

use crate::appearance::Graphics;

/// Asks whether the terminal could show one pixel, and for the size of a character.
pub const QUERY: &str = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\\x1b[16t";
/// Removes both of our images, and frees their memory.
pub const DELETE: &str = "\x1b_Ga=d,d=I,i=7701,q=2\x1b\\\x1b_Ga=d,d=I,i=7702,q=2\x1b\\";
/// Sending an image under an id first deletes the one that has it, so two take turns.
const IDS: [u32; 2] = [7701, 7702];
/// The protocol takes 4096 letters at a time, and each pixel is four.
const PIXELS_IN_PIECE: usize = 1024;
const BASE64: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The most pixels in a moving image. A terminal that falls behind gets the next, and at last none.
const LEVELS: [f32; 4] = [160_000.0, 80_000.0, 40_000.0, 20_000.0];
/// A still image has up to four times as many, but no more than this, since a key may wait for it.
const MOST: f32 = 480_000.0;
/// The time for a moving image at which a terminal is behind, and at which it could take more.
const SLOW: Duration = Duration::from_millis(40);
const QUICK: Duration = Duration::from_millis(8);
/// So many images in a row must agree. Going down is the more urgent.
const TO_FALL: i32 = 10;
const TO_RISE: i32 = 120;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    /// The characters that it is stretched over.
    pub area: Rect,
    pub width: usize,
    /// Red, green and blue, row by row.
    pub pixels: Vec<[u8; 3]>,
}

impl Image {
    /// Covers it wherever a cell of `frame` has a background of its own.
    pub fn paint_backgrounds(&mut self, frame: &Buffer) {
        let (area, height) = (self.area, self.pixels.len() / self.width);
        let span = |nth: u16, cells: u16, pixels: usize| {
            let edge = |nth: u16| (2 * usize::from(nth) * pixels / usize::from(cells)).div_ceil(2);
            edge(nth)..edge(nth + 1)
        };
        for place in area.positions() {
            let cell = &frame[place];
            let is_reversed = cell.modifier.contains(Modifier::REVERSED);
            let Color::Rgb(red, green, blue) = (if is_reversed { cell.fg } else { cell.bg }) else {
                continue;
            };
            // The cell after a wide character has no colours of its own.
            let (x, cells) = (place.x - area.x, cell.symbol().width().max(1) as u16);
            let last = (x + cells).min(area.width) - 1;
            let columns =
                span(x, area.width, self.width).start..span(last, area.width, self.width).end;
            for row in span(place.y - area.y, area.height, height) {
                self.pixels[row * self.width..][columns.clone()].fill([red, green, blue]);
            }
        }
    }
}

/// What a terminal has said of images, and which one it shows.
#[derive(Debug, Default)]
pub struct Images {
    pub was_asked: bool,
    pub has_answered: bool,
    /// The width and the height of a character, in pixels.
    pub character: Option<(u16, u16)>,
    shown: Option<Image>,
    turn: usize,
    level: usize,
    /// Quick images in a row, or slow ones below zero.
    trend: i32,
}

impl Images {
    pub fn graphics(&self) -> Option<Graphics> {
        let (width, height) = self.character.unwrap_or((8, 16));
        let moving = *LEVELS.get(self.level).filter(|_| self.has_answered)?;
        let density = f32::from(width.max(height / 2).max(1));
        Some(Graphics { density, moving, still: (4.0 * moving).min(MOST) })
    }

    /// Appends the data of `image` if that is new. Gives the commands that make the terminal show it,
    /// or show none. Only those belong in the frame's synchronized update: if the update timed out
    /// in the middle of the data, kitty 0.26 would print the rest as text.
    pub fn send(&mut self, image: Option<Image>, output: &mut Vec<u8>) -> String {
        if image == self.shown {
            return String::new();
        }
        let Some(image) = image else { return self.forget().to_owned() };
        let former_id = IDS[self.turn];
        self.turn ^= 1;
        let id = IDS[self.turn];
        transmit(&image, id, output);
        let Rect { x, y, width, height } = image.area;
        self.shown = Some(image);
        format!(
            "\x1b[{};{}H\x1b_Ga=p,i={id},p=1,c={width},r={height},z=-1,C=1,q=2\x1b\\\x1b_Ga=d,d=I,i={former_id},q=2\x1b\\",
            y + 1,
            x + 1
        )
    }

    /// Gives what takes the image off the screen.
    pub fn forget(&mut self) -> &'static str {
        if self.shown.take().is_some() { DELETE } else { "" }
    }

    /// Call it for each image that is sent, with the speed at which the terminal has taken the last ones.
    pub fn adapt(&mut self, bytes_per_second: f32) {
        let Some(pixels) = LEVELS.get(self.level) else { return };
        let seconds = 4.0 * pixels / bytes_per_second;
        self.trend = match seconds {
            it if it > SLOW.as_secs_f32() => self.trend.min(0) - 1,
            it if it < QUICK.as_secs_f32() && self.level > 0 => self.trend.max(0) + 1,
            _ => 0,
        };
        if self.trend <= -TO_FALL {
            (self.level, self.trend) = (self.level + 1, 0);
        } else if self.trend >= TO_RISE {
            (self.level, self.trend) = (self.level - 1, 0);
        }
    }

    /// The player has chosen anew, so a terminal that fell behind gets another chance.
    pub fn start_over(&mut self) {
        (self.level, self.trend) = (0, 0);
    }
}

fn transmit(Image { width, pixels, .. }: &Image, id: u32, output: &mut Vec<u8>) {
    let height = pixels.len() / width;
    output.reserve(pixels.len() * 401 / 100 + 200);
    let mut keys = format!("a=t,i={id},f=24,s={width},v={height},q=2,");
    let last = pixels.len().div_ceil(PIXELS_IN_PIECE);
    for (nth, piece) in (1..).zip(pixels.chunks(PIXELS_IN_PIECE)) {
        let _ = write!(output, "\x1b_G{}m={};", std::mem::take(&mut keys), u8::from(nth < last));
        output.extend(piece.iter().flat_map(|&[red, green, blue]| {
            let bits = u32::from_be_bytes([0, red, green, blue]);
            [18, 12, 6, 0].map(|shift| BASE64[(bits >> shift & 63) as usize])
        }));
        output.extend(b"\x1b\\");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sent(images: &mut Images, pixels: Option<&[[u8; 3]]>) -> String {
        let image =
            |it: &[[u8; 3]]| Image { area: Rect::new(2, 1, 8, 4), width: 2, pixels: it.into() };
        let mut output = Vec::new();
        let commands = images.send(pixels.map(image), &mut output);
        assert!(commands.len() < 100, "they must not hold the data");
        String::from_utf8(output).unwrap() + &commands
    }

    #[test]
    fn an_image_is_sent_once_replaces_the_last_and_is_deleted() {
        let mut images = Images::default();
        assert_eq!(
            sent(&mut images, Some(&[*b"Man", [255; 3]])),
            "\x1b_Ga=t,i=7702,f=24,s=2,v=1,q=2,m=0;TWFu////\x1b\\\x1b[2;3H\x1b_Ga=p,i=7702,p=1,c=8,r=4,z=-1,C=1,q=2\x1b\\\x1b_Ga=d,d=I,i=7701,q=2\x1b\\"
        );
        assert_eq!(sent(&mut images, Some(&[*b"Man", [255; 3]])), "");
        let large = sent(&mut images, Some(&[[0; 3]; 2048]));
        assert!(large.contains("a=t,i=7701") && large.ends_with("d=I,i=7702,q=2\x1b\\"));
        assert_eq!((large.matches("m=1;").count(), large.matches("\x1b_Gm=0;").count()), (1, 1));
        assert_eq!([sent(&mut images, None), sent(&mut images, None)], [DELETE, ""]);
    }

    #[test]
    fn a_cell_with_a_background_covers_its_part_of_the_image() {
        let mut frame = Buffer::empty(Rect::new(0, 0, 4, 1));
        frame[(2, 0)].set_bg(Color::Rgb(1, 1, 1));
        frame[(3, 0)].set_fg(Color::Rgb(2, 2, 2)).modifier = Modifier::REVERSED;
        let mut image = Image { area: Rect::new(1, 0, 3, 1), width: 6, pixels: vec![[9; 3]; 6] };
        image.paint_backgrounds(&frame);
        assert_eq!(image.pixels, [9, 9, 1, 1, 2, 2].map(|it| [it; 3]));
    }

    #[test]
    fn a_terminal_that_falls_behind_gets_fewer_pixels_and_then_none() {
        let mut images = Images { has_answered: true, ..Images::default() };
        let mut after = |frames, speed| {
            (0..frames).for_each(|_| images.adapt(speed));
            images.graphics().map(|it| it.moving)
        };
        assert_eq!(after(9, 1e3), Some(160_000.0));
        assert_eq!(after(500, 5e6), Some(40_000.0));
        assert_eq!(after(500, 1e9), Some(160_000.0));
        assert_eq!(after(500, 1e6), None);
    }
}
