//! The whole maze from above, with every rat and missile, as large as there is room for.

use std::time::{Duration, Instant};

use super::camera::{Point, Stance};
use super::canvas::Canvas;
use super::motion::fraction;
use super::picture::{Extent, Glyph, Label, Picture, arrow};
use super::player_colours::PlayerColours;
use crate::appearance::colour::{self, Rgb};
use crate::appearance::{Appearance, Depth};
use crate::game::{Cell, Maze, Pose, Who};
use crate::node::STEP;
use crate::observer::{Observer, Rat};

const WALL: Rgb = Rgb::new(66, 80, 112);
const FLOOR: Rgb = Rgb::new(16, 19, 29);
const PUPIL: Rgb = Rgb::new(8, 6, 14);
const BURST: Duration = Duration::from_millis(700);
/// With fewer pixels to a cell, a rat is an arrow and not an eyeball.
const ROUND: f32 = 3.0;
/// In a crowd, only so many of the leaders have their names on the board.
const NAMED: usize = 8;

pub struct Overview<'a> {
    maze: &'a Maze,
    appearance: Appearance,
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

impl<'a> Overview<'a> {
    pub fn fit(maze: &'a Maze, room: Extent, appearance: Appearance) -> Self {
        let whole = |scale: f32| if scale < 1.0 { scale } else { scale.floor() };
        let across = whole(f32::from(room.width) / f32::from(maze.width()));
        let rows = f32::from(room.height) / f32::from(maze.height());
        let scale = if appearance.has_half_blocks() {
            let side = across.min(whole(2.0 * rows));
            Point { x: side, y: side }
        } else {
            let down = 2.0 * whole(rows.min(across));
            Point { x: across.min(whole(down)), y: down }
        };
        Self { maze, appearance, scale }
    }

    pub fn extent(&self) -> Extent {
        let side =
            |cells: u16, scale: f32| (f32::from(cells) * scale - 0.01).ceil().max(1.0) as u16;
        Extent {
            width: side(self.maze.width(), self.scale.x),
            height: side(self.maze.height(), self.scale.y / 2.0),
        }
    }

    /// Just the walls.
    pub fn render_empty(&self) -> Picture {
        let picture = Picture { extent: self.extent(), ..Picture::default() };
        match self.appearance.has_half_blocks() {
            true => Picture {
                canvas: Some(Canvas::new(self.extent(), |pixel| self.ground(pixel))),
                ..picture
            },
            false => Picture { glyphs: self.wall_glyphs(), ..picture },
        }
    }

    /// `name` gives a rat's label, if it is to have one.
    pub fn render(
        &self,
        observer: &Observer,
        colours: &PlayerColours,
        now: Instant,
        name: impl Fn(Who) -> Option<String>,
    ) -> Picture {
        let on_board = |rat: &'_ Rat| rat.place().filter(|pose| self.maze.is_open(pose.cell));
        let rats: Vec<(&Rat, Pose, Rgb)> = (observer.standings().into_iter())
            .filter_map(|rat| Some((rat, on_board(rat)?, colours.get(rat.who.id))))
            .collect();
        let mut picture = self.render_empty();
        observer.state.marker.into_iter().for_each(|it| self.draw_marker(it.cell, &mut picture));
        picture.canvas.iter_mut().for_each(|canvas| self.paint(canvas, &rats, now));
        if !self.appearance.has_half_blocks() || self.scale.x < ROUND {
            for &(rat, _, colour) in &rats {
                if let Some((_, pose, _)) = rat.missile(now, self.maze) {
                    self.mark(pose.cell, '*', colour, &mut picture);
                }
            }
            for &(_, pose, colour) in &rats {
                self.mark(pose.cell, arrow(pose.facing), colour, &mut picture);
            }
        }
        let named = rats.iter().take(if self.scale.y >= 2.0 { NAMED } else { 0 });
        let label = |&(rat, pose, colour): &(&Rat, Pose, Rgb)| {
            let [(left, top), (right, bottom)] =
                [0.0, 0.99].map(|within| self.character_at(pose.cell, within));
            Some(Label {
                text: name(rat.who)?,
                colour,
                columns: left..right + 1,
                rows: top..bottom + 1,
            })
        };
        picture.labels = named.filter_map(label).collect();
        picture
    }

    fn wall_glyphs(&self) -> Vec<Glyph> {
        let Extent { width, height } = self.extent();
        let is_wall = |&(x, y): &(u16, u16)| {
            let centre = Point { x: f32::from(x) + 0.5, y: 2.0 * f32::from(y) + 1.0 };
            !self.maze.is_open(self.in_cells(centre).cell())
        };
        let walls = (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).filter(is_wall);
        walls.map(|(x, y)| Glyph::wall(x, y)).collect()
    }

    fn paint(&self, canvas: &mut Canvas, rats: &[(&Rat, Pose, Rgb)], now: Instant) {
        let (side, is_still) = (self.scale.x, !self.appearance.is_animated());
        let is_floor = |pixel: Point| self.maze.is_open(self.in_cells(pixel).cell());
        for &(_, pose, colour) in rats.iter().filter(|_| self.appearance.depth != Depth::Ansi16) {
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
            if rat.role.shields > 0 {
                let ring = radius + 1.2;
                canvas.paint(at, ring + 1.0, |offset, behind| {
                    behind.mix(colour::SHIELD, 1.1 - (offset.length() - ring).abs())
                });
            }
            canvas.paint(at, radius + 1.0, |offset, behind| {
                behind.mix(
                    eyeball(offset, radius, stance.forward(), colour),
                    radius - offset.length() + 0.3,
                )
            });
        }
    }

    fn draw_marker(&self, cell: Cell, picture: &mut Picture) {
        match &mut picture.canvas {
            Some(canvas) => canvas.paint(
                Point::centre(cell) * self.scale.x,
                1.5 * self.scale.x,
                |offset, behind| {
                    let distance = (offset.x.abs() + offset.y.abs()) / self.scale.x;
                    if distance < 0.6 {
                        colour::MARKER
                    } else {
                        behind.mix(colour::MARKER, 0.3 * (1.5 - distance))
                    }
                },
            ),
            None => self.mark(cell, '◆', colour::MARKER, picture),
        }
    }

    /// Where there are pixels to spare, walls are lit from above and cast a shadow.
    fn ground(&self, pixel: Point) -> Rgb {
        let is_open = |offset: f32| {
            self.maze.is_open(self.in_cells(pixel + Point { x: 0.0, y: offset }).cell())
        };
        let has_relief = self.scale.x >= ROUND;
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

    /// The character that lies so far `within` `cell`, across and down, from 0 to 1.
    fn character_at(&self, cell: Cell, within: f32) -> (u16, u16) {
        let x = (f32::from(cell.x) + within) * self.scale.x;
        (x as u16, ((f32::from(cell.y) + within) * self.scale.y / 2.0) as u16)
    }

    /// Where a character would cover a wall beside the cell, the mark is a pixel.
    fn mark(&self, cell: Cell, symbol: char, colour: Rgb, picture: &mut Picture) {
        let (x, y) = self.character_at(cell, 0.49);
        let glyph = Glyph { x, y, symbol, colour, background: Some(FLOOR) };
        match &mut picture.canvas {
            Some(canvas) if self.scale.x < 2.0 => {
                let y = ((f32::from(cell.y) + 0.49) * self.scale.y).floor();
                canvas.paint(Point { x: f32::from(x) + 0.5, y: y + 0.5 }, 0.5, |_, _| colour);
            }
            Some(_) if symbol != '*' => {
                let solid = Glyph { colour: PUPIL, background: Some(colour), ..glyph };
                picture.glyphs.extend([solid, Glyph { x: x + 1, symbol: ' ', ..solid }]);
            }
            _ => picture.glyphs.push(glyph),
        }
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
