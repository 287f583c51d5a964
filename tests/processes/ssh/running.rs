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

/// A shell with mounts of its own, in the test's folder. `None` where that is not allowed.
fn with_mounts(script: &str) -> Option<Command> {
    std::fs::create_dir_all(state_folder()).unwrap();
    let shell = |script: &str| {
        let mut shell = without_config("unshare");
        shell.args(["--map-root-user", "--mount", "sh", "-ec", script, BINARY]);
        shell.current_dir(state_folder());
        shell
    };
    if !shell("mount -t tmpfs none .").output().is_ok_and(|output| output.status.success()) {
        let _ = writeln!(std::io::stderr(), "SKIPPED: a test needs a mount namespace");
        return None;
    }
    Some(shell(&format!("{script}; exec \"$0\" \"$@\"")))
}

#[test]
fn on_a_full_disk_it_starts_and_warns_and_saves_when_there_is_room() {
    let key = new_key("id_full", "ed25519");
    let Some(_) = serve(&[]) else { return };
    // The first disk has no room for bytes, and the second none for another file.
    for limit in ["size=64k", "size=64k,nr_inodes=3"] {
        let fill = "touch disk/a; cat /dev/zero >disk/b 2>/dev/null || true";
        let script = format!("mkdir -p disk; mount -t tmpfs -o {limit} none disk; {fill}");
        let Some(command) = with_mounts(&script) else { return };
        let server = Server::start_by(command, &["--scores", "disk/scores.json"]);
        server.until_logged(&["Cannot save the scores", "No space left"]);
        guest_with(&server, "alice", &["-i", &key], &[]).until_line(&["MAZEWAR"]);
        server.until_logged(&["alice", "left"]);
        // The failed save must be tried again with no further change.
        std::thread::sleep(std::time::Duration::from_millis(1500));

        let disk = format!("/proc/{}/cwd/disk", server.child.id());
        for filler in ["a", "b"] {
            std::fs::remove_file(format!("{disk}/{filler}")).unwrap();
        }
        server.until_logged(&["saved again"]);
        assert!(std::fs::read_to_string(format!("{disk}/scores.json")).unwrap().contains("alice"));
        assert_eq!(server.log().matches("Cannot save").count(), 1);
    }
}

#[test]
fn a_scores_file_that_is_mounted_singly_is_refused_with_advice_and_nothing_is_left() {
    let script =
        "mkdir data; touch host.json data/scores.json; mount --bind host.json data/scores.json";
    let Some(mut command) = with_mounts(script) else { return };
    let flags = ["serve", "--listen", "127.0.0.1:0", "--scores", "data/scores.json"];
    let output = command.args(flags).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("mount the folder"));
    assert_eq!(std::fs::read_dir(state_folder() + "/data").unwrap().count(), 1);
}

#[test]
fn a_proxy_header_of_either_version_is_named_once() {
    for header in
        [&b"PROXY TCP4 192.0.2.1 192.0.2.2 1 2\r\n"[..], b"\r\n\r\n\0\r\nQUIT\n\x20\0\0\0"]
    {
        let Some(server) = serve(&[]) else { return };
        for _ in 0..3 {
            let mut balancer = TcpStream::connect(("127.0.0.1", server.port)).unwrap();
            balancer.write_all(&[header, b"SSH-2.0-OpenSSH\r\n"].concat()).unwrap();
            let _ = balancer.read_to_end(&mut Vec::new());
        }
        guest(&server, "alice", &[]);
        server.until_logged(&["alice", "arrived"]);
        assert_eq!(server.log().matches("PROXY header").count(), 1);
    }
}

#[test]
fn the_greeting_has_a_command_that_watches() {
    let Some(server) = serve(&[]) else { return };
    let mut client = pty::command("ssh");
    client.args(CLIENT_OPTIONS.split_whitespace());
    client.args(server.until_logged(&["ssh", "watch"]).split_whitespace().skip(1));
    Screen::run(client).until_line(&["10 s late"]);
}

#[test]
fn a_guest_gets_no_mode_that_would_spoil_its_shell() {
    let Some(server) = serve(&[]) else { return };
    let alice = guest(&server, "alice", &[]);
    assert!(alice.was_sent("\x1b[?2004h"));
    assert!(!alice.was_sent("\x1b[>31u") && !alice.was_sent("\x1b[?1004h"));
}

#[test]
fn the_escape_of_ssh_ends_the_connection_during_play() {
    let Some(server) = serve(&["--bots", "0"]) else { return };
    let mut alice = guest(&server, "alice", &[]);
    alice.until_at_rest();
    alice.press("\r");
    // The terminal has had frames since, and would have answered their queries.
    alice.until_line(&["Say:"]);
    alice.until_at_rest();
    alice.press("~.");
    assert_eq!(alice.exit_code(), 255);
}
