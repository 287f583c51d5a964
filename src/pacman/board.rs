//! One maze on the screen. A cell is two characters.

use ratatui::prelude::{Buffer, Modifier, Rect, Style};

use super::game::Game;
use super::ghosts::{EATEN, FRIGHT};
use super::maze::SIDE;
use super::movement::DYING;
use super::speed::SECOND;
use super::{Maze, Mover, Spot, Status, Tile};
use crate::appearance::Appearance;
use crate::appearance::colour::{BACKGROUND, Rgb, WHITE};

pub const WIDTH: u16 = 2 * SIDE as u16;
pub const HEIGHT: u16 = SIDE as u16;
pub const OURS: Rgb = Rgb::new(255, 222, 40);
pub const THEIRS: Rgb = Rgb::new(104, 232, 120);
pub const WALLS: [Rgb; 2] = [Rgb::new(84, 124, 255), Rgb::new(190, 96, 236)];
const GHOSTS: [Rgb; 4] = [
    Rgb::new(240, 60, 60),
    Rgb::new(40, 190, 226),
    Rgb::new(246, 150, 36),
    Rgb::new(250, 126, 200),
];
const FRIGHTENED: Rgb = Rgb::new(44, 56, 216);
const FOOD: Rgb = Rgb::new(244, 208, 176);
/// The last part of a fright, in which the ghosts blink.
const WARNING: u32 = 2 * SECOND;

struct Board<'a> {
    game: &'a Game,
    appearance: Appearance,
    area: Rect,
    /// How many rows are scrolled off the top.
    scroll: u16,
    buffer: &'a mut Buffer,
}

/// Draws the friend's maze or ours. If `area` is too low for it, it follows our pacman.
pub fn draw(
    game: &Game,
    is_friends: bool,
    appearance: Appearance,
    area: Rect,
    buffer: &mut Buffer,
) {
    let row = u16::from(game.pacman.mover.spot.y());
    let maze = game.friend.as_ref().filter(|_| is_friends).map_or(&game.maze, |it| &it.maze);
    let mut last_row = Spot::all().filter(|spot| spot.y() == SIDE - 1);
    // The usual terminal is one row short. There, the bottom wall is a line under the last corridor.
    let is_underlined = area.height == HEIGHT - 1 && !last_row.any(|spot| maze.is_open(spot));
    let hidden = HEIGHT.saturating_sub(area.height + u16::from(is_underlined));
    let scroll = row.saturating_sub(area.height / 2).min(hidden);
    let mut board = Board { game, appearance, area, scroll, buffer };
    match game.friend.as_ref().filter(|_| is_friends) {
        Some(friend) => {
            board.maze(&friend.maze, WALLS[1], friend.status);
            let fright_left =
                friend.has_frightened_ghosts().then(|| FRIGHT.saturating_sub(friend.since_pill));
            let ghosts = friend.ghosts.into_iter().flatten().zip(friend.eaten);
            let as_shown =
                |(ghost, is_eaten)| if is_eaten { Mover { speed: EATEN, ..ghost } } else { ghost };
            board.ghosts(ghosts.map(as_shown), fright_left);
        }
        None => {
            board.maze(&game.maze, WALLS[0], game.status);
            let fright_left = Some(game.ghosts.fright_left).filter(|&left| left > 0);
            board.ghosts(game.ghosts.movers.into_iter(), fright_left);
        }
    }
    if let Some(friend) = &game.friend {
        let death = friend.died.map(|(spot, tick)| (spot, game.ticks.wrapping_sub(tick)));
        match death.filter(|&(_, ago)| ago < DYING) {
            Some((spot, ago)) if !is_friends => board.burst(spot, THEIRS, DYING - ago),
            None if friend.is_visiting != is_friends => {
                friend.pacman.into_iter().for_each(|it| board.pacman(it, false))
            }
            _ => {}
        }
    }
    match game.pacman {
        it if it.is_away != is_friends => {}
        it if it.dying > 0 || game.lives == 0 => board.burst(it.mover.spot, OURS, it.dying),
        it => board.pacman(it.mover, true),
    }
    if is_underlined {
        underline(area, WALLS[usize::from(is_friends)], buffer);
    }
}

impl Board<'_> {
    fn maze(&mut self, maze: &Maze, colour: Rgb, status: Status) {
        let colour =
            if status == Status::NextLevelWait && !self.blink(10) { WHITE } else { colour };
        for spot in Spot::all() {
            match maze.tile(spot) {
                _ if maze.ends.contains(&spot) => {
                    self.put(spot, if spot.x() < SIDE / 2 { "◄ " } else { "► " }, ink(colour))
                }
                Tile::Wall => self.put(spot, &wall(maze, spot, self.appearance.ascii), ink(colour)),
                Tile::Food if !maze.pills.contains(&spot) => {
                    self.put(spot, if self.appearance.ascii { ". " } else { "· " }, ink(FOOD))
                }
                Tile::Food => self.put(
                    spot,
                    "● ",
                    ink(if self.blink(15) { WHITE } else { FOOD * 0.7 }).bold(),
                ),
                Tile::Road => {}
            }
        }
    }

    fn ghosts(&mut self, ghosts: impl Iterator<Item = Mover>, fright_left: Option<u32>) {
        for (ghost, colour) in ghosts.zip(GHOSTS) {
            let (face, style) = match fright_left {
                Some(_) if ghost.speed == EATEN => ("''", ink(WHITE).bold()),
                Some(..WARNING) if self.blink(10) => ("!!", solid(WHITE, GHOSTS[0])),
                Some(_) => ("~~", solid(FRIGHTENED, WHITE)),
                None => (if self.appearance.ascii { "oo" } else { "••" }, solid(colour, WHITE)),
            };
            self.put(ghost.spot, face, style);
        }
    }

    /// Without colour, the friend's pacman is told from ours by its body.
    fn pacman(&mut self, mover: Mover, is_ours: bool) {
        let is_open = mover.speed == 0 || self.blink(5);
        let is_shielded = is_ours
            && self.game.pacman.shield > 0
            && self.game.status.is_playing()
            && !self.blink(6);
        let colour = if is_shielded {
            WHITE
        } else if is_ours {
            OURS
        } else {
            THEIRS
        };
        let faces = match (self.appearance.has_half_blocks(), is_ours) {
            (true, _) if is_open => ["▝▘", "► ", "▗▖", " ◄"],
            (true, _) => ["  ", "─ ", "  ", " ─"],
            (false, true) => ["\\/", ">@", "/\\", "@<"],
            (false, false) => ["&'", ">&", "&,", "&<"],
        };
        self.put(mover.spot, faces[mover.heading as usize], solid(colour, BACKGROUND));
    }

    fn burst(&mut self, spot: Spot, colour: Rgb, ticks_left: u32) {
        let frame = ["..", "::", "**", "><"][(4 * ticks_left / (DYING + 1)) as usize];
        self.put(spot, frame, ink(colour).bold());
    }

    /// True for `ticks`, then false for as long. With reduced motion it stays true.
    fn blink(&self, ticks: u32) -> bool {
        self.appearance.reduced_motion || (self.game.ticks / ticks).is_multiple_of(2)
    }

    fn put(&mut self, spot: Spot, text: &str, style: Style) {
        let row = u16::from(spot.y()).checked_sub(self.scroll);
        if let Some(row) = row.filter(|&row| row < self.area.height) {
            let (x, y) = (self.area.x + 2 * u16::from(spot.x()), self.area.y + row);
            self.buffer.set_string(x, y, text, style);
        }
    }
}

/// An underline has its character's colour, so the food of that row takes the wall's.
fn underline(area: Rect, wall: Rgb, buffer: &mut Buffer) {
    for x in area.left()..area.right() - 1 {
        let cell = &mut buffer[(x, area.bottom() - 1)];
        if cell.modifier.is_empty() {
            cell.set_fg(wall.into());
        }
        cell.modifier |= Modifier::UNDERLINED;
    }
}

fn ink(colour: Rgb) -> Style {
    Style::new().fg(colour.into()).bg(BACKGROUND.into()).not_reversed().not_bold()
}

/// Reversed, so that it is a solid body also where there is no colour.
fn solid(body: Rgb, face: Rgb) -> Style {
    Style::new().fg(body.into()).bg(face.into()).reversed().bold()
}

/// A wall is drawn as the outline of its block: a line joins two wall cells only beside a road.
fn wall(maze: &Maze, spot: Spot, is_ascii: bool) -> String {
    let is =
        |dx: i8, dy: i8, open: bool| spot.offset(dx, dy).is_some_and(|it| maze.is_open(it) == open);
    let joins = |dx: i8, dy: i8| {
        is(dx, dy, false)
            && [-1, 1].into_iter().any(|side| {
                is(side * dy, side * dx, true) || is(dx + side * dy, dy + side * dx, true)
            })
    };
    let sides = [(0, -1), (-1, 0), (0, 1), (1, 0)].map(|(dx, dy)| joins(dx, dy));
    let index = (0..).zip(sides).map(|(bit, joins)| usize::from(joins) << bit).sum();
    let is_lone = index == 0 && is(0, 1, true);
    let symbols = if is_ascii {
        " |-+||++-+-+++++"
    } else {
        " │─╯││╮┤─╰─┴╭├┬┼"
    };
    let symbol = if is_lone { '■' } else { symbols.chars().nth(index).unwrap_or(' ') };
    String::from_iter([symbol, if sides[3] { '─' } else { ' ' }])
}
