//! `mazewar doctor`: why can we not see each other?
//!
//! It only listens on the game's port. A stock client would stop anybody who spoke there, or lose
//! a seat to them for good.

use std::collections::BTreeMap;
use std::net::SocketAddrV4;
use std::time::Duration;

use tokio::time::{Instant, timeout, timeout_at};

use super::{Failure, print};
use crate::game::{Name, PlayerId};
use crate::net::interface::{self, Interface};
use crate::net::ports::{Arrival, BUFFER_SIZE, Path, Ports};
use crate::net::{NetConfig, NetError, Packet, socket};
use crate::observer::{Action, Classifier};
use crate::protocol::ggmp;

/// Three heartbeats of every player.
const LISTENING: Duration = Duration::from_secs(3);
/// A datagram that never leaves the machine comes back in microseconds.
const ECHO_WAIT: Duration = Duration::from_millis(300);
const MAX_LISTED: usize = 64;

const NO_LAN: &str =
    "  - No LAN interface works, so only players on this machine can meet. Join a wired or Wi-Fi
    network; the game notices by itself.
";
const NOBODY_ELSEWHERE: &str =
    "  - Start the game on a friend's machine, and run this again while it plays.
  - Give the same --protocol, --group and --port everywhere.
  - Let UDP ports {ports} and IGMP in through the firewall, on both machines.
  - On macOS, allow your terminal under Privacy & Security > Local Network.
  - Guest and campus Wi-Fi often keeps its clients apart (client or AP isolation) or drops
    multicast. Use a cable, another network or a phone's hotspot.
  - A VPN may block the LAN. Allow LAN access in its settings, or switch it off.
";
const ALL_WELL: &str =
    "  - This machine hears others. If they cannot see you, run `mazewar doctor` there while
    you play.
";

/// What we overheard of one id.
struct Voice {
    path: Path,
    name: Option<Name>,
    score: Option<i32>,
}

pub async fn run(config: &NetConfig) -> Result<(), Failure> {
    let interfaces = interface::survey(config.interface.as_deref())?;
    let width = interfaces.iter().map(|it| it.to_string().len()).max().unwrap_or(0);
    let mut working = Vec::new();
    print("Interfaces\n")?;
    for interface in &interfaces {
        let verdict = match interface.unused {
            Some(reason) => format!("not used: {reason}"),
            None => match loops_back(config, interface).await {
                Ok(true) => {
                    working.push(interface);
                    "used; multicast loops back".to_owned()
                }
                Ok(false) => {
                    "used, but multicast does NOT loop back: a firewall drops it".to_owned()
                }
                Err(error) => format!("FAILED: {error}"),
            },
        };
        print(&format!("  {interface:width$}  {verdict}\n"))?;
    }

    print(&format!("\nHeard on {} in {} s\n", config.group, LISTENING.as_secs()))?;
    let (voices, noise) =
        listen(Ports::open(NetConfig { side_port: None, ..config.clone() })?).await;
    let is_local = |voice: &Voice| interfaces.iter().any(|it| it.address == voice.path.sender);
    for (id, voice) in &voices {
        let name = voice.name.map_or(String::new(), |name| format!(" \"{name}\""));
        let doing = voice.score.map_or("searching".to_owned(), |it| format!("playing, score {it}"));
        let Path { sender, local } = voice.path;
        let place = if is_local(voice) {
            "on this machine".to_owned()
        } else {
            format!("at {sender}, through {local}")
        };
        print(&format!("  {id}{name} {place}: {doing}\n"))?;
    }
    if voices.is_empty() {
        print("  nobody\n")?;
    }
    if noise > 0 {
        print(&format!("  {noise} datagrams that are not Mazewar\n"))?;
    }

    let advice = if !voices.values().all(is_local) {
        ALL_WELL
    } else if interfaces.iter().any(|it| it.unused.is_none() && !it.address.is_loopback()) {
        NOBODY_ELSEWHERE
    } else {
        NO_LAN
    };
    print(&format!(
        "\nWhat to try\n{}",
        advice.replace(
            "{ports}",
            &format!("{} and {}", config.group.port(), config.side_port.unwrap_or(ggmp::PORT))
        )
    ))?;
    if working.is_empty() && voices.is_empty() { Err(Failure::NoMulticast) } else { Ok(()) }
}

/// Multicasts to ourselves, on a spare port and with TTL 0.
async fn loops_back(config: &NetConfig, interface: &Interface) -> Result<bool, NetError> {
    let group = *config.group.ip();
    let listener = socket::listener(SocketAddrV4::new(group, 0), interface)?;
    let port = listener.local_addr().map_err(socket::on(interface))?.port();
    let sender = socket::sender(interface, 0)?;
    sender.send_to(b"mazewar doctor", (group, port)).map_err(socket::on(interface))?;
    Ok(matches!(timeout(ECHO_WAIT, listener.recv(&mut [0; BUFFER_SIZE])).await, Ok(Ok(_))))
}

/// Who spoke, and how many datagrams made no sense.
async fn listen(mut ports: Ports) -> (BTreeMap<PlayerId, Voice>, u64) {
    let (mut voices, mut noise) = (BTreeMap::new(), 0);
    let (mut buffer, mut classifier) = ([0; BUFFER_SIZE], Classifier::default());
    let end = Instant::now() + LISTENING;
    while let Ok(Arrival { length, path, from, to, .. }) =
        timeout_at(end, ports.receive(&mut buffer)).await
    {
        let packet = Packet::now(from, to, buffer[..length].to_vec().into());
        let Some(report) = classifier.classify(&packet).and_then(|content| content.report()) else {
            noise += 1;
            continue;
        };
        if voices.len() < MAX_LISTED || voices.contains_key(&report.source) {
            let voice =
                voices.entry(report.source).or_insert(Voice { path, name: None, score: None });
            voice.name = report.name.or(voice.name);
            if let Action::Stands { score, .. } = report.action {
                voice.score = Some(score);
            }
        }
    }
    (voices, noise)
}
