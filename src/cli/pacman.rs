//! `mazewar pacman`.

use std::net::Ipv4Addr;

use super::settings::Settings;
use super::{Args, Failure, need_terminal, show};
use crate::net::{interface, words};
use crate::pacman::command::{PacmanTool, Sockets};
use crate::util::problem::Problem;

pub async fn run(args: &Args, role: Option<&PacmanTool>) -> Result<(), Failure> {
    if matches!(role, Some(PacmanTool::Join { host }) if words::is_code(host)) {
        let problem =
            Problem::new("Pacman takes a machine's name or address, and no invite's code");
        return Err(Failure::usage(problem.hint("`mazewar join` takes that")));
    }
    let Settings { net, appearance, keymap, .. } = Settings::resolve(args)?;
    let public = interface::likeliest_address(&interface::survey(net.interface.as_deref())?);
    let local = if net.interface.is_some() { public } else { Ipv4Addr::UNSPECIFIED };

    // The config's port is Mazewar's, so only the flag counts.
    let sockets = Sockets::open(
        role.unwrap_or(&PacmanTool::Host),
        args.preferences.network.port,
        local,
        public,
    )
    .await;
    let sockets = sockets.map_err(Failure::runtime)?;
    need_terminal("")?;
    let seed = args.seed.unwrap_or_else(rand::random);
    let screen = sockets.start(seed, appearance, move |key| keymap.as_arrow(key)).await;
    show(&mut screen.map_err(Failure::runtime)?).await.map_err(Failure::io("terminal error"))
}
