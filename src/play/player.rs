//! The tasks of one player.

use tokio::sync::{mpsc, watch};
use tokio::task::{JoinError, JoinHandle, JoinSet};

use super::bots::{BotOrder, Bots};
use super::hints;
use super::plan::{Plan, medium_of};
use super::state_file::StateFile;
use crate::net::capture::Tap;
use crate::net::{NetError, Network, NodeKind};
use crate::node::task::NodeHandle;
use crate::node::{self, Command, Node};
use crate::protocol::Outcome;
use crate::util::clock::{Clock, MatchTime, now};

/// What a front end plays with.
#[derive(Debug)]
pub struct Controls {
    pub handle: NodeHandle,
    pub bots: mpsc::Sender<BotOrder>,
    /// For pausing a match that has nobody in it but us and our bots.
    pub time: watch::Sender<MatchTime>,
}

/// Dropping it ends the player at once, with no goodbye.
#[derive(Debug)]
pub struct RunningPlayer {
    node: JoinHandle<Outcome>,
    link: JoinHandle<()>,
    helpers: JoinSet<()>,
}

impl RunningPlayer {
    pub fn start(
        plan: Plan,
        network: Network,
        tap: Option<Tap>,
    ) -> Result<(Self, Controls), NetError> {
        Self::start_with(None, plan, network, tap)
    }

    /// An invited player brings its `state_file`, which it needed before it could connect.
    pub fn start_with(
        state_file: Option<StateFile>,
        mut plan: Plan,
        network: Network,
        tap: Option<Tap>,
    ) -> Result<(Self, Controls), NetError> {
        let (link, link_task) = network.connect(NodeKind::Person, tap)?;
        let is_forgiving = matches!(network, Network::Lan(..)) && !plan.node.strict;
        plan.node.expects_echo = is_forgiving;
        plan.node.medium = medium_of(&network);
        let is_at_home = is_forgiving && !plan.is_guest;
        let on_lan = || is_at_home.then(|| StateFile::on_lan(&plan.node, plan.net.group)).flatten();
        let mut state_file = state_file.or_else(on_lan);
        plan.node.resume = state_file.as_mut().and_then(|it| it.left.take());

        let mut node = Node::new(&plan.node, now());
        if plan.founds_at_once {
            node.handle_command(now(), Command::Found);
        }
        let (time, clock) = Clock::new();
        let (handle, node_task) = node::task::spawn(node, link, clock.clone());
        let ((bots, orders), mut helpers) = (mpsc::channel(8), JoinSet::new());
        helpers.spawn(Bots::new(network, clock, &plan, &handle).run(handle.view.clone(), orders));
        if let Some(file) = state_file {
            helpers.spawn(file.keep(handle.checkpoint.clone()));
        }
        if is_at_home {
            let (view, requests) = (handle.view.clone(), handle.requests.clone());
            tokio::spawn(hints::give(plan, view, requests));
        }
        Ok((Self { node: node_task, link: link_task, helpers }, Controls { handle, bots, time }))
    }

    /// Waits until the node and its bots have said their last words. An error is a panic.
    pub async fn finish(mut self) -> Result<Outcome, JoinError> {
        let outcome = (&mut self.node).await?;
        (&mut self.link).await?;
        while self.helpers.join_next().await.transpose()?.is_some() {}
        Ok(outcome)
    }
}

impl Drop for RunningPlayer {
    fn drop(&mut self) {
        self.node.abort();
    }
}
