//! Founding, joining and leaving a match by invite.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use iroh::{Endpoint, Watcher};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use super::code::Code;
use super::gateway::{Gateway, Identify, Setup};
use super::handshake::{ASK, PLAY};
use super::relay::{self, Relay};
use super::rendezvous;
use super::roster::Roster;
use crate::net::{Hub, JoinError, NetConfig};
use crate::problem::Problem;

/// Long enough for the rendezvous to pass from a member who has crashed to another.
const ASKING: Duration = Duration::from_secs(7);
/// A joiner waits so long for every member, and then as long again for any.
const CONNECTING: Duration = Duration::from_millis(1200);

#[derive(Clone, Debug)]
pub struct Options {
    pub relay: Relay,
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
    stop: oneshot::Sender<()>,
    gateway: JoinHandle<()>,
}

impl Membership {
    /// It does not wait for the relay.
    pub async fn found(options: Options, protocol: u8) -> Result<Self, JoinError> {
        let roster = Roster { protocol, group: options.net.group, members: Vec::new() };
        Self::start(bind(&options).await?, Code::random(), options, roster).await
    }

    pub async fn join(options: Options, code: Code) -> Result<Self, JoinError> {
        if code.needs_relay() && options.relay.is_none() {
            let problem = Problem::new("this code needs a relay").hint("leave out --relay none");
            return Err(JoinError::Invalid(problem));
        }
        let endpoint = bind(&options).await?;
        let answer = tokio::select! {
            roster = rendezvous::ask(&endpoint, &code, &options.relay) => Ok(roster),
            error = explain_silence(&code, &options.relay) => Err(error),
        };
        match answer {
            Ok(roster) => Self::start(endpoint, code, options, roster).await,
            Err(error) => {
                let _ = timeout(CONNECTING, endpoint.close()).await;
                Err(error)
            }
        }
    }

    pub async fn close(self) {
        drop(self.stop);
        let _ = self.gateway.await;
    }

    async fn start(
        endpoint: Endpoint,
        mut code: Code,
        options: Options,
        roster: Roster,
    ) -> Result<Self, JoinError> {
        let Options { relay, identify, is_player, net, .. } = options;
        code.member = None;
        if relay.is_none() {
            // The interfaces are listed a moment after the start.
            let mut addresses = endpoint.watch_addr();
            while addresses.get().is_empty()
                && timeout(CONNECTING, addresses.updated()).await.is_ok()
            {}
            code.member = Some(addresses.get());
        }
        let (protocol, group, expected) = (roster.protocol, roster.group, roster.members.len());
        let (hub, uplink) = Hub::with_uplink(NetConfig { group, ..net });
        let setup =
            Setup { endpoint, code: code.clone(), relay, hub: hub.clone(), identify, is_player };
        let (gateway, (stop, stopped)) = (Gateway::new(setup, roster), oneshot::channel());
        let mut connected = gateway.roster();
        let membership = Self {
            hub,
            code,
            protocol,
            group,
            stop,
            gateway: tokio::spawn(gateway.run(uplink, stopped)),
        };

        // A player whose first request reaches everybody is seated in one round trip.
        for others in [expected, expected.min(1)] {
            if timeout(CONNECTING, connected.wait_for(|it| it.members.len() > others)).await.is_ok()
            {
                return Ok(membership);
            }
        }
        membership.close().await;
        let what = "the match has answered, but none of its players can be reached";
        Err(JoinError::Unreachable(Problem::new(what)))
    }
}

/// Takes as long as a newcomer may ask. It tries the code's relay, which need not be our own.
async fn explain_silence(code: &Code, relay: &Relay) -> JoinError {
    let deadline = sleep(ASKING);
    sleep(ASKING.saturating_sub(relay::PATIENCE)).await;
    if code.needs_relay()
        && let Err(error) = relay.narrowed_to(code).check().await
    {
        return error;
    }
    deadline.await;
    let hint = "it has ended, a word is wrong, or your friend uses another --relay";
    JoinError::Unreachable(Problem::new("no match answers to this code").hint(hint))
}

async fn bind(options: &Options) -> Result<Endpoint, JoinError> {
    let mut builder = options.relay.builder().alpns(vec![PLAY.into(), ASK.into()]);
    if let Some(port) = options.port {
        builder =
            builder.bind_addr((Ipv4Addr::UNSPECIFIED, port)).expect("it is the only IPv4 address");
    }
    Ok(builder.bind().await?)
}
