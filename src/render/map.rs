//! A player's map. Other rats are on it only while they are in sight, or squeak.

use super::canvas::Canvas;
use super::look;
use super::picture::{Extent, Glyph, Picture, arrow};
use super::player_colours::PlayerColours;
use crate::appearance::colour::{BACKGROUND, BAD, MARKER, Rgb, WHITE};
use crate::appearance::{Appearance, Depth};
use crate::game::{Cell, Maze};
use crate::node::{Player, Snapshot};

const WALL: Rgb = Rgb::new(86, 98, 124);
const FLOOR: Rgb = Rgb::new(18, 21, 32);

/// How much of the screen a cell of the maze takes. It is square wherever there are pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scale {
    /// Half a character. A character would cover two cells, so rats are pixels.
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
        let large = Scale::TwoCharacters.extent(maze);
        let scale = match appearance.has_pixels() {
            _ if large.width <= room.width && large.height <= room.height => Scale::TwoCharacters,
            true => Scale::Pixel,
            false => Scale::Character,
        };
        let Extent { width, height } = scale.extent(maze);
        let extent = Extent { width: width.min(room.width), height: height.min(room.height) };
        Self { scale, appearance, extent }
    }

    /// `shot` is the flight of a missile that has just tagged us, from its shooter on.
    pub fn render(self, snapshot: &Snapshot, colours: &PlayerColours, shot: &[Cell]) -> Picture {
        let (Self { scale, extent, .. }, maze) = (self, &snapshot.maze);
        let (whole, (x, y)) = (scale.extent(maze), scale.character_of(snapshot.pose.cell));
        let left = x.saturating_sub(extent.width / 2).min(whole.width - extent.width);
        let top = y.saturating_sub(extent.height / 2).min(whole.height - extent.height);
        let cell_at = |x: u16, half_row: u16| scale.cell_at(left + x, 2 * top + half_row);
        let (mut marks, ground) = (marks(snapshot, colours, shot), self.ground(snapshot, colours));

        let mut picture = Picture { extent, ..Picture::default() };
        if self.appearance.has_pixels() {
            picture.canvas = Some(Canvas::new(extent, |pixel| {
                let cell = cell_at(pixel.x as u16, pixel.y as u16);
                let mark = marks.iter().rfind(|mark| mark.0 == cell && scale == Scale::Pixel);
                mark.map_or_else(|| ground(cell), |&(.., colour)| colour)
            }));
        } else {
            let places = (0..extent.height).flat_map(|y| (0..extent.width).map(move |x| (x, y)));
            let walls = places.filter(|&(x, y)| !maze.is_open(cell_at(x, 2 * y)));
            let wall = |(x, y)| Glyph { x, y, symbol: '░', colour: WALL, background: None };
            picture.glyphs.extend(walls.map(wall));
            marks.splice(..0, trail(snapshot, colours).into_iter().map(|it| (it.0, '·', it.1)));
        }
        // What matters from afar shows at the edge, if the map has scrolled away from it.
        for (cell, symbol, colour) in
            far_marks(snapshot, colours).filter(|_| extent.width * extent.height > 0)
        {
            let (x, y) = scale.character_of(cell);
            let (near_x, near_y) =
                (x.clamp(left, left + extent.width - 1), y.clamp(top, top + extent.height - 1));
            let glyph = Glyph {
                x: near_x - left,
                y: near_y - top,
                symbol,
                colour,
                background: Some(FLOOR),
            };
            picture.glyphs.extend(((near_x, near_y) != (x, y)).then_some(glyph));
        }
        for &(cell, symbol, colour) in marks.iter().filter(|_| scale != Scale::Pixel) {
            let (x, y) = scale.character_of(cell);
            if let (Some(x), Some(y)) = (x.checked_sub(left), y.checked_sub(top)) {
                let background =
                    if self.appearance.has_pixels() { ground(cell) } else { BACKGROUND };
                picture.glyphs.push(Glyph { x, y, symbol, colour, background: Some(background) });
            }
        }
        picture
    }

    /// The colour of each cell. A beam shows where we look, and a trail the way to a squeak.
    fn ground(self, snapshot: &Snapshot, colours: &PlayerColours) -> impl Fn(Cell) -> Rgb {
        let (maze, own) = (&snapshot.maze, colours.get(snapshot.me.id));
        let beam: Vec<Cell> = maze.line(snapshot.eye()).collect();
        let squeaks: Vec<(Cell, Rgb)> = snapshot
            .rivals
            .iter()
            .filter_map(|it| Some((it.squeak?, colours.get(it.who.id))))
            .collect();
        let trail = trail(snapshot, colours);
        let plain =
            move |cell| match (beam.iter().position(|&lit| lit == cell), self.appearance.depth) {
                (Some(1), Depth::Ansi16) if self.scale == Scale::Pixel => own,
                (Some(steps), depth) if depth != Depth::Ansi16 => {
                    FLOOR.mix(own, 2.2 / (steps + 4) as f32)
                }
                _ if maze.is_open(cell) => FLOOR,
                (_, Depth::Truecolor) if cell.y < maze.height() => {
                    WALL.mix(look::district(maze, cell) * 0.55, 0.3)
                }
                _ if cell.y < maze.height() => WALL,
                _ => BACKGROUND,
            };
        move |cell| {
            let glow = |ground: Rgb, &(centre, colour): &(Cell, Rgb)| {
                ground.mix(colour, 0.66 - 0.17 * f32::from(centre.distance(cell)))
            };
            let on_trail = trail.iter().find(|it| it.0 == cell).map(|it| FLOOR.mix(it.1, 0.6));
            squeaks.iter().fold(on_trail.unwrap_or_else(|| plain(cell)), glow)
        }
    }
}

/// The shot and the marker, then missiles, then rivals, then our own rat.
fn marks(snapshot: &Snapshot, colours: &PlayerColours, shot: &[Cell]) -> Vec<(Cell, char, Rgb)> {
    let missiles = snapshot.missiles.iter().map(|it| (it.pose.cell, '•', colours.get(it.shooter)));
    let rivals = snapshot
        .rivals
        .iter()
        .filter_map(|it| Some((it.on_map?.cell, '●', colours.get(it.who.id))));
    let shot = (0..)
        .zip(shot)
        .map(|(nth, &cell)| if nth == 0 { (cell, '◉', BAD) } else { (cell, '•', BAD * 0.6) });
    shot.chain(far_marks(snapshot, colours))
        .chain(missiles)
        .chain(rivals)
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

/// The marker, and the rats that a squeak gives away.
fn far_marks(
    snapshot: &Snapshot,
    colours: &PlayerColours,
) -> impl Iterator<Item = (Cell, char, Rgb)> {
    let squeaks =
        snapshot.rivals.iter().filter_map(|it| Some((it.squeak?, '?', colours.get(it.who.id))));
    snapshot.marker.map(|it| (it.cell, '◆', MARKER)).into_iter().chain(squeaks)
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
