//! What the play screen remembers between frames. Sans-IO, like the node.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::attention::Attention;
use super::dodging::DodgingLesson;
use super::evening::Evening;
use super::keyboard::{Context, Ending, Intent, Keyboard, Overlay};
use super::news::{self, News};
use super::options::Options;
use super::stats::stat_events;
use super::transcript::Topic;
use crate::appearance::Conditions;
use crate::appearance::colour::GOOD;
use crate::net::{Packet, Reach};
use crate::node::task::{Hint, Invite, Notice, Update};
use crate::node::{Command, Event, Snapshot};
use crate::play::profile::{Change, Saved, StatEvent};
use crate::play::{BotOrder, Setup};
use crate::protocol::side::SideEvent;
use crate::protocol::{Phase, Search};
use crate::render::FirstPerson;
use crate::rules::Proposal;
use crate::screens::standings::{Scoreboard, final_scores};
use crate::screens::watch::LiveMatch;
use crate::screens::{namesakes, text};
use crate::terminal::{Effect, Input, KeyKind, Next};
use crate::util::clock::MatchTime;
use crate::util::queue::Bounded;

/// A match that waits for the first key runs for this long, so that its bots can come in.
const GATHERING: Duration = Duration::from_millis(300);
const OBJECTING: Duration = Duration::from_secs(3);
const CONFIRMING: Duration = Duration::from_secs(9);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    Command(Command),
    Wake,
    Say(String),
    Propose(Proposal),
    BotOrder(BotOrder),
    Save(Change),
}

/// Give it each input with `handle_*`, and then take [`poll_output`](Self::poll_output). Call
/// [`prepare_frame`](Self::prepare_frame) before drawing it.
#[derive(Debug)]
pub struct PlayState {
    pub options: Options,
    pub view: FirstPerson,
    pub reach: Option<Reach>,
    pub news: News,
    pub keyboard: Keyboard,
    pub hint: Option<Hint>,
    pub invite: Option<Invite>,
    pub time: MatchTime,
    pub awaits_first_key: bool,
    pub ending: Ending,
    /// Why the last key did nothing, and until when that is shown.
    pub objection: Option<(Instant, &'static str)>,
    /// A snapshot says so too, but later than the next key may come.
    is_peeking: bool,
    pub(super) effects: Bounded<Effect, 4>,
    attention: Attention,
    evening: Evening,
    has_counted_match: bool,
    invite_asked: Option<Instant>,
    gathering_ends: Option<Instant>,
    /// It has room for a round against each player of the largest match.
    outputs: Bounded<Output, 128>,
    /// The match as we overhear it, while we are not in it.
    overheard: Option<LiveMatch>,
}

impl PlayState {
    pub fn new(now: Instant, options: Options, snapshot: Snapshot) -> Self {
        Self {
            awaits_first_key: options.can_pause || options.is_guest,
            gathering_ends: options.can_pause.then(|| now + GATHERING),
            news: News { stage: options.stage_index(), ..News::default() },
            options,
            view: FirstPerson::new(now, snapshot),
            reach: None,
            keyboard: Keyboard::default(),
            hint: None,
            invite: None,
            time: MatchTime::default(),
            ending: Ending::Quit,
            objection: None,
            is_peeking: false,
            effects: Bounded::default(),
            attention: Attention::new(now),
            evening: Evening::default(),
            has_counted_match: false,
            invite_asked: None,
            outputs: Bounded::default(),
            overheard: None,
        }
    }

    pub fn handle_input(&mut self, now: Instant, input: Input) -> Next {
        self.attention.handle_input(now, &input).map(|effect| self.effects.push(effect));
        let is_first = matches!(input, Input::Key(key) if key.kind == KeyKind::Press)
            && std::mem::take(&mut self.awaits_first_key);
        if is_first && self.options.is_guest {
            self.outputs.push(Output::Wake);
        }
        let is_watching = self.watched().is_some();
        let (snapshot, had_overlay) = (&self.view.snapshot, self.keyboard.overlay.is_some());
        let watched = self.overheard.as_mut().filter(|_| is_watching);
        let context = Context { now, options: &mut self.options, snapshot, watched };
        let intent = self.keyboard.handle_input(input, context);
        let next = self.carry_out(now, intent);
        self.update_pause(now);
        let has_closed = had_overlay && self.keyboard.overlay.is_none();
        if is_first || has_closed { next.max(Next::Draw) } else { next }
    }

    fn carry_out(&mut self, now: Instant, intent: Intent) -> Next {
        let snapshot = &self.view.snapshot;
        // Who asks for a bot or a maze wants to search no longer. Two matches will merge later.
        let found = Output::Command(Command::Found);
        match intent {
            Intent::Nothing => return Next::Wait,
            Intent::Redraw => {}
            Intent::Command(command) if self.objection_to(command).is_some() => {
                self.objection = self.objection_to(command).map(|it| (now + OBJECTING, it));
            }
            Intent::Command(command) => {
                (self.is_peeking, self.objection) = (matches!(command, Command::Peek(_)), None);
                self.outputs.push(Output::Command(command));
                // The frame that shows the command comes with the node's update.
                let Some(lesson) =
                    self.options.lessons.practise(now, command, snapshot.has_target())
                else {
                    return Next::Wait;
                };
                self.save(Saved { learned: vec![lesson.to_owned()], ..Saved::default() });
            }
            Intent::Say(text) => _ = self.outputs.push(Output::Say(text)),
            Intent::Propose(proposal) => {
                self.outputs.push(found);
                self.outputs.push(Output::Propose(proposal));
            }
            Intent::Bots(BotOrder::Add)
                if snapshot.players().count() == snapshot.protocol.seats() =>
            {
                self.news.tell(now, "No seat is free for a bot");
            }
            Intent::Bots(BotOrder::Add) => {
                self.outputs.push(found);
                self.outputs.push(Output::BotOrder(BotOrder::Add));
            }
            Intent::Bots(order) => _ = self.outputs.push(Output::BotOrder(order)),
            Intent::Save(saved) => self.save(saved),
            Intent::Rename(name) => {
                self.save(Saved { name: Some(name.to_string()), ..Saved::default() });
                self.news.tell(now, format!("You will be {name} from your next start."));
            }
            Intent::Mute(who, is_muted) => {
                self.options.muted.set(who.id, is_muted);
                self.news.transcript.withdraw(|it| is_muted && it == Topic::Chat(who.id));
                let words =
                    if is_muted { "is muted. /unmute undoes that." } else { "is heard again." };
                self.news.tell(now, format!("{who} {words}"));
            }
            Intent::Object(words) => self.news.tell(now, words),
            Intent::Invite => return self.invite_friend(now),
            Intent::End(ending) => {
                self.ending = ending;
                return Next::Quit;
            }
        }
        Next::Draw
    }

    /// Why `command` would be of no use.
    fn objection_to(&self, command: Command) -> Option<&'static str> {
        let Snapshot { maze, pose, .. } = &self.view.snapshot;
        match command {
            Command::Fire if self.is_peeking => Some("No shots round a corner: step out first."),
            Command::Peek(_) if !maze.is_open(pose.ahead()) => {
                Some("A wall is ahead: peek one step before a corner.")
            }
            _ => None,
        }
    }

    fn save(&mut self, settings: Saved) {
        self.outputs.push(Output::Save(Change::Setting(settings)));
    }

    fn invite_friend(&mut self, now: Instant) -> Next {
        let has_friends = self.view.snapshot.rivals.iter().any(|it| !it.who.name.is_bot());
        let words = match &self.invite {
            Some(invite) => {
                self.effects.push(Effect::Copy(invite.command.clone()));
                self.keyboard.open(Overlay::Invite);
                return Next::Draw;
            }
            None if self.options.is_guest => "Friends join with the ssh command that you used.",
            None if !self.options.can_invite => "This mazewar was built without invites.",
            None if has_friends => "An invite starts a match of its own: `mazewar --invite`.",
            // It ends this match and contacts the internet, so a slip of the finger must not do it.
            None if self.invite_asked.replace(now).is_none_or(|at| now - at > CONFIRMING) => {
                "Press it again to move this match to the internet, with a code for friends."
            }
            None => {
                self.ending = Ending::Invite(Setup::of(&self.view.snapshot, self.options.skill));
                return Next::Quit;
            }
        };
        self.news.tell(now, words);
        Next::Draw
    }

    pub fn handle_update(&mut self, now: Instant, mut update: Update) -> Next {
        // The statistics keep the names that players gave themselves.
        self.count_stats(&update);
        namesakes::label_update(&mut update);
        let Update { notices, snapshot } = update;
        let own_part = |seen: &Snapshot| (seen.pose, seen.peek, seen.can_fire);
        let mut next = if own_part(&snapshot) != own_part(&self.view.snapshot) {
            Next::Answer
        } else if snapshot != self.view.snapshot {
            Next::Draw
        } else {
            Next::Wait
        };
        self.attention
            .handle_update(now, &self.view.snapshot, &snapshot)
            .map(|it| self.effects.push(it));
        // While a victim is still where it was tagged.
        for notice in &notices {
            if let &Notice::Event(Event::Game(event)) = notice {
                self.view.handle_event(now, event);
                self.news.dramatise(now, event, &self.view.snapshot, &snapshot);
            }
        }
        if let Some((topic, words)) = self.news.drama.follow(now, &self.view.snapshot, &snapshot) {
            self.news.tell_of(now, topic, words);
        }
        if self.options.lessons.dodging.follow(now, &self.view.snapshot, &snapshot) {
            self.news.drama.announce(now, "Dodged! That wins duels.".to_owned(), GOOD);
            self.save(Saved { learned: vec![DodgingLesson::NAME.to_owned()], ..Saved::default() });
        }
        if snapshot.countdown.is_none() {
            self.news.transcript.withdraw(|it| it == Topic::Countdown);
        }
        self.is_peeking = snapshot.peek.is_some();
        self.view.follow(now, snapshot);
        self.news.transcript.recolour_arrivals(&self.view.colours);
        for notice in notices {
            next = next.max(self.handle_notice(now, notice));
        }
        self.update_pause(now);
        let phase = self.view.snapshot.phase;
        if phase.is_in_match() && !self.view.snapshot.is_out() {
            self.overheard = None;
        }
        if phase.is_ending() { Next::Quit } else { next }
    }

    fn count_stats(&mut self, Update { notices, snapshot }: &Update) {
        if !self.has_counted_match && !self.awaits_first_key && !snapshot.rivals.is_empty() {
            self.has_counted_match = true;
            self.outputs.push(Output::Save(Change::Stat(StatEvent::Match)));
        }
        let stage = self.options.stage_index();
        for notice in notices {
            let Notice::Event(event) = notice else { continue };
            for stat in stat_events(event, snapshot, &self.news.drama.tally, stage) {
                self.evening.add(stat);
                self.outputs.push(Output::Save(Change::Stat(stat)));
            }
            if let Event::Side(SideEvent::SetWon(champion)) = *event {
                self.evening.add_set(champion, snapshot);
            }
        }
    }

    fn handle_notice(&mut self, now: Instant, notice: Notice) -> Next {
        if let Notice::Event(Event::Side(SideEvent::Chat { from, .. })) = &notice
            && self.options.muted.contains(from.id)
        {
            return Next::Wait;
        }
        let me = self.view.snapshot.me.id;
        if self.options.has_bell && matches!(&notice, Notice::Event(it) if news::rings_bell(it, me))
        {
            self.effects.push(Effect::Bell);
        }
        match notice {
            // A guest has no code, and nothing to do about a relay.
            Notice::Reach(_) if self.options.room.is_some() => self.reach = Some(Reach::Room),
            Notice::Reach(reach) => self.reach = Some(reach),
            Notice::Event(Event::Game(event)) => self.news.handle_event(now, event, &self.view),
            Notice::Event(Event::Side(event)) => {
                self.view.handle_side_event(now, &event);
                self.news.handle_side_event(now, &event, &self.view, !self.awaits_first_key)
            }
            Notice::Invite(invite) => self.invite = Some(invite),
            Notice::Hint(hint) => self.hint = hint,
            Notice::Warning(words) | Notice::Refused(_, words) => self.news.tell(now, words),
            Notice::Overheard(packet) => return self.overhear(now, &packet),
            _ => return Next::Wait,
        }
        Next::Draw
    }

    fn overhear(&mut self, now: Instant, packet: &Packet) -> Next {
        if let Some(group) = self.options.group {
            let Snapshot { maze, phase, .. } = &self.view.snapshot;
            let maze = phase.is_in_match().then(|| Arc::clone(maze));
            self.overheard
                .get_or_insert_with(|| LiveMatch::new(group, maze))
                .handle_packet(now, packet);
        }
        if self.watched().is_some() { Next::DrawSoon } else { Next::Wait }
    }

    pub fn scoreboard(&self) -> Scoreboard {
        let scoreboard = Scoreboard::of(&self.view.snapshot);
        if self.options.stage.is_some() { scoreboard.without_set() } else { scoreboard }
    }

    /// What stays in the shell.
    pub fn summary(&self) -> String {
        let scores = final_scores(&self.scoreboard().standings);
        let evening = self.evening.summary();
        match self.ending {
            // The ladder goes on to another screen, and would print the scores of every try.
            Ending::Stage(_) | Ending::Ladder(_) => String::new(),
            _ if self.options.stage.is_some() || evening.is_empty() => scores,
            // The score of a player who is left alone says nothing.
            _ if self.view.snapshot.rivals.is_empty() => evening,
            _ => format!("{scores}\n{evening}"),
        }
    }

    /// The match that we watch while it is full, or while we are out and have seen how.
    pub fn watched(&self) -> Option<&LiveMatch> {
        let (snapshot, live) = (&self.view.snapshot, self.overheard.as_ref()?);
        let is_out = snapshot.watches_round()
            && self.news.drama.replay.is_none()
            && live.observer.playing().count() > snapshot.rivals.len() / 2;
        (is_out || snapshot.phase == Phase::Searching(Search::Full)).then_some(live)
    }

    fn update_pause(&mut self, now: Instant) {
        self.gathering_ends.take_if(|ends| *ends <= now);
        let is_waiting = self.awaits_first_key && self.gathering_ends.is_none();
        let is_stage_over = self.options.finished_stage(&self.view.snapshot).is_some();
        let is_paused = is_waiting || self.keyboard.overlay.is_some() || is_stage_over;
        self.time.set_paused(
            now,
            self.options.can_pause && is_paused && !self.view.snapshot.phase.is_ending(),
        );
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.update_pause(now);
        if let Some(command) = self.keyboard.held.poll(now) {
            self.outputs.push(Output::Command(command));
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.keyboard.held.deadline().into_iter().chain(self.gathering_ends).min()
    }

    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop()
    }

    /// Gives the time at which the picture will next change by itself.
    pub fn prepare_frame(&mut self, now: Instant, conditions: Conditions) -> Option<Instant> {
        self.options.appearance.adapt_to(conditions);
        let (appearance, time) = (self.options.appearance, self.time);
        let next_second =
            |ends: Option<Instant>| time.real(text::next_second(ends?, time.at(now))?);
        if let Some(replay) = &mut self.news.drama.replay {
            replay.view.colours.clone_from(&self.view.colours);
        }
        let of_drama = self.news.drama.prepare_frame(now, appearance);
        let is_watching = self.watched().is_some();
        let watched = self.overheard.as_mut().filter(|_| is_watching);
        self.objection.take_if(|&mut (until, _)| until <= now);
        let changes = [
            self.objection.map(|(until, _)| until),
            watched.map(|it| it.prepare_frame(now, appearance)),
            self.view.next_change(now, appearance),
            of_drama,
            self.options.lessons.dodging.shown_until(now),
            self.news.transcript.next_fading(now),
            next_second(self.view.snapshot.round.and_then(|it| it.ends)),
            next_second(self.view.snapshot.marker_moves),
            next_second(self.view.snapshot.countdown.map(|it| it.ends)),
        ];
        changes.into_iter().flatten().min()
    }
}
