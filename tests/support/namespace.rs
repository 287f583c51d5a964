//! Hosts of the tests' own: network namespaces that are joined only to each other.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;

use rustix::thread::{LinkNameSpaceType, move_into_link_name_space};

use super::process::{BINARY, Headless, eventually, without_config};

/// It lasts as long as the `cat` inside it, which ends with the test however the test ends.
pub struct Namespace(Child);

impl Namespace {
    /// `N` hosts with nothing but a loopback, or else a line that says why the test is skipped.
    pub fn hosts<const N: usize>() -> Option<[Self; N]> {
        let hosts: Option<Vec<Self>> = (0..N).map(|_| Self::new()).collect();
        if hosts.is_none() {
            let test = std::thread::current().name().unwrap().to_owned();
            // Unlike eprintln!, this is not captured.
            let _ = writeln!(
                io::stderr(),
                "SKIPPED {test}: network namespaces need root, unshare, ip and nft"
            );
        }
        hosts?.try_into().ok()
    }

    fn new() -> Option<Self> {
        let mut command = Command::new("unshare");
        command.args([
            "--net",
            "sh",
            "-c",
            "nft --version >/dev/null && ip link set lo up && echo ready && exec cat",
        ]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut host = Self(command.spawn().ok()?);
        BufReader::new(host.0.stdout.take()?).lines().next().map(|_| host)
    }

    /// Of the process that holds it.
    pub fn id(&self) -> u32 {
        self.0.id()
    }

    /// Runs `work` on a thread whose sockets are this host's.
    pub fn spawn(&self, work: impl AsyncFnOnce() + Send + 'static) -> JoinHandle<()> {
        let namespace = File::open(format!("/proc/{}/ns/net", self.id())).unwrap();
        std::thread::spawn(move || {
            move_into_link_name_space(namespace.as_fd(), Some(LinkNameSpaceType::Network)).unwrap();
            tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .build()
                .unwrap()
                .block_on(work());
        })
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = without_config("nsenter");
        command.args(["--net", "--target", &self.0.id().to_string(), program]);
        command
    }

    /// Runs each of the `ip` commands that `script` lists between semicolons.
    pub fn ip(&self, script: &str) {
        for line in script.split(';') {
            assert!(
                self.command("ip").args(line.split_whitespace()).status().unwrap().success(),
                "ip {line}"
            );
        }
    }

    /// Plugs in a cable called `name` at both ends, with .1 of `subnet` here and .2 at `other`.
    pub fn connect(&self, other: &Self, name: &str, subnet: &str) {
        self.ip(&format!("link add {name} type veth peer name {name} netns {}", other.0.id()));
        for (host, number) in [(self, 1), (other, 2)] {
            host.ip(&format!("address add {subnet}.{number}/24 dev {name}; link set {name} up"));
        }
    }

    /// Connects `host`, and is its default route.
    pub fn route_for(&self, host: &Self, name: &str, subnet: &str) {
        self.connect(host, name, subnet);
        [self, host].into_iter().for_each(|it| it.until_link(name, "state UP"));
        host.ip(&format!("route add default via {subnet}.1"));
        let enable = "echo 1 > /proc/sys/net/ipv4/ip_forward";
        assert!(self.command("sh").args(["-c", enable]).status().unwrap().success());
    }

    pub fn drop_incoming(&self, condition: &str) {
        self.nft("filter hook input priority 0", &format!("{condition} drop"));
    }

    pub fn nft(&self, hook: &str, rule: &str) {
        let chain = hook.replace(' ', "_");
        let script = format!(
            "add table ip test; add chain ip test {chain} {{ type {hook}; }}; add rule ip test {chain} {rule}"
        );
        assert!(self.command("nft").arg(&script).status().unwrap().success(), "nft {script}");
    }

    /// Waits until `ip link show` lists `device` with `words`. A new cable takes up to a second to be up.
    pub fn until_link(&self, device: &str, words: &str) {
        eventually(|| {
            let output = self.command("ip").args(["link", "show", device]).output().unwrap();
            let text = String::from_utf8(output.stdout).unwrap();
            (text.contains(device) && text.contains(words)).then_some(()).ok_or(text)
        });
    }

    /// Starts the game with no network flag but these.
    pub fn start(&self, name: &str, flags: &[&str]) -> Headless {
        Headless::start(self.command(BINARY).args(flags), name)
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        let _ = self.0.wait(); // closes its stdin
    }
}
