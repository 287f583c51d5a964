//! What a client may ask of us: one session, with a terminal. russh refuses all that is not here.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ratatui::layout::Size;
use russh::client::GexParams;
use russh::kex::dh::groups::{DH_GROUP14, DH_GROUP15, DH_GROUP16, DhGroup};
use russh::keys::{HashAlg, PublicKey};
use russh::server::{
    Auth, ChannelOpenHandle, Handler, Msg, PublicKeyOffer, Response, Session, VerifiedPublicKey,
};
use russh::{Channel, ChannelId, ChannelWriteHalf, Error, Pty};
use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::sleep;

use super::admission::Ticket;
use super::authorized_keys::KeyList;
use super::shared::Shared;
use crate::game::Name;
use crate::terminal::{Capabilities, is_only_replies};
use crate::util::clock::now;
use crate::util::throttle::Throttle;

/// A larger window gets a picture of this size.
const LARGEST: Size = Size::new(320, 100);
/// Some clients claim none.
const USUAL: Size = Size::new(80, 24);
const VARIABLES: [&str; 6] = ["TERM", "COLORTERM", "NO_COLOR", "LC_ALL", "LC_CTYPE", "LANG"];
/// Input comes in pieces of at most this many bytes, and 200 pieces a second. The rest waits:
/// to drop any could lose a key's release, or the end of a paste.
const PIECE: usize = 64;
const PIECE_INTERVAL: Duration = Duration::from_millis(5);
const PIECES: Throttle = Throttle::new(PIECE_INTERVAL, 64);

/// A client who has asked for a shell or a command.
pub struct Request {
    pub user: Name,
    /// Of the key that it has proved to hold.
    pub fingerprint: Option<String>,
    pub command: Name,
    pub channel: ChannelWriteHalf<Msg>,
    /// `None` without a terminal.
    pub capabilities: Option<Capabilities>,
    pub size: watch::Receiver<Size>,
    pub input: mpsc::Receiver<Vec<u8>>,
    pub last_key: watch::Receiver<Instant>,
}

pub struct Client {
    shared: Arc<Shared>,
    ticket: Arc<Ticket>,
    /// As they were when the client connected. Without a list, anybody may enter.
    authorized_keys: Option<KeyList>,
    user: Name,
    fingerprint: Option<String>,
    has_opened: bool,
    channel: Option<ChannelWriteHalf<Msg>>,
    variables: [Option<String>; VARIABLES.len()],
    size: watch::Sender<Size>,
    input: Option<mpsc::Sender<Vec<u8>>>,
    pieces: Throttle,
    last_key: watch::Sender<Instant>,
    request: Option<oneshot::Sender<Request>>,
}

impl Client {
    pub fn new(
        shared: Arc<Shared>,
        ticket: Arc<Ticket>,
        authorized_keys: Option<KeyList>,
        request: oneshot::Sender<Request>,
    ) -> Self {
        Self {
            shared,
            ticket,
            authorized_keys,
            user: Name::default(),
            fingerprint: None,
            has_opened: false,
            channel: None,
            variables: Default::default(),
            size: watch::Sender::new(Size::ZERO),
            input: None,
            pieces: PIECES,
            last_key: watch::Sender::new(now()),
            request: Some(request),
        }
    }

    fn judge(&mut self, user: &str, key: Option<&PublicKey>) -> Auth {
        self.user = Name::new(user);
        let is_listed = |keys: &KeyList| {
            keys.iter().any(|it| Some(it.key_data()) == key.map(PublicKey::key_data))
        };
        if self.authorized_keys.as_ref().is_none_or(is_listed) {
            Auth::Accept
        } else {
            Auth::reject()
        }
    }

    fn set_variable(&mut self, name: &str, value: &str) {
        if let Some(index) = VARIABLES.iter().position(|&it| it == name) {
            self.variables[index] =
                Some(value.chars().take(64).collect()).filter(|_| !value.is_empty());
        }
    }

    fn resize(&mut self, width: u32, height: u32) {
        let clamp = |claimed: u32, usual: u16, most: u16| {
            if claimed == 0 { usual } else { claimed.min(most.into()) as u16 }
        };
        self.size.send_replace(Size::new(
            clamp(width, USUAL.width, LARGEST.width),
            clamp(height, USUAL.height, LARGEST.height),
        ));
    }

    fn start(&mut self, id: ChannelId, command: &[u8], session: &mut Session) -> Result<(), Error> {
        let Some((channel, request)) = self.channel.take().zip(self.request.take()) else {
            return session.channel_failure(id);
        };
        let variable =
            |name: &str| self.variables[VARIABLES.iter().position(|&it| it == name)?].clone();
        let (sender, input) = mpsc::channel(64);
        self.input = Some(sender);
        self.last_key.send_replace(now());
        self.ticket.log_in();
        let _ = request.send(Request {
            user: self.user,
            fingerprint: self.fingerprint.take(),
            command: Name::new(&String::from_utf8_lossy(command).trim().to_lowercase()),
            channel,
            capabilities: (*self.size.borrow() != Size::ZERO)
                .then(|| Capabilities::from_variables(variable)),
            size: self.size.subscribe(),
            input,
            last_key: self.last_key.subscribe(),
        });
        session.channel_success(id)
    }
}

impl Handler for Client {
    type Error = Error;

    async fn auth_none(&mut self, user: &str) -> Result<Auth, Error> {
        Ok(if self.shared.config.scores.is_some() {
            Auth::reject()
        } else {
            self.judge(user, None)
        })
    }

    async fn auth_keyboard_interactive<'a>(
        &'a mut self,
        user: &str,
        _: &str,
        _: Option<Response<'a>>,
    ) -> Result<Auth, Error> {
        Ok(self.judge(user, None))
    }

    /// For clients that insist on sending one.
    async fn auth_password(&mut self, user: &str, _: &str) -> Result<Auth, Error> {
        Ok(self.judge(user, None))
    }

    async fn auth_publickey_offered(
        &mut self,
        user: &str,
        offer: PublicKeyOffer<'_>,
    ) -> Result<Auth, Error> {
        Ok(self.judge(user, Some(offer.public_key)))
    }

    async fn auth_publickey(
        &mut self,
        user: &str,
        key: VerifiedPublicKey<'_>,
    ) -> Result<Auth, Error> {
        let verdict = self.judge(user, Some(key.public_key));
        if matches!(verdict, Auth::Accept) {
            self.fingerprint = Some(key.public_key.fingerprint(HashAlg::Sha256).to_string());
        }
        Ok(verdict)
    }

    /// A client may ask for 8,192 bits, which would hold the other guests up.
    async fn lookup_dh_gex_group(&mut self, asked: &GexParams) -> Result<Option<DhGroup>, Error> {
        let fits = |it: &DhGroup| {
            (asked.min_group_size()..=asked.max_group_size()).contains(&it.bit_size())
        };
        Ok([DH_GROUP14, DH_GROUP15, DH_GROUP16].into_iter().find(fits))
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<(), Error> {
        // Dropping the reply refuses. The reading half goes too: input comes through `data`.
        if !std::mem::replace(&mut self.has_opened, true) {
            self.channel = Some(channel.split().1);
            reply.accept().await;
        }
        Ok(())
    }

    async fn pty_request(
        &mut self,
        id: ChannelId,
        term: &str,
        width: u32,
        height: u32,
        _: u32,
        _: u32,
        _: &[(Pty, u32)],
        session: &mut Session,
    ) -> Result<(), Error> {
        self.set_variable("TERM", term);
        self.resize(width, height);
        session.channel_success(id)
    }

    async fn env_request(
        &mut self,
        id: ChannelId,
        name: &str,
        value: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        self.set_variable(name, value);
        session.channel_success(id)
    }

    async fn shell_request(&mut self, id: ChannelId, session: &mut Session) -> Result<(), Error> {
        self.start(id, b"", session)
    }

    /// The command is only ever the name of a room.
    async fn exec_request(
        &mut self,
        id: ChannelId,
        command: &[u8],
        session: &mut Session,
    ) -> Result<(), Error> {
        self.start(id, command, session)
    }

    async fn subsystem_request(
        &mut self,
        id: ChannelId,
        _: &str,
        session: &mut Session,
    ) -> Result<(), Error> {
        session.channel_failure(id)
    }

    async fn x11_request(
        &mut self,
        id: ChannelId,
        _: bool,
        _: &str,
        _: &str,
        _: u32,
        session: &mut Session,
    ) -> Result<(), Error> {
        session.channel_failure(id)
    }

    async fn window_change_request(
        &mut self,
        _: ChannelId,
        width: u32,
        height: u32,
        _: u32,
        _: u32,
        _: &mut Session,
    ) -> Result<(), Error> {
        self.resize(width, height);
        Ok(())
    }

    async fn data(&mut self, _: ChannelId, data: &[u8], _: &mut Session) -> Result<(), Error> {
        if !is_only_replies(data) {
            self.last_key.send_replace(now());
        }
        for piece in data.chunks(PIECE) {
            while !self.pieces.allow(now()) {
                sleep(PIECE_INTERVAL).await;
            }
            let Some(input) = &self.input else { break };
            if input.send(piece.to_vec()).await.is_err() {
                break;
            }
        }
        Ok(())
    }

    async fn channel_close(&mut self, _: ChannelId, _: &mut Session) -> Result<(), Error> {
        (self.input, self.request) = (None, None);
        Ok(())
    }
}
