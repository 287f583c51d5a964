//! A player who has the process to itself: it sees the player and a front end to their end.
//!
//! The front end has a thread of its own, because drawing takes time and writing to a pipe can block.

use std::time::Duration;
use std::{io, thread};

use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;

use super::player::{Controls, RunningPlayer};
use super::recording::Recording;
use crate::node::Command;
use crate::node::task::{Notice, Request};
use crate::play::signals::Signal;
use crate::protocol::Outcome;

/// How long the front end gets for its last words, when we have been told to end.
const LAST_WORDS: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub enum PlayError {
    FrontEnd(io::Error),
    Ended(Outcome),
    /// By a second Ctrl-C.
    Interrupted,
    Panicked,
}

/// `front_end` blocks. When it returns, the player leaves.
pub async fn run(
    (player, controls): (RunningPlayer, Controls),
    recording: &mut Recording,
    mut signals: mpsc::Receiver<Signal>,
    front_end: impl FnOnce(Controls) -> io::Result<()> + Send + 'static,
) -> Result<(), PlayError> {
    let (requests, view) = (controls.handle.requests.clone(), controls.handle.view.clone());
    let (done, mut front_end_ends) = oneshot::channel();
    thread::spawn(move || done.send(front_end(controls)));

    let mut player = Box::pin(player.finish());
    let (mut front_end_result, mut was_told_to_end) = (None, false);
    let outcome = loop {
        tokio::select! {
            ended = &mut player => break ended.map_err(|_| PlayError::Panicked),
            result = &mut front_end_ends, if front_end_result.is_none() => front_end_result = Some(result),
            problem = recording.trouble() => {
                let _ = requests.send(Request::Echo(Notice::Warning(problem).into())).await;
                continue;
            }
            Some(signal) = signals.recv() => {
                if signal == Signal::Interrupt && (was_told_to_end || view.borrow().phase.is_ending()) {
                    break Err(PlayError::Interrupted);
                }
                was_told_to_end = true;
            }
        }
        // If the node has just ended by itself, there is nobody left to tell.
        let _ = requests.send(Request::Command(Command::Leave)).await;
    };

    // If we did not wait for the goodbye, the front end must not either.
    drop(player);
    if front_end_result.is_none() {
        // A program that reads slowly still gets every line, unless we are in a hurry.
        let patience = if was_told_to_end || outcome.is_err() { LAST_WORDS } else { Duration::MAX };
        front_end_result = tokio::select! {
            result = timeout(patience, front_end_ends) => result.ok(),
            _ = signals.recv() => None,
        };
    }
    match (outcome?, front_end_result) {
        (Outcome::Left, None) => Ok(()),
        (Outcome::Left, Some(Ok(result))) => result.map_err(PlayError::FrontEnd),
        (Outcome::Left, Some(Err(_))) => Err(PlayError::Panicked),
        (other, _) => Err(PlayError::Ended(other)),
    }
}
