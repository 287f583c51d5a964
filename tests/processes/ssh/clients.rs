//! Other clients than OpenSSH, and OpenSSH held to what older ones can do.

use super::*;
use crate::support::process::is_installed;

fn assert_plays(mut screen: Screen) {
    screen.until_line(&["MAZEWAR"]);
    screen.press("?");
    screen.until_line(&["round a corner"]);
    screen.press("\x03");
    assert_eq!(screen.exit_code(), 0);
    screen.until_line(&["Final scores"]);
}

/// With `--scores` a guest who has no key logs in another way.
fn servers(test: &str) -> [Server; 2] {
    let scores = format!("{}/{test}.json", state_folder());
    [Server::start(&[]), Server::start(&["--scores", &scores])]
}

#[test]
fn plink_plays() {
    for server in is_installed("plink").then(|| servers("plink")).into_iter().flatten() {
        let (key, mut plink) = (server.until_logged(&["Host key"]), pty::command("plink"));
        plink.env("HOME", state_folder());
        plink.args([
            "-ssh",
            "-batch",
            "-noagent",
            "-no-antispoof",
            "-t",
            "-hostkey",
            key.rsplit(' ').next().unwrap(),
        ]);
        plink.args(["-P", &server.port.to_string(), "pat@127.0.0.1"]);
        assert_plays(Screen::run(plink));
    }
}

#[test]
fn dbclient_plays() {
    for server in is_installed("dbclient").then(|| servers("dbclient")).into_iter().flatten() {
        let mut dbclient = pty::command("dbclient");
        dbclient.env("HOME", state_folder());
        dbclient.env_remove("SSH_AUTH_SOCK");
        dbclient.args(["-y", "-y", "-p", &server.port.to_string(), "pat@127.0.0.1"]);
        assert_plays(Screen::run(dbclient));
    }
}

#[test]
fn paramiko_plays() {
    let has_it = |python: &&str| {
        Command::new(python)
            .args(["-c", "import paramiko"])
            .output()
            .is_ok_and(|it| it.status.success())
    };
    let Some(python) = ["python3", "/usr/bin/python3"].into_iter().find(has_it) else {
        return drop(writeln!(std::io::stderr(), "SKIPPED paramiko_plays: it needs paramiko"));
    };
    for server in servers("paramiko") {
        let output = Command::new(python)
            .args(["tests/support/paramiko_guest.py", &server.port.to_string()])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn a_plain_ssh_is_compressed() {
    let Some(server) = serve(&[]) else { return };
    let (_, text) = ssh(&server, &["-v"], &[]);
    assert!(text.lines().any(|it| it.contains("server->client") && it.contains("compression: zlib@openssh.com")), "{text}");
}

#[test]
fn older_clients_play_but_nothing_with_sha_1() {
    let Some(server) = serve(&[]) else { return };
    for (exchange, host_key) in [
        ("ecdh-sha2-nistp256", "ecdsa-sha2-nistp256"),
        ("ecdh-sha2-nistp384", "rsa-sha2-512"),
        ("diffie-hellman-group14-sha256", "rsa-sha2-256"),
        ("diffie-hellman-group16-sha512", "ssh-ed25519"),
        ("diffie-hellman-group-exchange-sha256", "ecdsa-sha2-nistp256"),
    ] {
        let options =
            [format!("-oKexAlgorithms={exchange}"), format!("-oHostKeyAlgorithms={host_key}")];
        assert_plays(guest_with(&server, "pat", &[&options[0], &options[1], "-caes128-ctr"], &[]));
    }
    for flags in [
        &["-oKexAlgorithms=diffie-hellman-group14-sha1"][..],
        &["-oHostKeyAlgorithms=ssh-rsa"],
        &["-caes128-ctr", "-mhmac-sha1"],
    ]
    // The server's offer must be out before it hangs up, every time.
    .repeat(10)
    {
        assert!(
            ssh(&server, &[flags, &["-v"]].concat(), &[]).1.contains("no matching"),
            "{flags:?}"
        );
    }
}

#[test]
fn whatever_a_client_prefers_it_is_shown_the_key_that_it_knows() {
    let shown = |server: &Server, kinds: &str| {
        let (_, text) = ssh(server, &["-v", &format!("-oHostKeyAlgorithms={kinds}")], &[]);
        text.lines()
            .find(|it| it.contains("Server host key"))
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .to_owned()
    };
    let Some(server) = serve(&[]) else { return };
    let older = shown(&server, "ecdsa-sha2-nistp256");
    server.until_logged(&["Host key: ", &shown(&server, "ecdsa-sha2-nistp256,ssh-ed25519")]);
    server.until_logged(&["Host key for older clients: ", &older]);
    assert_eq!(shown(&Server::start(&[]), "ecdsa-sha2-nistp256"), older);
}

#[test]
fn a_listed_rsa_key_may_sign_with_sha_1_but_the_host_key_never_does() {
    let key = new_key("id_sha_1", "rsa");
    let list = scratch_file("authorized-sha-1", public(&key));
    let Some(server) = serve(&["--authorized-keys", &list]) else { return };
    let flags = ["-v", "-i", &key, "-oPubkeyAcceptedAlgorithms=ssh-rsa"];
    let (_, text) = ssh(&server, &flags, &[]);
    assert!(text.contains("needs a terminal"), "{text}");

    // With an RSA host key, the client's order must not bring SHA-1 back.
    let server = Server::start(&["--authorized-keys", &list, "--host-key", &key]);
    let (_, text) = ssh(&server, &flags, &[]);
    assert!(text.contains("needs a terminal"), "{text}");
    let (_, text) = ssh(&server, &["-v", "-oHostKeyAlgorithms=ssh-rsa,rsa-sha2-256"], &[]);
    assert!(text.contains("host key algorithm: rsa-sha2-256"), "{text}");
}
