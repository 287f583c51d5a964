//! Reads pictures that have thin walls between their rooms.
//!
//! ```text
//! +--+--+      #####
//! |     |      #...#
//! +--+  +  ->  ###.#
//! |     |      #...#
//! +--+--+      #####
//! ```
//!
//! The *posts* (here `+`) stand at even intervals, and a wall may join two neighbouring posts. Each
//! post, each place for a wall and each room becomes one cell. So a cell is a post if both of its
//! coordinates are even, a room if both are odd, and otherwise a place for a wall.

use super::blocks::Line;
use super::sketch::{Found, Sketch, check_size, left_out};
use super::strokes::{DOWN, HORIZONTAL, LEFT, RIGHT, UP, VERTICAL, arms, has};
use crate::game::MazeError;
use crate::util::problem::Problem;

/// Where the posts stand along one axis, in columns or in lines.
#[derive(Clone, Copy)]
struct Posts {
    /// The place of the first post.
    first: usize,
    /// The distance from one post to the next.
    pitch: usize,
    count: usize,
}

struct Lattice<'a> {
    lines: &'a [Line],
    across: Posts,
    down: Posts,
    /// The picture is in the style `|_|`, where one line holds a row of rooms and the walls below
    /// them.
    is_underlined: bool,
}

/// Looks for a picture with thin walls in `block`.
pub fn find(block: &[Line]) -> Option<Found> {
    // The top border has upright walls below it, and the bottom border has some above it.
    let top = block.windows(2).position(|pair| is_border(&pair[0]) && has_upright(&pair[1]))?;
    let above_bottom =
        block.windows(2).rposition(|pair| has_upright(&pair[0]) && is_border(&pair[1]))?;
    let bottom = above_bottom + 1;
    let lines = block.get(top..=bottom)?;
    if lines.len() <= 2 {
        return None;
    }

    let sketch = read(lines).and_then(|sketch| {
        let mut other_lines = block[..top].iter().chain(&block[bottom + 1..]);
        match other_lines.find(|line| looks_like_row_of(&sketch, line)) {
            Some(row) => Err(left_out(row.number)),
            None => Ok(sketch),
        }
    });
    Some(Found::new(lines[0].number, 2 * lines.len() - 1, sketch))
}

/// Whether `line` has more horizontal strokes than letters. The line's first mark does not count as
/// a letter, because posts may be drawn with one, as in `o-o-o`.
fn is_border(line: &Line) -> bool {
    let post = line.first_mark();
    let letters = line.text.iter().filter(|&&mark| mark.is_alphabetic() && Some(mark) != post);
    let strokes = line.text.iter().filter(|&&mark| has(mark, HORIZONTAL));
    strokes.count() > letters.count()
}

fn has_upright(line: &Line) -> bool {
    line.text.iter().any(|&mark| has(mark, VERTICAL))
}

/// Whether `line` has no words, and has upright walls just where the sides of `sketch` are.
fn looks_like_row_of(sketch: &Sketch, line: &Line) -> bool {
    let left = sketch.columns[0];
    let right = sketch.columns[sketch.columns.len() - 1];
    has(line.at(left), VERTICAL) && has(line.at(right), VERTICAL) && !line.has_words('|')
}

/// Works out where the posts are, and then reads the walls between them.
fn read(lines: &[Line]) -> Result<Sketch, MazeError> {
    let is_underlined =
        lines.iter().any(|line| line.text.contains(&'_') && line.text.contains(&'|'));
    // If the top left corner is not a stroke, it is the mark with which the posts are drawn.
    let post_mark = lines[0].first_mark().filter(|&mark| arms(mark) == 0);
    let across = posts_across(lines, post_mark);
    let down = posts_down(lines, post_mark, across, is_underlined);

    // A pitch of 1 leaves no space for a wall between two posts. Only box-drawing characters can
    // show a post and its walls in one place.
    let has_joints = lines[0].text.iter().any(|&mark| has(mark, VERTICAL) && mark != '|');
    let needs_joints = across.pitch == 1 || (down.pitch == 1 && !is_underlined);
    if needs_joints && !has_joints {
        let problem = Problem::new("the walls of this picture do not line up")
            .hint("make all its rooms equally large");
        return Err(MazeError::at(lines[0].number, across.first, problem));
    }

    let read_with = |across: Posts| Lattice { lines, across, down, is_underlined }.sketch();
    let error = match read_with(across) {
        Ok(sketch) => return Ok(sketch),
        Err(error) => error,
    };

    // If the picture has few upright walls, its rooms may be narrower than those walls suggest. So
    // try the pitches that divide ours, widest first.
    for pitch in (2..across.pitch.min(16)).rev() {
        let narrower = Posts { pitch, count: across.span() / pitch + 1, ..across };
        if across.pitch.is_multiple_of(pitch)
            && let Ok(sketch) = read_with(narrower)
        {
            return Ok(sketch);
        }
    }
    Err(error)
}

/// A column has posts if the top line has a post's mark in it, or if any line has an upright wall
/// in it.
fn posts_across(lines: &[Line], post_mark: Option<char>) -> Posts {
    let top = &lines[0].text;
    let mut columns: Vec<usize> = (0..top.len()).filter(|&x| Some(top[x]) == post_mark).collect();
    for line in lines {
        columns.extend((0..line.text.len()).filter(|&x| has(line.at(x), VERTICAL)));
    }
    Posts::through(&columns)
}

/// A line has posts if it is a border, has a post's mark at both sides, or has a horizontal wall.
/// In an underlined picture, every line has posts.
fn posts_down(
    lines: &[Line],
    post_mark: Option<char>,
    across: Posts,
    is_underlined: bool,
) -> Posts {
    let left = across.first;
    let right = across.first + across.span();

    let mut rows = Vec::new();
    for (y, line) in lines.iter().enumerate() {
        let is_top_or_bottom = y == 0 || y == lines.len() - 1;
        let is_marked = Some(line.at(left)) == post_mark && Some(line.at(right)) == post_mark;
        let has_horizontal_wall = (left..=right).any(|x| has(line.at(x), HORIZONTAL));
        if is_underlined || is_top_or_bottom || is_marked || has_horizontal_wall {
            rows.push(y);
        }
    }
    Posts::through(&rows)
}

impl Posts {
    /// The most widely spaced posts that have a post in each of `places`.
    fn through(places: &[usize]) -> Self {
        let first = places.iter().copied().min().unwrap_or(0);
        let last = places.iter().copied().max().unwrap_or(0);
        let pitch = places.iter().fold(0, |pitch, place| gcd(pitch, place - first)).max(1);
        Self { first, pitch, count: (last - first) / pitch + 1 }
    }

    /// The distance from the first post to the last.
    fn span(self) -> usize {
        (self.count - 1) * self.pitch
    }

    /// How many cells the maze has along this axis: one for each post, and one for each gap.
    fn cells(self) -> usize {
        2 * self.count - 1
    }

    /// Where the cell with this index starts in the picture. An even index is a post, and an odd
    /// index is the gap that starts just after a post.
    fn place(self, cell: usize) -> usize {
        self.first + cell / 2 * self.pitch + cell % 2
    }
}

/// The greatest common divisor.
fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Lattice<'_> {
    fn sketch(&self) -> Result<Sketch, MazeError> {
        let width = self.across.cells();
        let height = self.down.cells();
        check_size(width, height, self.lines[0].number, self.across.first)?;

        let cells = || (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let walls: Vec<bool> =
            cells().map(|(x, y)| self.is_wall(x, y)).collect::<Result<_, _>>()?;
        let is_wall = |x: usize, y: usize| x < width && y < height && walls[y * width + x];

        // A post is there if something is drawn in its place, or if a wall ends at it.
        let has_post = |x: usize, y: usize| {
            let mark = self.lines[self.down.place(y)].at(self.across.place(x));
            let beside = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
            mark != ' ' || beside.into_iter().any(|(x, y)| is_wall(x, y))
        };
        let is_open = |(x, y): (usize, usize)| {
            let is_place_for_post = x.is_multiple_of(2) && y.is_multiple_of(2);
            if is_place_for_post { !has_post(x, y) } else { !is_wall(x, y) }
        };

        Ok(Sketch {
            open: cells().map(is_open).collect(),
            lines: (0..height).map(|y| self.lines[self.down.place(y)].number).collect(),
            columns: (0..width).map(|x| self.across.place(x)).collect(),
            form: format!("thin walls between {} x {} rooms", width / 2, height / 2),
            is_guess: false,
        })
    }

    /// Whether the cell (`x`, `y`) is a wall between two posts. A post or a room is not.
    fn is_wall(&self, x: usize, y: usize) -> Result<bool, MazeError> {
        let column = self.across.place(x);
        let row = self.down.place(y);
        let is_wall = match (x % 2, y % 2) {
            (1, 0) => self.is_horizontal_wall(column, row),
            (0, 1) => self.is_upright_wall(column, row),
            _ => Ok(false),
        };
        is_wall.map_err(|problem| MazeError::at(self.lines[row].number, column, problem))
    }

    /// Whether a wall starts at `column`, just to the right of a post.
    fn is_horizontal_wall(&self, column: usize, row: usize) -> Result<bool, Problem> {
        let line = &self.lines[row];
        if self.across.pitch == 1 {
            // The two posts are side by side, so a wall is a pair of arms that meet.
            return Ok(has(line.at(column - 1), RIGHT) && has(line.at(column), LEFT));
        }

        let next_post = column + self.across.pitch - 1;
        let marks: Vec<char> = (column..next_post).map(|x| line.at(x)).collect();
        self.is_drawn_wall(&marks, HORIZONTAL)
    }

    /// Whether a wall starts at `row`, just below a post.
    fn is_upright_wall(&self, column: usize, row: usize) -> Result<bool, Problem> {
        let mark_in = |row: usize| self.lines[row].at(column);
        if self.is_underlined {
            return Ok(has(mark_in(row), VERTICAL));
        }
        if self.down.pitch == 1 {
            // One post is directly above the other, so a wall is a pair of arms that meet.
            return Ok(has(mark_in(row - 1), DOWN) && has(mark_in(row), UP));
        }

        let next_post = row + self.down.pitch - 1;
        let marks: Vec<char> = (row..next_post).map(mark_in).collect();
        self.is_drawn_wall(&marks, VERTICAL)
    }

    /// Whether the `marks` between two posts are a wall that runs the way of `stroke`. It is an
    /// error if the marks could be read either way.
    fn is_drawn_wall(&self, marks: &[char], stroke: u8) -> Result<bool, Problem> {
        let strokes = marks.iter().filter(|&&mark| has(mark, stroke)).count();

        // In an underlined picture a room shares its characters with the wall below it, so a mark
        // in the room may cover a part of that wall, or all of it.
        if self.is_underlined && !marks.contains(&' ') {
            if strokes == 0 {
                return Err(Problem::new("this mark may hide a wall").hint("take it out"));
            }
            return Ok(true);
        }

        if strokes == 0 {
            Ok(false)
        } else if strokes == marks.len() {
            Ok(true)
        } else {
            Err(Problem::new("this wall is drawn only in part").hint("finish it, or take it out"))
        }
    }
}
