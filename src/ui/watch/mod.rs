//! The big screen: a match from above or through a player's eyes, live or recorded.

mod board;
mod canvas;
mod live;
mod replay;
mod spectator;
#[cfg(test)]
mod tests;
mod transport;

use std::io::{self, Write};

use crossterm::event::{Event, KeyCode, KeyEventKind};
pub use live::{Feed, Overheard, watch};
pub use replay::replay;

use super::namesakes::Namesakes;
use super::standings::{self, Note, Standing};
use super::{Console, keys};
use crate::game::PlayerId;
use crate::observer::{Observer, Presence, Rat};

/// The scores of all who played, as they are printed in the shell.
pub fn final_scores(observer: &Observer) -> String {
    standings::final_scores(&standings(observer, None))
}

/// The keys that every kind of watching has.
pub(super) fn hints() -> [(String, &'static str); 2] {
    [("Tab".to_owned(), "a player's eyes"), ("M".to_owned(), "whole maze")]
}

fn standings(observer: &Observer, followed: Option<PlayerId>) -> Vec<Standing> {
    let note = |rat: &Rat| match rat.presence {
        Presence::Left => Note::Left,
        Presence::TimedOut => Note::TimedOut,
        _ if Some(rat.who.id) == followed => Note::Followed,
        _ => Note::None,
    };
    let namesakes = Namesakes::in_match(observer);
    let line = |rat: &Rat| (namesakes.label(rat.who), rat.score, note(rat));
    standings::ranked(observer.standings().into_iter().map(line))
}

fn is_quit(input: &Event) -> bool {
    matches!(input, Event::Key(key) if key.kind == KeyEventKind::Press
        && matches!(keys::plain(key.code), KeyCode::Char('q') | KeyCode::Esc))
}

/// Gives the terminal back, and leaves the scores in the shell.
async fn close(console: Console, result: io::Result<()>, observer: &Observer) -> io::Result<()> {
    if !console.close().await {
        return Ok(());
    }
    result?;
    if observer.standings().is_empty() {
        Ok(())
    } else {
        io::stdout().write_all(final_scores(observer).as_bytes())
    }
}
