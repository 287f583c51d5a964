//! A hint for a player who is alone while its friends play on another port, group or protocol.

use std::net::SocketAddrV4;
use std::time::{Duration, Instant};

use tokio::sync::{mpsc, watch};
use tokio::time::{MissedTickBehavior, interval_at};

use super::plan::Plan;
use crate::game::Who;
use crate::node::Snapshot;
use crate::node::task::{Hint, Notice, Request};
use crate::observer::{Filter, Observer, Survey};
use crate::protocol::{Protocol, ggmp, ratpack};

/// Long enough to have had a name and an announcement from each player.
const REVIEW: Duration = Duration::from_secs(2);
const NAMES_SHOWN: usize = 3;

/// Listens only while the player has no person to play with. It ends when the node does.
pub async fn give(
    plan: Plan,
    mut view: watch::Receiver<Snapshot>,
    requests: mpsc::Sender<Request>,
) -> Option<()> {
    let is_alone = |it: &Snapshot| it.rivals.iter().all(|it| it.who.name.is_bot());
    loop {
        view.wait_for(is_alone).await.ok()?;
        let filter = Filter::default();
        let mut survey = Survey::open(&plan.net, filter, None, None)
            .ok()?
            .without(plan.net.group, plan.node.protocol);
        let mut review = interval_at((Instant::now() + REVIEW).into(), REVIEW);
        review.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let (mut candidate, mut given) = (None, None);
        loop {
            let has_company = tokio::select! {
                _ = survey.next() => continue,
                _ = review.tick() => false,
                _ = view.wait_for(|it| !is_alone(it)) => true,
            };
            survey.handle_timeout(Instant::now());
            let best =
                survey.matches().filter(|it| !has_company && should_move(&plan, &survey, it));
            let hint = best.max_by_key(|it| people(it).count()).and_then(|it| hint(&plan, it));
            // One that holds at two reviews is not just a match whose announcements are yet to come.
            let is_steady =
                std::mem::replace(&mut candidate, hint.clone()) == hint || hint.is_none();
            if is_steady && std::mem::replace(&mut given, hint.clone()) != hint {
                requests.send(Request::Echo(Notice::Hint(hint).into())).await.ok()?;
            }
            if has_company {
                break;
            }
        }
    }
}

fn people(other: &Observer) -> impl Iterator<Item = Who> {
    other.playing().map(|it| it.who).filter(|it| !it.name.is_bot())
}

/// Of two lone players, both work out that the one with the less usual settings is to move.
fn should_move(plan: &Plan, survey: &Survey, other: &Observer) -> bool {
    let oddness = |group: SocketAddrV4, protocol: Protocol| {
        (*group.ip() != ratpack::GROUP, group.port() != protocol.port(), protocol.code(), group)
    };
    let is_odder = oddness(plan.net.group, plan.node.protocol)
        > oddness(other.group, other.protocol.unwrap_or_default());
    let gets_no_hint = |who: Who| !survey.has_announced(who.id);
    people(other).count() > 1 || people(other).any(|it| is_odder || gets_no_hint(it))
}

fn hint(plan: &Plan, other: &Observer) -> Option<Hint> {
    let (protocol, group) = (other.protocol?, other.group);
    let mut command = "mazewar".to_owned();
    // Our own settings may come from the config file, so a default is spelled out where we differ.
    if protocol != Protocol::default() || protocol != plan.node.protocol {
        command += &format!(" --protocol {}", protocol.name());
    }
    if [group, plan.net.group].iter().any(|it| *it.ip() != ratpack::GROUP) {
        command += &format!(" --group {}", group.ip());
    }
    if group.port() != protocol.port() || plan.net.group.port() != plan.node.protocol.port() {
        command += &format!(" --port {}", group.port());
    }
    if let Some(port) = plan.net.side_port.filter(|&it| it != ggmp::PORT) {
        command += &format!(" --side-port {port}");
    }
    let players: Vec<Who> = people(other).collect();
    let message = format!("{} in another match. To join: {command}", subject(&players));
    Some(Hint { protocol, group, players, command, message })
}

fn subject(players: &[Who]) -> String {
    let mut names: Vec<String> = players.iter().take(NAMES_SHOWN).map(Who::to_string).collect();
    if players.len() > NAMES_SHOWN {
        names[NAMES_SHOWN - 1] = format!("{} more", players.len() - NAMES_SHOWN + 1);
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last} are", rest.join(", ")),
        _ => format!("{} is", names.concat()),
    }
}
