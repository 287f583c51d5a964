//! A player's map. Other rats are on it only while they are in sight, or squeak.

use std::time::Instant;

use super::camera::Point;
use super::canvas::Canvas;
use super::district::District;
use super::first_person::FirstPerson;
use super::picture::{Extent, Glyph, Label, Picture, arrow};
use super::player_colours::PlayerColours;
use crate::appearance::colour::{BACKGROUND, BAD, MARKER, Rgb, WHITE};
use crate::appearance::{Appearance, Depth};
use crate::game::{Cell, Maze};
use crate::node::{Player, Snapshot};

const MARKER_SYMBOL: char = '◆';
const SQUEAK: char = '?';
const WALL: Rgb = Rgb::new(86, 98, 124);
const FLOOR: Rgb = Rgb::new(18, 21, 32);

/// How much of the screen a cell of the maze takes. It is square wherever there are pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scale {
    /// Half a character. A symbol then stands on the colour of the other half, so no wall is lost.
    Pixel,
    Character,
    TwoCharacters,
}

#[derive(Clone, Copy, Debug)]
pub struct Map {
    scale: Scale,
    appearance: Appearance,
    /// If the whole maze needs more, the map scrolls.
    pub extent: Extent,
}

impl Map {
    pub fn fit(maze: &Maze, room: Extent, appearance: Appearance) -> Self {
        let fits = |scale: &Scale| {
            let whole = scale.extent(maze);
            whole.width <= room.width && whole.height <= room.height
        };
        let least = if appearance.has_half_blocks() { Scale::Pixel } else { Scale::Character };
        let scale =
            [Scale::TwoCharacters, Scale::Character].into_iter().find(fits).unwrap_or(least);
        Self::at_scale(scale, maze, room, appearance)
    }

    /// The player's surroundings, at the largest scale.
    pub fn close_up(maze: &Maze, room: Extent, appearance: Appearance) -> Self {
        Self::at_scale(Scale::TwoCharacters, maze, room, appearance)
    }

    fn at_scale(scale: Scale, maze: &Maze, room: Extent, appearance: Appearance) -> Self {
        let Extent { width, height } = scale.extent(maze);
        let extent = Extent { width: width.min(room.width), height: height.min(room.height) };
        Self { scale, appearance, extent }
    }

    /// `shot` is the flight of a missile that has just tagged us, from its shooter on.
    pub fn render(self, view: &FirstPerson, now: Instant, shot: &[Cell]) -> Picture {
        let (Self { scale, extent, .. }, FirstPerson { snapshot, colours, .. }) = (self, view);
        let (maze, has_arrived) = (&snapshot.maze, view.arrival_ends(now).is_some());
        let (x, y) = scale.character_of(snapshot.pose.cell);
        let (left, top) = self.scroll(snapshot);
        let cell_at = |x: u16, half_row: u16| scale.cell_at(left + x, 2 * top + half_row);
        let mut trails = trail(snapshot, colours);
        trails.extend(shot.iter().map(|&cell| (cell, BAD * 0.55)));
        let ground = self.ground(view, &trails, has_arrived);

        let mut picture = Picture { extent, ..Picture::default() };
        let mut marks = marks(snapshot, colours, shot.first().copied());
        if self.appearance.has_half_blocks() {
            let colour = |pixel: Point| ground(cell_at(pixel.x as u16, pixel.y as u16));
            picture.canvas = Some(Canvas::new(extent, colour));
        } else {
            let places = (0..extent.height).flat_map(|y| (0..extent.width).map(move |x| (x, y)));
            let walls = places.filter(|&(x, y)| !maze.is_open(cell_at(x, 2 * y)));
            picture.glyphs.extend(walls.map(|(x, y)| Glyph::wall(x, y)));
            marks.splice(..0, trails.iter().map(|&(cell, colour)| (cell, '·', colour)));
        }
        for &(cell, symbol, colour) in &marks {
            let (x, y) = scale.character_of(cell);
            let (near_x, near_y) =
                (x.clamp(left, left + extent.width - 1), y.clamp(top, top + extent.height - 1));
            let background = match scale {
                // What matters from afar shows at the edge, if the map has scrolled away from it.
                _ if (near_x, near_y) != (x, y) && ![MARKER_SYMBOL, SQUEAK].contains(&symbol) => {
                    continue;
                }
                _ if !self.appearance.has_half_blocks() => BACKGROUND,
                _ if (near_x, near_y) != (x, y) => FLOOR,
                Scale::Pixel => ground(Cell::new(cell.x, cell.y ^ 1)),
                _ => ground(cell),
            };
            let (x, y) = (near_x - left, near_y - top);
            picture.glyphs.push(Glyph { x, y, symbol, colour, background: Some(background) });
        }
        if has_arrived {
            let (columns, rows) = (x - left..x - left + 1, y - top..y - top + 1);
            picture.labels.push(Label { text: "you".to_owned(), colour: WHITE, columns, rows });
        }
        picture
    }

    /// A mark on `cell`, or at the nearest edge if the map has scrolled away from that cell.
    pub fn pin(self, view: &FirstPerson, cell: Cell, symbol: char, colour: Rgb) -> Glyph {
        let (left, top) = self.scroll(&view.snapshot);
        let (x, y) = self.scale.character_of(cell);
        let x = x.saturating_sub(left).min(self.extent.width.saturating_sub(1));
        let y = y.saturating_sub(top).min(self.extent.height.saturating_sub(1));
        Glyph { x, y, symbol, colour: FLOOR, background: Some(colour) }
    }

    /// How many columns and rows of the whole map are out of sight to the left and above.
    fn scroll(self, snapshot: &Snapshot) -> (u16, u16) {
        let whole = self.scale.extent(&snapshot.maze);
        let (x, y) = self.scale.character_of(snapshot.pose.cell);
        let left = x.saturating_sub(self.extent.width / 2).min(whole.width - self.extent.width);
        let top = y.saturating_sub(self.extent.height / 2).min(whole.height - self.extent.height);
        (left, top)
    }

    /// The colour of each cell. A beam shows where we look, and a glow draws the eye.
    fn ground(
        self,
        view: &FirstPerson,
        trails: &[(Cell, Rgb)],
        has_arrived: bool,
    ) -> impl Fn(Cell) -> Rgb {
        let FirstPerson { snapshot, colours, .. } = view;
        let (maze, own) = (&snapshot.maze, colours.get(snapshot.me.id));
        let beam: Vec<Cell> = maze.line(snapshot.eye()).collect();
        let squeaks =
            snapshot.rivals.iter().filter_map(|it| Some((it.squeak?, colours.get(it.who.id))));
        // Among 16 colours a glow would look like a wall.
        let can_glow = self.appearance.depth != Depth::Ansi16;
        let glows: Vec<_> = squeaks
            .chain(has_arrived.then_some((snapshot.pose.cell, own)))
            .filter(|_| can_glow)
            .collect();
        let depth = self.appearance.depth;
        let plain = move |cell| match beam.iter().position(|&lit| lit == cell) {
            Some(steps) if depth != Depth::Ansi16 => FLOOR.mix(own, 2.2 / (steps + 4) as f32),
            _ if maze.is_open(cell) => FLOOR,
            _ if cell.y >= maze.height() => BACKGROUND,
            _ if depth == Depth::Truecolor => WALL.mix(District::of(maze, cell).colour * 0.55, 0.3),
            _ => WALL,
        };
        move |cell| {
            let glow = |ground: Rgb, &(centre, colour): &(Cell, Rgb)| {
                ground.mix(colour, 0.5 - 0.11 * f32::from(centre.distance(cell)))
            };
            let on_trail = trails.iter().find(|it| it.0 == cell).map(|it| FLOOR.mix(it.1, 0.6));
            glows.iter().fold(on_trail.unwrap_or_else(|| plain(cell)), glow)
        }
    }
}

/// Each kind of thing has a symbol of its own. A later one covers an earlier one.
fn marks(
    snapshot: &Snapshot,
    colours: &PlayerColours,
    shooter: Option<Cell>,
) -> Vec<(Cell, char, Rgb)> {
    let marker = snapshot.marker.map(|it| (it.cell, MARKER_SYMBOL, MARKER));
    let missiles = snapshot.missiles.iter().map(|it| (it.pose.cell, '*', colours.get(it.shooter)));
    let rival = |it: &Player| match it.on_map {
        Some(pose) if snapshot.is_team_mate(it.who.id) => {
            Some((pose.cell, '+', colours.get(it.who.id)))
        }
        Some(pose) => Some((pose.cell, '◉', colours.get(it.who.id))),
        None => Some((it.squeak?, SQUEAK, WHITE)),
    };
    (shooter.map(|it| (it, 'x', BAD * 0.8)).into_iter())
        .chain(marker)
        .chain(missiles)
        .chain(snapshot.rivals.iter().filter_map(rival))
        .chain([(snapshot.pose.cell, arrow(snapshot.pose.facing), WHITE)])
        .collect()
}

/// The way to the nearest rat that a squeak gives away, in its colour.
fn trail(snapshot: &Snapshot, colours: &PlayerColours) -> Vec<(Cell, Rgb)> {
    let way = |rival: &Player| {
        let route = snapshot.maze.route(snapshot.pose.cell, rival.squeak?);
        Some(Vec::from_iter(route.into_iter().map(|it| (it, colours.get(rival.who.id)))))
    };
    snapshot.rivals.iter().filter_map(way).min_by_key(Vec::len).unwrap_or_default()
}

impl Scale {
    fn extent(self, maze: &Maze) -> Extent {
        let (width, height) = match self {
            Self::Pixel => (maze.width(), maze.height().div_ceil(2)),
            Self::Character => (maze.width(), maze.height()),
            Self::TwoCharacters => (2 * maze.width(), maze.height()),
        };
        Extent { width, height }
    }

    fn cell_at(self, x: u16, half_row: u16) -> Cell {
        match self {
            Self::Pixel => Cell::new(x, half_row),
            Self::Character => Cell::new(x, half_row / 2),
            Self::TwoCharacters => Cell::new(x / 2, half_row / 2),
        }
    }

    fn character_of(self, cell: Cell) -> (u16, u16) {
        match self {
            Self::Pixel => (cell.x, cell.y / 2),
            Self::Character => (cell.x, cell.y),
            Self::TwoCharacters => (2 * cell.x, cell.y),
        }
    }
}
