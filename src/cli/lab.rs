//! `mazewar lab`: lists the scenes, or plays one on the screen or into a pipe.

use super::settings::Settings;
use super::{Args, Failure, print, show};
use crate::lab::{SCENES, Scene, transcript};
use crate::screens::lab::LabScreen;
use crate::terminal::local;
use crate::util::clock::now;
use crate::util::problem::Problem;

pub async fn run(args: &Args, name: Option<&str>) -> Result<(), Failure> {
    let Some(name) = name else { return print(&list()) };
    let scene = find(name)?;
    if !local::is_present() {
        return print(&transcript(scene, now()).map_err(Failure::runtime)?);
    }
    let Settings { appearance, keymap, .. } = Settings::resolve(args)?;
    let mut screen = LabScreen::new(now(), scene, appearance, keymap);
    show(&mut screen).await.map_err(Failure::io("terminal error"))
}

const INTRODUCTION: &str = "\
See the game's protocol at work, between two players on a simulated network.
A scene explains itself, and then hands you the keys. A pipe gets it as text.
";

const TERMS: &str = "\
A node is one player's copy of the game, and a datagram is one UDP packet.
The protocol is Ratpack, except in the last scene. Strict rules follow its
specification to the letter, as `mazewar --strict` does. The default rules
add our recovery from faults, and a side channel for messages of our own.
";

fn list() -> String {
    let mut scenes = String::new();
    for scene in &SCENES {
        scenes += &format!("  mazewar lab {:6} {}\n", scene.name, scene.summary);
    }
    [INTRODUCTION, &scenes, TERMS].join("\n")
}

fn find(name: &str) -> Result<&'static Scene, Failure> {
    SCENES.iter().find(|scene| scene.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names = Vec::from_iter(SCENES.iter().map(|scene| scene.name));
        let problem = Problem::new(format!("there is no scene called {name:?}"));
        Failure::usage(problem.hint(format!("choose one of {}", names.join(", "))))
    })
}
