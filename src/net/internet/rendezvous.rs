//! How the six words of a code lead to a match, with no server of ours.
//!
//! iroh dials an endpoint by its public key. The words give the secret key of one extra endpoint,
//! the *rendezvous*, so everybody who has the code can either run that endpoint or dial it. One
//! member at a time runs it with [`hold`], and waits at every relay. A newcomer dials it with
//! [`ask`], and is sent the roster of members. `gateway.rs` decides which member holds the
//! rendezvous.

use std::time::Duration;

use iroh::EndpointAddr;
use iroh::endpoint::Connection;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{interval, timeout};
use tracing::{debug, warn};

use super::code::Code;
use super::endpoints::{Endpoints, Event, Udp};
use super::handshake::{self, ASK, Failure, Secret};
use super::relay::Relays;
use super::remote;
use super::roster::{Entry, Roster};
use crate::net::dials::Distance;

/// The time limit for a handshake, so that a caller who has proved nothing cannot keep us busy.
pub const HANDSHAKE: Duration = Duration::from_secs(5);
/// How many such handshakes may be under way at once.
pub const MAX_HANDSHAKES: usize = 128;
/// The time between a newcomer's attempts. A new attempt does not wait for the last one to fail,
/// because the rendezvous may have passed to another member in the meantime.
const RETRY: Duration = Duration::from_millis(700);

/// Runs the rendezvous, and answers each newcomer with the current `roster`, until this future is
/// dropped.
pub async fn hold(code: Code, relays: Relays, mut roster: watch::Receiver<Roster>) {
    let endpoints = match Endpoints::bind(&relays, code.rendezvous_key(), Udp::None).await {
        Ok(endpoints) => endpoints,
        Err(error) => return warn!("cannot hold the rendezvous: {error}"),
    };
    let mut listeners = JoinSet::new();
    let mut answers = JoinSet::new();
    let mut events = endpoints.listen(&mut listeners);

    // Our own entry is the first. Until that entry names a relay, a newcomer could not dial us.
    let _ = roster.wait_for(|roster| roster.members.first().is_some_and(Entry::has_relay)).await;

    while let Some(event) = events.recv().await {
        let Event::Incoming(incoming) = event else { continue };

        // Remove the finished answers, so that they do not count towards the limit.
        while answers.try_join_next().is_some() {}
        if answers.len() < MAX_HANDSHAKES {
            let secret = code.secret();
            let roster = roster.clone();
            answers.spawn(timeout(HANDSHAKE, async move {
                let connection = handshake::accept(*incoming, secret).await?;
                answer(&connection, &roster).await
            }));
        }
    }
}

/// Sends the current roster to a newcomer who has passed the handshake.
pub async fn answer(
    connection: &Connection,
    roster: &watch::Receiver<Roster>,
) -> Result<(), Failure> {
    let roster = roster.borrow().clone();
    roster.send(connection).await?;
    // Wait for the newcomer to close. If we closed first, the roster could be discarded on its way.
    connection.closed().await;
    Ok(())
}

/// Asks for the roster until somebody answers. Also returns how far away the answering member is,
/// which limits the addresses that its roster may make us dial.
pub async fn ask(endpoints: &Endpoints, code: &Code) -> (Roster, Distance) {
    // A match without relays has no rendezvous, so its code names a member to ask.
    let address = code.member.clone().unwrap_or(EndpointAddr::new(code.rendezvous_key().public()));
    let mut attempts = JoinSet::new();
    let mut retry = interval(RETRY);
    loop {
        tokio::select! {
            _ = retry.tick() => {
                attempts.spawn(ask_once(endpoints.clone(), address.clone(), code.secret()));
            }
            Some(Ok(result)) = attempts.join_next() => match result {
                Ok(answer) => return answer,
                Err(error) => debug!("the rendezvous has not answered: {error}"),
            },
        }
    }
}

async fn ask_once(
    endpoints: Endpoints,
    address: EndpointAddr,
    secret: Secret,
) -> Result<(Roster, Distance), Failure> {
    let connection = endpoints.connect(address, ASK).await?;
    let connection = handshake::open(connection, secret).await?;
    let roster = Roster::receive(&connection).await?;
    Ok((roster, remote::distance(&connection)))
}
