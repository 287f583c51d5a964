//! The terminal front end: keys in, frames out.

mod app;
#[cfg(feature = "bench")]
pub mod bench;
pub mod colour;
mod console;
mod display;
mod held;
mod input;
mod job;
mod keys;
mod look;
mod menu;
mod moments;
mod motion;
mod namesakes;
mod paint;
mod screen;
mod standings;
mod talk;
mod terminal;
#[cfg(test)]
pub mod tests;
mod view;
mod wardrobe;
pub mod watch;
mod words;

use std::io::{self, Write};
use std::net::SocketAddrV4;
use std::time::Instant;

use tokio::sync::mpsc;

use crate::bot::Skill;
use crate::node::task::{Request, Seat};
use app::{App, Output};
pub use colour::Depth;
pub use console::{Console, Wake};
pub use keys::Keymap;
pub use look::{Look, Theme};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub look: Look,
    pub keymap: Keymap,
    pub skill: Skill,
    /// Where the match is, for watching it while we wait for a seat.
    pub group: Option<SocketAddrV4>,
}

/// What the player wants done about its bots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    AddBot,
    RemoveBot,
    SetSkill(Skill),
}

/// Shows the game until the node starts to leave, then gives the terminal back, prints the scores,
/// and says who keeps the goodbye waiting.
pub async fn run(
    mut seat: Seat,
    options: Options,
    orders: mpsc::Sender<Order>,
    on_interrupt: impl Fn() + Send + 'static,
) -> io::Result<()> {
    let mut app = App::new(Instant::now(), options, seat.view.borrow().clone());
    let mut console = Console::open(on_interrupt)?;
    let _ = seat.requests.send(Request::Overhear).await;
    let result = render_loop(&mut app, &mut console, &mut seat, &orders).await;
    if !console.close().await {
        return Ok(());
    }
    result?;
    io::stdout().write_all(standings::final_scores(&standings::of(&app.snapshot)).as_bytes())?;
    while app.snapshot.phase.is_ending()
        && let Some(mut update) = seat.updates.recv().await
    {
        update.label_namesakes();
        words::awaited(&update.notices).map_or(Ok(()), |line| writeln!(io::stderr(), "{line}"))?;
    }
    Ok(())
}

async fn render_loop(
    app: &mut App,
    console: &mut Console,
    seat: &mut Seat,
    orders: &mpsc::Sender<Order>,
) -> io::Result<()> {
    while !app.snapshot.phase.is_ending() {
        while let Some(output) = app.poll_output() {
            match output {
                Output::Command(command) => _ = seat.requests.send(Request::Command(command)).await,
                Output::Say(text) => _ = seat.requests.send(Request::Say(text)).await,
                Output::Order(order) => _ = orders.send(order).await,
            }
        }
        if console.is_ready() && app.poll_frame(Instant::now()) {
            console.show(|frame| screen::draw(app, Instant::now(), frame));
        }
        match console.wait(app.deadline(), seat.updates.recv()).await? {
            Wake::Other(Some(update)) => app.handle_update(Instant::now(), update),
            Wake::Input(input) => app.handle_input(Instant::now(), &input),
            Wake::Time => app.handle_timeout(Instant::now()),
            Wake::Other(None) | Wake::Closed => break,
        }
    }
    Ok(())
}
