//! The whole maze from above, with every rat and missile, as large as there is room for.

use std::time::{Duration, Instant};

use ratatui::layout::Constraint::Length;
use ratatui::prelude::{Buffer, Line, Modifier, Rect, Size, Stylize, Widget};

use super::canvas::Canvas;
use crate::game::Who;
use crate::game::{Cell, Maze, Pose};
use crate::node::STEP;
use crate::observer::{Observer, Rat};
use crate::ui::Look;
use crate::ui::colour::{self, Depth, Rgb};
use crate::ui::motion::fraction;
use crate::ui::namesakes::Namesakes;
use crate::ui::screen::map::arrow;
use crate::ui::screen::overlay::clear;
use crate::ui::view::{Point, Stance};
use crate::ui::wardrobe::Wardrobe;

const WALL: Rgb = Rgb::new(66, 80, 112);
const FLOOR: Rgb = Rgb::new(16, 19, 29);
const PUPIL: Rgb = Rgb::new(8, 6, 14);
const BURST: Duration = Duration::from_millis(700);
/// With fewer pixels to a cell, a rat is an arrow and not an eyeball.
const ROUND: f32 = 3.0;
/// In a crowd, only so many of the leaders have their names on the board.
pub const NAMED: usize = 8;

pub struct Board<'a> {
    maze: &'a Maze,
    look: Look,
    /// How many columns, and how many half rows, a cell takes. Both are whole unless the maze must shrink.
    scale: Point,
}

pub fn is_moving(observer: &Observer, now: Instant) -> bool {
    observer.playing().any(|rat| {
        rat.stepped.is_some_and(|(_, at)| now - at < STEP)
            || rat.tagged.is_some_and(|(_, at)| now - at < BURST)
            || observer.maze().is_some_and(|maze| rat.missile(now, maze).is_some())
    })
}

impl<'a> Board<'a> {
    pub fn fit(maze: &'a Maze, room: Size, look: Look) -> Self {
        let whole = |scale: f32| if scale < 1.0 { scale } else { scale.floor() };
        let across = whole(f32::from(room.width) / f32::from(maze.width()));
        let rows = f32::from(room.height) / f32::from(maze.height());
        let scale = if look.has_pixels() {
            let side = across.min(whole(2.0 * rows));
            Point { x: side, y: side }
        } else {
            let down = 2.0 * whole(rows.min(across));
            Point { x: across.min(whole(down)), y: down }
        };
        Self { maze, look, scale }
    }

    pub fn size(&self) -> Size {
        let side =
            |cells: u16, scale: f32| (f32::from(cells) * scale - 0.01).ceil().max(1.0) as u16;
        Size::new(
            side(self.maze.width(), self.scale.x),
            side(self.maze.height(), self.scale.y / 2.0),
        )
    }

    pub fn draw(
        &self,
        observer: &Observer,
        wardrobe: &Wardrobe,
        now: Instant,
        has_names: bool,
        room: Rect,
        buffer: &mut Buffer,
    ) {
        let area = room.centered(Length(self.size().width), Length(self.size().height));
        let on_board =
            |rat: &'_ Rat| rat.pose.filter(|pose| rat.is_playing() && self.maze.is_open(pose.cell));
        let rats: Vec<(&Rat, Pose, Rgb)> = (observer.standings().into_iter())
            .filter_map(|rat| Some((rat, on_board(rat)?, wardrobe.colour(rat.who.id))))
            .collect();
        if self.look.has_pixels() {
            self.paint(&rats, now).show(area, buffer);
        } else {
            for place in area.positions() {
                let centre = Point {
                    x: f32::from(place.x - area.x) + 0.5,
                    y: 2.0 * f32::from(place.y - area.y) + 1.0,
                };
                if !self.maze.is_open(self.in_cells(centre).cell()) {
                    buffer[place].set_char('░').set_fg(WALL.into());
                }
            }
        }
        if has_names && self.scale.y >= 2.0 {
            let namesakes = Namesakes::in_match(observer);
            rats.iter().take(NAMED).rev().for_each(|&(rat, pose, colour)| {
                self.name(namesakes.label(rat.who), pose, colour, area, buffer)
            });
        }
        if !self.look.has_pixels() || self.scale.x < ROUND {
            let missiles = rats.iter().filter_map(|&(rat, _, colour)| {
                Some((rat.missile(now, self.maze)?.1.cell, '•', colour))
            });
            for (cell, symbol, colour) in missiles.chain(
                rats.iter().map(|&(_, pose, colour)| (pose.cell, arrow(pose.facing), colour)),
            ) {
                self.mark(cell, symbol, colour, area, buffer);
            }
        }
    }

    fn paint(&self, rats: &[(&Rat, Pose, Rgb)], now: Instant) -> Canvas {
        let (side, is_still) = (self.scale.x, self.look.reduced_motion);
        let mut canvas = Canvas::new(self.size(), |pixel| self.ground(pixel));
        let is_floor = |pixel: Point| self.maze.is_open(self.in_cells(pixel).cell());
        for &(_, pose, colour) in rats.iter().filter(|_| self.look.depth != Depth::Ansi16) {
            for (steps, cell) in (0_u8..10).zip(self.maze.line(pose)) {
                let glow = 0.42 * 0.72_f32.powi(steps.into());
                canvas.paint(Point::centre(cell) * side, side / 2.0, |_, behind| {
                    behind + colour * glow
                });
            }
        }
        for &(rat, _, colour) in rats {
            if let Some((cell, at)) = rat.tagged.filter(|&(_, at)| now - at < BURST && !is_still) {
                let progress = fraction(now - at, BURST);
                let radius = side * (0.5 + 2.0 * progress.sqrt());
                canvas.paint(Point::centre(cell) * side, radius + 2.0, |offset, behind| {
                    behind.mix(
                        colour,
                        (1.0 - progress) * (1.4 - (offset.length() - radius).abs() / side.sqrt()),
                    )
                });
            }
            if let Some((_, pose, progress)) = rat.missile(now, self.maze).filter(|_| side >= ROUND)
            {
                let stance = Stance::of(pose);
                let at = (stance.place
                    + stance.forward() * if is_still { 0.0 } else { progress.min(0.95) })
                    * side;
                canvas.paint(at, 2.0 * side, |offset, behind| match is_floor(at + offset) {
                    true => comet(offset * side.recip(), stance.forward(), colour, behind),
                    false => behind,
                });
            }
        }
        for &(rat, pose, colour) in rats.iter().filter(|_| side >= ROUND) {
            let stance = Stance::of(pose);
            let way_back = rat.stepped.filter(|_| !is_still).map(|(from, at)| {
                (Point::centre(from) - stance.place) * (1.0 - fraction(now - at, STEP))
            });
            let (at, radius) =
                (way_back.map_or(stance.place, |it| stance.place + it) * side, 0.5 * side + 0.45);
            canvas.paint(at, radius + 1.0, |offset, behind| {
                behind.mix(
                    eyeball(offset, radius, stance.forward(), colour),
                    radius - offset.length() + 0.3,
                )
            });
        }
        canvas
    }

    /// Where there are pixels to spare, walls are lit from above and cast a shadow.
    fn ground(&self, pixel: Point) -> Rgb {
        let is_open = |offset: f32| {
            self.maze.is_open(self.in_cells(pixel + Point { x: 0.0, y: offset }).cell())
        };
        let has_relief = self.scale.x >= ROUND && self.look.depth != Depth::Ansi16;
        match is_open(0.0) {
            _ if self.in_cells(pixel).y >= self.maze.height().into() => colour::BACKGROUND,
            true => FLOOR,
            false if has_relief && is_open(1.0) => WALL * 0.62,
            false if has_relief && is_open(-1.0) => WALL * 1.25,
            false => WALL,
        }
    }

    fn in_cells(&self, pixel: Point) -> Point {
        Point { x: pixel.x / self.scale.x, y: pixel.y / self.scale.y }
    }

    /// The character in which the point `down` from the top of `cell`'s middle column lies.
    fn character_at(&self, cell: Cell, down: f32, area: Rect) -> (u16, u16) {
        let x = ((f32::from(cell.x) + 0.49) * self.scale.x) as u16;
        let y = ((f32::from(cell.y) + down) * self.scale.y / 2.0) as u16;
        (area.x + x.min(area.width - 1), area.y + y.min(area.height - 1))
    }

    fn mark(&self, cell: Cell, symbol: char, colour: Rgb, area: Rect, buffer: &mut Buffer) {
        let (x, y) = self.character_at(cell, 0.49, area);
        let is_solid = symbol != '•' && self.look.has_pixels() && self.scale.x == 2.0;
        let (ink, paper) = if is_solid { (PUPIL, colour) } else { (colour, FLOOR) };
        let place = Rect::new(x, y, 1 + u16::from(is_solid), 1);
        clear(place, buffer);
        place.positions().for_each(|it| _ = buffer[it].set_bg(paper.into()));
        buffer[(x, y)].set_char(symbol).set_fg(ink.into()).modifier = Modifier::BOLD;
    }

    fn name(&self, who: Who, pose: Pose, colour: Rgb, area: Rect, buffer: &mut Buffer) {
        let tag = Line::from(format!("{who:.12}")).fg(colour).bg(colour::BACKGROUND).bold();
        let ((x, y), width) = (self.character_at(pose.cell, 0.0, area), tag.width() as u16);
        let place =
            Rect::new((x + 1).saturating_sub(width.div_ceil(2)), y.saturating_sub(1), width, 1)
                .clamp(area);
        clear(place, buffer);
        tag.render(place, buffer);
    }
}

/// Seen from above: the white and the pupil are on the side that it faces.
fn eyeball(offset: Point, radius: f32, forward: Point, colour: Rgb) -> Rgb {
    let within = |centre: f32, size: f32| {
        radius * size - (offset - forward * (radius * centre)).length() + 0.5
    };
    match radius > 2.2 {
        true => colour.mix(colour::WHITE, within(0.38, 0.56)).mix(PUPIL, 1.3 * within(0.42, 0.24)),
        false => colour.mix(colour::WHITE, 2.0 * within(0.52, 0.1)),
    }
}

/// A white head with a tail in its owner's colour. `offset` is in cells.
fn comet(offset: Point, forward: Point, colour: Rgb, behind: Rgb) -> Rgb {
    let (along, across) = (offset.dot(forward), offset.dot(forward.turned_right()));
    let distance = across.hypot(if along < 0.0 { along / 4.0 } else { along });
    behind.mix(colour, 1.5 - 3.4 * distance).mix(colour::WHITE, 2.0 - 6.0 * offset.length())
}
