//! Bots in real processes.

use serde_json::Value;

use crate::support::process::{Headless, Lan, game};

fn bots(state: &Value) -> usize {
    state["players"].as_array().unwrap().iter().filter(|player| player["bot"] == true).count()
}

#[test]
fn seven_bots_fill_the_match_make_room_for_people_and_leave_with_their_owner() {
    let lan = Lan::new();
    let mut alice = lan.start("Alice", &["--bots", "7"]).found();
    alice.until(|state| bots(state) == 7);
    let mut people = [lan.start("Bob", &[]), lan.start("Carol", &[])];
    for person in &mut people {
        person.until(|state| bots(state) == 5 && state["players"].as_array().unwrap().len() == 8);
    }
    alice.send("quit");
    assert_eq!(alice.finish(), (Some(0), String::new()));
    people[0].until_players(2);
    assert!(people[0].events_of_kind("leave").iter().all(|event| event["reason"] == "left"));
}

#[test]
fn offline_is_a_match_at_once_and_opens_no_network_socket() {
    let mut alice = Headless::start(
        game().args(Lan::new().flags()).args(["--offline", "--seed", "1"]),
        "Alice",
    );
    assert_eq!(alice.state()["phase"], "playing");
    alice.until(|state| {
        bots(state) == 3 && state["players"].as_array().unwrap().iter().any(|it| it["score"] != 0)
    });
    #[cfg(target_os = "linux")]
    {
        let udp_table = std::fs::read_to_string("/proc/net/udp").unwrap();
        let udp: Vec<_> =
            udp_table.lines().filter_map(|line| line.split_whitespace().nth(9)).collect();
        for file in std::fs::read_dir(format!("/proc/{}/fd", alice.child.id())).unwrap() {
            let target = std::fs::read_link(file.unwrap().path()).unwrap();
            assert!(
                udp.iter().all(|inode| target.as_os_str() != format!("socket:[{inode}]").as_str())
            );
        }
    }
}

#[test]
#[cfg(unix)]
fn the_python_example_tags_somebody() {
    use crate::support::process::{BINARY, without_config};

    let mut command = without_config("python3");
    command.args([
        "examples/bot.py",
        "--tags",
        "1",
        "--",
        BINARY,
        "--offline",
        "--skill",
        "easy",
        "--seed",
        "1",
    ]);
    let output = command.output().expect("this test needs python3");
    assert!(output.status.success() && output.stdout.starts_with(b"tagged "), "{output:?}");
}

#[test]
#[cfg(unix)]
fn a_low_soft_limit_on_files_is_raised_and_a_low_hard_limit_is_named() {
    use crate::support::process::{BINARY, without_config};

    let with_limit = |limit: &str| {
        let mut shell = without_config("sh");
        shell.args(["-c", &format!("ulimit {limit} 32; exec \"$0\" \"$@\""), BINARY]);
        Headless::start(shell.args(Lan::new().flags()).args(["--bots", "7"]), "Alice").found()
    };
    with_limit("-Sn").until(|state| bots(state) == 7);

    let mut alice = with_limit("-n");
    alice.until_events("warning", 1);
    let message = alice.events_of_kind("warning")[0]["message"].as_str().unwrap();
    assert!(message.contains("cannot start: too many files are open"), "{message}");
}

#[test]
#[cfg(unix)]
fn the_warning_of_missing_bots_comes_after_the_news_of_those_that_started() {
    use crate::support::process::{BINARY, without_config};

    let mut shell = without_config("sh");
    shell.args(["-c", "ulimit -n 40; exec \"$0\" \"$@\"", BINARY]);
    shell.args(Lan::new().flags()).args(["--protocol", "mapan", "--bots", "20"]);
    let mut alice = Headless::start(&mut shell, "Alice").found();
    alice.until_events("warning", 1);
    let warning = alice.events_of_kind("warning")[0]["message"].as_str().unwrap().to_owned();
    let missing: usize = warning.split(' ').next().unwrap().parse().unwrap();
    assert_eq!(alice.events_of_kind("join").len(), 20 - missing, "{warning}");
}
