//! Playing: joins the socket task, the protocol task and a front end, and sees them all to their end.
//!
//! The front end has a thread of its own, because writing to a terminal or a pipe can block.

use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;

use super::crew::Crew;
use super::recording::Recording;
use super::settings::Settings;
use super::signals::{self, Signal};
use super::state_file::StateFile;
use super::{Args, Failure, has_terminal, headless, neighbours};
use crate::net::{Hub, Network};
use crate::node::task::{Notice, Request, Seat};
use crate::node::{self, Command, Node};
use crate::protocol::Outcome;
use crate::ui::{self, Order};

/// How long the front end gets for its last words, when we have been told to end.
const LAST_WORDS: Duration = Duration::from_secs(1);

type FrontEnd = oneshot::Receiver<Result<(), Failure>>;

pub async fn run(args: &Args) -> Result<(), Failure> {
    let settings = Settings::resolve(args)?;
    let (mut plan, is_headless) = (settings.plan(args)?, args.headless);
    if !(is_headless || has_terminal()) {
        let advice = "not a terminal; run it in one, or pass --headless to play through a pipe";
        return Err(Failure::Usage(advice.to_owned()));
    }
    let (signal_sender, mut signals) = signals::listen()?;

    let can_resume = !(args.offline || plan.node.strict);
    let claimed = can_resume.then(|| StateFile::claim(&plan.node, plan.net.group)).flatten();
    let (state_file, checkpoint) = claimed.unzip();
    plan.node.resume = checkpoint.flatten();

    let mut node = Node::new(&plan.node, Instant::now());
    let network = if args.offline {
        node.handle_command(Instant::now(), Command::Found);
        Network::Memory(Hub::new(plan.net.clone()))
    } else {
        Network::Multicast(plan.net.clone())
    };
    let (mut recording, (link, link_task)) =
        Recording::start(args, |tap| Ok(network.connect(tap)?))?;
    let (seat, node_task) = node::task::spawn(node, link);
    let checkpoints = seat.checkpoint.clone();
    let state_task = tokio::spawn(async move {
        if let Some(file) = state_file {
            file.keep(checkpoints).await;
        }
    });
    let (order_sender, orders) = mpsc::channel(8);
    let crew = Crew::new(network, &plan);
    let crew_task = tokio::spawn(crew.run(seat.view.clone(), orders));
    let (requests, view) = (seat.requests.clone(), seat.view.clone());
    if !(args.offline || plan.node.strict) {
        tokio::spawn(neighbours::listen(
            plan.net.clone(),
            settings.chosen_port(),
            view.clone(),
            requests.clone(),
        ));
    }
    let screen = ui::Options {
        look: settings.look,
        keymap: settings.keymap,
        skill: plan.skill,
        group: Some(plan.net.group),
    };
    let mut front_end =
        start_front_end((!is_headless).then_some(screen), seat, order_sender, signal_sender);

    let node_handle = node_task.abort_handle();
    let mut all_have_left =
        std::pin::pin!(async { tokio::try_join!(node_task, link_task, crew_task, state_task) });
    let mut front_end_result = None;
    let mut was_told_to_end = false;
    let outcome = loop {
        tokio::select! {
            ended = &mut all_have_left => break ended.map(|(outcome, ..)| outcome).map_err(|_| Failure::Panicked),
            result = &mut front_end, if front_end_result.is_none() => front_end_result = Some(result),
            problem = recording.trouble() => {
                let _ = requests.send(Request::Echo(Notice::Warning(problem).into())).await;
                continue;
            }
            Some(signal) = signals.recv() => {
                if signal == Signal::Interrupt && (was_told_to_end || view.borrow().phase.is_ending()) {
                    break Err(Failure::Interrupted);
                }
                was_told_to_end = true;
            }
        }
        // If the node has just ended by itself, there is nobody left to tell.
        let _ = requests.send(Request::Command(Command::Leave)).await;
    };

    // If we did not wait for the goodbye, the front end must not either.
    node_handle.abort();
    if front_end_result.is_none() && !(is_headless && outcome.is_err()) {
        // A program that reads slowly still gets every line. A dead terminal is not waited for.
        let patience = if is_headless && !was_told_to_end { Duration::MAX } else { LAST_WORDS };
        front_end_result = tokio::select! {
            result = timeout(patience, front_end) => result.ok(),
            _ = signals.recv() => None,
        };
    }
    if outcome.is_ok() {
        recording.finish().await;
    }
    match outcome? {
        Outcome::Left => front_end_result.map_or(Ok(()), |it| it.unwrap_or(Err(Failure::Panicked))),
        other => Err(Failure::Ended(other)),
    }
}

fn start_front_end(
    screen: Option<ui::Options>,
    seat: Seat,
    orders: mpsc::Sender<Order>,
    signals: mpsc::Sender<Signal>,
) -> FrontEnd {
    let (done, front_end) = oneshot::channel();
    let runtime = Handle::current();
    thread::spawn(move || {
        done.send(match screen {
            None => headless::run(seat).map_err(Failure::io("cannot write to stdout")),
            Some(options) => {
                let on_interrupt = move || _ = signals.blocking_send(Signal::Interrupt);
                runtime
                    .block_on(ui::run(seat, options, orders, on_interrupt))
                    .map_err(Failure::io("terminal error"))
            }
        })
    });
    front_end
}
