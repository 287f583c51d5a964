//! Any file is refused, or gives a maze in our own format. One that is in it already stays as it is.
#![no_main]

use mazewar::Maze;
use mazewar::internals::Import;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let imported = Import::read(file, "fuzz").map(|it| it.maze);
    if let Ok(maze) = &imported {
        assert_eq!(Maze::parse(&maze.rows().join("\n"), maze.name()).as_ref(), Ok(maze));
        assert!(!maze.name().contains(char::is_control));
    }
    let is_plain = |text: &&str| !text.contains(['\r', '\0', '\u{feff}']);
    if let Some(Ok(own)) =
        str::from_utf8(file).ok().filter(is_plain).map(|it| Maze::parse(it, "fuzz"))
    {
        assert_eq!(imported, Ok(own));
    }
});
