//! The maze format, version 1: a text picture with a title above it. `docs/mazes.md` is the
//! reference.

use super::{Flaw, Maze};
use crate::game::Cell;
use crate::util::problem::Problem;

/// Why a text is not a valid maze. If the mistake is in one place, the message starts with the line
/// and column of that place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MazeError(pub(crate) Problem);

impl MazeError {
    /// An error at a place in the file. `line` and `column` count from 0, but the message counts
    /// from 1, as editors do.
    pub(super) fn at(line: usize, column: usize, problem: Problem) -> Self {
        Self(problem.context(format!("line {}, column {}", line + 1, column + 1)))
    }
}

/// Reads a maze in our own format. If the text has no title, the maze is called `name`.
pub fn parse(text: &str, name: &str) -> Result<Maze, MazeError> {
    let lines: Vec<&str> = text.trim_end().lines().map(str::trim_end).collect();
    if lines.is_empty() {
        return Err(MazeError(Problem::new("the file is empty")));
    }
    let Some(top) = (0..lines.len()).find(|&index| starts_with_top_row(&lines[index..])) else {
        let problem = Problem::new("there is no picture of a maze")
            .hint("draw its walls with # and its floor with .");
        return Err(MazeError(problem));
    };
    let (heading, rows) = lines.split_at(top);

    let width = usual_width(rows);
    let mut open = Vec::new();
    for (line, row) in (top..).zip(rows) {
        read_row(row, width, &mut open)
            .map_err(|(column, problem)| MazeError::at(line, column, problem))?;
    }

    let mut titles = heading.iter().map(|line| line.trim_matches(['#', ' ', '\t']));
    let title = titles.find(|title| !title.is_empty()).unwrap_or(name);
    Maze::from_cells(title, width, open).map_err(|flaw| match flaw {
        Flaw::Hole(Cell { x, y }) | Flaw::Sealed(Cell { x, y }) => {
            MazeError::at(top + usize::from(y), x.into(), flaw.problem())
        }
        Flaw::Size(..) | Flaw::NoCorridor => MazeError(flaw.problem()),
    })
}

fn is_wall(character: char) -> bool {
    matches!(character, '#' | '█')
}

fn is_floor(character: char) -> bool {
    matches!(character, '.' | ' ')
}

/// Whether the first of `lines` is the picture's top row, and not a part of the heading.
///
/// A line that is mostly wall counts as the top row even if it has a stray character, so that the
/// error can point at that character. But if the next line is empty or all wall, the line is a
/// title.
fn starts_with_top_row(lines: &[&str]) -> bool {
    let line = lines[0];
    let walls = line.chars().filter(|&character| is_wall(character)).count();
    if walls == 0 {
        return false;
    }
    if line.chars().all(|character| is_wall(character) || is_floor(character)) {
        return true;
    }

    let is_mostly_wall = 2 * walls > line.chars().count();
    let next_line = lines.get(1).copied().unwrap_or_default();
    let is_above_a_border = next_line.chars().all(is_wall);
    is_mostly_wall && !is_above_a_border
}

/// The width that most rows have. If we took the top row's width and that row were ragged, the
/// error would blame the other rows.
fn usual_width(rows: &[&str]) -> usize {
    let widths: Vec<usize> =
        rows.iter().take(*Maze::SIDES.end()).map(|row| row.chars().count()).collect();
    let votes = |width: &usize| widths.iter().filter(|&other| other == width).count();
    // `max_by_key` takes the last of equals, so in reverse order the earliest row wins a tie.
    widths.iter().rev().copied().filter(|&width| width > 0).max_by_key(votes).unwrap_or(0)
}

/// Appends the cells of `row` to `open`. An error has the column of the row's first mistake.
fn read_row(row: &str, width: usize, open: &mut Vec<bool>) -> Result<(), (usize, Problem)> {
    for (column, character) in row.chars().enumerate() {
        if !is_wall(character) && !is_floor(character) {
            let problem = Problem::new(format!("stray character {character:?}"))
                .hint("wall is # and floor is .");
            return Err((column, problem));
        }
        open.push(is_floor(character));
    }

    let length = row.chars().count();
    if length != width {
        let problem = format!("ragged row: it has {length} cells, and the others have {width}");
        return Err((length.min(width), Problem::new(problem)));
    }
    Ok(())
}
