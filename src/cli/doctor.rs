//! `mazewar doctor`: why can we not see each other?

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use tokio::time::timeout;

use super::settings::Settings;
use super::{Args, Failure, invite, print};
use crate::net::interface::{self, Interface};
use crate::net::port::is_refusal;
use crate::net::ports::BUFFER_SIZE;
use crate::net::{NetConfig, NetError, socket};
use crate::observer::diagnosis::{Diagnosis, HeardPlayer, LISTENING, Machine, Way};
use crate::observer::json;
use crate::protocol::ggmp;
use crate::util::problem::Problem;

/// A datagram that never leaves the machine comes back in microseconds.
const ECHO_WAIT: Duration = Duration::from_millis(300);

const NO_LAN: &str =
    "  - No LAN interface works, so only players on this machine can meet. Join a wired or Wi-Fi
    network; the game notices by itself.
";
const NOBODY_ELSEWHERE: &str =
    "  - Start the game on a friend's machine, and run this again while it plays.
  - On another subnet, or over Tailscale or WireGuard, use `mazewar join HOST`.
  - Across the internet, use `mazewar --invite`. `mazewar doctor --internet` checks its relay.
  - Let UDP ports {ports} and IGMP in through the firewall, on both machines.
  - On macOS, allow your terminal under Privacy & Security > Local Network.
  - Guest and campus Wi-Fi often keeps its clients apart (client or AP isolation). Use a cable,
    another network or a phone's hotspot.
  - A VPN may block the LAN. Allow LAN access in its settings, or switch it off.
";
const REFUSED: &str = if cfg!(target_os = "macos") {
    "Allow your terminal under\n    Privacy & Security > Local Network, and start the game outside tmux once."
} else {
    "Let the game's\n    UDP ports out through the firewall."
};
const ALL_WELL: &str =
    "  - This machine hears others. If they cannot see you, run `mazewar doctor` there while
    you play.
";

pub async fn run(args: &Args, checks_relay: bool) -> Result<(), Failure> {
    let settings = Settings::resolve(args)?;
    if checks_relay || args.preferences.network.relay.is_some() {
        return invite::check_relays(&settings).await;
    }
    let net = &settings.net;
    let interfaces = interface::survey(net.interface.as_deref())?;
    let is_any_working = list_interfaces(net, &interfaces).await?;

    print(&format!("\nHeard in {} s\n", LISTENING.as_secs()))?;
    let diagnosis = Diagnosis::make(net, settings.filter()).await?;
    let is_local = |ip: Ipv4Addr| interfaces.iter().any(|it| it.address == ip);
    let players = || diagnosis.players.values();
    players().try_for_each(|it| print(&describe(it, is_local(it.address))))?;
    if diagnosis.players.is_empty() {
        print("  nobody\n")?;
    }
    if diagnosis.noise > 0 {
        print(&format!("  {} datagrams that are not Mazewar\n", diagnosis.noise))?;
    }

    // Of a player in another group we hear no multicast, whatever the network does.
    let is_tested =
        |ip: Ipv4Addr| players().any(|it| it.address == ip && it.group.ip() == net.group.ip());
    let mut advice = String::new();
    for (&ip, machine) in
        diagnosis.machines.iter().filter(|&(&ip, _)| !is_local(ip) && is_tested(ip))
    {
        print(&tabulate(ip, machine))?;
        advice += &advise(ip, machine);
    }
    if advice.is_empty() {
        let has_lan =
            interfaces.iter().any(|it| it.carries_multicast() && !it.address.is_loopback());
        advice += match players().all(|it| is_local(it.address)) {
            false => ALL_WELL,
            true if has_lan => NOBODY_ELSEWHERE,
            true => NO_LAN,
        };
    }
    let ports = format!("{} and {}", net.group.port(), net.side_port.unwrap_or(ggmp::PORT));
    print(&format!("\nWhat to try\n{}", advice.replace("{ports}", &ports)))?;
    let broken = Failure::runtime(Problem::new("multicast works on no interface"));
    if is_any_working || !diagnosis.players.is_empty() { Ok(()) } else { Err(broken) }
}

/// Says whether multicast loops back on any.
async fn list_interfaces(net: &NetConfig, interfaces: &[Interface]) -> Result<bool, Failure> {
    let width = interfaces.iter().map(|it| it.to_string().len()).max().unwrap_or(0);
    let mut is_any_working = false;
    print("Interfaces\n")?;
    for interface in interfaces {
        let verdict = match interface.unused {
            Some(reason) if interface.carries_unicast() => {
                format!("used only by `mazewar join`: {reason}")
            }
            Some(reason) => format!("not used: {reason}"),
            None => match loops_back(net, interface).await {
                Ok(true) => {
                    is_any_working = true;
                    "used; multicast loops back".to_owned()
                }
                Ok(false) => {
                    "used, but multicast does NOT loop back: a firewall drops it".to_owned()
                }
                Err(NetError::Multicast { source, .. }) if is_refusal(source.kind()) => {
                    format!("FAILED: this machine refuses to send on it ({source}). {REFUSED}")
                }
                Err(error) => format!("FAILED: {error}"),
            },
        };
        print(&format!("  {interface:width$}  {verdict}\n"))?;
    }
    Ok(is_any_working)
}

/// Multicasts to ourselves, on a spare port and with TTL 0.
async fn loops_back(config: &NetConfig, interface: &Interface) -> Result<bool, NetError> {
    let group = *config.group.ip();
    let listener = socket::listener(SocketAddrV4::new(group, 0), interface)?;
    let port = listener.local_addr().map_err(socket::on(interface))?.port();
    let sender = socket::sender(interface, 0, 0)?;
    sender.send_to(b"mazewar doctor", (group, port)).await.map_err(socket::on(interface))?;
    Ok(matches!(timeout(ECHO_WAIT, listener.recv(&mut [0; BUFFER_SIZE])).await, Ok(Ok(_))))
}

fn describe(player: &HeardPlayer, is_local: bool) -> String {
    let place =
        if is_local { "on this machine".to_owned() } else { format!("at {}", player.address) };
    let doing = if player.is_playing { "playing" } else { "searching" };
    let score = player.score.map_or(String::new(), |it| format!(", score {it}"));
    let protocol = player.protocol.map_or(String::new(), |it| format!("{} ", it.name()));
    format!("  {} {place}: {doing}{score}, {protocol}on {}\n", json::name(player.who), player.group)
}

fn tabulate(ip: Ipv4Addr, machine: &Machine) -> String {
    let mut text = format!("\nBetween here and {ip}\n             from there  to there\n");
    // Without any answer, there is no telling whether the probes or the answers were lost.
    let has_answered = machine.outbound.contains(&true);
    let verdict = |works: bool, is_known: bool| match (works, is_known) {
        (true, _) => "yes",
        (false, true) => "NO",
        (false, false) => "unknown",
    };
    for way in Way::ALL {
        let is_expected = if way == Way::Unicast { has_answered } else { machine.is_testable };
        let inbound = verdict(machine.inbound[way as usize], is_expected);
        let outbound = verdict(machine.outbound[way as usize], machine.is_testable);
        text += &format!("  {:9}  {inbound:10}  {outbound}\n", format!("{way:?}").to_lowercase());
    }
    text
}

fn advise(ip: Ipv4Addr, machine: &Machine) -> String {
    let works = |way: Way| machine.inbound[way as usize] && machine.outbound[way as usize];
    let advice = match (works(Way::Multicast), works(Way::Unicast)) {
        _ if !machine.is_testable => {
            "has only multicast, since its client is older, strict or another's"
        }
        (true, true) => return String::new(),
        (true, false) => {
            "can play with you, but chat and mazes need unicast. Allow the `mazewar`\n    program through both firewalls"
        }
        (false, true) => {
            "can play with you. Multicast is dropped, and the game uses unicast by itself"
        }
        (false, false) if machine.outbound.contains(&true) => {
            "cannot play with you: multicast and unicast are both dropped. Allow the\n    `mazewar` program through both firewalls"
        }
        (false, false) => "hears nothing from here. Let UDP ports {ports} in through its firewall",
    };
    format!("  - {ip} {advice}.\n")
}
