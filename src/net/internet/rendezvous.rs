//! How six words lead to a match. They are the secret key of an endpoint at every relay, which one
//! member at a time runs. A newcomer dials it, and is told who the members are.

use std::time::Duration;

use iroh::EndpointAddr;
use iroh::endpoint::Connection;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{interval, timeout};
use tracing::{debug, warn};

use super::code::Code;
use super::endpoints::{Endpoints, Event, Udp};
use super::handshake::{self, ASK, Failure};
use super::relay::Relays;
use super::remote;
use super::roster::{Entry, Roster};
use crate::net::dials::Distance;

/// Nobody who has yet to prove anything keeps us for longer, and there are never more of them.
pub const HANDSHAKE: Duration = Duration::from_secs(5);
pub const MAX_HANDSHAKES: usize = 128;
/// A new attempt does not wait for the last, whose other end may have changed hands.
const RETRY: Duration = Duration::from_millis(700);

/// Runs until it is dropped.
pub async fn hold(code: Code, relays: Relays, mut roster: watch::Receiver<Roster>) {
    let endpoints = match Endpoints::bind(&relays, code.rendezvous_key(), Udp::None).await {
        Ok(endpoints) => endpoints,
        Err(error) => return warn!("cannot hold the rendezvous: {error}"),
    };
    let (mut listeners, mut answers) = (JoinSet::new(), JoinSet::new());
    let mut events = endpoints.listen(&mut listeners);
    // Until we have a relay of our own, a newcomer could not dial us.
    let _ = roster.wait_for(|it| it.members.first().is_some_and(Entry::has_relay)).await;
    while let Some(event) = events.recv().await {
        let Event::Incoming(incoming) = event else { continue };
        while answers.try_join_next().is_some() {}
        if answers.len() < MAX_HANDSHAKES {
            let (secret, roster) = (code.secret(), roster.clone());
            answers.spawn(timeout(HANDSHAKE, async move {
                answer(&handshake::accept(*incoming, secret).await?, &roster).await
            }));
        }
    }
}

pub async fn answer(
    connection: &Connection,
    roster: &watch::Receiver<Roster>,
) -> Result<(), Failure> {
    let roster = roster.borrow().clone();
    roster.send(connection).await?;
    // Closing first could lose the roster.
    connection.closed().await;
    Ok(())
}

/// Tries until it is answered. Also gives how far off the answer came from.
pub async fn ask(endpoints: &Endpoints, code: &Code) -> (Roster, Distance) {
    let address = code.member.clone().unwrap_or(EndpointAddr::new(code.rendezvous_key().public()));
    let (mut attempts, mut retry) = (JoinSet::new(), interval(RETRY));
    loop {
        tokio::select! {
            _ = retry.tick() => {
                let (endpoints, address, secret) = (endpoints.clone(), address.clone(), code.secret());
                attempts.spawn(async move {
                    let connection = endpoints.connect(address, ASK).await?;
                    let connection = handshake::open(connection, secret).await?;
                    Ok::<_, Failure>((Roster::receive(&connection).await?, remote::distance(&connection)))
                });
            }
            Some(Ok(result)) = attempts.join_next() => match result {
                Ok(answer) => return answer,
                Err(error) => debug!("the rendezvous has not answered: {error}"),
            },
        }
    }
}
