//! Pictures with thin walls between rooms. Each post, wall and room becomes one cell.

use super::blocks::Line;
use super::sketch::{Found, Sketch, check_size, left_out};
use super::strokes::{DOWN, HORIZONTAL, LEFT, RIGHT, UP, VERTICAL, arms, has};
use crate::game::MazeError;
use crate::util::problem::Problem;

/// Where the posts are: the first, the distance from one to the next, and how many.
#[derive(Clone, Copy)]
struct Posts {
    first: usize,
    pitch: usize,
    count: usize,
}

struct Lattice<'a> {
    lines: &'a [Line],
    across: Posts,
    down: Posts,
    /// As in `|_|`, each line is a row of rooms and the walls below them.
    is_underlined: bool,
}

pub fn find(block: &[Line]) -> Option<Found> {
    let is_border = |line: &Line| {
        let mark = line.text.iter().find(|it| !it.is_whitespace());
        let letters = line.text.iter().filter(|&it| it.is_alphabetic() && Some(it) != mark);
        line.text.iter().filter(|&&it| has(it, HORIZONTAL)).count() > letters.count()
    };
    let top = block.windows(2).position(|it| is_border(&it[0]) && holds(&it[1], VERTICAL))?;
    let bottom =
        1 + block.windows(2).rposition(|it| holds(&it[0], VERTICAL) && is_border(&it[1]))?;
    let lines = block.get(top..=bottom).filter(|it| it.len() > 2)?;
    let sketch = read(lines).and_then(|sketch| {
        let sides = [sketch.columns[0], sketch.columns[sketch.columns.len() - 1]];
        let is_row = |line: &&Line| {
            sides.iter().all(|&it| has(line.at(it), VERTICAL)) && !line.has_words('|')
        };
        let other = block[..top].iter().chain(&block[bottom + 1..]).find(is_row);
        other.map_or(Ok(sketch), |it| Err(left_out(it.number)))
    });
    Some(Found::new(lines[0].number, 2 * lines.len() - 1, sketch))
}

fn holds(line: &Line, any_of: u8) -> bool {
    line.text.iter().any(|&it| has(it, any_of))
}

fn read(lines: &[Line]) -> Result<Sketch, MazeError> {
    let is_underlined = lines.iter().any(|it| it.text.contains(&'_') && it.text.contains(&'|'));
    let corner = lines[0].text.iter().find(|it| !it.is_whitespace()).filter(|&&it| arms(it) == 0);
    let marked = (0..lines[0].text.len()).filter(|&x| lines[0].text.get(x) == corner);
    let walled =
        lines.iter().flat_map(|it| (0..it.text.len()).filter(|&x| has(it.at(x), VERTICAL)));
    let across = Posts::through(marked.chain(walled).collect());
    let has_posts = |&y: &usize| {
        let mut inside = lines[y].text.iter().skip(across.first).take(across.span() + 1);
        let is_marked = |x: usize| corner == Some(&lines[y].at(x));
        (is_underlined || y == 0 || y == lines.len() - 1)
            || (is_marked(across.first) && is_marked(across.first + across.span()))
            || inside.any(|&it| has(it, HORIZONTAL))
    };
    let down = Posts::through((0..lines.len()).filter(has_posts).collect());

    // Only box-drawing characters can hold a post and its walls in one place.
    let has_joints = lines[0].text.iter().any(|&it| has(it, VERTICAL) && it != '|');
    if !has_joints && (across.pitch == 1 || (down.pitch == 1 && !is_underlined)) {
        let problem = Problem::new("the walls of this picture do not line up")
            .hint("make all its rooms equally large");
        return Err(MazeError::at(lines[0].number, across.first, problem));
    }
    let read_with = |across: Posts| Lattice { lines, across, down, is_underlined }.sketch();
    // Where few walls stand upright, the rooms may be narrower than those suggest.
    let narrower = (2..across.pitch.min(16)).rev().filter(|it| across.pitch.is_multiple_of(*it));
    let mut others =
        narrower.map(|pitch| Posts { pitch, count: across.span() / pitch + 1, ..across });
    read_with(across).or_else(|error| others.find_map(|it| read_with(it).ok()).ok_or(error))
}

impl Posts {
    /// The widest spacing that has a post in each of `places`.
    fn through(places: Vec<usize>) -> Self {
        let first = places.iter().copied().min().unwrap_or(0);
        let pitch = places.iter().fold(0, |pitch, it| gcd(pitch, it - first)).max(1);
        Self {
            first,
            pitch,
            count: places.iter().max().map_or(1, |last| (last - first) / pitch + 1),
        }
    }

    fn span(self) -> usize {
        (self.count - 1) * self.pitch
    }

    fn cells(self) -> usize {
        2 * self.count - 1
    }

    /// Where a cell starts. The even ones are posts.
    fn place(self, cell: usize) -> usize {
        self.first + cell / 2 * self.pitch + cell % 2
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Lattice<'_> {
    fn sketch(&self) -> Result<Sketch, MazeError> {
        let (width, height) = (self.across.cells(), self.down.cells());
        check_size(width, height, self.lines[0].number, self.across.first)?;
        let cells = || (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let walls: Vec<bool> =
            cells().map(|(x, y)| self.is_wall(x, y)).collect::<Result<_, _>>()?;
        let is_wall = |x: usize, y: usize| x < width && y < height && walls[y * width + x];
        let is_post = |x: usize, y: usize| {
            let mark = self.lines[self.down.place(y)].at(self.across.place(x));
            let beside = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
            mark != ' ' || beside.into_iter().any(|(x, y)| is_wall(x, y))
        };
        let is_open =
            |(x, y): (usize, usize)| !if (x | y) % 2 == 0 { is_post(x, y) } else { is_wall(x, y) };
        Ok(Sketch {
            open: cells().map(is_open).collect(),
            lines: (0..height).map(|y| self.lines[self.down.place(y)].number).collect(),
            columns: (0..width).map(|x| self.across.place(x)).collect(),
            form: format!("thin walls between {} x {} rooms", width / 2, height / 2),
            is_guess: false,
        })
    }

    /// Whether there is a wall between two posts. Posts and rooms are none.
    fn is_wall(&self, x: usize, y: usize) -> Result<bool, MazeError> {
        let (column, row) = (self.across.place(x), self.down.place(y));
        let at = |column: usize, row: usize| self.lines[row].at(column);
        let (marks, stroke): (Vec<char>, u8) = match (x % 2, y % 2) {
            (1, 0) if self.across.pitch == 1 => {
                return Ok(has(at(column - 1, row), RIGHT) && has(at(column, row), LEFT));
            }
            (0, 1) if self.is_underlined => return Ok(has(at(column, row), VERTICAL)),
            (0, 1) if self.down.pitch == 1 => {
                return Ok(has(at(column, row - 1), DOWN) && has(at(column, row), UP));
            }
            (1, 0) => {
                ((column..column + self.across.pitch - 1).map(|x| at(x, row)).collect(), HORIZONTAL)
            }
            (0, 1) => ((row..row + self.down.pitch - 1).map(|y| at(column, y)).collect(), VERTICAL),
            _ => return Ok(false),
        };
        let drawn = marks.iter().filter(|&&it| has(it, stroke)).count();
        let is_hidden = self.is_underlined && drawn == 0 && !marks.contains(&' ');
        let problem = match drawn {
            _ if is_hidden => Problem::new("this mark may hide a wall").hint("take it out"),
            0 => return Ok(false),
            _ if drawn == marks.len() || (self.is_underlined && !marks.contains(&' ')) => {
                return Ok(true);
            }
            _ => Problem::new("this wall is drawn only in part").hint("finish it, or take it out"),
        };
        Err(MazeError::at(self.lines[row].number, column, problem))
    }
}
