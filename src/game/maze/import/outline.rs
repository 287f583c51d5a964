//! Pictures that are no rectangle, as Sokoban's levels are. What lies outside the outline is wall.

use super::blocks::Line;
use super::sketch::{Found, Sketch, check_size};
use super::symbols::{commonest, is_mark};
use crate::game::{Cell, Maze, MazeError, Name};

/// A wall, a player, a box and a goal; the player and a box on a goal; and floor.
const SOKOBAN: &str = "#@$.+* ";

struct Outline<'a> {
    lines: &'a [Line],
    left: usize,
    /// Whatever is not wall is open. It has a margin of one cell, so that the outside is all one room.
    plan: Maze,
}

/// A level with one player, and as many boxes as goals. Its floor is where that player can walk.
pub fn find_sokoban(block: &[Line]) -> Option<Found> {
    let is_row =
        |it: &Line| it.text.contains(&'#') && it.text.iter().all(|&it| SOKOBAN.contains(it));
    let lines = first_to_last(block, is_row)?;
    let count = |symbols: &str| {
        lines.iter().flat_map(|it| &it.text).filter(|&&it| symbols.contains(it)).count()
    };
    if count("@+") != 1 || count("$") == 0 || count("$") != count(".+") {
        return None;
    }
    let outline = match Outline::new(lines, '#') {
        Ok(outline) => outline,
        Err(error) => return Some(Found::new(lines[0].number, lines.len(), Err(error))),
    };
    let player = outline.plan.floor().find(|&it| "@+".contains(outline.at(it)))?;
    let floor = outline.room(player);
    let form = "a Sokoban level, with wall wherever its player cannot walk";
    (!floor[0]).then(|| outline.found(&floor, form))
}

/// Any other outline. It must be closed at its corners too, or it could be a rectangle with a slip.
pub fn find(block: &[Line]) -> Option<Found> {
    let wall = commonest(block.iter().map(|it| it.at(it.indent())))?;
    let is_wall_or_sign = |&it: &char| it == wall || !it.is_alphanumeric();
    let is_row = |it: &Line| it.text.contains(&wall) && it.text.iter().all(is_wall_or_sign);
    let lines = first_to_last(block, is_row)?;
    let extent = |it: &Line| (it.indent(), it.text.len());
    let usual = commonest(lines.iter().map(extent))?;
    if lines.iter().filter(|it| extent(it) != usual).count() < 2 {
        return None;
    }
    let outline = Outline::new(lines, wall).ok()?;
    let (plan, outside) = (&outline.plan, outline.room(Cell::new(0, 0)));
    let floor: Vec<bool> =
        plan.open.iter().zip(&outside).map(|(&open, &out)| open && !out).collect();
    let is_beside_floor = |cell: Cell| {
        let around = |it: u16, end: u16| it.saturating_sub(1)..(it + 2).min(end);
        (around(cell.y, plan.height))
            .any(|y| around(cell.x, plan.width).any(|x| floor[plan.index(Cell::new(x, y))]))
    };
    let is_in_order = |cell: Cell| match outline.at(cell) {
        symbol if outside[plan.index(cell)] => symbol == ' ' && !is_beside_floor(cell),
        symbol => symbol == ' ' || is_mark(symbol),
    };
    // Behind a door, only a few pockets are closed, and most walls stand apart from those.
    let walls = || outline.cells().filter(|&it| !plan.is_open(it));
    let is_closed = 2 * walls().filter(|&it| is_beside_floor(it)).count() > walls().count();
    let form = format!("an outline with {wall:?} for wall, and wall outside it");
    (is_closed && plan.floor().all(is_in_order)).then(|| outline.found(&floor, &form))
}

fn first_to_last(block: &[Line], is_row: impl Fn(&Line) -> bool) -> Option<&[Line]> {
    Some(&block[block.iter().position(&is_row)?..=block.iter().rposition(&is_row)?])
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

    /// For each cell of the plan, whether it can be reached from `start`.
    fn room(&self, start: Cell) -> Vec<bool> {
        let mut is_reached = vec![false; self.plan.open.len()];
        self.plan.spread(start).for_each(|(cell, _)| is_reached[self.plan.index(cell)] = true);
        is_reached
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
