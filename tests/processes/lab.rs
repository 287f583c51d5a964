//! `mazewar lab` into a pipe, and the diagrams in the docs that come from it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

/// It stands above each diagram in the docs, and is followed by the scene's name.
const MARK: &str = "<!-- from: mazewar lab ";

fn lab(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_mazewar")).arg("lab").args(arguments).output().unwrap()
}

#[test]
fn it_lists_the_scenes_and_names_them_for_a_wrong_one() {
    let list = String::from_utf8(lab(&[]).stdout).unwrap();
    assert!(list.lines().all(|line| line.len() <= 80), "{list}");
    let refusal = lab(&["tga"]);
    assert_eq!(refusal.status.code(), Some(2));
    let hint = String::from_utf8(refusal.stderr).unwrap();
    let help = String::from_utf8(lab(&["--help"]).stdout).unwrap();
    for scene in ["join", "tag", "lag", "sleep", "split", "mapan"] {
        assert!(list.contains(&format!("mazewar lab {scene}")), "{list}");
        assert!(hint.contains(scene) && help.contains(scene), "{hint}\n{help}");
    }
}

#[test]
fn each_sequence_diagram_in_the_docs_is_a_part_of_what_its_scene_prints() {
    let mut diagrams = 0;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/internals")).unwrap()
    {
        let path = entry.unwrap().path();
        let page = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        for marked in page.split(MARK).skip(1) {
            let (scene, rest) = marked.split_once(" -->\n```\n").unwrap();
            let (diagram, _) = rest.split_once("```").unwrap();
            let printed = String::from_utf8(lab(&[scene]).stdout).unwrap();
            assert!(printed.contains(diagram), "{} should quote:\n{printed}", path.display());
            diagrams += 1;
        }
    }
    assert_eq!(diagrams, 6);
}
