//! What a guest is shown: a match from a seat, or from above.

use std::error::Error;
use std::future::pending;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, SystemTime};

use tokio::sync::mpsc;
use tokio::time::{interval, sleep};

use super::delay::{self, DELAY};
use super::shared::Shared;
use super::terminal::RemoteTerminal;
use crate::appearance::{Appearance, Pixels};
use crate::game::Name;
use crate::net::{Link, Network, NodeKind};
use crate::node::Command;
use crate::node::task::{Notice, Request};
use crate::observer::{Filter, Observer, Survey};
use crate::play::RunningPlayer;
use crate::play::profile::{Profile, Saved};
use crate::screens::play::{self, Lessons, Options};
use crate::screens::watch::{self, Feed, LiveMatch, WatchScreen};
use crate::terminal::{self, Capabilities};
use crate::util::clock::now;

pub const WATCH: &str = "watch";
/// A room answers at once. If it has not by then, its last player left as we came.
const EMPTY_ROOM: Duration = Duration::from_millis(500);
const ROOM_CHECK: Duration = Duration::from_secs(1);

pub type Failure = Box<dyn Error + Send + Sync>;

pub struct Guest {
    pub shared: Arc<Shared>,
    pub name: Name,
    pub fingerprint: Option<String>,
    /// As it appears in the log.
    pub label: String,
    pub capabilities: Capabilities,
}

impl Guest {
    /// `command` is what followed the host on ssh's command line.
    pub async fn run(
        self,
        terminal: RemoteTerminal,
        command: Name,
        stop: impl Future,
    ) -> Result<(), Failure> {
        let appearance = Appearance {
            pixels: Pixels::Off,
            depth: self.capabilities.depth,
            is_depth_chosen: false,
            ascii: !self.capabilities.is_unicode,
            ..self.shared.config.appearance
        };
        match command.as_str() {
            WATCH => self.watch(terminal, appearance, stop).await,
            name => {
                self.play(terminal, appearance, (!name.is_empty()).then_some(command), stop).await
            }
        }
    }

    async fn play(
        self,
        terminal: RemoteTerminal,
        appearance: Appearance,
        room: Option<Name>,
        stop: impl Future,
    ) -> Result<(), Failure> {
        let Shared { config, rooms, .. } = &*self.shared;
        let (known, is_public) =
            (config.scores.clone().zip(self.fingerprint.clone()), room.is_none());
        let (_visit, saved) =
            known.as_ref().map(|(scores, key)| scores.arrive(key, self.name)).unzip();
        let saved = saved.unwrap_or_default();
        let mut plan = config.plan_for(saved.name.as_deref().map_or(self.name, Name::new));
        let seat = (room.is_some() || !config.is_on_lan).then(|| rooms.enter(room));
        plan.founds_at_once = seat.as_ref().is_some_and(|&(_, is_new)| is_new);
        let (network, place) = match &seat {
            Some((it, _)) => (
                Network::Memory(it.hub.clone()),
                Some(match it.name {
                    _ if it.is_invited => "the shared room".to_owned(),
                    Some(name) => format!("room {name}"),
                    None => format!("room {}", it.number),
                }),
            ),
            None => (Network::Lan(plan.net.clone(), None), None),
        };
        self.shared.log(format_args!(
            "{} arrived in {}",
            self.label,
            place.as_deref().unwrap_or("the LAN's match")
        ));
        let options = Options {
            appearance: as_saved(appearance, &saved),
            top_ten: config.scores.as_ref().filter(|_| is_public).map(|it| it.top_ten()),
            profile: known
                .clone()
                .map(|(scores, key)| Profile(Arc::new(move |it| scores.take(&key, it, is_public)))),
            skill: plan.skill,
            group: Some(plan.net.group),
            room: place,
            is_guest: true,
            lessons: Lessons::without(&saved.learned),
            seed: plan.node.seed,
            ..Options::default()
        };

        let scores = config.scores.as_ref().filter(|_| is_public && plan.founds_at_once);
        let visit =
            scores.and_then(|it| it.last_visit(self.fingerprint.as_deref(), SystemTime::now()));
        let note_presence = || {
            known
                .iter()
                .filter(|_| is_public)
                .for_each(|(scores, key)| scores.see(key, SystemTime::now()))
        };
        note_presence();

        let (player, mut controls) = RunningPlayer::start(plan, network, None)?;
        let requests = controls.handle.requests.clone();
        visit.map(|words| requests.try_send(Request::Echo(Notice::Warning(words).into())).is_ok());
        let stop = async {
            let found_if_empty = async {
                // Those from elsewhere may take longer to answer.
                if seat.as_ref().is_some_and(|it| it.0.elsewhere.load(Ordering::Relaxed) == 0) {
                    sleep(EMPTY_ROOM).await;
                    let _ = requests.send(Request::Command(Command::Found)).await;
                }
                pending::<()>().await
            };
            tokio::select! {
                () = found_if_empty => {}
                _ = stop => {}
            }
        };
        let result = play::run(terminal, &mut controls, options, stop).await;
        note_presence();
        // The guest need not wait for the goodbyes, but its seat is taken until they are over.
        tokio::spawn(async move { (player.finish().await, seat, controls) });
        Ok(result.map(drop)?)
    }

    async fn watch(
        self,
        terminal: RemoteTerminal,
        appearance: Appearance,
        stop: impl Future,
    ) -> Result<(), Failure> {
        self.shared.log(format_args!("{} arrived to watch", self.label));
        let net = &self.shared.config.plan.net;
        let [(sender, live), (late, feed)] = [(); 2].map(|()| mpsc::channel(watch::FEED_QUEUE));
        let survey = self
            .shared
            .config
            .is_on_lan
            .then(|| Survey::open(net, Filter::default(), None, None))
            .transpose()?;
        let follow = async {
            match survey {
                Some(survey) => watch::follow_lan(survey, net.group, &sender).await,
                None => self.follow_rooms(&sender).await,
            }
        };
        let mut screen = WatchScreen::new(LiveMatch::new(net.group, None), appearance, feed);
        screen.shows_from = Some((now() + DELAY, DELAY));
        let stop = async {
            tokio::select! {
                () = follow => {}
                () = delay::run(live, late) => {}
                _ = stop => {}
            }
        };
        Ok(terminal::run(terminal, &mut screen, stop).await?)
    }

    async fn follow_rooms(&self, feed: &mpsc::Sender<Feed>) {
        let (mut shown, mut checks): (Option<(u64, Link)>, _) = (None, interval(ROOM_CHECK));
        loop {
            let number = shown.as_ref().map(|it| it.0);
            let news = tokio::select! {
                Some(packet) = async { Some(shown.as_mut()?.1.next_packet().await) } => Feed::Packet(packet),
                _ = checks.tick() => {
                    let Some((busiest, hub)) = self.shared.rooms.busiest(number).filter(|it| Some(it.0) != number) else { continue };
                    shown = Network::Memory(hub).connect(NodeKind::Onlooker, None).ok().map(|it| (busiest, it.0));
                    Feed::Switch(Observer::new(now(), self.shared.config.plan.net.group, None).into())
                }
            };
            let _ = feed.send(news).await;
        }
    }
}

fn as_saved(mut appearance: Appearance, saved: &Saved) -> Appearance {
    appearance.theme = Saved::value(&saved.theme).unwrap_or(appearance.theme);
    appearance.reduced_motion = saved.reduced_motion.unwrap_or(appearance.reduced_motion);
    Saved::value(&saved.color).into_iter().for_each(|depth| appearance.choose_depth(depth));
    appearance
}
