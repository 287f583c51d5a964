//! What makes a value valid, in a flag or in the config file.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use crate::game::{Direction, Pose};
use crate::protocol::Protocol;
use crate::rules::Mode;

pub fn parse_protocol(text: &str) -> Result<Protocol, &'static str> {
    let is_named = |it: &Protocol| it.name().eq_ignore_ascii_case(&text.replace('-', ""));
    Protocol::ALL.into_iter().find(is_named).ok_or("expected ratpack or mapan")
}

pub fn parse_mode(text: &str) -> Result<Mode, String> {
    Mode::ALL
        .into_iter()
        .find(|it| it.name().eq_ignore_ascii_case(text))
        .ok_or_else(|| format!("expected {}", Mode::names()))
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
    let text = text.trim().to_lowercase();
    if ["off", "none", "endless"].contains(&text.as_str()) {
        return Ok(0);
    }
    let in_words = || {
        let time = humantime::parse_duration(&text).ok().filter(|it| it.subsec_nanos() == 0)?;
        time.as_secs().try_into().ok()
    };
    let seconds = as_on_a_clock(&text).or_else(in_words).filter(|&seconds| seconds <= 24 * 3600);
    seconds.ok_or("expected off, or whole seconds up to 24h, such as 90, 1:30, 1m30s or 5min")
}

/// Seconds, with perhaps minutes and hours before them.
fn as_on_a_clock(text: &str) -> Option<u32> {
    let mut parts = text.splitn(3, ':');
    let first = parts.next()?.parse().ok()?;
    parts.try_fold(first, |sum: u32, part| {
        let part: u32 = part.parse().ok().filter(|&it| it < 60 && part.len() == 2)?;
        sum.checked_mul(60)?.checked_add(part)
    })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_read_as_people_type_it() {
        for (seconds, spellings) in [
            (90, &["90", "90s", "90 s", "1m30s", "1m 30s", "1:30", "1.5m", "0:01:30"][..]),
            (120, &["2m", "2min", "2 minutes", "2 Mins", "2M", "02:00"]),
            (3600, &["1h", "1 hour", "60:00", "1:00:00"]),
            (0, &["0", "0s", "off", "Endless"]),
        ] {
            spellings.iter().for_each(|it| assert_eq!(parse_round_time(it), Ok(seconds), "{it}"));
        }
        for text in
            ["", "-5", "1:5", "1:60", "1:00:00:00", "500ms", "25h", "1.5", "soon", "99999999999h"]
        {
            assert!(parse_round_time(text).is_err(), "{text}");
        }
    }
}
