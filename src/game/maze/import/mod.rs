//! Reading mazes that other people and programs have drawn. `docs/mazes.md` shows the forms.
//!
//! Our own format is tried first, so that a file in that format can never be read in another way.
//! Any other text goes through three steps:
//!
//! 1. `blocks` splits the text at its empty lines.
//! 2. A reader for each form looks for a picture: `moving_ai`, `outline`, `lattice` and `grid`.
//! 3. `sketch` turns the picture's cells into a maze that can be played.
//!
//! A picture that could be read in two ways is refused, and so is a reading that would lose a row.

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

/// A maze that has been read from a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Import {
    /// The maze.
    pub maze: Maze,
    /// Notes for the user on how the file was read, and on what was changed. A Unicode file in our
    /// own format has no notes.
    pub notes: Vec<String>,
}

impl Import {
    /// Reads a maze from the bytes of a file, in any form that we know. The maze is named after the
    /// title in the file. If there is no title, the maze is called `name`.
    pub fn read(bytes: &[u8], name: &str) -> Result<Self, MazeError> {
        let (unicode, flaw) = encoding::unicode(bytes);
        let Some(flaw) = flaw else { return Self::from_text(&unicode, name) };

        // The file is not valid Unicode. Our own format allows Windows-1252, so that comes first.
        let western = encoding::windows_1252(bytes);
        if let Ok(maze) = Maze::parse(&western, name) {
            return Ok(Self { maze, notes: vec!["read the text as Windows-1252".to_owned()] });
        }

        let (text, note) = match guess_encoding(bytes, &unicode) {
            Encoding::Dos437 => {
                (encoding::dos_437(bytes), "read the text as DOS code page 437".to_owned())
            }
            Encoding::DamagedUnicode => {
                (unicode, format!("{flaw}, so some of its bytes were left out"))
            }
            Encoding::Windows1252 => (western, "read the text as Windows-1252".to_owned()),
        };
        let mut import = Self::from_text(&text, name).map_err(|MazeError(problem)| {
            MazeError(problem.hint(format!("{flaw}, so save the file as UTF-8")))
        })?;

        let mut lines = text.lines().map(|line| line.trim_matches(['#', ' ']));
        if let Some(title) = lines.find(|line| !line.is_empty())
            && title.contains(char::REPLACEMENT_CHARACTER)
        {
            import.maze.name = repair_title(title, name);
        }
        import.notes.insert(0, note);
        Ok(import)
    }

    fn from_text(text: &str, name: &str) -> Result<Self, MazeError> {
        let own_format_error = match Maze::parse(text, name) {
            Ok(maze) => return Ok(Self { maze, notes: Vec::new() }),
            Err(error) => error,
        };

        let blocks = blocks::split(text);
        let mut pictures = find_pictures(&blocks);
        let Some(first) = pictures.first() else {
            let border_error = blocks.iter().find_map(|block| grid::lacks_border(block));
            return Err(border_error.unwrap_or(own_format_error));
        };
        let cut_off_row = find_cut_off_row(first, &pictures, &blocks);

        let first = pictures.remove(0);
        let (mut maze, notes) = first.reading?;
        for other in pictures {
            // A puzzle often comes with its solution, which is a second picture of the same maze.
            let is_same_maze = other.reading.is_ok_and(|(other_maze, _)| other_maze == maze);
            if !is_same_maze {
                return Err(sketch::second_picture(other.top));
            }
        }
        if let Some(line) = cut_off_row {
            return Err(sketch::left_out(line));
        }

        maze.name = Name::new(blocks::title(text, first.top).unwrap_or(name));
        Ok(Self { maze, notes })
    }
}

/// What a file that is not valid Unicode may have been saved as.
enum Encoding {
    Dos437,
    DamagedUnicode,
    Windows1252,
}

/// `unicode` is what `bytes` give as UTF-8 or UTF-16, with U+FFFD in the place of invalid bytes.
fn guess_encoding(bytes: &[u8], unicode: &str) -> Encoding {
    let invalid = unicode.matches(char::REPLACEMENT_CHARACTER).count();
    let beyond_ascii = unicode.chars().filter(|character| !character.is_ascii()).count();
    let is_mostly_unicode = 2 * invalid < beyond_ascii;

    // Code page 437 has its blocks and lines at 0xb0 to 0xdf, and a small square at 0xfe.
    let high_bytes = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let drawing_bytes = bytes.iter().filter(|byte| matches!(byte, 0xb0..=0xdf | 0xfe)).count();
    let letter_bytes = high_bytes - drawing_bytes;
    let is_dos_drawing = drawing_bytes >= 12 && drawing_bytes > 2 * letter_bytes;

    if is_dos_drawing && !is_mostly_unicode {
        Encoding::Dos437
    } else if is_mostly_unicode || encoding::is_utf16(bytes) || high_bytes == 0 {
        Encoding::DamagedUnicode
    } else {
        Encoding::Windows1252
    }
}

/// Every picture in `blocks`, from the top of the file down.
fn find_pictures(blocks: &[Vec<Line>]) -> Vec<Found> {
    let mut pictures = match moving_ai::find(&blocks.concat()) {
        Some(map) => vec![map],
        None => blocks.iter().filter_map(|block| find_picture(block)).collect(),
    };

    // A frame round a title looks like a very low maze, and must not count as a second picture.
    let is_tall_enough = |picture: &Found| picture.rows >= *Maze::SIDES.start();
    if pictures.iter().any(is_tall_enough) {
        pictures.retain(is_tall_enough);
    }
    pictures
}

/// The picture in `block`, from the reader that makes the most sense of it.
fn find_picture(block: &[Line]) -> Option<Found> {
    if let Some(level) = outline::find_sokoban(block) {
        return Some(level);
    }

    let rectangle = lattice::find(block).or_else(|| grid::find(block));
    let Some(outline) = outline::find(block) else { return rectangle };

    // A block may read both as a rectangle and as an outline. If the rectangle has less floor, its
    // reader has taken a part of the outline for doors, and has closed them. If neither reading
    // has any floor, the outline's error is the one to report.
    let rectangle_floor = rectangle.as_ref().map_or(0, floor_symbols);
    if rectangle_floor == 0 || rectangle_floor < floor_symbols(&outline) {
        Some(outline)
    } else {
        rectangle
    }
}

/// How many symbols of `picture` have become floor, or 0 if the picture could not be read.
///
/// We count symbols and not cells, because a grid may have two symbols to a cell, which the reader
/// of outlines takes for two cells.
fn floor_symbols(picture: &Found) -> usize {
    match &picture.reading {
        Ok((maze, _)) => maze.floor().count() * picture.cell_width,
        Err(_) => 0,
    }
}

/// Looks for a row that belongs to `picture`, but that an empty line has cut off from it. Returns
/// the line number of the first such row.
///
/// Such a row lies in a block that holds none of the `pictures`, and that is drawn wholly in the
/// symbols of `picture`.
fn find_cut_off_row(picture: &Found, pictures: &[Found], blocks: &[Vec<Line>]) -> Option<usize> {
    let line_numbers = picture.top..=picture.bottom;
    let own_lines = blocks.iter().flatten().filter(|line| line_numbers.contains(&line.number));
    let own_symbols: BTreeSet<char> = own_lines.flat_map(|line| &line.text).copied().collect();

    for block in blocks {
        let mut symbols = block.iter().flat_map(|line| &line.text[line.indent()..]);
        let is_drawn_alike = symbols.all(|symbol| own_symbols.contains(symbol));
        let starts_picture = |line: &Line| pictures.iter().any(|found| found.top == line.number);
        if !is_drawn_alike || block.iter().any(starts_picture) {
            continue;
        }

        if let Some(row) = block.iter().find(|line| may_be_row(line)) {
            return Some(row.number);
        }
    }
    None
}

/// Whether `line` may be a row of a maze. It is not if it is a rule or an ornament, as short as a
/// closing bracket, or a few numbers such as the maze's size.
fn may_be_row(line: &Line) -> bool {
    let drawn = &line.text[line.indent()..];
    let text = String::from_iter(drawn);
    !is_ornament(&text) && drawn.len() > 2 && !is_few_numbers(&text)
}

/// The name for a maze whose `title` had invalid bytes. A single stray byte is left out of the
/// title. A title with more is in an unknown encoding and of no use, so `fallback` is taken
/// instead.
fn repair_title(title: &str, fallback: &str) -> Name {
    match title.matches(char::REPLACEMENT_CHARACTER).count() {
        1 => Name::new(title.replace(char::REPLACEMENT_CHARACTER, "").trim()),
        _ => Name::new(fallback),
    }
}
