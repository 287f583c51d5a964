//! Pictures with one symbol for each cell. The border says which symbol is wall.

use std::cmp::Reverse;

use super::blocks::{self, Line};
use super::sketch::{Found, Sketch, check_size, left_out};
use super::symbols::{
    Row, Separation, commonest, is_few_numbers, is_mark, is_ornament, rows, tally,
};
use crate::game::MazeError;
use crate::util::problem::Problem;

/// So many lines of text may stand directly above a picture.
const HEADING: usize = 32;
/// What stands for wall where `.` stands for floor.
const WALLS: [&str; 7] = ["#", "@", "%", "O", "T", "X", "x"];

struct Grid<'a> {
    rows: &'a [Row],
    /// What stands above and below it.
    others: [&'a [Row]; 2],
    wall: &'a str,
    /// The indexes of its first symbol in a row, and of the one after its last.
    start: usize,
    end: usize,
}

/// Of all the ways to read `block`, the one that finds the most rows.
pub fn find(block: &[Line]) -> Option<Found> {
    let halves = blocks::halves(block);
    let (arrays, strings) =
        (blocks::enclosed(block, "[{(", "]})"), blocks::enclosed(block, "\"'", "\"'"));
    let readings = [&halves[..], &arrays, &strings, block].into_iter().flat_map(|lines| {
        Separation::ALL.into_iter().filter_map(move |separation| {
            let rows = rows(lines, separation);
            let grids = (0..rows.len().min(HEADING)).filter_map(|top| Grid::starting(&rows, top));
            let grid = grids.min_by_key(|it| Reverse(it.rows.len()))?;
            let found = Found::new(grid.rows[0].line, grid.rows.len(), grid.sketch());
            Some(Found { cell_width: grid.cell_width(), ..found })
        })
    });
    readings.min_by_key(|it| Reverse(it.rows))
}

/// The error for lines that look like a grid, though [`find`] has found none.
pub fn lacks_border(block: &[Line]) -> Option<MazeError> {
    let is_row = |line: &Line| {
        let symbols = tally(line.text.iter().filter(|it| !" ,;\t[]".contains(**it)));
        symbols.len() <= 4 && line.text.len() >= 5
    };
    let first = &block.windows(5).find(|it| it.iter().all(is_row))?[0];
    let problem = Problem::new("no border says which symbol of this grid is wall")
        .hint("draw a wall all round it");
    Some(MazeError::at(first.number, 0, problem))
}

impl<'a> Grid<'a> {
    /// The grid whose top border is the row with index `first`.
    fn starting(rows: &'a [Row], first: usize) -> Option<Self> {
        let (above, rows) = rows.split_at(first);
        let top = &rows[0];
        let wall =
            commonest(top.symbols.iter().map(|it| it.1.as_str()).filter(|it| !it.is_empty()))?;
        let width = |row: &Row| row.end() - row.start();
        // The rest may be doors.
        let is_border = |row: &Row| row.count(wall) >= 3 && 5 * row.count(wall) > 3 * width(row);
        if !is_border(top) {
            return None;
        }
        let run = rows.iter().take_while(|it| it.count(wall) > 0 || it.end() == top.end()).count();
        let bottom =
            rows[..run].iter().rposition(|it| is_border(it) && 4 * width(it) >= 3 * width(top))?;
        // Full rows below it mean that this was not the bottom. They must not be dropped as text.
        let is_full = |it: &&Row| it.end() == top.end() && it.get(top.start()) == wall;
        let more = rows[bottom + 1..run].iter().take_while(is_full).count();
        let (rows, below) = rows.split_at(bottom + more + 1);
        let (start, end) =
            (commonest(rows.iter().map(Row::start))?, commonest(rows.iter().map(Row::end))?);
        let is_title = top.end() != end && top.count(wall) + top.count("") < top.end();
        let walled = rows.iter().filter(|it| it.get(start) == wall).count();
        (rows.len() > 2 && 2 * walled > rows.len() && start < end && !is_title).then_some(Self {
            rows,
            others: [above, below],
            wall,
            start,
            end,
        })
    }

    fn sketch(&self) -> Result<Sketch, MazeError> {
        let symbols = self
            .rows
            .iter()
            .flat_map(|row| (self.start..self.end.min(row.end())).map(|it| row.get(it)));
        let floor = commonest(symbols.filter(|&it| it != self.wall)).unwrap_or_default();
        let step = self.cell_width();
        let (top, indexes) = (&self.rows[0], || (self.start..self.end).step_by(step));
        check_size(indexes().count(), self.rows.len(), top.line, top.column(self.start))?;

        let (mut open, mut marks) = (Vec::new(), Vec::new());
        for (nth, row) in self.rows.iter().enumerate() {
            let is_edge = nth == 0 || nth == self.rows.len() - 1;
            self.check_length(row, floor.is_empty() && !is_edge)?;
            for index in indexes() {
                let symbol = row.get(index);
                if ![self.wall, floor, ""].contains(&symbol) && !marks.contains(&symbol) {
                    self.check_mark(symbol, floor)
                        .map_err(|it| MazeError::at(row.line, row.column(index), it))?;
                    marks.push(symbol);
                }
                open.push(symbol != self.wall);
            }
        }
        let symbols = [&[self.wall, floor], &marks[..]].concat();
        for neighbours in self.others {
            if let Some(row) = self.row_left_out(neighbours, &symbols) {
                return Err(left_out(row.line));
            }
        }
        let floors: Vec<String> =
            [floor].iter().chain(marks.iter().take(8)).map(|it| quoted(it)).collect();
        let wide = if step == 2 { ", two characters to a cell," } else { "" };
        Ok(Sketch {
            open,
            lines: self.rows.iter().map(|it| it.line).collect(),
            columns: indexes().map(|it| top.column(it)).collect(),
            form: format!(
                "a grid{wide} with {} for wall and {} for floor",
                quoted(self.wall),
                floors.join(", ")
            ),
            is_guess: !WALLS.contains(&self.wall) && !floor.is_empty(),
        })
    }

    /// The first of the `neighbours` above or below the grid that may be a row of it.
    ///
    /// A line such as `* * *` is an ornament if it stands alone. Among other lines in the grid's
    /// symbols, it is more likely a row whose floor is blank.
    fn row_left_out<'r>(&self, neighbours: &'r [Row], symbols: &[&str]) -> Option<&'r Row> {
        let is_in_symbols =
            |row: &&Row| (row.start()..row.end()).all(|index| symbols.contains(&row.get(index)));
        let drawn = Vec::from_iter(neighbours.iter().filter(is_in_symbols));
        if let [only] = drawn[..]
            && is_spaced_ornament(only)
        {
            return None;
        }
        drawn.into_iter().find(|row| self.is_like_own_rows(row))
    }

    /// A row of nothing but wall may be a rule, and a few numbers may be the maze's size.
    fn is_like_own_rows(&self, row: &Row) -> bool {
        let length = row.end() - row.start();
        let walls = row.count(self.wall);
        let text = Vec::from_iter(row.symbols.iter().map(|(_, symbol)| symbol.as_str()));
        // A full row of the floor's symbol may be the true border.
        let is_full = length >= self.end - self.start && row.get(self.start) != ".";
        (walls > 0 || is_full)
            && walls < length
            && !is_few_numbers(&text.join(if is_packed(row) { "" } else { " " }))
    }

    /// Many programs print each cell twice, to make it square.
    fn cell_width(&self) -> usize {
        let is_double = |row: &Row| {
            let is_wall = |index: usize| row.get(index) == self.wall;
            (self.start..self.end.min(row.end()))
                .step_by(2)
                .all(|it| is_wall(it) == is_wall(it + 1))
        };
        let width = self.end - self.start;
        if width >= 10 && width.is_multiple_of(2) && self.rows.iter().all(is_double) {
            2
        } else {
            1
        }
    }

    /// A row may be short if an editor has trimmed its door. Words or an arrow may stand beside it.
    fn check_length(&self, row: &Row, may_be_trimmed: bool) -> Result<(), MazeError> {
        let mut outside = (0..self.start).chain(self.end..row.end());
        let is_long = !row.get(self.end).is_empty() || outside.any(|it| row.get(it) == self.wall);
        if !is_long && (row.end() >= self.end || may_be_trimmed) {
            return Ok(());
        }
        let (length, width) =
            (row.end().saturating_sub(row.start().min(self.start)), self.end - self.start);
        let problem = format!("ragged row: it has {length} cells, and the others have {width}");
        let problem =
            Problem::new(problem).hint("a picture that is no rectangle must be closed all round");
        Err(MazeError::at(row.line, row.column(self.end.min(row.end())), problem))
    }

    fn check_mark(&self, mark: &str, floor: &str) -> Result<(), Problem> {
        let edges = [&self.rows[0], &self.rows[self.rows.len() - 1]].map(|it| it.count(mark));
        let sides = self.rows.iter().flat_map(|it| [it.get(self.start), it.get(self.end - 1)]);
        let problem = if edges[0] + edges[1] + sides.filter(|&it| it == mark).count() > 2 {
            format!("{} is in the border too, so it may be wall or floor", quoted(mark))
        } else if !mark.chars().all(is_mark) {
            format!("stray character {}", quoted(mark))
        } else {
            return Ok(());
        };
        let hint = format!("wall is {} and floor is {}", quoted(self.wall), quoted(floor));
        Err(Problem::new(problem).hint(hint))
    }
}

/// Whether nothing separates the symbols of `row`.
fn is_packed(row: &Row) -> bool {
    row.column(row.end()) - row.column(row.start()) == row.end() - row.start()
}

fn is_spaced_ornament(row: &Row) -> bool {
    let symbols =
        row.symbols.iter().map(|(_, symbol)| if symbol.is_empty() { " " } else { symbol });
    let text = String::from_iter(symbols);
    is_packed(row) && text.trim().contains(' ') && is_ornament(&text)
}

fn quoted(symbol: &str) -> String {
    let shown: String = symbol.chars().take(12).flat_map(char::escape_debug).collect();
    if symbol.is_empty() { "a blank".to_owned() } else { format!("'{shown}'") }
}
