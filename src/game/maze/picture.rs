//! The maze format, version 1: a text picture with a title above it. `docs/mazes.md` is the reference.

use super::{Flaw, Maze};
use crate::game::Cell;
use crate::util::problem::Problem;

/// Why a text is no maze. Where a place is to blame, the message starts with its line and column.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MazeError(pub(crate) Problem);

impl MazeError {
    /// Takes indexes from 0, and counts from 1 as editors do.
    pub(super) fn at(line: usize, column: usize, problem: Problem) -> Self {
        Self(problem.context(format!("line {}, column {}", line + 1, column + 1)))
    }
}

pub fn parse(text: &str, name: &str) -> Result<Maze, MazeError> {
    let lines: Vec<&str> = text.trim_end().lines().map(str::trim_end).collect();
    let Some(top) = (0..lines.len()).find(|&index| is_top_row(&lines[index..])) else {
        return Err(MazeError(match lines.is_empty() {
            true => Problem::new("the file is empty"),
            false => Problem::new("there is no picture of a maze")
                .hint("draw its walls with # and its floor with ."),
        }));
    };
    let (heading, rows) = lines.split_at(top);
    let width = usual_width(rows);
    let mut open = Vec::new();
    for (line, row) in (top..).zip(rows) {
        read_row(row, width, &mut open).map_err(|(column, it)| MazeError::at(line, column, it))?;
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

fn is_floor(character: char) -> Option<bool> {
    match character {
        '#' | '█' => Some(false),
        '.' | ' ' => Some(true),
        _ => None,
    }
}

/// Tells the top row from a title. A row with a slip in it is still a row, so that the slip is named.
fn is_top_row(lines: &[&str]) -> bool {
    let length = lines[0].chars().count();
    let walls = lines[0].chars().filter(|&it| is_floor(it) == Some(false)).count();
    let below = lines.get(1).copied().unwrap_or_default();
    let is_above_a_border = below.chars().all(|it| is_floor(it) == Some(false));
    let is_clean = lines[0].chars().all(|it| is_floor(it).is_some());
    walls > 0 && (is_clean || (2 * walls > length && !is_above_a_border))
}

/// The width of most rows, so that a ragged top row is blamed and not all the others.
fn usual_width(rows: &[&str]) -> usize {
    let widths: Vec<usize> =
        rows.iter().take(*Maze::SIDES.end()).map(|row| row.chars().count()).collect();
    let votes = |width: &&usize| widths.iter().filter(|other| other == width).count();
    widths.iter().rev().filter(|&&width| width > 0).max_by_key(votes).copied().unwrap_or(0)
}

/// Appends the cells of `row`, or gives the column of its first mistake.
fn read_row(row: &str, width: usize, open: &mut Vec<bool>) -> Result<(), (usize, Problem)> {
    let mut length = 0;
    for character in row.chars() {
        let stray = || Problem::new(format!("stray character {character:?}"));
        open.push(
            is_floor(character)
                .ok_or_else(|| (length, stray().hint("wall is # and floor is .")))?,
        );
        length += 1;
    }
    if length != width {
        let problem = format!("ragged row: it has {length} cells, and the others have {width}");
        return Err((length.min(width), Problem::new(problem)));
    }
    Ok(())
}
