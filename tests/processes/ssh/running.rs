//! What a server meets when it is left running.

use super::*;
use crate::support::process::{BINARY, without_config};

/// A shell that runs `script`, and then the game in its place.
fn after(script: &str) -> Command {
    let mut shell = without_config("sh");
    shell.args(["-c", &format!("{script}; exec \"$0\" \"$@\""), BINARY]);
    shell
}

#[test]
fn under_nohup_it_survives_a_hang_up_and_it_says_why_it_stops() {
    let Some(_) = serve(&[]) else { return };
    let mut server = Server::start_by(after("trap '' HUP"), &[]);
    signal(server.child.id(), "HUP");
    guest(&server, "alice", &[]);
    signal(server.child.id(), "TERM");
    assert!(server.child.wait().unwrap().success());
    assert!(server.until_logged(&["The server stops"]).contains("SIGTERM"));
}
