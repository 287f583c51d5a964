//! Tests that one maze reads the same from many forms, and that doubtful pictures are refused.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Import;
use crate::game::{Cell, Maze};

/// The maze of most tests, in our own format.
const OWN: &str = "#######\n#.....#\n#.###.#\n#...#.#\n#######";

fn read(text: impl AsRef<[u8]>) -> Import {
    let text = text.as_ref();
    Import::read(text, "file")
        .unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(text)))
}

/// The message of the error with which `text` is refused.
fn refusal(text: &str) -> String {
    Import::read(text.as_bytes(), "").map(|import| import.notes).expect_err(text).to_string()
}

/// Draws `maze` as a grid. Each row has `before` at its start, `between` between its cells, and
/// `after` at its end.
fn grid(maze: &Maze, [wall, floor]: [&str; 2], [before, between, after]: [&str; 3]) -> String {
    let row = |row: &[bool]| {
        let cells: Vec<&str> = row.iter().map(|&open| if open { floor } else { wall }).collect();
        format!("{before}{}{after}", cells.join(between))
    };
    maze.cells().chunks(maze.width().into()).map(row).collect()
}

/// Draws `maze` with thin walls, and with rooms of `width` x `height` characters. If there is no
/// mark for a `post`, the picture is in box-drawing characters.
fn lattice(maze: &Maze, post: Option<char>, width: usize, height: usize) -> String {
    let is_wall =
        |x: u16, y: u16| x < maze.width() && y < maze.height() && !maze.is_open(Cell::new(x, y));
    let joint = |x: u16, y: u16| {
        let arms = [(x, y.wrapping_sub(1)), (x, y + 1), (x.wrapping_sub(1), y), (x + 1, y)];
        let index = arms.iter().rev().fold(0, |all, &(x, y)| 2 * all + usize::from(is_wall(x, y)));
        "·╵╷│╴┘┐┤╶└┌├─┴┬┼".chars().nth(index).unwrap()
    };
    let (flat, upright) = if post.is_some() { ("-", "|") } else { ("─", "│") };
    let cell = |x: u16, y: u16| match (x % 2, y % 2, is_wall(x, y)) {
        (0, 0, _) => post.unwrap_or_else(|| joint(x, y)).to_string(),
        (0, _, is_wall) => if is_wall { upright } else { " " }.to_owned(),
        (_, _, is_wall) => if is_wall { flat } else { " " }.repeat(width),
    };
    let line = |y: u16| (0..maze.width()).map(|x| cell(x, y)).collect::<String>() + "\n";
    (0..maze.height()).map(|y| line(y).repeat(if y % 2 == 0 { 1 } else { height })).collect()
}

#[test]
fn each_form_is_the_same_maze() {
    for text in [
        "#######\n#S    #\n# ### #\n#   #E#\n#######",
        "+--+--+--+\n|        |\n+  +--+  +\n|     |  |\n+--+--+--+",
        "1 1 1 1 1 1 1\n1 0 0 0 0 0 1\n1 0 1 1 1 0 1\n1 0 0 0 1 0 1\n1 1 1 1 1 1 1",
        // Lattices, with doors and marks.
        " v\n.  .--.--.\n| *  *  *|\n:  :--:  :\n|     | *  <- exit\n'--'--'--'",
        "o-o-o-o\n S    |\no o-o o\n|   |\no-o-o-o",
        "+--------+\n|        |\n|  ---+  |\n|     |  |\n+-----+--+",
        " _____\n|  _  |\n|___|_|",
        "_  _______\n|   __   |\n|__ __|__|",
        "╔═════╗\n║ ══╗ ║\n╚═══╩═╝",
        "┌──┐\n│╶┐│\n└─┴┘",
        // Grids, with doors and marks.
        "# #####\n#     #\n# ### #\n#   #\n#######",
        "XSXXXXX\nX*****X\nX XXX*X\nX   X*E\nXXXXXXX",
        "7 5\n0000000\n0211110\n0100010\n0111030\n0000000\n1 1 5 3",
        "# # # # # # #\n#           #\n#   # # #   #\n#       #   #\n# # # # # # #",
        "██  ██████████\n██          ██\n██  ██████  ██\n██      ██\n██████████████",
        "█▀▀▀▀▀█\n█ ▀▀█ █\n▀▀▀▀▀▀▀",
        ",0,1,2,3,4,5,6\n0,1,1,1,1,1,1,1\n1,1,0,0,0,0,0,1\n2,1,0,1,1,1,0,1\n3,1,0,0,0,1,0,1\n4,1,1,1,1,1,1,1",
        ";;;;;;;;\n;x;x;x;x;x;x;x;\n;x;;;;;;x;\n;x;;x;x;x;;x;\n;x;;;;x;;;\n;x;x;x;x;x;x;x;",
        "maze = ['#######', '#     #', '# ### #', '#   # #', '#######']",
        "#######\r\r\n#.....#\r\r\n#.###.#\r\r\n#...#.#\r\r\n#######",
        "1,1,1,1,1,1,1\n1,0,0,0,0,0,1\n1,0,1,1,1,0,1\n  \n1,0,0,0,1,0,1\n1,1,1,1,1,1,1",
        "+--+--+--+\n|        |\n\n+  +--+  +\n|     |  |\n+--+--+--+",
        // Lines beside the picture that are drawn in its symbols, and are no rows.
        "# seed 7\n#\n#######\n#.....#\n#.###.#\n#...#.#\n#######",
        "############\nDen\n############\n#######\n#.....#\n#.###.#\n#...#.#\n#######",
        "10\n10\n\n1 1 1 1 1 1 1\n1 0 0 0 0 0 1\n1 0 1 1 1 0 1\n1 0 0 0 1 0 1\n1 1 1 1 1 1 1\n0 1 1 0",
        "| Maze 1 |\n+--+--+--+\n|        |\n+  +--+  +\n|     |  |\n+--+--+--+",
        "type octile\nheight 5\nwidth 7\nmap\n1111111\n1000001\n1011101\n1000101\n1111111",
        "type octile\nheight 5\nwidth 7\nmap\n@@@@@@@\n@.....@\n@.@@@.@\n@...@.@\n@@@@@@@\n\nBy Alice",
        // A frame round the title, and the solution below.
        "*******\n* Den *\n*******\n\n #######\n #     #\n # ### #\n #   # #\n #######\n\n #######\n #.....#\n # ###.#\n #   #.#\n #######",
    ] {
        assert_eq!(read(text).maze.rows().join("\n"), OWN, "{text}");
    }
}

/// Release 0.2 read all of these, and a player's file must stay the same maze.
#[test]
fn any_symbol_may_be_wall_and_an_ornament_beside_the_picture_is_no_row() {
    let maze = Maze::generate(11, 7, 1).unwrap();
    for symbols @ [wall, _] in
        [[".", "X"], [".", "#"], [".", " "], ["*", " "], ["*", "."], ["@", " "]]
    {
        let picture = grid(&maze, symbols, ["", "", "\n"]);
        assert_eq!(read(&picture).maze.rows(), maze.rows(), "{picture}");
        for ornament in ["* * *", "   * * *", "* *", "*  *  *", "  *   *   *", "* * *\n* * *"]
            .map(|line| line.replace('*', wall))
        {
            for text in [
                format!("{picture}{ornament}\n"),
                format!("{picture}\n{ornament}\n"),
                format!("{ornament}\n{picture}"),
                format!("{ornament}\n\n{picture}"),
            ] {
                assert_eq!(read(&text).maze.rows(), maze.rows(), "{text}");
            }
        }
    }
}

#[test]
fn a_rule_or_an_ornament_does_not_turn_a_grid_into_an_outline() {
    let doubled = grid(&read(OWN).maze, ["**", ".."], ["", "", "\n"]);
    for text in [
        format!("{doubled}** **"),
        format!("{doubled}***"),
        format!("* * *\n{doubled}"),
        format!("X X X X\n{}", OWN.replace('#', "X").replace('.', " ")),
    ] {
        assert_eq!(read(&text).maze.rows().join("\n"), OWN, "{text}");
    }
}

#[test]
fn a_picture_in_markdown_is_named_by_its_heading() {
    let text =
        format!("# The Den\n\n| a | b |\n|---|---|\n\nTry it:\n```text\n{OWN}\n```\nHave fun!\n");
    let Import { maze, notes } = read(text);
    assert_eq!((maze.name(), maze.rows().join("\n").as_str()), ("The Den", OWN));
    assert_eq!(notes, ["read lines 8 to 12 as a grid with '#' for wall and '.' for floor"]);
}

#[test]
fn the_notes_say_what_was_changed_and_where() {
    let Import { maze, notes } = read("Den\n#S#######\n#     # #\n# ### ###\n#   #\n#########");
    assert_eq!(maze.rows()[1..4], ["#.....###", "#.###.###", "#...#...#"]);
    assert_eq!(
        notes,
        [
            "read lines 2 to 6 as a grid with '#' for wall and a blank, 'S' for floor",
            "closed 2 doors in the border, the first at line 2, column 2",
            "filled 1 cell that cannot be reached, at line 3, column 8",
        ]
    );
}

#[test]
fn a_file_in_our_own_format_is_read_as_it_is() {
    let wide = grid(&read(OWN).maze, ["██", "  "], ["", "", "\n"]);
    let Import { maze, notes } = read(&wide);
    assert_eq!((maze.width(), notes.len()), (14, 0));
    assert_eq!(read([b"Caf\xe9\n", OWN.as_bytes()].concat()).maze.name(), "Café");
}

#[test]
fn old_code_pages_and_titles_with_bad_bytes() {
    let blocks = OWN.replace('#', "█").into_bytes();
    let dos_blocks: Vec<u8> =
        OWN.bytes().map(|byte| if byte == b'#' { 0xdb } else { byte }).collect();
    let dos_lines = b"\xda\xc4\xc4\xc4\xc4\xc4\xbf\r\n\xb3 \xc4\xc4\xbf \xb3\r\n\xc0\xc4\xc4\xc4\xc1\xc4\xd9\r\n\x1a";
    let utf16: Vec<u8> =
        format!("Den\n{OWN}\n\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (parts, name, note) in [
        ([&b"Caf\x82\r\n"[..], &dos_blocks], "Café", "code page 437"),
        ([b"", dos_lines], "file", "code page 437"),
        ([b"De\xffn\n", &blocks], "Den", "line 1 is neither UTF-8 nor UTF-16"),
        ([b"\x96\xc0\x98\x48\n", &blocks], "file", "line 1 is neither"),
        ([&utf16, b"\n"], "Den", "line 8 is neither"),
    ] {
        let Import { maze, notes } = read(parts.concat());
        assert_eq!((maze.name(), maze.rows().join("\n").as_str()), (name, OWN));
        assert!(notes[0].contains(note), "{notes:?}");
    }
    let error = Import::read(&[&blocks[..23], b"\xff", &blocks[24..]].concat(), "").unwrap_err();
    assert!(error.to_string().contains("line 2 is neither UTF-8 nor UTF-16"), "{error}");
}

#[test]
fn what_is_ambiguous_or_too_large_is_refused_with_its_cause_and_place() {
    let border = "+--".repeat(40) + "+\n";
    for (text, expected) in [
        (
            "0 1 0 0 1\n0 1 1 0 0\n1 0 0 1 0\n0 0 1 1 0\n1 0 0 0 1".to_owned(),
            "line 1, column 1: no border says",
        ),
        (OWN.replace("#.###.#", "#.#?#.#"), "line 3, column 4: stray character '?'"),
        (OWN.replace("#.###.#", "#.###."), "line 3, column 7: ragged row"),
        (OWN.replace("#.###.#", "#.###.##"), "line 3, column 8: ragged row"),
        (
            OWN.replace("#.....#", "#..#..#").replace("#...#.#", "#.###.#"),
            "line 2, column 2: this part is sealed off",
        ),
        (
            "#XX#####\n#......#\nX.####.#\n#......#\n########".to_owned(),
            "line 1, column 2: 'X' is in the border too",
        ),
        (format!("{OWN}\n#.....#\n#.....#"), "line 7, column 2: 5 cells of the border are open"),
        (
            format!("{OWN}\n\n{}", OWN.replace("#.###.#", "#.#.#.#")),
            "line 7, column 1: a second picture",
        ),
        (
            "+--+--+\n|     |\n+- +  +\n|     |\n+--+--+".to_owned(),
            "line 3, column 2: this wall is drawn only in part",
        ),
        (
            "+--+--+\n|  |   |\n+  +  +\n|     |\n+--+--+".to_owned(),
            "line 1, column 1: the walls of this picture do not line up",
        ),
        (format!("Big\n{border}|\n{border}|\n{border}"), "line 2, column 1: the maze is 81 x 5"),
        ("Dear Bob,\nhello.".to_owned(), "there is no picture"),
    ] {
        let error = refusal(&text);
        assert!(error.starts_with(expected), "{error}\n{text}");
    }
}

const MOVING_AI: &str =
    "type octile\nheight 5\nwidth 7\nmap\n.......\n.@@@.@.\n.....@.\n.@.....\n.......\n";
const SOKOBAN: &str = "  ########\n###      #\n#  $ ##  #\n# @   .  #\n##  ######\n #  #\n ####\n";

#[test]
fn a_moving_ai_map_gets_a_border_if_it_has_none() {
    let Import { maze, notes } = read(MOVING_AI);
    assert_eq!((maze.name(), maze.width(), maze.height()), ("file", 9, 7));
    assert_eq!((maze.floor().count(), maze.rows()[2].as_str()), (29, "#.###.#.#"));
    assert_eq!(notes, ["read lines 5 to 9 as a Moving AI map, and added a border"]);

    let walled = "type octile\nwidth 7\nheight 5\nmap\n@@OOTTT\n@..G..T\n@.WWWST\n@...T.T\n@@@@@@T";
    assert_eq!(read(walled).maze.rows().join("\n"), OWN);
}

#[test]
fn a_moving_ai_map_must_be_what_its_header_says() {
    let wide =
        format!("type octile\nheight 9\nwidth 64\nmap\n{}", (".".repeat(64) + "\n").repeat(9));
    for (text, expected) in [
        (MOVING_AI.replace("height 5", "height 4"), "line 2, column 1: the map has 5 rows, not 4"),
        (MOVING_AI.replace("height 5", "height 6"), "line 2, column 1: the map has 5 rows, not 6"),
        (MOVING_AI.replace(".@.....", ".@...."), "line 8, column 7: ragged row"),
        (MOVING_AI.replace(".@.....", ".%....."), "line 8, column 2: stray character '%'"),
        (MOVING_AI.repeat(2), "line 13, column 1: a second picture"),
        (wide.replace("64", "65").replace(".\n", "..\n"), "line 5, column 1: the maze is 65 x 9"),
        (wide, "line 5, column 1: with a border added: the maze is 66 x 11"),
    ] {
        assert!(refusal(&text).starts_with(expected), "{}", refusal(&text));
    }
}

#[test]
fn what_lies_outside_an_outline_is_wall() {
    let rows = "########## ###......# #....##..# #........# ##..###### ##..###### ##########";
    for text in [
        SOKOBAN.to_owned(),
        format!("; 12\n{SOKOBAN}Title: Twelve\n"),
        SOKOBAN.replace("  ########", "   ######").replace(" ####\n", "  ##\n"),
        SOKOBAN.replace(['$', '@', '.'], " "),
        SOKOBAN.replace('#', "X"),
        SOKOBAN.replace(' ', "-"),
        format!("############\nLevel one\n{SOKOBAN}"),
    ] {
        assert_eq!(read(&text).maze.rows().join(" "), rows, "{text}");
    }
}

#[test]
fn a_sokoban_level_may_have_marks_outside_and_rooms_that_are_filled() {
    let Import { maze, notes } = read("########\n#@$  # #\n# .  ###\n#    #\n ##### #*");
    assert_eq!((maze.floor().count(), &notes[1][..13]), (12, "filled 1 cell"));
    let two = format!("; 1\n{SOKOBAN}; 2\n{SOKOBAN}");
    assert!(refusal(&two).starts_with("line 10, column 1: a second picture"));
    let pairs =
        "##########\n##@ $ .  #\n##      ##\n##      ##\n##########".replace(".  #", ". ##");
    assert_eq!(read(pairs).maze.width(), 10, "its cells are not doubled");
}

#[test]
fn a_guess_that_loses_rows_or_most_of_the_floor_is_refused() {
    let headless = MOVING_AI.split_once("map\n").unwrap().1;
    for (text, expected) in [
        (SOKOBAN.replace(" ####\n", ""), "line 6, column 1: this row would be left out"),
        (format!("{OWN}\n #..#"), "line 6, column 1: this row would be left out"),
        (format!("#.#.#\n{OWN}"), "line 1, column 1: this row would be left out"),
        (
            "+--+--+--+\n|        |\n+  +  +  +\n|        |\n+--+  +--+\n|     |  |".to_owned(),
            "line 6, column 1: this row would be left out",
        ),
        (
            "#######\n#     #\n# ### #\n#   # #\n##### #\n\n  #   #  #\n  ########".to_owned(),
            "line 7, column 1: this row would be left out",
        ),
        (
            format!("ooooooo\n{}", OWN.replace('.', "o")),
            "line 1, column 1: this row would be left out",
        ),
        (
            "0000000\n0111110\n0000010\n1101110\n0000000".to_owned(),
            "line 4, column 2: this part is open only to the outside",
        ),
        (headless.to_owned(), "line 2, column 6: this part is sealed off"),
        (
            headless.replace('.', "0").replace('@', "1"),
            "line 2, column 6: this part is sealed off, and 3 of the 6 floor cells",
        ),
        (SOKOBAN.replace(['$', '@', '.'], " ") + "#S  E#", "line "),
        // A slip of the pen is no outline.
        (OWN.replace("#.###.#", "#..###.#"), "line 3, column 8: ragged row"),
    ] {
        assert!(refusal(&text).starts_with(expected), "{}\n{text}", refusal(&text));
    }
}

/// Draws a part of `maze` as a Sokoban level, and counts the level's floor cells. The part is the
/// largest connected piece of floor within `rectangles`, with a wall round it.
fn outlined(maze: &Maze, rectangles: &[(u16, u16, u16, u16)]) -> (String, usize) {
    let mut part = maze.clone();
    for cell in maze.floor() {
        let holds = |&(x, y, width, height): &(u16, u16, u16, u16)| {
            (x..x + width).contains(&cell.x) && (y..y + height).contains(&cell.y)
        };
        part.open[maze.index(cell)] = rectangles.iter().any(holds);
    }
    let (start, _) = part.rooms().into_iter().max_by_key(|&(_, size)| size).unwrap();
    let floor: Vec<Cell> = part.spread(start).map(|(cell, _)| cell).collect();

    let touches_floor = |cell: Cell| {
        floor.iter().any(|open| open.x.abs_diff(cell.x).max(open.y.abs_diff(cell.y)) == 1)
    };
    let symbol = |cell: Cell| match floor.iter().position(|&open| open == cell) {
        // The first three floor cells hold the player, a box and a goal.
        Some(nth) => "@$.".chars().nth(nth).unwrap_or(' '),
        None if touches_floor(cell) => '#',
        None => ' ',
    };
    let line = |y| (0..maze.width()).map(|x| symbol(Cell::new(x, y))).collect::<String>() + "\n";
    let text = (0..maze.height()).map(line).filter(|line| line.contains('#')).collect();
    (text, floor.len())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn an_outline_is_read_whole(
        seed in any::<u64>(),
        rectangles in prop::collection::vec((0..10_u16, 0..10_u16, 5..12_u16, 5..12_u16), 1..5),
    ) {
        let (text, floor) = outlined(&Maze::generate(21, 21, seed).unwrap(), &rectangles);
        for text in [text.replace(['@', '$', '.'], " "), text] {
            match Import::read(text.as_bytes(), "") {
                Ok(Import { maze, .. }) => prop_assert_eq!(
                    (maze.floor().count(), maze.rows().len()), (floor, text.lines().count()), "{}", text
                ),
                Err(error) => prop_assert!(
                    !text.contains('@') || error.to_string().contains("the maze is"), "{}\n{}", error, text
                ),
            }
        }
    }

    /// Whatever is cut from a picture, the rest is refused, or read with every row and most of its
    /// floor.
    #[test]
    fn no_guess_drops_a_row_or_fills_most_of_the_floor(
        (across, down, seed) in (4..9_usize, 4..9_usize, any::<u64>()),
        [wall, floor] in prop::sample::select(vec![["#", "."], ["@", "."], ["#", " "], ["1", "0"]]),
        (top, bottom, sides) in (0..3_usize, 0..3_usize, 0..2_usize),
        (solid, stub, gap) in (0..24_usize, prop::option::of(3..7_usize), 1..40_usize),
    ) {
        // Digits with no border left may well be another maze, with 0 for wall.
        prop_assume!(wall != "1" || top * bottom * sides == 0);
        let maze = Maze::generate(2 * across + 1, 2 * down + 1, seed).unwrap();
        let whole = grid(&maze, [wall, floor], ["", "", "\n"]);
        let mut rows: Vec<String> =
            whole.lines().map(|row| row[sides..row.len() - sides].to_owned()).collect();
        // A row that looks like a border invites the guess that the picture ends there.
        if let Some(row) = rows.get_mut(solid) {
            *row = wall.repeat(row.len()).replacen(&wall.repeat(2), &format!("{wall}{floor}"), 1);
        }
        for row in rows.iter_mut().skip(solid + 1) {
            row.truncate(stub.unwrap_or(usize::MAX));
        }
        let mut rows = rows[top..rows.len() - bottom].to_vec();
        let height = rows.len();
        let cells: usize = rows.iter().map(|row| row.trim().matches(floor).count()).sum();
        if gap < height {
            rows.insert(gap, String::new());
        }
        let text = rows.join("\n");
        if let Ok(Import { maze, notes }) = Import::read(text.as_bytes(), "") {
            // The first note, if there is one, gives the first and last line that were read.
            let span: Vec<usize> = match notes.first() {
                Some(note) => note.split(' ').filter_map(|word| word.parse().ok()).collect(),
                None => Vec::new(),
            };
            // A row of nothing but wall may be a rule, so only rows with both symbols must be read.
            let mut with_floor =
                (1..).zip(&rows).filter(|(_, row)| row.trim().contains(floor) && row.contains(wall));
            let has_all =
                span.is_empty() || with_floor.all(|(line, _)| (span[0]..=span[1]).contains(&line));
            let is_whole = has_all && 2 * maze.floor().count() > cells;
            prop_assert!(is_whole, "{:?}\n{}", notes, text);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    #[ignore = "slow"]
    fn a_generated_maze_reads_back_the_same_from_each_form(
        (across, down, seed) in (4..32_usize, 4..32_usize, any::<u64>()),
        (width, height, indent) in (1..5_usize, 1..3_usize, 0..4_usize),
        post in prop::sample::select(vec!['+', 'o', '*', '.', '#']),
    ) {
        let maze = Maze::generate(2 * across + 1, 2 * down + 1, seed).unwrap();
        for picture in [
            lattice(&maze, Some(post), width, height),
            lattice(&maze, None, width, height),
            lattice(&maze, None, width - 1, 0),
            grid(&maze, ["#", " "], ["", "", "\n"]),
            grid(&maze, ["0", "1"], ["", "", "\n"]),
            grid(&maze, ["⬛", "⬜\u{fe0f}"], ["", "", "\n"]),
            grid(&maze, ["@@", "  "], ["", "", "\n"]),
            grid(&maze, ["1", "0"], ["", " ", "\n"]),
            grid(&maze, ["1.000e+00", "0.000e+00"], ["", " ", "\n"]),
            grid(&maze, ["\"W\"", ""], ["", ",", "\r\n"]),
            grid(&maze, ["TRUE", "FALSE"], ["", "\t", "\n"]),
            format!("[{}]", grid(&maze, ["1", "0"], ["[", ", ", "],"])),
            format!("int m[][9] = {{\n{}}};", grid(&maze, ["1", "0"], ["\t{", ",", "},\n"])),
            format!("[\n{}]", grid(&maze, ["true", "false"], ["[\n", ",\n", "\n],\n"])),
        ] {
            let indented: String =
                picture.lines().map(|line| format!("{:indent$}{line}\n", "")).collect();
            for text in [format!("Den\n{indented}"), format!("# Den\n\n```\n{indented}```\nThe end.")] {
                let found = read(&text).maze;
                prop_assert_eq!((found.name(), found.rows()), ("Den", maze.rows()), "{}", text);
            }
        }
    }
}
