//! Joins the game's task to the terminal's loop.

use std::io;
use std::time::Instant;

use ratatui::buffer::Buffer;
use tokio::sync::{mpsc, watch};

use super::net::{Command, Task, View};
use super::{Heading, draw};
use crate::appearance::{Appearance, Conditions};
use crate::terminal::{Image, Input, Key, KeyCode, KeyKind, Next, Screen};

pub struct PacmanScreen<F> {
    commands: mpsc::Sender<Command>,
    views: watch::Receiver<View>,
    invitation: Option<String>,
    appearance: Appearance,
    as_arrow: F,
}

impl<F> PacmanScreen<F> {
    pub fn start(
        task: Task,
        invitation: Option<String>,
        appearance: Appearance,
        as_arrow: F,
    ) -> Self {
        let (commands, to_obey) = mpsc::channel(16);
        let (newest, views) = watch::channel(task.view());
        tokio::spawn(task.run(to_obey, newest));
        Self { commands, views, invitation, appearance, as_arrow }
    }
}

impl<F: Fn(Key) -> KeyCode> Screen for PacmanScreen<F> {
    fn handle_input(&mut self, _: Instant, input: Input) -> Next {
        let Input::Key(key) = input else { return Next::Wait };
        let _ = self.commands.try_send(match (self.as_arrow)(key) {
            _ if key.kind == KeyKind::Release => return Next::Wait,
            KeyCode::Up => Command::Steer(Heading::Up),
            KeyCode::Left => Command::Steer(Heading::Left),
            KeyCode::Down => Command::Steer(Heading::Down),
            KeyCode::Right => Command::Steer(Heading::Right),
            KeyCode::Enter | KeyCode::Char(' ' | 'r') => Command::PlayAgain,
            KeyCode::Esc => return Next::Quit,
            _ => return Next::Wait,
        });
        Next::Wait
    }

    async fn receive(&mut self) -> Next {
        self.views.changed().await.map_or(Next::Quit, |()| Next::Draw)
    }

    fn prepare_frame(&mut self, _: Instant, conditions: Conditions) -> io::Result<Option<Instant>> {
        self.appearance.adapt_to(conditions);
        Ok(None)
    }

    fn draw(&self, _: Instant, frame: &mut Buffer) -> Option<Image> {
        draw::draw(&self.views.borrow(), self.invitation.as_deref(), self.appearance, frame);
        None
    }

    fn summary(&self) -> String {
        let View { game, notice } = &*self.views.borrow();
        let friend = game.friend.as_ref().map(|it| format!(", and your friend {}", it.score));
        let notice = notice.as_ref().map(|it| format!("{it}\n"));
        format!(
            "{}You scored {}{}.\n",
            notice.unwrap_or_default(),
            game.score,
            friend.unwrap_or_default()
        )
    }
}
