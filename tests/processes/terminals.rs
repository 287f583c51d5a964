//! Terminals that misreport, misunderstand or get written over.

use portable_pty::CommandBuilder;

use crate::support::process::{BINARY, Lan, eventually};
use crate::support::pty::{self, Screen};

const ALONE: [&str; 5] = ["--offline", "--bots", "0", "--spawn", "3,6,north"];

fn start_with(variables: &[(&str, &str)]) -> Screen {
    start(pty::game_command(&Lan::new(), &ALONE), variables)
}

fn start(mut command: CommandBuilder, variables: &[(&str, &str)]) -> Screen {
    for (name, value) in variables {
        command.env(name, value);
    }
    let screen = Screen::run(command);
    screen.until_line(&["MAZEWAR"]);
    screen
}

#[test]
fn in_an_ssh_login_no_mode_is_set_that_would_spoil_the_shell() {
    for (variables, is_set) in [
        (&[("SSH_TTY", "/dev/pts/1")][..], false),
        (&[("SSH_TTY", "/dev/pts/1"), ("TMUX", "default")], true),
    ] {
        let screen = start_with(variables);
        assert_eq!(["\x1b[>31u", "\x1b[?1004h"].map(|mode| screen.was_sent(mode)), [is_set; 2]);
    }
}

#[test]
fn ctrl_l_repaints_what_another_program_has_written_over() {
    let lan = Lan::new();
    for arguments in [&ALONE[..], &["watch"], &["ladder"], &["pacman"]] {
        let mut command = pty::command(BINARY);
        command.args(arguments);
        if ["watch", "--offline"].contains(&arguments[0]) {
            command.args(lan.flags());
        }
        let mut screen = Screen::run(command);
        eventually(|| screen.was_sent("\x1b[?2026l").then_some(()).ok_or(screen.contents()));
        screen.terminal().emulator.process(b"\x1b[24;60HBroadcast message");
        assert!(screen.shows(&["Broadcast"]));
        screen.press("\x0c");
        eventually(|| {
            let is_repainted = !screen.shows(&["Broadcast"]) && screen.contents().trim().len() > 80;
            is_repainted.then_some(()).ok_or(screen.contents())
        });
        assert!(screen.was_sent("\x1b[4l"), "the other program may have left insert mode on");
    }
}

#[test]
fn the_data_of_an_image_is_sent_outside_the_synchronized_update() {
    let mut screen = start_with(&[("TERM", "xterm-kitty")]);
    screen.press("\x1b_Gi=31;OK\x1b\\");
    eventually(|| screen.was_sent("a=p,").then_some(()).ok_or("no image".to_owned()));
    let output = String::from_utf8_lossy(&screen.terminal().output).into_owned();
    let updates = output.split("\x1b[?2026h").skip(1);
    let insides = String::from_iter(updates.map(|rest| rest.split("\x1b[?2026l").next().unwrap()));
    assert!(output.contains("m=1;") && !insides.contains("m=1;") && insides.contains("a=p,"));
}

#[test]
fn a_terminal_of_no_size_is_as_large_as_the_variables_say_or_else_80_by_24() {
    for (variables, last_row) in [
        (&[][..], 23),
        (&[("COLUMNS", "60"), ("LINES", "20")], 19),
        (&[("COLUMNS", "0"), ("LINES", "many")], 23),
    ] {
        let mut command = pty::command("sh");
        command.args(["-c", "stty rows 0 cols 0; exec \"$0\" \"$@\"", BINARY]);
        command.args(ALONE);
        let screen = start(command, variables);
        screen.until_line(&["menu"]);
        assert_eq!(
            screen.contents().lines().position(|line| line.contains("menu")),
            Some(last_row)
        );
    }
}

#[test]
fn every_terminal_but_that_of_macos_is_asked_about_its_colours() {
    for (identity, is_asked) in [("\x1b[>1;95;0c", false), ("\x1b[>41;379;0c", true)] {
        let mut screen = start_with(&[("COLORTERM", "")]);
        assert!(screen.was_sent("\x1b[>c"));
        screen.press(&format!("{identity}?"));
        screen.until_line(&["round a corner"]);
        assert_eq!(screen.was_sent("$qm"), is_asked);
    }
}

#[test]
fn a_terminal_whose_blocks_are_two_columns_wide_gets_ascii() {
    for (cursor, is_ascii) in [("\x1b[2;3R", false), ("\x1b[2;4R", true), ("\x1b[2;5R", true)] {
        let mut command = pty::game_command(&Lan::new(), &ALONE);
        command.args(["--name", "José"]);
        let mut screen = start(command, &[]);
        assert!(screen.was_sent("▄●\x1b[6n"));
        screen.press(&format!("{cursor}\rhi"));
        screen.until_line(&["Say: hi"]);
        screen.until_at_rest();
        assert_eq!(screen.contents().is_ascii(), is_ascii, "{}", screen.contents());
    }
}

#[test]
fn a_notch_of_the_mouse_wheel_moves_no_rat() {
    let mut screen = start_with(&[]);
    let column = |screen: &Screen| {
        let contents = screen.contents();
        contents.lines().find_map(|line| line.chars().position(|symbol| symbol == '►'))
    };
    screen.press("z");
    screen.until_at_rest();
    let before = column(&screen).unwrap();
    for keys in ["\x1b[A".repeat(5), "w".to_owned()] {
        screen.press(&keys);
        screen.until_at_rest();
    }
    eventually(|| (column(&screen) != Some(before)).then_some(()).ok_or(screen.contents()));
    assert_eq!(column(&screen), Some(before + 1));
    // Mouse reports would keep text from being selected.
    assert!(screen.was_sent("\x1b[?1007l") && !screen.was_sent("\x1b[?1000h"));
}
