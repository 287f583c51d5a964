//! `serve --scores`.

use super::*;

/// As people run it. The tests' usual options forbid it to log in without a key.
fn keyless_guest(server: &Server, user: &str) -> Screen {
    let mut ssh = pty::command("ssh");
    ssh.arg("-oBatchMode=no");
    ssh.args(arguments(server, user, &[], &[]));
    Screen::run(ssh)
}

#[test]
#[ignore = "slow"]
fn a_guest_is_known_by_its_key_after_a_crash_and_one_without_plays_unranked() {
    let file = format!("{}/scores.json", state_folder());
    let flags = [
        "--scores",
        &file,
        "--bots",
        "0",
        "--maze",
        "pit",
        "--mode",
        "classic",
        "--round-score",
        "1",
    ];
    let Some(server) = serve(&flags) else { return };
    let key = new_key("id_alice", "ed25519");
    let (mut alice, mut bob) =
        (guest_with(&server, "alice", &["-i", &key], &[]), keyless_guest(&server, "bob"));
    [&alice, &bob].into_iter().for_each(|it| it.until_line(&["2 rats"]));
    bob.press("x");
    // Round and round the pit. Without shots that miss, one tag wins the round.
    eventually(|| {
        let key = if alice.shows(&["in sight"]) { " " } else { "a" };
        for key in [key, "w", "w"] {
            alice.press(key);
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
        bob.shows(&["Top ten"]).then_some(()).ok_or("no round has ended".to_owned())
    });
    eventually(|| {
        let text = std::fs::read_to_string(&file).unwrap();
        (text.contains("\"rounds_won\": 1") && !text.contains("bob")).then_some(()).ok_or(text)
    });
    // To Motion, from below.
    for key in ["p", "w", "w", "w", "w", "d"] {
        alice.press(key);
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    eventually(|| {
        std::fs::read_to_string(&file).unwrap().find("motion\": true").ok_or("not saved".to_owned())
    });
    drop(server);

    let server = Server::start(&flags);
    let (status, top) = ssh(&server, &["-i", &new_key("id_eve", "ed25519")], &["top"]);
    let first = Vec::from_iter(top.lines().nth(1).unwrap().split_whitespace().take(3));
    assert_eq!((status, first), (0, vec!["1", "alice", "1"]));
    assert!(!top.contains("bob"), "{top}");
    let carol = keyless_guest(&server, "carol");
    carol.until_line(&["alice was last here"]);
    let mut alice = guest_with(&server, "root", &["-i", &key], &[]);
    carol.until_line(&["alice joined"]);
    alice.press("p");
    alice.until_line(&["Motion", "reduced"]);
}

#[test]
fn without_scores_top_is_a_room_and_nothing_is_stored() {
    let Some(server) = serve(&[]) else { return };
    guest(&server, "alice", &["top"]).until_line(&["room top"]);
    assert_eq!(std::fs::read_dir(state_folder() + "/mazewar").unwrap().count(), 1);
}
