//! From the cells of a picture to a maze that can be played: doors closed, lost rooms filled.

use crate::game::maze::{Maze, MazeError};
use crate::game::{Cell, Name};
use crate::util::problem::Problem;

/// Something that looks like a picture of a maze, whether or not it can be read.
pub struct Found {
    /// Its first line, and its last if it has a sketch.
    pub top: usize,
    pub bottom: usize,
    /// Its height in cells.
    pub rows: usize,
    /// How many symbols in a row make one cell of a grid.
    pub cell_width: usize,
    /// The maze, which has no name yet, and the notes.
    pub reading: Result<(Maze, Vec<String>), MazeError>,
}

impl Found {
    pub fn new(top: usize, rows: usize, sketch: Result<Sketch, MazeError>) -> Self {
        let bottom = sketch.iter().flat_map(|it| &it.lines).copied().max().unwrap_or(top);
        Self { top, bottom, rows, cell_width: 1, reading: sketch.and_then(Sketch::finish) }
    }
}

pub struct Sketch {
    /// Line by line, `true` for floor.
    pub open: Vec<bool>,
    /// Where in the file each row and each column of cells is.
    pub lines: Vec<usize>,
    pub columns: Vec<usize>,
    /// What kind of picture it is, and what was made of its marks.
    pub form: String,
    /// Only the border says which of its symbols is wall.
    pub is_guess: bool,
}

/// `line` and `column` are those of the picture's corner.
pub fn check_size(
    width: usize,
    height: usize,
    line: usize,
    column: usize,
) -> Result<(), MazeError> {
    Maze::check_size(width, height).map_err(|flaw| MazeError::at(line, column, flaw.problem()))
}

/// The error for a line that looks like a row of a picture, and is not within the border that was found.
pub fn left_out(line: usize) -> MazeError {
    let problem = Problem::new("this row would be left out of the maze")
        .hint("draw one wall round all rows, with no empty line among them, or take it out");
    MazeError::at(line, 0, problem)
}

pub fn second_picture(line: usize) -> MazeError {
    MazeError::at(line, 0, Problem::new("a second picture starts here").hint("keep only one"))
}

impl Sketch {
    /// A wall all round. Each of its cells has the place in the file of the cell within.
    pub fn with_border(self) -> Self {
        let wall = vec![false; self.columns.len() + 2];
        let rows = self.open.chunks(self.columns.len()).map(|it| [&[false], it, &[false]].concat());
        let widened = |it: &[usize]| [&it[..1], it, &it[it.len() - 1..]].concat();
        Self {
            open: wall.iter().copied().chain(rows.flatten()).chain(wall.clone()).collect(),
            lines: widened(&self.lines),
            columns: widened(&self.columns),
            form: self.form + ", and added a border",
            ..self
        }
    }

    fn finish(mut self) -> Result<(Maze, Vec<String>), MazeError> {
        let (width, height) = (self.columns.len() as u16, self.lines.len() as u16);
        let open = std::mem::take(&mut self.open);
        let mut maze = Maze { name: Name::default(), width, height, open };
        let (first, last) = (self.lines[0] + 1, self.lines[self.lines.len() - 1] + 1);
        let mut notes = vec![format!("read lines {first} to {last} as {}", self.form)];

        let doors: Vec<Cell> = maze.floor().filter(|&it| maze.is_on_border(it)).collect();
        if doors.len() > usize::from(width + height).div_ceil(4).max(4) {
            let problem =
                format!("{} cells of the border are open, too many for doors", doors.len());
            return Err(
                self.error(doors[0], Problem::new(problem).hint("draw a wall all round the maze"))
            );
        }
        notes.extend(self.fill(&mut maze, &doors, ["closed", "door", "in the border"]));

        let mut rooms = maze.rooms();
        rooms.sort_by_key(|it| it.1);
        let kept = rooms.pop().map_or(0, |it| it.1);
        let lost: Vec<Cell> =
            rooms.iter().flat_map(|it| maze.spread(it.0)).map(|it| it.0).collect();
        // Without a border, the walls that reach the edge look like rooms with a door each.
        let has_door = |cell: &&Cell| doors.iter().any(|it| it.distance(**cell) == 1);
        if let Some(&cell) = lost.iter().find(has_door).filter(|_| self.is_guess) {
            let problem = Problem::new("this part is open only to the outside, so it may be wall");
            return Err(self.error(cell, problem.hint("draw a wall all round the maze")));
        }
        // So much is lost when wall and floor were mistaken for each other.
        if let Some(&(cell, _)) = rooms.last().filter(|_| doors.len() + lost.len() >= kept) {
            let (lost, all) = (doors.len() + lost.len(), doors.len() + lost.len() + kept);
            let problem = format!(
                "this part is sealed off, and {lost} of the {all} floor cells would be filled"
            );
            let hint = "join the parts, and see that the border is wall";
            return Err(self.error(cell, Problem::new(problem).hint(hint)));
        }
        notes.extend(self.fill(&mut maze, &lost, ["filled", "cell", "that cannot be reached"]));

        let maze = Maze::from_cells("", width.into(), maze.open);
        Ok((maze.map_err(|flaw| self.error(Cell::new(0, 0), flaw.problem()))?, notes))
    }

    /// Gives a note, unless there are no `cells`.
    fn fill(
        &self,
        maze: &mut Maze,
        cells: &[Cell],
        [verb, noun, which]: [&str; 3],
    ) -> Option<String> {
        for &cell in cells {
            let index = maze.index(cell);
            maze.open[index] = false;
        }
        let (line, column) = cells.iter().map(|&it| self.place(it)).min()?;
        let (plural, first) = if cells.len() == 1 { ("", "") } else { ("s", "the first ") };
        let (count, line, column) = (cells.len(), line + 1, column + 1);
        Some(format!(
            "{verb} {count} {noun}{plural} {which}, {first}at line {line}, column {column}"
        ))
    }

    fn place(&self, cell: Cell) -> (usize, usize) {
        (self.lines[usize::from(cell.y)], self.columns[usize::from(cell.x)])
    }

    fn error(&self, cell: Cell, problem: Problem) -> MazeError {
        let (line, column) = self.place(cell);
        MazeError::at(line, column, problem)
    }
}
