//! `mazewar watch`.

use super::recording::Recording;
use super::settings::Settings;
use super::signals::{self, Signal};
use super::{Args, Failure, has_terminal};
use crate::net::Listener;
use crate::ui::watch::{self, Feed, Overheard};

pub async fn run(args: &Args) -> Result<(), Failure> {
    let settings = Settings::resolve(args)?;
    let overheard = Overheard::new(settings.net.group, super::maze::assumed(args)?);
    if !has_terminal() {
        let advice =
            "not a terminal; run it in one, or use `mazewar inspect`, which can --record too";
        return Err(Failure::Usage(advice.to_owned()));
    }
    let (interrupts, mut signals) = signals::listen()?;
    let (mut recording, mut listener) =
        Recording::start(args, |tap| Ok(Listener::open(&settings.net, tap)?))?;
    let feed = async || {
        tokio::select! {
            packet = listener.next() => Feed::Packet(packet),
            problem = recording.trouble() => Feed::Warning(problem),
            _ = signals.recv() => Feed::End,
        }
    };
    let on_interrupt = move || _ = interrupts.blocking_send(Signal::Interrupt);
    let result = watch::watch(overheard, settings.look, feed, on_interrupt).await;
    drop(listener);
    recording.finish().await;
    result.map_err(Failure::io("terminal error"))
}
