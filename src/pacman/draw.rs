//! The whole screen: both mazes where there is room, and otherwise the one that we are in.

use std::cmp::Ordering;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::Flex;
use ratatui::prelude::*;
use ratatui::widgets::{Block, BorderType, Clear, Paragraph, Wrap};

use super::Status;
use super::board::{self, HEIGHT, OURS, THEIRS, WALLS, WIDTH};
use super::game::{Game, LIVES};
use super::net::View;
use crate::appearance::Appearance;
use crate::appearance::colour::{ACCENT, BACKGROUND, BAR, FAINT, TEXT};
use crate::terminal::compose;

const SMALLEST: Size = Size::new(WIDTH + 22, 16);

/// `invitation` is the command that a friend needs, if we are the host.
pub fn draw(view: &View, invitation: Option<&str>, appearance: Appearance, buffer: &mut Buffer) {
    compose(appearance, SMALLEST, buffer, |area, buffer| {
        let game = &view.game;
        // In a low window the maze needs every row, and the bars go beside it.
        let is_low = area.height < HEIGHT + 2;
        let [_, beside] = columns(area);
        let [title, body, keys] = Layout::vertical([Length(1), Fill(1), Length(1)])
            .areas(if is_low { beside } else { area });
        let body = if is_low { area } else { body };
        let level = format!(" level {}", game.level + 1).fg(FAINT);
        Line::from_iter([" PACMAN ".fg(OURS).bg(BACKGROUND).reversed().bold(), level])
            .bg(BAR)
            .render(title, buffer);
        let hints = [" ↑↓←→".fg(ACCENT), " steer ".fg(FAINT), " Esc".fg(ACCENT), " quit".fg(FAINT)];
        Line::from_iter(hints).bg(BAR).render(keys, buffer);

        let notice = view.notice.as_deref().map(|it| Line::from(it).fg(ACCENT));
        let invitation = invitation.filter(|_| game.friend.is_none());
        let invitation = invitation.map_or(Vec::new(), |it| {
            vec![Line::from("A friend joins with").fg(FAINT), Line::from(it).bold()]
        });
        let has_room_for_both = body.width >= 2 * WIDTH + 4 && body.height >= HEIGHT + 5;
        let layout = if has_room_for_both { draw_both } else { draw_one };
        let stage = layout(game, [Vec::from_iter(notice), invitation], appearance, body, buffer);
        draw_banner(banner(game), stage, buffer);
    });
}

/// Here and below, the result is the place for a banner.
fn draw_both(
    game: &Game,
    [notice, invitation]: [Vec<Line<'_>>; 2],
    appearance: Appearance,
    body: Rect,
    buffer: &mut Buffer,
) -> Rect {
    let rows = Layout::vertical([Length(2), Length(HEIGHT), Length(1), Length(2)]);
    let [scores, mazes, _, below] = rows.flex(Flex::Center).areas(body);
    let gap = (body.width - 2 * WIDTH).min(10) / 2;
    let halves = Layout::horizontal([Length(WIDTH); 2]).spacing(gap).flex(Flex::Center);
    let (places, headings): ([Rect; 2], [Rect; 2]) = (halves.areas(mazes), halves.areas(scores));
    for nth in 0..=usize::from(game.friend.is_some()) {
        score_line(game, nth == 1).render(headings[nth], buffer);
        board::draw(game, nth == 1, appearance, places[nth], buffer);
    }
    for (lines, area) in [(invitation, places[1].centered_vertically(Length(4))), (notice, below)] {
        Paragraph::new(lines).centered().wrap(Wrap { trim: true }).render(area, buffer);
    }
    places[0]
}

fn draw_one(
    game: &Game,
    [notice, invitation]: [Vec<Line<'_>>; 2],
    appearance: Appearance,
    body: Rect,
    buffer: &mut Buffer,
) -> Rect {
    let [maze, side] = columns(body.centered_vertically(Length(HEIGHT)));
    board::draw(game, game.pacman.is_away, appearance, maze, buffer);
    let place = if game.pacman.is_away {
        "In your friend's maze".fg(WALLS[1])
    } else {
        "In your own maze".fg(WALLS[0])
    };
    let scores = (0..=u8::from(game.friend.is_some())).map(|nth| score_line(game, nth == 1));
    let paragraphs = [scores.collect(), vec![place.into()], notice, invitation];
    let lines = paragraphs
        .into_iter()
        .filter(|it| !it.is_empty())
        .flat_map(|it| [vec![Line::default()], it].concat());
    Paragraph::new(Text::from_iter(lines))
        .wrap(Wrap { trim: true })
        .render(side.inner(Margin::new(0, 1)), buffer);
    maze
}

/// The places of one maze, and of what stands beside it.
fn columns(area: Rect) -> [Rect; 2] {
    let both = area.centered_horizontally(Length(WIDTH + 30));
    Layout::horizontal([Length(WIDTH), Fill(1)]).spacing(1).areas(both)
}

fn score_line(game: &Game, is_friends: bool) -> Line<'static> {
    let (name, colour, score, lives, is_visiting) = match &game.friend {
        Some(it) if is_friends => ("FRIEND", THEIRS, it.score, it.lives, it.is_visiting),
        _ => ("YOU", OURS, game.score, Some(game.lives), false),
    };
    let dots = |lives: u8| (0..LIVES).map(move |nth| if nth < lives { "● " } else { "○ " });
    let rest = lives.into_iter().flat_map(dots).chain(is_visiting.then_some("visiting"));
    Line::from_iter([
        format!("{name:7}").fg(colour).bold(),
        format!("{score:6}  ").bold(),
        String::from_iter(rest).fg(colour),
    ])
}

fn headline(text: String) -> Line<'static> {
    Line::from(text).fg(OURS).bold()
}

/// Who has won, and why the game has ended. The one who ran out of lives may well be the winner.
fn result(game: &Game) -> Vec<Line<'static>> {
    let Some(friend) = &game.friend else { return vec![headline("Game over".to_owned())] };
    let (ours, theirs) = (game.score, friend.score);
    let verdict = match ours.cmp(&theirs) {
        Ordering::Greater => format!("You win on points, {ours} to {theirs}"),
        Ordering::Less => format!("Your friend wins on points, {theirs} to {ours}"),
        Ordering::Equal => format!("A draw, at {ours} points each"),
    };
    let reason = match (game.lives, friend.lives) {
        (0, Some(0)) => "Neither of you has a life left",
        (0, _) => "You have no lives left",
        (_, Some(0)) => "Your friend has no lives left",
        _ => "Your friend's game has ended",
    };
    vec![reason.into(), headline(verdict), Line::default()]
}

fn banner(game: &Game) -> Vec<Line<'static>> {
    let ending = |next: &'static str| [result(game), vec![next.fg(FAINT).into()]].concat();
    match game.status {
        Status::Startup => vec![headline("Ready!".to_owned())],
        Status::NextLevelWait if game.maze.food().next().is_none() => {
            vec![headline("Maze cleared!".to_owned())]
        }
        Status::NextLevelWait => vec![headline(format!("Level {}", game.level + 1))],
        Status::GameOver => ending("Enter or Space plays again"),
        Status::ReadyToRestart => ending("Waiting for your friend"),
        Status::Chase | Status::Frighten => Vec::new(),
    }
}

fn draw_banner(lines: Vec<Line<'_>>, stage: Rect, buffer: &mut Buffer) {
    let Some(width) = lines.iter().map(Line::width).max() else { return };
    let upper_half = Rect { height: stage.height * 2 / 3, ..stage };
    let area = upper_half.centered(Length(width as u16 + 6), Length(lines.len() as u16 + 2));
    let frame = Block::bordered().border_type(BorderType::Rounded).border_style(Color::from(OURS));
    Clear.render(area, buffer);
    Paragraph::new(lines).centered().block(frame).fg(TEXT).bg(BAR).render(area, buffer);
}
