//! What a player is shown between two rounds, or at the end of a stage of the ladder.

use std::time::Instant;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::state::PlayState;
use super::vote;
use crate::appearance::colour::{ACCENT, BACKGROUND, BAD, FAINT, GOOD, TEXT};
use crate::bot::ladder::{Medal, STAGES};
use crate::node::Snapshot;
use crate::rules::{Ballot, Round};
use crate::screens::text;
use crate::screens::widgets::results::{RESULTS_WIDTH, Results};
use crate::screens::widgets::{dialog, medals, panel, top_ten};

/// A window that is so high has room for the vote's pictures below the results.
const HEIGHT_FOR_VOTE: u16 = 21;

/// Covers the `scene` and the `side`, which has the map and the panel. Nobody needs the map between
/// rounds, and the results have the scores.
pub fn draw(
    state: &PlayState,
    now: Instant,
    round: Round,
    scene: Rect,
    side: Rect,
    buffer: &mut Buffer,
) {
    let body = scene.union(side);
    let appearance = state.options.appearance;
    let snapshot = &state.view.snapshot;
    let ballot = snapshot.ballot.filter(|_| state.options.stage.is_none());
    let best = state.options.top_ten.as_ref().map(|list| list.borrow().clone()).unwrap_or_default();
    let has_side = scene.width >= RESULTS_WIDTH && scene.height == body.height;
    let mut place = if has_side { scene } else { body };
    let mut unpictured = ballot;
    if has_side && !best.is_empty() {
        blank(side, buffer);
        top_ten::draw(&best, snapshot.me.name, side, buffer);
        draw_events_below(state, now, side.y + best.len() as u16 + 3, side, buffer);
    } else if let Some(ballot) =
        unpictured.take_if(|_| has_side && side.height >= vote::LEAST_STACKED_ROWS)
    {
        blank(side, buffer);
        let rest = vote::draw_stacked(ballot, &snapshot.maze, appearance, side, buffer);
        draw_events_below(state, now, rest.y, side, buffer);
    }
    if let Some(ballot) = unpictured.take_if(|_| place.height >= HEIGHT_FOR_VOTE) {
        let below;
        [place, below] = Layout::vertical([Fill(1), Length(vote::ROWS_SIDE_BY_SIDE)]).areas(place);
        blank(if scene.height < body.height { side } else { below }, buffer);
        vote::draw_side_by_side(ballot, &snapshot.maze, appearance, below, buffer);
    }
    if let Some(confetti) = state.news.drama.confetti {
        confetti.draw(now, appearance, place, buffer);
    }
    draw_results(state, now, round, unpictured, place, buffer);
}

fn draw_events_below(state: &PlayState, now: Instant, top: u16, side: Rect, buffer: &mut Buffer) {
    let rest = Rect { y: top, ..side }.intersection(side);
    if rest.height > 1 {
        panel::draw_events(state.news.transcript.for_panel(now), rest, buffer);
    }
}

fn blank(area: Rect, buffer: &mut Buffer) {
    dialog::clear(area, buffer);
    buffer.set_style(area, Style::new().fg(TEXT.into()).bg(BACKGROUND.into()));
}

/// With a `ballot`, the vote is shown in words.
fn draw_results(
    state: &PlayState,
    now: Instant,
    round: Round,
    ballot: Option<Ballot>,
    body: Rect,
    buffer: &mut Buffer,
) {
    let snapshot = &state.view.snapshot;
    let left =
        round.ends.and_then(|ends| text::seconds_left(ends, state.time.at(now))).unwrap_or(0);
    let (mut next, footer) = match state.options.stage {
        Some((index, best)) => {
            let is_finished = state.options.finished_stage(snapshot).is_some();
            (if is_finished { verdict(state, index, best) } else { Vec::new() }, String::new())
        }
        None => {
            let mut next = ballot.map(vote::in_words).unwrap_or_default();
            next.extend(call_to_next_set(snapshot).filter(|_| left > 1));
            (next, text::next_round_in(left, snapshot.set.as_deref()))
        }
    };
    let verdict = state.options.finished_stage(snapshot).map(|_| next.remove(0));
    Results {
        round,
        result: snapshot.podium(),
        set: snapshot.set.as_deref().filter(|_| state.options.stage.is_none()),
        scoreboard: &state.scoreboard(),
        tally: &state.news.drama.tally,
        colours: &state.view.colours,
        appearance: state.options.appearance,
        verdict,
        next,
        footer,
    }
    .draw(body, buffer);
}

/// Whom the next set waits for, if anybody.
fn call_to_next_set(snapshot: &Snapshot) -> Option<Line<'static>> {
    let set = snapshot.set.as_ref()?;
    if set.awaits(snapshot.me.id) {
        let has_company = snapshot.rivals.iter().any(|rival| !rival.who.name.is_bot());
        let words = if has_company {
            "Talk it over, then move or fire to go on"
        } else {
            "Move or fire to go on"
        };
        return Some(Line::from(words).fg(GOOD));
    }
    let awaited = snapshot.rivals.iter().map(|rival| rival.who).filter(|who| set.awaits(who.id));
    Some(Line::from(text::waiting_for(&Vec::from_iter(awaited))?).fg(FAINT))
}

/// The headline comes first.
fn verdict(state: &PlayState, index: usize, best: Option<i32>) -> Vec<Line<'static>> {
    let (stage, snapshot) = (&STAGES[index], &state.view.snapshot);
    let keys = |text: &'static str| Line::from(text).fg(ACCENT).centered();
    if !stage.is_cleared(snapshot) {
        let [least, ..] = stage.scores;
        let is_short = snapshot.lives.is_none() && snapshot.score < least;
        let reason = if is_short {
            format!("{} of {least} points", snapshot.score)
        } else {
            "you did not win".to_owned()
        };
        let headline = Line::from(format!("Not yet: {reason}")).fg(BAD);
        return vec![headline, stage.task().into(), keys("Enter tries again, L shows the ladder")];
    }
    let medal = stage.medal(snapshot.score);
    let feat = if index + 1 == STAGES.len() { "You are the Rat King!" } else { "Cleared!" };
    let headline = Line::from(format!(" ★ {feat} {} ★ ", medal.to_string().to_uppercase()));
    let record = match best.filter(|&it| it >= snapshot.score) {
        Some(best) => format!("Your best is {best}."),
        None => format!("A new best of {}.", snapshot.score),
    };
    let next = Medal::ALL
        .get(medal as usize + 1)
        .map(|&it| format!(" For {it}: {}.", stage.scores[it as usize]));
    vec![
        headline.fg(medals::colour(medal)).reversed().bold().centered(),
        Line::from(record + &next.unwrap_or_default()).centered(),
        keys("Enter goes on, R plays it again"),
    ]
}
