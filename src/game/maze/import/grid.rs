//! Reads pictures that have one symbol for each cell.
//!
//! Any symbols may be used. The commonest symbol in the top border is taken for wall, and the
//! commonest of the other symbols for floor. Any further symbol must be a *mark*, such as the `S`
//! of a start, and is floor too.

use std::cmp::Reverse;

use super::blocks::{self, Line};
use super::sketch::{Found, Sketch, check_size, left_out};
use super::symbols::{
    Row, Separation, commonest, is_few_numbers, is_mark, is_ornament, rows, tally,
};
use crate::game::MazeError;
use crate::util::problem::Problem;

/// We look for the top border in this many rows of a block, since text may stand directly above it.
const MAX_HEADING: usize = 32;
/// The symbols that usually stand for wall, in pictures where `.` stands for floor.
const USUAL_WALLS: [&str; 7] = ["#", "@", "%", "O", "T", "X", "x"];

struct Grid<'a> {
    /// The rows from the top border to the bottom border.
    rows: &'a [Row],
    /// The rest of the block, above and below the grid.
    above: &'a [Row],
    below: &'a [Row],
    wall: &'a str,
    /// The index in a row of the grid's first symbol.
    start: usize,
    /// The index in a row after the grid's last symbol.
    end: usize,
}

/// Tries every way to read `block` as a grid, and takes the way that finds the most rows. The way
/// that was tried first wins a tie.
pub fn find(block: &[Line]) -> Option<Found> {
    let halves = blocks::halves(block);
    let arrays = blocks::enclosed(block, "[{(", "]})");
    let strings = blocks::enclosed(block, "\"'", "\"'");

    let readings = [&halves[..], &arrays, &strings, block].into_iter().flat_map(|lines| {
        Separation::ALL.into_iter().filter_map(move |separation| read(lines, separation))
    });
    readings.min_by_key(|found| Reverse(found.rows))
}

/// The tallest grid in `lines`, if `separation` is what separates their symbols.
fn read(lines: &[Line], separation: Separation) -> Option<Found> {
    let rows = rows(lines, separation);
    let grids = (0..rows.len().min(MAX_HEADING)).filter_map(|top| Grid::starting_at(&rows, top));
    let grid = grids.min_by_key(|grid| Reverse(grid.rows.len()))?;

    let found = Found::new(grid.rows[0].line, grid.rows.len(), grid.sketch());
    Some(Found { cell_width: grid.cell_width(), ..found })
}

/// The error for a block that looks like a grid, although [`find`] has found no border in it. A
/// block looks like a grid if five lines in a row have only a few different symbols each.
pub fn lacks_border(block: &[Line]) -> Option<MazeError> {
    let is_row = |line: &Line| {
        let symbols = tally(line.text.iter().filter(|&&symbol| !" ,;\t[]".contains(symbol)));
        symbols.len() <= 4 && line.text.len() >= 5
    };
    let rows = block.windows(5).find(|lines| lines.iter().all(is_row))?;

    let problem = Problem::new("no border says which symbol of this grid is wall")
        .hint("draw a wall all round it");
    Some(MazeError::at(rows[0].number, 0, problem))
}

impl<'a> Grid<'a> {
    /// The grid whose top border is the row with index `first`, if there is such a grid.
    fn starting_at(rows: &'a [Row], first: usize) -> Option<Self> {
        let (above, rows) = rows.split_at(first);
        let top = &rows[0];
        let top_symbols = top.symbols.iter().map(|(_, symbol)| symbol.as_str());
        let wall = commonest(top_symbols.filter(|symbol| !symbol.is_empty()))?;
        if !is_border(top, wall) {
            return None;
        }

        let (rows, below) = rows.split_at(grid_height(rows, wall)?);
        let start = commonest(rows.iter().map(Row::start))?;
        let end = commonest(rows.iter().map(Row::end))?;

        // A line such as `#### Den ####` is mostly wall too. But it has other symbols, and it does
        // not end where the rows do.
        let has_other_symbols = top.count(wall) + top.count("") < top.end();
        let top_is_title = top.end() != end && has_other_symbols;
        let rows_starting_with_wall = rows.iter().filter(|row| row.get(start) == wall).count();
        let has_left_border = 2 * rows_starting_with_wall > rows.len();
        if rows.len() <= 2 || start >= end || !has_left_border || top_is_title {
            return None;
        }
        Some(Self { rows, above, below, wall, start, end })
    }

    fn sketch(&self) -> Result<Sketch, MazeError> {
        let floor = self.floor_symbol();
        let cell_width = self.cell_width();
        let top = &self.rows[0];
        let indexes = || (self.start..self.end).step_by(cell_width);
        check_size(indexes().count(), self.rows.len(), top.line, top.column(self.start))?;

        let mut open = Vec::new();
        let mut marks = Vec::new();
        for (nth, row) in self.rows.iter().enumerate() {
            let is_top_or_bottom = nth == 0 || nth == self.rows.len() - 1;
            let may_be_trimmed = floor.is_empty() && !is_top_or_bottom;
            self.check_length(row, may_be_trimmed)?;

            for index in indexes() {
                let symbol = row.get(index);
                let is_mark = ![self.wall, floor, ""].contains(&symbol);
                if is_mark && !marks.contains(&symbol) {
                    self.check_mark(symbol, floor)
                        .map_err(|problem| MazeError::at(row.line, row.column(index), problem))?;
                    marks.push(symbol);
                }
                open.push(symbol != self.wall);
            }
        }

        let symbols = [&[self.wall, floor], &marks[..]].concat();
        for neighbours in [self.above, self.below] {
            if let Some(row) = self.row_left_out(neighbours, &symbols) {
                return Err(left_out(row.line));
            }
        }

        Ok(Sketch {
            open,
            lines: self.rows.iter().map(|row| row.line).collect(),
            columns: indexes().map(|index| top.column(index)).collect(),
            form: self.describe(floor, &marks, cell_width),
            is_guess: !USUAL_WALLS.contains(&self.wall) && !floor.is_empty(),
        })
    }

    /// The commonest symbol in the grid that is not wall. It may be a blank.
    fn floor_symbol(&self) -> &'a str {
        let symbols = self.rows.iter().flat_map(|row| {
            let end = self.end.min(row.end());
            (self.start..end).map(|index| row.get(index))
        });
        commonest(symbols.filter(|&symbol| symbol != self.wall)).unwrap_or_default()
    }

    /// Says for the notes which symbols were taken for wall and for floor.
    fn describe(&self, floor: &str, marks: &[&str], cell_width: usize) -> String {
        let mut floors = vec![quoted(floor)];
        floors.extend(marks.iter().take(8).map(|mark| quoted(mark)));
        let wide = if cell_width == 2 { ", two characters to a cell," } else { "" };
        format!(
            "a grid{wide} with {} for wall and {} for floor",
            quoted(self.wall),
            floors.join(", ")
        )
    }

    /// The first of the `neighbours` above or below the grid that may really be a row of the grid.
    /// Such a row uses only the grid's own `symbols`.
    ///
    /// A line such as `* * *` is an ornament, unless it stands among other kinds of line in the
    /// grid's symbols. There it is more likely a row whose floor is blank.
    fn row_left_out<'r>(&self, neighbours: &'r [Row], symbols: &[&str]) -> Option<&'r Row> {
        let is_in_symbols =
            |row: &&Row| (row.start()..row.end()).all(|index| symbols.contains(&row.get(index)));
        let drawn = Vec::from_iter(neighbours.iter().filter(is_in_symbols));
        if drawn.iter().all(|row| is_spaced_ornament(row)) {
            return None;
        }
        drawn.into_iter().find(|row| self.is_like_own_rows(row))
    }

    /// Whether `row`, which is outside the grid but drawn in its symbols, looks like a row of the
    /// grid.
    fn is_like_own_rows(&self, row: &Row) -> bool {
        let length = width(row);
        let walls = row.count(self.wall);

        // A row of nothing but wall may be a rule, and a few numbers may be the maze's size.
        let is_rule = walls >= length;
        let symbols = Vec::from_iter(row.symbols.iter().map(|(_, symbol)| symbol.as_str()));
        let text = symbols.join(if is_packed(row) { "" } else { " " });
        if is_rule || is_few_numbers(&text) {
            return false;
        }

        // A row without any wall counts too, if it is as wide as the grid and does not start with
        // `.`. Such a row may be the true border, whose symbol we have taken for floor.
        let may_be_true_border = length >= self.end - self.start && row.get(self.start) != ".";
        walls > 0 || may_be_true_border
    }

    /// How many symbols make one cell. Many programs print each cell twice, to make it look square.
    fn cell_width(&self) -> usize {
        let is_in_pairs = |row: &Row| {
            let is_wall = |index: usize| row.get(index) == self.wall;
            let mut pair_starts = (self.start..self.end.min(row.end())).step_by(2);
            pair_starts.all(|index| is_wall(index) == is_wall(index + 1))
        };
        let width = self.end - self.start;
        let is_doubled =
            width >= 10 && width.is_multiple_of(2) && self.rows.iter().all(is_in_pairs);
        if is_doubled { 2 } else { 1 }
    }

    /// Checks that `row` is as long as the other rows.
    ///
    /// If `may_be_trimmed`, the row may be short: a blank door at its end is a trailing blank,
    /// which an editor may have removed. Words or an arrow may stand beside any row, but no wall
    /// may.
    fn check_length(&self, row: &Row, may_be_trimmed: bool) -> Result<(), MazeError> {
        let runs_past_end = !row.get(self.end).is_empty();
        let mut outside = (0..self.start).chain(self.end..row.end());
        let is_too_long = runs_past_end || outside.any(|index| row.get(index) == self.wall);
        let is_too_short = row.end() < self.end && !may_be_trimmed;
        if !is_too_long && !is_too_short {
            return Ok(());
        }

        let length = row.end().saturating_sub(row.start().min(self.start));
        let width = self.end - self.start;
        let problem = format!("ragged row: it has {length} cells, and the others have {width}");
        let problem =
            Problem::new(problem).hint("a picture that is no rectangle must be closed all round");
        Err(MazeError::at(row.line, row.column(self.end.min(row.end())), problem))
    }

    /// Checks that `mark`, which is the symbol of neither wall nor floor, can safely be read as
    /// floor.
    fn check_mark(&self, mark: &str, floor: &str) -> Result<(), Problem> {
        // A mark may stand in two doors. If the border has more of it, it may be a second kind of
        // wall.
        let problem = if self.count_in_border(mark) > 2 {
            format!("{} is in the border too, so it may be wall or floor", quoted(mark))
        } else if !mark.chars().all(is_mark) {
            format!("stray character {}", quoted(mark))
        } else {
            return Ok(());
        };
        let hint = format!("wall is {} and floor is {}", quoted(self.wall), quoted(floor));
        Err(Problem::new(problem).hint(hint))
    }

    /// How often `symbol` occurs in the border. A corner counts twice.
    fn count_in_border(&self, symbol: &str) -> usize {
        let in_top = self.rows[0].count(symbol);
        let in_bottom = self.rows[self.rows.len() - 1].count(symbol);
        let sides = self.rows.iter().flat_map(|row| [row.get(self.start), row.get(self.end - 1)]);
        let in_sides = sides.filter(|&side| side == symbol).count();
        in_top + in_bottom + in_sides
    }
}

/// How many symbols `row` has after its indent.
fn width(row: &Row) -> usize {
    row.end() - row.start()
}

/// Whether `row` has at least three walls, and is more than three fifths wall. The rest may be
/// doors.
fn is_border(row: &Row, wall: &str) -> bool {
    let walls = row.count(wall);
    walls >= 3 && 5 * walls > 3 * width(row)
}

/// How many of `rows` belong to the grid whose top border is the first row. Returns `None` if no
/// row can be the bottom border.
fn grid_height(rows: &[Row], wall: &str) -> Option<usize> {
    let top = &rows[0];
    let may_be_row = |row: &&Row| row.count(wall) > 0 || row.end() == top.end();
    let candidates = &rows[..rows.iter().take_while(may_be_row).count()];

    // The bottom is the last border that is at least three quarters as wide as the top.
    let may_be_bottom = |row: &Row| is_border(row, wall) && 4 * width(row) >= 3 * width(top);
    let bottom = candidates.iter().rposition(may_be_bottom)?;

    // If rows of the full width follow, that border was not the bottom after all. Those rows are
    // kept in the grid, because they must not be dropped as if they were text.
    let is_full = |row: &&Row| row.end() == top.end() && row.get(top.start()) == wall;
    let rows_below_bottom = candidates[bottom + 1..].iter().take_while(is_full).count();
    Some(bottom + 1 + rows_below_bottom)
}

/// Whether nothing separates the symbols of `row`.
fn is_packed(row: &Row) -> bool {
    row.column(row.end()) - row.column(row.start()) == width(row)
}

/// Whether `row` is an ornament with blanks in it, such as `* * *`.
fn is_spaced_ornament(row: &Row) -> bool {
    let symbols =
        row.symbols.iter().map(|(_, symbol)| if symbol.is_empty() { " " } else { symbol });
    let text = String::from_iter(symbols);
    is_packed(row) && text.trim().contains(' ') && is_ornament(&text)
}

/// How a message shows `symbol`.
fn quoted(symbol: &str) -> String {
    let shown: String = symbol.chars().take(12).flat_map(char::escape_debug).collect();
    if symbol.is_empty() { "a blank".to_owned() } else { format!("'{shown}'") }
}
