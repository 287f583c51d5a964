//! A player's bots. Each is a whole node with a link and a seat of its own, and all leave with
//! their owner.

use std::time::{Duration, Instant, SystemTime};

use tokio::sync::{mpsc, watch};
use tokio::task::JoinSet;
use tracing::warn;

use super::plan::{Plan, medium_of};
use crate::bot::{self, Skill, setup};
use crate::game::Name;
use crate::net::{Network, NodeKind};
use crate::node::task::{NodeHandle, Notice, Request};
use crate::node::{self, Node, Snapshot};
use crate::protocol::Protocol;
use crate::protocol::side::SideConfig;
use crate::util::clock::{Clock, now, sleep_until};
use crate::util::throttle::Throttle;

/// A bot that takes longer than this to come in holds up no other.
const JOIN_TIMEOUT: Duration = Duration::from_secs(4);
/// Ratpack wants joiners one by one. In Ma-Pan more than this many would draw too many answers.
const AT_ONCE_IN_MAPAN: usize = 6;
/// Each bot that comes or goes is work for every player.
const ORDERS: Throttle = Throttle::new(Duration::from_millis(500), 64);
/// So many rats keep a maze lively.
const FULL_ROOM: usize = 4;

/// What the player wants done about its bots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BotOrder {
    Add,
    Remove,
    SetSkill(Skill),
}

pub struct Bots {
    /// For telling the player. The node must still see when its front end has gone.
    owner: mpsc::WeakSender<Request>,
    network: Network,
    clock: Clock,
    skill: Skill,
    side: Option<SideConfig>,
    next_seed: u64,
    /// Asked for, and not yet started.
    owed: u8,
    company: u8,
    fills_room: bool,
    /// How many of ours are there only to keep people company.
    companions: u8,
    max_bots: u8,
    /// The bots that are joining, and when we stop waiting for each.
    joining: Vec<(Name, Instant)>,
    /// Why some bots could not start. It waits until the others have joined, since the news of
    /// those would push it off the screen.
    warning: Option<String>,
    /// One for each bot, which leaves when this is dropped.
    skills: Vec<watch::Sender<Skill>>,
    tasks: JoinSet<()>,
}

impl Bots {
    pub fn new(network: Network, clock: Clock, plan: &Plan, owner: &NodeHandle) -> Self {
        Self {
            owner: owner.requests.downgrade(),
            clock,
            skill: plan.skill,
            side: plan.node.side.clone().filter(|_| !plan.node.strict),
            next_seed: plan.node.seed,
            owed: plan.bots,
            company: plan.company,
            fills_room: matches!(network, Network::Memory(_)),
            companions: 0,
            max_bots: plan.max_bots,
            joining: Vec::new(),
            warning: None,
            skills: Vec::new(),
            tasks: JoinSet::new(),
            network,
        }
    }

    /// Ends when the owner has begun to leave and every bot has said goodbye.
    pub async fn run(
        mut self,
        mut owner: watch::Receiver<Snapshot>,
        mut orders: mpsc::Receiver<BotOrder>,
    ) {
        let mut pace = ORDERS;
        while !owner.borrow().phase.is_ending() {
            self.skills.retain(|sender| !sender.is_closed());
            self.recruit(&owner.borrow_and_update());
            let wait = self.joining.first().map(|&(_, until)| until);
            tokio::select! {
                changed = owner.changed() => if changed.is_err() { break },
                Some(order) = orders.recv() => if pace.allow(now()) { self.obey(order) },
                Some(_) = self.tasks.join_next() => {}
                () = sleep_until(wait) => { self.joining.remove(0); }
            }
        }
        self.skills.clear();
        while self.tasks.join_next().await.is_some() {}
    }

    fn obey(&mut self, order: BotOrder) {
        match order {
            BotOrder::Add => self.owed = self.owed.saturating_add(1),
            BotOrder::Remove if self.owed > 0 => self.owed -= 1,
            BotOrder::Remove => _ = self.skills.pop(),
            BotOrder::SetSkill(skill) => {
                self.skill = skill;
                self.skills.iter().for_each(|sender| _ = sender.send(skill));
            }
        }
    }

    /// A lone person gets its company. Among several, the leader's bots fill the room.
    fn keep_company(&mut self, view: &Snapshot) {
        let people = view.players().filter(|it| !it.who.name.is_bot()).count();
        let fills = self.fills_room && self.company > 0 && view.leader == Some(view.me);
        let wanted = match people {
            _ if !view.phase.is_in_match() => 0,
            1 => self.company,
            _ if fills => FULL_ROOM.saturating_sub(people) as u8,
            _ => 0,
        };
        let had = std::mem::replace(&mut self.companions, wanted);
        (had..wanted).for_each(|_| self.obey(BotOrder::Add));
        (wanted..had).for_each(|_| self.obey(BotOrder::Remove));
    }

    fn recruit(&mut self, view: &Snapshot) {
        self.keep_company(view);
        self.joining.retain(|&(name, _)| view.rivals.iter().all(|rival| rival.who.name != name));
        let free_seats =
            view.protocol.seats().saturating_sub(view.players().count() + self.joining.len());
        self.owed = self.owed.min(free_seats as u8).min(self.max_bots - self.skills.len() as u8);
        let at_once = if view.protocol == Protocol::Mapan { AT_ONCE_IN_MAPAN } else { 1 };
        while self.owed > 0 && self.joining.len() < at_once && view.phase.is_in_match() {
            self.start_bot(view);
        }
        if self.joining.is_empty()
            && let Some(words) = self.warning.take()
        {
            self.warn(words);
        }
    }

    fn warn(&self, words: String) {
        warn!("{words}");
        if let Some(owner) = self.owner.upgrade() {
            let _ = owner.try_send(Request::Echo(Notice::Warning(words).into()));
        }
    }

    fn start_bot(&mut self, view: &Snapshot) {
        self.owed -= 1;
        let (link, link_task) = match self.network.connect(NodeKind::Guest, None) {
            Ok(connection) => connection,
            Err(error) => {
                // The next would fail in the same way.
                let missing = std::mem::take(&mut self.owed) + 1;
                let bots =
                    if missing == 1 { "A bot".to_owned() } else { format!("{missing} bots") };
                self.warning = Some(format!("{bots} cannot start: {error}"));
                return;
            }
        };
        self.next_seed = self.next_seed.wrapping_add(1);
        let side = self.side.clone().map(|side| SideConfig { started: SystemTime::now(), ..side });
        let on_the_way: Vec<Name> = self.joining.iter().map(|&(name, _)| name).collect();
        let mut config = setup::recruit(self.next_seed, view, &on_the_way, side);
        config.medium = medium_of(&self.network);
        let clock = self.clock.clone();
        let (handle, _) = node::task::spawn(Node::new(&config, clock.now()), link, clock.clone());
        let (sender, skill) = watch::channel(self.skill);
        self.skills.push(sender);
        self.joining.push((config.name, now() + JOIN_TIMEOUT));
        self.tasks.spawn(async move {
            bot::task::run(handle, clock, config.seed, skill).await;
            let _ = link_task.await;
        });
    }
}
