//! Starts and stops one person's node, with its bots, its state file and its recording.

mod bots;
pub mod folders;
mod hints;
mod plan;
mod player;
mod process;
pub mod profile;
mod recording;
pub mod signals;
mod state_file;

pub use bots::BotOrder;
pub use plan::{Plan, Setup};
pub use player::{Controls, RunningPlayer};
pub use process::{PlayError, run};
pub use recording::{RecordError, RecordTo, Recording};
pub use state_file::StateFile;
