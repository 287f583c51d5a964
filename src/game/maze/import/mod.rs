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
use crate::encoding;
use crate::game::Name;
use crate::problem::Problem;
use blocks::Line;
use sketch::Found;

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
            return Err(MazeError::at(
                other.top,
                0,
                Problem::new("a second picture starts here").hint("keep only one"),
            ));
        }
        if let Some(line) = rest {
            return Err(sketch::left_out(line));
        }
        maze.name = Name::new(blocks::title(text, first.top).unwrap_or(name));
        Ok(Self { maze, notes })
    }
}

fn find(block: &[Line]) -> Option<Found> {
    outline::find_sokoban(block).or_else(|| {
        match lattice::find(block).or_else(|| grid::find(block)) {
            Some(rectangle) if rectangle.reading.is_ok() => Some(rectangle),
            refused => outline::find(block).or(refused),
        }
    })
}

/// The first line of a block that is drawn like `picture` and is none itself: an empty line has cut it off.
fn rest_of(picture: &Found, pictures: &[Found], blocks: &[Vec<Line>]) -> Option<usize> {
    let own =
        blocks.iter().flatten().filter(|it| (picture.top..=picture.bottom).contains(&it.number));
    let symbols: BTreeSet<char> = own.flat_map(|it| &it.text).copied().collect();
    let is_rest = |block: &&Vec<Line>| {
        let drawn = Vec::from_iter(block.iter().flat_map(|it| &it.text[it.indent()..]));
        let is_rule = block.len() == 1 && drawn.iter().all(|it| *it == drawn[0]);
        // A closing bracket, or a size such as `11 11`.
        let is_remark =
            drawn.len() < 3 || (drawn.len() < 6 && drawn[0].is_numeric() && drawn.contains(&&' '));
        let holds_picture =
            block.iter().any(|line| pictures.iter().any(|it| it.top == line.number));
        !(is_rule || is_remark || holds_picture) && drawn.iter().all(|it| symbols.contains(it))
    };
    blocks.iter().find(is_rest).map(|it| it[0].number)
}

/// A title with a stray byte is kept without it. One in an unknown encoding is no use.
fn legible(title: &str, otherwise: &str) -> Name {
    match title.matches('\u{fffd}').count() {
        1 => Name::new(title.replace('\u{fffd}', "").trim()),
        _ => Name::new(otherwise),
    }
}
