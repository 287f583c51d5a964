//! `--invite`, and the commands that take a code.

use super::settings::Settings;
use super::{Args, Failure};
use crate::net::internet::{self, Code, Identity, Options, Relay};
use crate::net::{Channel, Hub};
use crate::node::task::Invite;
use crate::problem::Problem;
use crate::protocol::side::{Envelope, SideMessage};
use crate::protocol::{Protocol, ggmp, mapan, ratpack};

#[derive(Debug)]
pub struct InternetMatch {
    membership: internet::Membership,
    /// What a friend must add to the command.
    flags: String,
}

impl InternetMatch {
    /// Joins the match of `code`, and makes `settings` its own. Without a code it founds one.
    pub async fn open(
        args: &Args,
        settings: &mut Settings,
        code: Option<&str>,
        is_player: bool,
    ) -> Result<Self, Failure> {
        let code: Option<Code> = code.map(str::parse).transpose()?;
        // Whoever gave out a long code uses no relay, and would not expect us to ask a public one.
        let implied = code.as_ref().filter(|it| !it.needs_relay()).map(|_| "none");
        let choice = settings.preferences.relay.as_deref().or(implied);
        let relay = Relay::new(choice, settings.preferences.relay_cert.as_deref())?;
        let flag = choice.filter(|_| !relay.is_none()).map(|url| format!(" --relay {url}"));
        let options = Options {
            relay,
            port: args.preferences.port,
            identify,
            is_player,
            net: settings.net.clone(),
        };
        let membership = match code {
            Some(code) => internet::Membership::join(options, code).await?,
            None => internet::Membership::found(options, settings.protocol.code()).await?,
        };
        settings.adopt(membership.protocol, membership.group)?;
        Ok(Self { membership, flags: flag.unwrap_or_default() })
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

/// Gives the relay that answers.
pub async fn check_relay(settings: &Settings) -> Result<String, Failure> {
    let relay = Relay::new(
        settings.preferences.relay.as_deref(),
        settings.preferences.relay_cert.as_deref(),
    )?;
    if relay.is_none() {
        return Err(Failure::usage(Problem::new("--relay none leaves no relay to check")));
    }
    Ok(relay.check().await?)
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
