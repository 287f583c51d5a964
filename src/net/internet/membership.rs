//! Founding, joining and leaving a match by invite.
//!
//! A founder only binds its endpoints and starts the gateway. A joiner first asks the rendezvous
//! for the roster of members, then starts the gateway, which dials those members, and waits until
//! it is connected.

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{oneshot, watch};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use super::code::Code;
use super::endpoints::{Endpoints, Udp};
use super::gateway::{Gateway, Identify, Setup};
use super::probe::{PATIENCE, Probes};
use super::relay::Relays;
use super::rendezvous;
use super::roster::Roster;
use super::threads::Threads;
use crate::net::dials::Distance;
use crate::net::{Hub, JoinError, NetConfig, Reach};
use crate::util::clock::now;
use crate::util::problem::Problem;

/// How long a joiner asks for the roster. That is long enough to reach a far relay, and for another
/// member to take over the rendezvous from a holder who has crashed.
const ASKING: Duration = Duration::from_secs(8);
/// How long a joiner waits for its first connection to a member. Together with [`ASKING`] and the
/// time to close, any failure to join is reported within 15 s.
const CONNECTING: Duration = Duration::from_millis(5500);
/// After the first member is connected, a joiner gives the rest at least this long to connect.
const STRAGGLERS: Duration = Duration::from_millis(1200);

#[derive(Clone, Debug)]
pub struct Options {
    pub relays: Relays,
    /// Our key is derived from this seed and the code. After a crash, the same seed lets the other
    /// members recognise us.
    pub seed: u128,
    /// It is called with a line for the player at each step of a join.
    pub progress: fn(&str),
    /// Our UDP port, for a player who has forwarded that port on a router. `None` means any port.
    pub port: Option<u16>,
    pub identify: Identify,
    /// It is `false` for an onlooker.
    pub is_player: bool,
    /// Nothing is sent to the side port in this config. That port only appears in recordings.
    pub net: NetConfig,
}

/// Our place in an invited match. Dropping it leaves the match too, but only [`close`](Self::close)
/// waits until the goodbyes are sent.
#[derive(Debug)]
pub struct Membership {
    pub hub: Hub,
    /// The code to give to others. In a match without a relay, each member has its own code, which
    /// holds that member's addresses.
    pub code: Code,
    pub protocol: u8,
    pub group: SocketAddrV4,
    /// Whether any relay can be reached.
    pub reach: watch::Receiver<Reach>,
    stop: oneshot::Sender<()>,
    gateway: JoinHandle<()>,
}

impl Membership {
    /// Starts a new match. It returns without waiting for a relay.
    pub async fn found(options: Options, code: Code, protocol: u8) -> Result<Self, JoinError> {
        let threads = start_threads()?;
        let own_threads = Arc::clone(&threads);
        let found = async move {
            let roster = Roster { protocol, group: options.net.group, members: Vec::new() };
            let endpoints = bind(&options, &code).await?;
            let (membership, _) =
                Self::start(own_threads, endpoints, code, options, roster, Distance::Public).await;
            Ok(membership)
        };
        threads.run(found).await
    }

    /// Joins the match of `code`. It returns once we are connected to the members, or says why that
    /// has failed.
    pub async fn join(options: Options, code: Code) -> Result<Self, JoinError> {
        let threads = start_threads()?;
        threads.run(Self::join_on(Arc::clone(&threads), options, code)).await
    }

    /// The work of [`join`](Self::join), which runs on `threads`.
    async fn join_on(
        threads: Arc<Threads>,
        options: Options,
        code: Code,
    ) -> Result<Self, JoinError> {
        if code.needs_relay() && options.relays.is_none() {
            let problem = Problem::new("this code needs a relay").hint("leave out --relay none");
            return Err(JoinError::Invalid(problem));
        }
        let endpoints = bind(&options, &code).await?;
        let progress = options.progress;

        progress("Looking for the match…");
        let (roster, distance) = tokio::select! {
            answer = rendezvous::ask(&endpoints, &code) => answer,
            problem = explain_silence(&code, &options.relays) => {
                endpoints.close().await;
                return Err(JoinError::Unreachable(problem));
            }
        };

        progress("Found it. Connecting to its players…");
        // After a crash, the roster may still list us.
        let others =
            roster.members.iter().filter(|entry| entry.id() != Some(endpoints.id())).count();
        let (membership, connected) =
            Self::start(threads, endpoints, code, options, roster, distance).await;
        if until_connected(connected, others).await {
            return Ok(membership);
        }

        membership.close().await;
        let what = "the match has answered, but none of its players can be reached";
        Err(JoinError::Unreachable(Problem::new(what)))
    }

    pub async fn close(self) {
        drop(self.stop);
        let _ = self.gateway.await;
    }

    /// Starts the gateway, with the `roster` from a member who is at `distance`. Also returns the
    /// gateway's own roster, which lists us and the members that we are connected to.
    async fn start(
        threads: Arc<Threads>,
        endpoints: Endpoints,
        mut code: Code,
        options: Options,
        roster: Roster,
        distance: Distance,
    ) -> (Self, watch::Receiver<Roster>) {
        let Options { relays, identify, is_player, net, .. } = options;

        // The code that we were given may name another member. Without a relay, ours must name us.
        code.member = None;
        if relays.is_none() {
            let _ = timeout(STRAGGLERS, endpoints.until_addressed()).await;
            code.member = Some(endpoints.address());
        }

        let protocol = roster.protocol;
        let group = roster.group;
        let (hub, uplink) = Hub::with_uplink(NetConfig { group, ..net });
        let setup = Setup {
            endpoints,
            code: code.clone(),
            relays,
            hub: hub.clone(),
            identify,
            is_player,
            reach: watch::Sender::new(Reach::Internet),
        };
        let reach = setup.reach.subscribe();

        let gateway = Gateway::new(setup, roster, distance);
        let (stop, stopped) = oneshot::channel();
        let connected = gateway.roster();
        let gateway = tokio::spawn(async move {
            gateway.run(uplink, stopped).await;
            // This task owns the threads, so that they last until the goodbyes are sent, even if the
            // membership has been dropped.
            drop(threads);
        });
        (Self { hub, code, protocol, group, reach, stop, gateway }, connected)
    }
}

/// Waits for a connection to one of the `others`, and returns `false` if none comes. It then waits a
/// little for the rest, because a player whose first request to join reaches everybody gets its seat
/// in one round trip.
async fn until_connected(mut connected: watch::Receiver<Roster>, others: usize) -> bool {
    // The roster lists us too, so it needs more than `count` entries.
    let mut wait_for_members = async |count: usize, patience: Duration| {
        timeout(patience, connected.wait_for(|roster| roster.members.len() > count)).await.is_ok()
    };

    let started = now();
    if !wait_for_members(others.min(1), CONNECTING).await {
        return false;
    }

    // If the first member took long to reach, we are probably far from the others too.
    wait_for_members(others, STRAGGLERS.max(now() - started)).await;
    true
}

/// Runs beside a joiner's asking, and says why no answer has come. It takes the whole of [`ASKING`],
/// unless a probe shows sooner that no relay can be reached.
async fn explain_silence(code: &Code, relays: &Relays) -> Problem {
    let deadline = sleep(ASKING);

    // A probe takes up to `PATIENCE`, so start it just in time to end by the deadline.
    sleep(ASKING - PATIENCE).await;
    if code.needs_relay()
        && let Some(problem) = Probes::run(relays).await.problem()
    {
        return problem;
    }

    deadline.await;
    let hint = "it has ended, a word is wrong, or your friend uses another --relay";
    Problem::new("no match answers to this code").hint(hint)
}

fn start_threads() -> Result<Arc<Threads>, JoinError> {
    let failure =
        |error| JoinError::Unreachable(Problem::new("cannot start a thread").because(error));
    Threads::start().map(Arc::new).map_err(failure)
}

async fn bind(options: &Options, code: &Code) -> Result<Endpoints, JoinError> {
    Endpoints::bind(&options.relays, code.member_key(options.seed), Udp::Port(options.port)).await
}
