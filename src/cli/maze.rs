//! `mazewar maze`, and finding the maze that `--maze` names.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

use super::tools::MazeTool;
use super::{Args, Failure, one_line, print};
use crate::game::{Import, Maze, MazeError};
use crate::terminal::local;
use crate::util::problem::Problem;
use crate::util::text_file::{self, TextError};

pub fn run(tool: &MazeTool) -> Result<(), Failure> {
    match tool {
        MazeTool::List => print(&Maze::catalogue().map(list_entry).collect::<String>()),
        MazeTool::Show { choice } => show(&load(choice)?),
        MazeTool::Check { file } => {
            let Import { maze, notes } = import(file)?;
            let notes: String = notes.iter().map(|it| format!("  {}\n", one_line(it))).collect();
            print(&format!("ok: {}\n{notes}", describe(&maze)))
        }
        &MazeTool::Generate { size: (width, height), seed } => {
            let seed = seed.unwrap_or_else(|| rand::random::<u32>().into());
            let maze = Maze::generate(width, height, seed);
            show(&maze.map_err(|flaw| Failure::usage(flaw.problem()))?)
        }
    }
}

/// The built-in maze of that name, or else the file. `./arena` is a file.
pub fn load(choice: &Path) -> Result<Maze, Failure> {
    import(choice).map(|it| it.maze)
}

fn import(choice: &Path) -> Result<Import, Failure> {
    if let Some(maze) = choice.to_str().and_then(Maze::built_in) {
        return Ok(Import { maze, notes: Vec::new() });
    }
    let name = choice.file_stem().unwrap_or_default().to_string_lossy();
    let import = match text_file::read_bytes(choice) {
        Ok(bytes) => Import::read(&bytes, &name).map_err(|MazeError(problem)| problem),
        Err(error) if error.is_absence() => {
            let names: Vec<&str> = Maze::catalogue().map(|(name, _)| name).collect();
            let hint = format!("the built-in mazes are {}", names.join(", "));
            Err(Problem::new("there is no such file").hint(hint))
        }
        Err(error @ TextError::Image(_)) => {
            Err(error.problem().hint("draw the maze as text, with # for wall and . for floor"))
        }
        Err(error) => Err(error.problem()),
    };
    let what = format!("cannot read the maze {}", choice.display());
    import.map_err(|problem| Failure::usage(problem.context(what)))
}

/// The maze of players whose side channel is not heard. Only the flag counts, not the config.
pub fn assumed(args: &Args) -> Result<Option<Arc<Maze>>, Failure> {
    Ok(args.preferences.maze.as_deref().map(load).transpose()?.map(Arc::new))
}

fn list_entry((name, character): (&str, &str)) -> String {
    let maze = Maze::built_in(name).expect("the catalogue named it");
    format!("{name:8} {:2} x {:<2}  {character}\n", maze.width(), maze.height())
}

fn describe(maze: &Maze) -> String {
    let floor = maze.floor().count();
    format!("{}, {} x {}, {floor} floor cells", maze.name(), maze.width(), maze.height())
}

fn show(maze: &Maze) -> Result<(), Failure> {
    let rows = maze.rows().join("\n") + "\n";
    if !io::stdout().is_terminal() {
        return print(&rows);
    }
    // Two characters make a square cell, where there is room.
    let columns = local::size().width;
    let side = if 2 * maze.width() <= columns { 2 } else { 1 };
    let [wall, floor] =
        [if local::capabilities().is_unicode { "█" } else { "#" }, " "].map(|it| it.repeat(side));
    print(&format!("{}\n{}", describe(maze), rows.replace('#', &wall).replace('.', &floor)))
}
