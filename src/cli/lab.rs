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

fn list() -> String {
    let mut text =
        "See the protocol at work: two real nodes on a simulated network.\n\n".to_owned();
    for scene in &SCENES {
        text += &format!("  mazewar lab {:6} {}\n", scene.name, scene.summary);
    }
    text + "\nA scene explains itself, and then hands you the keys. Into a pipe it prints text.\n"
}

fn find(name: &str) -> Result<&'static Scene, Failure> {
    SCENES.iter().find(|scene| scene.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names = Vec::from_iter(SCENES.iter().map(|scene| scene.name));
        let problem = Problem::new(format!("there is no scene called {name:?}"));
        Failure::usage(problem.hint(format!("choose one of {}", names.join(", "))))
    })
}
