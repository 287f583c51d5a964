//! A bot as a node's front end, in the place of a screen.

use tokio::sync::watch;

use super::{Bot, Skill};
use crate::node::task::{NodeHandle, Notice, Request};
use crate::util::clock::Clock;

/// Plays until the node is over. The bot leaves when its owner drops the other end of `skill`.
pub async fn run(
    mut handle: NodeHandle,
    mut clock: Clock,
    seed: u64,
    mut skill: watch::Receiver<Skill>,
) {
    let Some(first) = handle.updates.recv().await else { return };
    let mut bot = Bot::new(clock.now(), *skill.borrow(), seed, first.snapshot);
    let mut is_wanted = true;
    loop {
        tokio::select! {
            update = handle.updates.recv() => {
                let Some(update) = update else { return };
                bot.handle_view(clock.now(), update.snapshot);
                for notice in update.notices {
                    if let Notice::Event(event) = notice {
                        bot.handle_event(clock.now(), event);
                    }
                }
            }
            change = skill.changed(), if is_wanted => match change {
                Ok(()) => bot.skill = *skill.borrow(),
                Err(_) => {
                    is_wanted = false;
                    bot.leave(clock.now());
                }
            },
            () = clock.sleep_until(bot.deadline()) => {
                if let Some(command) = bot.poll_command(clock.now()) {
                    let _ = handle.requests.send(Request::Command(command)).await;
                }
            }
        }
    }
}
