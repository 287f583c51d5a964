//! The ladder's own screen: its stages, and the medal won in each.

use std::future::pending;
use std::io;
use std::time::Instant;

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::*;

use super::Keymap;
use super::widgets::bars::{draw_hints, draw_title};
use super::widgets::confetti::Confetti;
use super::widgets::layout::SMALLEST;
use super::widgets::{medals, picture};
use crate::appearance::colour::{ACCENT, BAR, FAINT};
use crate::appearance::{Appearance, Conditions};
use crate::bot::ladder::{Medal, STAGES};
use crate::game::Maze;
use crate::render::overview::Overview;
use crate::screens::text;
use crate::terminal::{Image, Input, KeyCode, KeyKind, Next, Screen, compose};

const LIST: u16 = 34;

pub struct LadderScreen {
    pub selected: usize,
    /// The player wants to play the selected stage, and not to leave.
    pub is_chosen: bool,
    /// The best score with which each stage has been cleared.
    bests: [Option<i32>; STAGES.len()],
    appearance: Appearance,
    keymap: Keymap,
    confetti: Option<Confetti>,
}

impl LadderScreen {
    pub fn new(
        now: Instant,
        bests: [Option<i32>; STAGES.len()],
        selected: usize,
        appearance: Appearance,
        keymap: Keymap,
    ) -> Self {
        let confetti = bests.iter().all(Option::is_some).then(|| Confetti::new(now));
        Self { selected, is_chosen: false, bests, appearance, keymap, confetti }
    }

    fn medal(&self, index: usize) -> Option<Medal> {
        self.bests[index].map(|best| STAGES[index].medal(best))
    }

    /// The top of the ladder is at the top.
    fn draw_list(&self, area: Rect, buffer: &mut Buffer) {
        let spacing = if usize::from(area.height) >= 2 * STAGES.len() - 1 { 2 } else { 1 };
        let area = area.centered_vertically(Length(spacing * (STAGES.len() as u16 - 1) + 1));
        for (nth, row) in area.rows().enumerate() {
            let index = STAGES.len() - 1 - nth / usize::from(spacing);
            if nth % usize::from(spacing) == 1 {
                Line::from(" │    │").fg(FAINT).render(row, buffer);
                continue;
            }
            let name = format!(" {:13} ", STAGES[index].name);
            let is_selected = index == self.selected;
            let medal = self.medal(index).map_or("".into(), medals::name);
            let rung = format!(" ├─{:─>2}─┤", index + 1).fg(if self.bests[index].is_some() {
                ACCENT
            } else {
                FAINT
            });
            let name = if is_selected { name.fg(ACCENT).reversed().bold() } else { name.into() };
            Line::from_iter([rung, " ".into(), name, " ".into(), medal]).render(row, buffer);
        }
    }

    fn draw_stage(&self, area: Rect, buffer: &mut Buffer) {
        let (stage, best) = (&STAGES[self.selected], self.bests[self.selected]);
        let lines = [
            Line::from(stage.name).fg(ACCENT).bold(),
            Line::from(stage.advice),
            Line::from(stage.task()).fg(FAINT),
            medals::scores(stage),
            Line::from(best.map_or(String::new(), |it| format!("Your best: {it}"))),
        ];
        // With no room for the rest, the task. The stage's own card has the advice.
        let lines = if area.height < 9 { &lines[2..] } else { &lines };
        let rows: Vec<_> = lines.iter().flat_map(|it| text::wrap(it, area.width.into())).collect();
        let mut words = area;
        if area.height >= 16 {
            let preview;
            [preview, words] = Layout::vertical([Fill(1), Length(9)]).spacing(1).areas(area);
            let maze = Maze::built_in(stage.maze).expect("a test plays every stage");
            let board = Overview::fit(&maze, picture::extent(preview), self.appearance);
            picture::draw(&board.render_empty(), preview, buffer);
        }
        rows.into_iter().zip(words.rows()).for_each(|(line, row)| line.render(row, buffer));
    }
}

impl Screen for LadderScreen {
    fn handle_input(&mut self, _: Instant, input: Input) -> Next {
        let Input::Key(key) = input else { return Next::Wait };
        match self.keymap.as_arrow(key) {
            _ if key.kind == KeyKind::Release => return Next::Wait,
            KeyCode::Up => self.selected = (self.selected + 1).min(STAGES.len() - 1),
            KeyCode::Down => self.selected = self.selected.saturating_sub(1),
            KeyCode::Enter | KeyCode::Char(' ') if key.kind == KeyKind::Press => {
                self.is_chosen = true;
                return Next::Quit;
            }
            KeyCode::Esc | KeyCode::Char('q') => return Next::Quit,
            _ => return Next::Wait,
        }
        Next::Draw
    }

    async fn receive(&mut self) -> Next {
        pending().await
    }

    fn prepare_frame(
        &mut self,
        now: Instant,
        conditions: Conditions,
    ) -> io::Result<Option<Instant>> {
        self.appearance.adapt_to(conditions);
        Ok(self.confetti.and_then(|it| it.next_change(now, self.appearance)))
    }

    fn draw(&self, now: Instant, frame: &mut Buffer) -> Option<Image> {
        compose(self.appearance, SMALLEST, frame, |area, buffer| {
            let [title, body, keys] = Layout::vertical([Length(1), Fill(1), Length(1)]).areas(area);
            let cleared = self.bests.iter().flatten().count();
            let progress = match cleared == STAGES.len() {
                true => " ★ You are the Rat King ★".fg(ACCENT).bold(),
                false => format!(" ladder: {cleared} of {}", STAGES.len()).fg(FAINT),
            };
            let won = |medal: Medal| {
                (0..STAGES.len()).filter(|&it| self.medal(it) == Some(medal)).count()
            };
            let counts = Medal::ALL.into_iter().rev().map(|it| {
                format!(" {} {it:.1}", won(it)).to_uppercase().fg(medals::colour(it)).bg(BAR)
            });
            draw_title(vec![progress], Line::from_iter(counts), title, buffer);
            let body = body.centered(Length(body.width.min(100)), Length(body.height.min(26)));
            let [list, stage] = if body.width >= 2 * LIST {
                let margin = u16::from(body.height > 12);
                Layout::horizontal([Length(LIST), Fill(1)])
                    .areas(body.inner(Margin::new(1, margin)))
            } else {
                let rows = Layout::vertical([Length(STAGES.len() as u16), Fill(1)]);
                rows.spacing(u16::from(body.height > 12)).areas(body.inner(Margin::new(1, 0)))
            };
            self.draw_list(list, buffer);
            self.draw_stage(stage, buffer);
            self.confetti.inspect(|it| it.draw(now, self.appearance, area, buffer));
            let hints = [("↑↓ W/S", "choose"), ("Enter", "play"), ("Q", "quit")];
            draw_hints(
                hints.map(|(keys, meaning)| (keys.to_owned(), meaning)).into(),
                keys,
                buffer,
            );
        });
        None
    }

    fn summary(&self) -> String {
        String::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::terminal::testing::{ASCII, as_screen};

    #[test]
    fn stored_results_get_their_medals_and_enter_plays_the_selected_stage() {
        let (now, mut bests) = (Instant::now(), [None; 10]);
        bests[..3].copy_from_slice(&[Some(84), Some(100), Some(3)]);
        let mut screen = LadderScreen::new(now, bests, 3, ASCII, Keymap::default());
        let mut frame = Buffer::empty(Rect::new(0, 0, 80, 24));
        screen.draw(now, &mut frame);
        insta::assert_snapshot!(as_screen(frame));
        screen.handle_input(now, Input::Key(KeyCode::Char('w').into()));
        assert_eq!(screen.handle_input(now, Input::Key(KeyCode::Enter.into())), Next::Quit);
        assert_eq!((screen.is_chosen, screen.selected), (true, 4));
    }
}
