//! The maps of the Moving AI pathfinding benchmarks. A header gives the size, and each symbol has one meaning.

use super::blocks::Line;
use super::sketch::{Found, Sketch, second_picture};
use crate::game::{Maze, MazeError};
use crate::util::problem::Problem;

/// Ground and swamp.
const FLOOR: &str = ".GS";
/// Out of bounds, trees and water. The format has no `#`, but some of its writers do.
const WALL: &str = "@OTW#";

pub fn find(lines: &[Line]) -> Option<Found> {
    let end = lines.iter().position(|it| words(it) == ["map"])?;
    let field = |key: &str| {
        lines[..end].iter().find_map(|line| match &words(line)[..] {
            [word, number] if word == key => Some((number.parse::<usize>().ok()?, line.number)),
            _ => None,
        })
    };
    let ((width, _), (height, place)) = (field("width")?, field("height")?);
    let top = lines[..end].iter().find(|it| words(it).starts_with(&["type".into()]))?.number;
    // Text may follow the map, and so may another map.
    let after = &lines[end + 1..];
    let is_row = |it: &&Line| {
        it.text[it.indent()..].iter().all(|&it| FLOOR.contains(it) || WALL.contains(it))
    };
    let rows =
        &after[..after.len().min(height) + after.iter().skip(height).take_while(is_row).count()];
    // In symbols of its own, it is a grid like any other.
    let is_symbol = |&it: &char| "@T".contains(it);
    if !rows.first()?.text.contains(&'.') && !rows.iter().flat_map(|it| &it.text).any(is_symbol) {
        return None;
    }
    let sketch = if let Some(line) = after.iter().find(|it| words(it) == ["map"]) {
        Err(second_picture(line.number))
    } else if rows.len() != height {
        let problem = Problem::new(format!("the map has {} rows, not {height}", rows.len()));
        Err(MazeError::at(place, 0, problem))
    } else {
        sketch(rows, width)
    };
    Some(Found::new(top, rows.len(), sketch))
}

fn words(line: &Line) -> Vec<String> {
    String::from_iter(&line.text).split_whitespace().map(str::to_lowercase).collect()
}

fn sketch(lines: &[Line], width: usize) -> Result<Sketch, MazeError> {
    let (top, left) = (lines[0].number, lines[0].indent());
    let rows: Vec<Vec<bool>> =
        lines.iter().map(|it| read_row(it, left, width)).collect::<Result<_, _>>()?;
    let is_open = rows[0].contains(&true)
        || rows[rows.len() - 1].contains(&true)
        || rows.iter().any(|it| it[0] || it[it.len() - 1]);

    let sketch = Sketch {
        open: rows.concat(),
        lines: lines.iter().map(|it| it.number).collect(),
        columns: (left..left + width).collect(),
        form: "a Moving AI map".to_owned(),
        is_guess: false,
    };
    let sketch = if is_open { sketch.with_border() } else { sketch };
    Maze::check_size(sketch.columns.len(), sketch.lines.len()).map_err(|flaw| {
        let problem = match Maze::check_size(width, lines.len()) {
            Ok(()) => flaw.problem().context("with a border added"),
            Err(flaw) => flaw.problem(),
        };
        MazeError::at(top, left, problem)
    })?;
    Ok(sketch)
}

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
