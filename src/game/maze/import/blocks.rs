//! The parts of a text that may hold a picture.

use super::strokes::{HORIZONTAL, VERTICAL, has};

/// A line of the file, or a piece of one. Places count from 0.
#[derive(Clone, Debug, Default)]
pub struct Line {
    pub number: usize,
    pub offset: usize,
    pub text: Vec<char>,
}

impl Line {
    /// An editor may have trimmed the blanks at its end.
    pub fn at(&self, column: usize) -> char {
        self.text.get(column).copied().unwrap_or(' ')
    }

    /// Whether two letters stand together that are not `wall`.
    pub fn has_words(&self, wall: char) -> bool {
        self.text.windows(2).any(|it| it.iter().all(|&it| it.is_alphabetic() && it != wall))
    }

    pub fn indent(&self) -> usize {
        self.text.iter().take_while(|it| it.is_whitespace()).count()
    }
}

/// The runs of lines between empty ones. If there are Markdown fences, only those inside them.
pub fn split(text: &str) -> Vec<Vec<Line>> {
    let has_fences = text.lines().any(is_fence);
    let mut is_inside = !has_fences;
    let mut lines = Vec::new();
    for (number, line) in text.lines().enumerate() {
        is_inside ^= is_fence(line);
        let line = if is_inside && !is_fence(line) { line.trim_end() } else { "" };
        // A variation selector only says that a square is an emoji. 0x1a ends a DOS file.
        let text = line.chars().filter(|it| !matches!(it, '\u{fe0f}' | '\x1a'));
        let text = text.map(|it| if matches!(it, '\u{a0}' | '\u{3000}') { ' ' } else { it });
        lines.push(Line { number, offset: 0, text: text.collect() });
    }
    let blocks = lines.split(|it| it.text.is_empty()).filter(|it| !it.is_empty());
    if blocks.clone().all(|it| it.len() == 1) {
        // Double spacing, as a wrong conversion of line ends leaves it.
        return vec![blocks.flatten().cloned().collect()];
    }
    let mut joined: Vec<Vec<Line>> = Vec::new();
    for block in blocks {
        match joined.last_mut().filter(|it| goes_on(&it[it.len() - 1], &block[0])) {
            Some(above) => above.extend_from_slice(block),
            None => joined.push(block.to_vec()),
        }
    }
    joined
}

/// Whether the empty line between these two is a slip in one picture, and no gap between two.
fn goes_on(above: &Line, below: &Line) -> bool {
    let first = |line: &Line| line.text.iter().copied().find(|it| !it.is_whitespace());
    let is_border = |line: &Line| {
        let cells = || line.text.iter().filter(|it| !",;\t ".contains(**it));
        let gaps = line.text.windows(2).filter(|it| it == &[' '; 2]).count();
        let walls = cells().filter(|&&it| Some(it) == first(line) || has(it, HORIZONTAL)).count();
        4 * walls > 3 * (cells().count() + gaps)
    };
    let is_edge = |line: &Line| first(line).is_some_and(|it| has(it, VERTICAL));
    above.text.len() == below.text.len()
        && (first(above) == first(below) || is_edge(above) || is_edge(below))
        && !(is_border(above) && is_border(below))
}

/// Backticks, or up to four tildes. More of those could be a wall.
fn is_fence(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with("```") || (line.starts_with("~~~") && line.matches('~').count() < 5)
}

/// The first line of words above line `top`.
pub fn title(text: &str, top: usize) -> Option<&str> {
    let is_words = |it: &&str| {
        it.chars().filter(|it| it.is_alphabetic()).count() > 1
            && !it.contains(['=', '[', '{'])
            && it.matches([',', ';', '\t']).count() < 4
    };
    let lines = text.lines().take(top).filter(|it| !is_fence(it));
    lines.map(|it| it.trim_matches(['#', '*', '"', ',', ';', ' ', '\t'])).find(is_words)
}

/// What lies between each opening mark and its closing one, with no other pair inside: the rows of
/// an array in a program's source or output.
pub fn enclosed(block: &[Line], opening: &str, closing: &str) -> Vec<Line> {
    let (mut rows, mut row) = (Vec::new(), None);
    for line in block {
        for (column, &character) in line.text.iter().enumerate() {
            if closing.contains(character) && row.is_some() {
                rows.extend(row.take());
            } else if opening.contains(character) {
                row = Some(Line { number: line.number, offset: column + 1, text: Vec::new() });
            } else if let Some(row) = &mut row {
                row.text.push(character);
            }
        }
    }
    rows
}

/// Two rows for each line of a picture in half blocks.
pub fn halves(block: &[Line]) -> Vec<Line> {
    let half = |line: &Line, (filled, empty): (char, char)| {
        let cell = |&it: &char| {
            if it == filled {
                '█'
            } else if it == empty {
                ' '
            } else {
                it
            }
        };
        Line { text: line.text.iter().map(cell).collect(), ..*line }
    };
    let has_halves = block.iter().any(|it| it.text.contains(&'▀') || it.text.contains(&'▄'));
    let lines = block.iter().filter(|_| has_halves);
    lines.flat_map(|line| [('▀', '▄'), ('▄', '▀')].map(|it| half(line, it))).collect()
}
