//! Terminals that misreport, misunderstand or get written over.

use portable_pty::CommandBuilder;

use crate::support::process::Lan;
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
