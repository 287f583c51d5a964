//! Turns the cells of a picture into a maze that can be played.
//!
//! Each reader makes a [`Sketch`] of the cells as they were drawn. A puzzle usually has *doors* in
//! its border, and may have rooms that cannot be reached, but our mazes may have neither. So the
//! doors are closed, and those rooms are filled. If that changes too much, the picture has probably
//! been misread, and it is refused.

use crate::game::maze::{Maze, MazeError};
use crate::game::{Cell, Name};
use crate::util::problem::Problem;

/// Something that looks like a picture of a maze, whether or not it can be read.
pub struct Found {
    /// The number of the picture's first line.
    pub top: usize,
    /// The number of the picture's last line. If no sketch could be made, it equals `top`.
    pub bottom: usize,
    /// The picture's height in cells.
    pub rows: usize,
    /// How many symbols side by side make one cell of a grid.
    pub cell_width: usize,
    /// The maze, which has no name yet, and the notes on how it was read.
    pub reading: Result<(Maze, Vec<String>), MazeError>,
}

impl Found {
    pub fn new(top: usize, rows: usize, sketch: Result<Sketch, MazeError>) -> Self {
        let bottom = match &sketch {
            Ok(sketch) => sketch.lines.iter().copied().max().unwrap_or(top),
            Err(_) => top,
        };
        Self { top, bottom, rows, cell_width: 1, reading: sketch.and_then(Sketch::finish) }
    }
}

/// The cells of a picture as they were drawn, and where in the file each cell came from.
pub struct Sketch {
    /// The cells, line by line. A cell is `true` if it is floor.
    pub open: Vec<bool>,
    /// The file's line for each row of cells.
    pub lines: Vec<usize>,
    /// The file's column for each column of cells.
    pub columns: Vec<usize>,
    /// Words for the notes: what kind of picture this is, and how its symbols were read.
    pub form: String,
    /// The choice of the wall's symbol is a guess, for which the border is the only evidence.
    pub is_guess: bool,
}

/// Checks a picture's size in cells. An error points at `line` and `column`, which should be the
/// picture's top left corner.
pub fn check_size(
    width: usize,
    height: usize,
    line: usize,
    column: usize,
) -> Result<(), MazeError> {
    Maze::check_size(width, height).map_err(|flaw| MazeError::at(line, column, flaw.problem()))
}

/// The error for a line that looks like a row of a picture, but lies outside the border that we
/// found.
pub fn left_out(line: usize) -> MazeError {
    let problem = Problem::new("this row would be left out of the maze")
        .hint("draw one wall round all rows, with no empty line among them, or take it out");
    MazeError::at(line, 0, problem)
}

pub fn second_picture(line: usize) -> MazeError {
    MazeError::at(line, 0, Problem::new("a second picture starts here").hint("keep only one"))
}

impl Sketch {
    /// Adds a wall all round the sketch. The new cells are not in the file, so each takes the line
    /// and column of the drawn cell next to it.
    pub fn with_border(self) -> Self {
        let wall = vec![false; self.columns.len() + 2];
        let mut open = wall.clone();
        for row in self.open.chunks(self.columns.len()) {
            open.push(false);
            open.extend_from_slice(row);
            open.push(false);
        }
        open.extend(wall);

        let repeat_ends =
            |places: &[usize]| [&places[..1], places, &places[places.len() - 1..]].concat();
        Self {
            open,
            lines: repeat_ends(&self.lines),
            columns: repeat_ends(&self.columns),
            form: self.form + ", and added a border",
            ..self
        }
    }

    /// Makes the maze, and the notes that say how it was read and what was changed.
    fn finish(mut self) -> Result<(Maze, Vec<String>), MazeError> {
        let width = self.columns.len() as u16;
        let height = self.lines.len() as u16;
        let open = std::mem::take(&mut self.open);
        let mut maze = Maze { name: Name::default(), width, height, open };

        let first = self.lines[0] + 1;
        let last = self.lines[self.lines.len() - 1] + 1;
        let mut notes = vec![format!("read lines {first} to {last} as {}", self.form)];

        let doors = self.find_doors(&maze)?;
        fill(&mut maze, &doors);
        notes.extend(self.note("closed", &doors, "door", "in the border"));

        let lost = self.find_lost_cells(&maze, &doors)?;
        fill(&mut maze, &lost);
        notes.extend(self.note("filled", &lost, "cell", "that cannot be reached"));

        let maze = Maze::from_cells("", width.into(), maze.open)
            .map_err(|flaw| self.error(Cell::new(0, 0), flaw.problem()))?;
        Ok((maze, notes))
    }

    /// The floor cells in the border. It is an error if they are too many to be doors.
    fn find_doors(&self, maze: &Maze) -> Result<Vec<Cell>, MazeError> {
        let doors: Vec<Cell> = maze.floor().filter(|&cell| maze.is_on_border(cell)).collect();
        let most_doors = usize::from(maze.width + maze.height).div_ceil(4).max(4);
        if doors.len() > most_doors {
            let what = format!("{} cells of the border are open, too many for doors", doors.len());
            let problem = Problem::new(what).hint("draw a wall all round the maze");
            return Err(self.error(doors[0], problem));
        }
        Ok(doors)
    }

    /// The floor cells outside the largest room, once the `doors` are closed. It is an error if
    /// those cells suggest that the picture has been misread.
    fn find_lost_cells(&self, maze: &Maze, doors: &[Cell]) -> Result<Vec<Cell>, MazeError> {
        let mut rooms = maze.rooms();
        rooms.sort_by_key(|&(_, size)| size);
        let kept = rooms.pop().map_or(0, |(_, size)| size);
        let lost: Vec<Cell> =
            rooms.iter().flat_map(|&(first, _)| maze.spread(first)).map(|(cell, _)| cell).collect();

        // If the picture has no border, we may have taken its floor for wall. Each true wall that
        // reaches the edge then looks like a separate room with a door of its own.
        let is_beside_door = |cell: Cell| doors.iter().any(|door| door.distance(cell) == 1);
        if self.is_guess
            && let Some(&cell) = lost.iter().find(|&&cell| is_beside_door(cell))
        {
            let problem = Problem::new("this part is open only to the outside, so it may be wall");
            return Err(self.error(cell, problem.hint("draw a wall all round the maze")));
        }

        // Losing half of the floor or more is a sign that wall and floor were mistaken for each
        // other.
        let filled = doors.len() + lost.len();
        if filled >= kept
            && let Some(&(largest_lost_room, _)) = rooms.last()
        {
            let all = filled + kept;
            let problem = format!(
                "this part is sealed off, and {filled} of the {all} floor cells would be filled"
            );
            let hint = "join the parts, and see that the border is wall";
            return Err(self.error(largest_lost_room, Problem::new(problem).hint(hint)));
        }
        Ok(lost)
    }

    /// A note such as "closed 2 doors in the border, the first at line 1, column 2". There is no
    /// note if there are no `cells`.
    fn note(&self, verb: &str, cells: &[Cell], noun: &str, which: &str) -> Option<String> {
        let (line, column) = cells.iter().map(|&cell| self.place(cell)).min()?;
        let place = format!("line {}, column {}", line + 1, column + 1);
        Some(match cells.len() {
            1 => format!("{verb} 1 {noun} {which}, at {place}"),
            count => format!("{verb} {count} {noun}s {which}, the first at {place}"),
        })
    }

    /// The line and column of `cell` in the file.
    fn place(&self, cell: Cell) -> (usize, usize) {
        (self.lines[usize::from(cell.y)], self.columns[usize::from(cell.x)])
    }

    fn error(&self, cell: Cell, problem: Problem) -> MazeError {
        let (line, column) = self.place(cell);
        MazeError::at(line, column, problem)
    }
}

/// Turns `cells` into wall.
fn fill(maze: &mut Maze, cells: &[Cell]) {
    for &cell in cells {
        let index = maze.index(cell);
        maze.open[index] = false;
    }
}
