//! Founding, joining and leaving a match by invite.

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

/// Long enough to reach a far relay, and for the rendezvous to pass on from a member who has crashed.
const ASKING: Duration = Duration::from_secs(8);
/// For the first member. With [`ASKING`] and closing, any dead end is named within 15 s.
const CONNECTING: Duration = Duration::from_millis(5500);
/// The least that the other members get after the first.
const STRAGGLERS: Duration = Duration::from_millis(1200);

#[derive(Clone, Debug)]
pub struct Options {
    pub relays: Relays,
    /// With the code it gives our key. The others know us again by that after a crash.
    pub seed: u128,
    /// Is told how a join gets on.
    pub progress: fn(&str),
    /// The endpoint's UDP port, for one who forwards it. Any, by default.
    pub port: Option<u16>,
    pub identify: Identify,
    pub is_player: bool,
    /// Its side port is only for recordings to show.
    pub net: NetConfig,
}

/// Dropping it leaves the match, but only [`close`](Self::close) waits for that.
#[derive(Debug)]
pub struct Membership {
    pub hub: Hub,
    /// To give to others. Without a relay, each member has its own.
    pub code: Code,
    pub protocol: u8,
    pub group: SocketAddrV4,
    pub reach: watch::Receiver<Reach>,
    stop: oneshot::Sender<()>,
    gateway: JoinHandle<()>,
}

impl Membership {
    /// It does not wait for the relay.
    pub async fn found(options: Options, code: Code, protocol: u8) -> Result<Self, JoinError> {
        let threads = start_threads()?;
        let own_threads = Arc::clone(&threads);
        let found = async move {
            let roster = Roster { protocol, group: options.net.group, members: Vec::new() };
            let endpoints = bind(&options, &code).await?;
            let roster = (roster, Distance::Public);
            Ok(Self::start(own_threads, endpoints, code, options, roster).await.0)
        };
        threads.run(found).await
    }

    pub async fn join(options: Options, code: Code) -> Result<Self, JoinError> {
        let threads = start_threads()?;
        threads.run(Self::join_on(Arc::clone(&threads), options, code)).await
    }

    async fn join_on(
        threads: Arc<Threads>,
        options: Options,
        code: Code,
    ) -> Result<Self, JoinError> {
        if code.needs_relay() && options.relays.is_none() {
            let problem = Problem::new("this code needs a relay").hint("leave out --relay none");
            return Err(JoinError::Invalid(problem));
        }
        let (endpoints, progress) = (bind(&options, &code).await?, options.progress);
        progress("Looking for the match…");
        let (roster, distance) = tokio::select! {
            answer = rendezvous::ask(&endpoints, &code) => answer,
            problem = explain_silence(&code, &options.relays) => {
                endpoints.close().await;
                return Err(JoinError::Unreachable(problem));
            }
        };
        progress("Found it. Connecting to its players…");
        let others = roster.members.iter().filter(|it| it.id() != Some(endpoints.id())).count();
        let (membership, connected) =
            Self::start(threads, endpoints, code, options, (roster, distance)).await;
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

    /// Also gives the members that we are connected to.
    async fn start(
        threads: Arc<Threads>,
        endpoints: Endpoints,
        mut code: Code,
        options: Options,
        (roster, distance): (Roster, Distance),
    ) -> (Self, watch::Receiver<Roster>) {
        let Options { relays, identify, is_player, net, .. } = options;
        code.member = None;
        if relays.is_none() {
            let _ = timeout(STRAGGLERS, endpoints.until_addressed()).await;
            code.member = Some(endpoints.address());
        }
        let (protocol, group) = (roster.protocol, roster.group);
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
        let (gateway, (stop, stopped)) =
            (Gateway::new(setup, roster, distance), oneshot::channel());
        let connected = gateway.roster();
        let gateway = tokio::spawn(async move {
            gateway.run(uplink, stopped).await;
            // The threads outlive a membership that is dropped, until its goodbyes are said.
            drop(threads);
        });
        (Self { hub, code, protocol, group, reach, stop, gateway }, connected)
    }
}

/// Says whether any of the `others` is reached. It waits a little for the rest, since a player whose
/// first request reaches everybody is seated in one round trip.
async fn until_connected(mut connected: watch::Receiver<Roster>, others: usize) -> bool {
    let mut until = async |patience: Duration, count: usize| {
        timeout(patience, connected.wait_for(|it| it.members.len() > count)).await.is_ok()
    };
    let started = now();
    let has_any = until(CONNECTING, others.min(1)).await;
    // Whoever is far from one member is far from the others.
    if has_any {
        until(STRAGGLERS.max(now() - started), others).await;
    }
    has_any
}

/// Takes as long as a newcomer may ask, unless no relay can be reached.
async fn explain_silence(code: &Code, relays: &Relays) -> Problem {
    let deadline = sleep(ASKING);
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
