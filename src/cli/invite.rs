//! `--invite`, and the commands that take a code.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::preferences::NetworkPreferences;
use super::settings::Settings;
use super::{Args, Failure, Part, one_line, print};
use crate::game::Name;
use crate::net::internet::{Code, Identity, Membership, Options, Probes, Relays};
use crate::net::{Channel, Hub, Reach};
use crate::node::task::Invite;
use crate::play::StateFile;
use crate::protocol::side::{Envelope, SideMessage};
use crate::protocol::{Protocol, ggmp, mapan, ratpack};
use crate::util::problem::Problem;

#[derive(Debug)]
pub struct InternetMatch {
    membership: Membership,
    relays: Relays,
    state_file: Option<StateFile>,
    /// What a friend must add to the command.
    flags: String,
}

impl InternetMatch {
    /// Joins the match of `code`, and makes `settings` its own. Without a code it founds one.
    pub async fn open(
        args: &Args,
        settings: &mut Settings,
        code: Option<&str>,
        part: Part,
    ) -> Result<Self, Failure> {
        let code: Option<Code> = code.map(str::parse).transpose()?;
        // Whoever gave out a long code uses no relay, and would not expect us to ask a public one.
        let implied = code.as_ref().filter(|it| !it.needs_relay()).map(|_| "none");
        let choice = settings.preferences.network.relay.as_deref().or(implied);
        let certificate = settings.preferences.network.relay_cert.as_deref();
        let relays = Relays::new(choice, certificate)?;
        let own_relay = relays.urls().next().filter(|_| choice.is_some());
        let flags = own_relay.map(|url| flags_for(url.as_str(), certificate)).unwrap_or_default();

        let (is_joining, code) = (code.is_some(), code.unwrap_or_else(Code::random));
        let claim = || StateFile::by_invite(&code.tag(), Name::new(&settings.name()));
        let state_file = (part == Part::Player).then(claim).flatten();
        let options = Options {
            relays: relays.clone(),
            seed: state_file.as_ref().and_then(|it| it.seed).unwrap_or_else(rand::random),
            progress: if io::stderr().is_terminal() {
                |it| _ = writeln!(io::stderr(), "{it}")
            } else {
                |_| {}
            },
            port: args.preferences.network.port,
            identify,
            is_player: part != Part::Onlooker,
            net: settings.net.clone(),
        };
        let membership = match is_joining {
            true => Membership::join(options, code).await?,
            false => Membership::found(options, code, settings.protocol.code()).await?,
        };
        settings.adopt(membership.protocol, membership.group)?;
        Ok(Self { membership, relays, state_file, flags })
    }

    pub fn take_state_file(&mut self) -> Option<StateFile> {
        self.state_file.take()
    }

    /// Ends when no relay can be reached, and says why. A founder has waited for none.
    pub fn relay_trouble(&self) -> impl Future<Output = Option<Problem>> + use<> {
        let (mut reach, relays) = (self.membership.reach.clone(), self.relays.clone());
        async move {
            reach.wait_for(|it| *it == Reach::NoRelay).await.ok()?;
            Probes::run(&relays).await.problem()
        }
    }

    pub fn hub(&self) -> Hub {
        self.membership.hub.clone()
    }

    pub fn invite(&self) -> Invite {
        let code = self.membership.code.to_string();
        Invite { command: format!("mazewar join {code}{}", self.flags), code }
    }

    pub async fn close(self) {
        self.membership.close().await;
    }
}

/// The friend has the certificate in a folder of its own, so only the file's name is given.
fn flags_for(relay: &str, certificate: Option<&Path>) -> String {
    let is_plain =
        |name: &&str| name.chars().all(|it| it.is_ascii_alphanumeric() || "._-".contains(it));
    let name = certificate.map(|it| it.file_name().and_then(|it| it.to_str()).filter(is_plain));
    let flag = name.map(|it| format!(" --relay-cert {}", it.unwrap_or("relay.pem")));
    format!(" --relay {}{}", relay.trim_end_matches('/'), flag.unwrap_or_default())
}

/// `mazewar doctor --internet`.
pub async fn check_relays(settings: &Settings) -> Result<(), Failure> {
    let NetworkPreferences { relay, relay_cert, .. } = &settings.preferences.network;
    let relays = Relays::new(relay.as_deref(), relay_cert.as_deref())?;
    if relays.is_none() {
        return Err(Failure::usage(Problem::new("--relay none leaves no relay to check")));
    }
    let probes = Probes::run(&relays).await;
    for (url, result) in &probes.0 {
        print(&match result {
            Ok(time) => format!("The relay {url} answers, in {} ms.\n", time.as_millis()),
            Err(fault) => format!("The relay {url} FAILS: {}\n", one_line(&fault.cause)),
        })?;
    }
    match probes.problem() {
        Some(problem) => Err(Failure::runtime(problem)),
        None => print("Invites should work, with friends who reach a relay that answers here.\n"),
    }
}

fn identify(protocol: u8, channel: Channel, datagram: &[u8]) -> Option<[Option<Identity>; 2]> {
    let (player, client) = match (channel, Protocol::from_code(protocol)?) {
        (Channel::Game, Protocol::Ratpack) => {
            (Some(ratpack::Message::decode(datagram).ok()?.source), None)
        }
        (Channel::Game, Protocol::Mapan) => {
            (Some(mapan::Message::decode(datagram).ok()?.source), None)
        }
        (Channel::Side, _) => {
            let message = ggmp::Message::decode(datagram).ok()?;
            let client = message.client();
            let envelope = match message {
                ggmp::Message::Payload { id, body, .. } => {
                    Envelope::complete(client, id, body, None)
                }
                ggmp::Message::Ack { .. } => None,
            };
            match envelope.as_ref().and_then(SideMessage::decode) {
                Some(SideMessage::Beacon(beacon)) => {
                    (Some(beacon.report.who.id), Some(client.get()))
                }
                _ => (None, Some(client.get())),
            }
        }
    };
    Some([player.map(Identity::Player), client.map(Identity::Client)])
}
