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

#[test]
fn an_edit_of_the_authorized_keys_counts_from_the_next_login() {
    let [ann, bob] = ["id_ann", "id_bob"].map(|name| new_key(name, "ed25519"));
    let list = scratch_file("authorized-edited", public(&ann));
    let Some(server) = serve(&["--authorized-keys", &list]) else { return };
    let who_enters = || [&ann, &bob].map(|key| ssh(&server, &["-i", key], &[]).0 == 1);
    let mut playing = guest_with(&server, "ann", &["-i", &ann], &[]);
    playing.until_line(&["MAZEWAR"]);
    assert_eq!(who_enters(), [true, false]);

    std::fs::write(&list, public(&bob)).unwrap();
    assert_eq!(who_enters(), [false, true]);
    std::fs::write(&list, public(&bob) + "nonsense").unwrap();
    assert_eq!(who_enters(), [false, false]);
    server.until_logged(&["Nobody can log in", "line 2 is not a public key"]);
    assert_eq!(server.log().matches("Nobody can log in").count(), 1);
    std::fs::remove_file(&list).unwrap();
    assert_eq!(who_enters(), [false, false]);
    std::fs::write(&list, public(&ann)).unwrap();
    assert_eq!(who_enters(), [true, false]);
    assert!(playing.is_running());
}

#[test]
fn authorized_keys_from_a_pipe_hold_for_every_login() {
    let key = new_key("id_piped", "ed25519");
    let Some(_) = serve(&[]) else { return };
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(public(&key).as_bytes()).unwrap();
    drop(writer);
    let mut command = game();
    command.stdin(reader);
    let server = Server::start_by(command, &["--authorized-keys", "/dev/stdin"]);
    assert_eq!(ssh(&server, &["-i", &key], &[]).0, 1);
}
