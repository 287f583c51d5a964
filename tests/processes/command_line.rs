//! Bad flags and bad surroundings: a clear message, and the right exit code.

use crate::support::capture::Run;
use crate::support::process::{Headless, Lan, game};

/// Runs with `flags`, and with the flags that keep it on loopback where `flags` has none such.
#[track_caller]
fn assert_fails(lan: &Lan, flags: &[&str], code: i32, cause: &str) {
    let safe = lan.flags();
    let safe = safe.chunks(2).filter(|pair| !flags.contains(&pair[0].as_str())).flatten();
    let output = game().args(safe).args(flags).output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(code), "{flags:?}: {stderr}");
    let is_labelled = |line: &str| line.starts_with("  cause: ") || line.starts_with("  hint:  ");
    assert!(
        stderr.lines().skip(1).all(is_labelled) && stderr.contains(cause),
        "{flags:?}: {stderr}"
    );
    assert!(output.stdout.is_empty() && !stderr.contains('\x1b'));
}

#[test]
fn a_bad_value_gets_its_cause_and_exit_code_2() {
    for (flag, value, cause) in [
        ("--port", "0", "--port"),
        ("--port", "70000", "--port"),
        ("--ttl", "-1", "--ttl"),
        ("--seed", "x\x1b[2J", "--seed"),
        ("--group", "127.0.0.1", "multicast"),
        ("--spawn", "1,1", "X,Y,north"),
        ("--spawn", "1,1,up", "X,Y,north"),
        ("--spawn", "0,0,north", "wall"),
        ("--spawn", "40,1,north", "outside"),
        ("--interface", "nonesuch0", "127.0.0.1"),
        ("--log", "/nonesuch/game.log", "/nonesuch/game.log"),
        ("--bots", "8", "--bots"),
        ("--skill", "godlike", "easy, normal, sharp, hard"),
        ("--config", "/nonesuch.toml", "/nonesuch.toml"),
        ("--nmae", "Alice", "--name"),
    ] {
        assert_fails(&Lan::new(), &["--headless", flag, value], 2, cause);
    }
}

#[test]
fn what_the_user_typed_is_never_taken_for_a_cause_or_a_hint() {
    let name = "notes: old; new";
    for (flag, heading) in [
        ("--maze", format!("cannot read the maze {name}")),
        ("--config", format!("cannot use the config {name}")),
        ("--port", format!("invalid value '{name}' for '--port <PORT>'")),
    ] {
        let expected = format!("mazewar: {heading}\n  cause: ");
        assert_fails(&Lan::new(), &["--headless", flag, name], 2, &expected);
    }
}

#[test]
fn without_a_terminal_it_points_to_headless() {
    assert_fails(&Lan::new(), &[], 2, "--headless");
}

#[test]
#[cfg(unix)]
fn a_port_that_another_program_owns_is_exit_code_1_with_advice() {
    let lan = Lan::new();
    let _owner = std::net::UdpSocket::bind((mazewar::ratpack::GROUP, lan.port())).unwrap();
    assert_fails(&lan, &["--headless"], 1, "\n  hint:  try another --port");
}

#[test]
fn help_the_man_page_and_the_completions_know_the_flags_and_the_subcommands() {
    let help = Run::of(&["--help"]).stdout;
    assert!(
        help.find("Examples:").unwrap() < help.find("Usage:").unwrap() && help.contains("Network:")
    );
    for arguments in
        [&["man"][..], &["completions", "bash"], &["completions", "zsh"], &["completions", "fish"]]
    {
        let text = Run::of(arguments).stdout.replace('\\', "");
        for word in
            ["round-time", "invite", "join", "serve", "host-key", "ladder", "stats", "pacman"]
        {
            assert!(text.contains(word), "{arguments:?} lacks {word}");
        }
    }
}

#[test]
fn the_help_of_a_subcommand_lists_only_the_flags_that_it_heeds() {
    let flags = |command: &str| {
        let help = Run::of(&[command.split_whitespace().collect(), vec!["--help"]].concat()).stdout;
        let flags =
            help.lines().filter_map(|it| it.trim().strip_prefix("--")?.split([' ', '[']).next());
        Vec::from_iter(flags).join(" ")
    };
    assert_eq!(flags("stats"), "json");
    assert_eq!(flags("maze check"), "");
    assert_eq!(flags("maze generate"), "size seed");
    assert_eq!(flags("replay"), "json maze theme color pixels ascii reduced-motion port config");
    assert_eq!(flags("pacman join"), flags("pacman"));
    assert!(flags("ladder").contains("name") && !flags("ladder").contains("maze"));
    assert_eq!(flags("play"), flags(""));
}

#[test]
fn a_flag_that_a_subcommand_ignores_is_accepted_with_a_warning() {
    let warning = |flags: &str| format!("mazewar: warning: {flags}\n");
    let run = Run::of(&["--name", "Alice", "maze", "list", "--ttl", "0"]);
    assert_eq!((run.code, run.stdout), (Some(0), Run::of(&["maze"]).stdout));
    assert_eq!(run.stderr, warning("`maze` ignores --name, --ttl"));
    let ladder = Run::of(&["ladder", "--maze", "city", "--name", "Alice"]).stderr;
    assert!(ladder.starts_with(&warning("`ladder` ignores --maze")), "{ladder}");
    assert_eq!(Run::of(&["maze", "generate", "--seed", "1"]).stderr, "");
    assert_eq!(Run::of(&["stats", "--log", "/nonesuch/game.log"]).code, Some(0));
    let of_file = Run::of(&["inspect", "tests/samples/recording-v1.pcap", "--ttl", "0"]).stderr;
    assert_eq!(of_file, warning("`inspect FILE` ignores --ttl"));
    let refused = Run::of(&["--bots", "2", "ladder"]).stderr;
    assert_eq!(refused, "mazewar: --bots cannot be used with `ladder`\n");
}

#[test]
fn a_word_that_is_no_subcommand_gets_the_command_that_was_meant() {
    for (typed, meant) in [
        ("offline", "`mazewar --offline`"),
        ("invite", "`mazewar --invite`"),
        ("host", "`mazewar` hosts on the LAN, `mazewar --invite` on the internet"),
        ("maze arena", "`mazewar --maze arena` plays in it, and `mazewar maze show arena`"),
        ("pacman 127.0.0.1", "`mazewar pacman join 127.0.0.1`"),
        ("192.0.2.7:5016", "`mazewar join 192.0.2.7:5016`"),
        ("apple river stone cloud tiger lamp", "`mazewar join apple river stone cloud tiger lamp`"),
        ("warren", "`mazewar --maze warren`"),
        ("survival", "`mazewar --mode survival`"),
        ("bots 3", "`mazewar --bots 3`"),
        ("final.pcap", "`mazewar replay final.pcap`"),
        ("Alice", "`mazewar --name Alice`"),
        ("Steve", "`mazewar --name Steve`"),
        ("Offline bots", "`mazewar --offline`"),
        ("bots", "`mazewar --bots N`"),
        ("connect box", "`mazewar join box`"),
        ("maze new", "choose one of list, show, check, generate"),
        ("pacman offline", "choose one of host, join"),
        ("wtach", "watch"),
        ("maze lsit", "list"),
        ("pacman jion", "join"),
        ("zzz", "`mazewar --help`"),
    ] {
        let Run { code, stderr, .. } = Run::of(&Vec::from_iter(typed.split(' ')));
        let hint = stderr.split_once("hint:").unwrap_or_default().1;
        assert!(code == Some(2) && hint.contains(meant), "{typed}: {stderr}");
    }
}

#[test]
fn play_plays_and_maze_lists_the_mazes() {
    assert_eq!(Run::of(&["maze"]), Run::of(&["maze", "list"]));
    let mut command = game();
    command.args(["--mode", "cheese", "play", "--offline", "--bots", "2", "--round-time", "1:30"]);
    let state = Headless::start(&mut command, "Alice").until(|it| it["players"][2].is_object());
    assert!(state["mode"] == "cheese" && state["round"]["time_limit"] == 90, "{state}");
    assert_fails(&Lan::new(), &["--offline", "play", "--invite"], 2, "--invite cannot be used");
}

#[test]
#[cfg(all(unix, feature = "internet", feature = "ssh"))]
fn a_huge_file_is_refused_at_once_by_every_flag_that_takes_one() {
    let path = crate::support::process::scratch_file("huge", "");
    std::fs::File::options().write(true).open(&path).unwrap().set_len(4 << 30).unwrap();
    for flags in [
        "doctor --relay https://127.0.0.1:9 --relay-cert",
        "serve --listen 127.0.0.1:0 --host-key",
        "serve --listen 127.0.0.1:0 --authorized-keys",
    ] {
        let output =
            crate::support::process::game().args(flags.split(' ')).arg(&path).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(2) && stderr.contains("larger than"),
            "{flags}: {stderr}"
        );
    }
    std::fs::remove_file(path).unwrap();
}
