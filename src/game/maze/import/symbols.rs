//! Cutting the lines of a grid into symbols, one for each cell.

use std::collections::BTreeMap;

use super::blocks::Line;

/// Besides letters and digits, these characters may mark a start, a goal or a path on the floor.
const MARKS: &str = ".*+@$<>^~-|/\\·•°○●←↑→↓";

/// What separates the symbols in a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separation {
    /// A comma, a semicolon or a tab separates the symbols. An empty field is a cell too.
    By(char),
    /// Each symbol is one character followed by one blank. The symbol may itself be a blank.
    Spaced,
    /// Any number of blanks separate the symbols.
    Words,
    /// Nothing separates the symbols: each character is one.
    Packed,
}

impl Separation {
    /// In order of preference: if two separations find equally many rows, the earlier one is used.
    pub const ALL: [Self; 6] =
        [Self::By(','), Self::By(';'), Self::By('\t'), Self::Spaced, Self::Words, Self::Packed];
}

/// A line that has been cut into symbols.
#[derive(Clone, Debug)]
pub struct Row {
    /// The line's number in the file.
    pub line: usize,
    /// Each symbol, after its column in the file. A blank is an empty string, and the row never
    /// ends with a blank.
    pub symbols: Vec<(usize, String)>,
}

impl Row {
    /// The symbol at `index`. Past the end of the row, it is a blank.
    pub fn get(&self, index: usize) -> &str {
        match self.symbols.get(index) {
            Some((_, symbol)) => symbol,
            None => "",
        }
    }

    /// The file's column for the symbol at `index`. Past the end of the row, it is the column after
    /// the one in which the last symbol starts.
    pub fn column(&self, index: usize) -> usize {
        match self.symbols.get(index) {
            Some(&(column, _)) => column,
            None => self.symbols.last().map_or(0, |&(last_column, _)| last_column + 1),
        }
    }

    /// The index of the first symbol that is not a blank.
    pub fn start(&self) -> usize {
        self.symbols.iter().take_while(|(_, symbol)| symbol.is_empty()).count()
    }

    /// The index after the last symbol.
    pub fn end(&self) -> usize {
        self.symbols.len()
    }

    pub fn count(&self, symbol: &str) -> usize {
        self.symbols.iter().filter(|(_, other)| other == symbol).count()
    }
}

/// Cuts each of `lines` into symbols. If the rows are numbered, the numbers are dropped.
pub fn rows(lines: &[Line], separation: Separation) -> Vec<Row> {
    let mut rows: Vec<Row> = lines.iter().map(|line| cut_line(line, separation)).collect();

    // A spreadsheet or a data frame numbers its rows. Five numbers in sequence give that away.
    let is_numbered = separation != Separation::Packed && rows.windows(5).any(counts_up);
    if is_numbered {
        for row in &mut rows {
            if !row.symbols.is_empty() {
                row.symbols.remove(0);
            }
        }
    }
    rows
}

/// Whether `rows` start with consecutive numbers.
fn counts_up(rows: &[Row]) -> bool {
    let number = |row: &Row| row.get(0).parse::<u32>().ok().map(u64::from);
    rows.windows(2).all(|pair| match (number(&pair[0]), number(&pair[1])) {
        (Some(first), Some(second)) => second == first + 1,
        _ => false,
    })
}

fn cut_line(line: &Line, separation: Separation) -> Row {
    let mut symbols = match separation {
        Separation::By(separator) => fields(line, |character| character == separator),
        Separation::Words => {
            let mut words = fields(line, char::is_whitespace);
            words.retain(|(_, word)| !word.is_empty());
            words
        }
        Separation::Spaced => spaced_characters(line),
        Separation::Packed => line.text.iter().copied().map(symbol_of).enumerate().collect(),
    };

    let indent = line.indent();
    for (column, symbol) in &mut symbols {
        // Tabs may indent a picture. Within a row a tab is no blank, as nobody can say how wide it
        // is.
        let is_blank = symbol == " " || (symbol == "\t" && *column < indent);
        if is_blank {
            symbol.clear();
        }
        *column += line.offset;
    }

    while symbols.last().is_some_and(|(_, symbol)| symbol.is_empty()) {
        symbols.pop();
    }
    Row { line: line.number, symbols }
}

/// The fields between the separators of `line`, each after the column in which it starts.
fn fields(line: &Line, is_separator: impl Fn(char) -> bool) -> Vec<(usize, String)> {
    let mut fields = Vec::new();
    let mut column = 0;
    for field in line.text.split(|&character| is_separator(character)) {
        fields.push((column, field_value(&String::from_iter(field))));
        column += field.len() + 1;
    }
    fields
}

/// Every second character of `line`, each after its column. Returns nothing unless all the
/// characters in between are blanks.
fn spaced_characters(line: &Line) -> Vec<(usize, String)> {
    let indent = line.indent();
    let mut symbols = Vec::new();
    for (column, &character) in line.text.iter().enumerate() {
        let is_symbol = column % 2 == indent % 2;
        if is_symbol {
            symbols.push((column, symbol_of(character)));
        } else if !character.is_whitespace() {
            return Vec::new();
        }
    }
    symbols
}

/// A full block is the same symbol as `#`.
fn symbol_of(character: char) -> String {
    let symbol = if character == '█' { '#' } else { character };
    symbol.to_string()
}

/// Strips a field of its quotes, and spells each number in one way, so that `1.0` and `1e0` are
/// `1`.
fn field_value(field: &str) -> String {
    let field = field.trim().trim_matches(['"', '\'']).trim();
    match field.parse::<f32>() {
        Ok(number) => number.to_string(),
        Err(_) => field.to_owned(),
    }
}

/// Whether `symbol` may mark a start, a goal or a path. A cell with such a mark is floor.
pub fn is_mark(symbol: char) -> bool {
    symbol.is_alphanumeric() || MARKS.contains(symbol)
}

/// How often each of `items` occurs.
pub fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
}

/// The item that occurs most often. The greatest item wins a tie.
pub fn commonest<T: Ord>(items: impl Iterator<Item = T>) -> Option<T> {
    let (item, _) = tally(items).into_iter().max_by_key(|&(_, count)| count)?;
    Some(item)
}

/// Whether `line` is at most four small numbers. Beside a grid of digits, such a line gives the
/// maze's size, start or goal, and is not a row.
pub fn is_few_numbers(line: &str) -> bool {
    let words = Vec::from_iter(line.split([' ', ',', '\t']).filter(|word| !word.is_empty()));
    words.len() <= 4 && words.iter().all(|word| word.len() <= 2 && word.parse::<u8>().is_ok())
}

/// Whether `line` is an ornament such as `* * *` or `## ##`, with which people set a picture off
/// from text. An ornament is made of equal groups of a single character, so a plain rule is one
/// too.
pub fn is_ornament(line: &str) -> bool {
    let groups = Vec::from_iter(line.split_whitespace());
    let Some(first) = groups.first() else { return false };
    let is_one_symbol = first.chars().all(|symbol| first.starts_with(symbol));
    // Two marks that stand far apart are more likely the side walls of a row.
    let is_row_of_floor = groups.len() == 2 && line.trim().contains("  ");
    let gap = String::from_iter(line.trim()[first.len()..].chars().take_while(|&next| next == ' '));
    let is_regular = line.trim() == vec![*first; groups.len()].join(&gap);
    is_one_symbol && is_regular && !is_row_of_floor
}
