//! `mazewar join HOST`: finding the match that a machine plays in.

use super::settings::Settings;
use super::{Args, Failure};
use crate::net::direct::{self, Member, Query};
use crate::protocol::{Protocol, ggmp};
use crate::util::problem::Problem;

/// Asks `target` for its match, and makes `settings` those of that match.
pub async fn find_host(
    args: &Args,
    target: &str,
    settings: &mut Settings,
) -> Result<Member, Failure> {
    let (host, port) = split(target)?;
    let side_port = settings.net.side_port.unwrap_or(ggmp::PORT);
    // The port may be the host's side port. A stock client could be listening on the usual two.
    let may_be_side =
        |port: &u16| *port != side_port && Protocol::ALL.iter().all(|it| it.port() != *port);
    let query = Query {
        host: host.to_owned(),
        side_ports: [side_port].into_iter().chain(port.filter(may_be_side)).collect(),
        port: port.or(args.preferences.network.port),
        protocol: args.preferences.network.protocol.map(Protocol::code),
    };
    let found = direct::look_up(&query, &settings.net).await.map_err(Failure::from);
    let what = format!("cannot join {target}");
    let found = found.map_err(|it| Failure { problem: it.problem.context(what), ..it })?;
    settings.adopt(found.profile.protocol, found.group)?;
    settings.net.side_port = Some(found.side_port);
    Ok(found.host)
}

fn split(target: &str) -> Result<(&str, Option<u16>), Failure> {
    let invalid = |why: &str| Failure::usage(Problem::invalid_value(target, "<HOST>").because(why));
    match target.trim().split_once(':') {
        None if target.trim().is_empty() => Err(invalid("it is empty")),
        None => Ok((target.trim(), None)),
        Some((_, rest)) if rest.contains(':') => Err(invalid("only IPv4 addresses and names work")),
        Some((host, port)) => match port.parse() {
            Ok(port @ 1..) => Ok((host, Some(port))),
            _ => Err(invalid("a port is a number from 1 to 65535")),
        },
    }
}
