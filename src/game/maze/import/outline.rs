//! Pictures that are no rectangle, as Sokoban's levels are. What lies outside the outline is wall.

use super::blocks::Line;
use super::sketch::{Found, Sketch, check_size, second_picture};
use super::symbols::{commonest, is_mark};
use crate::game::{Cell, Maze, MazeError, Name};

/// A wall, a player, a box and a goal; the player and a box on a goal; and three ways to draw floor.
const SOKOBAN: &str = "#@$.+* -_";

struct Outline<'a> {
    lines: &'a [Line],
    left: usize,
    /// Whatever is not wall is open. It has a margin of one cell, so that the outside is all one room.
    plan: Maze,
}

/// A level with one player, and as many boxes as goals. It may lack its corners, and have marks outside.
pub fn find_sokoban(block: &[Line]) -> Option<Found> {
    let is_row =
        |it: &Line| it.text.contains(&'#') && it.text.iter().all(|&it| SOKOBAN.contains(it));
    let mut pictures = block.split(|it| !is_row(it)).filter(|it| it.len() > 2);
    let lines = pictures.next()?;
    let count = |symbols: &str| {
        lines.iter().flat_map(|it| &it.text).filter(|&&it| symbols.contains(it)).count()
    };
    if count("@+") != 1 || count("$") == 0 || count("$") != count(".+") {
        return None;
    }
    let second = pictures.next().map(|it| Err(second_picture(it[0].number)));
    let outline = match second.unwrap_or_else(|| Outline::new(lines, '#')) {
        Ok(outline) => outline,
        Err(error) => return Some(Found::new(lines[0].number, lines.len(), Err(error))),
    };
    let player = outline.plan.floor().find(|&it| "@+".contains(outline.at(it)))?;
    let floor = outline.inside();
    let form = "a Sokoban level, with wall outside it";
    floor[outline.plan.index(player)].then(|| outline.found(&floor, form))
}

/// Any other outline. It must be closed at its corners too, or it could be a rectangle with a slip.
pub fn find(block: &[Line]) -> Option<Found> {
    let wall = commonest(block.iter().map(|it| it.at(it.indent())))?;
    let is_row = |it: &Line| it.at(it.indent()) == wall && !it.has_words(wall);
    let lines = &block[block.iter().position(is_row)?..=block.iter().rposition(is_row)?];
    let extent = |it: &Line| (it.indent(), it.text.len());
    let usual = commonest(lines.iter().map(extent))?;
    let off = |(start, end): (usize, usize)| start.abs_diff(usual.0) + end.abs_diff(usual.1);
    if lines.iter().map(extent).map(off).sum::<usize>() < 2 {
        return None;
    }
    let outline = Outline::new(lines, wall).ok()?;
    let (plan, floor) = (&outline.plan, outline.inside());
    let is_beside_floor = |cell: Cell| {
        let around = |it: u16, end: u16| it.saturating_sub(1)..(it + 2).min(end);
        (around(cell.y, plan.height))
            .any(|y| around(cell.x, plan.width).any(|x| floor[plan.index(Cell::new(x, y))]))
    };
    let is_in_order = |cell: Cell| match outline.at(cell) {
        symbol if !floor[plan.index(cell)] => symbol == ' ' && !is_beside_floor(cell),
        symbol => symbol == ' ' || is_mark(symbol),
    };
    // Behind a door, only a few pockets are closed, and most walls stand apart from those.
    let walls = || outline.cells().filter(|&it| !plan.is_open(it));
    let is_closed = 2 * walls().filter(|&it| is_beside_floor(it)).count() > walls().count();
    let form = format!("an outline with {wall:?} for wall, and wall outside it");
    (is_closed && plan.floor().all(is_in_order)).then(|| outline.found(&floor, &form))
}

impl<'a> Outline<'a> {
    fn new(lines: &'a [Line], wall: char) -> Result<Self, MazeError> {
        let left = lines.iter().map(Line::indent).min().unwrap_or(0);
        let width = lines.iter().map(|it| it.text.len() - left).max().unwrap_or(0);
        check_size(width, lines.len(), lines[0].number, left)?;
        let (width, height) = (width as u16 + 2, lines.len() as u16 + 2);
        let plan = Maze { name: Name::default(), width, height, open: Vec::new() };
        let mut outline = Self { lines, left, plan };
        outline.plan.open = outline.cells().map(|it| outline.at(it) != wall).collect();
        Ok(outline)
    }

    fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let Maze { width, height, .. } = self.plan;
        (0..height).flat_map(move |y| (0..width).map(move |x| Cell::new(x, y)))
    }

    fn at(&self, cell: Cell) -> char {
        match self.plan.is_on_border(cell) {
            true => ' ',
            false => self.lines[usize::from(cell.y) - 1].at(self.left + usize::from(cell.x) - 1),
        }
    }

    /// For each cell of the plan, whether it is open and cannot be reached from outside.
    fn inside(&self) -> Vec<bool> {
        let mut floor = self.plan.open.clone();
        self.plan
            .spread(Cell::new(0, 0))
            .for_each(|(cell, _)| floor[self.plan.index(cell)] = false);
        floor
    }

    fn found(&self, floor: &[bool], form: &str) -> Found {
        let inner = self.cells().filter(|&it| !self.plan.is_on_border(it));
        let sketch = Sketch {
            open: inner.map(|it| floor[self.plan.index(it)]).collect(),
            lines: self.lines.iter().map(|it| it.number).collect(),
            columns: (self.left..).take(usize::from(self.plan.width) - 2).collect(),
            form: form.to_owned(),
            is_guess: false,
        };
        Found::new(self.lines[0].number, self.lines.len(), Ok(sketch))
    }
}
