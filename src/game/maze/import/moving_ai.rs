//! Reads the maps of the Moving AI pathfinding benchmarks.
//!
//! A header gives the map's `type`, `height` and `width`, and ends with the line `map`. Each symbol
//! has a fixed meaning, so nothing needs to be guessed.

use super::blocks::Line;
use super::sketch::{Found, Sketch, second_picture};
use crate::game::{Maze, MazeError};
use crate::util::problem::Problem;

/// The symbols for ground and swamp.
const FLOOR: &str = ".GS";
/// The symbols for out of bounds, trees and water. The format has no `#`, but some who write it use
/// one.
const WALL: &str = "@OTW#";

/// Looks for a map among all the `lines` of a file.
pub fn find(lines: &[Line]) -> Option<Found> {
    let header_end = lines.iter().position(ends_header)?;
    let header = &lines[..header_end];
    let body = &lines[header_end + 1..];

    let (width, _) = header_field(header, "width")?;
    let (height, height_line) = header_field(header, "height")?;
    let top = header.iter().find(|line| words(line).starts_with(&["type".into()]))?.number;

    // Text may follow the map, and so may another map. But further lines in the map's own symbols
    // count as rows, so that a wrong height is reported.
    let extra_rows = body.iter().skip(height).take_while(|line| is_row(line)).count();
    let rows = &body[..body.len().min(height) + extra_rows];

    // If the map is drawn in other symbols than the format's, it is read as a grid like any other.
    let has_floor_symbol = rows.first()?.text.contains(&'.');
    let has_wall_symbol = rows.iter().any(|row| row.text.contains(&'@') || row.text.contains(&'T'));
    if !has_floor_symbol && !has_wall_symbol {
        return None;
    }

    let sketch = if let Some(line) = body.iter().find(|line| ends_header(line)) {
        Err(second_picture(line.number))
    } else if rows.len() != height {
        let problem = Problem::new(format!("the map has {} rows, not {height}", rows.len()));
        Err(MazeError::at(height_line, 0, problem))
    } else {
        sketch(rows, width)
    };
    Some(Found::new(top, rows.len(), sketch))
}

fn ends_header(line: &Line) -> bool {
    words(line) == ["map"]
}

/// Finds a line such as `width 7`, and returns its value and its line number.
fn header_field(header: &[Line], key: &str) -> Option<(usize, usize)> {
    header.iter().find_map(|line| match &words(line)[..] {
        [word, value] if word == key => Some((value.parse().ok()?, line.number)),
        _ => None,
    })
}

fn is_row(line: &Line) -> bool {
    line.text[line.indent()..].iter().all(|&symbol| FLOOR.contains(symbol) || WALL.contains(symbol))
}

/// The words of `line`, in lower case.
fn words(line: &Line) -> Vec<String> {
    String::from_iter(&line.text).split_whitespace().map(str::to_lowercase).collect()
}

fn sketch(lines: &[Line], width: usize) -> Result<Sketch, MazeError> {
    let top = lines[0].number;
    let left = lines[0].indent();
    let rows: Vec<Vec<bool>> =
        lines.iter().map(|line| read_row(line, left, width)).collect::<Result<_, _>>()?;
    let has_floor_at_edge = rows[0].contains(&true)
        || rows[rows.len() - 1].contains(&true)
        || rows.iter().any(|row| row[0] || row[row.len() - 1]);

    let sketch = Sketch {
        open: rows.concat(),
        lines: lines.iter().map(|line| line.number).collect(),
        columns: (left..left + width).collect(),
        form: "a Moving AI map".to_owned(),
        is_guess: false,
    };
    let sketch = if has_floor_at_edge { sketch.with_border() } else { sketch };

    if let Err(flaw) = Maze::check_size(sketch.columns.len(), sketch.lines.len()) {
        // If the map would fit without our border, the error must say that we added one.
        let problem = match Maze::check_size(width, lines.len()) {
            Ok(()) => flaw.problem().context("with a border added"),
            Err(flaw_as_drawn) => flaw_as_drawn.problem(),
        };
        return Err(MazeError::at(top, left, problem));
    }
    Ok(sketch)
}

/// The cells of a row that should start in column `left`, with `true` for floor.
fn read_row(line: &Line, left: usize, width: usize) -> Result<Vec<bool>, MazeError> {
    let length = line.text.len() - line.indent();
    if length != width || line.indent() != left || length == 0 {
        let problem = format!("ragged row: it has {length} cells, and the header says {width}");
        return Err(MazeError::at(line.number, left + length.min(width), Problem::new(problem)));
    }

    let cell = |column: usize| match line.at(column) {
        symbol if FLOOR.contains(symbol) => Ok(true),
        symbol if WALL.contains(symbol) => Ok(false),
        symbol => {
            let problem = Problem::new(format!("stray character {symbol:?}"));
            Err(MazeError::at(line.number, column, problem.hint("wall is @ and floor is .")))
        }
    };
    (left..left + width).map(cell).collect()
}
