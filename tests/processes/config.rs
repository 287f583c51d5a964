//! The config file, as editors really save it.

use std::fs;
use std::process::{Command, Stdio};

use crate::support::process::{Lan, game, scratch_file};

const CONFIG: &str = "# Mine\nname = \"Zoë\"\n\n[keys]\nfire = \"f\"\n";

/// The player's name in a headless game, or else the error.
fn name_with(command: &mut Command) -> Result<String, String> {
    let state =
        fs::File::open(scratch_file(&format!("{:?}", std::thread::current().id()), "state\n"))
            .unwrap();
    let output = command
        .args(Lan::new().flags())
        .arg("--headless")
        .stdin(Stdio::from(state))
        .output()
        .unwrap();
    if output.status.code() == Some(2) {
        return Err(String::from_utf8(output.stderr).unwrap());
    }
    let lines =
        serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    let state = lines.map(Result::unwrap).find(|line| line["event"] == "state").unwrap();
    Ok(state["players"][0]["name"].as_str().unwrap().to_owned())
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

#[test]
fn a_bom_crlf_and_utf16_read_like_the_clean_file() {
    let windows = format!("\u{feff}{}", CONFIG.replace('\n', "\r\n"));
    for bytes in [
        CONFIG.into(),
        windows.clone().into(),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        utf16(CONFIG, u16::to_le_bytes),
    ] {
        assert_eq!(
            name_with(game().args(["--config", &scratch_file("saved.toml", bytes)])),
            Ok("Zoë".into())
        );
    }
}

#[test]
fn a_legacy_code_page_and_a_mistake_are_refused_with_their_file_and_line() {
    for (bytes, cause) in
        [(&b"\nname = 'Zo\xeb'"[..], "UTF-8"), (b"\r\ntheme = 'neon'", "stone, lines")]
    {
        let path = scratch_file("wrong.toml", bytes);
        let error = name_with(game().args(["--config", &path])).unwrap_err();
        assert!([&path, "line 2", cause].iter().all(|it| error.contains(it)), "{error}");
    }
}

#[test]
#[cfg(unix)]
fn the_file_in_the_usual_place_is_read_and_a_flag_wins() {
    let home = scratch_file("home", "") + ".d";
    let at_home = || {
        let mut command = game();
        command.env("XDG_CONFIG_HOME", &home);
        command
    };
    let path =
        String::from_utf8(at_home().args(["config", "--path"]).output().unwrap().stdout).unwrap();
    assert_eq!(path.trim(), format!("{home}/mazewar/config.toml"));
    fs::create_dir_all(format!("{home}/mazewar")).unwrap();
    let printed = String::from_utf8(at_home().arg("config").output().unwrap().stdout).unwrap();
    fs::write(path.trim(), printed.replace("#name = \"Alice\"", "name = \"Zoë\"")).unwrap();
    assert_eq!(name_with(&mut at_home()), Ok("Zoë".into()));
    assert_eq!(name_with(at_home().args(["--name", "Flag"])), Ok("Flag".into()));
}

#[test]
#[cfg(unix)]
fn a_home_that_cannot_be_read_gives_the_defaults_but_a_named_file_must_be_there() {
    // Permissions would not stop root. A link to itself stops everybody.
    let home = scratch_file("closed-home", "") + ".d";
    let _ = std::os::unix::fs::symlink(&home, &home);
    let mut command = game();
    command.env_remove("XDG_CONFIG_HOME").env_remove("XDG_STATE_HOME");
    assert_eq!(name_with(command.envs([("HOME", &*home), ("USER", "ann")])), Ok("ann".into()));
    assert!(name_with(game().args(["--config", &format!("{home}/config.toml")])).is_err());
}
