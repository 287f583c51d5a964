//! The one loop behind every screen: input, resizing, Ctrl-C, Ctrl-L, Ctrl-Z and drawing.

use std::io;
use std::pin::pin;
use std::time::Instant;

use ratatui::buffer::Buffer;

use super::connection::{Connection, Effect, Urgency, Wake};
use super::device::Device;
use super::images::Image;
use super::input::Input;
use crate::appearance::{Conditions, FRAME, Pixels};
use crate::util::clock::{now, sleep_until};

pub trait Screen {
    fn handle_input(&mut self, now: Instant, input: Input) -> Next;

    /// Waits for news from elsewhere than the terminal, and takes it in. Dropping the future must
    /// lose nothing.
    async fn receive(&mut self) -> Next;

    /// Comes before each [`draw`](Self::draw). Gives the time at which the picture will next change
    /// by itself.
    fn prepare_frame(
        &mut self,
        now: Instant,
        conditions: Conditions,
    ) -> io::Result<Option<Instant>>;

    /// Gives the image that lies under the frame, if the conditions allow one.
    fn draw(&self, now: Instant, frame: &mut Buffer) -> Option<Image>;

    fn pixels(&self) -> Pixels {
        Pixels::Off
    }

    fn poll_effect(&mut self) -> Option<Effect> {
        None
    }

    /// What stays in the shell afterwards.
    fn summary(&self) -> String;
}

/// What a screen wants of the loop. Of two wishes, the greater counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Next {
    Wait,
    /// Draw at the pace of an animation, however often this is asked.
    DrawSoon,
    Draw,
    /// Draw what the player itself has done. A frame for an input always counts as this.
    Answer,
    Quit,
}

/// Shows `screen` until it quits, the player presses Ctrl-C, the terminal closes or `stop` comes.
pub async fn run(
    device: impl Device,
    screen: &mut impl Screen,
    stop: impl Future,
) -> io::Result<()> {
    let mut connection = Connection::new(device);
    connection.take()?;
    let result = show(&mut connection, screen, stop).await;
    connection.give_back(&screen.summary()).await;
    result
}

async fn show(
    connection: &mut Connection<impl Device>,
    screen: &mut impl Screen,
    stop: impl Future,
) -> io::Result<()> {
    let mut stop = pin!(stop);
    let mut last_frame = now();
    let mut next_frame = Some(last_frame);
    let mut urgency = Urgency::Answer;
    loop {
        if due(next_frame, urgency, connection).is_some_and(|due| due <= now()) {
            last_frame = now();
            connection.want(screen.pixels());
            next_frame = screen.prepare_frame(last_frame, connection.conditions())?;
            if connection.show(|frame| screen.draw(last_frame, frame)) {
                urgency = Urgency::Animation;
            } else {
                // The rest of the frame is as urgent as its beginning was.
                next_frame = Some(last_frame);
            }
        }
        let frame_is_due = sleep_until(due(next_frame, urgency, connection));
        let next = tokio::select! {
            wake = connection.wait() => handle_wake(wake, connection, screen).await?,
            next = screen.receive() => next,
            () = frame_is_due => Next::Wait,
            _ = &mut stop => Next::Quit,
        };
        while let Some(effect) = screen.poll_effect() {
            connection.produce(effect);
        }
        let (wanted, reason) = match next {
            Next::Wait => continue,
            Next::DrawSoon => (last_frame + FRAME, Urgency::Animation),
            Next::Draw => (last_frame, Urgency::News),
            Next::Answer => (last_frame, Urgency::Answer),
            Next::Quit => return Ok(()),
        };
        urgency = urgency.max(reason);
        next_frame = Some(next_frame.map_or(wanted, |it| it.min(wanted)));
    }
}

fn due(
    next_frame: Option<Instant>,
    urgency: Urgency,
    connection: &Connection<impl Device>,
) -> Option<Instant> {
    Some(next_frame?.max(connection.ready_at(urgency)?))
}

async fn handle_wake(
    wake: Wake,
    connection: &mut Connection<impl Device>,
    screen: &mut impl Screen,
) -> io::Result<Next> {
    Ok(match wake {
        Wake::Input(Input::Key(key)) if key.is_control('c') => Next::Quit,
        Wake::Input(Input::Key(key)) if key.is_control('z') => {
            connection.device().ask_to_suspend();
            Next::Wait
        }
        Wake::Input(Input::Key(key)) if key.is_control('l') => {
            connection.repaint();
            Next::Draw
        }
        Wake::Input(input) => {
            let started = now();
            let next = screen.handle_input(started, input);
            connection.device().account_for_input(started);
            if next == Next::Draw { Next::Answer } else { next }
        }
        Wake::Progress => Next::Wait,
        Wake::Changed => Next::Draw,
        Wake::Suspending => {
            connection.give_back("").await;
            connection.device().suspend();
            screen.handle_input(now(), Input::FocusLost)
        }
        Wake::Resumed => {
            connection.take()?;
            Next::Draw
        }
        Wake::Closed => Next::Quit,
    })
}
