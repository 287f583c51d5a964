//! Chat, notices and events, in the order in which they came, for as long as they are true.

use std::mem::Discriminant;
use std::time::{Duration, Instant};

use ratatui::text::Line;

use crate::game::PlayerId;
use crate::protocol::side::SideEvent;
use crate::render::PlayerColours;
use crate::util::queue::Bounded;

/// How long a line stays over the view.
const READING: Duration = Duration::from_secs(9);
/// How long one stays in the panel, unless it is a tag.
const IN_PANEL: Duration = Duration::from_secs(20);

/// What a line is about. From `Presence` on, a new line replaces the last on its topic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Chat(PlayerId),
    Tag,
    Notice,
    Presence(PlayerId),
    Streak(PlayerId),
    /// What its client lacks.
    Client(PlayerId),
    Lead,
    /// A hit that came too late, or broke a shield.
    StoppedHit,
    Countdown,
    Setting(Discriminant<SideEvent>),
}

#[derive(Debug)]
struct Entry {
    at: Instant,
    topic: Topic,
    line: Line<'static>,
}

#[derive(Debug, Default)]
pub struct Transcript {
    /// Apart, so that a busy fight pushes no chat out.
    chat: Bounded<Entry, 64>,
    news: Bounded<Entry, 128>,
}

impl Transcript {
    pub fn push(&mut self, now: Instant, topic: Topic, line: Line<'static>) {
        match topic {
            Topic::Chat(_) | Topic::Tag => {}
            Topic::Notice => self.news.retain(|it| it.line != line),
            _ => self.withdraw(|it| it == topic),
        }
        let entry = Entry { at: now, topic, line };
        _ = if matches!(topic, Topic::Chat(_)) {
            self.chat.push(entry)
        } else {
            self.news.push(entry)
        };
    }

    pub fn withdraw(&mut self, is_untrue: impl Fn(Topic) -> bool) {
        self.chat.retain(|it| !is_untrue(it.topic));
        self.news.retain(|it| !is_untrue(it.topic));
    }

    /// A newcomer claims its colour a moment after the line that says that it has joined. Such a
    /// line has two spans, a name and a verb.
    pub fn recolour_arrivals(&mut self, colours: &PlayerColours) {
        for entry in self.news.iter_mut() {
            if let (Topic::Presence(id), [name, _verb]) = (entry.topic, &mut entry.line.spans[..]) {
                name.style.fg = Some(colours.get(id).into());
            }
        }
    }

    /// All but chat, newest first.
    pub fn for_panel(&self, now: Instant) -> impl Iterator<Item = Line<'static>> {
        let is_current = move |it: &&Entry| it.topic == Topic::Tag || now < it.at + IN_PANEL;
        self.news.iter().rev().filter(is_current).map(|it| it.line.clone())
    }

    /// Chat, and so many of the latest `notices`, newest first. With a time, only what is still fresh then.
    pub fn for_view(&self, now: Option<Instant>, notices: usize) -> Vec<&Line<'static>> {
        let notices = self
            .news
            .iter()
            .rev()
            .filter(|entry| !matches!(entry.topic, Topic::Tag | Topic::StoppedHit))
            .take(notices);
        let notices: Vec<_> = notices.collect();
        let mut entries: Vec<&Entry> = notices.into_iter().rev().chain(self.chat.iter()).collect();
        entries.retain(|it| now.is_none_or(|now| now < it.at + READING));
        entries.sort_by_key(|it| it.at);
        entries.into_iter().rev().map(|it| &it.line).collect()
    }

    pub fn next_fading(&self, now: Instant) -> Option<Instant> {
        let of_news = self.news.iter().filter(|it| it.topic != Topic::Tag);
        let of_news = of_news.flat_map(|it| [it.at + READING, it.at + IN_PANEL]);
        of_news.chain(self.chat.iter().map(|it| it.at + READING)).filter(|&it| now < it).min()
    }
}
