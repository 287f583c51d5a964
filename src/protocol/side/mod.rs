//! The side channel: mazes, chat, rounds and hit reports over GGMP, on a port that stock clients never hear.
//! `docs/internals/side-channel.md` gives its messages.
//!
//! The game's protocol decides who is in the match. This only adds to what those players share.

mod agreement;
mod ballot;
mod beacon;
mod beacon_timer;
mod chat;
mod config;
mod contacts;
mod conversation;
mod event;
mod hits;
mod inbound;
mod match_settings;
mod members;
mod mention;
mod message;
mod modes;
mod outbox;
mod proposal;
mod rounds;

use std::sync::Arc;
use std::time::{Instant, UNIX_EPOCH};

use crate::rules::teams::TeamPicker;
pub(crate) use ballot::Ballot;
pub(crate) use beacon::Beacon;
use beacon_timer::BeaconTimer;
use chat::Chat;
pub use config::SideConfig;
use contacts::Contacts;
pub use event::{SideEvent, Unsaid};
use hits::{Reports, Trail};
use match_settings::MatchSettings;
use members::Members;
use mention::Mentions;
pub(crate) use message::{ACTOR, Envelope, LONGEST_LINE, SideMessage};
use outbox::Outbox;
pub use outbox::SideDatagram;
use proposal::Pending;
pub(crate) use rounds::Rounds;

use super::ggmp::{Assembler, ClientId};
use super::{JoinStage, SidePeers};
use crate::game::{Game, Maze, Rng, Who};
use crate::queue::Bounded;
pub use crate::rules::{Countdown, Goal, Proposal, Round, Winner};
use crate::rules::{Marker, Mode, Seat};

type Events = Bounded<SideEvent, 256>;

/// Sans-IO. After any input, to this or to the game's protocol, call [`settle`](Self::settle); then
/// take [`poll_transmit`](Self::poll_transmit) and [`poll_event`](Self::poll_event).
#[derive(Debug)]
pub(crate) struct SideChannel {
    config: SideConfig,
    started: Instant,
    classic: Arc<Maze>,
    contacts: Contacts,
    /// For the parcels that are multicast.
    overheard: Assembler,
    members: Members,
    mentions: Mentions,
    settings: MatchSettings,
    seat: Seat,
    team_picker: TeamPicker,
    pending: Option<Pending>,
    cheese_moves: Option<Instant>,
    next_bite: Option<Instant>,
    chat: Chat,
    reports: Reports,
    trail: Trail,
    peers: SidePeers,
    beacon_timer: BeaconTimer,
    outbox: Outbox,
    events: Events,
    /// What the last settlement was based on, unless something has happened since.
    settled: Option<(JoinStage, Who, i32)>,
    join_stage: (JoinStage, Instant),
    /// When we last had a seat, or else when we started.
    last_seated: Instant,
    /// The rounds that the player has last been told of, or asked for.
    expected_goal: Goal,
    outcome: Settlement,
    next_maze_multicast: Instant,
}

/// What the last call of [`SideChannel::settle`] came to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settlement {
    /// We know the match's maze and are in it, or have waited long enough.
    pub may_enter: bool,
    /// A player who may be plain can hear us, so no place outside `classic` may go on the wire.
    pub withholds_far_cells: bool,
    pub round: Option<Round>,
    /// The mode that is played, and whether that is only for a player who has no other.
    pub mode: (Mode, bool),
    pub marker: Option<Marker>,
    pub leader: Option<Who>,
    pub countdown: Option<Countdown>,
    pub ballot: Option<Ballot>,
    deadline: Instant,
    is_blocked: bool,
}

/// Names one round of one match. A score is worth nothing in any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RoundId {
    pub founder: u32,
    pub number: u32,
}

impl SideChannel {
    /// `salt` tells apart the nodes that start in the same instant.
    pub fn new(now: Instant, config: SideConfig, salt: u32) -> Self {
        // With the time in it, a node that restarts under the same seed is a new client.
        let started = config.started.duration_since(UNIX_EPOCH).unwrap_or_default();
        let client = ClientId::new(salt ^ started.as_millis() as u32);
        let classic = Arc::new(Maze::classic());
        Self {
            expected_goal: config.goal,
            config,
            started: now,
            contacts: Contacts::new(now, client),
            overheard: Assembler::default(),
            members: Members::default(),
            mentions: Mentions::default(),
            settings: MatchSettings::unchartered(now, Arc::clone(&classic)),
            classic,
            seat: Seat::default(),
            team_picker: TeamPicker::default(),
            pending: None,
            cheese_moves: None,
            next_bite: None,
            chat: Chat::default(),
            reports: Reports::default(),
            trail: Trail::default(),
            peers: SidePeers::default(),
            beacon_timer: BeaconTimer::new(now),
            outbox: Outbox::new(client),
            events: Events::default(),
            settled: None,
            join_stage: (JoinStage::Outside, now),
            last_seated: now,
            outcome: Settlement {
                may_enter: false,
                withholds_far_cells: false,
                round: None,
                mode: (Mode::Classic, false),
                marker: None,
                leader: None,
                countdown: None,
                ballot: None,
                deadline: now,
                is_blocked: false,
            },
            next_maze_multicast: now,
        }
    }

    pub fn say(&mut self, now: Instant, me: Who, text: &str) -> Result<(), Unsaid> {
        let (number, text) = self.chat.say(now, text)?;
        // For onlookers, who have no channel to us.
        self.outbox.send(None, &SideMessage::Chat { number, text: text.clone() });
        self.events.push(SideEvent::Chat { from: me, text });
        self.settled = None;
        Ok(())
    }

    /// Brings the side channel and the game into line with each other and with the clock.
    ///
    /// `acquaintances` are all who may take our position messages for a player's.
    pub fn settle(
        &mut self,
        now: Instant,
        join_stage: JoinStage,
        acquaintances: &[Who],
        game: &mut Game,
        rng: &mut Rng,
    ) {
        self.trail.follow(now, game);
        self.earn(now, game);
        self.reports.update(now, game, &mut self.outbox);
        if !self.members.is(acquaintances) {
            self.members.set(now, acquaintances, &self.contacts, self.chat.lines_said());
            self.settled = None;
            acquaintances.iter().for_each(|who| _ = self.mentions.know(who.id));
            self.hear_new_members(now, game.me.id);
        }
        let basis = Some((join_stage, game.me, game.score()));
        if self.settled == basis && now < self.outcome.deadline {
            return;
        }
        self.members.update(now, &mut self.contacts, &mut self.events);
        self.agree(now, join_stage, game, rng);
        self.earn(now, game);
        self.converse(now);
        self.contacts.list(now, game.me.id, now - self.last_seated, &mut self.peers);

        let channels = self.contacts.members().filter_map(|contact| contact.channel.poll_timeout());
        let of_rounds =
            self.settings.rounds.deadline(now).filter(|_| join_stage == JoinStage::Inside);
        let timers = [
            self.members.deadline(now),
            self.settings.deadline(),
            of_rounds,
            self.cheese_moves,
            self.pending.as_ref().map(Pending::deadline),
            self.outcome.countdown.map(|it| it.ends),
            self.outcome.ballot.map(|it| it.closes),
        ];
        self.outcome.deadline = timers
            .into_iter()
            .flatten()
            .chain(channels)
            .fold(self.beacon_timer.deadline(), Instant::min);
        self.settled = Some((join_stage, game.me, game.score()));
    }

    pub fn outcome(&self) -> &Settlement {
        &self.outcome
    }

    pub fn deadline(&self) -> Instant {
        self.reports
            .deadline()
            .into_iter()
            .chain(self.next_bite)
            .fold(self.outcome.deadline, Instant::min)
    }

    pub fn peers(&self) -> &SidePeers {
        &self.peers
    }

    /// `None` in a match that has no charter.
    pub fn round_id(&self) -> Option<RoundId> {
        let founder = self.settings.charter?.seniority.id();
        Some(RoundId { founder, number: self.settings.rounds.number() })
    }

    /// Lets a score from before a restart count for the present round.
    pub fn keep_score(&mut self) {
        self.settings.rounds.keep_score();
    }

    /// Whether some of our chat is still on its way to a player who can be expected to get it.
    pub fn is_sending(&self) -> bool {
        self.contacts
            .members()
            .any(|it| it.channel.poll_timeout().is_some() && !it.conversation.is_stalled)
    }

    pub fn poll_transmit(&mut self) -> Option<SideDatagram> {
        self.outbox.pop()
    }

    pub fn poll_event(&mut self) -> Option<SideEvent> {
        self.events.pop()
    }

    /// Only channels to members run, so nobody else can make us repeat anything.
    fn converse(&mut self, now: Instant) {
        for member in self.members.all() {
            if let Some(contact) = member.client.and_then(|client| self.contacts.get_mut(client)) {
                contact.channel.handle_timeout(now);
                self.chat.exchange(now, member, contact, &mut self.events);
                contact.flush(&mut self.outbox);
            }
        }
    }
}
