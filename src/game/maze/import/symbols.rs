//! Cutting the lines of a grid into symbols, one for each cell.

use std::collections::BTreeMap;

use super::blocks::Line;

/// Besides letters and digits, these mark a start, a goal or a path.
const MARKS: &str = ".*+@$<>^~-|/\\·•°○●←↑→↓";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separation {
    /// Commas, semicolons or tabs. An empty field is a cell too.
    By(char),
    /// One character and a blank for each cell, which may be a blank itself.
    Spaced,
    /// Blanks, however many.
    Words,
    Packed,
}

impl Separation {
    /// Of two readings with equally many rows, the first holds.
    pub const ALL: [Self; 6] =
        [Self::By(','), Self::By(';'), Self::By('\t'), Self::Spaced, Self::Words, Self::Packed];
}

#[derive(Clone, Debug)]
pub struct Row {
    pub line: usize,
    /// Each with its column in the file. A blank is empty, and there is none at the end.
    pub symbols: Vec<(usize, String)>,
}

impl Row {
    pub fn get(&self, index: usize) -> &str {
        self.symbols.get(index).map_or("", |it| &it.1)
    }

    /// Past the end, it is the column after the last symbol.
    pub fn column(&self, index: usize) -> usize {
        let after = || self.symbols.last().map_or(0, |it| it.0 + 1);
        self.symbols.get(index).map_or_else(after, |it| it.0)
    }

    pub fn start(&self) -> usize {
        self.symbols.iter().take_while(|it| it.1.is_empty()).count()
    }

    pub fn end(&self) -> usize {
        self.symbols.len()
    }

    pub fn count(&self, symbol: &str) -> usize {
        self.symbols.iter().filter(|it| it.1 == symbol).count()
    }
}

pub fn rows(lines: &[Line], separation: Separation) -> Vec<Row> {
    let mut rows: Vec<Row> = lines.iter().map(|it| row(it, separation)).collect();
    // A spreadsheet or a data frame numbers its rows.
    let number = |row: &Row| row.get(0).parse::<u32>().ok().map(u64::from);
    let counts_up = |it: &[Row]| {
        it.windows(2)
            .all(|it| number(&it[0]).is_some_and(|first| number(&it[1]) == Some(first + 1)))
    };
    if separation != Separation::Packed && rows.windows(5).any(counts_up) {
        rows.iter_mut().for_each(|it| _ = it.symbols.drain(..it.end().min(1)));
    }
    rows
}

fn row(line: &Line, separation: Separation) -> Row {
    let characters = || line.text.iter().enumerate();
    let single =
        |(column, &it): (usize, &char)| (column, if it == '█' { '#' } else { it }.to_string());
    let fields = |is_separator: &dyn Fn(char) -> bool| {
        let mut column = 0;
        let field = |it: &[char]| {
            column += it.len() + 1;
            (column - it.len() - 1, value(&String::from_iter(it)))
        };
        line.text.split(|&it| is_separator(it)).map(field).collect::<Vec<_>>()
    };
    let indent = line.indent();
    let is_gap = |it: &(usize, &char)| it.0 % 2 != indent % 2;
    let symbols: Vec<(usize, String)> = match separation {
        Separation::By(separator) => fields(&|it| it == separator),
        Separation::Words => {
            fields(&char::is_whitespace).into_iter().filter(|it| !it.1.is_empty()).collect()
        }
        Separation::Spaced if characters().filter(is_gap).any(|it| !it.1.is_whitespace()) => {
            Vec::new()
        }
        Separation::Spaced => characters().filter(|it| !is_gap(it)).map(single).collect(),
        Separation::Packed => characters().map(single).collect(),
    };
    // Tabs may indent a picture. Within a row, nobody can say how wide they are.
    let tidy = |(column, it): (usize, String)| {
        let is_blank = it == " " || (it == "\t" && column < indent);
        (line.offset + column, if is_blank { String::new() } else { it })
    };
    let mut symbols: Vec<(usize, String)> = symbols.into_iter().map(tidy).collect();
    while symbols.pop_if(|it| it.1.is_empty()).is_some() {}
    Row { line: line.number, symbols }
}

/// Without its quotes, and with `1.0` and `1e0` as `1`.
fn value(field: &str) -> String {
    let field = field.trim().trim_matches(['"', '\'']).trim();
    field.parse::<f32>().map_or_else(|_| field.to_owned(), |it| it.to_string())
}

pub fn is_mark(symbol: char) -> bool {
    symbol.is_alphanumeric() || MARKS.contains(symbol)
}

pub fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    items.for_each(|it| *counts.entry(it).or_default() += 1);
    counts
}

pub fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    tally(items).into_iter().max_by_key(|it| it.1).map(|it| it.0)
}

/// A size, a start or a goal, as they stand beside a grid of digits.
pub fn is_few_numbers(line: &str) -> bool {
    let words = Vec::from_iter(line.split([' ', ',', '\t']).filter(|it| !it.is_empty()));
    words.len() <= 4 && words.iter().all(|it| it.len() <= 2 && it.parse::<u8>().is_ok())
}

/// Whether `line` is a row such as `* * *` or `## ##`, with which people set a picture off from text.
pub fn is_ornament(line: &str) -> bool {
    let groups = Vec::from_iter(line.trim().split(' '));
    let Some(symbol) = groups[0].chars().next() else { return false };
    groups[0].chars().all(|other| other == symbol) && groups.iter().all(|group| *group == groups[0])
}
