//! Reading mazes that other people and programs have drawn. `docs/mazes.md` shows the forms.
//!
//! Our own format is tried first, so that no file of it can ever be read in another way.

mod blocks;
mod grid;
mod lattice;
mod moving_ai;
mod outline;
mod sketch;
mod strokes;
mod symbols;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use super::{Maze, MazeError};
use crate::game::Name;
use crate::util::encoding;
use blocks::Line;
use sketch::Found;
use symbols::{is_few_numbers, is_ornament};

/// A maze from a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    /// The maze.
    pub maze: Maze,
    /// How the file was read, and what was changed. There are none for our own format.
    pub notes: Vec<String>,
}

impl Import {
    /// The maze is called by the text's title, or else `name`.
    pub fn read(bytes: &[u8], name: &str) -> Result<Self, MazeError> {
        let (unicode, flaw) = encoding::unicode(bytes);
        let Some(flaw) = flaw else { return Self::from_text(&unicode, name) };
        let western = encoding::windows_1252(bytes);
        if let Ok(maze) = Maze::parse(&western, name) {
            return Ok(Self { maze, notes: vec!["read the text as Windows-1252".to_owned()] });
        }
        let count = |is_it: fn(char) -> bool| unicode.chars().filter(|&it| is_it(it)).count();
        let is_mostly_unicode = 2 * count(|it| it == '\u{fffd}') < count(|it| !it.is_ascii());
        let drawing = bytes.iter().filter(|it| matches!(it, 0xb0..=0xdf | 0xfe)).count();
        let letters = bytes.iter().filter(|it| !it.is_ascii()).count() - drawing;
        let (text, note) = if drawing >= 12 && drawing > 2 * letters && !is_mostly_unicode {
            (encoding::dos_437(bytes), "read the text as DOS code page 437".to_owned())
        } else if is_mostly_unicode || encoding::is_utf16(bytes) || drawing + letters == 0 {
            (unicode, format!("{flaw}, so some of its bytes were left out"))
        } else {
            (western, "read the text as Windows-1252".to_owned())
        };
        let mut import = Self::from_text(&text, name).map_err(|MazeError(it)| {
            MazeError(it.hint(format!("{flaw}, so save the file as UTF-8")))
        })?;
        let first_line =
            text.lines().map(|it| it.trim_matches(['#', ' '])).find(|it| !it.is_empty());
        if let Some(title) = first_line.filter(|it| it.contains('\u{fffd}')) {
            import.maze.name = legible(title, name);
        }
        import.notes.insert(0, note);
        Ok(import)
    }

    fn from_text(text: &str, name: &str) -> Result<Self, MazeError> {
        let own_error = match Maze::parse(text, name) {
            Ok(maze) => return Ok(Self { maze, notes: Vec::new() }),
            Err(error) => error,
        };
        let blocks = blocks::split(text);
        let mut pictures: Vec<Found> = match moving_ai::find(&blocks.concat()) {
            Some(map) => vec![map],
            None => blocks.iter().filter_map(|it| find(it)).collect(),
        };
        // A frame round a title must not count as a second maze.
        if pictures.iter().any(|it| it.rows >= *Maze::SIDES.start()) {
            pictures.retain(|it| it.rows >= *Maze::SIDES.start());
        }
        let rest = pictures.first().and_then(|first| rest_of(first, &pictures, &blocks));
        let mut pictures = pictures.into_iter();
        let Some(first) = pictures.next() else {
            return Err(blocks.iter().find_map(|it| grid::lacks_border(it)).unwrap_or(own_error));
        };
        let (mut maze, notes) = first.reading?;
        for other in pictures {
            // A puzzle often comes with its solution.
            if other.reading.is_ok_and(|it| it.0 == maze) {
                continue;
            }
            return Err(sketch::second_picture(other.top));
        }
        if let Some(line) = rest {
            return Err(sketch::left_out(line));
        }
        maze.name = Name::new(blocks::title(text, first.top).unwrap_or(name));
        Ok(Self { maze, notes })
    }
}

fn find(block: &[Line]) -> Option<Found> {
    // A grid may have two characters to a cell, which an outline takes for two cells.
    let floor = |found: &Found| {
        found.reading.as_ref().map_or(0, |(maze, _)| maze.floor().count()) * found.cell_width
    };
    outline::find_sokoban(block).or_else(|| {
        let rectangle = lattice::find(block).or_else(|| grid::find(block));
        // Where the two differ, the rectangle has taken a part of the outline for doors.
        let is_better = |it: &Found| rectangle.as_ref().map_or(0, floor) < floor(it).max(1);
        outline::find(block).filter(is_better).or(rectangle)
    })
}

/// The first row of `picture` that an empty line has cut off from it.
fn rest_of(picture: &Found, pictures: &[Found], blocks: &[Vec<Line>]) -> Option<usize> {
    let own =
        blocks.iter().flatten().filter(|it| (picture.top..=picture.bottom).contains(&it.number));
    let symbols: BTreeSet<char> = own.flat_map(|it| &it.text).copied().collect();
    let is_row = |line: &&Line| {
        let drawn = &line.text[line.indent()..];
        let text = String::from_iter(drawn);
        // The others are a rule or an ornament, a closing bracket, and a size.
        !is_ornament(&text) && drawn.len() > 2 && !is_few_numbers(&text)
    };
    let is_drawn_alike = |block: &&Vec<Line>| {
        block.iter().flat_map(|it| &it.text[it.indent()..]).all(|it| symbols.contains(it))
    };
    let holds_picture =
        |block: &[Line]| block.iter().any(|line| pictures.iter().any(|it| it.top == line.number));
    let others = blocks.iter().filter(is_drawn_alike).filter(|it| !holds_picture(it));
    others.flatten().find(is_row).map(|it| it.number)
}

/// A title with a stray byte is kept without it. One in an unknown encoding is no use.
fn legible(title: &str, otherwise: &str) -> Name {
    match title.matches('\u{fffd}').count() {
        1 => Name::new(title.replace('\u{fffd}', "").trim()),
        _ => Name::new(otherwise),
    }
}
