//! Splits a text into *blocks*: runs of lines that may each hold a picture.

use super::strokes::{HORIZONTAL, VERTICAL, has};

/// A line of the file, or a piece of a line.
#[derive(Clone, Debug, Default)]
pub struct Line {
    /// The line's number in the file, counted from 0.
    pub number: usize,
    /// The column of the file at which `text` starts, counted from 0.
    pub offset: usize,
    pub text: Vec<char>,
}

impl Line {
    /// The character in `column`. Past the end of the line it is a blank, because an editor may
    /// have trimmed blanks there.
    pub fn at(&self, column: usize) -> char {
        self.text.get(column).copied().unwrap_or(' ')
    }

    /// Whether the line has two letters side by side, neither of which is the symbol for `wall`.
    pub fn has_words(&self, wall: char) -> bool {
        let is_letter = |character: char| character.is_alphabetic() && character != wall;
        self.text.windows(2).any(|pair| is_letter(pair[0]) && is_letter(pair[1]))
    }

    pub fn indent(&self) -> usize {
        self.text.iter().take_while(|character| character.is_whitespace()).count()
    }

    /// The first character after the indent.
    pub fn first_mark(&self) -> Option<char> {
        self.text.get(self.indent()).copied()
    }
}

/// Splits `text` into blocks at its empty lines. If the text has Markdown fences, only the lines
/// inside the fences count.
pub fn split(text: &str) -> Vec<Vec<Line>> {
    let lines = clean_lines(text);
    let blocks = lines.split(|line| line.text.is_empty()).filter(|block| !block.is_empty());

    // A wrong conversion of line ends leaves an empty line after every line.
    let is_double_spaced = blocks.clone().all(|block| block.len() == 1);
    if is_double_spaced {
        return vec![blocks.flatten().cloned().collect()];
    }

    let mut joined: Vec<Vec<Line>> = Vec::new();
    for block in blocks {
        if let Some(above) = joined.last_mut()
            && is_same_picture(&above[above.len() - 1], &block[0])
        {
            above.extend_from_slice(block);
        } else {
            joined.push(block.to_vec());
        }
    }
    joined
}

/// Every line of `text`, without trailing blanks. Fences, and the lines outside them, are left
/// empty.
fn clean_lines(text: &str) -> Vec<Line> {
    let has_fences = text.lines().any(is_fence);
    let mut is_inside = !has_fences;
    let mut lines = Vec::new();
    for (number, line) in text.lines().enumerate() {
        if is_fence(line) {
            is_inside = !is_inside;
        }
        let line = if is_inside && !is_fence(line) { line.trim_end() } else { "" };
        let text = line.chars().filter_map(clean_character).collect();
        lines.push(Line { number, offset: 0, text });
    }
    lines
}

fn clean_character(character: char) -> Option<char> {
    match character {
        // The variation selector U+FE0F only says that a square is an emoji. 0x1a ends a DOS file.
        '\u{fe0f}' | '\x1a' => None,
        // These are the no-break space and the ideographic space.
        '\u{a0}' | '\u{3000}' => Some(' '),
        _ => Some(character),
    }
}

/// Whether the empty line between `above` and `below` is a mistake within one picture, and not the
/// gap between two pictures.
fn is_same_picture(above: &Line, below: &Line) -> bool {
    let starts_with_upright =
        |line: &Line| line.first_mark().is_some_and(|mark| has(mark, VERTICAL));
    let have_same_left_edge = above.first_mark() == below.first_mark()
        || starts_with_upright(above)
        || starts_with_upright(below);
    // Two borders are the bottom of one picture and the top of the next.
    let are_both_borders = is_border(above) && is_border(below);
    above.text.len() == below.text.len() && have_same_left_edge && !are_both_borders
}

/// Whether more than three quarters of `line` is wall. Horizontal strokes count as wall, and so
/// does the symbol with which the line starts.
fn is_border(line: &Line) -> bool {
    let first_mark = line.first_mark();
    let symbols = || line.text.iter().copied().filter(|&symbol| !",;\t ".contains(symbol));
    let walls =
        symbols().filter(|&symbol| Some(symbol) == first_mark || has(symbol, HORIZONTAL)).count();
    // One blank may only separate two symbols, but two blanks in a row are floor.
    let gaps = line.text.windows(2).filter(|&pair| pair == [' ', ' ']).count();
    4 * walls > 3 * (symbols().count() + gaps)
}

/// Whether `line` is a Markdown fence: backticks, or three or four tildes. A line with more tildes
/// could be a wall.
fn is_fence(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with("```") || (line.starts_with("~~~") && line.matches('~').count() < 5)
}

/// The title of the picture that starts at line `top`: the first line of words above the picture.
pub fn title(text: &str, top: usize) -> Option<&str> {
    let lines = text.lines().take(top).filter(|line| !is_fence(line));
    let mut trimmed = lines.map(|line| line.trim_matches(['#', '*', '"', ',', ';', ' ', '\t']));
    trimmed.find(|line| could_be_title(line))
}

fn could_be_title(line: &str) -> bool {
    let letters = line.chars().filter(|character| character.is_alphabetic()).count();
    let is_source_code = line.contains(['=', '[', '{']);
    let is_table_row = line.matches([',', ';', '\t']).count() >= 4;
    letters > 1 && !is_source_code && !is_table_row
}

/// Finds the rows of an array in a program's source or output.
///
/// A row is the text between one of the `opening` marks and one of the `closing` marks, with no
/// other pair of marks inside. It may run over several lines.
pub fn enclosed(block: &[Line], opening: &str, closing: &str) -> Vec<Line> {
    let mut rows = Vec::new();
    let mut open_row: Option<Line> = None;
    for line in block {
        for (column, &character) in line.text.iter().enumerate() {
            if closing.contains(character)
                && let Some(row) = open_row.take()
            {
                rows.push(row);
            } else if opening.contains(character) {
                open_row = Some(Line { number: line.number, offset: column + 1, text: Vec::new() });
            } else if let Some(row) = &mut open_row {
                row.text.push(character);
            }
        }
    }
    rows
}

/// Splits each line of a picture in half blocks (`▀` and `▄`) into an upper and a lower row.
/// Returns no rows if `block` has no half blocks.
pub fn halves(block: &[Line]) -> Vec<Line> {
    let has_halves = block.iter().any(|line| line.text.contains(&'▀') || line.text.contains(&'▄'));
    if !has_halves {
        return Vec::new();
    }

    let mut rows = Vec::new();
    for line in block {
        rows.push(half(line, '▀', '▄'));
        rows.push(half(line, '▄', '▀'));
    }
    rows
}

/// The upper or lower half of `line`. The half block `filled` covers that half, and `empty` does
/// not.
fn half(line: &Line, filled: char, empty: char) -> Line {
    let cell = |&character: &char| {
        if character == filled {
            '█'
        } else if character == empty {
            ' '
        } else {
            character
        }
    };
    Line { text: line.text.iter().map(cell).collect(), ..*line }
}
