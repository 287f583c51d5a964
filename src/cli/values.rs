//! What makes a value valid, in a flag or in the config file.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use crate::game::{Direction, Mode, Pose};
use crate::protocol::Protocol;

pub fn parse_protocol(text: &str) -> Result<Protocol, &'static str> {
    let is_named = |it: &Protocol| it.name().eq_ignore_ascii_case(&text.replace('-', ""));
    Protocol::ALL.into_iter().find(is_named).ok_or("expected ratpack or mapan")
}

pub fn parse_mode(text: &str) -> Result<Mode, &'static str> {
    Mode::ALL
        .into_iter()
        .find(|it| it.name().eq_ignore_ascii_case(text))
        .ok_or("expected classic, teams or cheese")
}

pub fn parse_group(text: &str) -> Result<Ipv4Addr, &'static str> {
    let group = text.parse().ok().filter(Ipv4Addr::is_multicast);
    group.ok_or("expected an IPv4 multicast address, from 224.0.0.0 to 239.255.255.255")
}

pub fn parse_listen(text: &str) -> Result<SocketAddr, &'static str> {
    const USUAL_PORT: u16 = 2222;
    let text = text.replace("localhost", "127.0.0.1");
    let port_alone = || {
        text.trim_start_matches(':').parse().map(|port: u16| (Ipv6Addr::UNSPECIFIED, port).into())
    };
    let address_alone = || text.parse().map(|ip: IpAddr| (ip, USUAL_PORT).into());
    let address = text.parse().or_else(|_| address_alone()).ok().or_else(|| port_alone().ok());
    address.ok_or("expected a port, an address or both, such as 127.0.0.1:2222")
}

/// In seconds. 0 is no limit.
pub fn parse_round_time(text: &str) -> Result<u32, &'static str> {
    let units = [("s", 1), ("m", 60), ("h", 3600), ("", 1)];
    let in_unit = |(suffix, unit): (&str, u32)| {
        text.strip_suffix(suffix)?.trim().parse::<u32>().ok()?.checked_mul(unit)
    };
    let seconds = units.into_iter().find_map(in_unit).filter(|&seconds| seconds <= 24 * 3600);
    seconds.ok_or("expected a time of up to 24h, such as 90, 90s or 5m")
}

/// 0 is no limit.
pub fn parse_round_score(text: &str) -> Result<u32, &'static str> {
    text.parse()
        .ok()
        .filter(|&score| score <= 1_000_000)
        .ok_or("expected a score from 0 to 1000000")
}

pub fn parse_spawn(text: &str) -> Result<Pose, &'static str> {
    parse_pose(text).ok_or("expected X,Y,north|south|east|west, such as 3,6,north")
}

fn parse_pose(text: &str) -> Option<Pose> {
    let [x, y, facing] = text.split(',').map(str::trim).collect::<Vec<_>>()[..] else {
        return None;
    };
    let facing = Direction::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(facing))?;
    Some(Pose::new(x.parse().ok()?, y.parse().ok()?, facing))
}

pub fn parse_size(text: &str) -> Result<(usize, usize), &'static str> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    let side = |text: &str| text.trim().parse().ok();
    side(width).zip(side(height)).ok_or("expected a width and a height, such as 31x17")
}
