//! Reading a maze from a picture.

use mazewar::Maze;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const CLEAN: &str = "#######\n#.....#\n#.#.#.#\n#.....#\n#######\n";

fn error(text: &str) -> String {
    Maze::parse(text, "test").unwrap_err().to_string()
}

#[test]
fn every_spelling_reads_like_the_clean_picture() {
    let clean = Maze::parse(CLEAN, "test").unwrap();
    assert_eq!(clean.rows().join("\n") + "\n", CLEAN);
    for text in [
        CLEAN.replace('#', "█").replace('.', " "),
        CLEAN.replace('\n', " \t\r\n"),
        format!("\n \n{CLEAN}\n\n"),
        CLEAN.trim_end().to_owned(),
    ] {
        assert_eq!(Maze::parse(&text, "test").as_ref(), Ok(&clean), "{text:?}");
    }
}

#[test]
fn a_title_names_the_maze_whatever_it_is_made_of() {
    for (heading, name) in [
        ("Den", "Den"),
        ("\n  Maze #1\nby Alice\n", "Maze #1"),
        ("# Den", "Den"),
        ("#### A ####", "A"),
        ("\x1b[2JКира", "?[2JКира"),
    ] {
        let maze = Maze::parse(&format!("{heading}\n{CLEAN}"), "test").unwrap();
        assert_eq!((maze.name(), maze.height()), (name, 5));
    }
}

#[test]
fn each_mistake_names_its_line_and_column() {
    for (row, replacement, expected) in [
        (0, "######", "line 3, column 7: ragged row: it has 6 cells, and the others have 7"),
        (2, "#.#.#.##", "line 5, column 8: ragged row"),
        (2, "", "line 5, column 1: ragged row"),
        (0, "### ###", "line 3, column 4: there is a hole in the border"),
        (2, "..#.#.#", "line 5, column 1: there is a hole"),
        (4, "#####.#", "line 7, column 6: there is a hole"),
        (0, "###x###", "line 3, column 4: stray character 'x'"),
        (1, "█.\t...█", "line 4, column 3: stray character '\\t'"),
        (2, "#######", "line 4, column 2: this room is sealed off"),
    ] {
        let mut rows: Vec<&str> = CLEAN.lines().collect();
        rows[row] = replacement;
        let error = error(&format!("Title\n\n{}", rows.join("\n")));
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn the_smaller_room_is_the_sealed_one() {
    let text = "#######\n#...#.#\n#...###\n#.....#\n#######";
    assert!(error(text).starts_with("line 2, column 6: this room is sealed"));
}

#[test]
fn what_is_no_maze_at_all_is_refused_as_such() {
    let room = |width: usize, height: usize| {
        let (wall, row) = ("#".repeat(width) + "\n", format!("#{}#\n", ".".repeat(width - 2)));
        format!("{wall}{}{wall}", row.repeat(height - 2))
    };
    assert!(Maze::parse(&room(5, 5), "").is_ok() && Maze::parse(&room(64, 64), "").is_ok());
    for (text, expected) in [
        (" \n\n".to_owned(), "the file is empty"),
        ("Dear Bob,\nhello.".to_owned(), "there is no picture"),
        (room(4, 5), "the maze is 4 x 5; it must be from 5 x 5 to 64 x 64"),
        (room(9, 65), "the maze is 9 x 65"),
        ("#####\n".repeat(5), "there is no room to walk"),
    ] {
        assert!(error(&text).starts_with(expected), "{}", error(&text));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_picture_is_refused_or_reads_back_the_same(
        edits in prop::collection::vec((0..CLEAN.len(), "[#. \n█xж]{0,2}"), 0..4),
    ) {
        let mut cells: Vec<String> = CLEAN.chars().map(String::from).collect();
        edits.into_iter().for_each(|(index, text)| cells[index] = text);
        if let Ok(maze) = Maze::parse(&cells.concat(), "test") {
            prop_assert_eq!(Maze::parse(&maze.rows().join("\n"), maze.name()), Ok(maze));
        }
    }
}
