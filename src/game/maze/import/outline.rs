//! Reads pictures that are not rectangles, such as Sokoban's levels.
//!
//! A flood fill from the margin finds what lies outside the picture's outline, and all of that
//! becomes wall.

use super::blocks::Line;
use super::sketch::{Found, Sketch, check_size, second_picture};
use super::symbols::{commonest, is_mark};
use crate::game::{Cell, Maze, MazeError, Name};

/// Sokoban's symbols: a wall `#`, the player `@`, a box `$`, a goal `.`, the player on a goal `+`,
/// a box on a goal `*`, and three ways to draw floor.
const SOKOBAN: &str = "#@$.+* -_";
/// The symbols that show Sokoban's player.
const PLAYER: &str = "@+";

struct Outline<'a> {
    lines: &'a [Line],
    /// The column of the file in which the picture starts.
    left: usize,
    /// The picture as drawn: every cell that is not wall is open, whether inside or outside. The
    /// plan has a margin of one cell, so that the outside is all one room.
    plan: Maze,
}

/// Looks for a Sokoban level, which has one player and as many boxes as goals. Unlike other
/// outlines, a level may lack its corners, and may have marks outside its walls.
pub fn find_sokoban(block: &[Line]) -> Option<Found> {
    let is_row = |line: &Line| {
        line.text.contains(&'#') && line.text.iter().all(|&symbol| SOKOBAN.contains(symbol))
    };
    let mut pictures = block.split(|line| !is_row(line)).filter(|lines| lines.len() > 2);
    let lines = pictures.next()?;

    // A box on a goal would add one to both counts, so `*` is left out of both.
    let count = |wanted: &str| {
        lines.iter().flat_map(|line| &line.text).filter(|&&symbol| wanted.contains(symbol)).count()
    };
    let boxes = count("$");
    let goals = count(".+");
    if count(PLAYER) != 1 || boxes == 0 || boxes != goals {
        return None;
    }

    let outline = match pictures.next() {
        Some(second) => Err(second_picture(second[0].number)),
        None => Outline::new(lines, '#'),
    };
    let outline = match outline {
        Ok(outline) => outline,
        Err(error) => return Some(Found::new(lines[0].number, lines.len(), Err(error))),
    };

    // If the player can be reached from outside, the walls do not enclose a level.
    let player = outline.plan.floor().find(|&cell| PLAYER.contains(outline.at(cell)))?;
    let inside = outline.inside();
    if !inside[outline.plan.index(player)] {
        return None;
    }
    Some(outline.found(&inside, "a Sokoban level, with wall outside it"))
}

/// Looks for any other outline. It must be closed even at its corners, because otherwise the
/// picture could be a rectangle with a typing mistake.
pub fn find(block: &[Line]) -> Option<Found> {
    // Each row starts with a wall, so the commonest first symbol is the wall's.
    let wall = commonest(block.iter().map(|line| line.at(line.indent())))?;
    let is_row = |line: &Line| line.at(line.indent()) == wall && !line.has_words(wall);
    let top = block.iter().position(is_row)?;
    let bottom = block.iter().rposition(is_row)?;
    let lines = &block[top..=bottom];
    if distance_from_rectangle(lines)? < 2 {
        return None;
    }

    let outline = Outline::new(lines, wall).ok()?;
    let inside = outline.inside();
    if !outline.is_closed(&inside) || !outline.is_cleanly_drawn(&inside) {
        return None;
    }
    let form = format!("an outline with {wall:?} for wall, and wall outside it");
    Some(outline.found(&inside, &form))
}

/// By how many characters in all the starts and ends of `lines` differ from those of the usual
/// line.
fn distance_from_rectangle(lines: &[Line]) -> Option<usize> {
    let extents = || lines.iter().map(|line| (line.indent(), line.text.len()));
    let (usual_start, usual_end) = commonest(extents())?;
    Some(extents().map(|(start, end)| start.abs_diff(usual_start) + end.abs_diff(usual_end)).sum())
}

impl<'a> Outline<'a> {
    fn new(lines: &'a [Line], wall: char) -> Result<Self, MazeError> {
        let left = lines.iter().map(Line::indent).min().unwrap_or(0);
        let width = lines.iter().map(|line| line.text.len() - left).max().unwrap_or(0);
        check_size(width, lines.len(), lines[0].number, left)?;

        let plan = Maze {
            name: Name::default(),
            width: width as u16 + 2,
            height: lines.len() as u16 + 2,
            open: Vec::new(),
        };
        let mut outline = Self { lines, left, plan };
        outline.plan.open = outline.cells().map(|cell| outline.at(cell) != wall).collect();
        Ok(outline)
    }

    /// Every cell of the plan, line by line.
    fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let Maze { width, height, .. } = self.plan;
        (0..height).flat_map(move |y| (0..width).map(move |x| Cell::new(x, y)))
    }

    /// The character that is drawn in a cell of the plan. The margin is blank.
    fn at(&self, cell: Cell) -> char {
        if self.plan.is_on_border(cell) {
            return ' ';
        }
        self.lines[usize::from(cell.y) - 1].at(self.left + usize::from(cell.x) - 1)
    }

    /// For each cell of the plan, whether it is open and cannot be reached from outside. Those
    /// cells are the maze's floor.
    fn inside(&self) -> Vec<bool> {
        let mut inside = self.plan.open.clone();
        for (outside_cell, _) in self.plan.spread(Cell::new(0, 0)) {
            inside[self.plan.index(outside_cell)] = false;
        }
        inside
    }

    /// Whether `cell` or any of the eight cells round it is `inside`.
    fn touches_inside(&self, inside: &[bool], cell: Cell) -> bool {
        let around = |middle: u16, end: u16| middle.saturating_sub(1)..(middle + 2).min(end);
        around(cell.y, self.plan.height).any(|y| {
            around(cell.x, self.plan.width).any(|x| inside[self.plan.index(Cell::new(x, y))])
        })
    }

    /// Whether most walls touch the inside.
    ///
    /// If the outline has a door, the outside floods in through it. Only a few pockets are then
    /// left inside, and most walls touch none of those.
    fn is_closed(&self, inside: &[bool]) -> bool {
        let walls = || self.cells().filter(|&cell| !self.plan.is_open(cell));
        let touching = walls().filter(|&wall| self.touches_inside(inside, wall)).count();
        2 * touching > walls().count()
    }

    /// Whether the inside has only blanks and marks, and the outside only blanks. The outside must
    /// not touch the inside either, as it would at a missing corner.
    fn is_cleanly_drawn(&self, inside: &[bool]) -> bool {
        self.plan.floor().all(|cell| {
            let symbol = self.at(cell);
            if inside[self.plan.index(cell)] {
                symbol == ' ' || is_mark(symbol)
            } else {
                symbol == ' ' && !self.touches_inside(inside, cell)
            }
        })
    }

    /// The picture without its margin, and with floor only `inside`.
    fn found(&self, inside: &[bool], form: &str) -> Found {
        let drawn_cells = self.cells().filter(|&cell| !self.plan.is_on_border(cell));
        let sketch = Sketch {
            open: drawn_cells.map(|cell| inside[self.plan.index(cell)]).collect(),
            lines: self.lines.iter().map(|line| line.number).collect(),
            columns: (self.left..).take(usize::from(self.plan.width) - 2).collect(),
            form: form.to_owned(),
            is_guess: false,
        };
        Found::new(self.lines[0].number, self.lines.len(), Ok(sketch))
    }
}
