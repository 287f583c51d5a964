//! `mazewar serve`, with OpenSSH's own client.

mod clients;
mod running;
mod scores;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::support::process::{eventually, game, scratch_file, signal, state_folder};
use crate::support::pty::{self, Screen};
use crate::support::ssh::{CLIENT_OPTIONS, Server};

fn serve(flags: &[&str]) -> Option<Server> {
    let has_client = Command::new("ssh").arg("-V").output().is_ok();
    if !has_client {
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED {}: there is no ssh",
            std::thread::current().name().unwrap()
        );
    }
    has_client.then(|| Server::start(flags))
}

fn arguments(server: &Server, user: &str, flags: &[&str], command: &[&str]) -> Vec<String> {
    let port = server.port.to_string();
    let all = CLIENT_OPTIONS.split_whitespace().chain(flags.iter().copied());
    all.chain(["-p", &port, "-l", user, "127.0.0.1"])
        .chain(command.iter().copied())
        .map(String::from)
        .collect()
}

fn guest_with(server: &Server, user: &str, flags: &[&str], command: &[&str]) -> Screen {
    let mut ssh = pty::command("ssh");
    ssh.arg("-t");
    ssh.args(arguments(server, user, flags, command));
    Screen::run(ssh)
}

fn guest(server: &Server, user: &str, command: &[&str]) -> Screen {
    let screen = guest_with(server, user, &[], command);
    screen.until_line(&["MAZEWAR"]);
    screen
}

/// Gives the path of the private key.
fn new_key(name: &str, kind: &str) -> String {
    let path = scratch_file(name, "");
    std::fs::remove_file(&path).unwrap();
    let _ = Command::new("ssh-keygen").args(["-q", "-N", "", "-t", kind, "-f", &path]).status();
    path
}

fn public(key: &String) -> String {
    std::fs::read_to_string(format!("{key}.pub")).unwrap_or_default()
}

/// The exit code and all output of a client without a terminal.
fn ssh(server: &Server, flags: &[&str], command: &[&str]) -> (i32, String) {
    let output = Command::new("ssh")
        .args(arguments(server, "eve", flags, command))
        .stdin(Stdio::null())
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn two_guests_tag_each_other_and_get_their_terminals_back() {
    // Alice walks round and round the pit, and fires along each side.
    let Some(server) = serve(&["--bots", "0", "--maze", "pit"]) else { return };
    let [mut alice, mut bob] = ["alice", "bob"].map(|name| guest(&server, name, &[]));
    [&mut alice, &mut bob].into_iter().for_each(|it| it.until_line(&["2 rats"]));
    bob.press("x");
    alice.until_line(&["Any key starts"]);
    eventually(|| {
        for key in [" ", "w", "w", "a"] {
            alice.press(key);
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
        bob.shows(&["alice tagged you"]).then_some(()).ok_or("no tag yet".to_owned())
    });
    bob.press("\x1a\rgood shot\r");
    alice.until_line(&["bob: good shot"]);
    alice.press("\x03");
    assert_eq!(alice.exit_code(), 0);
    alice.until_restored();
    alice.until_line(&["Final scores"]);
    bob.until_line(&["alice left"]);
    server.until_logged(&["\"alice\" from 127.0.0.1:", "left"]);
}

#[test]
#[ignore = "slow"]
fn bots_fill_a_room_to_four_rooms_are_apart_and_a_watcher_sees_the_public_one() {
    let Some(server) = serve(&["--maze", "arena", "--round-time", "5m"]) else { return };
    let alice = guest(&server, "alice", &[]);
    alice.until_line(&["arena", "4 rats", "round 1", "room 1"]);
    let private =
        [("carol", "Den"), ("dave", "den")].map(|(name, room)| guest(&server, name, &[room]));
    private.iter().for_each(|it| it.until_line(&["4 rats", "room den"]));
    let _bob = guest(&server, "bob", &[]);
    alice.until_line(&["bob", "not ready"]);
    alice.until_line(&["4 rats"]);
    let watcher = guest(&server, "big", &["watch"]);
    watcher.until_line(&["The match appears in 5 s"]);
    assert!(watcher.shows(&["10 s late"]) && !watcher.shows(&["alice"]));
    ["alice", "bob", "arena"].into_iter().for_each(|it| watcher.until_line(&[it]));
    assert!(!watcher.shows(&["carol"]));
}

#[test]
#[ignore = "slow"]
fn with_lan_a_guest_is_an_ordinary_rat() {
    let Some(server) = serve(&["--lan"]) else { return };
    let mut plain = server.lan.start("Plain", &["--strict"]);
    plain.until_players(1);
    let alice = guest(&server, "alice", &[]);
    plain.until_scores(&[("Plain", 0), ("alice", 0)]);
    alice.until_line(&["Plain joined"]);
}

#[test]
fn the_picture_follows_the_window_and_the_terminals_colours() {
    let Some(server) = serve(&["--bots", "0"]) else { return };
    let mut alice = guest(&server, "alice", &[]);
    alice.resize(30, 10);
    alice.until_line(&["40 x 14"]);
    alice.resize(80, 24);
    alice.until_line(&["MAZEWAR"]);
    let has_truecolor = |it: &Screen| {
        matches!(
            it.terminal().emulator.screen().cell(10, 5).unwrap().bgcolor(),
            vt100::Color::Rgb(..)
        )
    };
    assert!(!has_truecolor(&alice));
    alice.press("\x1bP1$r0;38:2::1:2:3m\x1b\\");
    eventually(|| has_truecolor(&alice).then_some(()).ok_or("256 colours".to_owned()));
}

#[test]
fn a_guest_gets_the_game_and_nothing_else() {
    let Some(server) = serve(&[]) else { return };
    let (target, marker) = (format!("127.0.0.1:{}", server.port), scratch_file("not-run", ""));
    let command = format!("rm {marker}");
    let forward = format!("0:{target}");
    for (flags, command, code, words) in [
        (&[][..], &[][..], 1, "needs a terminal"),
        (&[], &[command.as_str()], 1, "needs a terminal"),
        (&["-s"], &["sftp"], 255, "subsystem request failed"),
        (&["-W", &target], &[], 255, "forwarding failed"),
        (&["-N", "-o", "ExitOnForwardFailure=yes", "-R", &forward], &[], 255, "forwarding failed"),
    ] {
        let (status, text) = ssh(&server, flags, command);
        assert!(status == code && text.contains(words), "{flags:?}: {status} {text}");
    }
    let eve = guest(&server, "eve", &["\x1b[31m;rm", &marker]);
    eve.until_line(&["room ?[31m;rm"]);
    assert!(std::fs::exists(&marker).unwrap() && !server.log().contains('\x1b'));
}

#[test]
fn past_a_bound_the_refusal_says_why() {
    for (flag, words) in [
        ("--max-connections", "server is full"),
        ("--max-per-address", "too many connections from"),
    ] {
        let Some(server) = serve(&[flag, "1"]) else { return };
        let mut silent = TcpStream::connect(("127.0.0.1", server.port)).unwrap();
        silent.read_exact(&mut [0; 8]).unwrap();
        let (status, text) = ssh(&server, &[], &[]);
        assert!(status == 255 && text.contains(words), "{text}");
        drop(silent);
        eventually(|| {
            Some(ssh(&server, &[], &[])).filter(|it| it.0 == 1).ok_or("still refused".to_owned())
        });
    }
}

#[test]
fn only_listed_keys_enter() {
    let keys = ["ed25519", "rsa", "ecdsa"].map(|kind| new_key(&format!("id_{kind}"), kind));
    let list = scratch_file(
        "authorized",
        format!("# friends\n{}\nno-pty {}", public(&keys[0]), public(&keys[1])),
    );
    let Some(server) = serve(&["--authorized-keys", &list]) else { return };
    keys[..2]
        .iter()
        .for_each(|key| guest_with(&server, "alice", &["-i", key], &[]).until_line(&["MAZEWAR"]));
    for flags in [&["-i", &keys[2]][..], &[]] {
        assert!(ssh(&server, flags, &[]).1.contains("Permission denied (publickey)"));
    }
    for (text, words) in [
        ("\nnonsense".to_owned(), "line 2 is not"),
        (format!("from=\"10.*\" {}", public(&keys[0])), "from="),
    ] {
        let output = game()
            .args([
                "serve",
                "--listen",
                "127.0.0.1:0",
                "--authorized-keys",
                &scratch_file("bad-keys", text),
            ])
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(2)
                && String::from_utf8_lossy(&output.stderr).contains(words)
        );
    }
}

#[test]
fn chat_gets_past_a_stopped_client_and_a_flood_and_a_killed_client_leaves() {
    let Some(server) = serve(&["--bots", "0"]) else { return };
    let [stalled, mut flooder, mut alice, bob] =
        ["stalled", "flooder", "alice", "bob"].map(|name| guest(&server, name, &[]));
    alice.until_line(&["4 rats", "room"]);
    stalled.signal("STOP");
    flooder.press(&"\x1b[C?".repeat(30_000));
    for nth in 0..8 {
        // Without a pause, this line would count as the rest of the last one's paste.
        alice.until_at_rest();
        alice.press(&format!("\rline {nth}\r"));
        bob.until_line(&[&format!("alice: line {nth}")]);
    }
    stalled.signal("KILL");
    bob.until_line(&["stalled left"]);
}

#[test]
fn the_end_of_a_long_paste_is_not_lost() {
    let Some(server) = serve(&["--bots", "0"]) else { return };
    let mut alice = guest(&server, "alice", &[]);
    alice.press(&format!("\x1b[200~{}\x1b[201~\x03", "x".repeat(20_000)));
    assert_eq!(alice.exit_code(), 0);
}

#[test]
fn an_idle_guest_is_seen_off() {
    let Some(server) = serve(&["--idle-time", "2"]) else { return };
    let mut alice = guest(&server, "alice", &[]);
    assert_eq!(alice.exit_code(), 0);
    alice.until_line(&["pressed no key"]);
}

#[test]
fn sigterm_tells_the_guests_and_a_restart_has_the_same_key() {
    let Some(mut server) = serve(&[]) else { return };
    let mut alice = guest(&server, "alice", &[]);
    signal(server.child.id(), "TERM");
    assert_eq!((alice.exit_code(), server.child.wait().unwrap().code()), (0, Some(0)));
    alice.until_restored();
    alice.until_line(&["shutting down"]);

    let key = format!("{}/mazewar/ssh_host_ed25519_key", state_folder());
    assert_eq!(std::fs::metadata(&key).unwrap().permissions().mode() & 0o777, 0o600);
    let listed = String::from_utf8(
        Command::new("ssh-keygen").args(["-l", "-f", &key]).output().unwrap().stdout,
    )
    .unwrap();
    let fingerprint = listed.split(' ').nth(1).unwrap();
    [server, Server::start(&[])]
        .iter()
        .for_each(|it| _ = it.until_logged(&["Host key", fingerprint]));
}
